//! Holds the last complete image of the current scene, and requests the next from the render thread.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::Vec2;

use super::blank_check::BlankCheck;
use super::frame_budget::FrameBudget;
use super::histogram_reader::HistogramReader;
use super::pending_frame::{Activity, PendingFrame, STATUS_DELAY};
use super::render_thread::{PendingResult, RenderThread};
use super::request::{FrameRequest, FrameResult, RenderedSide, RequestKey};
use super::texel_probe::TexelProbe;
use crate::base::error::{Error, Result};
use crate::base::system::progress::Progress;
use crate::render::visualization::Visualization;
use crate::render::{DrawnPass, Frame, Gpu, Readback, SceneInfo, Scenes};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::tab::Tab;
use crate::viewer::state::tab::recorder::TimelineId;
use crate::viewer::state::trace::TraceResults;

/// Queueing a quick frame takes the render thread a millisecond or two. The window waits up to this long, so that a
/// slider and its image move in the same frame.
const SYNC_FRAME_TIMEOUT: Duration = Duration::from_millis(12);

/// For this long, the panels may wait for the first frame of a recompiled shader.
const NEW_SHADER_WAIT: Duration = Duration::from_millis(200);

/// How often to poll the render thread for a trace that is compiling.
pub const COMPILE_POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Preview {
    pub main: RenderedSide,
    /// Side A of a comparison.
    pub other: Option<RenderedSide>,
    pub results: TraceResults,
    /// Whether part of what is displayed is from an earlier time, so that another frame is due.
    pub has_stale_parts: bool,
    /// Whether the inspector is waiting for a texel, or for the statistics that fit a view's range.
    pub is_reading_back: bool,
    /// Why the last frame could not be drawn.
    pub error: Option<Error>,
    pub budget: FrameBudget,
    pub probe: TexelProbe,
    pub blank_check: BlankCheck,
    pub histogram_reader: HistogramReader,
    /// How long the window waits for a frame, if the previous one finished within that time.
    pub timeout: Duration,
    was_quick: bool,
    /// Whether the displayed image is still that of the previous scene.
    shows_old_scene: bool,
    /// The request that produced the displayed image or error.
    completed: Option<Arc<FrameRequest>>,
    completed_at: Instant,
    /// When the trace results began to wait for a compile.
    compiling_since: Option<Instant>,
    /// This is declared before `thread`, so that it is cancelled before the thread is joined.
    pending: Option<PendingFrame>,
    thread: RenderThread,
    gpu: Gpu,
    window: egui::Context,
}

/// A frame has been finished, or has failed.
pub struct FrameEvent {
    pub request: Arc<FrameRequest>,
    pub error: Option<Error>,
    /// Whether the frame delivered the scene's pending events.
    pub consumes_events: bool,
}

impl Preview {
    pub fn new(gpu: &Gpu, window: &egui::Context) -> Self {
        Self {
            main: RenderedSide::default(),
            other: None,
            results: TraceResults::default(),
            has_stale_parts: false,
            is_reading_back: false,
            error: None,
            budget: FrameBudget::default(),
            probe: TexelProbe::default(),
            blank_check: BlankCheck::default(),
            histogram_reader: HistogramReader::default(),
            // On a single-threaded device, the render thread cannot draw while the window waits.
            timeout: if gpu.is_single_threaded() { Duration::ZERO } else { SYNC_FRAME_TIMEOUT },
            was_quick: true,
            shows_old_scene: false,
            completed: None,
            completed_at: Instant::now(),
            compiling_since: None,
            pending: None,
            thread: RenderThread::start(gpu),
            gpu: gpu.clone(),
            window: window.clone(),
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn sides(&self) -> impl Iterator<Item = &RenderedSide> {
        self.other.iter().chain([&self.main])
    }

    pub fn steps_behind(&self) -> u32 {
        self.sides().map(RenderedSide::steps_behind).max().unwrap_or(0)
    }

    pub fn info(&self) -> SceneInfo {
        self.main.frame.as_ref().map(|frame| frame.info).unwrap_or_default()
    }

    /// Whether the current scene has an image yet.
    pub fn shows_current_scene(&self) -> bool {
        self.main.frame.is_some() && !self.shows_old_scene
    }

    /// Whether the image depends on time.
    pub fn is_time_dependent(&self) -> bool {
        self.info().is_time_dependent
    }

    /// Whether the displayed image is of exactly these scenes.
    pub fn has_drawn(&self, scenes: &Scenes) -> bool {
        self.error.is_none() && self.completed.as_ref().is_some_and(|request| request.loaded.scenes == *scenes)
    }

    /// Whether the render thread is drawing a frame.
    pub fn is_drawing(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether the first frame of a recompiled shader has just been started.
    pub fn expects_image_of_new_shader(&self) -> bool {
        let (Some(frame), Some(completed)) = (&self.pending, &self.completed) else { return false };
        frame.request.loaded.scenes != completed.loaded.scenes && frame.started.elapsed() < NEW_SHADER_WAIT
    }

    /// What the pending frame is busy with, once it has taken a while.
    pub fn activity(&self) -> Option<Activity> {
        self.pending.as_ref()?.activity()
    }

    /// Whether a trace has been compiling for long enough that the user should be told.
    pub fn is_trace_slow(&self) -> bool {
        self.results.is_compiling() && self.compiling_since.is_some_and(|start| start.elapsed() >= STATUS_DELAY)
    }

    /// Cancels the pending frame. Call this while the scene is not displayed.
    pub fn stop(&mut self) {
        self.pending = None;
    }

    /// Call when another scene is shown. The old image stays for a moment, so that a quick change does not flash.
    pub fn reset_for_new_scene(&mut self) {
        self.stop();
        self.budget = FrameBudget::default();
        self.error = None;
        self.other = None;
        self.main.timings = None;
        self.results = TraceResults::default();
        self.blank_check = BlankCheck::default();
        self.was_quick = true;
        self.shows_old_scene = true;
        self.completed = None;
    }

    /// Call when there is no scene to draw.
    pub fn clear(&mut self) {
        self.reset_for_new_scene();
        self.main = RenderedSide::default();
    }

    /// Whether the clock may advance. It waits for the pending frame, and for a simulation that is being replayed.
    pub fn is_ready_for_next_time(&self) -> bool {
        self.is_time_dependent() && self.error.is_none() && self.steps_behind() == 0 && !self.shows_old_scene
    }

    /// Cancels whichever part of the pending frame is of no use for `wanted`.
    pub fn cancel_if_outdated(&mut self, wanted: &RequestKey, tab: &Tab) {
        if let Some(frame) = &self.pending {
            frame.cancel_if_outdated(wanted, tab.timeline());
        }
        if self.shows_old_scene && self.activity().is_some() {
            self.main = RenderedSide::default();
        }
    }

    /// Whether a request with this key would draw anything new.
    pub fn needs_frame(&self, key: &RequestKey) -> bool {
        let has_more = self.has_stale_parts || self.sides().any(|side| side.is_being_timed || side.steps_behind() > 0);
        let is_completed = self.completed.as_ref().is_some_and(|completed| completed.key == *key);
        let may_have_compiled = self.results.is_compiling() && self.completed_at.elapsed() >= COMPILE_POLL_INTERVAL;
        !is_completed || (self.error.is_none() && (has_more || may_have_compiled))
    }

    /// Starts a frame, and briefly waits for it if the last one was quick.
    pub fn start_frame(&mut self, request: FrameRequest, consumes_events: bool) -> Option<FrameEvent> {
        self.pending = Some(PendingFrame::start(&self.thread, request, self.budget.max_steps(), consumes_events));
        self.collect(if self.was_quick { self.timeout } else { Duration::ZERO })
    }

    /// Collects the pending frame, if it is done.
    pub fn poll(&mut self) -> Option<FrameEvent> {
        self.collect(Duration::ZERO)
    }

    fn collect(&mut self, timeout: Duration) -> Option<FrameEvent> {
        let outcome = self.pending.as_ref()?.result.poll(timeout, &self.window)?;
        let frame = self.pending.take()?;
        let elapsed = frame.result.time_taken();
        self.was_quick = elapsed < self.timeout;

        self.completed = Some(frame.request.clone());
        self.completed_at = Instant::now();
        match outcome {
            Ok(drawn) => {
                if self.show(drawn) {
                    // The time of a frame that the window waited for is part of the window's own.
                    let async_time = if timeout.is_zero() { frame.started.elapsed() } else { Duration::ZERO };
                    self.budget.record_image(async_time, frame.is_draft());
                }
            }
            Err(Error::Cancelled) => {
                self.completed = None;
                if let Some(fraction) = frame.fraction_done().filter(|_| !frame.is_draft()) {
                    self.budget.record_full_size_time(elapsed.div_f32(fraction.max(0.01)));
                }
                return None;
            }
            Err(error) => {
                self.error = Some(error);
                if self.shows_old_scene {
                    self.main = RenderedSide::default();
                }
            }
        }
        Some(FrameEvent {
            request: frame.request.clone(),
            error: self.error.clone(),
            consumes_events: frame.consumes_events,
        })
    }

    /// Returns whether the image is a new one.
    fn show(&mut self, drawn: FrameResult) -> bool {
        if std::mem::take(&mut self.shows_old_scene) {
            self.probe = TexelProbe::default();
            self.histogram_reader = HistogramReader::default();
        }
        let serial = |side: &RenderedSide| side.frame.as_ref().map(|frame| frame.serial);
        let is_new = serial(&drawn.main) != serial(&self.main);
        self.main = drawn.main;
        self.other = drawn.other;
        self.results = drawn.results;
        self.compiling_since = self.results.is_compiling().then(|| self.compiling_since.unwrap_or_else(Instant::now));
        let has_late_video = self.sides().filter_map(|side| side.frame.as_ref()).any(|frame| frame.has_late_video);
        self.has_stale_parts = drawn.has_stale_parts || has_late_video;
        self.error = None;
        is_new
    }

    /// Starts and collects the readbacks that the inspector shows. Returns whether to poll again soon.
    pub fn inspect(&mut self, inspector: &Inspector) -> Result<bool> {
        let Some(frame) = &self.main.frame else { return Ok(false) };
        let Some(selected) = selected_in(frame, inspector) else { return Ok(false) };
        // A frame that was drawn for the image alone has reused its passes' targets.
        if !self.completed.as_ref().is_some_and(|request| request.key.is_inspected) {
            return Ok(false);
        }
        let is_probing = self.probe.update(&self.gpu, frame, selected, inspector)?;
        let is_reading_statistics = self.histogram_reader.update(&self.gpu, frame, selected)?;
        Ok(is_probing || is_reading_statistics)
    }

    pub fn check_for_blank_frame(&mut self) {
        if self.budget.is_being_edited() {
            return self.blank_check.cancel();
        }
        if let (Some(request), Some(frame), None, 0) =
            (&self.completed, &self.main.frame, &self.error, self.steps_behind())
        {
            self.blank_check.update(request, frame, &self.thread, &self.window);
        }
    }

    pub fn visualization(&self, drawn: &DrawnPass, inspector: &Inspector) -> Visualization {
        let name = &drawn.pass.name;
        let default = || Visualization::default_for(&drawn.pass, self.histogram_reader.of(name));
        Visualization { plot: drawn.pass.plot, ..inspector.visualizations.get(name).copied().unwrap_or_else(default) }
    }

    /// The window reports how long each of its frames took.
    pub fn record_frame_time(&mut self, time: Duration) {
        self.budget.record_frame_time(time, self.main.steps_behind() > 0);
    }

    /// Draws `loaded` at its own size, whatever the render scale, and reads the image back.
    pub fn capture(
        &mut self,
        loaded: LoadedDocument,
        timeline: TimelineId,
        progress: Progress,
    ) -> PendingResult<Readback> {
        // The capture draws into the targets that the window shows, so the window's own frame is drawn again after it.
        self.completed = None;
        self.thread.spawn(move |renderers| renderers.capture(&loaded, timeline, &progress))
    }

    /// Finds the index of the object that is seen at `uv`.
    pub fn pick(&self, loaded: LoadedDocument, uv: Vec2) -> PendingResult<Option<u32>> {
        self.thread.spawn(move |renderers| renderers.pick(&loaded, uv))
    }
}

/// What the inspector shows: a traced view, or else the selected pass itself.
pub fn selected_in<'f>(frame: &'f Frame, inspector: &Inspector) -> Option<&'f DrawnPass> {
    let shown = inspector.trace.shown_name();
    let trace = frame.traced.iter().find(|drawn| Some(&drawn.pass.name) == shown.as_ref());
    trace.or(selected_pass(frame, inspector))
}

/// The pass that the inspector has selected, or else the last one.
pub fn selected_pass<'f>(frame: &'f Frame, inspector: &Inspector) -> Option<&'f DrawnPass> {
    let named = inspector.selected.as_ref().and_then(|name| frame.pass(name).ok());
    named.or(frame.passes.last())
}
