//! Models. Each format's reader gives meshes; they are fitted, and what they lack is generated.

mod geometry;
mod gltf;
mod materials;
mod names;
mod normalise;
mod normals;
mod obj;
mod parsed;
mod plain;
mod ply;
mod shapes;
mod statements;
mod stl;
mod surface;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use self::geometry::Fit;
use self::parsed::Parsed;
pub use self::shapes::{SHAPES, shape};
pub use self::surface::Material;
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::files::{self, MIB};
use crate::stack;

pub const EXTENSIONS: [&str; 5] = ["obj", "gltf", "glb", "stl", "ply"];
/// Formats that are named when they are refused.
pub const UNREAD_EXTENSIONS: [&str; 9] = ["fbx", "blend", "dae", "3ds", "usd", "usdz", "usdc", "3mf", "step"];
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
    pub fn open(path: &Path, up: Option<Axis>, max_texture_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let (bytes, extension) = (files::read(path, MAX_MODEL_BYTES)?, files::extension(path));
        let parse = || match extension.as_str() {
            "gltf" | "glb" => gltf::parse(&bytes, path, max_texture_side, warnings),
            "stl" => stl::parse(bytes, path),
            "ply" => ply::parse(&bytes, path),
            unread if UNREAD_EXTENSIONS.contains(&unread) => Err(Error::file(
                path,
                format!("{} models are not read; export it as glTF, as Blender can", unread.to_uppercase()),
            )),
            _ => obj::parse(&bytes, None, path, max_texture_side, warnings),
        };
        // The readers of binary formats trust some of a file's numbers.
        let parsed = stack::deep(parse, |cause| Error::file(path, format!("it is damaged: {cause}")))?;
        parsed.check(path)?;
        let up = up.unwrap_or(if extension == "stl" { Axis::Z } else { Axis::Y });
        let fit = Fit::of(&parsed.pieces, up).ok_or_else(|| Error::file(path, "all its vertices lie at one point"))?;
        Ok(Self::assemble(parsed, &fit, false))
    }

    pub fn built_in(obj: &[u8], mtl: &[u8], path: &Path) -> Result<Self> {
        Ok(Self::assemble(obj::parse(obj, Some(mtl), path, u32::MAX, &mut Vec::new())?, &Fit::NONE, true))
    }

    fn assemble(Parsed { pieces, objects, files }: Parsed, fit: &Fit, shows_only_fronts: bool) -> Self {
        let parts = pieces.into_iter().map(|piece| Part { shows_only_fronts, ..geometry::part(piece, fit) });
        Self { texture_files: files, ..Self::new(parts.collect(), objects) }
    }

    /// The factor, up to `usual`, at which it stays within `radius` however it turns.
    pub fn scale_within(&self, radius: f32, usual: f32) -> f32 {
        usual.min(radius / self.radius)
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.indices.len() / 3).sum()
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        let corners = self.parts.iter().flat_map(|part| part.bounds);
        geometry::bounds(corners)
    }
}
