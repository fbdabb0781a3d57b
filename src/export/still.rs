//! One picture: drawn, and written as a PNG that carries its document, or as JPEG, WebP or EXR.

use std::io::Write;
use std::path::{Path, PathBuf};

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageFormat, Rgba32FImage};

use super::convert::Converter;
use super::inside::InsideExport;
use crate::document::{Document, MAX_STORED_BYTES, Naming, PNG_KEYWORD};
use crate::error::{Error, InFile, Result};
use crate::loaded::LoadedDocument;
use crate::render::{Job, Keep, Pixels, Readback, Renderer};
use crate::system::atomic::{self, Existing};
use crate::system::files;
use crate::system::progress::Progress;

pub const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "webp", "exr"];
/// Shorter settings stay readable in any tool that lists a PNG's text.
const COMPRESS_ABOVE: usize = 8192;
const JPEG_QUALITY: u8 = 93;

pub fn has_alpha(extension: &str) -> bool {
    !["jpg", "jpeg"].contains(&extension)
}

/// Draws `pass`, or the picture, and starts reading it back.
fn start(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    pass: Option<&str>,
    progress: &Progress,
) -> Result<Readback> {
    let job = Job { keep: pass.map_or(Keep::Picture, Keep::Pass), progress, ..loaded.job() };
    renderer.gpu.check_size(job.size)?;
    loaded.catch_up(renderer, progress)?;
    renderer.render(&job)
}

/// Draws what the document asks for: its picture, a pass, or the inside of one. Starts reading that back.
pub(super) fn start_picture(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    export: &mut InsideExport,
    progress: &Progress,
) -> Result<Readback> {
    match &loaded.document.inside {
        Some(inside) => export.start(renderer, loaded, inside, progress),
        None => start(renderer, loaded, loaded.document.pass.as_deref(), progress),
    }
}

/// The raw texels of `pass`, or of the picture.
pub fn pixels(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    pass: Option<&str>,
    progress: &Progress,
) -> Result<Pixels> {
    start(renderer, loaded, pass, progress)?.wait()
}

/// The picture at the document's size, or the document's pass at its own.
pub fn picture(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<DynamicImage> {
    let pixels = start_picture(renderer, loaded, &mut InsideExport::default(), progress)?.wait()?;
    Ok(Converter::of(loaded).bytes(pixels))
}

/// Draws the document into a file of the format that `path` names.
pub fn export(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    path: &Path,
    existing: Existing,
    progress: &Progress,
) -> Result<PathBuf> {
    let extension = files::extension(path);
    if extension == "exr" {
        let image = floats(renderer, loaded, progress)?;
        return atomic::write(path, existing, |file| image.write_to(file, ImageFormat::OpenExr));
    }
    let image = picture(renderer, loaded, progress)?;
    match extension.as_str() {
        "jpg" | "jpeg" => atomic::write(path, existing, |file| {
            image.write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
        }),
        "webp" => atomic::write(path, existing, |file| image.write_to(file, ImageFormat::WebP)),
        _ => write_png(&image, &loaded.document, path, existing),
    }
}

/// The document's pass as it is, or the picture as linear light.
fn floats(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Rgba32FImage> {
    if let Some(inside) = &loaded.document.inside {
        return InsideExport::default().floats(renderer, loaded, inside, progress);
    }
    let asked = loaded.document.pass.as_deref();
    let pixels = match asked {
        Some(_) => pixels(renderer, loaded, asked, progress)?,
        None => picture_as_floats(renderer, loaded, progress)?,
    };
    let size = pixels.size;
    crate::render::ensure_room(u64::from(size.x) * u64::from(size.y) * size_of::<[f32; 4]>() as u64)?;

    if asked.is_none() {
        return Ok(Converter::of(loaded).light(&pixels));
    }
    Ok(Rgba32FImage::from_raw(size.x, size.y, pixels.floats().flatten().collect()).unwrap_or_default())
}

/// Keeping the last pass by its name gets the picture in floats, where it would be bytes.
fn picture_as_floats(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Pixels> {
    let last = loaded.job().passes()?.pop().map(|last| last.name);
    let keep = last.as_deref().map_or(Keep::Picture, Keep::Pass);
    let frame = renderer.draw(&Job { keep, progress, ..loaded.job() })?;
    Readback::whole(&renderer.gpu, &frame.picture)?.wait()
}

/// Begins an sRGB PNG of this picture's shape, with `document` in a text chunk. `path` is where it will be.
pub fn begin_png<W: Write>(
    out: W,
    image: &DynamicImage,
    document: &Document,
    path: &Path,
    is_hurried: bool,
) -> Result<png::Writer<W>> {
    let text = document.table(Naming::RelativeTo(path)).to_string();
    if text.len() as u64 > MAX_STORED_BYTES {
        let cause = format!("its settings and source are over the limit of {} MiB", MAX_STORED_BYTES / files::MIB);
        return Err(Error::file(path, cause));
    }
    let is_long = text.len() > COMPRESS_ABOVE;
    let mut settings = png::text_metadata::ITXtChunk::new(PNG_KEYWORD, text);
    settings.compressed = is_long;

    let mut info = png::Info::with_size(image.width(), image.height());
    info.color_type = if image.color().has_alpha() { png::ColorType::Rgba } else { png::ColorType::Rgb };
    info.utf8_text.push(settings);
    let mut encoder = png::Encoder::with_info(out, info).in_file(path)?;
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    if is_hurried {
        encoder.set_compression(png::Compression::Fast);
    }
    encoder.write_header().in_file(path)
}

/// A hurried PNG takes a fraction of the time, and is a few percent larger.
pub fn png_bytes(image: &DynamicImage, document: &Document, path: &Path, is_hurried: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = begin_png(&mut bytes, image, document, path, is_hurried)?;
    writer.write_image_data(image.as_bytes()).in_file(path)?;
    writer.finish().in_file(path)?;
    Ok(bytes)
}

pub fn write_png(image: &DynamicImage, document: &Document, path: &Path, existing: Existing) -> Result<PathBuf> {
    atomic::write_bytes(path, existing, &png_bytes(image, document, path, false)?)
}
