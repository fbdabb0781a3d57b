//! Cubemaps and volumes: pictures of several layers.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use glam::{UVec2, UVec3, Vec2, Vec3};
use image::{DynamicImage, GenericImage, Rgba, RgbaImage, imageops};

use super::picture::{self, Form, Texels};
use super::{Encoding, Picture};
use crate::error::{Error, InFile, Result};
use crate::math::color;
use crate::system::files::{self, MIB};

/// Six of these must fit in one texture on any adapter.
const MAX_FACE: u32 = 1024;
const MAX_VOLUME_SIDE: u32 = 256;
/// Where each face lies in a cross of 4 × 3.
const CROSS: [[u32; 2]; 6] = [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]];

/// One face with the other five beside it, a strip or cross of faces, or else a panorama.
pub fn open_cube(path: &Path) -> Result<Picture> {
    let open = |path: &Path| Ok(as_bytes(picture::read_file(path)?));
    let whole = open(path)?;
    let (width, height) = whole.dimensions();
    let cut = |side: u32, cell: &dyn Fn(u32) -> [u32; 2]| -> Vec<RgbaImage> {
        (0..6).map(cell).map(|[x, y]| imageops::crop_imm(&whole, x * side, y * side, side, side).to_image()).collect()
    };
    let faces = match face_files(path) {
        Some(files) => files.iter().map(|file| open(file)).collect::<Result<_>>()?,
        None if width == 6 * height => cut(height, &|face| [face, 0]),
        None if height == 6 * width => cut(width, &|face| [0, face]),
        None if 3 * width == 4 * height => cut(width / 4, &|face| CROSS[face as usize]),
        None if width == height => vec![whole; 6],
        None => return Ok(cube_from((width / 4).next_power_of_two().min(MAX_FACE), |ray| panorama_at(&whole, ray))),
    };
    let side = faces[0].width().next_power_of_two().min(MAX_FACE);
    let mut strip = RgbaImage::new(side, 6 * side);
    for (face, index) in faces.iter().zip(0..) {
        let face = imageops::resize(face, side, side, imageops::FilterType::Triangle);
        strip.copy_from(&face, 0, index * side).in_file(path)?;
    }
    Ok(layered(strip, Form::Cube, 6))
}

/// All six files, as Shadertoy names them (`sky.png`, `sky_1.png`…) or with `px` to `nz` in their names.
pub fn face_files(path: &Path) -> Option<Vec<PathBuf>> {
    let (name, stem) = (files::name(path), path.file_stem()?.to_str()?);
    let extension = name.strip_prefix(stem)?;
    let numbered = ["", "_1", "_2", "_3", "_4", "_5"].map(|number| format!("{stem}{number}{extension}"));
    let lettered =
        [["px", "nx", "py", "ny", "pz", "nz"], ["posx", "negx", "posy", "negy", "posz", "negz"]].map(|axes| {
            let start = axes.iter().find_map(|axis| stem.strip_suffix(axis))?;
            Some(axes.map(|axis| format!("{start}{axis}{extension}")))
        });
    let sets = lettered.into_iter().flatten().chain([numbered]);
    sets.map(|names| names.map(|name| path.with_file_name(name)).to_vec())
        .find(|set| set.iter().all(|file| file.is_file()))
}

fn as_bytes(mut image: DynamicImage) -> RgbaImage {
    if matches!(image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) {
        let mut light = image.into_rgb32f();
        light.iter_mut().for_each(|value| *value = color::to_srgb(*value));
        image = light.into();
    }
    image.into_rgba8()
}

fn panorama_at(panorama: &RgbaImage, ray: Vec3) -> Rgba<u8> {
    let uv = Vec2::new(0.5 + ray.x.atan2(-ray.z) / TAU, ray.y.acos() / PI).clamp(Vec2::ZERO, Vec2::ONE);
    imageops::sample_bilinear(panorama, uv.x, uv.y).unwrap_or(Rgba([0; 4]))
}

/// A cube of what `look` sees along each unit ray.
pub fn cube_from(side: u32, look: impl Fn(Vec3) -> Rgba<u8>) -> Picture {
    let strip = RgbaImage::from_fn(side, 6 * side, |x, y| {
        let [u, v] = [x, y % side].map(|texel| 2.0 * (texel as f32 + 0.5) / side as f32 - 1.0);
        let rays = [[1.0, -v, -u], [-1.0, -v, u], [u, 1.0, v], [u, -1.0, -v], [u, -v, 1.0], [-u, -v, -1.0]];
        look(Vec3::from(rays[(y / side) as usize]).normalize())
    });
    layered(strip, Form::Cube, 6)
}

pub fn layered(strip: RgbaImage, form: Form, layers: u32) -> Picture {
    Picture { form, layers, ..Picture::convert(strip.into(), Encoding::Data) }
}

/// Shadertoy's `.bin`, or a picture of square slices one under the other.
pub fn open_volume(path: &Path) -> Result<Picture> {
    let too_large = || Error::file(path, format!("a volume has 1 to {MAX_VOLUME_SIDE} texels a side"));
    if files::extension(path) != "bin" {
        let strip = as_bytes(picture::read_file(path)?);
        let (side, height) = strip.dimensions();
        return match height % side {
            0 if side.max(height / side) > MAX_VOLUME_SIDE => Err(too_large()),
            0 => Ok(layered(strip, Form::Volume, height / side)),
            _ => Err(Error::file(path, "a volume is a .bin file, or a column of square slices")),
        };
    }
    let bytes = files::read(path, 128 * MIB)?;
    let damaged = || Error::file(path, "not a volume of bytes in Shadertoy's format");
    let (header, data) =
        bytes.split_first_chunk::<20>().filter(|(header, _)| header.starts_with(b"BIN")).ok_or_else(damaged)?;
    let size = UVec3::from([1, 2, 3].map(|field| u32::from_le_bytes(header.as_chunks().0[field])));
    if size.min_element() == 0 || size.max_element() > MAX_VOLUME_SIDE {
        return Err(too_large());
    }
    let channels = usize::from(header[16]);
    if !(1..=4).contains(&channels) || data.len() != channels * size.element_product() as usize {
        return Err(damaged());
    }
    let texel =
        |given: &[u8]| [0, 1, 2, 3].map(|channel| given.get(channel).copied().unwrap_or([0, 0, 0, 255][channel]));
    let strip = RgbaImage::from_raw(size.x, size.y * size.z, data.chunks(channels).flat_map(texel).collect());
    Ok(layered(strip.ok_or_else(damaged)?, Form::Volume, size.z))
}

/// The next mip level.
pub fn halved_volume(volume: &Picture) -> Picture {
    let (size, bytes) = (volume.layer_size().extend(volume.layers), volume.texels.bytes());
    let half = (size / 2).max(UVec3::ONE);
    let mean = |index: u32| {
        let (texel, channel) = (index / 4, index % 4);
        let corner = 2 * UVec3::new(texel % half.x, texel / half.x % half.y, texel / (half.x * half.y));
        let places = (0..8).map(|bits| (corner + UVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)).min(size - 1));
        let sum: u32 =
            places.map(|at| u32::from(bytes[(4 * ((at.z * size.y + at.y) * size.x + at.x) + channel) as usize])).sum();
        ((sum + 4) / 8) as u8
    };
    let texels = Texels::Bytes((0..4 * half.element_product()).map(mean).collect());
    Picture { size: UVec2::new(half.x, half.y * half.z), layers: half.z, texels, ..*volume }
}
