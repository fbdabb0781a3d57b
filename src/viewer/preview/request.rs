//! What the window asks the render thread to draw, and what comes back.

use std::sync::Arc;

use glam::UVec2;

use crate::document::Document;
use crate::loaded::LoadedDocument;
use crate::render::{Frame, Timings};
use crate::viewer::state::State;
use crate::viewer::state::inside::{Findings, Wishes};
use crate::viewer::state::revision::{Revision, Revisions};
use crate::viewer::state::tab::recorder::Past;

pub struct Request {
    pub key: RequestKey,
    pub loaded: LoadedDocument,
    pub past: Past,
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
    pub inside: Wishes,
}

/// What was drawn for one side of a comparison, or for the only side.
#[derive(Clone, Default)]
pub struct Side {
    pub frame: Option<Arc<Frame>>,
    pub timings: Option<Timings>,
    /// The memory of all targets that this side's renderer holds.
    pub held_bytes: u64,
    /// More frames must be drawn before the timings are complete.
    pub is_being_timed: bool,
}

pub struct Drawn {
    pub main: Side,
    pub other: Option<Side>,
    pub findings: Findings,
    /// Some of what is on show is of an earlier moment, so the same request is worth making again.
    pub has_stale_parts: bool,
}

impl Request {
    pub fn of(state: &State, key: RequestKey) -> Self {
        let tab = &state.workspace.tab;
        let side_a = state.comparison.as_ref().map(|comparison| comparison.side_a(tab.document()));
        Self { key, loaded: tab.loaded().clone(), past: tab.past(), side_a }
    }
}

impl RequestKey {
    pub fn of(state: &State, size: UVec2) -> Self {
        Self {
            revisions: state.workspace.tab.revisions(),
            comparison: state.comparison.as_ref().map(|comparison| comparison.revision),
            size,
            is_inspected: state.is_inspecting(),
            inside: state.inside_wishes(),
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

impl Side {
    pub fn steps_behind(&self) -> u32 {
        self.frame.as_ref().map_or(0, |frame| frame.steps_behind)
    }
}
