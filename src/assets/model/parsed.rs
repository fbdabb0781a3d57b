//! What the reader of every format hands on, and the limits that they share.

use std::path::{Path, PathBuf};

use super::geometry::Piece;
use crate::error::{Error, Result};
use crate::params::MAX_OBJECTS;

pub const MAX_MODEL_BYTES: u64 = 2048 * crate::system::files::MIB;
pub const MAX_TRIANGLES: usize = 20_000_000;

#[derive(Default)]
pub struct Parsed {
    pub pieces: Vec<Piece>,
    pub objects: Vec<String>,
    /// The other files that it reads.
    pub files: Vec<PathBuf>,
}

impl Parsed {
    /// For a format that has neither objects nor materials.
    pub fn of_mesh(mesh: tobj::Mesh) -> Self {
        let piece = Piece { mesh, material: Default::default(), object: 0, smoothing: Default::default() };
        Self { pieces: vec![piece], objects: vec!["model".into()], files: Vec::new() }
    }

    pub fn check(&self, path: &Path) -> Result<()> {
        for tobj::Mesh { positions, indices, .. } in self.pieces.iter().map(|piece| &piece.mesh) {
            let count = positions.len() / 3;
            if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
                return Err(Error::file(path, format!("vertex index {index} is out of range: there are {count}")));
            }
            if let Some(at) = positions.iter().position(|coordinate| !coordinate.is_finite()) {
                return Err(Error::file(path, format!("a coordinate of vertex {} is not finite", at / 3)));
            }
        }
        if self.pieces.iter().all(|piece| piece.mesh.indices.is_empty()) {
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
