//! Cubemaps and volumes: images of several layers.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use glam::{UVec3, UVec4, Vec2, Vec3};
use image::{DynamicImage, ImageBuffer, Pixel, Rgba, Rgba32FImage, RgbaImage, imageops};

use super::images::{self, Dimension};
use super::{Encoding, Image};
use crate::base::error::{Error, Result};
use crate::base::math::color;
use crate::base::system::files::{self, MIB};

type Texels<P> = ImageBuffer<P, Vec<<P as Pixel>::Subpixel>>;

/// Six of these must fit in one texture on any adapter.
const MAX_FACE: u32 = 1024;
const MAX_VOLUME_SIDE: u32 = 256;
const MAX_VOLUME_BYTES: u64 = 128 * MIB;
/// The column and row of each face, in the three ways of laying them out in one image.
const ROW: [[u32; 2]; 6] = [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]];
const COLUMN: [[u32; 2]; 6] = [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4], [0, 5]];
const CROSS: [[u32; 2]; 6] = [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]];
/// The suffixes of the six file names, in face order.
pub const FACE_SUFFIXES: [[&str; 6]; 5] = [
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["posx", "negx", "posy", "negy", "posz", "negz"],
    ["right", "left", "top", "bottom", "front", "back"],
    ["east", "west", "up", "down", "north", "south"],
    ["e", "w", "u", "d", "n", "s"],
];
const SHADERTOY_SUFFIXES: [&str; 6] = ["", "_1", "_2", "_3", "_4", "_5"];

/// `path` is one face with the other five beside it, a strip or cross of faces, or else a panorama.
pub fn open_cube(path: &Path, encoding: Encoding) -> Result<Image> {
    open_faces(&face_files(path).unwrap_or_else(|| vec![path.to_owned()]), encoding)
}

/// `files` are the six faces, or one image that holds them all.
pub fn open_faces(files: &[PathBuf], encoding: Encoding) -> Result<Image> {
    let mut images = Vec::new();
    for file in files {
        images.push(images::read_file(file)?);
    }
    if encoding != Encoding::Data || !images.iter().any(images::is_float) {
        return Ok(layered(face_strip(images.into_iter().map(as_bytes).collect()), Dimension::Cube, 6));
    }

    // The image crate's filters clamp floats to 1, so HDR values are scaled down for the resize and back up after it.
    let mut floats: Vec<Rgba32FImage> = images.into_iter().map(DynamicImage::into_rgba32f).collect();
    let finite = floats.iter().flat_map(|face| face.iter()).copied().filter(|value| value.is_finite());
    let peak = finite.fold(1.0, f32::max);
    for value in floats.iter_mut().flat_map(|face| face.iter_mut()) {
        *value = if value.is_finite() { *value / peak } else { 0.0 };
    }
    let mut strip = face_strip(floats);
    for value in strip.iter_mut() {
        *value *= peak;
    }
    Ok(layered(strip, Dimension::Cube, 6))
}

/// Stacks the six faces vertically. They come from six images, or are cut from one.
fn face_strip<P: Pixel + 'static>(images: Vec<Texels<P>>) -> Texels<P> {
    let faces = match <[Texels<P>; 1]>::try_from(images) {
        Ok([whole]) => {
            let (width, height) = whole.dimensions();
            let cut = |side: u32, layout: [[u32; 2]; 6]| {
                let face = |[column, row]: [u32; 2]| {
                    imageops::crop_imm(&whole, column * side, row * side, side, side).to_image()
                };
                Vec::from(layout.map(face))
            };
            match (width, height) {
                _ if width == 6 * height => cut(height, ROW),
                _ if height == 6 * width => cut(width, COLUMN),
                _ if 3 * width == 4 * height => cut(width / 4, CROSS),
                _ if width == height => vec![whole; 6],
                _ => return strip_from_fn(face_side(width / 4), |ray| panorama_at(&whole, ray)),
            }
        }
        Err(faces) => faces,
    };

    let side = face_side(faces.first().map_or(1, Texels::width));
    let mut strip = Texels::new(side, 6 * side);
    for (face, index) in faces.iter().zip(0..) {
        let face = imageops::resize(face, side, side, imageops::FilterType::Triangle);
        imageops::replace(&mut strip, &face, 0, i64::from(index * side));
    }
    strip
}

fn face_side(wanted: u32) -> u32 {
    wanted.next_power_of_two().min(MAX_FACE)
}

/// All six files, if `path` is one of a set: `sky_px.png` to `sky_nz.png`, or Shadertoy's `sky.png` to `sky_5.png`.
pub fn face_files(path: &Path) -> Option<Vec<PathBuf>> {
    let name = files::name(path);
    let stem = path.file_stem()?.to_str()?;
    let extension = name.strip_prefix(stem)?;
    let whole_set = |start: &str, suffixes: [&str; 6]| {
        let set = suffixes.map(|suffix| path.with_file_name(format!("{start}{suffix}{extension}")));
        set.iter().all(|file| file.is_file()).then(|| set.to_vec())
    };

    for suffixes in FACE_SUFFIXES {
        if let Some(start) = suffixes.iter().find_map(|suffix| stem.strip_suffix(suffix))
            && let Some(set) = whole_set(start, suffixes)
        {
            return Some(set);
        }
    }
    whole_set(stem, SHADERTOY_SUFFIXES)
}

fn as_bytes(image: DynamicImage) -> RgbaImage {
    if !images::is_float(&image) {
        return image.into_rgba8();
    }
    let mut floats = image.into_rgb32f();
    for value in floats.iter_mut() {
        *value = color::to_srgb(*value);
    }
    DynamicImage::from(floats).into_rgba8()
}

fn panorama_at<P: Pixel>(panorama: &Texels<P>, ray: Vec3) -> P {
    let uv = Vec2::new(0.5 + ray.x.atan2(-ray.z) / TAU, ray.y.acos() / PI).clamp(Vec2::ZERO, Vec2::ONE);
    imageops::sample_bilinear(panorama, uv.x, uv.y).unwrap_or(panorama[(0, 0)])
}

/// A cube of the colours that `color_along` gives for each unit ray.
pub fn cube_from_fn(side: u32, color_along: impl Fn(Vec3) -> Rgba<u8>) -> Image {
    layered(strip_from_fn(side, color_along), Dimension::Cube, 6)
}

fn strip_from_fn<P: Pixel>(side: u32, color_along: impl Fn(Vec3) -> P) -> Texels<P> {
    Texels::from_fn(side, 6 * side, |x, y| {
        let [u, v] = [x, y % side].map(|texel| 2.0 * (texel as f32 + 0.5) / side as f32 - 1.0);
        let rays = [[1.0, -v, -u], [-1.0, -v, u], [u, 1.0, v], [u, -1.0, -v], [u, -v, 1.0], [-u, -v, -1.0]];
        color_along(Vec3::from(rays[(y / side) as usize]).normalize())
    })
}

pub fn layered(strip: impl Into<DynamicImage>, dimension: Dimension, layers: u32) -> Image {
    Image { dimension, layers, ..Image::convert(strip.into(), Encoding::Data) }
}

/// Opens Shadertoy's `.bin`, or an image of square slices that are stacked vertically.
pub fn open_volume(path: &Path) -> Result<Image> {
    if files::extension(path) == "bin" {
        return open_shadertoy_volume(path);
    }
    let strip = as_bytes(images::read_file(path)?);
    let (side, height) = strip.dimensions();
    if height % side != 0 {
        return Err(Error::file(path, "a volume is a .bin file, or a column of square slices"));
    }
    let depth = height / side;
    check_volume_size(UVec3::new(side, side, depth), path)?;
    Ok(layered(strip, Dimension::Volume, depth))
}

fn check_volume_size(size: UVec3, path: &Path) -> Result<()> {
    if size.min_element() == 0 || size.max_element() > MAX_VOLUME_SIDE {
        return Err(Error::file(path, format!("a volume has 1 to {MAX_VOLUME_SIDE} texels a side")));
    }
    Ok(())
}

/// The header is five words: a signature, the width, height and depth, and the number of channels.
fn open_shadertoy_volume(path: &Path) -> Result<Image> {
    let bytes = files::read(path, MAX_VOLUME_BYTES)?;
    let damaged = || Error::file(path, "not a volume of bytes in Shadertoy's format");
    let (header, data) = bytes.split_first_chunk::<20>().ok_or_else(damaged)?;
    if !header.starts_with(b"BIN") {
        return Err(damaged());
    }
    let words = header.as_chunks::<4>().0;
    let size = UVec3::from([words[1], words[2], words[3]].map(u32::from_le_bytes));
    check_volume_size(size, path)?;
    let channels = usize::from(words[4][0]);
    if !(1..=4).contains(&channels) || data.len() != channels * size.element_product() as usize {
        return Err(damaged());
    }

    let mut strip = RgbaImage::from_pixel(size.x, size.y * size.z, Rgba([0, 0, 0, 255]));
    for (texel, given) in strip.pixels_mut().zip(data.chunks(channels)) {
        texel.0[..channels].copy_from_slice(given);
    }
    Ok(layered(strip, Dimension::Volume, size.z))
}

/// The next mip level, in which each texel is the mean of eight.
pub fn downsample_volume(volume: &Image) -> Image {
    let size = volume.layer_size().extend(volume.layers);
    let texels = volume.texels.bytes().as_chunks::<4>().0;
    let half = (size / 2).max(UVec3::ONE);

    let strip = RgbaImage::from_fn(half.x, half.y * half.z, |x, row| {
        let corner = 2 * UVec3::new(x, row % half.y, row / half.y);
        let mut sum = UVec4::ZERO;
        for bits in 0..8 {
            let at = (corner + UVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)).min(size - 1);
            let index = (at.z * size.y + at.y) * size.x + at.x;
            sum += UVec4::from(texels[index as usize].map(u32::from));
        }
        Rgba(((sum + 4) / 8).to_array().map(|mean| mean as u8))
    });
    layered(strip, Dimension::Volume, half.z)
}
