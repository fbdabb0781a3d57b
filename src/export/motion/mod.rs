//! A run of frames at fixed time steps, streamed to numbered PNGs, GIF, APNG or MP4.

mod apng;
mod gif;
mod mp4;
mod palette;
mod parallel;
mod reel;

use std::iter::once;
use std::path::{Path, PathBuf};
use std::thread::scope;

use image::{DynamicImage, GenericImageView};

use self::palette::{Histogram, Palette};
use self::reel::{Reel, Shot};
use super::still;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::render::Renderer;
use crate::system::atomic::{self, Draft, Existing};
use crate::system::files;
use crate::system::progress::Progress;

pub const MAX_FRAMES: u32 = 1_000_000;
pub const FPS_RANGE: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

/// A GIF's palette is made from this many of its frames.
const PALETTE_FRAMES: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Gif,
    Apng,
    Mp4,
    NumberedPngs,
}

impl Container {
    pub fn usual_rate(self) -> f64 {
        if self == Self::Gif { gif::FASTEST_TRUE_RATE } else { 60.0 }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Gif => "gif",
            Self::Apng => "apng",
            Self::Mp4 => "mp4",
            Self::NumberedPngs => "png",
        }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Apng | Self::NumberedPngs)
    }

    pub fn of(path: &Path) -> Option<Self> {
        match files::extension(path).as_str() {
            "gif" => Some(Self::Gif),
            "apng" => Some(Self::Apng),
            "mp4" => Some(Self::Mp4),
            "png" => numbered(path, 0).map(|_| Self::NumberedPngs),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Motion {
    pub container: Container,
    pub frames: u32,
    pub fps: f64,
    /// Frame n is at the document's time plus n / fps, and has the number n in its file's name.
    pub first_frame: u32,
}

/// Replaces `%d` or `%04d` in the file's name with `number`.
pub fn numbered(pattern: &Path, number: u32) -> Option<PathBuf> {
    let name = pattern.file_name()?.to_str()?;
    name.match_indices('%').find_map(|(at, _)| {
        let (digits, after) = name[at + 1..].split_once('d')?;
        let width: usize = if digits.is_empty() { 0 } else { digits.parse().ok().filter(|width| *width <= 20)? };
        Some(pattern.with_file_name(format!("{}{number:0width$}{after}", &name[..at])))
    })
}

impl Motion {
    pub fn numbers(&self) -> std::ops::Range<u32> {
        self.first_frame..self.first_frame + self.frames
    }

    /// What the user should know before the work starts.
    pub fn caveat(&self) -> Option<&'static str> {
        (self.container == Container::Gif && self.fps > gif::FASTEST_TRUE_RATE)
            .then_some("most viewers play a GIF of over 50 frames a second too slowly")
    }

    /// Drawing, reading back and encoding overlap. Returns the name that the file got.
    pub fn export(
        &self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        path: &Path,
        existing: Existing,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let mut reel = Reel::new(renderer, loaded, self.fps, progress);
        let write = match self.container {
            Container::NumberedPngs => return self.write_numbered(&mut reel, path, existing, progress),
            Container::Gif => Self::write_gif,
            Container::Apng => Self::write_apng,
            Container::Mp4 => Self::write_mp4,
        };
        let draft = Draft::new(path, existing)?;
        let first = reel.shot(self.first_frame)?;
        progress.count_frame();
        write(self, &mut reel, Film { draft: &draft, path, first: &first, progress })?;
        draft.commit()
    }

    fn write_numbered(
        &self,
        reel: &mut Reel<'_>,
        pattern: &Path,
        existing: Existing,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let write = |Shot { number, document, image }| {
            let name = numbered(pattern, number)
                .ok_or_else(|| Error::file(pattern, "the name needs %04d where the number goes"))?;
            atomic::write_bytes(&name, existing, &still::png_bytes(&image, &document, &name, true)?)?;
            progress.count_frame();
            Ok(())
        };
        scope(|scope| reel.map(scope, self.numbers(), write).collect::<Result<()>>())?;
        Ok(pattern.to_owned())
    }

    fn write_gif(&self, reel: &mut Reel<'_>, film: Film<'_>) -> Result<()> {
        let size = gif::size(film.first.image.width(), film.first.image.height(), film.path)?;
        let (palette, width) = (self.palette(reel, film)?, reel.width());
        let index = |image: &DynamicImage| palette.indices(image.as_bytes(), size[0].into());
        scope(|scope| {
            let later = reel.map(scope, self.numbers().skip(1), |shot| film.take(shot).map(|image| index(&image)));
            let mut last = Vec::new();
            let indexed = once(Ok(index(&film.first.image))).chain(later);
            let pairs =
                indexed.map(|indices| indices.map(|indices| (std::mem::replace(&mut last, indices.clone()), indices)));
            let frames =
                parallel::map(scope, width, pairs, move |(before, indices)| Ok(gif::compress(indices, &before, size)));
            gif::write(film.draft.writer(), film.path, size, &palette, self.fps, frames)
        })
    }

    /// From the first frame, the last, and some between.
    fn palette(&self, reel: &mut Reel<'_>, film: Film<'_>) -> Result<Palette> {
        let samples = self.numbers().skip(1).rev().step_by(self.frames.div_ceil(PALETTE_FRAMES) as usize).rev();
        let mut histogram = Histogram::new();
        histogram.add(film.first.image.as_bytes());
        scope(|scope| {
            reel.map(scope, samples, Ok).try_for_each(|shot| shot.map(|shot| histogram.add(shot.image.as_bytes())))
        })?;
        Ok(histogram.into_palette())
    }

    fn write_apng(&self, reel: &mut Reel<'_>, film: Film<'_>) -> Result<()> {
        let Shot { document, image: first, .. } = film.first;
        let compress = |image: &DynamicImage| still::png_bytes(image, document, film.path, true);
        scope(|scope| {
            let later = reel.map(scope, self.numbers().skip(1), |shot| compress(&film.take(shot)?));
            apng::write(
                film.draft.writer(),
                film.path,
                first,
                document,
                self.frames,
                self.fps,
                once(compress(first)).chain(later),
            )
        })
    }

    fn write_mp4(&self, reel: &mut Reel<'_>, film: Film<'_>) -> Result<()> {
        let first = &film.first.image;
        scope(|scope| {
            let later = reel.map(scope, self.numbers().skip(1), |shot| film.take(shot));
            mp4::write(film.draft, film.path, first.dimensions(), self.fps, once(Ok(first.clone())).chain(later))
        })
    }
}

/// One file for all the frames. The first of them sets its size.
#[derive(Clone, Copy)]
struct Film<'a> {
    draft: &'a Draft,
    path: &'a Path,
    first: &'a Shot,
    progress: &'a Progress,
}

impl Film<'_> {
    fn take(self, shot: Shot) -> Result<DynamicImage> {
        if shot.image.dimensions() != self.first.image.dimensions() {
            return Err(Error::file(self.path, "the pass changes its size between these frames"));
        }
        self.progress.count_frame();
        Ok(shot.image)
    }
}
