//! What our scenes use of a glTF material: base colour, emission and the alpha mask.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, Vec3};
use gltf::material::AlphaMode;
use gltf::texture::Info;

use super::sources::Sources;
use crate::assets::Picture;
use crate::assets::model::surface::{self, Holes, Material};
use crate::assets::picture;

pub struct Materials<'a> {
    sources: &'a Sources<'a>,
    max_side: u32,
    warnings: &'a mut Vec<String>,
    /// By the image's index, and the bits of the factor on its alpha.
    textures: HashMap<(usize, Option<u32>), Option<Arc<Picture>>>,
}

fn base_color<'a>(material: &gltf::Material<'a>) -> ([f32; 4], Option<Info<'a>>) {
    let usual = material.pbr_metallic_roughness();
    let older = material.pbr_specular_glossiness().map(|older| (older.diffuse_factor(), older.diffuse_texture()));
    older.unwrap_or((usual.base_color_factor(), usual.base_color_texture()))
}

/// Which set of UVs the material reads, and how it moves them.
pub fn mapping(material: &gltf::Material<'_>) -> (u32, Affine2) {
    let Some(texture) = base_color(material).1.or(material.emissive_texture()) else { return (0, Affine2::IDENTITY) };
    match texture.texture_transform() {
        Some(moved) => (
            moved.tex_coord().unwrap_or(texture.tex_coord()),
            Affine2::from_scale_angle_translation(moved.scale().into(), -moved.rotation(), moved.offset().into()),
        ),
        None => (texture.tex_coord(), Affine2::IDENTITY),
    }
}

impl<'a> Materials<'a> {
    pub fn new(sources: &'a Sources<'a>, max_side: u32, warnings: &'a mut Vec<String>) -> Self {
        Self { sources, max_side, warnings, textures: HashMap::new() }
    }

    pub fn get(&mut self, material: &gltf::Material<'_>) -> Material {
        let ([red, green, blue, alpha], texture) = base_color(material);
        let alpha_factor = match material.alpha_mode() {
            AlphaMode::Opaque => None,
            AlphaMode::Mask => Some(alpha * surface::CUTOFF / material.alpha_cutoff().unwrap_or(0.5).max(1e-3)),
            AlphaMode::Blend => Some(1.0),
        };
        if material.alpha_mode() == AlphaMode::Blend {
            surface::warn_of_translucence(material.name().unwrap_or_default(), self.sources.path, self.warnings);
        }
        let emissive = Vec3::from(material.emissive_factor()) * material.emissive_strength().unwrap_or(1.0);
        let [diffuse, emissive] = [Vec3::new(red, green, blue), emissive]
            .map(|color| color.clamp(Vec3::ZERO, Vec3::splat(surface::MAX_CHANNEL)));
        Material {
            diffuse,
            emissive,
            texture: self.texture(texture, alpha_factor),
            emission: self.texture(material.emissive_texture(), None),
        }
    }

    fn texture(&mut self, info: Option<Info<'_>>, alpha_factor: Option<f32>) -> Option<Arc<Picture>> {
        let (image, path) = (info?.texture().source(), self.sources.path);
        let load = || {
            let decoded = self.sources.image(&image).and_then(|bytes| picture::decode(&bytes, path, self.warnings));
            let decoded =
                decoded.map_err(|error| self.warnings.push(format!("a texture was left out: {error}"))).ok()?;
            Some(surface::texture(
                decoded,
                alpha_factor.map_or(Holes::None, Holes::ByAlpha),
                path,
                self.max_side,
                self.warnings,
            ))
        };
        self.textures.entry((image.index(), alpha_factor.map(f32::to_bits))).or_insert_with(load).clone()
    }
}
