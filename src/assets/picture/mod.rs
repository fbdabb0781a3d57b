//! Decoding a picture into texels that the GPU can take as they are.

mod decode;
mod exr;
mod limit;
mod profile;

use std::path::Path;

use glam::UVec2;
use half::f16;
use image::{ColorType, DynamicImage};

pub use self::decode::{Profile, decode, decode_as};

use crate::error::Result;
use crate::math::color;
use crate::system::files::{self, MIB};

pub const MAX_PICTURE_BYTES: u64 = 2048 * MIB;
pub const EXTENSIONS: [&str; 11] = ["tif", "tiff", "png", "jpg", "jpeg", "webp", "bmp", "tga", "gif", "hdr", "exr"];

/// What a shader wants to read from a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// Display-encoded colour, laid over black.
    Display,
    /// Linear light, laid over black.
    Linear,
    /// Display-encoded colour, with its alpha beside it.
    Straight,
    /// A material's texture: linear light multiplied by alpha, for the shader to divide again after filtering.
    Surface,
    /// The file's four channels, untouched.
    Data,
}

#[derive(Debug)]
pub enum Texels {
    /// sRGB-encoded when the encoding is `Linear` or `Surface`: the GPU decodes them as it samples.
    Bytes(Vec<u8>),
    Halves(Vec<f16>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Flat,
    /// Six square layers: +x, -x, +y, -y, +z, -z.
    Cube,
    Volume,
}

impl Texels {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Halves(halves) => bytemuck::cast_slice(halves),
        }
    }
}

/// RGBA, top row first. The layers of a cube or a volume lie one under the other.
#[derive(Debug)]
pub struct Picture {
    pub size: UVec2,
    pub form: Form,
    pub layers: u32,
    pub encoding: Encoding,
    pub texels: Texels,
}

impl Picture {
    pub fn open(path: &Path, encoding: Encoding, max_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let image = decode(&files::read(path, MAX_PICTURE_BYTES)?, path, warnings)?;
        Ok(Self::fitted(image, path, encoding, max_side, warnings))
    }

    /// Makes `image`, which is from `path`, fit for a GPU.
    pub fn fitted(
        mut image: DynamicImage,
        path: &Path,
        encoding: Encoding,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Self {
        let blanked = blank_non_finite(&mut image);
        if blanked > 0 {
            warnings.push(format!("{}: {blanked} NaN or infinite values were read as 0", path.display()));
        }
        let original = UVec2::new(image.width(), image.height());
        if original.max_element() > max_side {
            image = shrink(image, original.max_element().div_ceil(max_side));
            warnings.push(format!(
                "{}: {}x{} is larger than this GPU allows ({max_side} a side); scaled down to {}x{}",
                path.display(),
                original.x,
                original.y,
                image.width(),
                image.height()
            ));
        }
        Self::convert(image, encoding)
    }

    pub fn decode(bytes: &[u8], path: &Path, encoding: Encoding) -> Result<Self> {
        Ok(Self::convert(decode(bytes, path, &mut Vec::new())?, encoding))
    }

    pub fn solid(texel: [u8; 4]) -> Self {
        Self::convert(image::RgbaImage::from_pixel(1, 1, image::Rgba(texel)).into(), Encoding::Data)
    }

    pub fn layer_size(&self) -> UVec2 {
        UVec2::new(self.size.x, self.size.y / self.layers)
    }

    pub fn convert(image: DynamicImage, encoding: Encoding) -> Self {
        let size = UVec2::new(image.width(), image.height());
        let is_bytes = image.color().bytes_per_pixel() == image.color().channel_count();
        let texels = if is_bytes {
            Texels::Bytes(to_bytes(image, encoding))
        } else {
            let is_light = is_float(&image);
            let floats = image.into_rgba32f();
            Texels::Halves(floats.pixels().flat_map(|pixel| to_halves(pixel.0, is_light, encoding)).collect())
        };
        Self { size, form: Form::Flat, layers: 1, encoding, texels }
    }
}

pub fn read_file(path: &Path) -> Result<DynamicImage> {
    decode(&files::read(path, MAX_PICTURE_BYTES)?, path, &mut Vec::new())
}

pub fn is_float(image: &DynamicImage) -> bool {
    matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F)
}

/// Filtering would smear a NaN over its neighbours. Returns how many values were replaced.
fn blank_non_finite(image: &mut DynamicImage) -> usize {
    let values: &mut [f32] = match image {
        DynamicImage::ImageRgb32F(floats) => floats,
        DynamicImage::ImageRgba32F(floats) => floats,
        _ => return 0,
    };
    let mut count = 0;
    for value in values.iter_mut().filter(|value| !value.is_finite()) {
        *value = 0.0;
        count += 1;
    }
    count
}

fn shrink(image: DynamicImage, factor: u32) -> DynamicImage {
    let width = image.width().div_ceil(factor);
    let height = image.height().div_ceil(factor);
    if !is_float(&image) {
        return image.thumbnail_exact(width, height);
    }
    // The image crate's filters clip floats to 1.
    let floats = image.into_rgba32f();
    let mean_of_block = |x: u32, y: u32| {
        let columns = x * factor..((x + 1) * factor).min(floats.width());
        let rows = y * factor..((y + 1) * factor).min(floats.height());
        let count = (columns.len() * rows.len()) as f32;
        let mut sum = glam::Vec4::ZERO;
        for row in rows {
            for column in columns.clone() {
                sum += glam::Vec4::from(floats.get_pixel(column, row).0);
            }
        }
        image::Rgba((sum / count).to_array())
    };
    image::Rgba32FImage::from_fn(width, height, mean_of_block).into()
}

fn to_bytes(image: DynamicImage, encoding: Encoding) -> Vec<u8> {
    let mut texels = image.into_rgba8();
    // Most pictures are opaque. Finding that out with no branch for each texel is several times quicker.
    let least_alpha = texels.as_raw().as_chunks::<4>().0.iter().map(|texel| u32::from_le_bytes(*texel) >> 24).min();
    if least_alpha == Some(u8::MAX.into()) {
        return texels.into_raw();
    }
    for texel in texels.pixels_mut().filter(|texel| texel[3] < u8::MAX) {
        match encoding {
            Encoding::Display | Encoding::Linear => lay_over_black(&mut texel.0),
            Encoding::Surface => multiply_light_by_alpha(&mut texel.0),
            Encoding::Straight | Encoding::Data => break,
        }
    }
    texels.into_raw()
}

fn lay_over_black(texel: &mut [u8; 4]) {
    let alpha = u16::from(texel[3]);
    for channel in &mut texel[..3] {
        *channel = ((u16::from(*channel) * alpha + 127) / 255) as u8;
    }
}

fn multiply_light_by_alpha(texel: &mut [u8; 4]) {
    // The curves are slow, and a texture with holes has many clear texels.
    if texel[3] == 0 {
        *texel = [0; 4];
        return;
    }
    let alpha = f32::from(texel[3]) / 255.0;
    for channel in &mut texel[..3] {
        let light = color::to_linear(f32::from(*channel) / 255.0);
        *channel = color::to_byte(color::to_srgb(light * alpha));
    }
}

/// `is_light` marks HDR and EXR, which hold linear light already multiplied by alpha.
fn to_halves([r, g, b, alpha]: [f32; 4], is_light: bool, encoding: Encoding) -> [f16; 4] {
    let convert = |value: f32| match (encoding, is_light) {
        (Encoding::Data, _) | (Encoding::Straight, false) => value,
        (Encoding::Straight, true) => color::to_srgb(value.max(0.0) / if alpha > 0.0 { alpha } else { 1.0 }),
        (Encoding::Surface, false) => color::to_linear(value) * alpha,
        (Encoding::Linear | Encoding::Surface, true) => value.max(0.0),
        (Encoding::Display, true) => color::to_srgb(value.max(0.0)),
        (Encoding::Linear, false) => color::to_linear(value * alpha),
        (Encoding::Display, false) => value * alpha,
    };
    [convert(r), convert(g), convert(b), alpha]
        .map(|value| f16::from_f32(value.clamp(f16::MIN.into(), f16::MAX.into())))
}
