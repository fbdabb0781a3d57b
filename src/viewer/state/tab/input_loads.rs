//! Keeping a tab's loaded files in step with its document.
//!
//! The document says which files are wanted and loading follows it, so undo and presets need only change the document.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::assets::{Asset, AssetKind};
use crate::document::{Address, Look};
use crate::loaded::LoadedDocument;
use crate::math::axis::Axis;

/// A file, with all that decides what loading it gives.
#[derive(Clone, Debug, PartialEq)]
pub struct InputFile {
    pub path: PathBuf,
    pub kind: AssetKind,
    pub up: Option<Axis>,
}

#[derive(Default)]
pub struct InputLoads {
    /// The files behind the tab's assets.
    loaded: BTreeMap<Address, InputFile>,
    loading: BTreeMap<Address, InputFile>,
    /// These stay in the document, and are not tried again until they are given again.
    failed: BTreeMap<Address, InputFile>,
    /// The inputs that the user has just given a file, each with the file that it had before.
    just_given: BTreeMap<Address, Option<PathBuf>>,
}

impl InputLoads {
    pub fn is_loading(&self) -> bool {
        !self.loading.is_empty()
    }

    pub fn paths_loading(&self) -> impl Iterator<Item = &PathBuf> {
        self.loading.values().map(|file| &file.path)
    }

    pub fn has_failed(&self, address: &Address) -> bool {
        self.failed.contains_key(address)
    }

    pub fn is_just_given(&self, address: &Address) -> bool {
        self.just_given.contains_key(address)
    }

    /// Gives an input a file. It is read afresh, even if it is the one that is loaded.
    pub fn give(&mut self, look: &mut Look, address: &Address, path: PathBuf) {
        self.just_given.entry(address.clone()).or_insert(look.inputs().remove(address));
        self.loading.remove(address);
        self.failed.remove(address);
        look.give_input(address, path);
    }

    /// Makes `look` name the files that are drawn, in place of any that are still loading.
    pub fn name_loaded_files(&self, look: &mut Look) {
        for (address, file) in &self.loaded {
            look.set_input(address, Some(file.path.clone()));
        }
    }

    /// Drops the assets that are no longer wanted, and returns the loads to start.
    pub fn follow(&mut self, loaded: &mut LoadedDocument) -> BTreeMap<Address, InputFile> {
        let wanted = wanted_files(loaded);
        self.loading.retain(|address, file| wanted.get(address) == Some(file));
        self.failed.retain(|address, file| wanted.get(address) == Some(file));
        self.just_given.retain(|address, _| wanted.contains_key(address));
        // An old file stays on show while another of its kind is loading.
        self.loaded.retain(|address, file| wanted.get(address).is_some_and(|new| new.kind == file.kind));
        loaded.assets.retain(|address, _| self.loaded.contains_key(address));

        let mut due = wanted;
        due.retain(|address, file| {
            let is_current = self.loaded.get(address) == Some(file) && !self.is_just_given(address);
            !is_current && !self.loading.contains_key(address) && !self.has_failed(address)
        });
        self.loading.extend(due.clone());
        due
    }

    /// Takes in the outcome of a load. If a file that the user has just given fails, the input goes back to its old one.
    pub fn finish(&mut self, loaded: &mut LoadedDocument, address: Address, file: InputFile, asset: Option<Asset>) {
        if self.loading.get(&address) != Some(&file) {
            return;
        }
        self.loading.remove(&address);
        match (asset, self.just_given.remove(&address)) {
            (Some(asset), _) => {
                loaded.assets.insert(address.clone(), asset);
                self.loaded.insert(address, file);
            }
            (None, Some(old_path)) => loaded.document.look.set_input(&address, old_path),
            (None, None) => {
                loaded.assets.remove(&address);
                self.loaded.remove(&address);
                self.failed.insert(address, file);
            }
        }
    }
}

fn wanted_files(loaded: &LoadedDocument) -> BTreeMap<Address, InputFile> {
    let mut wanted = BTreeMap::new();
    for (address, path) in loaded.document.look.inputs() {
        let Some(input) = loaded.input(&address) else { continue };
        let up = loaded.document.look.up.filter(|_| input.kind == AssetKind::Model);
        wanted.insert(address, InputFile { path, kind: input.kind, up });
    }
    wanted
}
