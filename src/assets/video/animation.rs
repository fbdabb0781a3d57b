//! Animated GIF, APNG and WebP. Each frame builds on the one before, so they are always read from the start.

use std::io::BufReader;
use std::path::Path;

use glam::UVec2;
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageFormat, ImageResult, Limits};

use super::frames::{Frame, Frames, Survey, Timing};
use crate::error::{InFile, Result};
use crate::system::files;

/// Browsers show a frame for a tenth of a second if it asks for no time at all, and GIFs are made to suit them.
const USUAL_DELAY: f64 = 0.1;
const SHORTEST_GIF_DELAY: f64 = 0.015;

/// Returns `None` for a still picture, and for a file whose fault the picture's own loader will name.
pub fn survey(path: &Path, format: ImageFormat) -> Option<Survey> {
    let mut timing = Timing { starts: Vec::new(), seconds: 0.0 };
    let mut size = UVec2::ZERO;
    for frame in decoded(path, format).ok()??.map_while(ImageResult::ok) {
        timing.starts.push(timing.seconds);
        timing.seconds += seconds_of(&frame, format);
        size = frame.buffer().dimensions().into();
    }
    (timing.starts.len() > 1).then_some(Survey { timing, size })
}

/// A damaged frame ends them.
pub fn frames(path: &Path, format: ImageFormat) -> Result<Frames> {
    let mut time = 0.0;
    let timed = move |frame: image::Frame| {
        let start = time;
        time += seconds_of(&frame, format);
        Ok(Frame { start, image: frame.into_buffer() })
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
    if is_too_short { USUAL_DELAY } else { seconds }
}
