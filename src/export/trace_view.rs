//! Exports a trace view, as raw values or as the window shows it.

use image::Rgba32FImage;

use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::trace::UNREACHED;
use crate::document::TraceView;
use crate::render::visualization::{Blitter, Statistics, Visualization};
use crate::render::{DrawnPass, Keep, PassChoice, Readback, RenderJob, Renderer, TraceRenderer, retry_until_compiled};
use crate::scene::loaded::LoadedDocument;

#[derive(Default)]
pub struct TraceExport {
    trace_renderer: TraceRenderer,
    /// An animation keeps the range that fits its first frame, or it would flicker.
    visualization: Option<Visualization>,
}

impl TraceExport {
    /// Draws the image, and starts reading it back.
    pub fn start(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        view: &TraceView,
        progress: &Progress,
    ) -> Result<Readback> {
        let DrawnPass { pass, target, .. } = self.draw(renderer, loaded, view, progress)?;
        let visualization = match self.visualization {
            Some(visualization) => visualization,
            None => {
                let numbers = Readback::whole(&renderer.gpu, &target)?.wait()?;
                *self
                    .visualization
                    .insert(Visualization::default_for(&pass, Some(&Statistics::of(&numbers, pass.channels()))))
            }
        };
        let size = if *view == TraceView::Pass { loaded.document.size } else { target.desc.size };
        Blitter::image(&renderer.gpu, &target, visualization, size)
    }

    /// The raw values. A pixel that did not reach the line has zeros.
    pub fn floats(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        view: &TraceView,
        progress: &Progress,
    ) -> Result<Rgba32FImage> {
        let target = self.draw(renderer, loaded, view, progress)?.target;
        let pixels = Readback::whole(&renderer.gpu, &target)?.wait()?;
        let numbers = pixels.floats().flat_map(|texel| if texel[0] == UNREACHED { [0.0; 4] } else { texel });
        Ok(Rgba32FImage::from_raw(pixels.size.x, pixels.size.y, numbers.collect()).unwrap_or_default())
    }

    fn draw(
        &mut self,
        renderer: &mut Renderer,
        loaded: &LoadedDocument,
        view: &TraceView,
        progress: &Progress,
    ) -> Result<DrawnPass> {
        let job = RenderJob { progress, ..loaded.job() };
        if let (TraceView::Pass, Some(name)) = (view, &loaded.document.pass) {
            loaded.catch_up(renderer, progress)?;
            return renderer.draw(&RenderJob { keep: Keep::Pass(name), ..job })?.pass(name).cloned();
        }
        let choice = PassChoice::of(loaded.document.pass.as_deref());
        retry_until_compiled(progress, || self.trace_renderer.image(renderer, &job, choice, view, "export"))
    }
}
