//! One open scene, with all that it keeps while another is shown.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::UVec2;

use super::undo::Undo;
use crate::assets::{Asset, AssetKind};
use crate::document::{Earlier, Look, MAX_SIMULATED_TIME, PointerPath};
use crate::export::Subject;
use crate::params::{self, Values};
use crate::render::Scene;

pub struct Tab {
    pub subject: Subject,
    pub undo: Undo,
    /// The size of a reopened picture. Without one, the scene fills the viewport.
    pub fixed_size: Option<UVec2>,
    /// The files behind `subject.assets`. The document's own inputs say what is wanted, and
    /// loading makes these follow, so undo and presets need only change the document.
    pub loaded: BTreeMap<String, PathBuf>,
    pub loading: BTreeMap<String, PathBuf>,
    /// The simulation's past has changed, so renderers must run it from the start.
    pub needs_replay: bool,
    /// The scene before a reload, until the new one has been drawn.
    pub last_good: Option<Scene>,
    /// The settings that the latest simulation step was given.
    stepped_with: (Values, UVec2),
}

impl Tab {
    pub fn new(subject: Subject) -> Self {
        let document = &subject.document;
        Self {
            undo: Undo::new(&document.look),
            fixed_size: None,
            loaded: BTreeMap::new(),
            loading: BTreeMap::new(),
            needs_replay: true,
            last_good: None,
            stepped_with: (document.look.values.clone(), document.size),
            subject,
        }
    }

    pub fn look(&mut self) -> &mut Look {
        &mut self.subject.document.look
    }

    pub fn restart(&mut self) {
        self.subject.document.restart();
        self.needs_replay = true;
    }

    /// What is on screen, to be saved: inputs still loading are not part of it.
    pub fn snapshot(&self) -> Subject {
        let mut subject = self.subject.clone();
        let document = &mut subject.document;
        document.look.inputs.clone_from(&self.loaded);
        if subject.scene.is_simulation() && document.time > MAX_SIMULATED_TIME {
            document.restart();
            document.history.incomplete = true;
        }
        subject
    }

    /// Swaps in a reloaded shader. Values that it still accepts stay.
    pub fn replace_scene(&mut self, scene: Scene) {
        let old_inputs = &self.subject.scene.shader.inputs;
        let is_unchanged = |name: &str| {
            scene
                .shader
                .input(name)
                .is_ok_and(|new| old_inputs.iter().any(|old| old.name == name && old.kind == new.kind))
        };
        self.loaded.retain(|name, _| is_unchanged(name));
        self.subject.assets.retain(|name, _| is_unchanged(name));
        self.loading.clear();
        let old_defaults = params::defaults(&self.subject.scene.shader.params);
        let revise = |look: &mut Look| {
            // A value that the user never moved follows an edited @default.
            look.values = params::carry_over(&scene.shader.params, &params::differing(&look.values, &old_defaults));
            look.inputs.retain(|name, _| scene.shader.input(name).is_ok());
        };
        self.undo.revise(revise);
        revise(&mut self.subject.document.look);
        self.last_good = Some(std::mem::replace(&mut self.subject.scene, scene));
        if self.subject.scene.is_simulation() {
            self.restart();
        }
    }

    /// Drops the assets that are no longer wanted, and returns the loads to start.
    pub fn follow_inputs(&mut self) -> Vec<(String, PathBuf, AssetKind)> {
        let wanted = &self.subject.document.look.inputs;
        self.loading.retain(|name, path| wanted.get(name) == Some(path));
        for (name, _) in self.loaded.extract_if(.., |name, _| !wanted.contains_key(name)) {
            self.subject.assets.remove(&name);
            self.needs_replay = true;
        }
        let is_due = |(name, path): &(&String, &PathBuf)| {
            self.loaded.get(*name) != Some(path) && !self.loading.contains_key(*name)
        };
        let with_kind = |(name, path): (&String, &PathBuf)| {
            Some((name.clone(), path.clone(), self.subject.scene.shader.input(name).ok()?.kind))
        };
        let due: Vec<_> = wanted.iter().filter(is_due).filter_map(with_kind).collect();
        self.loading.extend(due.iter().map(|(name, path, _)| (name.clone(), path.clone())));
        due
    }

    /// Takes in a loaded file; without one, the input goes back to what it was.
    pub fn finish_load(&mut self, name: String, path: PathBuf, asset: Option<Asset>) {
        if self.loading.get(&name) != Some(&path) {
            return;
        }
        self.loading.remove(&name);
        match (asset, self.loaded.get(&name).cloned()) {
            (Some(asset), _) => {
                self.subject.assets.insert(name.clone(), asset);
                self.loaded.insert(name, path);
                self.needs_replay = true;
            }
            (None, Some(old)) => drop(self.look().inputs.insert(name, old)),
            (None, None) => drop(self.look().inputs.remove(&name)),
        }
    }

    /// Notes in the history what has changed since the last step, so that a replay takes the same course.
    pub fn record_changes(&mut self) {
        let document = &mut self.subject.document;
        let (old_values, old_size) =
            std::mem::replace(&mut self.stepped_with, (document.look.values.clone(), document.size));
        let (values, size) =
            (params::differing(&old_values, &document.look.values), (old_size != document.size).then_some(old_size));
        if !self.subject.scene.is_simulation() || (values.is_empty() && size.is_none()) {
            return;
        }
        if self.subject.scene.shader.params.iter().any(|param| param.restarts && values.contains_key(&param.name)) {
            self.restart();
        } else if document.step() == 0 {
            self.needs_replay = true;
        } else {
            document.history.record(Earlier { until: document.step() + 1, values, size });
        }
    }

    /// Keeps the pointer path within its bound. Call only once all of it has been simulated.
    pub fn limit_record(&mut self) {
        let document = &mut self.subject.document;
        if document.pointer.sample_count() > PointerPath::MAX_SAMPLES {
            document.pointer.forget_past();
            document.history.incomplete = true;
        }
    }
}
