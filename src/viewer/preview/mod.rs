//! The GPU: the scene on show, the other side of a comparison, and what the inspector reads back.

pub mod pace;
pub mod probe;
pub mod screen;
pub mod side;
pub mod statistics;

use std::time::Duration;

use glam::{UVec2, Vec2};

use self::pace::Pace;
use self::probe::Probe;
use self::side::Side;
use self::statistics::Surveyor;
use super::state::State;
use super::state::inspector::{Inspector, Lens};
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::render::{Display, DrawnPass, Frame, Gpu, Job, Keep, Readback, Renderer};

pub struct Preview {
    pub main: Side,
    /// Side A of a comparison.
    pub other: Option<Side>,
    /// Why the last frame could not be drawn.
    pub error: Option<Error>,
    /// The last picture stays while a new shader or a changed constant is compiled.
    pub is_compiling: bool,
    pub pace: Pace,
    pub probe: Probe,
    pub surveyor: Surveyor,
}

impl Preview {
    pub fn new(gpu: &Gpu) -> Self {
        let (main, pace) = (Side::new(Renderer::new(gpu)), Pace::default());
        Self {
            main,
            other: None,
            error: None,
            is_compiling: false,
            pace,
            probe: Probe::default(),
            surveyor: Surveyor::default(),
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.main.renderer.gpu
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        self.other.iter().chain([&self.main])
    }

    /// Call when another scene is shown: what was measured no longer holds.
    pub fn forget_scene(&mut self) {
        (self.pace, self.probe, self.surveyor) = Default::default();
        self.main.forget_scene();
    }

    pub fn steps_behind(&self) -> u32 {
        self.sides().map(Side::steps_behind).max().unwrap_or(0)
    }

    /// Whether the picture depends on time.
    pub fn scene_moves(&self) -> bool {
        self.main.frame.as_ref().is_some_and(|frame| frame.traits.moves)
    }

    /// Moves the scene on to the wall clock's `now`, and draws it for a viewport of `size` pixels.
    pub fn draw(&mut self, state: &mut State, size: UVec2, now: f64) {
        let keep = if state.is_inspecting() { Keep::Everything } else { Keep::Picture };
        let other = self.other.take().filter(|_| state.comparison.is_some());
        self.other = other.or_else(|| state.comparison.as_ref().map(|_| Side::new(self.main.renderer.sibling())));
        let ready = self.main.is_ready(&Job { keep, ..state.workspace.tab.loaded.job() });
        self.is_compiling = ready == Ok(false);
        let step_before = state.workspace.tab.loaded.document.step();
        state.advance_time(
            now,
            ready != Ok(true) || !self.scene_moves() || self.steps_behind() > 0,
            self.pace.max_steps(),
        );
        self.error = match ready {
            Ok(true) => self.draw_sides(state, size, keep).err(),
            unready => unready.err(),
        };
        let tab = &mut state.workspace.tab;
        if !self.is_compiling && (!tab.loaded.is_simulation() || tab.loaded.document.step() != step_before) {
            tab.end_events();
        }
    }

    fn draw_sides(&mut self, state: &mut State, size: UVec2, keep: Keep<'_>) -> Result<()> {
        let (loaded, is_timed) = (&state.workspace.tab.loaded, keep == Keep::Everything || self.other.is_some());
        if std::mem::take(&mut state.workspace.tab.needs_replay) {
            self.other.iter_mut().chain([&mut self.main]).for_each(|side| side.renderer.restart(&loaded.scene().id));
        }
        let size = self.pace.size_to_draw(size, loaded, state.playback.is_drawing());
        let job = Job { size, keep, max_steps: self.pace.max_steps(), ..loaded.job() };
        self.pace.has_drawn |= self.main.draw(&job, is_timed)?;
        if let Some((side, comparison)) = self.other.as_mut().zip(state.comparison.as_mut()) {
            comparison.follow(loaded);
            side.draw(&Job { document: &comparison.document(&loaded.document), ..job }, true)?;
        }
        Ok(())
    }

    /// Starts and collects the readbacks that the inspector shows. Says whether to look again soon.
    pub fn inspect(&mut self, inspector: &Inspector) -> Result<bool> {
        let (gpu, Some(frame)) = (&self.main.renderer.gpu, &self.main.frame) else { return Ok(false) };
        let Some(selected) = selected_in(frame, inspector) else { return Ok(false) };
        Ok(self.probe.update(gpu, frame, selected, inspector)? | self.surveyor.update(gpu, frame, selected)?)
    }

    /// As the user set it. Until then colours run from 0 to 1, and other data over its own range.
    pub fn lens(&self, drawn: &DrawnPass, inspector: &Inspector) -> Lens {
        inspector.lenses.get(&drawn.pass.name).copied().unwrap_or_else(|| {
            let lens = Lens { display: drawn.pass.display, ..Lens::PLAIN };
            match (lens.display, self.surveyor.of(&drawn.pass.name)) {
                (Display::Color | Display::Linear, _) | (_, None) => lens,
                (_, Some(statistics)) => Lens { range: statistics.fitted_range(lens), ..lens },
            }
        })
    }

    /// The window reports how long each whole frame took.
    pub fn note_frame_time(&mut self, time: Duration) {
        self.pace.note_frame_time(time, self.main.steps_behind() > 0);
    }

    /// Starts reading the picture at the document's own size, whatever the render scale.
    pub fn capture(&mut self, loaded: &LoadedDocument) -> Result<Readback> {
        let frame = self.main.renderer.draw(&loaded.job())?;
        Readback::whole(self.gpu(), &frame.picture)
    }

    /// The index of the object that is seen at `uv`.
    pub fn pick(&mut self, loaded: &LoadedDocument, uv: Vec2) -> Result<Option<u32>> {
        let frame = self.main.renderer.draw(&Job { picking: true, keep: Keep::Picture, ..loaded.job() })?;
        let texel = Readback::texel(self.gpu(), &frame.picture, (uv * frame.picture.shape.size.as_vec2()).as_uvec2())?
            .wait()?;
        Ok(texel.bytes.first().and_then(|number| u32::from(*number).checked_sub(1)))
    }
}

pub fn selected_in<'f>(frame: &'f Frame, inspector: &Inspector) -> Option<&'f DrawnPass> {
    inspector.selected.as_ref().and_then(|name| frame.pass(name).ok()).or(frame.passes.last())
}
