//! Loads models. Start with [`Model::open`].
//!
//! Each format's reader returns a `parsed` model. `geometry` then centres it, scales it and generates any missing
//! attributes, which gives the `mesh` that is uploaded.

mod fast_path;
mod geometry;
mod gltf;
mod material;
mod materials;
mod mesh;
mod names;
mod normalize;
mod normals;
mod obj;
mod parsed;
mod ply;
mod shapes;
mod statements;
mod stl;

use std::path::Path;

use self::geometry::FitTransform;
pub use self::mesh::{Model, Part, Vertex};
use self::parsed::{MAX_MODEL_BYTES, ParsedModel};
pub use self::shapes::{SHAPES, point_cloud, shape, unit_square};
pub use material::WrapMode;

use crate::base::error::{Error, Result};
use crate::base::math::axis::Axis;
use crate::base::system::files;
use crate::base::system::panics;

pub const EXTENSIONS: [&str; 5] = ["obj", "gltf", "glb", "stl", "ply"];
/// Unsupported formats, which the error message names.
pub const UNSUPPORTED_EXTENSIONS: [&str; 9] = ["fbx", "blend", "dae", "3ds", "usd", "usdz", "usdc", "3mf", "step"];

impl Model {
    /// Loads a user's file, centred, with the longest side of its box from -1 to 1.
    pub fn open(path: &Path, up: Option<Axis>, max_texture_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let bytes = files::read(path, MAX_MODEL_BYTES)?;
        let extension = files::extension(path);
        let parse = || match extension.as_str() {
            "gltf" | "glb" => gltf::parse(&bytes, path, max_texture_side, warnings),
            "stl" => stl::parse(bytes, path),
            "ply" => ply::parse(&bytes, path),
            unread if UNSUPPORTED_EXTENSIONS.contains(&unread) => Err(Error::file(
                path,
                format!("{} models are not read; export it as glTF, as Blender can", unread.to_uppercase()),
            )),
            _ => obj::parse(&bytes, None, path, max_texture_side, warnings),
        };
        // The readers of binary formats trust some of a file's numbers.
        let parsed = panics::on_large_stack(parse, |cause| Error::file(path, format!("it is damaged: {cause}")))?;
        parsed.check(path)?;

        let up = up.unwrap_or(if extension == "stl" { Axis::Z } else { Axis::Y });
        let fit = FitTransform::of(&parsed.submeshes, up)
            .ok_or_else(|| Error::file(path, "all its vertices lie at one point"))?;
        Ok(Self::assemble(parsed, &fit, false))
    }

    pub fn built_in(obj: &[u8], mtl: &[u8], path: &Path) -> Result<Self> {
        let parsed = obj::parse(obj, Some(mtl), path, u32::MAX, &mut Vec::new())?;
        Ok(Self::assemble(parsed, &FitTransform::NONE, true))
    }

    fn assemble(
        ParsedModel { submeshes, objects, files }: ParsedModel,
        fit: &FitTransform,
        cull_back_faces: bool,
    ) -> Self {
        let parts = submeshes.into_iter().map(|submesh| Part { cull_back_faces, ..geometry::part(submesh, fit) });
        Self { texture_files: files, ..Self::new(parts.collect(), objects) }
    }
}
