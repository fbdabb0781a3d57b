//! Pictures and models, the user's and the embedded ones. No GPU.

pub mod cubemap;
pub mod embedded;
pub mod model;
pub mod picture;
mod stand_in;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub use model::Model;
pub use picture::{Encoding, Picture};
pub use stand_in::StandIn;

use crate::error::Result;
use crate::math::axis::Axis;
use crate::system::files;

/// The files loaded for a scene's inputs, by input name.
pub type Assets = BTreeMap<String, Asset>;

#[derive(Clone, Debug)]
pub enum Asset {
    Picture(Arc<Picture>),
    Model(Arc<Model>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssetKind {
    Picture(Encoding),
    Cubemap,
    Volume,
    Model,
}

impl AssetKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Picture(_) => "picture",
            Self::Cubemap => "cubemap",
            Self::Volume => "volume",
            Self::Model => "model",
        }
    }

    /// Whether a file given without an input's name is of this kind.
    pub fn suits(self, path: &Path) -> bool {
        (self == Self::Model) == is_model(path)
    }

    /// Loads a file for a GPU whose textures have at most `max_side` texels a side.
    pub fn load(self, path: &Path, up: Option<Axis>, max_side: u32, warnings: &mut Vec<String>) -> Result<Asset> {
        Ok(match self {
            Self::Picture(encoding) => Asset::Picture(Arc::new(Picture::open(path, encoding, max_side, warnings)?)),
            Self::Cubemap => Asset::Picture(Arc::new(cubemap::open_cube(path)?)),
            Self::Volume => Asset::Picture(Arc::new(cubemap::open_volume(path)?)),
            Self::Model => Asset::Model(Arc::new(Model::open(path, up, max_side, warnings)?)),
        })
    }
}

/// Whether its name alone says that a file is a picture or a model.
pub fn has_known_extension(path: &Path) -> bool {
    is_model(path) || picture::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_model(path: &Path) -> bool {
    let extension = files::extension(path);
    model::EXTENSIONS.iter().chain(&model::UNREAD_EXTENSIONS).any(|known| *known == extension)
}
