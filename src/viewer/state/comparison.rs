//! A beside B. B is the scene being edited, and A is the same document with some values held.

use std::collections::BTreeMap;

use super::revision::Revision;
use super::tab::{Edit, Tab};
use crate::document::{Address, Animation, Document, LayerId, SceneId, Setting, SettingValues, Slider, qualified};
use crate::loaded::LoadedDocument;
use crate::params::{self, Value, Values};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Against {
    Pinned,
    EffectOff,
    Classic,
}

pub struct Comparison {
    pub against: Against,
    /// Where the wipe stands, from 0 to 1 across the viewport.
    pub divider: f32,
    pub shows_difference: bool,
    pub gain: f32,
    /// When the values were held.
    pub revision: Revision,
    held: SettingValues,
    /// The scene that each layer had when the values were held.
    scenes: BTreeMap<LayerId, SceneId>,
}

/// A setting in which the two sides differ.
pub struct Difference {
    pub name: String,
    pub in_a: Value,
    pub in_b: Value,
}

impl Against {
    /// What side A would hold, if the scene offers this comparison.
    pub fn held_values(self, tab: &Tab) -> Option<SettingValues> {
        let shader = &tab.selected_scene()?.shader;
        let later_layers = &tab.look().layers[1..];
        let of_selected_layer = |values: Values| {
            let layer = tab.selected_layer().id;
            let mut held = SettingValues::new();
            for (name, value) in values {
                let address = Address { layer, name };
                held.insert(Setting::Animation(Slider::Param(address.clone())), Animation::to_setting(None));
                held.insert(Setting::Param(address), value);
            }
            held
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
            Self::Classic => shader.declared.classic.clone().map(of_selected_layer),
        }
    }

    /// Sets what side B must have for this comparison to mean what its labels say.
    pub fn prepare_side_b(self, tab: &mut Tab) {
        if self != Self::Classic {
            return;
        }
        let tuned = tab.selected_scene().and_then(|scene| scene.shader.declared.tuned.clone());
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
    pub fn new(against: Against, tab: &Tab, divider: f32) -> Option<Self> {
        let layers = &tab.look().layers;
        Some(Self {
            against,
            divider,
            shows_difference: false,
            gain: 4.0,
            revision: Revision::next(),
            held: against.held_values(tab)?,
            scenes: layers.iter().map(|layer| (layer.id, layer.source.scene.clone())).collect(),
        })
    }

    /// Side A's document. It has the same time, camera, inputs and pointer path as B's.
    pub fn side_a(&self, edited: &Document) -> Document {
        let held = self.held_for(edited);
        let mut document = edited.clone();
        document.look.lay_over(&held);
        for earlier in &mut document.history.earlier {
            earlier.values.retain(|setting, _| !held.contains_key(setting));
        }
        document
    }

    pub fn differences(&self, edited: &LoadedDocument) -> Vec<Difference> {
        let mut settings = edited.settings();
        let mut differences = Vec::new();
        for (setting, in_a) in params::differing(&self.held_for(&edited.document), &settings) {
            let name = match &setting {
                Setting::Param(address) => address.name.clone(),
                Setting::Amount(_) => "amount".into(),
                Setting::Enabled(_) => "enabled".into(),
                Setting::Animation(slider) => format!("{}_motion", slider.short_name(&[])),
                Setting::Camera => continue,
            };
            let index = setting.layer().and_then(|id| edited.document.look.index_of(id));
            if let (Some(index), Some(in_b)) = (index, settings.remove(&setting)) {
                differences.push(Difference { name: qualified(index, &name), in_a, in_b });
            }
        }
        differences
    }

    /// The held values that apply to the layers that `edited` has now. A layer that has come since is off in A.
    fn held_for(&self, edited: &Document) -> SettingValues {
        let mut held = self.held.clone();
        for layer in &edited.look.layers[1..] {
            if self.scenes.get(&layer.id) == Some(&layer.source.scene) {
                continue;
            }
            held.retain(|setting, _| setting.layer() != Some(layer.id));
            if self.against != Against::Classic {
                held.insert(Setting::Enabled(layer.id), Value::Bool(false));
            }
        }
        held
    }
}
