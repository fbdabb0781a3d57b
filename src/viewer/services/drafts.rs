//! Unsaved text, kept in the config folder so that it outlives the program. Each text has a file of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::tasks::{SaveStatus, Tasks};
use crate::document::{MAX_STORED_BYTES, TextId};
use crate::error::{InFile, Result};
use crate::loaded::presets::Config;
use crate::system::atomic::{self, Existing};
use crate::system::files;
use crate::viewer::state::State;
use crate::viewer::state::editor::Draft;

const FOLDER: &str = "unsaved";

/// A file that cannot be read is left as it is, with a warning.
pub fn load(config: &Config, warnings: &mut Vec<String>) -> Vec<Draft> {
    let Ok(folder) = config.path(FOLDER) else { return Vec::new() };
    let mut drafts = Vec::new();
    for path in std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if files::extension(&path) != "json" {
            continue;
        }
        match files::read(&path, MAX_STORED_BYTES).and_then(|bytes| serde_json::from_slice(&bytes).in_file(&path)) {
            Ok(draft) => drafts.push(draft),
            Err(error) => warnings.push(format!("unsaved text could not be brought back from {error}")),
        }
    }
    drafts
}

/// Keeps the folder up to date with the editor.
#[derive(Default)]
pub struct Drafts {
    /// What the folder is taken to hold of this window's texts.
    written: BTreeMap<TextId, Version>,
}

/// This changes whenever a text's draft does, and is cheap to compare in every frame.
#[derive(Clone, Copy, Default, PartialEq)]
struct Version {
    revision: u64,
    saved_address: usize,
    is_untried: bool,
}

/// What has to be done to the folder.
#[derive(Default)]
struct Changes {
    written: Vec<Draft>,
    removed: Vec<TextId>,
}

impl Drafts {
    /// The texts that `state` starts with have come from the folder.
    pub fn of(state: &State) -> Self {
        Self { written: state.editor.texts.keys().map(|id| (id.clone(), Version::default())).collect() }
    }

    /// Writes what has changed, off the window's thread. Call this in every frame.
    pub fn follow(&mut self, state: &State, tasks: &mut Tasks) {
        // An older write must not overtake this one. Such a write is among the saves that have no label.
        if state.editor.has_pending_changes() || tasks.saves().any(|save| save.label.is_empty()) {
            return;
        }
        let changes = self.take_changes(state);
        if changes.written.is_empty() && changes.removed.is_empty() {
            return;
        }
        let config = state.config.clone();
        tasks.save(SaveStatus::default(), move || changes.apply(&config), report);
    }

    pub fn write_now(&mut self, state: &mut State) {
        let outcome = self.take_changes(state).apply(&state.config);
        report(state, outcome);
    }

    fn take_changes(&mut self, state: &State) -> Changes {
        let mut changes = Changes::default();
        let mut old = std::mem::take(&mut self.written);
        for (id, text) in state.editor.texts.iter().filter(|(_, text)| text.is_unsaved()) {
            let is_untried = text.is_untried();
            let version =
                Version { revision: text.buffer.revision(), saved_address: text.saved.as_ptr().addr(), is_untried };
            if old.remove(id) != Some(version) {
                changes.written.push(text.draft(id));
            }
            self.written.insert(id.clone(), version);
        }
        changes.removed.extend(old.into_keys());
        changes
    }
}

impl Changes {
    fn apply(&self, config: &Config) -> Result<()> {
        for draft in &self.written {
            let path = path_of(&config.path(FOLDER)?, &draft.id);
            atomic::write(&path, Existing::Replace, |file| serde_json::to_writer(file, draft))?;
        }
        for id in &self.removed {
            let path = path_of(&config.path(FOLDER)?, id);
            if path.exists() {
                std::fs::remove_file(&path).in_file(&path)?;
            }
        }
        Ok(())
    }
}

fn path_of(folder: &Path, id: &TextId) -> PathBuf {
    let name = format!("{}\n{}", id.path.display(), id.tab.as_deref().unwrap_or_default());
    let digits: String = Sha256::digest(name).iter().take(8).map(|byte| format!("{byte:02x}")).collect();
    folder.join(format!("{digits}.json"))
}

fn report(state: &mut State, outcome: Result<()>) {
    if let Err(error) = outcome {
        state.notices.warning(format!("unsaved text will not outlive this run, so save it: {error}"));
    }
}
