//! Checks the first frame after each change for being blank. While a scene simply plays, nothing is read back.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::render_thread::{PendingResult, RenderThread};
use super::request::FrameRequest;
use crate::base::system::progress::Progress;
use crate::export::blank_frame::{self, Diagnosis};
use crate::render::{Frame, Scenes};
use crate::viewer::state::revision::Revision;

/// A blank scene may be fading in, so it is looked at again this often while its image changes.
const RECHECK_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct BlankCheck {
    pub diagnosis: Option<Diagnosis>,
    checked: Option<CheckedFrame>,
    pending: Option<PendingCheck>,
}

struct CheckedFrame {
    scenes: Scenes,
    tuning: Revision,
    input_count: usize,
    serial: u64,
    at: Instant,
}

struct PendingCheck {
    result: PendingResult<Option<Diagnosis>>,
    progress: Progress,
}

impl Drop for PendingCheck {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl BlankCheck {
    /// Call this with the displayed frame, while the user is not dragging anything.
    pub fn update(
        &mut self,
        request: &Arc<FrameRequest>,
        frame: &Arc<Frame>,
        thread: &RenderThread,
        window: &egui::Context,
    ) {
        let loaded = &request.loaded;
        let tuning = request.key.revisions.tuning;
        let is_same_setup = |checked: &CheckedFrame| {
            checked.tuning == tuning && checked.scenes == loaded.scenes && checked.input_count == loaded.assets.len()
        };
        let is_due = match self.checked.as_ref().filter(|checked| is_same_setup(checked)) {
            None => {
                self.diagnosis = None;
                true
            }
            Some(checked) if self.diagnosis.is_some() && self.pending.is_none() && checked.serial != frame.serial => {
                let remaining = RECHECK_INTERVAL.saturating_sub(checked.at.elapsed());
                window.request_repaint_after(remaining);
                remaining.is_zero()
            }
            Some(_) => false,
        };
        if is_due {
            let (scenes, input_count) = (loaded.scenes.clone(), loaded.assets.len());
            self.checked = Some(CheckedFrame { scenes, tuning, input_count, serial: frame.serial, at: Instant::now() });
            self.pending = blank_frame::applies_to(loaded).then(|| self.start(request, frame, thread));
        }

        if let Some(outcome) = self.pending.as_ref().and_then(|pending| pending.result.poll(Duration::ZERO, window)) {
            self.pending = None;
            // A failure to draw is reported by the frame itself.
            self.diagnosis = outcome.ok().flatten();
        }
    }

    fn start(&self, request: &Arc<FrameRequest>, frame: &Arc<Frame>, thread: &RenderThread) -> PendingCheck {
        let progress = Progress::default();
        let (request, frame, known, cancel) =
            (request.clone(), frame.clone(), self.diagnosis.clone(), progress.clone());
        let result = thread.spawn(move |renderers| renderers.diagnose(&request.loaded, &frame, known, &cancel));
        PendingCheck { result, progress }
    }

    /// Gives the render thread back to the frames. The check is repeated later.
    pub fn cancel(&mut self) {
        if self.pending.take().is_some() {
            self.checked = None;
        }
    }
}
