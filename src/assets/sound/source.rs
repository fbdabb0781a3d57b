//! A sound, wherever it comes from.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::analyser::{Analyser, Band, Ear};
use super::decode::{self, Decoding};
use super::frame::{Frame, RATE, frame_at};
use super::recording::Recording;
use super::textures::{self, SoundTexture};
use super::{beat, microphone};
use crate::assets::live::LiveTexture;
use crate::assets::opened::Opened;
use crate::error::{Error, Result};

pub const EXTENSIONS: [&str; 8] = ["wav", "mp3", "flac", "ogg", "oga", "opus", "aac", "m4a"];

pub struct Sound {
    source: Source,
    is_mono: bool,
    analyser: Analyser,
}

enum Source {
    Silence,
    Beat,
    Microphone,
    File(PathBuf, Mutex<Recording>),
}

impl Sound {
    pub fn silence() -> &'static Arc<Self> {
        static SILENCE: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::made(Source::Silence));
        &SILENCE
    }

    pub fn beat() -> &'static Arc<Self> {
        static BEAT: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::made(Source::Beat));
        &BEAT
    }

    pub fn microphone() -> &'static Arc<Self> {
        static MICROPHONE: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::made(Source::Microphone));
        &MICROPHONE
    }

    fn made(source: Source) -> Arc<Self> {
        Arc::new(Self { source, is_mono: true, analyser: Analyser::default() })
    }

    pub fn open(path: &Path) -> Result<Arc<Self>> {
        static OPENED: Opened<(), Sound> = Opened::new();
        OPENED.get(path, (), || Self::recorded(path, decode::file(path)?))
    }

    /// The sound of a video that is `seconds` long. It is silence if none can be decoded.
    pub fn of_video(path: &Path, seconds: f64) -> Result<Arc<Self>> {
        match decode::of_video(path, seconds)? {
            Some(decoding) => Self::recorded(path, decoding).map(Arc::new),
            None => Ok(Self::silence().clone()),
        }
    }

    fn recorded(path: &Path, Decoding { pieces, is_mono }: Decoding) -> Result<Self> {
        let recording = Recording::new(pieces).map_err(|cause| not_kept(path, &cause))?;
        Ok(Self {
            source: Source::File(path.to_owned(), Mutex::new(recording)),
            is_mono,
            analyser: Analyser::default(),
        })
    }

    pub fn path(&self) -> Option<&Path> {
        if let Source::File(path, _) = &self.source { Some(path) } else { None }
    }

    pub fn is_silence(&self) -> bool {
        matches!(self.source, Source::Silence)
    }

    /// A file's length. Finding it takes decoding the whole file.
    pub fn seconds(&self) -> Result<Option<f64>> {
        let Source::File(path, recording) = &self.source else { return Ok(None) };
        let length = recording.lock().unwrap_or_else(PoisonError::into_inner).length();
        Ok(Some(length.map_err(|cause| not_kept(path, &cause))? as f64 / f64::from(RATE)))
    }

    /// The `count` frames from `start` on. A file is silent before frame 0, and loops.
    pub fn frames(&self, start: i64, count: usize) -> Result<Vec<Frame>> {
        let mut frames = vec![[0.0; 2]; count];
        match &self.source {
            Source::Silence => {}
            Source::Beat => beat::read(start, &mut frames),
            Source::Microphone => microphone::read(start, &mut frames),
            Source::File(..) if start + count as i64 <= 0 => {}
            Source::File(path, recording) => {
                let audible = &mut frames[(-start).max(0) as usize..];
                let mut recording = recording.lock().unwrap_or_else(PoisonError::into_inner);
                recording.read(start.max(0) as u64, audible).map_err(|cause| not_kept(path, &cause))?;
            }
        }
        Ok(frames)
    }

    pub fn texture(&self, kind: SoundTexture, time: f64) -> Result<LiveTexture> {
        self.listen(time, |ear| textures::make(kind, ear, self.is_mono))
    }

    /// From 0 in silence to 1 for a sine at full scale.
    pub fn loudness(&self, band: Band, time: f64) -> Result<f32> {
        self.listen(time, |ear| ear.loudness(band))
    }

    /// The loudness as twigl works it out.
    pub fn weighted_level(&self, time: f64) -> Result<f32> {
        self.listen(time, textures::weighted_level)
    }

    fn listen<T>(&self, time: f64, ask: impl FnOnce(&Ear<'_>) -> Result<T>) -> Result<T> {
        // The microphone knows only the present.
        let end = if matches!(self.source, Source::Microphone) { microphone::count() } else { frame_at(time) };
        ask(&self.analyser.ear(&|start, count| self.frames(start, count), end))
    }
}

impl std::fmt::Debug for Sound {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Sound").field(&self.path()).finish()
    }
}

fn not_kept(path: &Path, cause: &std::io::Error) -> Error {
    Error::file(path, format!("its samples cannot be kept in a temporary file: {cause}"))
}
