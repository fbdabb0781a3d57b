//! The frames of an export: drawn in order on this thread, while other threads convert and encode them.

use std::thread::Scope;

use image::DynamicImage;

use super::parallel;
use crate::base::error::Result;
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::document::Document;
use crate::export::pixel_conversion::PixelConverter;
use crate::export::still;
use crate::export::trace_view::TraceExport;
use crate::render::{Readback, Renderer};
use crate::scene::loaded::LoadedDocument;

/// The memory budget for the frames in flight.
const IN_FLIGHT_BYTES: u64 = 1024 * files::MIB;
/// A frame is held as texels, as an image and compressed.
const BYTES_PER_PIXEL: u64 = 24;

pub struct FrameSource<'a> {
    renderer: &'a mut Renderer,
    loaded: LoadedDocument,
    trace_export: TraceExport,
    start_time: f64,
    fps: f64,
    progress: &'a Progress,
}

pub struct ExportedFrame {
    pub number: u32,
    pub document: Document,
    pub image: DynamicImage,
}

/// A frame whose readback is in progress.
struct FrameReadback {
    number: u32,
    document: Document,
    readback: Readback,
    converter: PixelConverter,
}

impl FrameReadback {
    fn read(self) -> Result<ExportedFrame> {
        let image = self.converter.to_8_bit(self.readback.wait()?);
        Ok(ExportedFrame { number: self.number, document: self.document, image })
    }
}

impl<'a> FrameSource<'a> {
    pub fn new(renderer: &'a mut Renderer, loaded: &LoadedDocument, fps: f64, progress: &'a Progress) -> Self {
        Self {
            renderer,
            loaded: loaded.clone(),
            trace_export: TraceExport::default(),
            start_time: loaded.document.time,
            fps,
            progress,
        }
    }

    /// How many frames may be in flight at once.
    pub fn max_in_flight(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        let size = self.loaded.job().size;
        let frame_bytes = BYTES_PER_PIXEL * u64::from(size.x) * u64::from(size.y);
        ((IN_FLIGHT_BYTES / frame_bytes) as usize).clamp(1, cores + 1)
    }

    pub fn frame(&mut self, number: u32) -> Result<ExportedFrame> {
        self.draw(number)?.read()
    }

    /// Applies `work` to each of the frames `numbers` in parallel, and returns the results in order.
    pub fn map<'scope, U: Send + 'scope>(
        &mut self,
        scope: &'scope Scope<'scope, '_>,
        numbers: impl Iterator<Item = u32>,
        work: impl Fn(ExportedFrame) -> Result<U> + Copy + Send + 'scope,
    ) -> impl Iterator<Item = Result<U>> {
        let max_in_flight = self.max_in_flight();
        let drawn = numbers.map(|number| self.draw(number));
        parallel::map(scope, max_in_flight, drawn, move |pending| work(pending.read()?))
    }

    fn draw(&mut self, number: u32) -> Result<FrameReadback> {
        self.loaded.document.set_time(self.start_time + f64::from(number) / self.fps);
        let document = self.loaded.document.clone();
        let readback = still::start_image(self.renderer, &self.loaded, &mut self.trace_export, self.progress)?;
        Ok(FrameReadback { number, document, readback, converter: PixelConverter::of(&self.loaded) })
    }
}
