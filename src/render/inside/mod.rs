//! Looking inside a pass. A traced twin of it is drawn into targets of its own, from the same inputs.
//!
//! So the picture and a simulation's course are never touched, and with nothing to look at nothing here runs.

mod choosing;
mod trace_device;
mod tracer;
mod twin;

use std::num::NonZeroU32;

use glam::UVec2;

pub use choosing::PassChoice;
pub use tracer::is_compiling_in_background;

use self::choosing::TracedPass;
use self::tracer::Tracer;
use self::twin::Twin;
use super::{Display, DrawnPass, Format, Gpu, Job, Pass, Readback, Renderer, Rows, Target};
use crate::document::{Inside, Line};
use crate::error::{Error, Result};
use crate::trace::faults::{self, LineFault};
use crate::trace::history::{self, History};
use crate::trace::work::{self, LineWork};
use crate::trace::{COUNT_VISITS, Cache, Purpose, UNREACHED, Wish};

/// The slot of the passes whose targets are only read back, or not read at all.
const SCRATCH_SLOT: &str = "scratch";

/// Traced programs, and what draws them. Each picture that is on show has a slot, under a name that the caller gives.
#[derive(Default)]
pub struct Inspection {
    cache: Cache,
    pictures: Tracer,
    /// This draws the passes that only write the log. They compile slowest, and must not hold up the pictures.
    logs: Tracer,
}

#[derive(Clone)]
pub struct Faults {
    /// The pass in grey, with its faults marked.
    pub picture: DrawnPass,
    pub lines: Vec<LineFault>,
}

impl Inspection {
    /// The result has the qualified name of the pass that it is of.
    pub fn picture(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        choice: PassChoice<'_>,
        inside: &Inside,
        slot: &str,
    ) -> Result<DrawnPass> {
        let (traced, twin, pass) = self.plan_picture(renderer, job, choice, inside)?;
        let target = self.pictures.run(renderer, twin.with_inputs(vec![pass.clone()]), slot, |device, trace| {
            let target = device.draw(&trace, slot, job.progress)?;
            device.export(target, slot)
        })?;
        Ok(drawn_pass(&traced, &twin, &pass, target))
    }

    fn plan_picture(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        choice: PassChoice<'_>,
        inside: &Inside,
    ) -> Result<(TracedPass, Twin, Pass)> {
        let (traced, choice) = match inside {
            Inside::Value { at, expression, visit } => (
                choosing::with_line(&mut self.cache, job, choice, at, Some(expression))?,
                visit.map_or(0, NonZeroU32::get),
            ),
            Inside::Visits { at } => (choosing::with_line(&mut self.cache, job, choice, at, None)?, COUNT_VISITS),
            Inside::Cost => (choosing::traced(&mut self.cache, job, choice, &Purpose::Cost)?, 0),
        };
        let width = traced.draws.iter().find_map(|draw| draw.legend.value_width);
        let is_value = matches!(inside, Inside::Value { .. });
        let twin = Twin::plan(renderer, job, &traced)?;
        let pass = Pass {
            format: if width.unwrap_or(1) == 1 { Format::RBits } else { Format::RgbaBits },
            display: if is_value { Display::Color } else { Display::Heat },
            value_width: width.filter(|_| is_value),
            clear: Some([UNREACHED; 4]),
            ..twin.wishing(&traced, |_| Wish { choice, ..Wish::default() })
        };
        Ok((traced, twin, pass))
    }

    /// How often the busiest pixel gets to a value. The value's own program counts that, so it needs no compiling.
    pub fn most_visits(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        choice: PassChoice<'_>,
        value: &Inside,
    ) -> Result<u32> {
        let Inside::Value { at, expression, .. } = value.clone() else { return Ok(0) };
        let counting = Inside::Value { at, expression, visit: NonZeroU32::new(COUNT_VISITS) };
        let (_, twin, pass) = self.plan_picture(renderer, job, choice, &counting)?;
        let counts = self.pictures.run(renderer, twin.with_inputs(vec![pass]), SCRATCH_SLOT, |device, trace| {
            let target = device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            Readback::whole(&device.gpu, &target)?.wait()
        })?;
        Ok(counts.floats().map(|[count, ..]| count as u32).max().unwrap_or(0))
    }

    /// Every step of one pixel. `place` gives that pixel for the pass's size, from the top left.
    pub fn history(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        choice: PassChoice<'_>,
        place: impl FnOnce(UVec2) -> Result<UVec2>,
    ) -> Result<History> {
        require_storage(&renderer.gpu, "a pixel's history")?;
        let traced = choosing::traced(&mut self.cache, job, choice, &Purpose::History)?;
        let twin = Twin::plan(renderer, job, &traced)?;
        let mut pixel = place(twin.pass.size)?;
        if twin.pass.storage.rows == Rows::BottomFirst {
            pixel.y = twin.pass.size.y - 1 - pixel.y;
        }
        let round = |choice| Pass {
            only_pixel: Some(pixel),
            ..unseen(twin.wishing(&traced, |_| Wish { pixel, choice, ..Wish::default() }))
        };
        let mut rounds = vec![round(history::RECORD)];
        if twin.pass.has_depth() {
            rounds.insert(0, round(history::FIND_NEAREST));
        }

        self.logs.run(renderer, twin.with_inputs(rounds), SCRATCH_SLOT, |device, trace| {
            let log = device.log();
            log.clear(history::HEADER_WORDS)?;
            device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            let written = history::words_written(&log.read(history::HEADER_WORDS)?);
            Ok(History::read(&traced.each_draw(), log.read(written)?))
        })
    }

    /// How often each line runs, and its share of the operations.
    pub fn lines(&mut self, renderer: &mut Renderer, job: &Job<'_>, choice: PassChoice<'_>) -> Result<Vec<LineWork>> {
        require_storage(&renderer.gpu, "each line's share")?;
        let traced = choosing::traced(&mut self.cache, job, choice, &Purpose::Lines)?;
        let starts = traced.starts_in_log(work::words_for);
        let words = starts[traced.draws.len()];
        let twin = Twin::plan(renderer, job, &traced)?;
        let pass = unseen(twin.wishing(&traced, |draw| Wish { first_word: starts[draw] as u32, ..Wish::default() }));
        let pixels = pass.size.as_dvec2().element_product();

        self.logs.run(renderer, twin.with_inputs(vec![pass]), SCRATCH_SLOT, |device, trace| {
            let log = device.log();
            log.clear(words)?;
            device.draw(&trace, SCRATCH_SLOT, job.progress)?;
            Ok(work::read(&traced.each_draw(), &log.read(words)?, pixels))
        })
    }

    /// The picture marks the pixels that are not finite, and those at which the line `marked` is undefined.
    pub fn faults(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        choice: PassChoice<'_>,
        marked: Option<&Line>,
        slot: &str,
    ) -> Result<Faults> {
        require_storage(&renderer.gpu, "the faults")?;
        let traced = choosing::traced(&mut self.cache, job, choice, &Purpose::Faults)?;
        let starts = traced.starts_in_log(faults::words_for);
        let words = starts[traced.draws.len()];
        let wish = |draw: usize| {
            let choice = faults::choice_to_mark(&traced.draws[draw], marked);
            Wish { choice, first_word: starts[draw] as u32, ..Wish::default() }
        };
        let twin = Twin::plan(renderer, job, &traced)?;
        let pass = Pass {
            format: Format::RgbaBits,
            display: Display::Color,
            clear: Some([0.0; 4]),
            ..twin.wishing(&traced, wish)
        };
        let is_bottom_first = pass.storage.rows == Rows::BottomFirst;

        self.pictures.run(renderer, twin.with_inputs(vec![pass.clone()]), slot, |device, trace| {
            let log = device.log();
            log.clear(words)?;
            let target = device.draw(&trace, slot, job.progress)?;
            let pixels = Readback::whole(&device.gpu, &target)?.wait()?;
            let origins = pixels.floats().map(|[.., origin]| origin);
            let lines = faults::read(&traced.each_draw(), &log.read(words)?, origins, pixels.size, is_bottom_first);
            Ok(Faults { picture: drawn_pass(&traced, &twin, &pass, device.export(target, slot)?), lines })
        })
    }

    /// Frees the targets of every picture but those in the slots that `is_kept` names.
    pub fn keep_slots(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.pictures.keep_slots(|slot| slot == SCRATCH_SLOT || is_kept(slot));
    }

    /// Call after asking for every view that is wanted.
    pub fn abandon_unwanted_compiles(&mut self) {
        self.pictures.abandon_unwanted();
        self.logs.abandon_unwanted();
    }
}

fn drawn_pass(traced: &TracedPass, twin: &Twin, pass: &Pass, target: Target) -> DrawnPass {
    let pass = Pass { name: traced.name.clone(), ..pass.qualified(twin.layer_index, None) };
    DrawnPass { pass, target, is_used: true, title: None }
}

/// A pass whose target nothing reads takes the smallest format, and is not cleared.
fn unseen(pass: Pass) -> Pass {
    Pass { format: Format::RBits, clear: None, ..pass }
}

fn require_storage(gpu: &Gpu, view: &str) -> Result<()> {
    if gpu.writes_storage() {
        return Ok(());
    }
    Err(Error::Failed(format!("{} cannot show {view}: its fragment shaders have no storage buffers", gpu.name())))
}
