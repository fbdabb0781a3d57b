//! The placeholder for a missing video: a view that pans in a circle over a sample image.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{UVec2, Vec2};
use image::RgbaImage;

use super::frames::{FrameTimes, Frames, VideoFrame, VideoMetadata};
use crate::assets::Image;

const RATE: f64 = 30.0;
const FRAME_COUNT: usize = 240;

pub fn probe(image: &Image) -> VideoMetadata {
    let starts = (0..FRAME_COUNT).map(|index| index as f64 / RATE).collect();
    VideoMetadata { timing: FrameTimes { starts, seconds: FRAME_COUNT as f64 / RATE }, size: view_size(image) }
}

pub fn frames(image: Arc<Image>, first: usize) -> Frames {
    Box::new(
        (first..FRAME_COUNT)
            .map(move |index| Ok(VideoFrame { start: index as f64 / RATE, image: view(&image, index) })),
    )
}

fn view_size(image: &Image) -> UVec2 {
    image.size * 3 / 4
}

fn view(image: &Image, index: usize) -> RgbaImage {
    let size = view_size(image);
    let position = 0.5 + 0.5 * Vec2::from_angle(TAU * index as f32 / FRAME_COUNT as f32);
    let corner = (position * (image.size - size).as_vec2()).as_uvec2();

    let mut bytes = Vec::new();
    for row in image.texels.bytes().chunks(4 * image.size.x as usize).skip(corner.y as usize).take(size.y as usize) {
        bytes.extend_from_slice(&row[4 * corner.x as usize..][..4 * size.x as usize]);
    }
    RgbaImage::from_raw(size.x, size.y, bytes).unwrap_or_default()
}
