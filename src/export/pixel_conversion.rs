//! Converts a target's texels to an image for a file, handling alpha, supersampling and encoding.

use glam::{UVec2, Vec3, Vec4, Vec4Swizzles};
use image::{DynamicImage, Rgb, RgbImage, Rgba, Rgba32FImage, RgbaImage};

use crate::base::math::color;
use crate::render::Pixels;
use crate::scene::loaded::LoadedDocument;

#[derive(Clone, Copy)]
pub struct PixelConverter {
    keeps_alpha: bool,
    /// Whether the texels have premultiplied alpha.
    is_premultiplied: bool,
    /// The supersampling factor on each axis.
    factor: u32,
}

impl PixelConverter {
    pub fn of(loaded: &LoadedDocument) -> Self {
        let document = &loaded.document;
        let layers = loaded.job().layers();
        let is_image = document.is_final_image();
        Self {
            keeps_alpha: document.is_transparent,
            is_premultiplied: is_image
                && layers.last().is_some_and(|last| last.scene.shader.annotations.is_premultiplied),
            factor: if is_image { document.supersample } else { 1 },
        }
    }

    /// An 8-bit image, with straight alpha if it has any.
    pub fn to_8_bit(self, pixels: Pixels) -> DynamicImage {
        if self.keeps_alpha {
            return self.average_with_alpha(&pixels).into();
        }
        let image = pixels.into_image();
        if self.factor > 1 { self.average_opaque(&image).into() } else { image.into() }
    }

    /// Linear colour with premultiplied alpha, as EXR stores it.
    pub fn to_linear(self, pixels: &Pixels) -> Rgba32FImage {
        let mut image = Rgba32FImage::new(pixels.size.x, pixels.size.y);
        for (pixel, texel) in image.pixels_mut().zip(pixels.floats()) {
            let texel = self.unpremultiply(texel);
            let linear = texel.xyz().map(color::to_linear).min(Vec3::MAX);
            pixel.0 = (linear * texel.w).extend(texel.w).to_array();
        }
        image
    }

    /// The texel with straight alpha.
    fn unpremultiply(self, texel: [f32; 4]) -> Vec4 {
        // `max` also turns NaN into 0.
        let texel = Vec4::from(texel.map(|value| value.max(0.0)));
        let alpha = if self.keeps_alpha { texel.w.min(1.0) } else { 1.0 };
        let color = if self.is_premultiplied && alpha > 0.0 { texel.xyz() / alpha } else { texel.xyz() };
        color.extend(alpha)
    }

    /// Averages in linear light, so that thin bright lines keep their brightness.
    fn average_opaque(self, image: &RgbImage) -> RgbImage {
        let linear: [f32; 256] = std::array::from_fn(|byte| color::to_linear(byte as f32 / 255.0));
        RgbImage::from_fn(image.width() / self.factor, image.height() / self.factor, |x, y| {
            let mut sum = Vec3::ZERO;
            for at in self.block(x, y) {
                sum += Vec3::from(image.get_pixel(at.x, at.y).0.map(|byte| linear[usize::from(byte)]));
            }
            let encoded = (sum / self.texels_per_pixel()).map(color::to_srgb);
            Rgb(encoded.to_array().map(color::to_byte))
        })
    }

    /// Each texel's colour counts in proportion to its alpha.
    fn average_with_alpha(self, pixels: &Pixels) -> RgbaImage {
        let size = pixels.size;
        let texels: Vec<Vec4> = pixels.floats().map(|texel| self.unpremultiply(texel).min(Vec4::ONE)).collect();
        RgbaImage::from_fn(size.x / self.factor, size.y / self.factor, |x, y| {
            let block = || self.block(x, y).map(|at| texels[at.y as usize * size.x as usize + at.x as usize]);
            let alpha_sum: f32 = block().map(|texel| texel.w).sum();
            let mut linear_sum = Vec3::ZERO;
            for texel in block() {
                let weight = if alpha_sum > 0.0 { texel.w / alpha_sum } else { 1.0 / self.texels_per_pixel() };
                linear_sum += texel.xyz().map(color::to_linear) * weight;
            }
            let encoded = linear_sum.map(color::to_srgb).extend(alpha_sum / self.texels_per_pixel());
            Rgba(encoded.to_array().map(color::to_byte))
        })
    }

    fn texels_per_pixel(self) -> f32 {
        self.factor.pow(2) as f32
    }

    /// The texels that make up one pixel.
    fn block(self, x: u32, y: u32) -> impl Iterator<Item = UVec2> {
        let factor = self.factor;
        let corner = UVec2::new(x, y) * factor;
        (0..factor * factor).map(move |index| corner + UVec2::new(index % factor, index / factor))
    }
}
