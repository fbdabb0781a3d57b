//! The frames of an export: drawn in order on this thread, while other threads develop and encode them.

use std::thread::Scope;

use image::DynamicImage;

use super::parallel;
use crate::document::Document;
use crate::error::Result;
use crate::export::convert::Converter;
use crate::export::still;
use crate::loaded::LoadedDocument;
use crate::render::{Readback, Renderer};
use crate::system::files;
use crate::system::progress::Progress;

/// What the frames in work may take together.
const WORKING_BYTES: u64 = 1024 * files::MIB;
/// A frame is held as texels, as a picture and compressed.
const BYTES_PER_PIXEL: u64 = 24;

pub struct Reel<'a> {
    renderer: &'a mut Renderer,
    loaded: LoadedDocument,
    start_time: f64,
    fps: f64,
    progress: &'a Progress,
}

pub struct Shot {
    pub number: u32,
    pub document: Document,
    pub image: DynamicImage,
}

/// A shot whose pixels are on their way.
struct Exposure {
    number: u32,
    document: Document,
    readback: Readback,
    converter: Converter,
}

impl Exposure {
    fn read(self) -> Result<Shot> {
        Ok(Shot { number: self.number, document: self.document, image: self.converter.bytes(self.readback.wait()?) })
    }
}

impl<'a> Reel<'a> {
    pub fn new(renderer: &'a mut Renderer, loaded: &LoadedDocument, fps: f64, progress: &'a Progress) -> Self {
        Self { renderer, loaded: loaded.clone(), start_time: loaded.document.time, fps, progress }
    }

    /// How many frames may be in work at once.
    pub fn width(&self) -> usize {
        let (size, cores) = (self.loaded.job().size, std::thread::available_parallelism().map_or(2, usize::from));
        ((WORKING_BYTES / (BYTES_PER_PIXEL * u64::from(size.x) * u64::from(size.y))) as usize).clamp(1, cores + 1)
    }

    pub fn shot(&mut self, number: u32) -> Result<Shot> {
        self.expose(number)?.read()
    }

    /// What `work` makes of each of the frames `numbers`, in order.
    pub fn map<'scope, U: Send + 'scope>(
        &mut self,
        scope: &'scope Scope<'scope, '_>,
        numbers: impl Iterator<Item = u32>,
        work: impl Fn(Shot) -> Result<U> + Copy + Send + 'scope,
    ) -> impl Iterator<Item = Result<U>> {
        let width = self.width();
        parallel::map(scope, width, numbers.map(|number| self.expose(number)), move |exposure| work(exposure.read()?))
    }

    fn expose(&mut self, number: u32) -> Result<Exposure> {
        self.loaded.document.time = self.start_time + f64::from(number) / self.fps;
        let document = self.loaded.document.clone();
        let readback = still::start(self.renderer, &self.loaded, document.pass.as_deref(), self.progress)?;
        Ok(Exposure { number, document, readback, converter: Converter::of(&self.loaded) })
    }
}
