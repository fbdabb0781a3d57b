//! The frame that the render thread is currently drawing for the window.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::render_thread::{PendingResult, RenderThread};
use super::renderers::FrameProgress;
use super::request::{FrameRequest, FrameResult, RequestKey};
use crate::viewer::state::tab::recorder::TimelineId;

/// The window shows no status for a frame that finishes within this time.
pub const STATUS_DELAY: Duration = Duration::from_millis(400);
/// A low-resolution draft may run for this long after a slider has moved on, or a long drag would never show an image.
const DRAFT_GRACE: Duration = Duration::from_millis(500);
/// After that time, a draft may still finish if this fraction of it is done.
const DRAFT_FINISH_THRESHOLD: f32 = 0.25;

/// What a slow frame is busy with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activity {
    Compiling,
    /// The number is the finished fraction of the slow pass.
    Drawing(f32),
}

/// Dropping this cancels the frame.
pub struct PendingFrame {
    pub request: Arc<FrameRequest>,
    pub result: PendingResult<FrameResult>,
    pub started: Instant,
    /// Whether this frame delivers the scene's pending events.
    pub consumes_events: bool,
    progress: FrameProgress,
}

impl PendingFrame {
    pub fn start(thread: &RenderThread, request: FrameRequest, max_steps: u32, consumes_events: bool) -> Self {
        let request = Arc::new(request);
        let progress = FrameProgress::default();
        let result = thread.spawn({
            let request = request.clone();
            let progress = progress.clone();
            move |renderers| renderers.draw(&request, max_steps, &progress)
        });
        Self { request, result, started: Instant::now(), consumes_events, progress }
    }

    /// Cancels whichever part of the frame is of no use for `wanted`.
    pub fn cancel_if_outdated(&self, wanted: &RequestKey, timeline: TimelineId) {
        if timeline != self.request.timeline {
            return self.cancel();
        }
        let ends_soon = self.started.elapsed() < DRAFT_GRACE || self.fraction_done() > Some(DRAFT_FINISH_THRESHOLD);
        if wanted.supersedes(&self.request.key) && !(self.is_draft() && ends_soon) {
            self.progress.image.cancel();
        }
    }

    pub fn cancel(&self) {
        self.progress.steps.cancel();
        self.progress.image.cancel();
    }

    /// Whether the frame is drawn smaller than its document.
    pub fn is_draft(&self) -> bool {
        self.request.key.size.y < self.request.loaded.document.size.y
    }

    /// The finished fraction of the pass that is being drawn in tiles, if there is one.
    pub fn fraction_done(&self) -> Option<f32> {
        let fraction = self.progress.steps.pass_fraction().max(self.progress.image.pass_fraction());
        (fraction > 0.0).then_some(fraction)
    }

    /// Returns `None` until the frame has taken long enough to show a status.
    pub fn activity(&self) -> Option<Activity> {
        if self.started.elapsed() < STATUS_DELAY {
            return None;
        }
        Some(self.fraction_done().map_or(Activity::Compiling, Activity::Drawing))
    }
}

impl Drop for PendingFrame {
    fn drop(&mut self) {
        self.cancel();
    }
}
