//! OBJ models: the text is normalised, tobj parses it, and what the file lacks is generated.

mod geometry;
mod materials;
mod names;
mod normalise;
mod normals;
mod plain;
mod shapes;
mod statements;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use self::geometry::Fit;
use self::materials::Materials;
use self::normalise::Normalised;
pub use self::shapes::{SHAPES, shape};
use super::Picture;
use crate::error::{Error, InFile, Result};
use crate::files::{self, MIB};

pub const MAX_MODEL_BYTES: u64 = 2048 * MIB;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// With v pointing up, as OBJ has it.
    pub uv: [f32; 2],
    /// sRGB-encoded.
    pub color: [u8; 4],
}

#[derive(Clone, Debug)]
pub struct Material {
    pub diffuse: Vec3,
    pub emissive: Vec3,
    pub texture: Option<Arc<Picture>>,
}

/// Triangles of one object and one material.
#[derive(Debug)]
pub struct Part {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub material: Material,
    /// An index into the model's `objects`.
    pub object: usize,
    /// The corners of the box round it.
    pub bounds: [Vec3; 2],
    /// True of our own models. Users' are wound either way, and often open.
    pub shows_only_fronts: bool,
}

#[derive(Debug)]
pub struct Model {
    pub parts: Vec<Arc<Part>>,
    pub objects: Vec<String>,
    /// Of the ball round the origin that holds it.
    pub radius: f32,
    /// The pictures that its materials read.
    pub texture_files: Vec<PathBuf>,
}

impl Default for Material {
    fn default() -> Self {
        Self { diffuse: Vec3::splat(0.8), emissive: Vec3::ZERO, texture: None }
    }
}

impl Part {
    fn new(vertices: Vec<Vertex>, indices: Vec<u32>, material: Material, object: usize) -> Self {
        let bounds = geometry::bounds(vertices.iter().map(|vertex| vertex.position.into()));
        Self { vertices, indices, material, object, bounds, shows_only_fronts: false }
    }
}

impl Model {
    fn new(parts: Vec<Part>, objects: Vec<String>) -> Self {
        let radius = parts
            .iter()
            .flat_map(|part| &part.vertices)
            .map(|vertex| Vec3::from(vertex.position).length())
            .fold(f32::MIN_POSITIVE, f32::max);
        Self { parts: parts.into_iter().map(Arc::new).collect(), objects, radius, texture_files: Vec::new() }
    }

    /// Loads a user's file, centred, with the longest side of its box from -1 to 1.
    pub fn open(path: &Path, max_texture_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let text = normalise::normalise(&files::read(path, MAX_MODEL_BYTES)?, path)?;
        let mut materials = Materials::default();
        materials.load_libraries(&text.libraries, path, warnings);
        let used = materials.for_groups(&text.groups, path, max_texture_side, warnings);
        Ok(Self { texture_files: materials.texture_files(), ..Self::assemble(text, used, path, false)? })
    }

    pub fn built_in(obj: &[u8], mtl: &[u8], path: &Path) -> Result<Self> {
        let text = normalise::normalise(obj, path)?;
        let mut materials = Materials::default();
        materials.add_library(mtl, path, &mut Vec::new());
        let used = materials.for_groups(&text.groups, path, u32::MAX, &mut Vec::new());
        Self::assemble(text, used, path, true)
    }

    fn assemble(text: Normalised, materials: Vec<Material>, path: &Path, is_built_in: bool) -> Result<Self> {
        let Normalised { vertices, faces, groups, objects, .. } = text;
        // Not triangulated here: tobj would fan concave polygons.
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let mut reader = vertices.as_slice().chain(faces.as_slice());
        let (meshes, _) = tobj::load_obj_buf(&mut reader, &options, |_| Ok(Default::default())).in_file(path)?;
        drop((vertices, faces));
        let fit = if is_built_in { Some(Fit::NONE) } else { Fit::of(&meshes) };
        let fit = fit.ok_or_else(|| Error::file(path, "all its vertices lie at one point"))?;
        let parts = meshes.into_iter().zip(groups).zip(materials).map(|((parsed, group), material)| Part {
            shows_only_fronts: is_built_in,
            ..geometry::part(parsed.mesh, &fit, material, group.object)
        });
        Ok(Self::new(parts.collect(), objects))
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.indices.len() / 3).sum()
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        let corners = self.parts.iter().flat_map(|part| part.bounds);
        geometry::bounds(corners)
    }
}
