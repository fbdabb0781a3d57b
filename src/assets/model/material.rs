//! A material, whatever format it came from.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;
use image::{DynamicImage, RgbaImage, imageops};

use crate::assets::{Encoding, Image};

/// Texels with less alpha are discarded, as in `lib/mesh.wgsl`.
pub const ALPHA_CUTOFF: f32 = 0.5;
/// Keeps emitters, and sums of them, inside a 16-bit float.
pub const MAX_CHANNEL: f32 = 10_000.0;

const GREEN: usize = 1;
const ALPHA: usize = 3;

/// `texture` multiplies the diffuse colour, and `emission` the emissive one.
#[derive(Clone, Debug)]
pub struct Material {
    pub diffuse: Vec3,
    pub emissive: Vec3,
    pub texture: Option<Arc<Image>>,
    pub emission: Option<Arc<Image>>,
    /// The wrap modes of the textures, along u and v.
    pub wrap_modes: [WrapMode; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WrapMode {
    Repeat,
    Mirror,
    Clamp,
}

/// The source of a cutout material's alpha.
pub enum AlphaMask {
    None,
    /// The texture's own alpha, times this.
    ByAlpha(f32),
    /// Another image's alpha, or its brightness if it has none.
    ByMask(DynamicImage),
}

impl Default for Material {
    fn default() -> Self {
        Self {
            diffuse: Vec3::splat(0.8),
            emissive: Vec3::ZERO,
            texture: None,
            emission: None,
            wrap_modes: [WrapMode::Repeat; 2],
        }
    }
}

impl Material {
    pub fn is_plain(&self) -> bool {
        self.texture.is_none() && self.emission.is_none()
    }
}

pub fn texture(
    image: DynamicImage,
    alpha_mask: AlphaMask,
    path: &Path,
    max_side: u32,
    warnings: &mut Vec<String>,
) -> Arc<Image> {
    let image = match alpha_mask {
        AlphaMask::None if image.color().has_alpha() => image.into_rgb8().into(),
        AlphaMask::None | AlphaMask::ByAlpha(1.0) => image,
        AlphaMask::ByAlpha(factor) => with_scaled_alpha(image, factor).into(),
        AlphaMask::ByMask(mask) => with_mask(&image, &mask).into(),
    };
    Arc::new(Image::from_decoded(image, path, Encoding::Surface, max_side, warnings))
}

fn with_scaled_alpha(image: DynamicImage, factor: f32) -> RgbaImage {
    let mut texels = image.into_rgba8();
    for texel in texels.pixels_mut() {
        texel[ALPHA] = (f32::from(texel[ALPHA]) * factor).round() as u8;
    }
    texels
}

fn with_mask(image: &DynamicImage, mask: &DynamicImage) -> RgbaImage {
    let width = image.width().max(mask.width());
    let height = image.height().max(mask.height());
    let mut texels = image.resize_exact(width, height, imageops::Triangle).into_rgba8();
    let mask = mask.resize_exact(width, height, imageops::Triangle).into_rgba8();

    let channel = if mask.pixels().any(|texel| texel[ALPHA] < u8::MAX) { ALPHA } else { GREEN };
    for (texel, mask) in texels.pixels_mut().zip(mask.pixels()) {
        texel[ALPHA] = mask[channel];
    }
    texels
}

pub fn warn_of_translucence(material: &str, path: &Path, warnings: &mut Vec<String>) {
    let warning =
        format!("{}: the material `{material}` is translucent, and is drawn solid but for its holes", path.display());
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
