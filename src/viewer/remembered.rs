//! What the viewer reopens with: `state.toml` in the config folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::UVec2;
use toml::{Table, Value};

use super::app::App;
use super::stage::SETTLING;
use super::workspace::Workspace;
use crate::document::{Naming, SceneId, Stored};
use crate::error::{Error, InFile, Result};
use crate::export::atomic::Existing;
use crate::export::presets::{Config, write_settings};

/// State is written this long after a change, and on quitting.
const REMEMBER_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Remembered {
    /// Where to write. `None` while a file is there that must not be overwritten.
    pub path: Option<PathBuf>,
    pub last_scene: Option<SceneId>,
    pub scenes: BTreeMap<SceneId, Stored>,
    pub window_size: Option<UVec2>,
}

impl Remembered {
    pub fn load(config: &Config, warnings: &mut Vec<String>) -> Self {
        let Ok(path) = config.path("state.toml") else { return Self::default() };
        let error = match Stored::open(&path).and_then(|stored| Ok((stored.scene()?, stored))) {
            Ok((last_scene, stored)) => {
                let window_size = stored.window_size();
                let all = stored.other_scenes().into_iter().chain([stored]);
                let scenes = all.filter_map(|stored| Some((stored.scene().ok()?, stored))).collect();
                return Self { path: Some(path), last_scene: Some(last_scene), scenes, window_size };
            }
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
}

fn set_aside(path: &Path) -> Result<PathBuf> {
    let mut names = (1..10_000).map(|number| path.with_file_name(format!("state.damaged-{number}.toml")));
    let aside = names
        .find(|name| !name.exists())
        .ok_or_else(|| Error::file(path, "there is no free name to set it aside under"))?;
    std::fs::rename(path, &aside).in_file(path).map(|()| aside)
}

/// The state on its way to the disk.
pub struct StateFile {
    path: Option<PathBuf>,
    last_seen: Table,
    unwritten_since: Option<Instant>,
}

impl StateFile {
    pub fn at(path: Option<PathBuf>) -> Self {
        Self { path, last_seen: Table::new(), unwritten_since: None }
    }
}

impl App {
    /// Writes the state off the UI thread, once it has stood still for a moment.
    pub fn remember_soon(&mut self, was_edited: bool) {
        let file = &mut self.state_file;
        let Some(path) = file.path.clone() else { return };
        // Comparing whole tables at every frame of an animation would be waste.
        if was_edited || self.context.input(|input| !input.events.is_empty()) || file.last_seen.is_empty() {
            let current = table(&self.workspace, self.window_size);
            if current != file.last_seen {
                (file.last_seen, file.unwritten_since) = (current, Some(Instant::now()));
            }
        }
        let Some(changed) = file.unwritten_since else { return };
        let wait = REMEMBER_AFTER.saturating_sub(changed.elapsed());
        if !wait.is_zero() || self.tasks.is_saving() {
            self.context.request_repaint_after(wait.max(SETTLING));
            return;
        }
        file.unwritten_since = None;
        let state = file.last_seen.clone();
        let write = move || write_settings(&state, &path, Existing::Replace);
        self.tasks.save(String::new(), None, write, |app, written| {
            if let Err(error) = written {
                app.notices.warnings([format!("settings will not be remembered: {error}")]);
                app.state_file.path = None;
            }
        });
    }

    pub fn remember_now(&mut self) {
        if let Some(path) = &self.state_file.path {
            let written = write_settings(&table(&self.workspace, self.window_size), path, Existing::Replace);
            self.notices.warnings(written.err().map(|error| error.to_string()));
        }
    }
}

/// The scene on show as an ordinary settings table, with the window and the other scenes added.
fn table(workspace: &Workspace, window_size: UVec2) -> Table {
    let mut table = workspace.tab.subject.document.look_table(Naming::Absolute);
    let open = workspace.other_tabs.values().map(|tab| tab.subject.document.look_table(Naming::Absolute));
    let unopened = workspace.unopened.values().map(|stored| stored.table.clone());
    let nested = |mut table: Table| {
        table.retain(|key, _| !["format", "window", "other_scenes"].contains(&key));
        Value::Table(table)
    };
    table.insert("window".into(), window_size.to_array().to_vec().into());
    table.insert("other_scenes".into(), Value::Array(open.chain(unopened).map(nested).collect()));
    table
}
