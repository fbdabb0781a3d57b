//! Pictures, video, sound and models, the user's and the embedded ones. No GPU.

pub mod cubemap;
pub mod embedded;
pub mod live;
pub mod model;
mod opened;
pub mod picture;
pub mod sound;
mod stand_in;
pub mod video;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;
pub use model::Model;
pub use picture::{Encoding, Picture};
pub use sound::Sound;
pub use stand_in::StandIn;
pub use video::Video;

use crate::error::Result;
use crate::math::axis::Axis;
use crate::system::files;

#[derive(Clone, Debug)]
pub enum Asset {
    Picture(Arc<Picture>),
    /// An animated picture can be read as a `still` one too.
    Video {
        video: Arc<Video>,
        still: Option<Arc<Picture>>,
    },
    Sound(Arc<Sound>),
    Model(Arc<Model>),
}

/// Two assets are equal if they are the very same loading of a file.
impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Picture(own), Self::Picture(other)) => Arc::ptr_eq(own, other),
            (Self::Video { video: own, .. }, Self::Video { video: other, .. }) => Arc::ptr_eq(own, other),
            (Self::Sound(own), Self::Sound(other)) => Arc::ptr_eq(own, other),
            (Self::Model(own), Self::Model(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Asset {
    /// The size of a picture or a video.
    pub fn size(&self) -> Option<UVec2> {
        match self {
            Self::Picture(picture) => Some(picture.size),
            Self::Video { video, .. } => Some(video.size),
            Self::Sound(_) | Self::Model(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssetKind {
    /// A video will do too.
    Picture(Encoding),
    /// With `Encoding::Data`, a file of floats keeps them. Any other cubemap becomes display-encoded bytes.
    Cubemap(Encoding),
    Volume,
    Sound,
    Model,
}

impl AssetKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Picture(_) => "picture",
            Self::Cubemap(_) => "cubemap",
            Self::Volume => "volume",
            Self::Sound => "sound",
            Self::Model => "model",
        }
    }

    /// Whether a file given without an input's name is of this kind.
    pub fn suits(self, path: &Path) -> bool {
        (self == Self::Model) == is_model(path)
    }

    /// The files that loading `path` reads. A cubemap may lie in six.
    pub fn files_of(self, path: &Path) -> Vec<PathBuf> {
        let faces = if matches!(self, Self::Cubemap(_)) { cubemap::face_files(path) } else { None };
        faces.unwrap_or_else(|| vec![path.to_owned()])
    }

    /// Loads a file for a GPU whose textures have at most `max_side` texels a side.
    pub fn load(self, path: &Path, up: Option<Axis>, max_side: u32, warnings: &mut Vec<String>) -> Result<Asset> {
        Ok(match self {
            Self::Picture(encoding) => load_flat(path, encoding, max_side, warnings)?,
            Self::Sound => Asset::Sound(Sound::open(path)?),
            Self::Cubemap(encoding) => Asset::Picture(Arc::new(cubemap::open_cube(path, encoding)?)),
            Self::Volume => Asset::Picture(Arc::new(cubemap::open_volume(path)?)),
            Self::Model => Asset::Model(Arc::new(Model::open(path, up, max_side, warnings)?)),
        })
    }
}

fn load_flat(path: &Path, encoding: Encoding, max_side: u32, warnings: &mut Vec<String>) -> Result<Asset> {
    let video = Video::open(path, encoding, max_side, warnings)?;
    let mut picture = || Picture::open(path, encoding, max_side, warnings).map(Arc::new);
    Ok(match video {
        Some(video) => Asset::Video { still: video.is_animated_picture().then(picture).transpose()?, video },
        None => Asset::Picture(picture()?),
    })
}

/// Whether its name alone says that a file is a picture, a video, a sound or a model.
pub fn has_known_extension(path: &Path) -> bool {
    is_model(path) || is_sound(path) || is_video(path) || picture::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_sound(path: &Path) -> bool {
    sound::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_video(path: &Path) -> bool {
    video::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_model(path: &Path) -> bool {
    let extension = files::extension(path);
    model::EXTENSIONS.iter().chain(&model::UNREAD_EXTENSIONS).any(|known| *known == extension)
}
