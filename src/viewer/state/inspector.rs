//! What the pass inspector is set to. All of it applies to a frame's list of passes: no scene has code here.

use std::collections::HashMap;

use glam::Vec2;

use super::zoom::Zoom;
use crate::render::Display;

/// How a pass's numbers become colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    pub display: Display,
    /// One of RGBA as grey, or all in colour.
    pub channel: Option<usize>,
    pub range: [f32; 2],
}

impl Lens {
    pub const PLAIN: Self = Self { display: Display::Color, channel: None, range: [0.0, 1.0] };
}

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
    /// The pass whose code the editor last went to.
    pub followed: Option<String>,
    /// The pass that the strip last brought into view.
    pub scrolled_to: Option<StripPlace>,
}

impl Inspector {
    pub fn opened_on(pass: Option<String>) -> Self {
        Self { is_open: pass.is_some(), selected: pass, ..Self::default() }
    }

    pub fn forget_scene(&mut self) {
        *self = Self { is_open: self.is_open, selected: self.selected.take(), ..Self::default() };
    }
}
