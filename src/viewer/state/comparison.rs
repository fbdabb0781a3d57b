//! A beside B. B is the scene being edited; A is the same document with some values held.

use crate::document::Document;
use crate::params::{self, Value, Values};
use crate::subject::Subject;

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
    held: Values,
}

impl Against {
    /// What side A would hold, if the scene offers this comparison.
    pub fn held_values(self, subject: &Subject) -> Option<Values> {
        let shader = &subject.scene.shader;
        let method = |name| params::parse(&shader.params, "method", name).ok();
        match self {
            Self::Pinned => Some(subject.document.look.values.clone()),
            Self::EffectOff => shader.effect_off.clone(),
            Self::Classic => method("tuned").and(method("classic")).map(|classic| Values::from([classic])),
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
    pub fn new(against: Against, subject: &Subject, divider: f32) -> Option<Self> {
        Some(Self { against, divider, shows_difference: false, gain: 4.0, held: against.held_values(subject)? })
    }

    /// Side A: the same time, camera, inputs and pointer path.
    pub fn document(&self, edited: &Document) -> Document {
        let mut document = edited.clone();
        document.look.values.extend(self.held.clone());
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

    /// Keeps what a reloaded shader still accepts.
    pub fn follow_params(&mut self, params: &[params::Param]) {
        let valid = params::carry_over(params, &self.held);
        self.held.retain(|name, value| valid.get(name) == Some(value));
    }
}
