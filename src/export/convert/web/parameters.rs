//! The sliders that a page or a module has, with their animations.

use serde_json::json;

use super::js::Js;
use crate::base::params::{Choice, Kind, Param, Value, widen};
use crate::document::{AnimatedSlider, Animation, AnimationShape, CameraAxis, Slider, qualified};
use crate::export::convert::effect::{Effect, Layer, numbers_of_value};

pub struct Parameters<'a> {
    effect: &'a Effect<'a>,
    /// Each has a key that sorts it as the viewer does.
    entries: Vec<((usize, usize), String, Js)>,
}

impl<'a> Parameters<'a> {
    pub fn new(effect: &'a Effect<'a>) -> Self {
        for layer in &effect.layers {
            for animated in animated_sliders(effect, layer) {
                if matches!(&animated.slider, Slider::Param(address) if layer.is_fixed(&address.name)) {
                    effect.warn_fixed(layer, &animated.param.name, "the passes were planned for that value");
                }
            }
        }
        Self { effect, entries: Vec::new() }
    }

    /// Each of these returns the name that the player knows the slider by.
    pub fn add_param(&mut self, layer: &Layer<'_>, param: &Param) -> String {
        let position = layer.shader().params.iter().position(|own| own.name == param.name).unwrap_or(0);
        let is_own = |slider: &Slider| matches!(slider, Slider::Param(address) if address.name == param.name);
        self.add(layer, (layer.index, position + 1), param, layer.numbers(param), is_own)
    }

    pub fn add_amount(&mut self, layer: &Layer<'_>) -> String {
        let own = &self.effect.loaded.document.composition.layers[layer.index];
        let slider = Slider::Amount(own.id);
        let Some(mut param) = slider.param(&[]) else { return String::new() };
        param.name = slider.short_name(&layer.shader().params);
        self.add(layer, (layer.index, 0), &param, vec![widen(own.amount)], |other| *other == slider)
    }

    pub fn add_camera(&mut self) {
        let mut orbit = self.effect.loaded.document.composition.orbit;
        for (position, axis) in CameraAxis::ALL.into_iter().enumerate() {
            let value = vec![widen(*axis.of(&mut orbit))];
            self.add(&self.effect.layers[0], (usize::MAX, position), &axis.param(), value, |slider| {
                *slider == Slider::Camera(axis)
            });
        }
    }

    fn add(
        &mut self,
        layer: &Layer<'_>,
        key: (usize, usize),
        param: &Param,
        value: Vec<f64>,
        is_own: impl Fn(&Slider) -> bool,
    ) -> String {
        let name = qualified(layer.index, &param.name);
        if self.entries.iter().any(|(_, known, _)| *known == name) {
            return name;
        }
        let animated = animated_sliders(self.effect, layer).into_iter().find(|animated| is_own(&animated.slider));
        let animation = animated.and_then(|animated| self.animation(layer, param, &animated.animation.ok()?));
        let range = param.kind.range().map(|range| Js::of([range.min, range.max].map(widen)));
        let choices = if let Kind::Choice(choices) = &param.kind {
            let entry =
                |choice: &Choice| json!([choice.name, numbers_of_value(param, &Value::Choice(choice.name.clone()))[0]]);
            Some(Js::of(choices.iter().map(entry).collect::<Vec<_>>()))
        } else {
            None
        };
        let entry = Js::object([
            ("kind", Some(Js::of(param.kind.name()))),
            ("value", Some(Js::of(value))),
            ("range", range),
            ("choices", choices),
            ("label", param.label.as_ref().map(Js::of)),
            ("doc", (!param.doc.is_empty()).then(|| Js::of(&param.doc))),
            ("animation", animation),
        ]);
        self.entries.push((key, name.clone(), entry));
        name
    }

    fn animation(&self, layer: &Layer<'_>, param: &Param, animation: &Animation) -> Option<Js> {
        let shape = match animation.shape {
            AnimationShape::Loudness(_) => {
                self.effect.warn_fixed(layer, &param.name, "the sound that moves it is left out");
                return None;
            }
            AnimationShape::TriangleWithHold => "hold",
            shape => shape.name(),
        };
        let seconds = animation.seconds.unwrap_or(self.effect.loaded.document.composition.default_period());
        let [from, to] = [&animation.from, &animation.to].map(|end| numbers_of_value(param, end));
        Some(Js::of(json!({ "from": from, "to": to, "shape": shape, "seconds": seconds })))
    }

    pub fn pan(&self) -> glam::Vec3 {
        self.effect.loaded.document.composition.orbit.pan
    }

    pub fn has_controls(&self) -> bool {
        !self.entries.is_empty()
    }

    pub fn into_js(mut self) -> Js {
        self.entries.sort_by_key(|(key, ..)| *key);
        Js::Object(self.entries.into_iter().map(|(_, name, entry)| (name, entry)).collect())
    }
}

fn animated_sliders(effect: &Effect<'_>, layer: &Layer<'_>) -> Vec<AnimatedSlider> {
    effect.loaded.document.composition.animated_sliders(layer.index, &layer.shader().params)
}
