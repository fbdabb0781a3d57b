//! A run of frames at fixed time steps, streamed to numbered PNGs, GIF, APNG or MP4.

mod animated;
mod mp4;

use std::path::{Path, PathBuf};

use image::RgbImage;

use super::still;
use crate::atomic::{Draft, Existing};
use crate::error::{Error, Result};
use crate::files;
use crate::render::Renderer;
use crate::subject::{Progress, Subject};

pub const MAX_FRAMES: u32 = 1_000_000;
pub const FPS_RANGE: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Gif,
    Apng,
    Mp4,
    NumberedPngs,
}

impl Container {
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
        (self.container == Container::Gif && self.fps > 50.0)
            .then_some("most viewers play a GIF of over 50 frames a second too slowly")
    }

    /// Holds one frame at a time. Returns the name that the file got.
    pub fn export(
        &self,
        renderer: &mut Renderer,
        subject: &Subject,
        path: &Path,
        existing: Existing,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let mut moving = subject.clone();
        let mut draw = |number: u32| -> Result<(RgbImage, crate::document::Document)> {
            moving.document.time = subject.document.time + f64::from(number) / self.fps;
            let image = still::picture(renderer, &moving, progress)?;
            progress.count_frame();
            Ok((image, moving.document.clone()))
        };
        if self.container == Container::NumberedPngs {
            for number in self.numbers() {
                let name = numbered(path, number)
                    .ok_or_else(|| Error::file(path, "the name needs %04d where the number goes"))?;
                let (image, document) = draw(number)?;
                still::write_png(&image, &document, &name, existing)?;
            }
            return Ok(path.to_owned());
        }
        let draft = Draft::new(path, existing)?;
        let (first, document) = draw(self.first_frame)?;
        let size = first.dimensions();
        let later = self.numbers().skip(1).map(|number| match draw(number)? {
            (image, _) if image.dimensions() == size => Ok(image),
            _ => Err(Error::file(path, "the pass changes its size between these frames")),
        });
        let frames = std::iter::once(Ok(first)).chain(later);
        match self.container {
            Container::Gif => animated::write_gif(&draft, path, size, self.fps, frames)?,
            Container::Apng => animated::write_apng(&draft, path, size, self, &document, frames)?,
            Container::Mp4 | Container::NumberedPngs => mp4::write(&draft, path, size, self.fps, frames)?,
        }
        draft.commit()
    }
}
