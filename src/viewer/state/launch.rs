//! What the viewer starts with.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use glam::UVec2;

use super::browser::Places;
use super::recovery::FoundFiles;
use crate::document::{Look, SceneId};
use crate::loaded::LoadedDocument;
use crate::loaded::presets::Config;
use crate::shader::Library;

pub struct Launch {
    /// The first document. Its input files are loaded once the window is up.
    pub loaded: LoadedDocument,
    /// The document is a saved picture, to be held at its own size and time.
    pub is_saved_picture: bool,
    pub inspected_pass: Option<String>,
    pub opens_editor: bool,
    /// A folder to show in place of the scene.
    pub browsed: Option<PathBuf>,
    pub window_size: UVec2,
    /// The user asked for the window's size, so the window is not made to fit its screen.
    pub is_size_given: bool,
    pub screenshot_dir: Option<PathBuf>,
    pub library: Library,
    pub config: Config,
    pub remembered: Remembered,
    pub recovered: FoundFiles,
    pub warnings: Vec<String>,
}

/// The settings of each scene, with the layers that lie over it.
pub type Looks = BTreeMap<SceneId, Look>;

/// What the last run left behind.
#[derive(Default)]
pub struct Remembered {
    /// Where this run is to be remembered. It is `None` while a file is there that must not be overwritten.
    pub path: Option<PathBuf>,
    pub last_scene: Option<SceneId>,
    pub looks: Looks,
    pub window_size: Option<UVec2>,
    pub places: Places,
    pub machine: Machine,
    /// Saved PNGs carry the text of their shaders.
    pub with_source: bool,
    pub code_width: Option<f32>,
    pub code_size: Option<f32>,
    pub volume: Option<f32>,
}

/// What is remembered of this machine's graphics.
#[derive(Default)]
pub struct Machine {
    /// The name of the adapter that the user chose.
    pub adapter: Option<String>,
    /// The scenes that were on show when the device was lost.
    pub suspended: BTreeSet<SceneId>,
}
