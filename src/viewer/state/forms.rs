//! What the dialogs and the preset bar hold between frames.

use glam::UVec2;

use super::action::Purpose;
use crate::document::SceneId;
use crate::export::motion::{Container, Motion};
use crate::export::still;
use crate::params::Values;

pub struct ExportForm {
    pub is_open: bool,
    pub supersample: u32,
    pub is_transparent: bool,
    /// Every PNG that the window saves carries the text of its shaders. This is remembered between runs.
    pub with_source: bool,
    pub still_extension: &'static str,
    /// `None` for a still.
    pub container: Option<Container>,
    /// `None` for the viewport's.
    pub size: Option<UVec2>,
    pub seconds: f64,
    pub fps: u32,
    pub starts_at_zero: bool,
    /// The scene has a `mainSound`, which can be written in place of a still.
    pub has_sound: bool,
}

impl Default for ExportForm {
    fn default() -> Self {
        Self {
            is_open: false,
            supersample: 1,
            is_transparent: false,
            with_source: false,
            still_extension: "png",
            container: None,
            size: None,
            seconds: 4.0,
            fps: 30,
            starts_at_zero: false,
            has_sound: false,
        }
    }
}

impl ExportForm {
    pub fn offer_sound(&mut self, has_sound: bool) {
        self.has_sound = has_sound;
        if !has_sound && self.still_extension == "wav" {
            self.still_extension = "png";
        }
    }

    pub fn is_sound(&self) -> bool {
        self.container.is_none() && self.still_extension == "wav"
    }

    pub fn has_alpha(&self) -> bool {
        self.container.map_or(still::has_alpha(self.still_extension), Container::has_alpha)
    }

    /// Whether the chosen format stores the settings, and so can carry the source too.
    pub fn holds_settings(&self) -> bool {
        match self.container {
            Some(container) => matches!(container, Container::Apng | Container::NumberedPngs),
            None => self.still_extension == "png",
        }
    }

    pub fn motion(&self) -> Option<Motion> {
        let frames = (self.seconds * f64::from(self.fps)).round().max(1.0) as u32;
        self.container.map(|container| Motion { container, frames, fps: self.fps.into(), first_frame: 0 })
    }
}

#[derive(Default)]
pub struct PresetBar {
    /// The scene that `saved` is listed for. Clearing this has the list read again.
    pub listed_for: Option<SceneId>,
    /// The names of the user's own presets.
    pub saved: Vec<String>,
    /// The saved preset last chosen, while the values are still its own.
    pub chosen: Option<ChosenPreset>,
    pub naming: Option<Naming>,
}

pub struct ChosenPreset {
    pub name: String,
    pub values: Values,
}

#[derive(Default)]
pub struct Naming {
    /// The preset being managed; `None` while saving a new one.
    pub existing: Option<String>,
    pub name: String,
    pub is_deleting: bool,
}

/// Asking for a file: the system's dialog, or a path field where there is none.
#[derive(Default)]
pub struct FileRequest {
    pub lacks_native: bool,
    pub is_native_open: bool,
    pub field: Option<PathField>,
}

pub struct PathField {
    pub purpose: Purpose,
    pub text: String,
}
