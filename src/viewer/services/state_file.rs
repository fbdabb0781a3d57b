//! The state that the viewer reopens with: `state.toml` in the config folder.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use toml::{Table, Value};

use super::tasks::Tasks;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::IfExists;
use crate::document::{Composition, PathSearch, PathStyle, SceneId, SceneSource, SettingsFile};
use crate::scene::loaded::presets::{Config, write_settings};
use crate::viewer::state::State;
use crate::viewer::state::browser::RecentPaths;
use crate::viewer::state::launch::{GpuPreferences, PersistedState, SceneCompositions};
use crate::viewer::state::revision::Revision;

/// State is written this long after a change, and on quitting.
const WRITE_DELAY: Duration = Duration::from_secs(1);

impl PersistedState {
    pub fn load(config: &Config, warnings: &mut Vec<String>) -> Self {
        let Ok(path) = config.path("state.toml") else { return Self::default() };
        let error = match Self::read(&path, warnings) {
            Ok(persisted) => return persisted,
            Err(error) => error,
        };
        if SettingsFile::is_from_newer_release(&path) {
            warnings.push(format!("{error}. It is left as it is, and this run's settings will not be remembered"));
            return Self::default();
        }
        if path.exists() {
            match rename_damaged(&path) {
                Ok(backup) => warnings.push(format!("{error}. It was set aside as {}", backup.display())),
                Err(stuck) => {
                    warnings.extend([error.to_string(), stuck.to_string()]);
                    return Self::default();
                }
            }
        }
        Self { path: Some(path), ..Self::default() }
    }

    fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let stored = SettingsFile::open(path, PathSearch::Exact)?;
        let last_composition = stored.document(warnings)?.composition;
        let points = |key: &str| Some(stored.table.get(key)?.as_float()? as f32).filter(|points| points.is_finite());
        let mut persisted = Self {
            path: Some(path.to_owned()),
            last_scene: Some(last_composition.scene().clone()),
            compositions: Default::default(),
            window_size: stored.size("window"),
            is_maximized: stored.table.get("maximized") == Some(&Value::Boolean(true)),
            recent_paths: RecentPaths { folders: stored.paths("folders"), recent: stored.paths("recent") },
            gpu_preferences: GpuPreferences {
                adapter: stored.table.get("adapter").and_then(Value::as_str).map(String::from),
                suspended: stored.paths("suspended").into_iter().map(scene_named).collect(),
            },
            with_source: stored.table.get("with_source") == Some(&Value::Boolean(true)),
            code_width: points("code_width"),
            code_size: points("code_size"),
            code_wrap: stored.table.get("code_wrap").and_then(Value::as_bool),
            volume: points("volume"),
        };
        for other in stored.tables("other_scenes") {
            match other.document(warnings) {
                Ok(document) => {
                    persisted.compositions.insert(document.composition.scene().clone(), document.composition);
                }
                Err(error) => warnings.push(error.to_string()),
            }
        }
        persisted.compositions.insert(last_composition.scene().clone(), last_composition);
        Ok(persisted)
    }
}

fn scene_named(name: PathBuf) -> SceneId {
    if name.is_absolute() { SceneId::File(name) } else { SceneId::BuiltIn(name.display().to_string()) }
}

/// Gives a damaged file another name, and returns that.
fn rename_damaged(path: &Path) -> Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_file_name(format!("state.damaged-{number}.toml")));
    let Some(backup) = names.find(|name| !name.exists()) else {
        return Err(Error::file(path, "there is no free name to set it aside under"));
    };
    std::fs::rename(path, &backup).in_file(path)?;
    Ok(backup)
}

/// Tracks whether the state file needs to be written.
#[derive(Default)]
pub struct StateFile {
    last_seen: Option<Version>,
    unwritten_since: Option<Instant>,
}

/// This changes whenever the file's contents would.
#[derive(PartialEq)]
struct Version {
    compositions: Revision,
    shown: SceneId,
    window: Table,
}

impl StateFile {
    /// Writes the state off the window's thread, once it has stopped changing. Returns when to call this again.
    pub fn write_soon(&mut self, state: &mut State, tasks: &mut Tasks) -> Option<Duration> {
        let path = state.state_path.clone()?;
        let workspace = &state.workspace;
        let version = Version {
            compositions: workspace.compositions_revision(),
            shown: workspace.id().clone(),
            window: window_table(state),
        };
        if self.last_seen.as_ref() != Some(&version) {
            self.last_seen = Some(version);
            self.unwritten_since = Some(Instant::now());
        }

        let wait = WRITE_DELAY.saturating_sub(self.unwritten_since?.elapsed());
        // An older write must not overtake this one.
        if !wait.is_zero() || state.is_writing_state {
            return Some(wait);
        }
        self.unwritten_since = None;
        state.is_writing_state = true;
        let snapshot = Snapshot::of(state);
        let written_before = std::mem::replace(&mut state.written_compositions, snapshot.compositions.clone());
        let write = move || snapshot.write(&path, &written_before);
        tasks.save_in_background(write, |state, written| {
            state.is_writing_state = false;
            if let Err(error) = written {
                state.notices.warning(format!("settings will not be remembered: {error}"));
                state.state_path = None;
            }
        });
        None
    }

    pub fn write_now(state: &mut State) {
        let Some(path) = state.state_path.clone() else { return };
        let snapshot = Snapshot::of(state);
        let written_before = std::mem::replace(&mut state.written_compositions, snapshot.compositions.clone());
        if let Err(error) = snapshot.write(&path, &written_before) {
            state.notices.warning(error);
        }
    }
}

/// Everything that one window persists.
struct Snapshot {
    shown: SceneId,
    compositions: SceneCompositions,
    window: Table,
}

impl Snapshot {
    fn of(state: &State) -> Self {
        let shown = state.workspace.tab.user_composition();
        let mut compositions = SceneCompositions::new();
        for composition in state.workspace.other_compositions().chain([shown]) {
            compositions.insert(composition.scene().clone(), composition.clone());
        }
        Self { shown: shown.scene().clone(), compositions, window: window_table(state) }
    }

    /// Writes the current scene as an ordinary settings table, with the window and the other scenes added.
    fn write(mut self, path: &Path, written_before: &SceneCompositions) -> Result<PathBuf> {
        self.keep_other_windows_changes(path, written_before);
        let mut table = Table::new();
        let mut other_scenes = Vec::new();
        for (id, composition) in &self.compositions {
            if *id == self.shown {
                table = composition.table(PathStyle::Absolute);
            } else {
                other_scenes.push(composition.table(PathStyle::Absolute));
            }
        }
        table.extend(self.window);
        table.insert("other_scenes".into(), other_scenes.into());
        write_settings(&table, path, IfExists::Replace)
    }

    /// All windows share the file. A scene that this window has not changed since its last write keeps the version on
    /// disk.
    fn keep_other_windows_changes(&mut self, path: &Path, written_before: &SceneCompositions) {
        let Ok(on_disk) = PersistedState::read(path, &mut Vec::new()) else { return };
        for (id, on_disk_composition) in on_disk.compositions {
            let untouched = Composition::new(SceneSource::new(id.clone()));
            // Compositions are compared as TOML, since a value that was just read has not been reconciled with its
            // shader.
            let before = written_before.get(&id).unwrap_or(&untouched).table(PathStyle::Absolute);
            let has_changed = |composition: &Composition| composition.table(PathStyle::Absolute) != before;
            if has_changed(&on_disk_composition) && !self.compositions.get(&id).is_some_and(has_changed) {
                self.compositions.insert(id, on_disk_composition);
            }
        }
    }
}

/// The persisted settings that do not belong to a scene.
fn window_table(state: &State) -> Table {
    let names =
        |paths: &[PathBuf]| -> Vec<String> { paths.iter().map(|path| PathStyle::Absolute.name(path)).collect() };
    let mut suspended = Vec::new();
    for id in &state.gpu_preferences.suspended {
        suspended.push(match id {
            SceneId::BuiltIn(name) => name.clone(),
            SceneId::File(path) => PathStyle::Absolute.name(path),
        });
    }

    let mut table = Table::new();
    table.insert("window".into(), state.window_size.to_array().to_vec().into());
    table.insert("maximized".into(), state.is_maximized.into());
    table.insert("folders".into(), names(&state.browser.recent_paths.folders).into());
    table.insert("recent".into(), names(&state.browser.recent_paths.recent).into());
    if let Some(adapter) = &state.gpu_preferences.adapter {
        table.insert("adapter".into(), adapter.as_str().into());
    }
    table.insert("suspended".into(), suspended.into());
    table.insert("with_source".into(), state.export_form.with_source.into());
    if let Some(width) = state.editor.width {
        table.insert("code_width".into(), width.into());
    }
    table.insert("code_size".into(), state.editor.font_size.into());
    table.insert("code_wrap".into(), state.editor.wraps_lines.into());
    table.insert("volume".into(), state.volume.level.into());
    table
}
