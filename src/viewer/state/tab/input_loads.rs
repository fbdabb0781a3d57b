//! Keeps a tab's loaded files in sync with its document.
//!
//! The document names the files and the loading follows it, so undo and presets need only change the document.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::assets::{Asset, AssetKind};
use crate::base::math::axis::Axis;
use crate::document::{Composition, InputId};
use crate::scene::loaded::LoadedDocument;

/// A file, with the options that it is loaded with.
#[derive(Clone, Debug, PartialEq)]
pub struct InputFile {
    pub path: PathBuf,
    pub kind: AssetKind,
    pub up: Option<Axis>,
}

#[derive(Default)]
pub struct InputLoads {
    /// The files behind the tab's assets.
    loaded: BTreeMap<InputId, InputFile>,
    loading: BTreeMap<InputId, InputFile>,
    /// Files that failed to load. They stay in the document, and are not retried until they are assigned again.
    failed: BTreeMap<InputId, InputFile>,
    /// The inputs that the user has just assigned a file, each with the file that it had before.
    just_assigned: BTreeMap<InputId, Option<PathBuf>>,
}

impl InputLoads {
    pub fn is_loading(&self) -> bool {
        !self.loading.is_empty()
    }

    pub fn paths_loading(&self) -> impl Iterator<Item = &PathBuf> {
        self.loading.values().map(|file| &file.path)
    }

    pub fn has_failed(&self, input_id: &InputId) -> bool {
        self.failed.contains_key(input_id)
    }

    pub fn is_just_assigned(&self, input_id: &InputId) -> bool {
        self.just_assigned.contains_key(input_id)
    }

    /// Assigns a file to an input. It is read again, even if it is the one that is loaded.
    pub fn assign(&mut self, composition: &mut Composition, input_id: &InputId, path: PathBuf) {
        self.just_assigned.entry(input_id.clone()).or_insert(composition.inputs().remove(input_id));
        self.loading.remove(input_id);
        self.failed.remove(input_id);
        composition.set_input_and_play(input_id, path);
    }

    /// Makes `composition` name the files that are loaded, instead of any that are still loading.
    pub fn use_loaded_files(&self, composition: &mut Composition) {
        for (input_id, file) in &self.loaded {
            composition.set_input(input_id, Some(file.path.clone()));
        }
    }

    /// Drops the assets that are no longer wanted, and returns the loads to start.
    pub fn sync(&mut self, loaded: &mut LoadedDocument) -> BTreeMap<InputId, InputFile> {
        let wanted = wanted_files(loaded);
        self.loading.retain(|input_id, file| wanted.get(input_id) == Some(file));
        self.failed.retain(|input_id, file| wanted.get(input_id) == Some(file));
        self.just_assigned.retain(|input_id, _| wanted.contains_key(input_id));
        // An old file stays displayed while another of its kind is loading.
        self.loaded.retain(|input_id, file| wanted.get(input_id).is_some_and(|new| new.kind == file.kind));
        loaded.assets.retain(|input_id, _| self.loaded.contains_key(input_id));

        let mut due = wanted;
        due.retain(|input_id, file| {
            let is_current = self.loaded.get(input_id) == Some(file) && !self.is_just_assigned(input_id);
            !is_current && !self.loading.contains_key(input_id) && !self.has_failed(input_id)
        });
        self.loading.extend(due.clone());
        due
    }

    /// Stores the result of a load. If a file that the user has just assigned fails, the input reverts to its old one.
    pub fn finish(&mut self, loaded: &mut LoadedDocument, input_id: InputId, file: InputFile, asset: Option<Asset>) {
        if self.loading.get(&input_id) != Some(&file) {
            return;
        }
        self.loading.remove(&input_id);
        match (asset, self.just_assigned.remove(&input_id)) {
            (Some(asset), _) => {
                loaded.assets.insert(input_id.clone(), asset);
                self.loaded.insert(input_id, file);
            }
            (None, Some(old_path)) => loaded.document.composition.set_input(&input_id, old_path),
            (None, None) => {
                loaded.assets.remove(&input_id);
                self.loaded.remove(&input_id);
                self.failed.insert(input_id, file);
            }
        }
    }
}

fn wanted_files(loaded: &LoadedDocument) -> BTreeMap<InputId, InputFile> {
    let mut wanted = BTreeMap::new();
    for (input_id, path) in loaded.document.composition.inputs() {
        let Some(kind) = loaded.input_kind(&input_id) else { continue };
        let up = loaded.document.composition.up.filter(|_| kind == AssetKind::Model);
        wanted.insert(input_id, InputFile { path, kind, up });
    }
    wanted
}
