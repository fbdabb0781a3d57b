//! Exports one image, as a PNG that embeds its document, or as JPEG, WebP or EXR.

use std::io::Write;
use std::path::{Path, PathBuf};

use glam::UVec2;
use image::codecs::jpeg::JpegEncoder;
use image::{ColorType, DynamicImage, ImageFormat, Rgba32FImage};

use super::pixel_conversion::PixelConverter;
use super::trace_view::TraceExport;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::document::{Document, MAX_SIDE, MAX_STORED_BYTES, PNG_KEYWORD, PathStyle};
use crate::render::{Keep, Pixels, Readback, RenderJob, Renderer, Tile};
use crate::scene::loaded::LoadedDocument;

pub const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "webp", "exr"];
/// Shorter settings stay readable in any tool that lists a PNG's text.
const COMPRESS_ABOVE: usize = 8192;
/// Every adapter can draw this, and every supersampling factor divides it.
const TILE_SIDE: u32 = 2040;
const JPEG_QUALITY: u8 = 93;

pub fn has_alpha(extension: &str) -> bool {
    !["jpg", "jpeg"].contains(&extension)
}

/// Draws `pass`, or the image, and starts reading it back.
fn start(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    pass: Option<&str>,
    progress: &Progress,
) -> Result<Readback> {
    let job = RenderJob { keep: pass.map_or(Keep::Image, Keep::Pass), progress, ..loaded.job() };
    renderer.gpu.check_size(job.size)?;
    loaded.catch_up(renderer, progress)?;
    renderer.render(&job)
}

/// Draws what the document selects (its final image, a pass or a trace view), and starts the readback.
pub(super) fn start_image(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    export: &mut TraceExport,
    progress: &Progress,
) -> Result<Readback> {
    match &loaded.document.trace_view {
        Some(view) => export.start(renderer, loaded, view, progress),
        None => start(renderer, loaded, loaded.document.pass.as_deref(), progress),
    }
}

/// Does what `start_image` does, for a single frame.
pub fn start_readback(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Readback> {
    start_image(renderer, loaded, &mut TraceExport::default(), progress)
}

/// The raw texels of `pass`, or of the image.
pub fn pixels(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    pass: Option<&str>,
    progress: &Progress,
) -> Result<Pixels> {
    start(renderer, loaded, pass, progress)?.wait()
}

/// The image at the document's size, or the document's pass at its own.
pub fn image(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<DynamicImage> {
    if loaded.job().size.max_element() > renderer.gpu.max_side() && can_be_tiled(loaded) {
        return tiled_image(renderer, loaded, TILE_SIDE, progress);
    }
    let pixels = start_readback(renderer, loaded, progress)?.wait()?;
    Ok(PixelConverter::of(loaded).to_8_bit(pixels))
}

/// Whether the image has one pass, which can be drawn in parts and so be larger than the adapter's limit.
pub fn can_be_tiled(loaded: &LoadedDocument) -> bool {
    let document = &loaded.document;
    let is_image = document.is_final_image() && document.size.max_element() <= MAX_SIDE;
    is_image && !loaded.is_simulation() && loaded.without_views().job().passes().is_ok_and(|passes| passes.len() == 1)
}

/// Every tile has the same size, so that all share one target. `tile_side` must be a multiple of the supersampling.
pub fn tiled_image(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    tile_side: u32,
    progress: &Progress,
) -> Result<DynamicImage> {
    let Document { size, supersample, is_transparent, .. } = loaded.document;
    crate::render::ensure_available(4 * u64::from(size.x) * u64::from(size.y))?;
    let color = if is_transparent { ColorType::Rgba8 } else { ColorType::Rgb8 };
    let mut image = DynamicImage::new(size.x, size.y, color);
    let whole = RenderJob { progress, ..loaded.job() };
    for y in (0..whole.size.y).step_by(tile_side as usize) {
        for x in (0..whole.size.x).step_by(tile_side as usize) {
            let tile = Tile { corner: UVec2::new(x, y), size: whole.size.min(UVec2::splat(tile_side)) };
            let pixels = renderer.render(&RenderJob { tile: Some(tile), ..whole })?.wait()?;
            let part = PixelConverter::of(loaded).to_8_bit(pixels);
            image::imageops::replace(&mut image, &part, (x / supersample).into(), (y / supersample).into());
        }
    }
    Ok(image)
}

/// Draws the document into a file of the format that `path` names.
pub fn export(
    renderer: &mut Renderer,
    loaded: &LoadedDocument,
    path: &Path,
    existing: IfExists,
    progress: &Progress,
) -> Result<PathBuf> {
    let extension = files::extension(path);
    if extension == "exr" {
        let image = floats(renderer, loaded, progress)?;
        return atomic::write(path, existing, |file| image.write_to(file, ImageFormat::OpenExr));
    }
    let image = image(renderer, loaded, progress)?;
    match extension.as_str() {
        "jpg" | "jpeg" => atomic::write(path, existing, |file| {
            image.write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
        }),
        "webp" => atomic::write(path, existing, |file| image.write_to(file, ImageFormat::WebP)),
        _ => write_png(&image, &loaded.document, path, existing),
    }
}

/// The document's pass with its raw values, or the final image in linear colour.
fn floats(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Rgba32FImage> {
    if let Some(view) = &loaded.document.trace_view {
        return TraceExport::default().floats(renderer, loaded, view, progress);
    }
    let asked = loaded.document.pass.as_deref();
    let pixels = match asked {
        Some(_) => pixels(renderer, loaded, asked, progress)?,
        None => image_as_floats(renderer, loaded, progress)?,
    };
    let size = pixels.size;
    crate::render::ensure_available(u64::from(size.x) * u64::from(size.y) * size_of::<[f32; 4]>() as u64)?;

    if asked.is_none() {
        return Ok(PixelConverter::of(loaded).to_linear(&pixels));
    }
    Ok(Rgba32FImage::from_raw(size.x, size.y, pixels.floats().flatten().collect()).unwrap_or_default())
}

/// Keeping the last pass by name makes the renderer draw it in floats instead of 8 bits.
fn image_as_floats(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) -> Result<Pixels> {
    let last = loaded.job().passes()?.pop().map(|last| last.name);
    let keep = last.as_deref().map_or(Keep::Image, Keep::Pass);
    let frame = renderer.draw(&RenderJob { keep, progress, ..loaded.job() })?;
    Readback::whole(&renderer.gpu, &frame.image)?.wait()
}

/// Begins an sRGB PNG with this image's size and colour type, and `document` in a text chunk. `path` is its
/// destination.
pub fn begin_png<W: Write>(
    out: W,
    image: &DynamicImage,
    document: &Document,
    path: &Path,
    fast_compression: bool,
) -> Result<png::Writer<W>> {
    let text = document.table(PathStyle::RelativeTo(path)).to_string();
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
    if fast_compression {
        encoder.set_compression(png::Compression::Fast);
    }
    encoder.write_header().in_file(path)
}

/// Fast compression takes a fraction of the time, and makes the file a few percent larger.
pub fn png_bytes(image: &DynamicImage, document: &Document, path: &Path, fast_compression: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = begin_png(&mut bytes, image, document, path, fast_compression)?;
    writer.write_image_data(image.as_bytes()).in_file(path)?;
    writer.finish().in_file(path)?;
    Ok(bytes)
}

pub fn write_png(image: &DynamicImage, document: &Document, path: &Path, existing: IfExists) -> Result<PathBuf> {
    atomic::write_bytes(path, existing, &png_bytes(image, document, path, false)?)
}
