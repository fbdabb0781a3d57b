//! What our scenes use of a glTF material: base colour, emission and the alpha mask.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};
use gltf::material::AlphaMode;
use gltf::texture::{Info, WrappingMode};

use super::sources::Sources;
use crate::assets::Picture;
use crate::assets::model::surface::{self, Holes, Material, Tiling};
use crate::assets::picture::{self, Profile};
use crate::error::Result;

pub struct Materials<'a> {
    sources: &'a Sources<'a>,
    max_side: u32,
    warnings: &'a mut Vec<String>,
    /// The textures that have been loaded, by the image's index and the bits of the factor on its alpha.
    textures: HashMap<(usize, Option<u32>), Option<Arc<Picture>>>,
}

struct BaseColor<'a> {
    factor: Vec4,
    texture: Option<Info<'a>>,
}

fn base_color<'a>(material: &gltf::Material<'a>) -> BaseColor<'a> {
    if let Some(older) = material.pbr_specular_glossiness() {
        return BaseColor { factor: older.diffuse_factor().into(), texture: older.diffuse_texture() };
    }
    let usual = material.pbr_metallic_roughness();
    BaseColor { factor: usual.base_color_factor().into(), texture: usual.base_color_texture() }
}

/// Which set of UVs a material reads, and how it moves them.
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

pub fn mapping(material: &gltf::Material<'_>) -> Mapping {
    let Some(texture) = base_color(material).texture.or(material.emissive_texture()) else {
        return Mapping { set: 0, transform: Affine2::IDENTITY };
    };
    let Some(moved) = texture.texture_transform() else {
        return Mapping { set: texture.tex_coord(), transform: Affine2::IDENTITY };
    };
    Mapping {
        set: moved.tex_coord().unwrap_or(texture.tex_coord()),
        transform: Affine2::from_scale_angle_translation(
            moved.scale().into(),
            -moved.rotation(),
            moved.offset().into(),
        ),
    }
}

fn tilings(info: &Info<'_>) -> [Tiling; 2] {
    let sampler = info.texture().sampler();
    [sampler.wrap_s(), sampler.wrap_t()].map(|mode| match mode {
        WrappingMode::Repeat => Tiling::Repeat,
        WrappingMode::MirroredRepeat => Tiling::Mirror,
        WrappingMode::ClampToEdge => Tiling::Clamp,
    })
}

impl<'a> Materials<'a> {
    pub fn new(sources: &'a Sources<'a>, max_side: u32, warnings: &'a mut Vec<String>) -> Self {
        Self { sources, max_side, warnings, textures: HashMap::new() }
    }

    pub fn get(&mut self, material: &gltf::Material<'_>) -> Material {
        let base = base_color(material);
        let alpha_factor = match material.alpha_mode() {
            AlphaMode::Opaque => None,
            AlphaMode::Mask => {
                // Our shaders have one cutoff, so the alpha is scaled to meet it where it would meet the file's.
                let cutoff = material.alpha_cutoff().unwrap_or(0.5).max(1e-3);
                Some(base.factor.w * surface::CUTOFF / cutoff)
            }
            AlphaMode::Blend => {
                surface::warn_of_translucence(material.name().unwrap_or_default(), self.sources.path, self.warnings);
                Some(1.0)
            }
        };
        let emissive = Vec3::from(material.emissive_factor()) * material.emissive_strength().unwrap_or(1.0);
        let limited = |color: Vec3| color.clamp(Vec3::ZERO, Vec3::splat(surface::MAX_CHANNEL));
        let tilings =
            base.texture.clone().or(material.emissive_texture()).map_or([Tiling::Repeat; 2], |info| tilings(&info));
        Material {
            tilings,
            diffuse: limited(base.factor.truncate()),
            emissive: limited(emissive),
            texture: self.texture(base.texture, alpha_factor),
            emission: self.texture(material.emissive_texture(), None),
        }
    }

    fn texture(&mut self, info: Option<Info<'_>>, alpha_factor: Option<f32>) -> Option<Arc<Picture>> {
        let image = info?.texture().source();
        let key = (image.index(), alpha_factor.map(f32::to_bits));
        if let Some(known) = self.textures.get(&key) {
            return known.clone();
        }
        let texture = match self.load(&image, alpha_factor.map_or(Holes::None, Holes::ByAlpha)) {
            Ok(texture) => Some(texture),
            Err(error) => {
                self.warnings.push(format!("a texture was left out: {error}"));
                None
            }
        };
        self.textures.insert(key, texture.clone());
        texture
    }

    fn load(&mut self, image: &gltf::Image<'_>, holes: Holes) -> Result<Arc<Picture>> {
        let path = self.sources.path;
        // glTF says that a texture's colour profile must be ignored.
        let decoded = picture::decode_as(Profile::Ignored, &self.sources.image(image)?, path, self.warnings)?;
        Ok(surface::texture(decoded, holes, path, self.max_side, self.warnings))
    }
}
