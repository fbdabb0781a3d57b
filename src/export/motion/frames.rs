//! The frames of an export: drawn in order on this thread, while other threads convert and encode them.

use std::thread::Scope;

use image::DynamicImage;

use super::parallel;
use crate::document::Document;
use crate::error::Result;
use crate::export::convert::Converter;
use crate::export::inside::InsideExport;
use crate::export::still;
use crate::loaded::LoadedDocument;
use crate::render::{Readback, Renderer};
use crate::system::files;
use crate::system::progress::Progress;

/// The memory that the frames in work may take together.
const WORKING_BYTES: u64 = 1024 * files::MIB;
/// A frame is held as texels, as a picture and compressed.
const BYTES_PER_PIXEL: u64 = 24;

pub struct FrameSource<'a> {
    renderer: &'a mut Renderer,
    loaded: LoadedDocument,
    inside: InsideExport,
    start_time: f64,
    fps: f64,
    progress: &'a Progress,
}

pub struct Frame {
    pub number: u32,
    pub document: Document,
    pub image: DynamicImage,
}

/// A frame whose pixels are on their way from the GPU.
struct PendingFrame {
    number: u32,
    document: Document,
    readback: Readback,
    converter: Converter,
}

impl PendingFrame {
    fn read(self) -> Result<Frame> {
        let image = self.converter.bytes(self.readback.wait()?);
        Ok(Frame { number: self.number, document: self.document, image })
    }
}

impl<'a> FrameSource<'a> {
    pub fn new(renderer: &'a mut Renderer, loaded: &LoadedDocument, fps: f64, progress: &'a Progress) -> Self {
        Self {
            renderer,
            loaded: loaded.clone(),
            inside: InsideExport::default(),
            start_time: loaded.document.time,
            fps,
            progress,
        }
    }

    /// How many frames may be in work at once.
    pub fn max_in_work(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        let size = self.loaded.job().size;
        let frame_bytes = BYTES_PER_PIXEL * u64::from(size.x) * u64::from(size.y);
        ((WORKING_BYTES / frame_bytes) as usize).clamp(1, cores + 1)
    }

    pub fn frame(&mut self, number: u32) -> Result<Frame> {
        self.draw(number)?.read()
    }

    /// What `work` makes of each of the frames `numbers`, in order.
    pub fn map<'scope, U: Send + 'scope>(
        &mut self,
        scope: &'scope Scope<'scope, '_>,
        numbers: impl Iterator<Item = u32>,
        work: impl Fn(Frame) -> Result<U> + Copy + Send + 'scope,
    ) -> impl Iterator<Item = Result<U>> {
        let max_in_work = self.max_in_work();
        let drawn = numbers.map(|number| self.draw(number));
        parallel::map(scope, max_in_work, drawn, move |pending| work(pending.read()?))
    }

    fn draw(&mut self, number: u32) -> Result<PendingFrame> {
        self.loaded.document.set_time(self.start_time + f64::from(number) / self.fps);
        let document = self.loaded.document.clone();
        let readback = still::start_picture(self.renderer, &self.loaded, &mut self.inside, self.progress)?;
        Ok(PendingFrame { number, document, readback, converter: Converter::of(&self.loaded) })
    }
}
