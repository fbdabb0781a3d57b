//! A material, whatever format it came from.

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;
use image::{DynamicImage, imageops};

use crate::assets::{Encoding, Picture};

/// As in `lib/mesh.wgsl`: a texel with less alpha is a hole.
pub const CUTOFF: f32 = 0.5;
/// Keeps emitters, and sums of them, inside a 16-bit float.
pub const MAX_CHANNEL: f32 = 10_000.0;

/// Each texture multiplies its colour.
#[derive(Clone, Debug)]
pub struct Material {
    pub diffuse: Vec3,
    pub emissive: Vec3,
    pub texture: Option<Arc<Picture>>,
    pub emission: Option<Arc<Picture>>,
}

pub enum Holes {
    None,
    /// The texture's own alpha, times this.
    ByAlpha(f32),
    /// Another picture's alpha, or its brightness if it has none.
    ByMask(DynamicImage),
}

impl Default for Material {
    fn default() -> Self {
        Self { diffuse: Vec3::splat(0.8), emissive: Vec3::ZERO, texture: None, emission: None }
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
        Holes::None | Holes::ByAlpha(1.0) if !image.color().has_alpha() => image,
        Holes::ByAlpha(1.0) => image,
        Holes::None => image.into_rgb8().into(),
        Holes::ByAlpha(factor) => {
            let mut texels = image.into_rgba8();
            texels.pixels_mut().for_each(|texel| texel[3] = (f32::from(texel[3]) * factor).round() as u8);
            texels.into()
        }
        Holes::ByMask(mask) => {
            let (width, height) = (image.width().max(mask.width()), image.height().max(mask.height()));
            let [mut texels, mask] =
                [image, mask].map(|image| image.resize_exact(width, height, imageops::Triangle).into_rgba8());
            let channel = if mask.pixels().any(|texel| texel[3] < u8::MAX) { 3 } else { 1 };
            texels.pixels_mut().zip(mask.pixels()).for_each(|(texel, mask)| texel[3] = mask[channel]);
            texels.into()
        }
    };
    Arc::new(Picture::fitted(image, path, Encoding::Surface, max_side, warnings))
}

pub fn warn_of_translucence(material: &str, path: &Path, warnings: &mut Vec<String>) {
    let warning =
        format!("{}: the material `{material}` is translucent, and is drawn solid but for its holes", path.display());
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
