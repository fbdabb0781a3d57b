//! A run of frames at fixed time steps, streamed to numbered PNGs, GIF, APNG or MP4.

mod apng;
mod gif;
mod mp4;
mod palette;
mod parallel;

use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView};

use self::palette::{Histogram, Palette};
use super::develop::Developer;
use super::still;
use crate::atomic::{self, Draft, Existing};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::files;
use crate::render::{Readback, Renderer};
use crate::subject::{Progress, Subject};

pub const MAX_FRAMES: u32 = 1_000_000;
pub const FPS_RANGE: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

/// A GIF's palette is made from this many of its frames.
const PALETTE_FRAMES: u32 = 10;
/// What the frames in work may take together.
const WORKING_BYTES: u64 = 1024 * files::MIB;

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
        subject: &Subject,
        path: &Path,
        existing: Existing,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let (developer, width) = (Developer::of(subject), frames_in_work(subject));
        let mut moving = subject.clone();
        let mut draw = |number: u32| {
            moving.document.time = subject.document.time + f64::from(number) / self.fps;
            Ok((
                number,
                still::start(renderer, &moving, moving.document.pass.as_deref(), progress)?,
                moving.document.clone(),
            ))
        };
        let develop = |readback: Readback| readback.wait().map(|pixels| developer.bytes(pixels));
        if self.container == Container::NumberedPngs {
            let write = |(number, readback, document): Drawn| {
                let name = numbered(path, number)
                    .ok_or_else(|| Error::file(path, "the name needs %04d where the number goes"))?;
                atomic::write_bytes(&name, existing, &still::png_bytes(&develop(readback)?, &document, &name, true)?)
                    .map(|_| progress.count_frame())
            };
            return std::thread::scope(|scope| {
                parallel::map(scope, width, self.numbers().map(draw), write).collect::<Result<()>>()
            })
            .map(|()| path.to_owned());
        }

        let draft = Draft::new(path, existing)?;
        let (_, first, document) = draw(self.first_frame)?;
        let first = develop(first)?;
        let picture = |(_, readback, _): Drawn| match develop(readback)? {
            image if image.dimensions() == first.dimensions() => Ok(image),
            _ => Err(Error::file(path, "the pass changes its size between these frames")),
        };
        let counted = |drawn: Drawn| picture(drawn).inspect(|_| progress.count_frame());
        if self.container == Container::Gif {
            let size = gif::size(first.width(), first.height(), path)?;
            let samples = self
                .numbers()
                .rev()
                .step_by(self.frames.div_ceil(PALETTE_FRAMES) as usize)
                .rev()
                .filter(|&number| number != self.first_frame);
            let palette = std::thread::scope(|scope| {
                palette_of(&first, parallel::map(scope, width, samples.map(&mut draw), picture))
            })?;
            let index = |drawn| counted(drawn).map(|image| palette.indices(image.as_bytes(), size[0].into()));
            std::thread::scope(|scope| {
                let mut last = Vec::new();
                let indexed = parallel::map(scope, width, self.numbers().map(draw), index);
                let pairs = indexed
                    .map(|indices| indices.map(|indices| (std::mem::replace(&mut last, indices.clone()), indices)));
                let frames = parallel::map(scope, width, pairs, move |(before, indices)| {
                    Ok(gif::compress(indices, &before, size))
                });
                gif::write(draft.writer(), path, size, &palette, self.fps, frames)
            })?;
            return draft.commit();
        }
        let compress = |drawn| still::png_bytes(&counted(drawn)?, &document, path, true);
        std::thread::scope(|scope| match (self.container, self.numbers().map(draw)) {
            (Container::Apng, drawn) => apng::write(
                draft.writer(),
                path,
                &first,
                &document,
                self.frames,
                self.fps,
                parallel::map(scope, width, drawn, compress),
            ),
            (_, drawn) => {
                mp4::write(&draft, path, first.dimensions(), self.fps, parallel::map(scope, width, drawn, counted))
            }
        })?;
        draft.commit()
    }
}

/// A frame's number, its pixels on their way, and its document.
type Drawn = (u32, Readback, Document);

fn frames_in_work(subject: &Subject) -> usize {
    // A frame is held as texels, as a picture and compressed.
    const BYTES_PER_PIXEL: u64 = 24;
    let (size, cores) = (subject.job().size, std::thread::available_parallelism().map_or(2, usize::from));
    ((WORKING_BYTES / (BYTES_PER_PIXEL * u64::from(size.x) * u64::from(size.y))) as usize).clamp(1, cores + 1)
}

fn palette_of(first: &DynamicImage, mut others: impl Iterator<Item = Result<DynamicImage>>) -> Result<Palette> {
    let mut histogram = Histogram::new();
    histogram.add(first.as_bytes());
    others.try_for_each(|image| image.map(|image| histogram.add(image.as_bytes())))?;
    Ok(histogram.into_palette())
}
