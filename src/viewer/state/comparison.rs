//! A beside B. B is the scene being edited; A is the same document with some values held.

use super::tab::Tab;
use crate::document::{Document, Look, SceneId, qualified, unqualified};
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
    /// Where the wipe stands: 0 to 1 across the viewport.
    pub divider: f32,
    pub shows_difference: bool,
    pub gain: f32,
    /// By the names of [`Look::flat`].
    held: Values,
    /// The scenes that those are for.
    stacked: Vec<SceneId>,
}

impl Against {
    /// What side A would hold, if the scene offers this comparison.
    pub fn held_values(self, tab: &Tab) -> Option<Values> {
        let (shader, look) = (&tab.selected_scene().shader, &tab.loaded.document.look);
        let method = |name| params::parse(&shader.params, "method", name).ok();
        match self {
            Self::Pinned => Some(look.flat().into_iter().filter(|(name, _)| !Look::is_camera(name)).collect()),
            Self::EffectOff if look.layers.len() > 1 => Some((1..look.layers.len()).map(Look::switched_off).collect()),
            Self::EffectOff => shader.effect_off.clone(),
            Self::Classic => method("tuned")
                .and(method("classic"))
                .map(|(name, classic)| Values::from([(qualified(tab.selected, &name), classic)])),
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
        Some(Self {
            against,
            divider,
            shows_difference: false,
            gain: 4.0,
            held: against.held_values(tab)?,
            stacked: tab.stacked.clone(),
        })
    }

    /// Side A: the same time, camera, inputs and pointer path.
    pub fn document(&self, edited: &Document) -> Document {
        let mut document = edited.clone();
        document.look.lay_over(&self.held);
        for earlier in &mut document.history.earlier {
            earlier.values.retain(|name, _| !self.held.contains_key(name));
        }
        document
    }

    /// Each parameter that differs, with its value in A and in B.
    pub fn differences(&self, edited: &Values) -> Vec<(String, Value, Value)> {
        let with_b = |(name, a): (String, Value)| edited.get(&name).cloned().map(|b| (name, a, b));
        params::differing(&self.held, edited).into_iter().filter_map(with_b).collect()
    }

    /// Keeps what a reloaded shader still accepts. A layer that has come since is off in A.
    pub fn follow(&mut self, loaded: &LoadedDocument) {
        let is_same = |layer: usize| self.stacked.get(layer) == loaded.scenes.get(layer).map(|scene| &scene.id);
        self.held.retain(|name, value| {
            let (layer, bare) = unqualified(name);
            let accepts = || params::parse(&loaded.scenes[layer].shader.params, bare, &value.to_string()).is_ok();
            layer < loaded.scenes.len() && is_same(layer) && (Look::kind_of_own(bare).is_some() || accepts())
        });
        if self.against != Against::Classic {
            self.held.extend((1..loaded.scenes.len()).filter(|&layer| !is_same(layer)).map(Look::switched_off));
        }
    }
}
