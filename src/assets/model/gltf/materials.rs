//! What our scenes use of a glTF material: base colour, emission and the alpha mask.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};
use gltf::material::AlphaMode;
use gltf::texture::{Info, WrappingMode};

use super::sources::BufferSources;
use crate::assets::Image;
use crate::assets::images::{self, Profile};
use crate::assets::model::material::{self, AlphaMask, Material, WrapMode};
use crate::base::error::Result;

pub struct Materials<'a> {
    sources: &'a BufferSources<'a>,
    max_side: u32,
    warnings: &'a mut Vec<String>,
    /// The loaded textures, keyed by image index and the bits of the alpha factor.
    textures: HashMap<(usize, Option<u32>), Option<Arc<Image>>>,
}

struct BaseColor<'a> {
    factor: Vec4,
    texture: Option<Info<'a>>,
}

fn base_color<'a>(material: &gltf::Material<'a>) -> BaseColor<'a> {
    if let Some(older) = material.pbr_specular_glossiness() {
        return BaseColor { factor: older.diffuse_factor().into(), texture: older.diffuse_texture() };
    }
    let default = material.pbr_metallic_roughness();
    BaseColor { factor: default.base_color_factor().into(), texture: default.base_color_texture() }
}

/// The UV set that a material reads, and its UV transform.
pub struct UvMapping {
    pub set: u32,
    pub transform: Affine2,
}

pub fn mapping(material: &gltf::Material<'_>) -> UvMapping {
    let Some(texture) = base_color(material).texture.or(material.emissive_texture()) else {
        return UvMapping { set: 0, transform: Affine2::IDENTITY };
    };
    let Some(moved) = texture.texture_transform() else {
        return UvMapping { set: texture.tex_coord(), transform: Affine2::IDENTITY };
    };
    UvMapping {
        set: moved.tex_coord().unwrap_or(texture.tex_coord()),
        transform: Affine2::from_scale_angle_translation(
            moved.scale().into(),
            -moved.rotation(),
            moved.offset().into(),
        ),
    }
}

fn wrap_modes(info: &Info<'_>) -> [WrapMode; 2] {
    let sampler = info.texture().sampler();
    [sampler.wrap_s(), sampler.wrap_t()].map(|mode| match mode {
        WrappingMode::Repeat => WrapMode::Repeat,
        WrappingMode::MirroredRepeat => WrapMode::Mirror,
        WrappingMode::ClampToEdge => WrapMode::Clamp,
    })
}

impl<'a> Materials<'a> {
    pub fn new(sources: &'a BufferSources<'a>, max_side: u32, warnings: &'a mut Vec<String>) -> Self {
        Self { sources, max_side, warnings, textures: HashMap::new() }
    }

    pub fn get(&mut self, material: &gltf::Material<'_>) -> Material {
        let base = base_color(material);
        let alpha_factor = match material.alpha_mode() {
            AlphaMode::Opaque => None,
            AlphaMode::Mask => {
                // Our shaders have a fixed alpha cutoff, so the alpha is scaled to make it equivalent to the file's
                // cutoff.
                let cutoff = material.alpha_cutoff().unwrap_or(0.5).max(1e-3);
                Some(base.factor.w * material::ALPHA_CUTOFF / cutoff)
            }
            AlphaMode::Blend => {
                material::warn_of_translucence(material.name().unwrap_or_default(), self.sources.path, self.warnings);
                Some(1.0)
            }
        };
        let emissive = Vec3::from(material.emissive_factor()) * material.emissive_strength().unwrap_or(1.0);
        let limited = |color: Vec3| color.clamp(Vec3::ZERO, Vec3::splat(material::MAX_CHANNEL));
        let wrap_modes = base
            .texture
            .clone()
            .or(material.emissive_texture())
            .map_or([WrapMode::Repeat; 2], |info| wrap_modes(&info));
        Material {
            wrap_modes,
            diffuse: limited(base.factor.truncate()),
            emissive: limited(emissive),
            texture: self.texture(base.texture, alpha_factor),
            emission: self.texture(material.emissive_texture(), None),
        }
    }

    fn texture(&mut self, info: Option<Info<'_>>, alpha_factor: Option<f32>) -> Option<Arc<Image>> {
        let image = info?.texture().source();
        let key = (image.index(), alpha_factor.map(f32::to_bits));
        if let Some(known) = self.textures.get(&key) {
            return known.clone();
        }
        let texture = match self.load(&image, alpha_factor.map_or(AlphaMask::None, AlphaMask::ByAlpha)) {
            Ok(texture) => Some(texture),
            Err(error) => {
                self.warnings.push(format!("a texture was left out: {error}"));
                None
            }
        };
        self.textures.insert(key, texture.clone());
        texture
    }

    fn load(&mut self, image: &gltf::Image<'_>, holes: AlphaMask) -> Result<Arc<Image>> {
        let path = self.sources.path;
        // glTF says that a texture's colour profile must be ignored.
        let decoded = images::decode_as(Profile::Ignored, &self.sources.image(image)?, path, self.warnings)?;
        Ok(material::texture(decoded, holes, path, self.max_side, self.warnings))
    }
}
