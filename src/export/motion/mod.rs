//! Exports a sequence of frames at a fixed time step, as numbered PNGs, GIF, APNG or MP4.
//!
//! Start with [`MotionExport::export`]. `frames` draws the frames, and each container has its own file.

mod apng;
mod frames;
mod gif;
mod palette;
mod parallel;
mod video;

use std::iter::once;
use std::path::{Path, PathBuf};
use std::thread::scope;

use image::{DynamicImage, GenericImageView};
use tempfile::TempPath;

use self::frames::{ExportedFrame, FrameSource};
use self::palette::{Histogram, Palette};
use self::video::VideoWriter;
use super::sound::SoundReader;
use super::still;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists, PendingFile};
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::document::Loop;
use crate::render::Renderer;
use crate::scene::loaded::LoadedDocument;

pub const MAX_FRAMES: u32 = 1_000_000;
pub const FPS_RANGE: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

/// A GIF's palette is made from this many of its frames.
const PALETTE_FRAMES: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Gif,
    Apng,
    Mp4,
    Webm,
    NumberedPngs,
}

impl Container {
    pub fn default_rate(self) -> f64 {
        if self == Self::Gif { gif::MAX_ACCURATE_FPS } else { 60.0 }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Gif => "gif",
            Self::Apng => "apng",
            Self::Mp4 => "mp4",
            Self::Webm => "webm",
            Self::NumberedPngs => "png",
        }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Apng | Self::Webm | Self::NumberedPngs)
    }

    /// Whether ffmpeg writes it, with the soundtrack.
    pub fn is_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::Webm)
    }

    pub fn of(path: &Path) -> Option<Self> {
        match files::extension(path).as_str() {
            "gif" => Some(Self::Gif),
            "apng" => Some(Self::Apng),
            "webm" => Some(Self::Webm),
            "mp4" => Some(Self::Mp4),
            "png" => numbered(path, 0).map(|_| Self::NumberedPngs),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct MotionExport {
    pub container: Container,
    pub frames: u32,
    pub fps: f64,
    /// Frame n is at the document's time plus n / fps, and has the number n in its file's name.
    pub first_frame: u32,
}

/// Replaces `%d` or `%04d` in the file's name with `number`.
pub fn numbered(pattern: &Path, number: u32) -> Option<PathBuf> {
    const MAX_WIDTH: usize = 20;
    let name = pattern.file_name()?.to_str()?;
    for (at, _) in name.match_indices('%') {
        let (digits, after) = name[at + 1..].split_once('d')?;
        let width = if digits.is_empty() { Ok(0) } else { digits.parse() };
        if let Ok(width @ ..=MAX_WIDTH) = width {
            return Some(pattern.with_file_name(format!("{}{number:0width$}{after}", &name[..at])));
        }
    }
    None
}

impl MotionExport {
    /// Exactly one loop, with no frame twice. The rate is the nearest to `fps` that fits a whole number of frames.
    pub fn one_loop(container: Container, looping: Loop, fps: f64) -> Self {
        let mut frames = (looping.seconds * fps).round().max(1.0);
        if container == Container::Gif && fps <= gif::MAX_ACCURATE_FPS {
            frames = frames.min((looping.seconds * gif::MAX_ACCURATE_FPS + 1e-6).floor().max(1.0));
        }
        // The rate is rounded, so that 33 frames in 1.1 seconds are exactly 30 a second.
        let fps = (frames / looping.seconds * 1e9).round() / 1e9;
        Self { container, frames: frames as u32, fps, first_frame: 0 }
    }

    pub fn numbers(&self) -> std::ops::Range<u32> {
        self.first_frame..self.first_frame + self.frames
    }

    /// What the user should know before the work starts.
    pub fn warning(&self) -> Option<&'static str> {
        (self.container == Container::Gif && self.fps > gif::MAX_ACCURATE_FPS)
            .then_some("most viewers play a GIF of over 50 frames a second too slowly")
    }

    /// Runs the export, with drawing, readback and encoding overlapped. Returns the final path.
    pub fn export(
        &self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        path: &Path,
        if_exists: IfExists,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let sound = if self.container.is_video() { self.raw_sound(renderer, loaded, path, progress)? } else { None };
        let mut source = FrameSource::new(renderer, loaded, self.fps, progress);
        let write = match self.container {
            Container::NumberedPngs => return self.write_numbered(&mut source, path, if_exists, progress),
            Container::Gif => Self::write_gif,
            Container::Apng => Self::write_apng,
            Container::Mp4 | Container::Webm => Self::write_video,
        };
        let pending = PendingFile::new(path, if_exists)?;
        let first = source.frame(self.first_frame)?;
        progress.count_frame();
        write(self, &mut source, Output { pending: &pending, path, first: &first, sound: sound.as_deref(), progress })?;
        pending.commit()
    }

    /// A temporary file with the samples that go with the frames, if the document has a soundtrack.
    fn raw_sound(
        &self,
        renderer: &Renderer,
        loaded: &LoadedDocument,
        path: &Path,
        progress: &Progress,
    ) -> Result<Option<TempPath>> {
        let Some(track) = loaded.job().soundtrack() else { return Ok(None) };
        let time_of = |frame: u32| loaded.document.time + f64::from(frame) / self.fps;
        let seconds = time_of(self.numbers().start)..time_of(self.numbers().end);
        let mut file = tempfile::NamedTempFile::new().in_file(path)?;
        let mut reader = SoundReader::new(&track, || Ok(renderer.sibling()))?;
        for range in
            loaded.document.composition.looping.map_or(vec![seconds.clone()], |looping| looping.wrapped_ranges(seconds))
        {
            reader.write(range, &mut file, path, progress)?;
        }
        Ok(Some(file.into_temp_path()))
    }

    fn write_numbered(
        &self,
        source: &mut FrameSource<'_>,
        pattern: &Path,
        if_exists: IfExists,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let write = |ExportedFrame { number, document, image }| {
            let name = numbered(pattern, number)
                .ok_or_else(|| Error::file(pattern, "the name needs %04d where the number goes"))?;
            atomic::write_bytes(&name, if_exists, &still::png_bytes(&image, &document, &name, true)?)?;
            progress.count_frame();
            Ok(())
        };
        scope(|scope| source.map(scope, self.numbers(), write).collect::<Result<()>>())?;
        Ok(pattern.to_owned())
    }

    fn write_gif(&self, source: &mut FrameSource<'_>, output: Output<'_>) -> Result<()> {
        let size = gif::size(output.first.image.width(), output.first.image.height(), output.path)?;
        let palette = self.palette(source, output)?;
        let max_in_flight = source.max_in_flight();
        let index = |image: &DynamicImage| palette.indices(image.as_bytes(), size[0].into());

        scope(|scope| {
            let later = source.map(scope, self.numbers().skip(1), |frame| Ok(index(&output.accept(frame)?)));
            let indexed = once(Ok(index(&output.first.image))).chain(later);

            // A frame is compressed against the one before it, so the two go to a thread together.
            let mut latest = Vec::new();
            let pairs = indexed.map(|indices| {
                let before = std::mem::replace(&mut latest, indices?);
                Ok([before, latest.clone()])
            });
            let compress = move |[before, indices]: [Vec<u8>; 2]| Ok(gif::compress(indices, &before, size));
            let compressed = parallel::map(scope, max_in_flight, pairs, compress);
            gif::write(output.pending.writer(), output.path, size, &palette, self.fps, compressed)
        })
    }

    /// Makes the palette from the first frame, the last, and some between.
    fn palette(&self, source: &mut FrameSource<'_>, output: Output<'_>) -> Result<Palette> {
        let stride = self.frames.div_ceil(PALETTE_FRAMES) as usize;
        // Counting back from the end guarantees that the last frame is included.
        let from_end = self.numbers().skip(1).rev().step_by(stride);

        let mut histogram = Histogram::new();
        histogram.add(output.first.image.as_bytes());
        scope(|scope| {
            for frame in source.map(scope, from_end.rev(), Ok) {
                histogram.add(frame?.image.as_bytes());
            }
            Ok(histogram.into_palette())
        })
    }

    fn write_apng(&self, source: &mut FrameSource<'_>, output: Output<'_>) -> Result<()> {
        let ExportedFrame { document, image: first, .. } = output.first;
        let compress = |image: &DynamicImage| still::png_bytes(image, document, output.path, true);
        scope(|scope| {
            let later = source.map(scope, self.numbers().skip(1), |frame| compress(&output.accept(frame)?));
            let pngs = once(compress(first)).chain(later);
            apng::write(output.pending.writer(), output.path, first, document, self.frames, self.fps, pngs)
        })
    }

    fn write_video(&self, source: &mut FrameSource<'_>, output: Output<'_>) -> Result<()> {
        let first = &output.first.image;
        scope(|scope| {
            let later = source.map(scope, self.numbers().skip(1), |frame| output.accept(frame));
            let images = once(Ok(first.clone())).chain(later);
            let Output { pending, path, sound, .. } = output;
            let format = if self.container == Container::Webm { &video::WEBM } else { &video::MP4 };
            VideoWriter {
                format,
                has_alpha: first.color().has_alpha(),
                pending,
                path,
                size: first.dimensions().into(),
                fps: self.fps,
                sound,
            }
            .write(images)
        })
    }
}

/// One file for all the frames. The first of them sets its size.
#[derive(Clone, Copy)]
struct Output<'a> {
    pending: &'a PendingFile,
    path: &'a Path,
    first: &'a ExportedFrame,
    sound: Option<&'a Path>,
    progress: &'a Progress,
}

impl Output<'_> {
    /// Counts a later frame, which must have the size of the first.
    fn accept(self, frame: ExportedFrame) -> Result<DynamicImage> {
        if frame.image.dimensions() != self.first.image.dimensions() {
            return Err(Error::file(self.path, "the pass changes its size between these frames"));
        }
        self.progress.count_frame();
        Ok(frame.image)
    }
}
