//! Loads images, video, sound and models, both the user's and the embedded ones. Nothing here uses the GPU.
//!
//! Start with [`AssetKind::load`], which chooses the loader. Each kind of asset has a folder.

pub mod cubemap;
pub mod embedded;
pub mod images;
pub mod live;
pub mod live_texture;
pub mod model;
mod open_cache;
mod placeholder;
mod signature;
pub mod sound;
pub mod video;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;
pub use images::{Encoding, Image};
pub use model::Model;
pub use placeholder::Placeholder;
pub use sound::Sound;
pub use video::Video;

use self::signature::Content;
use crate::base::error::Result;
use crate::base::math::axis::Axis;
use crate::base::system::files;

#[derive(Clone, Debug)]
pub enum Asset {
    Image(Arc<Image>),
    /// An animated image also has a `still` version.
    Video {
        video: Arc<Video>,
        still: Option<Arc<Image>>,
    },
    Sound(Arc<Sound>),
    Model(Arc<Model>),
}

/// Assets compare by pointer, so two loads of one file are different.
impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Image(own), Self::Image(other)) => Arc::ptr_eq(own, other),
            (Self::Video { video: own, .. }, Self::Video { video: other, .. }) => Arc::ptr_eq(own, other),
            (Self::Sound(own), Self::Sound(other)) => Arc::ptr_eq(own, other),
            (Self::Model(own), Self::Model(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Asset {
    /// The size of an image or a video.
    pub fn size(&self) -> Option<UVec2> {
        match self {
            Self::Image(image) => Some(image.size),
            Self::Video { video, .. } => Some(video.size),
            Self::Sound(_) | Self::Model(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssetKind {
    /// An image or a video.
    Image(Encoding),
    /// With `Encoding::Data`, a floating-point file stays in floats. Any other cubemap becomes display-encoded bytes.
    Cubemap(Encoding),
    Volume,
    Sound,
    Model,
}

impl AssetKind {
    /// The name that `list --json` prints.
    pub fn name(self) -> &'static str {
        match self {
            Self::Image(_) => "picture",
            Self::Cubemap(_) => "cubemap",
            Self::Volume => "volume",
            Self::Sound => "sound",
            Self::Model => "model",
        }
    }

    /// The kind as a noun phrase, for messages.
    pub fn with_article(self) -> String {
        if matches!(self, Self::Image(_)) { "an image".into() } else { format!("a {}", self.name()) }
    }

    /// Whether `path` looks like a file of this kind. This matches files to inputs when the user names no input.
    pub fn accepts(self, path: &Path) -> bool {
        (self == Self::Model) == is_model(path)
    }

    /// The files that loading `path` reads. A cubemap may consist of six.
    pub fn files_of(self, path: &Path) -> Vec<PathBuf> {
        let faces = if matches!(self, Self::Cubemap(_)) { cubemap::face_files(path) } else { None };
        faces.unwrap_or_else(|| vec![path.to_owned()])
    }

    /// Loads a file for a GPU whose textures have at most `max_side` texels a side.
    pub fn load(self, path: &Path, up: Option<Axis>, max_side: u32, warnings: &mut Vec<String>) -> Result<Asset> {
        Ok(match self {
            Self::Image(encoding) => load_flat(path, encoding, max_side, warnings)?,
            Self::Sound => Asset::Sound(Sound::open(path)?),
            Self::Cubemap(encoding) => Asset::Image(Arc::new(cubemap::open_cube(path, encoding)?)),
            Self::Volume => Asset::Image(Arc::new(cubemap::open_volume(path)?)),
            Self::Model => Asset::Model(Arc::new(Model::open(path, up, max_side, warnings)?)),
        })
    }
}

fn load_flat(path: &Path, encoding: Encoding, max_side: u32, warnings: &mut Vec<String>) -> Result<Asset> {
    let video = Video::open(path, encoding, max_side, warnings)?;
    let mut image = || Image::open(path, encoding, max_side, warnings).map(Arc::new);
    Ok(match video {
        Some(video) => Asset::Video { still: video.is_animated_image().then(image).transpose()?, video },
        None => Asset::Image(image()?),
    })
}

/// Whether its name alone says that a file is an image, a video, a sound or a model.
pub fn has_known_extension(path: &Path) -> bool {
    is_model(path) || is_sound(path) || is_video(path) || images::EXTENSIONS.contains(&files::extension(path).as_str())
}

/// Whether a file holds sound and no video. Its extension counts only if its contents are not recognised.
pub fn holds_only_sound(path: &Path) -> bool {
    match signature::content_of(path) {
        Content::Unknown => is_sound(path),
        content => content == Content::Sound,
    }
}

/// Whether a file's name says that it is a sound. A shader may name a file that does not exist.
pub fn is_sound(path: &Path) -> bool {
    sound::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_video(path: &Path) -> bool {
    video::EXTENSIONS.contains(&files::extension(path).as_str())
}

pub fn is_model(path: &Path) -> bool {
    let extension = files::extension(path);
    model::EXTENSIONS.iter().chain(&model::UNSUPPORTED_EXTENSIONS).any(|known| *known == extension)
}
