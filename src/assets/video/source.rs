//! A video from any source. It holds the frame timestamps, but no frames.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use glam::UVec2;
use image::ImageFormat;

use super::clip::SeekMode;
use super::frames::{FrameTimes, Frames, VideoMetadata};
use super::probe::{self, ClipIndex};
use super::{animation, clip, placeholder};
use crate::assets::open_cache::OpenCache;
use crate::assets::signature::{self, Content};
use crate::assets::{Encoding, Image, Placeholder, Sound};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::files;
use crate::base::system::spawned::ChildGuard;

pub const EXTENSIONS: [&str; 18] = [
    "mp4", "m4v", "mov", "mkv", "webm", "avi", "ogv", "mpg", "mpeg", "mts", "m2ts", "ts", "mxf", "3gp", "vob", "y4m",
    "wmv", "flv",
];

pub struct Video {
    pub size: UVec2,
    pub encoding: Encoding,
    pub timing: FrameTimes,
    source: VideoSource,
}

enum VideoSource {
    Clip(PathBuf, ClipIndex),
    Animation(PathBuf, ImageFormat),
    Placeholder(Arc<Image>),
}

/// A decoder that has not started yet. Some decoders must be created on the thread that uses them.
pub(super) struct PendingDecoder {
    pub process: Option<ChildGuard>,
    pub frames: Box<dyn FnOnce() -> Result<Frames> + Send>,
}

impl Video {
    /// Returns `None` if the file is a still image. The contents take priority over the extension.
    pub fn open(
        path: &Path,
        encoding: Encoding,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Arc<Self>>> {
        static OPENED: OpenCache<(Encoding, u32), Video> = OpenCache::new();
        let mut head = Vec::new();
        files::open(path, u64::MAX)?.take(32).read_to_end(&mut head).in_file(path)?;
        if let Ok(format) = image::guess_format(&head) {
            let open = || {
                let metadata = animation::probe(path, format).ok_or_else(|| Error::file(path, "it does not move"))?;
                Ok(Self::new(metadata, VideoSource::Animation(path.into(), format), encoding, max_side))
            };
            return Ok(OPENED.get(path, (encoding, max_side), open).ok());
        }
        let is_video = match signature::content_of(path) {
            Content::Video | Content::Sound => true,
            Content::Image => false,
            Content::Unknown => EXTENSIONS.contains(&files::extension(path).as_str()),
        };
        if !is_video {
            return Ok(None);
        }
        let video = OPENED.get(path, (encoding, max_side), || {
            let (index, timing) = probe::probe(path)?;
            let metadata = VideoMetadata { size: index.stream.size, timing };
            Ok(Self::new(metadata, VideoSource::Clip(path.into(), index), encoding, max_side))
        })?;
        if let VideoSource::Clip(_, index) = &video.source {
            warnings.extend(index.stream.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        }
        Ok(Some(video))
    }

    pub fn placeholder() -> Result<Arc<Self>> {
        static PLACEHOLDER: LazyLock<Result<Arc<Video>>> = LazyLock::new(|| {
            let image = Placeholder::Sample.image()?;
            let metadata = placeholder::probe(&image);
            Ok(Arc::new(Video::new(metadata, VideoSource::Placeholder(image), Encoding::Data, u32::MAX)))
        });
        PLACEHOLDER.clone()
    }

    fn new(metadata: VideoMetadata, source: VideoSource, encoding: Encoding, max_side: u32) -> Self {
        let shrinking = metadata.size.max_element().div_ceil(max_side);
        let size = metadata.size.map(|side| side.div_ceil(shrinking));
        Self { size, encoding, timing: metadata.timing, source }
    }

    /// The file, if it has sound too.
    pub fn file_with_sound(&self) -> Option<&Path> {
        self.path().filter(|_| matches!(&self.source, VideoSource::Clip(_, index) if index.stream.has_sound))
    }

    /// The sound track, which starts with the first frame and ends with the last.
    pub fn sound(&self) -> Result<Arc<Sound>> {
        match &self.source {
            VideoSource::Clip(path, index) if index.stream.has_sound => {
                Sound::of_video(path, index.first_packet..index.first_packet + self.timing.seconds)
            }
            _ => Ok(Sound::silence().clone()),
        }
    }

    fn path(&self) -> Option<&Path> {
        match &self.source {
            VideoSource::Clip(path, _) | VideoSource::Animation(path, _) => Some(path),
            VideoSource::Placeholder(_) => None,
        }
    }

    /// An error that names the video's file, if it has one.
    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        match self.path() {
            Some(path) => Error::file(path, cause),
            None => Error::Failed(format!("the placeholder video: {cause}")),
        }
    }

    pub fn is_placeholder(&self) -> bool {
        matches!(self.source, VideoSource::Placeholder(_))
    }

    /// Whether the file can be read as a still image too.
    pub fn is_animated_image(&self) -> bool {
        matches!(self.source, VideoSource::Animation(..))
    }

    /// Whether decoding can start at any frame, and not only at the first.
    pub fn can_seek(&self) -> bool {
        !self.is_animated_image()
    }

    /// Starts decoding at the frame `first`, or before it.
    pub(super) fn decode(&self, first: usize, mode: SeekMode) -> Result<PendingDecoder> {
        Ok(match &self.source {
            VideoSource::Clip(path, index) => {
                let (process, frames) = clip::start(path, index, self.size, self.timing.starts[first], mode)?;
                PendingDecoder { process: Some(process), frames: Box::new(|| Ok(Box::new(frames))) }
            }
            VideoSource::Animation(path, format) => {
                let (path, format) = (path.clone(), *format);
                PendingDecoder { process: None, frames: Box::new(move || animation::frames(&path, format)) }
            }
            VideoSource::Placeholder(image) => {
                let image = image.clone();
                PendingDecoder { process: None, frames: Box::new(move || Ok(placeholder::frames(image, first))) }
            }
        })
    }
}

impl std::fmt::Debug for Video {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Video").field(&self.path()).finish()
    }
}
