//! What the pass inspector is set to. All of it applies to a frame's list of passes: no scene has code here.

use std::collections::HashMap;

use glam::Vec2;

use super::inside::InsideState;
use super::zoom::Zoom;
use crate::document::Inside;
use crate::render::lens::Lens;

#[derive(PartialEq)]
pub struct StripPlace {
    pub pass: String,
    pub index: usize,
}

#[derive(Default)]
pub struct Inspector {
    pub is_open: bool,
    /// `None` follows the last pass, whatever that is called.
    pub selected: Option<String>,
    pub zoom: Zoom,
    /// These two are in uv, so that they mean the same place in passes of any size.
    pub hovered: Option<Vec2>,
    pub pinned: Option<Vec2>,
    /// The ways of showing passes that the user has changed.
    pub lenses: HashMap<String, Lens>,
    pub inside: InsideState,
    /// What a picture that has just been reopened was of, until its scene is on show.
    pub reopened: Option<Inside>,
    /// The pass whose code the editor last went to.
    pub followed: Option<String>,
    /// The pass that the strip last brought into view.
    pub scrolled_to: Option<StripPlace>,
}

impl Inspector {
    pub fn opened_on(pass: Option<String>) -> Self {
        Self { is_open: pass.is_some(), selected: pass, ..Self::default() }
    }

    /// Pins a place, or none. Another pixel has other steps, so its history is shown from its end.
    pub fn pin(&mut self, uv: Option<Vec2>) {
        self.pinned = uv;
        self.inside.step = None;
    }

    pub fn forget_scene(&mut self) {
        *self = Self {
            is_open: self.is_open,
            selected: self.selected.take(),
            reopened: self.reopened.take(),
            ..Self::default()
        };
    }
}
