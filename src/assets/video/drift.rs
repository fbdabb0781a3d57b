//! What stands in for a video that is missing: a view that circles over one of our pictures.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{UVec2, Vec2};
use image::RgbaImage;

use super::frames::{Frame, Frames, Survey, Timing};
use crate::assets::Picture;

const RATE: f64 = 30.0;
const FRAME_COUNT: usize = 240;

pub fn survey(picture: &Picture) -> Survey {
    let starts = (0..FRAME_COUNT).map(|index| index as f64 / RATE).collect();
    Survey { timing: Timing { starts, seconds: FRAME_COUNT as f64 / RATE }, size: view_size(picture) }
}

pub fn frames(picture: Arc<Picture>, first: usize) -> Frames {
    Box::new(
        (first..FRAME_COUNT).map(move |index| Ok(Frame { start: index as f64 / RATE, image: view(&picture, index) })),
    )
}

fn view_size(picture: &Picture) -> UVec2 {
    picture.size * 3 / 4
}

fn view(picture: &Picture, index: usize) -> RgbaImage {
    let size = view_size(picture);
    let place = 0.5 + 0.5 * Vec2::from_angle(TAU * index as f32 / FRAME_COUNT as f32);
    let corner = (place * (picture.size - size).as_vec2()).as_uvec2();

    let mut bytes = Vec::new();
    for row in picture.texels.bytes().chunks(4 * picture.size.x as usize).skip(corner.y as usize).take(size.y as usize)
    {
        bytes.extend_from_slice(&row[4 * corner.x as usize..][..4 * size.x as usize]);
    }
    RgbaImage::from_raw(size.x, size.y, bytes).unwrap_or_default()
}
