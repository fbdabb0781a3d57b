//! What the dialogs and the preset bar hold between frames.

use std::path::PathBuf;

use glam::UVec2;

use super::action::FilePurpose;
use crate::assets::sound::waveform::Waveform;
use crate::base::params::Values;
use crate::document::{Composition, Loop, SceneId};
use crate::export::convert::Target;
use crate::export::motion::{Container, MotionExport};
use crate::export::still;

/// What kind of file an export writes.
#[derive(Clone, Copy, PartialEq)]
pub enum ExportKind {
    Still,
    Motion(Container),
    /// What `mainSound` plays.
    Sound,
    Code,
}

pub struct ExportForm {
    pub is_open: bool,
    pub supersample: u32,
    pub is_transparent: bool,
    /// Whether every PNG that the window saves embeds the text of its shaders. This is persisted between runs.
    pub with_source: bool,
    pub still_extension: &'static str,
    pub output: ExportKind,
    pub target: Target,
    /// `None` means the viewport's size.
    pub size: Option<UVec2>,
    /// The file's name without its extension. If this is empty, the scene's name is used.
    pub name: String,
    /// The folder that the dialog shows, once that is known.
    pub folder: Option<PathBuf>,
    pub seconds: f64,
    pub fps: u32,
    pub starts_at_zero: bool,
    /// Whether to export exactly one loop, if the document has one. That overrides the length and the start.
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
            output: ExportKind::Still,
            target: Target::Html,
            size: None,
            name: String::new(),
            folder: None,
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
            ExportKind::Still => self.still_extension,
            ExportKind::Motion(container) => container.extension(),
            ExportKind::Sound => "wav",
            ExportKind::Code => self.target.extension().unwrap_or_default(),
        }
    }

    pub fn has_alpha(&self) -> bool {
        match self.output {
            ExportKind::Still => still::has_alpha(self.still_extension),
            ExportKind::Motion(container) => container.has_alpha(),
            ExportKind::Sound => false,
            ExportKind::Code => true,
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

    pub fn effective_supersample(&self) -> u32 {
        if self.can_supersample() { self.supersample } else { 1 }
    }

    /// The loop that the export is to be exactly one of.
    pub fn exported_loop(&self, composition: &Composition) -> Option<Loop> {
        composition.looping.filter(|_| self.is_one_loop && matches!(self.output, ExportKind::Motion(_)))
    }

    pub fn motion(&self, composition: &Composition) -> Option<MotionExport> {
        let ExportKind::Motion(container) = self.output else { return None };
        if let Some(looping) = self.exported_loop(composition) {
            return Some(MotionExport::one_loop(container, looping, self.fps.into()));
        }
        let frames = (self.seconds * f64::from(self.fps)).round().max(1.0) as u32;
        Some(MotionExport { container, frames, fps: self.fps.into(), first_frame: 0 })
    }
}

#[derive(Default)]
pub struct PresetBar {
    /// The scene that `saved` was listed for. Clearing this makes the list be read again.
    pub listed_for: Option<SceneId>,
    /// The names of the user's own presets.
    pub saved: Vec<String>,
    /// The saved preset that was last chosen, while the values still match it.
    pub chosen: Option<ChosenPreset>,
    pub name_dialog: Option<PresetNameDialog>,
}

pub struct ChosenPreset {
    pub name: String,
    pub values: Values,
}

#[derive(Default)]
pub struct PresetNameDialog {
    /// The preset being managed; `None` while saving a new one.
    pub existing: Option<String>,
    pub name: String,
    pub is_deleting: bool,
}

/// Asking for a file: the system's dialog, or our own where there is none.
#[derive(Default)]
pub struct FileRequest {
    pub has_no_native_dialog: bool,
    pub is_native_open: bool,
    pub chooser: Option<FileChooser>,
    /// The folder that the chooser showed last.
    pub last_folder: Option<PathBuf>,
}

pub struct FileChooser {
    pub purpose: FilePurpose,
    pub folder: PathBuf,
    /// A name in the folder, or any path.
    pub text: String,
    /// The folder whose listing was last requested.
    pub listed: Option<PathBuf>,
    /// The subfolders, and then the files that suit the purpose. It is empty until they have been read.
    pub entries: Result<Vec<FolderEntry>, String>,
}

#[derive(Clone)]
pub struct FolderEntry {
    pub name: String,
    pub is_folder: bool,
}

/// The outline of the sound file at `path`, once that has been decoded.
#[derive(Default)]
pub struct SoundOutline {
    pub path: Option<PathBuf>,
    pub outline: Option<Waveform>,
}
