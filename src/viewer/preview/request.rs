//! What the window asks the render thread to draw, and what comes back.

use std::sync::Arc;

use glam::UVec2;

use crate::document::Document;
use crate::loaded::LoadedDocument;
use crate::render::{Frame, Timings};
use crate::viewer::state::inside::{Findings, Wishes};
use crate::viewer::state::recorder::Past;

/// Two equal requests draw the same frame.
#[derive(PartialEq)]
pub struct Request {
    pub loaded: LoadedDocument,
    pub past: Past,
    /// The other side's document, during a comparison.
    pub side_a: Option<Document>,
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
    /// Whether the user has changed anything since `earlier` was made. A pointer that moves does not count.
    pub fn has_other_settings_than(&self, earlier: &Self) -> bool {
        let own = &self.loaded;
        let other = &earlier.loaded;
        let look_of_a = |request: &Self| request.side_a.as_ref().map(|document| document.look.clone());
        own.document.look != other.document.look
            || own.document.time != other.document.time
            || own.scenes != other.scenes
            || own.assets != other.assets
            || self.past != earlier.past
            || self.size != earlier.size
            || self.is_inspected != earlier.is_inspected
            || look_of_a(self) != look_of_a(earlier)
    }
}

impl Side {
    pub fn steps_behind(&self) -> u32 {
        self.frame.as_ref().map_or(0, |frame| frame.steps_behind)
    }
}
