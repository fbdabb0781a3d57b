//! OBJ: the text is normalised, and tobj parses it.

use std::io::Read;
use std::path::Path;

use super::geometry::Submesh;
use super::materials::MtlLibrary;
use super::normalize::{Normalized, normalize};
use super::parsed::ParsedModel;
use crate::base::error::{InFile, Result};

/// If `library` is given, it is the text of the only material library, whatever the file names.
pub fn parse(
    bytes: &[u8],
    library: Option<&[u8]>,
    path: &Path,
    max_side: u32,
    warnings: &mut Vec<String>,
) -> Result<ParsedModel> {
    let Normalized { vertices, faces, groups, objects, libraries } = normalize(bytes, path)?;
    let mut materials = MtlLibrary::default();
    match library {
        Some(library) => materials.add_library(library, path, warnings),
        None => materials.load_libraries(&libraries, path, warnings),
    }
    let used = materials.for_groups(&groups, path, max_side, warnings);

    // tobj is not asked to triangulate, because it would fan concave polygons.
    let options = tobj::LoadOptions { single_index: true, ..Default::default() };
    let mut reader = vertices.as_slice().chain(faces.as_slice());
    let (meshes, _) = tobj::load_obj_buf(&mut reader, &options, |_| Ok(Default::default())).in_file(path)?;

    let mut submeshes = Vec::new();
    for ((parsed, group), material) in meshes.into_iter().zip(groups).zip(used) {
        submeshes.push(Submesh { mesh: parsed.mesh, material, object: group.object, smoothing: group.smoothing });
    }
    Ok(ParsedModel { submeshes, objects, files: materials.texture_files() })
}
