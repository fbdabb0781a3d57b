//! Decodes an image into texels that can be uploaded as they are.
//!
//! Start with [`Image::open`]. `decode` reads the file, and this module converts the result to an [`Encoding`].

mod decode;
mod exr;
mod limit;
mod profile;

use std::path::Path;

use glam::UVec2;
use half::f16;
use image::{ColorType, DynamicImage, Rgba32FImage};

pub use self::decode::{Profile, decode, decode_as};

use crate::base::error::Result;
use crate::base::math::color;
use crate::base::system::files::{self, MIB};

pub const MAX_IMAGE_BYTES: u64 = 2048 * MIB;
pub const EXTENSIONS: [&str; 11] = ["tif", "tiff", "png", "jpg", "jpeg", "webp", "bmp", "tga", "gif", "hdr", "exr"];

/// What a shader wants to read from an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// Display-encoded colour, composited over black.
    Display,
    /// Linear colour, composited over black.
    Linear,
    /// Display-encoded colour with straight alpha.
    Straight,
    /// Linear colour with premultiplied alpha, for a material. The shader divides by alpha after filtering.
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
pub enum Dimension {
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

/// RGBA texels, top row first. The layers of a cubemap or a volume are stacked vertically.
#[derive(Debug)]
pub struct Image {
    pub size: UVec2,
    pub dimension: Dimension,
    pub layers: u32,
    pub encoding: Encoding,
    pub texels: Texels,
}

impl Image {
    pub fn open(path: &Path, encoding: Encoding, max_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let image = decode(&files::read(path, MAX_IMAGE_BYTES)?, path, warnings)?;
        Ok(Self::from_decoded(image, path, encoding, max_side, warnings))
    }

    /// Shrinks and converts `image` for upload. `path` is used in warnings.
    pub fn from_decoded(
        mut image: DynamicImage,
        path: &Path,
        encoding: Encoding,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Self {
        let zeroed = zero_non_finite(&mut image);
        if zeroed > 0 {
            warnings.push(format!("{}: {zeroed} NaN or infinite values were read as 0", path.display()));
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

    /// Each layer's texels as they are stored, top row first unless `is_flipped`.
    pub fn float_layers(&self, is_flipped: bool) -> Vec<Rgba32FImage> {
        let floats: Vec<f32> = match &self.texels {
            Texels::Bytes(bytes) => bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect(),
            Texels::Halves(halves) => halves.iter().map(|half| half.to_f32()).collect(),
        };
        let size = self.layer_size();
        let mut layers = Vec::new();
        for texels in floats.chunks(4 * size.element_product() as usize) {
            let layer = Rgba32FImage::from_raw(size.x, size.y, texels.to_vec()).unwrap_or_default();
            layers.push(if is_flipped { image::imageops::flip_vertical(&layer) } else { layer });
        }
        layers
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
            let is_linear = is_float(&image);
            let floats = image.into_rgba32f();
            Texels::Halves(floats.pixels().flat_map(|pixel| to_halves(pixel.0, is_linear, encoding)).collect())
        };
        Self { size, dimension: Dimension::Flat, layers: 1, encoding, texels }
    }
}

pub fn read_file(path: &Path) -> Result<DynamicImage> {
    decode(&files::read(path, MAX_IMAGE_BYTES)?, path, &mut Vec::new())
}

pub fn is_float(image: &DynamicImage) -> bool {
    matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F)
}

/// Filtering would smear a NaN over its neighbours. Returns how many values were replaced.
fn zero_non_finite(image: &mut DynamicImage) -> usize {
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
    // Most images are opaque, and a branchless check for that is several times faster.
    let min_alpha = texels.as_raw().as_chunks::<4>().0.iter().map(|texel| u32::from_le_bytes(*texel) >> 24).min();
    if min_alpha == Some(u8::MAX.into()) {
        return texels.into_raw();
    }
    for texel in texels.pixels_mut().filter(|texel| texel[3] < u8::MAX) {
        match encoding {
            Encoding::Display | Encoding::Linear => composite_over_black(&mut texel.0),
            Encoding::Surface => premultiply_linear(&mut texel.0),
            Encoding::Straight | Encoding::Data => break,
        }
    }
    texels.into_raw()
}

fn composite_over_black(texel: &mut [u8; 4]) {
    let alpha = u16::from(texel[3]);
    for channel in &mut texel[..3] {
        *channel = ((u16::from(*channel) * alpha + 127) / 255) as u8;
    }
}

fn premultiply_linear(texel: &mut [u8; 4]) {
    // The transfer functions are slow, and a cutout texture has many transparent texels.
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

/// `is_linear` is true for HDR and EXR, which hold linear colour with premultiplied alpha.
fn to_halves([r, g, b, alpha]: [f32; 4], is_linear: bool, encoding: Encoding) -> [f16; 4] {
    let convert = |value: f32| match (encoding, is_linear) {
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
