//! A picture of the inside of a pass, for a file: as raw numbers, or as the window shows it.

use image::Rgba32FImage;

use crate::document::Inside;
use crate::error::Result;
use crate::loaded::LoadedDocument;
use crate::render::lens::{Lens, Projector, Statistics};
use crate::render::{DrawnPass, Inspection, Job, PassChoice, Readback, Renderer};
use crate::system::progress::Progress;
use crate::trace::UNREACHED;

#[derive(Default)]
pub struct InsideExport {
    inspection: Inspection,
    /// An animation keeps the range that fits its first frame, or it would flicker.
    lens: Option<Lens>,
}

impl InsideExport {
    /// Draws the picture, and starts reading it back.
    pub fn start(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        inside: &Inside,
        progress: &Progress,
    ) -> Result<Readback> {
        let DrawnPass { pass, target, .. } = self.draw(renderer, loaded, inside, progress)?;
        let lens = match self.lens {
            Some(lens) => lens,
            None => {
                let numbers = Readback::whole(&renderer.gpu, &target)?.wait()?;
                *self.lens.insert(Lens::usual(&pass, Some(&Statistics::of(&numbers, pass.channels()))))
            }
        };
        Projector::picture(&renderer.gpu, &target, lens)
    }

    /// The numbers themselves. A pixel that did not get to the line has zeros.
    pub fn floats(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        inside: &Inside,
        progress: &Progress,
    ) -> Result<Rgba32FImage> {
        let target = self.draw(renderer, loaded, inside, progress)?.target;
        let pixels = Readback::whole(&renderer.gpu, &target)?.wait()?;
        let numbers = pixels.floats().flat_map(|texel| if texel[0] == UNREACHED { [0.0; 4] } else { texel });
        Ok(Rgba32FImage::from_raw(pixels.size.x, pixels.size.y, numbers.collect()).unwrap_or_default())
    }

    fn draw(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        inside: &Inside,
        progress: &Progress,
    ) -> Result<DrawnPass> {
        let job = Job { progress, ..loaded.job() };
        self.inspection.picture(renderer, &job, PassChoice::of(loaded.document.pass.as_deref()), inside, "export")
    }
}
