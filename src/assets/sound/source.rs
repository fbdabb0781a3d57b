//! A sound, wherever it comes from.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::analyser::{Analyser, AnalysisWindow, Band};
use super::decode::{self, DecodedStream};
use super::decoded_file::DecodedFile;
use super::frame::{AudioFrame, RATE, frame_at};
use super::textures::{self, SoundTexture};
use super::{beat, microphone};
use crate::assets::live_texture::LiveTexture;
use crate::assets::open_cache::OpenCache;
use crate::base::error::{InFile, Result};

pub const EXTENSIONS: [&str; 13] =
    ["wav", "mp3", "flac", "ogg", "oga", "opus", "aac", "m4a", "aiff", "aif", "caf", "mka", "wma"];

pub struct Sound {
    source: SoundSource,
    is_mono: bool,
    analyser: Analyser,
}

enum SoundSource {
    Silence,
    Beat,
    Microphone,
    File(PathBuf, Mutex<DecodedFile>),
}

impl Sound {
    pub fn silence() -> &'static Arc<Self> {
        static SILENCE: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::from_source(SoundSource::Silence));
        &SILENCE
    }

    pub fn beat() -> &'static Arc<Self> {
        static BEAT: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::from_source(SoundSource::Beat));
        &BEAT
    }

    pub fn microphone() -> &'static Arc<Self> {
        static MICROPHONE: LazyLock<Arc<Sound>> = LazyLock::new(|| Sound::from_source(SoundSource::Microphone));
        &MICROPHONE
    }

    fn from_source(source: SoundSource) -> Arc<Self> {
        Arc::new(Self { source, is_mono: true, analyser: Analyser::default() })
    }

    pub fn open(path: &Path) -> Result<Arc<Self>> {
        static OPENED: OpenCache<(), Sound> = OpenCache::new();
        OPENED.get(path, (), || Self::from_stream(path, decode::file(path)?))
    }

    /// The sound of a video whose frames span the timestamps `seconds`. It is silence if none can be decoded.
    pub fn of_video(path: &Path, seconds: Range<f64>) -> Result<Arc<Self>> {
        match decode::of_video(path, seconds)? {
            Some(stream) => Self::from_stream(path, stream).map(Arc::new),
            None => Ok(Self::silence().clone()),
        }
    }

    fn from_stream(path: &Path, DecodedStream { chunks, is_mono }: DecodedStream) -> Result<Self> {
        let recording = DecodedFile::new(chunks).in_file(path)?;
        Ok(Self {
            source: SoundSource::File(path.to_owned(), Mutex::new(recording)),
            is_mono,
            analyser: Analyser::default(),
        })
    }

    pub fn path(&self) -> Option<&Path> {
        if let SoundSource::File(path, _) = &self.source { Some(path) } else { None }
    }

    pub fn is_silence(&self) -> bool {
        matches!(self.source, SoundSource::Silence)
    }

    /// A file's length. Finding it takes decoding the whole file.
    pub fn seconds(&self) -> Result<Option<f64>> {
        let SoundSource::File(path, recording) = &self.source else { return Ok(None) };
        let length = recording.lock().unwrap_or_else(PoisonError::into_inner).length();
        Ok(Some(length.in_file(path)? as f64 / f64::from(RATE)))
    }

    /// The `count` frames from `start` on. A file is silent before frame 0, and loops.
    pub fn frames(&self, start: i64, count: usize) -> Result<Vec<AudioFrame>> {
        let mut frames = vec![[0.0; 2]; count];
        match &self.source {
            SoundSource::Silence => {}
            SoundSource::Beat => beat::read(start, &mut frames),
            SoundSource::Microphone => microphone::read(start, &mut frames),
            SoundSource::File(..) if start + count as i64 <= 0 => {}
            SoundSource::File(path, recording) => {
                let audible = &mut frames[(-start).max(0) as usize..];
                let mut recording = recording.lock().unwrap_or_else(PoisonError::into_inner);
                recording.read(start.max(0) as u64, audible).in_file(path)?;
            }
        }
        Ok(frames)
    }

    pub fn texture(&self, kind: SoundTexture, time: f64) -> Result<LiveTexture> {
        self.analyse(time, |window| textures::make(kind, window, self.is_mono))
    }

    /// From 0 in silence to 1 for a sine at full scale.
    pub fn loudness(&self, band: Band, time: f64) -> Result<f32> {
        self.analyse(time, |window| window.loudness(band))
    }

    /// The loudness as twigl computes it.
    pub fn weighted_level(&self, time: f64) -> Result<f32> {
        self.analyse(time, textures::weighted_level)
    }

    /// The loudness as VEDA computes it.
    pub fn mean_spectrum(&self, time: f64) -> Result<f32> {
        self.analyse(time, textures::mean_spectrum)
    }

    fn analyse<T>(&self, time: f64, query: impl FnOnce(&AnalysisWindow<'_>) -> Result<T>) -> Result<T> {
        // The microphone cannot be replayed, so it always gives its latest samples.
        let end = if matches!(self.source, SoundSource::Microphone) { microphone::count() } else { frame_at(time) };
        query(&self.analyser.window_at(&|start, count| self.frames(start, count), end))
    }
}

impl std::fmt::Debug for Sound {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Sound").field(&self.path()).finish()
    }
}
