//! A video, wherever its frames come from. It holds their times, and no frame.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use glam::UVec2;
use image::ImageFormat;

use super::frames::{Frames, Survey, Timing};
use super::probe::{self, Facts};
use super::{animation, clip, drift};
use crate::assets::opened::Opened;
use crate::assets::{Encoding, Picture, StandIn};
use crate::error::{Error, InFile, Result};
use crate::system::files;
use crate::system::spawned::Spawned;

pub const EXTENSIONS: [&str; 12] =
    ["mp4", "m4v", "mov", "mkv", "webm", "avi", "ogv", "mpg", "mpeg", "mts", "wmv", "flv"];
/// How the usual containers start: where the mark is, and the mark.
const MARKS: [(usize, &[u8]); 6] =
    [(4, b"ftypiso"), (4, b"ftypmp4"), (4, b"ftypqt"), (4, b"ftypM4V"), (0, b"\x1a\x45\xdf\xa3"), (8, b"AVI ")];

pub struct Video {
    pub size: UVec2,
    pub encoding: Encoding,
    pub timing: Timing,
    pub(super) path: PathBuf,
    source: Source,
}

enum Source {
    Clip(Facts),
    Animation(ImageFormat),
    Drift(Arc<Picture>),
}

/// Frames that are about to be decoded. Some decoders must be made on the thread that uses them.
pub(super) struct Decoding {
    pub process: Option<Spawned>,
    pub frames: Box<dyn FnOnce() -> Result<Frames> + Send>,
}

impl Video {
    /// Returns `None` if the file is to be read as a still picture. Its contents count for more than its name.
    pub fn open(
        path: &Path,
        encoding: Encoding,
        max_side: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Arc<Self>>> {
        static OPENED: Opened<(Encoding, u32), Video> = Opened::new();
        let mut head = Vec::new();
        files::open(path, u64::MAX)?.take(32).read_to_end(&mut head).in_file(path)?;
        if let Ok(format) = image::guess_format(&head) {
            let open = || {
                let survey = animation::survey(path, format).ok_or_else(|| Error::file(path, "it does not move"))?;
                Ok(Self::new(path, survey, Source::Animation(format), encoding, max_side))
            };
            return Ok(OPENED.get(path, (encoding, max_side), open).ok());
        }
        let has_mark = MARKS.iter().any(|(at, mark)| head.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
        if !has_mark && !EXTENSIONS.contains(&files::extension(path).as_str()) {
            return Ok(None);
        }

        let video = OPENED.get(path, (encoding, max_side), || {
            let (facts, timing) = probe::facts_and_timing(path)?;
            let survey = Survey { size: facts.size, timing };
            Ok(Self::new(path, survey, Source::Clip(facts), encoding, max_side))
        })?;
        if matches!(&video.source, Source::Clip(facts) if facts.is_high_dynamic_range) {
            warnings.push(format!("{}: HDR video is not tone mapped, so it looks pale", path.display()));
        }
        Ok(Some(video))
    }

    pub fn stand_in() -> Result<Arc<Self>> {
        static STAND_IN: LazyLock<Result<Arc<Video>>> = LazyLock::new(|| {
            let picture = StandIn::Sample.picture()?;
            let survey = drift::survey(&picture);
            Ok(Arc::new(Video::new(
                Path::new("the stand-in"),
                survey,
                Source::Drift(picture),
                Encoding::Data,
                u32::MAX,
            )))
        });
        STAND_IN.clone()
    }

    fn new(path: &Path, survey: Survey, source: Source, encoding: Encoding, max_side: u32) -> Self {
        let shrinking = survey.size.max_element().div_ceil(max_side);
        let size = survey.size.map(|side| side.div_ceil(shrinking));
        Self { size, encoding, timing: survey.timing, path: path.to_owned(), source }
    }

    /// The file, if it has sound too.
    pub fn file_with_sound(&self) -> Option<&Path> {
        matches!(&self.source, Source::Clip(facts) if facts.has_sound).then_some(&self.path)
    }

    pub fn is_stand_in(&self) -> bool {
        matches!(self.source, Source::Drift(_))
    }

    /// Whether the file can be read as a still picture too.
    pub fn is_animated_picture(&self) -> bool {
        matches!(self.source, Source::Animation(_))
    }

    /// Whether decoding can start at any frame, and not only at the first.
    pub fn can_seek(&self) -> bool {
        !self.is_animated_picture()
    }

    /// Starts decoding at the frame `first`, or before it.
    pub(super) fn decode(&self, first: usize) -> Result<Decoding> {
        Ok(match &self.source {
            Source::Clip(facts) => {
                let from = if first == 0 { 0.0 } else { self.timing.starts[first] };
                let (process, frames) = clip::start(&self.path, facts, self.size, from)?;
                Decoding { process: Some(process), frames: Box::new(|| Ok(Box::new(frames))) }
            }
            &Source::Animation(format) => {
                let path = self.path.clone();
                Decoding { process: None, frames: Box::new(move || animation::frames(&path, format)) }
            }
            Source::Drift(picture) => {
                let picture = picture.clone();
                Decoding { process: None, frames: Box::new(move || Ok(drift::frames(picture, first))) }
            }
        })
    }
}

impl std::fmt::Debug for Video {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Video").field(&self.path).finish()
    }
}
