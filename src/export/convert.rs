//! From a target's texels to a picture for a file: its alpha, its supersampling and its encoding.

use glam::{UVec2, Vec3, Vec4, Vec4Swizzles};
use image::{DynamicImage, Rgb, RgbImage, Rgba, Rgba32FImage, RgbaImage};

use crate::loaded::LoadedDocument;
use crate::math::color;
use crate::render::Pixels;

#[derive(Clone, Copy)]
pub struct Converter {
    keeps_alpha: bool,
    /// The texels' colour has been multiplied by their alpha.
    is_premultiplied: bool,
    /// Texels on each side of a pixel.
    factor: u32,
}

impl Converter {
    pub fn of(loaded: &LoadedDocument) -> Self {
        let document = &loaded.document;
        let layers = loaded.job().layers();
        let is_picture = document.pass.is_none() && document.inside.is_none();
        Self {
            keeps_alpha: document.is_transparent,
            is_premultiplied: is_picture
                && layers.last().is_some_and(|last| last.scene.shader.declared.is_premultiplied),
            factor: if is_picture { document.supersample } else { 1 },
        }
    }

    /// A picture of bytes, with any alpha beside the colour.
    pub fn bytes(self, pixels: Pixels) -> DynamicImage {
        if self.keeps_alpha {
            return self.average_with_alpha(&pixels).into();
        }
        let image = pixels.into_image();
        if self.factor > 1 { self.average_opaque(&image).into() } else { image.into() }
    }

    /// Linear light multiplied by alpha, as EXR holds a picture.
    pub fn light(self, pixels: &Pixels) -> Rgba32FImage {
        let mut image = Rgba32FImage::new(pixels.size.x, pixels.size.y);
        for (pixel, texel) in image.pixels_mut().zip(pixels.floats()) {
            let texel = self.straight(texel);
            let light = texel.xyz().map(color::to_linear).min(Vec3::MAX);
            pixel.0 = (light * texel.w).extend(texel.w).to_array();
        }
        image
    }

    /// The texel with its alpha beside its colour, and not multiplied in.
    fn straight(self, texel: [f32; 4]) -> Vec4 {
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
        let texels: Vec<Vec4> = pixels.floats().map(|texel| self.straight(texel).min(Vec4::ONE)).collect();
        RgbaImage::from_fn(size.x / self.factor, size.y / self.factor, |x, y| {
            let block = || self.block(x, y).map(|at| texels[at.y as usize * size.x as usize + at.x as usize]);
            let alpha_sum: f32 = block().map(|texel| texel.w).sum();
            let mut light = Vec3::ZERO;
            for texel in block() {
                let share = if alpha_sum > 0.0 { texel.w / alpha_sum } else { 1.0 / self.texels_per_pixel() };
                light += texel.xyz().map(color::to_linear) * share;
            }
            let encoded = light.map(color::to_srgb).extend(alpha_sum / self.texels_per_pixel());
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
