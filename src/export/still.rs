//! One picture: drawn, supersampled, and written as a PNG that carries its document, or as EXR.

use std::io::Write;
use std::path::{Path, PathBuf};

use image::{ImageFormat, Rgb, RgbImage, Rgba32FImage};

use crate::atomic::{self, Existing};
use crate::color;
use crate::document::{Document, Naming, PNG_KEYWORD};
use crate::error::Result;
use crate::render::{Job, Keep, Pixels, Renderer};
use crate::subject::{Progress, Subject};

/// Shorter settings stay readable in any tool that lists a PNG's text.
const COMPRESS_ABOVE: usize = 8192;

/// The raw texels of `pass`, or of the picture.
pub fn pixels(renderer: &mut Renderer, subject: &Subject, pass: Option<&str>, progress: &Progress) -> Result<Pixels> {
    let job = Job { keep: pass.map_or(Keep::Picture, Keep::Pass), ..subject.job() };
    renderer.gpu.check_size(job.size)?;
    subject.catch_up(renderer, progress)?;
    renderer.render(&job)
}

/// The picture at the document's size, or the document's pass at its own.
pub fn picture(renderer: &mut Renderer, subject: &Subject, progress: &Progress) -> Result<RgbImage> {
    let pass = subject.document.pass.as_deref();
    let image = pixels(renderer, subject, pass, progress)?.into_image();
    let factor = subject.document.supersample;
    Ok(if factor > 1 && pass.is_none() { average_down(&image, factor) } else { image })
}

/// Averages in linear light, so that thin bright lines keep their brightness.
fn average_down(image: &RgbImage, factor: u32) -> RgbImage {
    let linear: [f32; 256] = std::array::from_fn(|byte| color::to_linear(byte as f32 / 255.0));
    RgbImage::from_fn(image.width() / factor, image.height() / factor, |x, y| {
        let block = (0..factor * factor).map(|index| image[(x * factor + index % factor, y * factor + index / factor)]);
        let sum: glam::Vec3 = block.map(|pixel| glam::Vec3::from(pixel.0.map(|byte| linear[usize::from(byte)]))).sum();
        Rgb((sum / (factor * factor) as f32).to_array().map(|light| color::to_byte(color::to_srgb(light))))
    })
}

/// A PNG encoder for opaque sRGB pictures of this size, with `document` in a text chunk.
pub fn png_encoder<W: Write>(
    out: W,
    size: (u32, u32),
    document: &Document,
    path: &Path,
) -> Result<png::Encoder<'static, W>, png::EncodingError> {
    let mut settings =
        png::text_metadata::ITXtChunk::new(PNG_KEYWORD, document.table(Naming::RelativeTo(path)).to_string());
    settings.compressed = document.pointer.sample_count() * 40 + document.history.earlier.len() * 60 > COMPRESS_ABOVE;
    let mut info = png::Info::with_size(size.0, size.1);
    info.color_type = png::ColorType::Rgb;
    info.utf8_text.push(settings);
    let mut encoder = png::Encoder::with_info(out, info)?;
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    Ok(encoder)
}

pub fn write_png(image: &RgbImage, document: &Document, path: &Path, existing: Existing) -> Result<PathBuf> {
    atomic::write(path, existing, |file| {
        let mut writer = png_encoder(file, image.dimensions(), document, path)?.write_header()?;
        writer.write_image_data(image)?;
        writer.finish()
    })
}

pub fn write_exr(pixels: &Pixels, path: &Path, existing: Existing) -> Result<PathBuf> {
    crate::render::ensure_room(u64::from(pixels.size.x) * u64::from(pixels.size.y) * 16)?;
    let floats =
        Rgba32FImage::from_raw(pixels.size.x, pixels.size.y, pixels.floats().flatten().collect()).unwrap_or_default();
    atomic::write(path, existing, |file| floats.write_to(file, ImageFormat::OpenExr))
}
