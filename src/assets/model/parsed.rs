//! The common output of all model readers, and their shared limits.

use std::path::{Path, PathBuf};

use super::geometry::Submesh;
use crate::base::error::{Error, Result};
use crate::base::params::MAX_OBJECTS;

pub const MAX_MODEL_BYTES: u64 = 2048 * crate::base::system::files::MIB;
pub const MAX_TRIANGLES: usize = 20_000_000;

#[derive(Default)]
pub struct ParsedModel {
    pub submeshes: Vec<Submesh>,
    pub objects: Vec<String>,
    /// The other files that it reads.
    pub files: Vec<PathBuf>,
}

impl ParsedModel {
    /// For a format that has neither objects nor materials.
    pub fn of_mesh(mesh: tobj::Mesh) -> Self {
        let submesh = Submesh { mesh, material: Default::default(), object: 0, smoothing: Default::default() };
        Self { submeshes: vec![submesh], objects: vec!["model".into()], files: Vec::new() }
    }

    pub fn check(&self, path: &Path) -> Result<()> {
        for tobj::Mesh { positions, indices, .. } in self.submeshes.iter().map(|submesh| &submesh.mesh) {
            let count = positions.len() / 3;
            if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
                return Err(Error::file(path, format!("vertex index {index} is out of range: there are {count}")));
            }
            if let Some(at) = positions.iter().position(|coordinate| !coordinate.is_finite()) {
                return Err(Error::file(path, format!("a coordinate of vertex {} is not finite", at / 3)));
            }
        }
        if self.submeshes.iter().all(|submesh| submesh.mesh.indices.is_empty()) {
            return Err(Error::file(path, "the file has no faces; points and lines are not drawn"));
        }
        Ok(())
    }
}

pub fn check_triangles(count: usize) -> Result<(), String> {
    if count > MAX_TRIANGLES {
        return Err(format!("the model is over the limit of {} million triangles", MAX_TRIANGLES / 1_000_000));
    }
    Ok(())
}

/// The number of the object `name`, which is added to `objects` if it is new. Objects past the limit share the last number.
pub fn object_index(objects: &mut Vec<String>, name: &str) -> usize {
    if let Some(known) = objects.iter().position(|known| known == name) {
        return known;
    }
    if objects.len() < MAX_OBJECTS {
        objects.push(name.into());
    }
    objects.len() - 1
}
