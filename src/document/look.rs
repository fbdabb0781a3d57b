//! The part of a document that the user edits: what undo restores and a preset holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::Vec3;

use super::Orbit;
use crate::math::axis::Axis;
use crate::params::{Kind, Range, Value, Values};
use crate::system::files;

pub const MAX_LAYERS: usize = 8;
/// Among flat values, these stand for what is no parameter. No parameter's name starts so.
const AMOUNT: &str = ":amount";
const ENABLED: &str = ":enabled";
const CAMERA: &str = ":camera";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum SceneId {
    BuiltIn(String),
    /// It ends in `#ID` where the file holds several shaders.
    File(PathBuf),
}

/// A scene with its settings. In each but the first, the first picture input is what the layers before it drew.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub scene: SceneId,
    pub values: Values,
    pub inputs: BTreeMap<String, PathBuf>,
    /// From 0 for what was there before it, to 1 for its own picture.
    pub amount: f32,
    pub is_on: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    /// Never empty.
    pub layers: Vec<Layer>,
    pub orbit: Orbit,
    /// Which axis of the models is up, if not the usual one for their format.
    pub up: Option<Axis>,
    /// Enlarged pictures show their texels.
    pub is_sharp: bool,
}

/// A layer's pass, parameter or input among those of the whole stack: `2/bright`. The first layer's are bare.
pub fn qualified(layer: usize, name: &str) -> String {
    if layer == 0 { name.into() } else { format!("{}/{name}", layer + 1) }
}

/// The layer's index, and the bare name.
pub fn unqualified(name: &str) -> (usize, &str) {
    let numbered =
        name.split_once('/').and_then(|(number, rest)| Some((number.parse::<usize>().ok()?.checked_sub(1)?, rest)));
    numbered.unwrap_or((0, name))
}

impl SceneId {
    /// A built-in scene's name, or a file's without its extension.
    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(name) => name.clone(),
            Self::File(path) => match files::split_part(path) {
                (_, Some(part)) => part,
                (file, None) => file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            },
        }
    }
}

impl Layer {
    pub fn new(scene: SceneId, values: Values) -> Self {
        Self { scene, values, inputs: BTreeMap::new(), amount: 1.0, is_on: true }
    }
}

impl Look {
    pub fn new(first: Layer) -> Self {
        Self { layers: vec![first], orbit: Orbit::default(), up: None, is_sharp: false }
    }

    /// All that a slider or a switch can change, by qualified names: for a simulation's record, and for comparing.
    pub fn flat(&self) -> Values {
        let Orbit { yaw, pitch, zoom, pan } = self.orbit;
        let mut all = Values::from([(CAMERA.into(), Value::Vector(vec![yaw, pitch, zoom, pan.x, pan.y, pan.z]))]);
        for (index, layer) in self.layers.iter().enumerate() {
            let own = [(AMOUNT, Value::Number(layer.amount)), (ENABLED, Value::Bool(layer.is_on))];
            let values = layer.values.iter().map(|(name, value)| (name.as_str(), value.clone()));
            all.extend(
                values
                    .chain(own.into_iter().filter(|_| index > 0))
                    .map(|(name, value)| (qualified(index, name), value)),
            );
        }
        all
    }

    /// Takes on some flat values. Those that it has no place for are passed over.
    pub fn lay_over(&mut self, values: &Values) {
        for (name, value) in values {
            let (index, name) = unqualified(name);
            let Some(layer) = self.layers.get_mut(index) else { continue };
            match (name, value) {
                (AMOUNT, Value::Number(amount)) => layer.amount = *amount,
                (ENABLED, Value::Bool(is_on)) => layer.is_on = *is_on,
                (CAMERA, Value::Vector(numbers)) if numbers.len() == 6 => {
                    self.orbit = Orbit {
                        yaw: numbers[0],
                        pitch: numbers[1],
                        zoom: numbers[2],
                        pan: Vec3::from_slice(&numbers[3..]),
                    }
                    .limited();
                }
                _ => layer.values.get_mut(name).into_iter().for_each(|known| known.clone_from(value)),
            }
        }
    }

    /// The kind of a bare flat name that is no parameter.
    pub fn kind_of_own(name: &str) -> Option<Kind> {
        match name {
            AMOUNT => Some(Kind::Float(Range::UNIT)),
            ENABLED => Some(Kind::Bool),
            CAMERA => Some(Kind::Vector(6, Range::linear(-360.0, 360.0))),
            _ => None,
        }
    }

    pub fn is_camera(flat_name: &str) -> bool {
        flat_name == CAMERA
    }

    /// The flat value that switches a layer off.
    pub fn switched_off(layer: usize) -> (String, Value) {
        (qualified(layer, ENABLED), Value::Bool(false))
    }

    /// Every layer's files, by qualified names.
    pub fn inputs(&self) -> BTreeMap<String, PathBuf> {
        let layers = self.layers.iter().enumerate();
        layers
            .flat_map(|(index, layer)| {
                layer.inputs.iter().map(move |(name, path)| (qualified(index, name), path.clone()))
            })
            .collect()
    }

    pub fn set_input(&mut self, qualified_name: &str, path: Option<PathBuf>) {
        let (index, name) = unqualified(qualified_name);
        let Some(layer) = self.layers.get_mut(index) else { return };
        layer.inputs.remove(name);
        layer.inputs.extend(path.map(|path| (name.into(), path)));
    }
}
