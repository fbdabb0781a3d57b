//! What the viewer reopens with: `state.toml` in the config folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::UVec2;
use toml::{Table, Value};

use super::tasks::Tasks;
use crate::document::{Naming, SceneId, Stored};
use crate::error::{Error, InFile, Result};
use crate::loaded::presets::{Config, write_settings};
use crate::system::atomic::Existing;
use crate::viewer::state::browser::Places;
use crate::viewer::state::{Machine, State};

/// State is written this long after a change, and on quitting.
const REMEMBER_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Remembered {
    /// Where to write. `None` while a file is there that must not be overwritten.
    pub path: Option<PathBuf>,
    pub last_scene: Option<SceneId>,
    pub scenes: BTreeMap<SceneId, Stored>,
    pub window_size: Option<UVec2>,
    pub places: Places,
    pub machine: Machine,
}

impl Remembered {
    pub fn load(config: &Config, warnings: &mut Vec<String>) -> Self {
        let Ok(path) = config.path("state.toml") else { return Self::default() };
        let error = match Stored::open_own(&path).and_then(|stored| Ok((stored.scene()?, stored))) {
            Ok((last_scene, stored)) => {
                let (window_size, places) =
                    (stored.window_size(), Places { folders: stored.paths("folders"), recent: stored.paths("recent") });
                let suspended = stored.paths("suspended").into_iter().map(|name| {
                    if name.is_absolute() { SceneId::File(name) } else { SceneId::BuiltIn(name.display().to_string()) }
                });
                let machine = Machine {
                    adapter: stored.table.get("adapter").and_then(Value::as_str).map(Into::into),
                    suspended: suspended.collect(),
                };
                let all = stored.other_scenes().into_iter().chain([stored]);
                let scenes = all.filter_map(|stored| Some((stored.scene().ok()?, stored))).collect();
                return Self { path: Some(path), last_scene: Some(last_scene), scenes, window_size, places, machine };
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
#[derive(Default)]
pub struct StateFile {
    last_seen: Table,
    unwritten_since: Option<Instant>,
}

impl StateFile {
    /// Writes the state off the UI thread, once it has stood still for a moment. Returns when to call again.
    pub fn write_soon(&mut self, state: &State, tasks: &mut Tasks, may_differ: bool) -> Option<Duration> {
        let path = state.state_path.clone()?;
        // Comparing whole tables at every frame of an animation would be waste.
        if may_differ || self.last_seen.is_empty() {
            let current = table(state);
            if current != self.last_seen {
                (self.last_seen, self.unwritten_since) = (current, Some(Instant::now()));
            }
        }
        let wait = REMEMBER_AFTER.saturating_sub(self.unwritten_since?.elapsed());
        if !wait.is_zero() || tasks.is_saving() {
            return Some(wait);
        }
        self.unwritten_since = None;
        let table = self.last_seen.clone();
        tasks.save(
            String::new(),
            None,
            move || write_settings(&table, &path, Existing::Replace),
            |state, written| {
                if let Err(error) = written {
                    state.notices.warnings([format!("settings will not be remembered: {error}")]);
                    state.state_path = None;
                }
            },
        );
        None
    }

    pub fn write_now(state: &mut State) {
        if let Some(path) = &state.state_path {
            let written = write_settings(&table(state), path, Existing::Replace);
            state.notices.warnings(written.err().map(|error| error.to_string()));
        }
    }
}

/// The scene on show as an ordinary settings table, with the window and the other scenes added.
fn table(State { workspace, window_size, browser, machine, .. }: &State) -> Table {
    let mut table = workspace.tab.loaded.document.look_table(Naming::Absolute);
    let open = workspace.other_tabs.iter().map(|tab| tab.loaded.document.look_table(Naming::Absolute));
    let unopened = workspace.unopened.values().map(|stored| stored.table.clone());
    let nested = |mut table: Table| {
        table.retain(|key, _| !["window", "folders", "recent", "adapter", "suspended", "other_scenes"].contains(&key));
        Value::Table(table)
    };
    table.insert("window".into(), window_size.to_array().to_vec().into());
    for (key, paths) in [("folders", &browser.places.folders), ("recent", &browser.places.recent)] {
        table.insert(key.into(), paths.iter().map(|path| Naming::Absolute.name(path)).collect::<Vec<_>>().into());
    }
    table.extend(machine.adapter.clone().map(|name| ("adapter".into(), name.into())));
    let suspended = machine.suspended.iter().map(|id| match id {
        SceneId::BuiltIn(name) => name.clone(),
        SceneId::File(path) => Naming::Absolute.name(path),
    });
    table.insert("suspended".into(), suspended.collect::<Vec<_>>().into());
    table.insert("other_scenes".into(), Value::Array(open.chain(unopened).map(nested).collect()));
    table
}
