//! GIF and APNG, which need no other program.

use std::io::Write;
use std::path::Path;

use image::RgbImage;

use super::Motion;
use crate::atomic::Draft;
use crate::document::Document;
use crate::error::{Error, InFile, Result};
use crate::export::still;

/// Of the palette search, from 1 (best) to 30 (fastest).
const QUANTISER_SPEED: i32 = 10;

pub fn write_gif(
    draft: &Draft,
    path: &Path,
    size: (u32, u32),
    fps: f64,
    frames: impl Iterator<Item = Result<RgbImage>>,
) -> Result<()> {
    let (Ok(width), Ok(height)) = (u16::try_from(size.0), u16::try_from(size.1)) else {
        return Err(Error::file(path, "a GIF has at most 65535 pixels a side"));
    };
    let mut encoder = gif::Encoder::new(draft.writer(), width, height, &[]).in_file(path)?;
    encoder.set_repeat(gif::Repeat::Infinite).in_file(path)?;
    // GIF counts in hundredths of a second. Rounding each frame's end keeps the total true.
    let hundredths = |index: u32| (100.0 * f64::from(index) / fps).round();
    for (image, index) in frames.zip(0..) {
        let mut frame = gif::Frame::from_rgb_speed(width, height, &image?, QUANTISER_SPEED);
        frame.delay = (hundredths(index + 1) - hundredths(index)) as u16;
        encoder.write_frame(&frame).in_file(path)?;
    }
    encoder.into_inner().in_file(path)?.flush().in_file(path)
}

pub fn write_apng(
    draft: &Draft,
    path: &Path,
    size: (u32, u32),
    motion: &Motion,
    document: &Document,
    frames: impl Iterator<Item = Result<RgbImage>>,
) -> Result<()> {
    let mut file = draft.writer();
    let mut encoder = still::png_encoder(&mut file, size, document, path).in_file(path)?;
    encoder.set_animated(motion.frames, 0).in_file(path)?;
    // A delay is a fraction of two 16-bit numbers: take the finest that fits.
    let scale =
        [1000.0, 100.0, 10.0].into_iter().find(|scale| scale * motion.fps <= f64::from(u16::MAX)).unwrap_or(1.0);
    encoder.set_frame_delay(scale as u16, (scale * motion.fps).round() as u16).in_file(path)?;
    let mut writer = encoder.write_header().in_file(path)?;
    for image in frames {
        writer.write_image_data(&image?).in_file(path)?;
    }
    writer.finish().in_file(path)?;
    file.flush().in_file(path)
}
