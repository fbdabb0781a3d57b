//! A material, whatever format it came from.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;
use image::{DynamicImage, RgbaImage, imageops};

use crate::assets::{Encoding, Picture};

/// As in `lib/mesh.wgsl`: a texel with less alpha is a hole.
pub const CUTOFF: f32 = 0.5;
/// Keeps emitters, and sums of them, inside a 16-bit float.
pub const MAX_CHANNEL: f32 = 10_000.0;

const GREEN: usize = 1;
const ALPHA: usize = 3;

/// `texture` multiplies the diffuse colour, and `emission` the emissive one.
#[derive(Clone, Debug)]
pub struct Material {
    pub diffuse: Vec3,
    pub emissive: Vec3,
    pub texture: Option<Arc<Picture>>,
    pub emission: Option<Arc<Picture>>,
    /// What the textures do beyond their edges, along u and along v.
    pub tilings: [Tiling; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tiling {
    Repeat,
    Mirror,
    Clamp,
}

/// What decides where a surface is cut away.
pub enum Holes {
    None,
    /// The texture's own alpha, times this.
    ByAlpha(f32),
    /// Another picture's alpha, or its brightness if it has none.
    ByMask(DynamicImage),
}

impl Default for Material {
    fn default() -> Self {
        Self {
            diffuse: Vec3::splat(0.8),
            emissive: Vec3::ZERO,
            texture: None,
            emission: None,
            tilings: [Tiling::Repeat; 2],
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
    holes: Holes,
    path: &Path,
    max_side: u32,
    warnings: &mut Vec<String>,
) -> Arc<Picture> {
    let image = match holes {
        Holes::None if image.color().has_alpha() => image.into_rgb8().into(),
        Holes::None | Holes::ByAlpha(1.0) => image,
        Holes::ByAlpha(factor) => with_scaled_alpha(image, factor).into(),
        Holes::ByMask(mask) => with_mask(&image, &mask).into(),
    };
    Arc::new(Picture::fitted(image, path, Encoding::Surface, max_side, warnings))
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
