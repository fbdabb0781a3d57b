//! Animated GIF, APNG and WebP. Each frame builds on the one before, so they are always read from the start.

use std::io::BufReader;
use std::path::Path;

use glam::UVec2;
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageFormat, ImageResult, Limits};

use super::frames::{FrameTimes, Frames, VideoFrame, VideoMetadata};
use crate::base::error::{InFile, Result};
use crate::base::system::files;

/// Browsers show a frame for a tenth of a second if it asks for no time at all, and GIFs are made to suit them.
const DEFAULT_DELAY: f64 = 0.1;
const SHORTEST_GIF_DELAY: f64 = 0.015;

/// Returns `None` for a still image, and for a damaged file, whose error the image loader reports.
pub fn probe(path: &Path, format: ImageFormat) -> Option<VideoMetadata> {
    let mut timing = FrameTimes { starts: Vec::new(), seconds: 0.0 };
    let mut size = UVec2::ZERO;
    for frame in decoded(path, format).ok()??.map_while(ImageResult::ok) {
        timing.starts.push(timing.seconds);
        timing.seconds += seconds_of(&frame, format);
        size = frame.buffer().dimensions().into();
    }
    (timing.starts.len() > 1).then_some(VideoMetadata { timing, size })
}

/// The frames end early at a damaged one.
pub fn frames(path: &Path, format: ImageFormat) -> Result<Frames> {
    let mut time = 0.0;
    let timed = move |frame: image::Frame| {
        let start = time;
        time += seconds_of(&frame, format);
        Ok(VideoFrame { start, image: frame.into_buffer() })
    };
    Ok(Box::new(decoded(path, format)?.into_iter().flatten().map_while(ImageResult::ok).map(timed)))
}

fn decoded(path: &Path, format: ImageFormat) -> Result<Option<image::Frames<'static>>> {
    let file = BufReader::new(files::open(path, u64::MAX)?);
    let start = || -> ImageResult<_> {
        Ok(match format {
            ImageFormat::Gif => {
                let mut gif = GifDecoder::new(file)?;
                gif.set_limits(Limits::default())?;
                Some(gif.into_frames())
            }
            ImageFormat::Png => {
                let png = PngDecoder::with_limits(file, Limits::default())?;
                if png.is_apng()? { Some(png.apng()?.into_frames()) } else { None }
            }
            ImageFormat::WebP => {
                let webp = WebPDecoder::new(file)?;
                Limits::default().reserve(webp.total_bytes())?;
                webp.has_animation().then(|| webp.into_frames())
            }
            _ => None,
        })
    };
    start().in_file(path)
}

fn seconds_of(frame: &image::Frame, format: ImageFormat) -> f64 {
    let (numerator, denominator) = frame.delay().numer_denom_ms();
    let seconds = f64::from(numerator) / f64::from(denominator) / 1000.0;
    let is_too_short = seconds == 0.0 || (format == ImageFormat::Gif && seconds < SHORTEST_GIF_DELAY);
    if is_too_short { DEFAULT_DELAY } else { seconds }
}
