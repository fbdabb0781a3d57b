//! The state of the pass inspector. It works on any frame's list of passes, and has no code for particular scenes.

use std::collections::{HashMap, HashSet};

use glam::Vec2;

use super::trace::TraceState;
use super::zoom::Zoom;
use crate::document::TraceView;
use crate::render::visualization::Visualization;

#[derive(PartialEq)]
pub struct StripPosition {
    pub pass: String,
    /// The card's distance from the start of the strip, and the strip's width, in points.
    pub offset: f32,
    pub width: f32,
}

#[derive(Default)]
pub struct Inspector {
    pub is_open: bool,
    /// `None` follows the last pass, whatever that is called.
    pub selected: Option<String>,
    pub zoom: Zoom,
    /// These two are UVs, so that they mean the same position in passes of any size.
    pub hovered: Option<Vec2>,
    pub pinned: Option<Vec2>,
    /// The visualizations that the user has changed, by pass name.
    pub visualizations: HashMap<String, Visualization>,
    /// The titles of the folds whose passes the strip shows one by one.
    pub unfolded: HashSet<String>,
    pub trace: TraceState,
    /// The trace view of a PNG that has just been reopened, until its scene is displayed.
    pub reopened: Option<TraceView>,
    /// The pass whose code the editor last jumped to.
    pub revealed_pass: Option<String>,
    /// The pass that the strip last brought into view.
    pub scrolled_to: Option<StripPosition>,
}

impl Inspector {
    pub fn opened_on(pass: Option<String>) -> Self {
        Self { is_open: pass.is_some(), selected: pass, ..Self::default() }
    }

    /// Pins a position, or none. Another pixel has other steps, so its history is shown from its end.
    pub fn pin(&mut self, uv: Option<Vec2>) {
        self.pinned = uv;
        self.trace.step = None;
    }

    pub fn reset_for_new_scene(&mut self) {
        *self = Self {
            is_open: self.is_open,
            selected: self.selected.take(),
            reopened: self.reopened.take(),
            ..Self::default()
        };
    }
}
