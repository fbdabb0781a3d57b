//! What the viewer starts with.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use glam::UVec2;

use super::browser::RecentPaths;
use super::recovery::FoundFiles;
use crate::compiler::shader::Library;
use crate::document::{Composition, SceneId};
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::presets::Config;

pub struct Launch {
    /// The first document. Its input files are loaded once the window is up.
    pub loaded: LoadedDocument,
    /// Whether the document is a saved image, which keeps its own size and time.
    pub is_saved_image: bool,
    pub inspected_pass: Option<String>,
    pub opens_editor: bool,
    /// The index of the lesson's step to open on.
    pub step: Option<usize>,
    /// A folder to show instead of the scene.
    pub browsed: Option<PathBuf>,
    pub window_size: UVec2,
    /// Whether the user gave the window's size, in which case it is not fitted to the screen.
    pub is_size_given: bool,
    pub screenshot_dir: Option<PathBuf>,
    pub library: Library,
    pub config: Config,
    pub persisted: PersistedState,
    pub recovered: FoundFiles,
    pub warnings: Vec<String>,
}

/// The settings of each scene, with the layers on top of it.
pub type SceneCompositions = BTreeMap<SceneId, Composition>;

/// The state that the last run saved.
#[derive(Default)]
pub struct PersistedState {
    /// Where to save this run's state. It is `None` if the existing file must not be overwritten.
    pub path: Option<PathBuf>,
    pub last_scene: Option<SceneId>,
    pub compositions: SceneCompositions,
    pub window_size: Option<UVec2>,
    pub is_maximized: bool,
    pub recent_paths: RecentPaths,
    pub gpu_preferences: GpuPreferences,
    /// Whether saved PNGs embed the text of their shaders.
    pub with_source: bool,
    pub code_width: Option<f32>,
    pub code_size: Option<f32>,
    pub code_wrap: Option<bool>,
    pub volume: Option<f32>,
}

/// The persisted state of this machine's graphics.
#[derive(Default)]
pub struct GpuPreferences {
    /// The name of the adapter that the user chose.
    pub adapter: Option<String>,
    /// The scenes that were displayed when the device was lost.
    pub suspended: BTreeSet<SceneId>,
}
