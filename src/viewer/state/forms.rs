//! What the dialogs and the preset bar hold between frames.

use glam::UVec2;

use super::action::Purpose;
use crate::document::{Look, Loop, SceneId};
use crate::export::motion::{Container, Motion};
use crate::export::still;
use crate::params::Values;

/// What kind of file an export writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Still,
    Motion(Container),
    /// What `mainSound` plays.
    Sound,
}

pub struct ExportForm {
    pub is_open: bool,
    pub supersample: u32,
    pub is_transparent: bool,
    /// Every PNG that the window saves carries the text of its shaders. This is remembered between runs.
    pub with_source: bool,
    pub still_extension: &'static str,
    pub output: Output,
    /// `None` for the viewport's.
    pub size: Option<UVec2>,
    pub seconds: f64,
    pub fps: u32,
    pub starts_at_zero: bool,
    /// Where the document has a loop, that takes the place of the length and the start.
    pub is_one_loop: bool,
}

impl Default for ExportForm {
    fn default() -> Self {
        Self {
            is_open: false,
            supersample: 1,
            is_transparent: false,
            with_source: false,
            still_extension: "png",
            output: Output::Still,
            size: None,
            seconds: 4.0,
            fps: 30,
            starts_at_zero: false,
            is_one_loop: true,
        }
    }
}

impl ExportForm {
    pub fn extension(&self) -> &'static str {
        match self.output {
            Output::Still => self.still_extension,
            Output::Motion(container) => container.extension(),
            Output::Sound => "wav",
        }
    }

    pub fn has_alpha(&self) -> bool {
        match self.output {
            Output::Still => still::has_alpha(self.still_extension),
            Output::Motion(container) => container.has_alpha(),
            Output::Sound => false,
        }
    }

    /// Whether the chosen format stores the settings, and so can carry the source too.
    pub fn holds_settings(&self) -> bool {
        matches!(self.extension(), "png" | "apng")
    }

    /// An EXR holds the floats as they were drawn.
    pub fn can_supersample(&self) -> bool {
        self.extension() != "exr"
    }

    pub fn supersample_in_force(&self) -> u32 {
        if self.can_supersample() { self.supersample } else { 1 }
    }

    /// The loop that the export is to be exactly one of.
    pub fn exported_loop(&self, look: &Look) -> Option<Loop> {
        look.looping.filter(|_| self.is_one_loop && matches!(self.output, Output::Motion(_)))
    }

    pub fn motion(&self, look: &Look) -> Option<Motion> {
        let Output::Motion(container) = self.output else { return None };
        if let Some(looping) = self.exported_loop(look) {
            return Some(Motion::one_loop(container, looping, self.fps.into()));
        }
        let frames = (self.seconds * f64::from(self.fps)).round().max(1.0) as u32;
        Some(Motion { container, frames, fps: self.fps.into(), first_frame: 0 })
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
