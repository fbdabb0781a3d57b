//! An A/B comparison. B is the scene being edited, and A is the same document with some values frozen.

use std::collections::BTreeMap;

use super::revision::Revision;
use super::tab::{Edit, Tab};
use crate::base::params::{self, Value, Values};
use crate::document::{Address, Animation, Document, LayerId, SceneId, Setting, SettingValues, Slider, qualified};
use crate::scene::loaded::LoadedDocument;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CompareMode {
    Pinned,
    EffectOff,
    Classic,
}

pub struct Comparison {
    pub mode: CompareMode,
    /// The position of the wipe, from 0 to 1 across the viewport.
    pub divider: f32,
    pub shows_difference: bool,
    pub gain: f32,
    /// When the values were frozen.
    pub revision: Revision,
    frozen: SettingValues,
    /// The scene that each layer had when the values were frozen.
    scenes: BTreeMap<LayerId, SceneId>,
}

/// A setting in which the two sides differ.
pub struct Difference {
    pub name: String,
    pub in_a: Value,
    pub in_b: Value,
}

impl CompareMode {
    /// The values that side A would freeze, if the scene offers this comparison.
    pub fn frozen_values(self, tab: &Tab) -> Option<SettingValues> {
        let shader = &tab.selected_scene()?.shader;
        let later_layers = &tab.composition().layers[1..];
        let of_selected_layer = |values: Values| {
            let layer = tab.selected_layer().id;
            let mut frozen = SettingValues::new();
            for (name, value) in values {
                let address = Address { layer, name };
                frozen.insert(Setting::Animation(Slider::Param(address.clone())), Animation::to_setting(None));
                frozen.insert(Setting::Param(address), value);
            }
            frozen
        };
        match self {
            Self::Pinned => {
                let mut settings = tab.loaded().settings();
                // Both sides share the camera.
                settings.retain(|setting, _| setting.layer().is_some());
                Some(settings)
            }
            Self::EffectOff if later_layers.is_empty() => shader.effect_off.clone().map(of_selected_layer),
            Self::EffectOff => {
                Some(later_layers.iter().map(|layer| (Setting::Enabled(layer.id), Value::Bool(false))).collect())
            }
            Self::Classic => shader.annotations.classic.clone().map(of_selected_layer),
        }
    }

    /// Sets what side B must have for this comparison to mean what its labels say.
    pub fn prepare_side_b(self, tab: &mut Tab) {
        if self != Self::Classic {
            return;
        }
        let tuned = tab.selected_scene().and_then(|scene| scene.shader.annotations.tuned.clone());
        for (name, value) in tuned.unwrap_or_default() {
            tab.apply(Edit::SetSlider(Slider::Param(Address { layer: tab.selected_layer().id, name }), value));
        }
    }

    pub fn labels(self) -> [&'static str; 2] {
        match self {
            Self::Pinned => ["A", "B"],
            Self::EffectOff => ["Off", "On"],
            Self::Classic => ["Classic", "Tuned"],
        }
    }
}

impl Comparison {
    pub fn new(mode: CompareMode, tab: &Tab, divider: f32) -> Option<Self> {
        let layers = &tab.composition().layers;
        Some(Self {
            mode,
            divider,
            shows_difference: false,
            gain: 4.0,
            revision: Revision::next(),
            frozen: mode.frozen_values(tab)?,
            scenes: layers.iter().map(|layer| (layer.id, layer.source.scene.clone())).collect(),
        })
    }

    /// Side A's document. It has the same time, camera, inputs and pointer path as B's.
    pub fn side_a(&self, edited: &Document) -> Document {
        let frozen = self.frozen_for(edited);
        let mut document = edited.clone();
        document.composition.apply_settings(&frozen);
        for earlier in &mut document.history.earlier {
            earlier.values.retain(|setting, _| !frozen.contains_key(setting));
        }
        document
    }

    pub fn differences(&self, edited: &LoadedDocument) -> Vec<Difference> {
        let mut settings = edited.settings();
        let mut differences = Vec::new();
        for (setting, in_a) in params::differing(&self.frozen_for(&edited.document), &settings) {
            let name = match &setting {
                Setting::Param(address) => address.name.clone(),
                Setting::Amount(_) => "amount".into(),
                Setting::Enabled(_) => "enabled".into(),
                Setting::Animation(slider) => format!("{}_motion", slider.short_name(&[])),
                Setting::Camera => continue,
            };
            let index = setting.layer().and_then(|id| edited.document.composition.index_of(id));
            if let (Some(index), Some(in_b)) = (index, settings.remove(&setting)) {
                differences.push(Difference { name: qualified(index, &name), in_a, in_b });
            }
        }
        differences
    }

    /// The frozen values that apply to the current layers of `edited`. A layer that was added since is disabled in A.
    fn frozen_for(&self, edited: &Document) -> SettingValues {
        let mut frozen = self.frozen.clone();
        for layer in &edited.composition.layers[1..] {
            if self.scenes.get(&layer.id) == Some(&layer.source.scene) {
                continue;
            }
            frozen.retain(|setting, _| setting.layer() != Some(layer.id));
            if self.mode != CompareMode::Classic {
                frozen.insert(Setting::Enabled(layer.id), Value::Bool(false));
            }
        }
        frozen
    }
}
