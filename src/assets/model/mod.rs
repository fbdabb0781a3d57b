//! Models. Each format's reader gives meshes; they are fitted, and what they lack is generated.

mod geometry;
mod gltf;
mod materials;
mod mesh;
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

use std::path::Path;

use self::geometry::Fit;
pub use self::mesh::{Model, Part, Vertex};
use self::parsed::{MAX_MODEL_BYTES, Parsed};
pub use self::shapes::{SHAPES, scattered, shape, unit_square};
pub use surface::Tiling;

use crate::error::{Error, Result};
use crate::math::axis::Axis;
use crate::system::files;
use crate::system::panics;

pub const EXTENSIONS: [&str; 5] = ["obj", "gltf", "glb", "stl", "ply"];
/// Formats that are named when they are refused.
pub const UNREAD_EXTENSIONS: [&str; 9] = ["fbx", "blend", "dae", "3ds", "usd", "usdz", "usdc", "3mf", "step"];

impl Model {
    /// Loads a user's file, centred, with the longest side of its box from -1 to 1.
    pub fn open(path: &Path, up: Option<Axis>, max_texture_side: u32, warnings: &mut Vec<String>) -> Result<Self> {
        let bytes = files::read(path, MAX_MODEL_BYTES)?;
        let extension = files::extension(path);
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
        let parsed = panics::on_large_stack(parse, |cause| Error::file(path, format!("it is damaged: {cause}")))?;
        parsed.check(path)?;

        let up = up.unwrap_or(if extension == "stl" { Axis::Z } else { Axis::Y });
        let fit = Fit::of(&parsed.pieces, up).ok_or_else(|| Error::file(path, "all its vertices lie at one point"))?;
        Ok(Self::assemble(parsed, &fit, false))
    }

    pub fn built_in(obj: &[u8], mtl: &[u8], path: &Path) -> Result<Self> {
        let parsed = obj::parse(obj, Some(mtl), path, u32::MAX, &mut Vec::new())?;
        Ok(Self::assemble(parsed, &Fit::NONE, true))
    }

    fn assemble(Parsed { pieces, objects, files }: Parsed, fit: &Fit, shows_only_fronts: bool) -> Self {
        let parts = pieces.into_iter().map(|piece| Part { shows_only_fronts, ..geometry::part(piece, fit) });
        Self { texture_files: files, ..Self::new(parts.collect(), objects) }
    }
}
