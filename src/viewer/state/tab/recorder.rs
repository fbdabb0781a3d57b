//! Records the settings that change while a simulation runs, so that a replay gives the same result.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::UVec2;

use crate::base::params;
use crate::document::{
    Document, InputId, LayerId, Setting, SettingValues, SettingsChange, SettingsHistory, SoundChoice,
};
use crate::render::{Assets, Scene};
use crate::scene::loaded::LoadedDocument;

/// Identifies one version of a document's history. A renderer that has simulated another version must restart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimelineId(u64);

/// Holds the settings of the latest simulation step.
pub struct SettingsRecorder {
    pub timeline: TimelineId,
    settings: SettingValues,
    size: UVec2,
    layers: Vec<RecordedLayer>,
    assets: Assets,
    sound: SoundChoice,
    sound_start: f64,
    is_still: bool,
    default_period: f64,
}

struct RecordedLayer {
    id: LayerId,
    scene: Option<Scene>,
}

/// A scene that continues another's simulation counts as the same.
impl PartialEq for RecordedLayer {
    fn eq(&self, other: &Self) -> bool {
        let state_id = |layer: &Self| layer.scene.as_ref().map(|scene| Arc::as_ptr(&scene.state_id));
        self.id == other.id && state_id(self) == state_id(other)
    }
}

impl TimelineId {
    fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Relaxed))
    }
}

impl SettingsRecorder {
    pub fn new(loaded: &LoadedDocument) -> Self {
        Self {
            timeline: TimelineId::new(),
            settings: loaded.settings(),
            size: loaded.document.size,
            layers: layers_of(loaded),
            assets: loaded.assets.clone(),
            sound: loaded.document.composition.sound.clone(),
            sound_start: loaded.document.composition.sound_start,
            is_still: loaded.document.composition.is_still,
            default_period: loaded.document.composition.default_period(),
        }
    }

    pub fn restart(&mut self, document: &mut Document) {
        document.restart();
        self.timeline = TimelineId::new();
    }

    /// Makes the simulations run again from their start, up to the document's time.
    pub fn replay(&mut self) {
        self.timeline = TimelineId::new();
    }

    /// Call this when time goes back. A simulation then replays with its current settings, and not with those that it
    /// had.
    pub fn clear_history(&mut self, document: &mut Document) {
        if std::mem::take(&mut document.history) != SettingsHistory::default() {
            self.replay();
        }
    }

    /// Records everything that has changed since the last call. Call this before the document's time advances.
    pub fn sync(&mut self, loaded: &mut LoadedDocument) {
        self.sync_layers(loaded);
        self.sync_assets(loaded);
        self.sync_settings(loaded);
    }

    /// A simulation restarts if its own shader, or any layer below it, has been replaced.
    fn sync_layers(&mut self, loaded: &mut LoadedDocument) {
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

    /// The history cannot store files, sounds or the loop, so a simulation is replayed as if it had always had the new
    /// one.
    fn sync_assets(&mut self, loaded: &LoadedDocument) {
        let old = std::mem::replace(&mut self.assets, loaded.assets.clone());
        let has_changed = |input_id: &&InputId| old.get(input_id) != loaded.assets.get(input_id);
        let mut changed = old.keys().chain(loaded.assets.keys()).filter(has_changed);
        let composition = &loaded.document.composition;
        let has_other_sound = std::mem::replace(&mut self.sound, composition.sound.clone()) != composition.sound;
        let has_other_start =
            std::mem::replace(&mut self.sound_start, composition.sound_start) != composition.sound_start;
        let has_other_videos = std::mem::replace(&mut self.is_still, composition.is_still) != composition.is_still;
        let old_period = std::mem::replace(&mut self.default_period, composition.default_period());
        let has_other_period = old_period != self.default_period && composition.has_animations();
        if has_other_sound
            || has_other_start
            || has_other_videos
            || has_other_period
            || changed.any(|input_id| match input_id {
                InputId::Layer(address) => self.feeds_simulation(address.layer),
                InputId::Sound => true,
            })
        {
            self.timeline = TimelineId::new();
        }
    }

    fn sync_settings(&mut self, loaded: &mut LoadedDocument) {
        let old_settings = std::mem::replace(&mut self.settings, loaded.settings());
        let old_size = std::mem::replace(&mut self.size, loaded.document.size);
        if !self.feeds_simulation(loaded.document.composition.layers[0].id) {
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
            self.timeline = TimelineId::new();
        } else {
            document.history.record(SettingsChange { until: document.step() + 1, values, size });
        }
    }

    /// Whether the layer is a simulation, or is below one.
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
                params::find(&scene.shader.params, &address.name).is_ok_and(|param| param.restarts_simulation)
            }
            Setting::Camera | Setting::Amount(_) | Setting::Animation(_) => false,
        }
    }
}

fn layers_of(loaded: &LoadedDocument) -> Vec<RecordedLayer> {
    let layers = loaded.document.composition.layers.iter().enumerate();
    layers.map(|(index, layer)| RecordedLayer { id: layer.id, scene: loaded.scene(index).cloned() }).collect()
}
