//! Noting what changes while a simulation runs, so that a replay takes the same course.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::UVec2;

use crate::document::{Address, Document, Earlier, History, LayerId, Setting, SettingValues, SoundChoice};
use crate::loaded::LoadedDocument;
use crate::params;
use crate::render::{Assets, Scene};

/// Names one version of a document's past. A renderer that has simulated another version must start again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Past(u64);

/// Holds what the latest simulation step was given.
pub struct Recorder {
    pub past: Past,
    settings: SettingValues,
    size: UVec2,
    layers: Vec<RecordedLayer>,
    assets: Assets,
    sound: SoundChoice,
    is_still: bool,
    usual_period: f64,
}

struct RecordedLayer {
    id: LayerId,
    scene: Option<Scene>,
}

/// A scene that goes on with the simulation of another counts as the same.
impl PartialEq for RecordedLayer {
    fn eq(&self, other: &Self) -> bool {
        let lineage = |layer: &Self| layer.scene.as_ref().map(|scene| Arc::as_ptr(&scene.lineage));
        self.id == other.id && lineage(self) == lineage(other)
    }
}

impl Past {
    fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Relaxed))
    }
}

impl Recorder {
    pub fn new(loaded: &LoadedDocument) -> Self {
        Self {
            past: Past::new(),
            settings: loaded.settings(),
            size: loaded.document.size,
            layers: layers_of(loaded),
            assets: loaded.assets.clone(),
            sound: loaded.document.look.sound.clone(),
            is_still: loaded.document.look.is_still,
            usual_period: loaded.document.look.usual_period(),
        }
    }

    pub fn restart(&mut self, document: &mut Document) {
        document.restart();
        self.past = Past::new();
    }

    /// Has the simulations run again from their start, up to the document's time.
    pub fn replay(&mut self) {
        self.past = Past::new();
    }

    /// Call when time goes back. A simulation then runs again with its present settings, and not with those that it had.
    pub fn forget_changes(&mut self, document: &mut Document) {
        if std::mem::take(&mut document.history) != History::default() {
            self.replay();
        }
    }

    /// Notes all that has changed since the last call. Call this before the document's time moves on.
    pub fn follow(&mut self, loaded: &mut LoadedDocument) {
        self.follow_layers(loaded);
        self.follow_assets(loaded);
        self.follow_settings(loaded);
    }

    /// A simulation starts again if its own shader, or any layer before it, has been replaced.
    fn follow_layers(&mut self, loaded: &mut LoadedDocument) {
        let old = std::mem::replace(&mut self.layers, layers_of(loaded));
        if old == self.layers {
            return;
        }
        let unchanged_count = old.iter().zip(&self.layers).take_while(|(old, new)| old == new).count();
        let (unchanged, changed) = self.layers.split_at(unchanged_count);

        let is_unchanged = |setting: &Setting| match setting.layer() {
            Some(id) => unchanged.iter().any(|layer| layer.id == id),
            None => true,
        };
        self.settings.retain(|setting, _| is_unchanged(setting));
        for earlier in &mut loaded.document.history.earlier {
            earlier.values.retain(|setting, _| is_unchanged(setting));
        }
        if changed.iter().any(|layer| layer.scene.as_ref().is_some_and(Scene::is_simulation)) {
            self.restart(&mut loaded.document);
        }
    }

    /// The record has no place for files, sounds or the loop, so a simulation is replayed as if it had always had the new one.
    fn follow_assets(&mut self, loaded: &LoadedDocument) {
        let old = std::mem::replace(&mut self.assets, loaded.assets.clone());
        let has_changed = |address: &&Address| old.get(address) != loaded.assets.get(address);
        let mut changed = old.keys().chain(loaded.assets.keys()).filter(has_changed);
        let look = &loaded.document.look;
        let has_other_sound = std::mem::replace(&mut self.sound, look.sound.clone()) != look.sound;
        let has_other_videos = std::mem::replace(&mut self.is_still, look.is_still) != look.is_still;
        let old_period = std::mem::replace(&mut self.usual_period, look.usual_period());
        let has_other_period = old_period != self.usual_period && look.has_animations();
        if has_other_sound
            || has_other_videos
            || has_other_period
            || changed.any(|address| self.feeds_simulation(address.layer))
        {
            self.past = Past::new();
        }
    }

    fn follow_settings(&mut self, loaded: &mut LoadedDocument) {
        let old_settings = std::mem::replace(&mut self.settings, loaded.settings());
        let old_size = std::mem::replace(&mut self.size, loaded.document.size);
        if !self.feeds_simulation(loaded.document.look.layers[0].id) {
            return;
        }
        let mut values = params::differing(&old_settings, &self.settings);
        values.retain(|setting, _| setting.layer().is_none_or(|id| self.feeds_simulation(id)));
        let size = (old_size != self.size).then_some(old_size);
        if values.is_empty() && size.is_none() {
            return;
        }

        let document = &mut loaded.document;
        if values.keys().any(|setting| self.needs_restart(setting)) {
            self.restart(document);
        } else if document.step() == 0 {
            self.past = Past::new();
        } else {
            document.history.record(Earlier { until: document.step() + 1, values, size });
        }
    }

    /// Whether the layer is a simulation, or lies before one.
    fn feeds_simulation(&self, id: LayerId) -> bool {
        let mut from_there = self.layers.iter().skip_while(|layer| layer.id != id);
        from_there.any(|layer| layer.scene.as_ref().is_some_and(Scene::is_simulation))
    }

    /// Whether a change to `setting` cannot be made while a simulation runs.
    fn needs_restart(&self, setting: &Setting) -> bool {
        let layer = self.layers.iter().find(|layer| Some(layer.id) == setting.layer());
        let Some(scene) = layer.and_then(|layer| layer.scene.as_ref()) else { return false };
        match setting {
            Setting::Enabled(_) => scene.is_simulation(),
            Setting::Param(address) => {
                params::find(&scene.shader.params, &address.name).is_ok_and(|param| param.restarts)
            }
            Setting::Camera | Setting::Amount(_) | Setting::Animation(_) => false,
        }
    }
}

fn layers_of(loaded: &LoadedDocument) -> Vec<RecordedLayer> {
    let layers = loaded.document.look.layers.iter().enumerate();
    layers.map(|(index, layer)| RecordedLayer { id: layer.id, scene: loaded.scene(index).cloned() }).collect()
}
