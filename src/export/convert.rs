//! From a target's texels to a picture for a file: its alpha, its supersampling and its encoding.

use glam::{Vec3, Vec4, Vec4Swizzles};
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
        let is_picture = document.pass.is_none();
        Self {
            keeps_alpha: document.is_transparent,
            is_premultiplied: is_picture && layers.last().is_some_and(|last| last.scene.is_tidy()),
            factor: if is_picture { document.supersample } else { 1 },
        }
    }

    /// Bytes, with any alpha beside the colour.
    pub fn bytes(self, pixels: Pixels) -> DynamicImage {
        if !self.keeps_alpha {
            let image = pixels.into_image();
            return if self.factor > 1 { self.average_opaque(&image) } else { image }.into();
        }
        let (size, texels) =
            (pixels.size, pixels.floats().map(|texel| self.straight(texel).min(Vec4::ONE)).collect::<Vec<_>>());
        let pixel = |x, y| {
            let block = || self.block(x, y).map(|(x, y)| texels[y as usize * size.x as usize + x as usize]);
            let cover: f32 = block().map(|texel| texel.w).sum();
            let share = |texel: Vec4| if cover > 0.0 { texel.w / cover } else { 1.0 / self.factor.pow(2) as f32 };
            let light: Vec3 = block().map(|texel| texel.xyz().map(color::to_linear) * share(texel)).sum();
            Rgba(light.map(color::to_srgb).extend(cover / self.factor.pow(2) as f32).to_array().map(color::to_byte))
        };
        RgbaImage::from_fn(size.x / self.factor, size.y / self.factor, pixel).into()
    }

    /// Linear light multiplied by alpha, as EXR holds a picture.
    pub fn light(self, pixels: &Pixels) -> Rgba32FImage {
        let light = pixels
            .floats()
            .map(|texel| self.straight(texel))
            .flat_map(|texel| (texel.xyz().map(color::to_linear).min(Vec3::MAX) * texel.w).extend(texel.w).to_array());
        Rgba32FImage::from_raw(pixels.size.x, pixels.size.y, light.collect()).unwrap_or_default()
    }

    fn straight(self, texel: [f32; 4]) -> Vec4 {
        // `max` also turns NaN into 0.
        let texel = Vec4::from(texel.map(|value| value.max(0.0)));
        let alpha = if self.keeps_alpha { texel.w.min(1.0) } else { 1.0 };
        (texel.xyz() / if self.is_premultiplied && alpha > 0.0 { alpha } else { 1.0 }).extend(alpha)
    }

    /// In linear light, so that thin bright lines keep their brightness.
    fn average_opaque(self, image: &RgbImage) -> RgbImage {
        let linear: [f32; 256] = std::array::from_fn(|byte| color::to_linear(byte as f32 / 255.0));
        RgbImage::from_fn(image.width() / self.factor, image.height() / self.factor, |x, y| {
            let sum: Vec3 =
                self.block(x, y).map(|at| Vec3::from(image[at].0.map(|byte| linear[usize::from(byte)]))).sum();
            Rgb((sum / self.factor.pow(2) as f32).to_array().map(|light| color::to_byte(color::to_srgb(light))))
        })
    }

    fn block(self, x: u32, y: u32) -> impl Iterator<Item = (u32, u32)> {
        let factor = self.factor;
        (0..factor * factor).map(move |index| (x * factor + index % factor, y * factor + index / factor))
    }
}
