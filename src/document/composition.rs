//! The part of a document that the user edits, which is what undo restores and a preset stores.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{
    Address, Animation, AnimationShape, CameraAxis, InputId, Layer, LayerId, Loop, Orbit, SceneId, SceneSource,
    Setting, SettingValues, Slider, SoundChoice,
};
use super::{FrameShape, FreeCamera, Region};
use crate::base::math::axis::Axis;
use crate::base::params::{Param, Value};

pub const MAX_LAYERS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Composition {
    /// The layers in the order that they are drawn. The list is never empty.
    pub layers: Vec<Layer>,
    pub orbit: Orbit,
    pub camera_animations: BTreeMap<CameraAxis, Animation>,
    /// With this, the orbit moves the camera of the first layer's raymarcher.
    pub free_camera: Option<FreeCamera>,
    pub region: Region,
    pub looping: Option<Loop>,
    /// The up axis of the models, if it is not the default for their format.
    pub up: Option<Axis>,
    /// Whether images are magnified with nearest-neighbour filtering.
    pub is_sharp: bool,
    /// Whether videos and animated images stay at their first frame.
    pub is_still: bool,
    pub sound: SoundChoice,
    /// Where in the sound file scene time 0 is, in seconds.
    pub sound_start: f64,
    pub frame: FrameShape,
}

impl Composition {
    pub fn new(source: SceneSource) -> Self {
        Self {
            layers: vec![Layer { id: LayerId::FIRST, ..Layer::new(source) }],
            orbit: Orbit::default(),
            camera_animations: BTreeMap::new(),
            free_camera: None,
            region: Region::WHOLE,
            looping: None,
            up: None,
            is_sharp: false,
            is_still: false,
            sound: SoundChoice::Default,
            sound_start: 0.0,
            frame: FrameShape::Fill,
        }
    }

    /// The first layer's scene, which identifies the whole stack.
    pub fn scene(&self) -> &SceneId {
        &self.layers[0].source.scene
    }

    pub fn index_of(&self, id: LayerId) -> Option<usize> {
        self.layers.iter().position(|layer| layer.id == id)
    }

    pub fn layer_mut(&mut self, id: LayerId) -> Option<&mut Layer> {
        self.layers.iter_mut().find(|layer| layer.id == id)
    }

    /// Appends a layer, which may be from any document, under a new id.
    pub fn push(&mut self, layer: Layer) {
        self.layers.push(Layer { id: LayerId::unique(), ..layer });
    }

    /// Applies `settings`, except those of layers that are not in this composition.
    pub fn apply_settings(&mut self, settings: &SettingValues) {
        for (setting, value) in settings {
            let layer = setting.layer().and_then(|id| self.layer_mut(id));
            match (setting, layer, value) {
                (Setting::Param(address), Some(layer), _) => layer.set_unconditionally(&address.name, value.clone()),
                (Setting::Amount(_), Some(layer), Value::Number(amount)) => layer.amount = *amount,
                (Setting::Enabled(_), Some(layer), Value::Bool(is_on)) => layer.is_enabled = *is_on,
                (Setting::Camera, _, Value::Vector(numbers)) => {
                    self.orbit = Orbit::from_numbers(numbers).map_or(self.orbit, Orbit::clamped);
                }
                (Setting::Animation(slider), ..) => self.animate(slider, Animation::of_setting(value).unwrap_or(None)),
                _ => {}
            }
        }
    }

    /// The file that each input of each layer was given, and the sound file.
    pub fn inputs(&self) -> BTreeMap<InputId, PathBuf> {
        let mut inputs = BTreeMap::new();
        for layer in &self.layers {
            for (name, path) in &layer.inputs {
                inputs.insert(InputId::of_layer(layer.id, name), path.clone());
            }
        }
        if let SoundChoice::File(path) = &self.sound {
            inputs.insert(InputId::Sound, path.clone());
        }
        inputs
    }

    /// Sets an input's file on the user's behalf, and makes sure that a video will play.
    pub fn set_input_and_play(&mut self, input_id: &InputId, path: PathBuf) {
        if *input_id != InputId::Sound {
            self.is_still = false;
        }
        self.set_input(input_id, Some(path));
    }

    pub fn set_input(&mut self, input_id: &InputId, path: Option<PathBuf>) {
        let InputId::Layer(address) = input_id else {
            self.sound = path.map(SoundChoice::File).unwrap_or_default();
            return;
        };
        let Some(layer) = self.layer_mut(address.layer) else { return };
        match path {
            Some(path) => layer.inputs.insert(address.name.clone(), path),
            None => layer.inputs.remove(&address.name),
        };
    }
}

/// A slider that has an animation.
pub struct AnimatedSlider {
    pub slider: Slider,
    pub param: Param,
    /// The animation with its endpoints converted for the parameter, or the reason why they cannot be.
    pub animation: Result<Animation, String>,
}

/// Slider animations.
impl Composition {
    pub fn animation(&self, slider: &Slider) -> Option<&Animation> {
        match slider {
            Slider::Camera(axis) => self.camera_animations.get(axis),
            _ => self.layers[self.index_of(slider.layer()?)?].animations.get(&slider.name()),
        }
    }

    /// Sets a slider's animation. `None` removes it, and the slider returns to its static value.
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

    /// The animation that a slider's menu shows. A transition's autoplay counts as one.
    pub fn displayed_animation(&self, slider: &Slider, params: &[Param]) -> Option<Animation> {
        if let Some(own) = self.animation(slider) {
            return Some(own.clone());
        }
        let Slider::Param(address) = slider else { return None };
        let layer = &self.layers[self.index_of(address.layer)?];
        let is_playing = params.iter().any(|param| param.name == address.name && layer.is_autoplaying(param, params));
        is_playing.then(|| Animation { shape: AnimationShape::Triangle, ..Animation::of_transition() })
    }

    /// Like [`Self::animate`], but also turns off a transition's autoplay.
    pub fn set_user_animation(&mut self, slider: &Slider, params: &[Param], animation: Option<Animation>) {
        if let (Some(param), Some(layer)) = (slider.param(params), slider.layer().and_then(|id| self.layer_mut(id)))
            && param.can_autoplay
        {
            layer.stop_animation(&param, params);
        }
        self.animate(slider, animation);
    }

    /// Sets the value that a slider has while it is not animated.
    pub fn set_slider(&mut self, slider: &Slider, value: Value) {
        let layer = slider.layer().and_then(|id| self.layer_mut(id));
        match (slider, layer, value) {
            (Slider::Param(address), Some(layer), value) => layer.set_unconditionally(&address.name, value),
            (Slider::Amount(_), Some(layer), Value::Number(amount)) => layer.amount = amount,
            (Slider::Camera(axis), _, Value::Number(number)) => {
                *axis.of(&mut self.orbit) = number;
                self.orbit = self.orbit.clamped();
            }
            _ => {}
        }
    }

    /// The period of an animation that has none of its own.
    pub fn default_period(&self) -> f64 {
        self.looping.unwrap_or(Loop::DEFAULT).seconds
    }

    pub fn has_animations(&self) -> bool {
        !self.camera_animations.is_empty() || self.layers.iter().any(|layer| !layer.animations.is_empty())
    }

    /// The animated sliders of the layer at `index`, whose shader has `params`, and those of the camera.
    pub fn animated_sliders(&self, index: usize, params: &[Param]) -> Vec<AnimatedSlider> {
        let layer = &self.layers[index];
        let mut sliders: Vec<Slider> = layer.animations.keys().map(|name| Slider::from_name(layer.id, name)).collect();
        sliders.extend(self.camera_animations.keys().copied().map(Slider::Camera));

        let mut animated = Vec::new();
        for slider in sliders {
            if let (Some(param), Some(animation)) = (slider.param(params), self.animation(&slider)) {
                animated.push(AnimatedSlider { animation: animation.converted_for(&param), slider, param });
            }
        }
        for param in params {
            if layer.is_autoplaying(param, params) && !layer.animations.contains_key(&param.name) {
                let slider = Slider::Param(Address::new(layer.id, &param.name));
                animated.push(AnimatedSlider {
                    slider,
                    param: param.clone(),
                    animation: Ok(Animation::of_transition()),
                });
            }
        }
        animated
    }

    /// Without a free camera, the view is the author's again.
    pub fn set_free_camera(&mut self, camera: Option<FreeCamera>) {
        if camera.is_none() {
            self.orbit = Orbit::default();
            self.camera_animations.clear();
        }
        self.free_camera = camera;
    }

    /// Moves the camera on the user's behalf. On an animated axis, both endpoints move with it.
    pub fn move_camera(&mut self, mut orbit: Orbit) {
        for (axis, animation) in &mut self.camera_animations {
            let before = *axis.of(&mut self.orbit);
            let after = *axis.of(&mut orbit);
            let Some(range) = axis.param().kind.range() else { continue };
            for end in [&mut animation.from, &mut animation.to] {
                if let Value::Number(end) = end {
                    *end =
                        range.clamp(if range.logarithmic { *end * (after / before) } else { *end + (after - before) });
                }
            }
        }
        self.orbit = orbit;
    }
}
