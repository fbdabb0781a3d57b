//! Decodes an image file to pixels, applying its orientation and colour profile.

use std::io::Cursor;
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use super::limit::{MAX_PIXELS, check_size};
use super::{exr, profile};
use crate::base::error::{Error, InFile, Result};

/// Unsupported formats, as the offset of the signature, the signature, and the format's name.
const UNSUPPORTED: [(usize, &[u8], &str); 14] = [
    (4, b"ftypavi", "AVIF"),
    (4, b"ftyphe", "HEIC"),
    (4, b"ftypm", "HEIF"),
    (4, b"ftypcrx", "camera raw"),
    (4, b"JXL ", "JPEG XL"),
    (0, b"\xff\x0a", "JPEG XL"),
    (4, b"jP  ", "JPEG 2000"),
    (0, b"8BPS", "Photoshop"),
    (0, b"DDS ", "DDS"),
    (1, b"KTX ", "KTX"),
    (0, b"qoif", "QOI"),
    (0, b"%PDF", "PDF"),
    (0, b"<svg", "SVG"),
    (0, b"<?xml", "SVG"),
];

/// What is done with an image's ICC profile.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Applied,
    Ignored,
}

pub fn decode(bytes: &[u8], path: &Path, warnings: &mut Vec<String>) -> Result<DynamicImage> {
    decode_as(Profile::Applied, bytes, path, warnings)
}

pub fn decode_as(profile: Profile, bytes: &[u8], path: &Path, warnings: &mut Vec<String>) -> Result<DynamicImage> {
    let mut warn = |text: &str| warnings.push(format!("{}: {text}", path.display()));
    let format = format_of(bytes, path)?;
    let fixed;
    let bytes = match format {
        ImageFormat::OpenExr => return exr::decode(bytes, path),
        ImageFormat::Hdr => {
            fixed = with_default_header(bytes);
            &fixed
        }
        _ => bytes,
    };
    if format == ImageFormat::Jpeg && is_truncated(bytes) {
        warn("the file is cut off, so a part of the image is missing");
    }

    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_PIXELS * 16);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().in_file(path)?;
    let (width, height) = decoder.dimensions();
    check_size(width.into(), height.into(), path)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let icc = decoder.icc_profile().ok().flatten().filter(|_| profile == Profile::Applied);
    let mut image = DynamicImage::from_decoder(decoder).in_file(path)?;
    image.apply_orientation(orientation);
    if let Some(icc) = icc
        && let Err(cause) = profile::convert_to_srgb(&mut image, &icc)
    {
        warn(&format!("its colour profile was ignored: {cause}"));
    }
    Ok(image)
}

fn format_of(bytes: &[u8], path: &Path) -> Result<ImageFormat> {
    let unsupported = |format: &str| {
        let name = crate::base::system::files::name(path);
        Error::file(path, format!("{format} images are not read; convert it first, as with: magick {name} out.png"))
    };
    for (offset, signature, format) in UNSUPPORTED {
        if bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(unsupported(format));
        }
    }
    match (image::guess_format(bytes), ImageFormat::from_path(path)) {
        _ if bytes.starts_with(b"#?") => Ok(ImageFormat::Hdr),
        (Ok(format), _) if format.reading_enabled() => Ok(format),
        // TGA has no signature, so it is recognised by its extension.
        (_, Ok(ImageFormat::Tga)) => Ok(ImageFormat::Tga),
        (Ok(format), _) => Err(unsupported(&format!("{format:?}").to_uppercase())),
        _ => Err(Error::file(path, "not a PNG, JPEG, WebP, TIFF, BMP, TGA, GIF, HDR or EXR image")),
    }
}

/// An HDR file's first line may name any program, and its format may go unsaid. The decoder wants Radiance's own header.
fn with_default_header(hdr: &[u8]) -> Vec<u8> {
    let mut header_length = 0;
    let mut format = None;
    for line in hdr.split_inclusive(|&byte| byte == b'\n').take_while(|line| !line.trim_ascii().is_empty()) {
        header_length += line.len();
        if line.starts_with(b"FORMAT=") {
            format.get_or_insert(line.trim_ascii());
        }
    }
    let format = format.unwrap_or(b"FORMAT=32-bit_rle_rgbe");
    [b"#?RADIANCE\n", format, b"\n\n", hdr[header_length..].trim_ascii_start()].concat()
}

/// Walks the JPEG's segments. The last bytes prove nothing: thumbnails have their own end marker, and phones append
/// data.
fn is_truncated(jpeg: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = jpeg.get(2..).unwrap_or_default();
    while let [0xff, marker, high, low, ..] = *rest {
        if marker == START_OF_SCAN {
            return memchr::memmem::find(rest, b"\xff\xd9").is_none();
        }
        let is_padding = marker == 0xff;
        let length = if is_padding { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
    }
    false
}
