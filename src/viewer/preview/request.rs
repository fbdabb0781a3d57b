//! What the window asks the render thread to draw, and what comes back.

use std::sync::Arc;

use glam::UVec2;

use crate::document::Document;
use crate::render::{Frame, Timings};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::State;
use crate::viewer::state::revision::{Revision, Revisions};
use crate::viewer::state::tab::recorder::TimelineId;
use crate::viewer::state::trace::{TraceRequests, TraceResults};

pub struct FrameRequest {
    pub key: RequestKey,
    pub loaded: LoadedDocument,
    pub timeline: TimelineId,
    /// The other side's document, during a comparison.
    pub side_a: Option<Document>,
}

/// Two requests with equal keys draw the same frame.
#[derive(Clone, PartialEq)]
pub struct RequestKey {
    pub revisions: Revisions,
    pub comparison: Option<Revision>,
    /// The size to draw, which is less than the document's while a slow scene is being edited.
    pub size: UVec2,
    pub is_inspected: bool,
    /// Whether every pass is shown somewhere, so that no target can be reused within the frame.
    pub keeps_passes: bool,
    pub trace: TraceRequests,
}

/// What was drawn for one side of a comparison, or for the only side.
#[derive(Clone, Default)]
pub struct RenderedSide {
    pub frame: Option<Arc<Frame>>,
    pub timings: Option<Timings>,
    /// The memory of all targets that this side's renderer holds.
    pub target_memory: u64,
    /// Whether more frames must be drawn before the timings are complete.
    pub is_being_timed: bool,
}

pub struct FrameResult {
    pub main: RenderedSide,
    pub other: Option<RenderedSide>,
    pub results: TraceResults,
    /// Whether part of the result is from an earlier time, so that the same request should be repeated.
    pub has_stale_parts: bool,
}

impl FrameRequest {
    pub fn of(state: &State, key: RequestKey) -> Self {
        let tab = &state.workspace.tab;
        let side_a = state.comparison.as_ref().map(|comparison| comparison.side_a(tab.document()));
        Self { key, loaded: tab.loaded().clone(), timeline: tab.timeline(), side_a }
    }
}

impl RequestKey {
    pub fn of(state: &State, size: UVec2) -> Self {
        let is_inspected = state.viewing_inspector().is_some();
        Self {
            revisions: state.workspace.tab.revisions(),
            comparison: state.comparison.as_ref().map(|comparison| comparison.revision),
            size,
            is_inspected,
            keeps_passes: is_inspected || (state.is_editing() && state.editor.shows_pass_thumbnails()),
            trace: state.trace_requests(),
        }
    }

    /// Whether the user has changed anything since `earlier` was made. A pointer that moves does not count.
    pub fn supersedes(&self, earlier: &Self) -> bool {
        self.revisions.settings != earlier.revisions.settings
            || self.comparison != earlier.comparison
            || self.size != earlier.size
            || self.is_inspected != earlier.is_inspected
    }
}

impl RenderedSide {
    pub fn steps_behind(&self) -> u32 {
        self.frame.as_ref().map_or(0, |frame| frame.steps_behind)
    }
}
