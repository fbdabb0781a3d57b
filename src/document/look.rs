//! The part of a document that the user edits: what undo restores and a preset holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Address, Layer, LayerId, Orbit, SceneId, SceneSource, Setting, SettingValues, SoundChoice};
use crate::math::axis::Axis;
use crate::params::Value;

pub const MAX_LAYERS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    /// The layers in the order that they are drawn. The list is never empty.
    pub layers: Vec<Layer>,
    pub orbit: Orbit,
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
