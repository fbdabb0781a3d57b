//! The last whole picture of the scene on show, and asking the render thread for the next.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::Vec2;

use super::frame_in_work::{Activity, FrameInWork, WORTH_MENTIONING};
use super::pace::Pace;
use super::probe::Probe;
use super::render_thread::{Answer, RenderThread};
use super::request::{Drawn, Request, RequestKey, Side};
use super::surveyor::Surveyor;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::render::lens::Lens;
use crate::render::{DrawnPass, Frame, Gpu, Readback, Scenes, Traits};
use crate::system::progress::Progress;
use crate::viewer::state::inside::Findings;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::tab::Tab;
use crate::viewer::state::tab::recorder::Past;

/// Queueing a quick frame takes the render thread a millisecond or two. The window allows it this long, so that
/// a slider and its picture move in the same frame.
const PATIENCE: Duration = Duration::from_millis(12);

/// For this long, the panels may wait for the first frame of a recompiled shader.
const NEW_SHADER_WAIT: Duration = Duration::from_millis(200);

/// How often the render thread is asked whether a trace has been compiled.
pub const COMPILE_POLLING: Duration = Duration::from_millis(50);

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
    answered_at: Instant,
    /// When the findings began to wait for a compile.
    compiling_since: Option<Instant>,
    /// This comes before `thread`, so that it is cancelled before the thread is waited for.
    in_work: Option<FrameInWork>,
    thread: RenderThread,
    gpu: Gpu,
    window: egui::Context,
}

/// A frame has been finished, or has failed.
pub struct FrameEvent {
    pub request: Arc<Request>,
    pub error: Option<Error>,
    /// The scene has seen the events that were raised.
    pub ends_events: bool,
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
            answered_at: Instant::now(),
            compiling_since: None,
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

    /// Whether the first frame of a recompiled shader has just been started.
    pub fn expects_image_of_new_shader(&self) -> bool {
        let (Some(frame), Some(answered)) = (&self.in_work, &self.answered) else { return false };
        frame.request.loaded.scenes != answered.loaded.scenes && frame.started.elapsed() < NEW_SHADER_WAIT
    }

    /// What the frame in work is busy with, once it has taken a while.
    pub fn activity(&self) -> Option<Activity> {
        self.in_work.as_ref()?.activity()
    }

    /// Whether a trace has been compiling for long enough that the user should be told.
    pub fn is_trace_slow(&self) -> bool {
        self.findings.is_compiling() && self.compiling_since.is_some_and(|start| start.elapsed() >= WORTH_MENTIONING)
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

    /// Call when there is no scene to draw.
    pub fn clear(&mut self) {
        self.forget_scene();
        self.main = Side::default();
    }

    /// Whether the clock may move on. It waits for the frame in work, and for a simulation that is being replayed.
    pub fn is_ready_for_next_time(&self) -> bool {
        self.scene_moves() && self.error.is_none() && self.steps_behind() == 0 && !self.shows_old_scene
    }

    /// Cancels as much of the frame in work as is of no use for `wanted`.
    pub fn cancel_if_outdated(&mut self, wanted: &RequestKey, tab: &Tab) {
        if let Some(frame) = &self.in_work {
            frame.cancel_if_outdated(wanted, tab.past());
        }
        if self.shows_old_scene && self.activity().is_some() {
            self.main = Side::default();
        }
    }

    /// Whether a request with this key would draw anything new.
    pub fn needs_frame(&self, key: &RequestKey) -> bool {
        let has_more = self.has_stale_parts || self.sides().any(|side| side.is_being_timed || side.steps_behind() > 0);
        let is_answered = self.answered.as_ref().is_some_and(|answered| answered.key == *key);
        let may_have_compiled = self.findings.is_compiling() && self.answered_at.elapsed() >= COMPILE_POLLING;
        !is_answered || (self.error.is_none() && (has_more || may_have_compiled))
    }

    /// Starts a frame, and waits a moment for it if the last one was quick.
    pub fn start_frame(&mut self, request: Request, ends_events: bool) -> Option<FrameEvent> {
        self.in_work = Some(FrameInWork::start(&self.thread, request, self.pace.max_steps(), ends_events));
        self.collect(if self.was_quick { self.patience } else { Duration::ZERO })
    }

    /// Takes in the frame in work, if that is done.
    pub fn poll(&mut self) -> Option<FrameEvent> {
        self.collect(Duration::ZERO)
    }

    fn collect(&mut self, timeout: Duration) -> Option<FrameEvent> {
        let outcome = self.in_work.as_ref()?.answer.take(timeout, &self.window)?;
        let frame = self.in_work.take()?;
        let elapsed = frame.answer.time_taken();
        self.was_quick = elapsed < self.patience;

        self.answered = Some(frame.request.clone());
        self.answered_at = Instant::now();
        match outcome {
            Ok(drawn) => {
                if self.show(drawn) {
                    // The time of a frame that the window waited for is part of the window's own.
                    let time_apart = if timeout.is_zero() { frame.started.elapsed() } else { Duration::ZERO };
                    self.pace.note_drawn(time_apart, frame.is_draft());
                }
            }
            Err(Error::Cancelled) => {
                self.answered = None;
                if let Some(share) = frame.share_done().filter(|_| !frame.is_draft()) {
                    self.pace.note_full_size_time(elapsed.div_f32(share.max(0.01)));
                }
                return None;
            }
            Err(error) => {
                self.error = Some(error);
                if self.shows_old_scene {
                    self.main = Side::default();
                }
            }
        }
        Some(FrameEvent { request: frame.request.clone(), error: self.error.clone(), ends_events: frame.ends_events })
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
        self.compiling_since = self.findings.is_compiling().then(|| self.compiling_since.unwrap_or_else(Instant::now));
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
        if !self.answered.as_ref().is_some_and(|request| request.key.is_inspected) {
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
