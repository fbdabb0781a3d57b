//! The last whole picture of the scene on show, and asking the render thread for the next.

use std::sync::Arc;
use std::time::Duration;

use glam::{UVec2, Vec2};

use super::frame_in_work::{Activity, FrameInWork};
use super::pace::Pace;
use super::probe::Probe;
use super::render_thread::{Answer, RenderThread};
use super::request::{Drawn, Request, Side};
use super::surveyor::Surveyor;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::render::lens::Lens;
use crate::render::{DrawnPass, Frame, Gpu, Readback, Scenes, Traits};
use crate::system::progress::Progress;
use crate::viewer::state::State;
use crate::viewer::state::inside::Findings;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::recorder::Past;

/// Queueing a quick frame takes the render thread a millisecond or two. The window allows it this long, so that
/// a slider and its picture move in the same frame.
const PATIENCE: Duration = Duration::from_millis(12);

pub struct Preview {
    pub main: Side,
    /// Side A of a comparison.
    pub other: Option<Side>,
    pub findings: Findings,
    /// Some of what is on show is of an earlier moment, so another frame is due.
    pub has_stale_parts: bool,
    /// Why the last frame could not be drawn.
    pub error: Option<Error>,
    pub pace: Pace,
    pub probe: Probe,
    pub surveyor: Surveyor,
    /// How long the window allows for a frame, if the one before came within that time.
    pub patience: Duration,
    was_quick: bool,
    /// The picture on show is still that of the scene before.
    shows_old_scene: bool,
    /// The request behind the picture or the error on show.
    answered: Option<Arc<Request>>,
    /// This comes before `thread`, so that it is cancelled before the thread is waited for.
    in_work: Option<FrameInWork>,
    thread: RenderThread,
    gpu: Gpu,
    window: egui::Context,
}

impl Preview {
    pub fn new(gpu: &Gpu, window: &egui::Context) -> Self {
        Self {
            main: Side::default(),
            other: None,
            findings: Findings::default(),
            has_stale_parts: false,
            error: None,
            pace: Pace::default(),
            probe: Probe::default(),
            surveyor: Surveyor::default(),
            // Where the device serves one thread at a time, the render thread cannot draw while the window waits.
            patience: if gpu.serves_one_thread() { Duration::ZERO } else { PATIENCE },
            was_quick: true,
            shows_old_scene: false,
            answered: None,
            in_work: None,
            thread: RenderThread::start(gpu),
            gpu: gpu.clone(),
            window: window.clone(),
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        self.other.iter().chain([&self.main])
    }

    pub fn steps_behind(&self) -> u32 {
        self.sides().map(Side::steps_behind).max().unwrap_or(0)
    }

    pub fn traits(&self) -> Traits {
        self.main.frame.as_ref().map(|frame| frame.traits).unwrap_or_default()
    }

    /// Whether the picture depends on time.
    pub fn scene_moves(&self) -> bool {
        self.traits().moves
    }

    /// Whether the picture on show is of these very scenes.
    pub fn has_drawn(&self, scenes: &Scenes) -> bool {
        self.error.is_none() && self.answered.as_ref().is_some_and(|request| request.loaded.scenes == *scenes)
    }

    /// Whether the render thread has a frame in work.
    pub fn is_drawing(&self) -> bool {
        self.in_work.is_some()
    }

    /// What the frame in work is busy with, once it has taken a while.
    pub fn activity(&self) -> Option<Activity> {
        self.in_work.as_ref()?.activity()
    }

    /// Gives up the frame in work. Call this while the scene is not on show.
    pub fn stop(&mut self) {
        self.in_work = None;
    }

    /// Call when another scene is shown. The old picture stays for a moment, so that a quick change does not flash.
    pub fn forget_scene(&mut self) {
        self.stop();
        self.pace = Pace::default();
        self.error = None;
        self.other = None;
        self.main.timings = None;
        self.findings = Findings::default();
        self.was_quick = true;
        self.shows_old_scene = true;
        self.answered = None;
    }

    /// Takes in the frame that has been drawn, and asks for the next, for a viewport of `size` pixels.
    pub fn draw(&mut self, state: &mut State, size: UVec2, now: f64) {
        self.collect(state, Duration::ZERO);
        let tab = &state.workspace.tab;
        if tab.has_untried_layer() {
            return self.stop();
        }
        if tab.loaded.scene(0).is_none() {
            self.forget_scene();
            self.main = Side::default();
            return;
        }

        let size = self.pace.size_to_draw(size, &tab.loaded, state.playback.is_drawing());
        match &self.in_work {
            Some(frame) => frame.cancel_if_outdated(&request(state, size)),
            None => self.start_frame(state, size, now),
        }
        if self.shows_old_scene && (self.error.is_some() || self.activity().is_some()) {
            self.main = Side::default();
        }
    }

    /// Moves the scene on to the wall clock's `now`, and has it drawn if anything has changed.
    fn start_frame(&mut self, state: &mut State, size: UVec2, now: f64) {
        let step_before = state.workspace.tab.loaded.document.step();
        if self.scene_moves() && self.error.is_none() && self.steps_behind() == 0 && !self.shows_old_scene {
            state.advance_time(now, self.pace.max_steps());
        } else {
            state.playback.rest();
        }

        let request = request(state, size);
        let has_more = self.has_stale_parts || self.sides().any(|side| side.is_being_timed || side.steps_behind() > 0);
        let is_unfinished = self.error.is_none() && has_more;
        if self.answered.as_deref() == Some(&request) && !is_unfinished {
            return;
        }
        let loaded = &request.loaded;
        let sees_events = !loaded.is_simulation() || loaded.document.step() != step_before;
        let ends_events = sees_events && state.workspace.tab.has_event();
        self.in_work = Some(FrameInWork::start(&self.thread, request, self.pace.max_steps(), ends_events));
        self.collect(state, if self.was_quick { self.patience } else { Duration::ZERO });
    }

    /// Takes in the frame in work, if that is done within `patience`.
    fn collect(&mut self, state: &mut State, patience: Duration) {
        let Some(outcome) = self.in_work.as_ref().and_then(|frame| frame.answer.take(patience, &self.window)) else {
            return;
        };
        let Some(frame) = self.in_work.take() else { return };
        let elapsed = frame.answer.time_taken();
        self.was_quick = elapsed < self.patience;
        let tab = &mut state.workspace.tab;
        let scenes = &frame.request.loaded.scenes;

        self.answered = Some(frame.request.clone());
        match outcome {
            Ok(drawn) => {
                tab.confirm_reload(scenes);
                if self.show(drawn) {
                    // The time of a frame that the window waited for is part of the window's own.
                    let time_apart = if patience.is_zero() { frame.started.elapsed() } else { Duration::ZERO };
                    self.pace.note_drawn(time_apart, frame.is_draft());
                }
            }
            Err(Error::Cancelled) => {
                self.answered = None;
                if let Some(share) = frame.share_done().filter(|_| !frame.is_draft()) {
                    self.pace.note_full_size_time(elapsed.div_f32(share.max(0.01)));
                }
                return;
            }
            Err(error) if self.error.is_none() && tab.take_back_reload(scenes, &error) => self.window.request_repaint(),
            Err(error) => self.error = Some(error),
        }
        if frame.ends_events {
            tab.end_events();
        }
    }

    /// Says whether the picture is a new one.
    fn show(&mut self, drawn: Drawn) -> bool {
        if std::mem::take(&mut self.shows_old_scene) {
            self.probe = Probe::default();
            self.surveyor = Surveyor::default();
        }
        let serial = |side: &Side| side.frame.as_ref().map(|frame| frame.serial);
        let is_new = serial(&drawn.main) != serial(&self.main);
        self.main = drawn.main;
        self.other = drawn.other;
        self.findings = drawn.findings;
        let has_late_video = self.sides().filter_map(|side| side.frame.as_ref()).any(|frame| frame.has_late_video);
        self.has_stale_parts = drawn.has_stale_parts || has_late_video;
        self.error = None;
        is_new
    }

    /// Starts and collects the readbacks that the inspector shows. Says whether to look again soon.
    pub fn inspect(&mut self, inspector: &Inspector) -> Result<bool> {
        let Some(frame) = &self.main.frame else { return Ok(false) };
        let Some(selected) = selected_in(frame, inspector) else { return Ok(false) };
        // A frame that was drawn for the picture alone has reused its passes' targets.
        if !self.answered.as_ref().is_some_and(|request| request.is_inspected) {
            return Ok(false);
        }
        let is_probing = self.probe.update(&self.gpu, frame, selected, inspector)?;
        let is_surveying = self.surveyor.update(&self.gpu, frame, selected)?;
        Ok(is_probing || is_surveying)
    }

    pub fn lens(&self, drawn: &DrawnPass, inspector: &Inspector) -> Lens {
        let name = &drawn.pass.name;
        inspector.lenses.get(name).copied().unwrap_or_else(|| Lens::usual(&drawn.pass, self.surveyor.of(name)))
    }

    /// The window reports how long each of its frames took.
    pub fn note_frame_time(&mut self, time: Duration) {
        self.pace.note_frame_time(time, self.main.steps_behind() > 0);
    }

    /// Has the picture of `loaded` drawn at its own size, whatever the render scale, and read back.
    pub fn capture(&mut self, loaded: LoadedDocument, past: Past, progress: Progress) -> Answer<Readback> {
        // The capture draws into the targets that the window shows, so the window's own frame is drawn again after it.
        self.answered = None;
        self.thread.order(move |renderers| renderers.capture(&loaded, past, &progress))
    }

    /// Finds the index of the object that is seen at `uv`.
    pub fn pick(&self, loaded: LoadedDocument, uv: Vec2) -> Answer<Option<u32>> {
        self.thread.order(move |renderers| renderers.pick(&loaded, uv))
    }
}

fn request(state: &State, size: UVec2) -> Request {
    let tab = &state.workspace.tab;
    Request {
        loaded: tab.loaded.clone(),
        past: tab.recorder.past,
        side_a: state.comparison.as_ref().map(|comparison| comparison.side_a(&tab.loaded.document)),
        size,
        is_inspected: state.is_inspecting(),
        inside: state.inside_wishes(),
    }
}

/// What the inspector shows: a picture of the inside of a pass, or else the selected pass itself.
pub fn selected_in<'f>(frame: &'f Frame, inspector: &Inspector) -> Option<&'f DrawnPass> {
    let shown = inspector.inside.shown_name();
    let inside = frame.insides.iter().find(|drawn| Some(&drawn.pass.name) == shown.as_ref());
    inside.or(selected_pass(frame, inspector))
}

/// The pass that the inspector has selected, or else the last one.
pub fn selected_pass<'f>(frame: &'f Frame, inspector: &Inspector) -> Option<&'f DrawnPass> {
    let named = inspector.selected.as_ref().and_then(|name| frame.pass(name).ok());
    named.or(frame.passes.last())
}
