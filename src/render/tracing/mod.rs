//! Renders trace views. A traced copy of a pass is drawn into its own targets, from the same inputs.
//!
//! So tracing never affects the image or a simulation, and costs nothing while no view is open. Start with
//! [`TraceRenderer`]. `selection` picks the pass, `traced_pass` plans it, and `tracer` draws it on a `trace_device`.

mod plotting;
mod selection;
mod trace_device;
mod traced_pass;
mod tracer;

use std::num::NonZeroU32;

use glam::UVec2;

pub use selection::PassChoice;
pub use tracer::{is_compiling_in_background, retry_until_compiled};

use self::selection::TraceablePass;
use self::trace_device::TracePlan;
use self::traced_pass::TracedPass;
use self::tracer::Tracer;
use super::{
    DrawnPass, Format, Gpu, Pass, Pixels, PlotDesc, Readback, RenderJob, Renderer, RowOrder, Target, ViewMode,
};
use crate::base::error::{Error, Result};
use crate::compiler::trace::cost::{self, CostReport};
use crate::compiler::trace::faults::{self, LineFault};
use crate::compiler::trace::history::{self, PixelHistory};
use crate::compiler::trace::{COUNT_VISITS, TraceCache, TraceMode, TraceRequest, UNREACHED, ray};
use crate::document::{FreeCamera, RayVariable, TextLine, TraceView};

/// The slot for passes whose targets are only read back, or not read at all.
const SCRATCH_SLOT: &str = "scratch";

/// Compiles and draws traced programs. Each displayed image has a slot, under a name that the caller chooses.
#[derive(Default)]
pub struct TraceRenderer {
    cache: TraceCache,
    images: Tracer,
    /// Draws the passes that only write the log. They are the slowest to compile, and must not delay the images.
    logs: Tracer,
}

#[derive(Clone)]
pub struct FaultReport {
    /// The pass in grey, with its faults marked.
    pub image: DrawnPass,
    pub lines: Vec<LineFault>,
}

impl TraceRenderer {
    /// The result has the qualified name of the pass that was traced.
    pub fn image(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        view: &TraceView,
        slot: &str,
    ) -> Result<DrawnPass> {
        let (traced, traced_pass, mut pass) = self.plan_image(renderer, job, choice, view)?;
        if let TraceView::Function { name, plot } = view {
            let search = traced_pass.with_inputs(vec![plotting::search_pass(&pass)]);
            let uv = plotting::calling_uv(&self.read_back(renderer, job, search)?);
            let uv = uv.ok_or_else(|| Error::Usage(format!("no pixel calls `{name}` in this frame")))?;
            let argument_width = traced.draws.iter().map(|draw| draw.metadata.argument_width).max().unwrap_or(0);
            let desc = PlotDesc { plot: *plot, argument_width, result_width: pass.channels() };
            plotting::aim(&mut pass, desc, uv);
        }
        let target =
            self.images.run(renderer, traced_pass.with_inputs(vec![pass.clone()]), slot, |device, trace| {
                let target = device.draw(&trace, slot, job.progress)?;
                device.export(target, slot)
            })?;
        Ok(drawn_pass(&traced, &traced_pass, &pass, target))
    }

    fn plan_image(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        view: &TraceView,
    ) -> Result<(TraceablePass, TracedPass, Pass)> {
        let (traced, selector) = match view {
            TraceView::Value { at, expression, visit } => (
                selection::with_line(&mut self.cache, job, choice, at, Some(expression))?,
                visit.map_or(0, NonZeroU32::get),
            ),
            TraceView::Visits { at } => (selection::with_line(&mut self.cache, job, choice, at, None)?, COUNT_VISITS),
            TraceView::Function { name, .. } => (selection::with_function(&mut self.cache, job, choice, name)?, 0),
            TraceView::Pass => return Err(Error::Failed("a pass's own texels need no trace".into())),
            TraceView::Cost => (selection::traced(&mut self.cache, job, choice, &TraceMode::Cost)?, 0),
        };
        let width = traced.draws.iter().find_map(|draw| draw.metadata.value_width);
        let is_value = matches!(view, TraceView::Value { .. } | TraceView::Function { .. });
        let traced_pass = TracedPass::plan(renderer, job, &traced)?;
        let pass = Pass {
            format: if width.unwrap_or(1) == 1 { Format::RBits } else { Format::RgbaBits },
            view_mode: if is_value { ViewMode::Color } else { ViewMode::Heat },
            value_width: width.filter(|_| is_value),
            clear: Some([UNREACHED; 4]),
            ..traced_pass.with_requests(&traced, |_| TraceRequest { selector, ..TraceRequest::default() })
        };
        Ok((traced, traced_pass, pass))
    }

    /// The highest number of visits of any pixel. The value's own program counts them, so this needs no compile.
    pub fn max_visits(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        value: &TraceView,
    ) -> Result<u32> {
        let TraceView::Value { at, expression, .. } = value.clone() else { return Ok(0) };
        let counting = TraceView::Value { at, expression, visit: NonZeroU32::new(COUNT_VISITS) };
        let (_, traced_pass, pass) = self.plan_image(renderer, job, choice, &counting)?;
        let counts = self.read_back(renderer, job, traced_pass.with_inputs(vec![pass]))?;
        Ok(counts.floats().map(|[count, ..]| count as u32).max().unwrap_or(0))
    }

    fn read_back(&mut self, renderer: &Renderer, job: &RenderJob<'_>, trace: TracePlan) -> Result<Pixels> {
        self.images.run(renderer, trace, SCRATCH_SLOT, |device, trace| {
            let target = device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            Readback::whole(&device.gpu, &target)?.wait()
        })
    }

    /// Records every step of one pixel. `pixel_at` gives that pixel, from the top left, for the pass's size.
    pub fn history(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        pixel_at: impl FnOnce(UVec2) -> Result<UVec2>,
    ) -> Result<PixelHistory> {
        self.record(renderer, job, choice, &TraceMode::History, pixel_at)
    }

    fn record(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        mode: &TraceMode,
        pixel_at: impl FnOnce(UVec2) -> Result<UVec2>,
    ) -> Result<PixelHistory> {
        require_storage(&renderer.gpu, "a pixel's history")?;
        let traced = selection::traced(&mut self.cache, job, choice, mode)?;
        let traced_pass = TracedPass::plan(renderer, job, &traced)?;
        let mut pixel = pixel_at(traced_pass.pass.size)?;
        if traced_pass.pass.storage.rows == RowOrder::BottomFirst {
            pixel.y = traced_pass.pass.size.y - 1 - pixel.y;
        }
        let round = |selector| Pass {
            scissor_pixel: Some(pixel),
            ..with_dummy_target(traced_pass.with_requests(&traced, |_| TraceRequest {
                pixel,
                selector,
                ..TraceRequest::default()
            }))
        };
        let mut rounds = vec![round(history::RECORD)];
        if traced_pass.pass.has_depth() {
            rounds.insert(0, round(history::FIND_NEAREST));
        }

        self.logs.run(renderer, traced_pass.with_inputs(rounds), SCRATCH_SLOT, |device, trace| {
            let log = device.log();
            log.clear(history::HEADER_WORDS)?;
            device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            let written = history::words_written(&log.read(history::HEADER_WORDS)?);
            Ok(PixelHistory::read(&traced.programs(), log.read(written)?))
        })
    }

    /// Finds the ray of a pass, unless its `variables` are given, and measures its camera. The job must have no free camera
    /// and no region yet.
    pub fn free_camera(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        variables: Option<&[RayVariable; 2]>,
    ) -> Result<Option<FreeCamera>> {
        let mut histories = Vec::new();
        for uv in ray::PIXELS {
            histories.push(
                self.record(renderer, job, choice, &TraceMode::Rays, |size| Ok((uv * size.as_vec2()).as_uvec2()))?,
            );
        }
        let variables = variables.cloned().or_else(|| ray::find(&histories));
        Ok(variables.and_then(|variables| ray::measure(&histories, variables)))
    }

    /// How often each line runs, and its share of the operations.
    pub fn lines(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
    ) -> Result<CostReport> {
        require_storage(&renderer.gpu, "each line's share")?;
        let traced = selection::traced(&mut self.cache, job, choice, &TraceMode::Lines)?;
        let starts = traced.log_offsets(cost::log_words);
        let words = starts[traced.draws.len()];
        let traced_pass = TracedPass::plan(renderer, job, &traced)?;
        let pass = with_dummy_target(traced_pass.with_requests(&traced, |draw| TraceRequest {
            first_word: starts[draw] as u32,
            ..TraceRequest::default()
        }));
        let pixels = pass.size.as_dvec2().element_product();

        self.logs.run(renderer, traced_pass.with_inputs(vec![pass]), SCRATCH_SLOT, |device, trace| {
            let log = device.log();
            log.clear(words)?;
            device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            Ok(cost::read(&traced.programs(), &log.read(words)?, pixels))
        })
    }

    /// The image highlights the pixels that are not finite, and those at which the line `marked` is undefined.
    pub fn faults(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        choice: PassChoice<'_>,
        marked: Option<&TextLine>,
        slot: &str,
    ) -> Result<FaultReport> {
        require_storage(&renderer.gpu, "the faults")?;
        let traced = selection::traced(&mut self.cache, job, choice, &TraceMode::Faults)?;
        let starts = traced.log_offsets(faults::log_words);
        let words = starts[traced.draws.len()];
        let request = |draw: usize| {
            let selector = faults::selector_for_line(&traced.draws[draw], marked);
            TraceRequest { selector, first_word: starts[draw] as u32, ..TraceRequest::default() }
        };
        let traced_pass = TracedPass::plan(renderer, job, &traced)?;
        let pass = Pass {
            format: Format::RgbaBits,
            view_mode: ViewMode::Color,
            clear: Some([0.0; 4]),
            ..traced_pass.with_requests(&traced, request)
        };
        let is_bottom_first = pass.storage.rows == RowOrder::BottomFirst;

        self.images.run(renderer, traced_pass.with_inputs(vec![pass.clone()]), slot, |device, trace| {
            let log = device.log();
            log.clear(words)?;
            let target = device.draw(&trace, slot, job.progress)?;
            let pixels = Readback::whole(&device.gpu, &target)?.wait()?;
            let origins = pixels.floats().map(|[.., origin]| origin);
            let lines = faults::read(&traced.programs(), &log.read(words)?, origins, pixels.size, is_bottom_first);
            Ok(FaultReport { image: drawn_pass(&traced, &traced_pass, &pass, device.export(target, slot)?), lines })
        })
    }

    /// Frees the targets of all slots but those that `is_kept` accepts.
    pub fn retain_slots(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.images.retain_slots(|slot| slot == SCRATCH_SLOT || is_kept(slot));
    }

    /// Call this after requesting every view that is still wanted.
    pub fn abandon_unwanted_compiles(&mut self) {
        self.images.abandon_unwanted();
        self.logs.abandon_unwanted();
    }
}

fn drawn_pass(traced: &TraceablePass, traced_pass: &TracedPass, pass: &Pass, target: Target) -> DrawnPass {
    let pass = Pass { name: traced.name.clone(), ..pass.qualified(traced_pass.layer_index, None) };
    DrawnPass { pass, target, is_used: true, title: None }
}

/// A pass whose target nothing reads takes the smallest format, and is not cleared.
fn with_dummy_target(pass: Pass) -> Pass {
    Pass { format: Format::RBits, clear: None, ..pass }
}

fn require_storage(gpu: &Gpu, view: &str) -> Result<()> {
    if gpu.has_storage_buffers() {
        return Ok(());
    }
    Err(Error::Failed(format!("{} cannot show {view}: its fragment shaders have no storage buffers", gpu.name())))
}
