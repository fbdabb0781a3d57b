//! The one frame that the render thread is drawing for the window.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::render_thread::{Answer, RenderThread};
use super::renderers::FrameProgress;
use super::request::{Drawn, Request, RequestKey};
use crate::viewer::state::tab::recorder::Past;

/// A frame that comes sooner than this needs no word in the window.
pub const WORTH_MENTIONING: Duration = Duration::from_millis(400);
/// A small draft may finish although a slider has moved on, or a long drag would never show a picture.
const DRAFT_GRACE: Duration = Duration::from_millis(500);
/// After that time, a draft may still finish if this much of it is done.
const DRAFT_SHARE_WORTH_FINISHING: f32 = 0.25;

/// What a slow frame is busy with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activity {
    Compiling,
    /// The number is the share of the slow pass that is done.
    Drawing(f32),
}

/// Dropping this cancels the frame.
pub struct FrameInWork {
    pub request: Arc<Request>,
    pub answer: Answer<Drawn>,
    pub started: Instant,
    /// The scene's events have been seen once this frame is drawn.
    pub ends_events: bool,
    progress: FrameProgress,
}

impl FrameInWork {
    pub fn start(thread: &RenderThread, request: Request, max_steps: u32, ends_events: bool) -> Self {
        let request = Arc::new(request);
        let progress = FrameProgress::default();
        let answer = thread.order({
            let request = request.clone();
            let progress = progress.clone();
            move |renderers| renderers.draw(&request, max_steps, &progress)
        });
        Self { request, answer, started: Instant::now(), ends_events, progress }
    }

    /// Stops as much of the frame as is of no use for `wanted`.
    pub fn cancel_if_outdated(&self, wanted: &RequestKey, past: Past) {
        if past != self.request.past {
            return self.cancel();
        }
        let ends_soon = self.started.elapsed() < DRAFT_GRACE || self.share_done() > Some(DRAFT_SHARE_WORTH_FINISHING);
        if wanted.supersedes(&self.request.key) && !(self.is_draft() && ends_soon) {
            self.progress.picture.cancel();
        }
    }

    pub fn cancel(&self) {
        self.progress.steps.cancel();
        self.progress.picture.cancel();
    }

    /// Whether the frame is drawn smaller than its document.
    pub fn is_draft(&self) -> bool {
        self.request.key.size.y < self.request.loaded.document.size.y
    }

    /// The share that is done of the pass being drawn in pieces, if there is such a pass.
    pub fn share_done(&self) -> Option<f32> {
        let share = self.progress.steps.share_of_pass().max(self.progress.picture.share_of_pass());
        (share > 0.0).then_some(share)
    }

    /// Returns `None` until the frame has taken long enough for the user to wonder.
    pub fn activity(&self) -> Option<Activity> {
        if self.started.elapsed() < WORTH_MENTIONING {
            return None;
        }
        Some(self.share_done().map_or(Activity::Compiling, Activity::Drawing))
    }
}

impl Drop for FrameInWork {
    fn drop(&mut self) {
        self.cancel();
    }
}
