//! The part of a document that the user edits: what undo restores and a preset holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{
    Address, Animation, AnimationShape, CameraAxis, Layer, LayerId, Loop, Orbit, SceneId, SceneSource, Setting,
    SettingValues, Slider, SoundChoice,
};
use crate::math::axis::Axis;
use crate::params::{Param, Value};

pub const MAX_LAYERS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    /// The layers in the order that they are drawn. The list is never empty.
    pub layers: Vec<Layer>,
    pub orbit: Orbit,
    pub camera_animations: BTreeMap<CameraAxis, Animation>,
    pub looping: Option<Loop>,
    /// Which axis of the models is up, if not the usual one for their format.
    pub up: Option<Axis>,
    /// Enlarged pictures show their texels.
    pub is_sharp: bool,
    /// Videos and animated pictures stay at their first frame.
    pub is_still: bool,
    pub sound: SoundChoice,
}

impl Look {
    pub fn new(source: SceneSource) -> Self {
        Self {
            layers: vec![Layer::new(LayerId::FIRST, source)],
            orbit: Orbit::default(),
            camera_animations: BTreeMap::new(),
            looping: None,
            up: None,
            is_sharp: false,
            is_still: false,
            sound: SoundChoice::Usual,
        }
    }

    /// The first layer's scene, which the whole stack is known by.
    pub fn scene(&self) -> &SceneId {
        &self.layers[0].source.scene
    }

    pub fn index_of(&self, id: LayerId) -> Option<usize> {
        self.layers.iter().position(|layer| layer.id == id)
    }

    pub fn layer_mut(&mut self, id: LayerId) -> Option<&mut Layer> {
        self.layers.iter_mut().find(|layer| layer.id == id)
    }

    /// Puts `layer` last, under an id that no other layer has, and returns that id.
    pub fn push(&mut self, layer: Layer) -> LayerId {
        let highest = self.layers.iter().map(|layer| layer.id.0).max().unwrap_or(0);
        let id = LayerId(highest + 1);
        self.layers.push(Layer { id, ..layer });
        id
    }

    /// Takes on some settings. Those of a layer that it does not have are passed over.
    pub fn lay_over(&mut self, settings: &SettingValues) {
        for (setting, value) in settings {
            let layer = setting.layer().and_then(|id| self.layer_mut(id));
            match (setting, layer, value) {
                (Setting::Param(address), Some(layer), _) => layer.impose(&address.name, value.clone()),
                (Setting::Amount(_), Some(layer), Value::Number(amount)) => layer.amount = *amount,
                (Setting::Enabled(_), Some(layer), Value::Bool(is_on)) => layer.is_on = *is_on,
                (Setting::Camera, _, Value::Vector(numbers)) => {
                    self.orbit = Orbit::from_numbers(numbers).map_or(self.orbit, Orbit::limited);
                }
                (Setting::Animation(slider), ..) => self.animate(slider, Animation::of_setting(value).unwrap_or(None)),
                _ => {}
            }
        }
    }

    /// The file that each input of each layer was given, and the sound file.
    pub fn inputs(&self) -> BTreeMap<Address, PathBuf> {
        let mut inputs = BTreeMap::new();
        for layer in &self.layers {
            for (name, path) in &layer.inputs {
                inputs.insert(Address::new(layer.id, name), path.clone());
            }
        }
        if let SoundChoice::File(path) = &self.sound {
            inputs.insert(Address::sound(), path.clone());
        }
        inputs
    }

    /// Gives an input a file as the user does, who expects a video to play.
    pub fn give_input(&mut self, address: &Address, path: PathBuf) {
        self.is_still &= *address == Address::sound();
        self.set_input(address, Some(path));
    }

    pub fn set_input(&mut self, address: &Address, path: Option<PathBuf>) {
        if *address == Address::sound() {
            self.sound = path.map(SoundChoice::File).unwrap_or_default();
            return;
        }
        let Some(layer) = self.layer_mut(address.layer) else { return };
        match path {
            Some(path) => layer.inputs.insert(address.name.clone(), path),
            None => layer.inputs.remove(&address.name),
        };
    }
}

/// A slider that has an animation.
pub struct MovingSlider {
    pub slider: Slider,
    pub param: Param,
    /// The animation with its ends fitted to the parameter, or else the reason why they do not fit.
    pub animation: Result<Animation, String>,
}

/// The sliders that move.
impl Look {
    pub fn animation(&self, slider: &Slider) -> Option<&Animation> {
        match slider {
            Slider::Camera(axis) => self.camera_animations.get(axis),
            _ => self.layers[self.index_of(slider.layer()?)?].animations.get(&slider.name()),
        }
    }

    /// Sets a slider moving, or with `None` makes it stand still at the value that it had before.
    pub fn animate(&mut self, slider: &Slider, animation: Option<Animation>) {
        let layer = slider.layer().and_then(|id| self.layer_mut(id));
        match (slider, layer, animation) {
            (Slider::Camera(axis), _, Some(animation)) => self.camera_animations.insert(*axis, animation),
            (Slider::Camera(axis), _, None) => self.camera_animations.remove(axis),
            (_, Some(layer), Some(animation)) => layer.animations.insert(slider.name(), animation),
            (_, Some(layer), None) => layer.animations.remove(&slider.name()),
            (_, None, _) => None,
        };
    }

    /// A slider's animation as its menu shows it, where a transition that plays by itself counts as having one.
    pub fn shown_animation(&self, slider: &Slider, params: &[Param]) -> Option<Animation> {
        if let Some(own) = self.animation(slider) {
            return Some(own.clone());
        }
        let Slider::Param(address) = slider else { return None };
        let layer = &self.layers[self.index_of(address.layer)?];
        let is_playing = params.iter().any(|param| param.name == address.name && layer.is_playing(param, params));
        is_playing.then(|| Animation { shape: AnimationShape::Triangle, ..Animation::of_transition() })
    }

    /// As [`Self::animate`], and a transition no longer plays by itself.
    pub fn animate_by_hand(&mut self, slider: &Slider, params: &[Param], animation: Option<Animation>) {
        if let (Some(param), Some(layer)) = (slider.param(params), slider.layer().and_then(|id| self.layer_mut(id)))
            && param.can_autoplay
        {
            layer.stop(&param, params);
        }
        self.animate(slider, animation);
    }

    /// Sets the value that a slider has while it does not move.
    pub fn set_slider(&mut self, slider: &Slider, value: Value) {
        let layer = slider.layer().and_then(|id| self.layer_mut(id));
        match (slider, layer, value) {
            (Slider::Param(address), Some(layer), value) => layer.impose(&address.name, value),
            (Slider::Amount(_), Some(layer), Value::Number(amount)) => layer.amount = amount,
            (Slider::Camera(axis), _, Value::Number(number)) => {
                *axis.of(&mut self.orbit) = number;
                self.orbit = self.orbit.limited();
            }
            _ => {}
        }
    }

    /// The period of an animation that has none of its own.
    pub fn usual_period(&self) -> f64 {
        self.looping.unwrap_or(Loop::USUAL).seconds
    }

    pub fn has_animations(&self) -> bool {
        !self.camera_animations.is_empty() || self.layers.iter().any(|layer| !layer.animations.is_empty())
    }

    /// The moving sliders of the layer at `index`, whose shader has `params`, and those of the camera.
    pub fn moving_sliders(&self, index: usize, params: &[Param]) -> Vec<MovingSlider> {
        let layer = &self.layers[index];
        let mut sliders: Vec<Slider> = layer.animations.keys().map(|name| Slider::named(layer.id, name)).collect();
        sliders.extend(self.camera_animations.keys().copied().map(Slider::Camera));

        let mut moving = Vec::new();
        for slider in sliders {
            if let (Some(param), Some(animation)) = (slider.param(params), self.animation(&slider)) {
                moving.push(MovingSlider { animation: animation.fitted(&param), slider, param });
            }
        }
        for param in params {
            if layer.is_playing(param, params) && !layer.animations.contains_key(&param.name) {
                let slider = Slider::Param(Address::new(layer.id, &param.name));
                moving.push(MovingSlider { slider, param: param.clone(), animation: Ok(Animation::of_transition()) });
            }
        }
        moving
    }

    /// Moves the camera as a user's hand does. An axis that is moving takes both ends of its animation along.
    pub fn move_camera(&mut self, mut orbit: Orbit) {
        for (axis, animation) in &mut self.camera_animations {
            let before = *axis.of(&mut self.orbit);
            let after = *axis.of(&mut orbit);
            let Some(range) = axis.param().kind.range() else { continue };
            for end in [&mut animation.from, &mut animation.to] {
                if let Value::Number(end) = end {
                    *end =
                        range.limit(if range.logarithmic { *end * (after / before) } else { *end + (after - before) });
                }
            }
        }
        self.orbit = orbit;
    }
}
