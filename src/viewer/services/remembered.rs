//! What the viewer reopens with: `state.toml` in the config folder.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use toml::{Table, Value};

use super::tasks::{SaveStatus, Tasks};
use crate::document::{Look, Naming, SceneId, SceneSource, Search, Stored};
use crate::error::{Error, InFile, Result};
use crate::loaded::presets::{Config, write_settings};
use crate::system::atomic::Existing;
use crate::viewer::state::State;
use crate::viewer::state::browser::Places;
use crate::viewer::state::launch::{Looks, Machine, Remembered};
use crate::viewer::state::revision::Revision;

/// State is written this long after a change, and on quitting.
const REMEMBER_AFTER: Duration = Duration::from_secs(1);

impl Remembered {
    pub fn load(config: &Config, warnings: &mut Vec<String>) -> Self {
        let Ok(path) = config.path("state.toml") else { return Self::default() };
        let error = match Self::read(&path, warnings) {
            Ok(remembered) => return remembered,
            Err(error) => error,
        };
        if Stored::is_from_newer_release(&path) {
            warnings.push(format!("{error}. It is left as it is, and this run's settings will not be remembered"));
            return Self::default();
        }
        if path.exists() {
            match set_aside(&path) {
                Ok(aside) => warnings.push(format!("{error}. It was set aside as {}", aside.display())),
                Err(stuck) => {
                    warnings.extend([error.to_string(), stuck.to_string()]);
                    return Self::default();
                }
            }
        }
        Self { path: Some(path), ..Self::default() }
    }

    fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let stored = Stored::open(path, Search::Exact)?;
        let last_look = stored.document(warnings)?.look;
        let points = |key: &str| Some(stored.table.get(key)?.as_float()? as f32).filter(|points| points.is_finite());
        let mut remembered = Self {
            path: Some(path.to_owned()),
            last_scene: Some(last_look.scene().clone()),
            looks: Default::default(),
            window_size: stored.size("window"),
            places: Places { folders: stored.paths("folders"), recent: stored.paths("recent") },
            machine: Machine {
                adapter: stored.table.get("adapter").and_then(Value::as_str).map(String::from),
                suspended: stored.paths("suspended").into_iter().map(scene_named).collect(),
            },
            with_source: stored.table.get("with_source") == Some(&Value::Boolean(true)),
            code_width: points("code_width"),
            code_size: points("code_size"),
            volume: points("volume"),
        };
        for other in stored.tables("other_scenes") {
            match other.document(warnings) {
                Ok(document) => {
                    remembered.looks.insert(document.look.scene().clone(), document.look);
                }
                Err(error) => warnings.push(error.to_string()),
            }
        }
        remembered.looks.insert(last_look.scene().clone(), last_look);
        Ok(remembered)
    }
}

fn scene_named(name: PathBuf) -> SceneId {
    if name.is_absolute() { SceneId::File(name) } else { SceneId::BuiltIn(name.display().to_string()) }
}

/// Gives a damaged file another name, and returns that.
fn set_aside(path: &Path) -> Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_file_name(format!("state.damaged-{number}.toml")));
    let Some(aside) = names.find(|name| !name.exists()) else {
        return Err(Error::file(path, "there is no free name to set it aside under"));
    };
    std::fs::rename(path, &aside).in_file(path)?;
    Ok(aside)
}

/// The state on its way to the disk.
#[derive(Default)]
pub struct StateFile {
    last_seen: Option<Version>,
    unwritten_since: Option<Instant>,
}

/// This changes whenever the file's contents would.
#[derive(PartialEq)]
struct Version {
    looks: Revision,
    shown: SceneId,
    window: Table,
}

impl StateFile {
    /// Writes the state off the window's thread, once it has stood still for a moment. Returns when to call again.
    pub fn write_soon(&mut self, state: &mut State, tasks: &mut Tasks) -> Option<Duration> {
        let path = state.state_path.clone()?;
        let workspace = &state.workspace;
        let version =
            Version { looks: workspace.looks_revision(), shown: workspace.id().clone(), window: window_table(state) };
        if self.last_seen.as_ref() != Some(&version) {
            self.last_seen = Some(version);
            self.unwritten_since = Some(Instant::now());
        }

        let wait = REMEMBER_AFTER.saturating_sub(self.unwritten_since?.elapsed());
        // An older write must not overtake this one.
        if !wait.is_zero() || state.is_writing_state {
            return Some(wait);
        }
        self.unwritten_since = None;
        state.is_writing_state = true;
        let snapshot = Snapshot::of(state);
        let written_before = std::mem::replace(&mut state.written_looks, snapshot.looks.clone());
        let write = move || snapshot.write(&path, &written_before);
        tasks.save(SaveStatus::default(), write, |state, written| {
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
        let written_before = std::mem::replace(&mut state.written_looks, snapshot.looks.clone());
        if let Err(error) = snapshot.write(&path, &written_before) {
            state.notices.warning(error);
        }
    }
}

/// All that one window has to remember.
struct Snapshot {
    shown: SceneId,
    looks: Looks,
    window: Table,
}

impl Snapshot {
    fn of(state: &State) -> Self {
        let shown = state.workspace.tab.look();
        let mut looks = Looks::new();
        for look in state.workspace.other_looks().chain([shown]) {
            looks.insert(look.scene().clone(), look.clone());
        }
        Self { shown: shown.scene().clone(), looks, window: window_table(state) }
    }

    /// Writes the scene on show as an ordinary settings table, with the window and the other scenes added.
    fn write(mut self, path: &Path, written_before: &Looks) -> Result<PathBuf> {
        self.keep_other_windows_changes(path, written_before);
        let mut table = Table::new();
        let mut other_scenes = Vec::new();
        for (id, look) in &self.looks {
            if *id == self.shown {
                table = look.table(Naming::Absolute);
            } else {
                other_scenes.push(look.table(Naming::Absolute));
            }
        }
        table.extend(self.window);
        table.insert("other_scenes".into(), other_scenes.into());
        write_settings(&table, path, Existing::Replace)
    }

    /// All windows share the file. A scene that this one has not changed since its last write stays as it is there.
    fn keep_other_windows_changes(&mut self, path: &Path, written_before: &Looks) {
        let Ok(on_disk) = Remembered::read(path, &mut Vec::new()) else { return };
        for (id, theirs) in on_disk.looks {
            let untouched = Look::new(SceneSource::new(id.clone()));
            // Looks are compared as they are written, since a value that was read has not met its shader yet.
            let before = written_before.get(&id).unwrap_or(&untouched).table(Naming::Absolute);
            let has_changed = |look: &Look| look.table(Naming::Absolute) != before;
            if has_changed(&theirs) && !self.looks.get(&id).is_some_and(has_changed) {
                self.looks.insert(id, theirs);
            }
        }
    }
}

/// What is remembered beside the scenes.
fn window_table(state: &State) -> Table {
    let names = |paths: &[PathBuf]| -> Vec<String> { paths.iter().map(|path| Naming::Absolute.name(path)).collect() };
    let mut suspended = Vec::new();
    for id in &state.machine.suspended {
        suspended.push(match id {
            SceneId::BuiltIn(name) => name.clone(),
            SceneId::File(path) => Naming::Absolute.name(path),
        });
    }

    let mut table = Table::new();
    table.insert("window".into(), state.window_size.to_array().to_vec().into());
    table.insert("folders".into(), names(&state.browser.places.folders).into());
    table.insert("recent".into(), names(&state.browser.places.recent).into());
    if let Some(adapter) = &state.machine.adapter {
        table.insert("adapter".into(), adapter.as_str().into());
    }
    table.insert("suspended".into(), suspended.into());
    table.insert("with_source".into(), state.export_form.with_source.into());
    if let Some(width) = state.editor.width {
        table.insert("code_width".into(), width.into());
    }
    table.insert("code_size".into(), state.editor.font_size.into());
    table.insert("volume".into(), state.volume.level.into());
    table
}
