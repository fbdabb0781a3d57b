//! Looking inside a pass. A traced twin of it is drawn into targets of its own, from the same inputs.
//!
//! So the picture and a simulation's course are never touched, and with nothing to look at nothing here runs.

mod choosing;
mod twin;

use std::collections::HashMap;
use std::num::NonZeroU32;

use glam::UVec2;

pub use choosing::PassChoice;

use self::choosing::TracedPass;
use self::twin::Twin;
use super::targets::Pool;
use super::{Display, DrawnPass, Format, Gpu, Job, Pass, Readback, Renderer, Rows};
use crate::document::{Inside, Line};
use crate::error::{Error, Result};
use crate::trace::faults::{self, LineFault};
use crate::trace::history::{self, History};
use crate::trace::work::{self, LineWork};
use crate::trace::{COUNT_VISITS, Cache, Purpose, UNREACHED, Wish};

/// Traced programs, and the targets that they are drawn into.
#[derive(Default)]
pub struct Inspection {
    cache: Cache,
    /// Each picture that is on show at one time has targets of its own, under a name that the caller gives.
    slots: HashMap<String, Pool>,
    /// These targets are for the passes that only write the log.
    unseen: Pool,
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
        let look = |pass: Pass| Pass {
            format: if width.unwrap_or(1) == 1 { Format::RBits } else { Format::RgbaBits },
            display: if is_value { Display::Color } else { Display::Heat },
            value_width: width.filter(|_| is_value),
            clear: Some([UNREACHED; 4]),
            ..pass
        };
        self.seen(renderer, job, &traced, slot, look, |_| Wish { choice, ..Wish::default() })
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
        let seen = self.picture(renderer, job, choice, &counting, "")?;
        let counts = Readback::whole(&renderer.gpu, &seen.target)?.wait()?;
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
        let pool = &mut self.unseen;
        renderer.checked(|renderer| {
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

            let log = renderer.encoder.log();
            log.clear(history::HEADER_WORDS)?;
            twin.draw(renderer, job, rounds, pool)?;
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
        let pool = &mut self.unseen;
        renderer.checked(|renderer| {
            let twin = Twin::plan(renderer, job, &traced)?;
            let pass =
                unseen(twin.wishing(&traced, |draw| Wish { first_word: starts[draw] as u32, ..Wish::default() }));
            let pixels = pass.size.as_dvec2().element_product();

            let log = renderer.encoder.log();
            log.clear(words)?;
            twin.draw(renderer, job, vec![pass], pool)?;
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
        let look = |pass| Pass { format: Format::RgbaBits, display: Display::Color, clear: Some([0.0; 4]), ..pass };

        let log = renderer.encoder.log();
        log.clear(words)?;
        let picture = self.seen(renderer, job, &traced, slot, look, wish)?;
        let pixels = Readback::whole(&renderer.gpu, &picture.target)?.wait()?;
        let origins = pixels.floats().map(|[.., origin]| origin);
        let is_bottom_first = picture.pass.storage.rows == Rows::BottomFirst;
        let lines = faults::read(&traced.each_draw(), &log.read(words)?, origins, pixels.size, is_bottom_first);
        Ok(Faults { picture, lines })
    }

    /// Frees the targets of every picture but those in the slots that `is_kept` names.
    pub fn keep_slots(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.slots.retain(|slot, _| slot.is_empty() || is_kept(slot));
    }

    /// Frees all that `renderer` holds for looking inside.
    pub fn end(self, renderer: &mut Renderer) {
        renderer.encoder.forget_log();
        renderer.encoder.forget_bind_groups();
    }

    /// Draws a twin that is to be looked at. `look` gives it its format, and says how it is shown.
    fn seen(
        &mut self,
        renderer: &mut Renderer,
        job: &Job<'_>,
        traced: &TracedPass,
        slot: &str,
        look: impl FnOnce(Pass) -> Pass,
        wish: impl Fn(usize) -> Wish,
    ) -> Result<DrawnPass> {
        let pool = self.slots.entry(slot.into()).or_default();
        renderer.checked(|renderer| {
            let twin = Twin::plan(renderer, job, traced)?;
            let pass = look(twin.wishing(traced, wish));
            let target = twin.draw(renderer, job, vec![pass.clone()], pool)?;
            let pass = Pass { name: traced.name.clone(), ..pass.qualified(twin.layer_index, None) };
            Ok(DrawnPass { pass, target, is_used: true, title: None })
        })
    }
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
