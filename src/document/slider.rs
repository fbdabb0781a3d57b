//! The settings that can be animated: parameters, layer amounts and the camera.

use super::{Address, LayerId, Orbit};
use crate::base::params::{Kind, Param, Range, Value};

/// The prefix of slider names that are not parameters. No parameter's name starts with it.
const BUILT_IN_PREFIX: char = ':';

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slider {
    Param(Address),
    Amount(LayerId),
    Camera(CameraAxis),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CameraAxis {
    Yaw,
    Pitch,
    Zoom,
}

impl CameraAxis {
    pub const ALL: [Self; 3] = [Self::Yaw, Self::Pitch, Self::Zoom];

    pub fn of(self, orbit: &mut Orbit) -> &mut f32 {
        match self {
            Self::Yaw => &mut orbit.yaw,
            Self::Pitch => &mut orbit.pitch,
            Self::Zoom => &mut orbit.zoom,
        }
    }

    pub fn param(self) -> Param {
        let (label, range, doc) = match self {
            // An animation may make any number of turns.
            Self::Yaw => ("Yaw", Range { is_guess: true, ..Orbit::YAWS }, "Degrees round the vertical axis."),
            Self::Pitch => ("Pitch", Orbit::PITCHES, "Degrees upwards."),
            Self::Zoom => ("Zoom", Orbit::ZOOMS, "A factor on the camera's distance."),
        };
        let name = format!("camera.{}", label.to_lowercase());
        let default = Value::Number(*self.of(&mut Orbit::default()));
        Param { label: Some(label.into()), doc: doc.into(), ..Param::new(name, Kind::Float(range), default) }
    }
}

impl Slider {
    /// The sliders that a layer has in addition to its shader's parameters. The first layer has no amount.
    pub fn built_in(layer: LayerId) -> Vec<Self> {
        let mut sliders = CameraAxis::ALL.map(Self::Camera).to_vec();
        if layer != LayerId::FIRST {
            sliders.insert(0, Self::Amount(layer));
        }
        sliders
    }

    /// The inverse of [`Self::name`].
    pub fn from_name(layer: LayerId, name: &str) -> Self {
        let own = Self::built_in(layer).into_iter().find(|slider| slider.name() == name);
        own.unwrap_or_else(|| Self::Param(Address::new(layer, name)))
    }

    /// A parameter's own name, or else a name such as `:amount` or `:camera.yaw`.
    pub fn name(&self) -> String {
        match self {
            Self::Param(address) => address.name.clone(),
            Self::Amount(_) => format!("{BUILT_IN_PREFIX}amount"),
            Self::Camera(axis) => format!("{BUILT_IN_PREFIX}{}", axis.param().name),
        }
    }

    /// As [`Self::name`], but with no colon unless one of `params` has the same name.
    pub fn short_name(&self, params: &[Param]) -> String {
        let name = self.name();
        let bare = name.trim_start_matches(BUILT_IN_PREFIX);
        if params.iter().any(|param| param.name == bare) { name } else { bare.into() }
    }

    /// Returns `None` for the camera, which all layers share.
    pub fn layer(&self) -> Option<LayerId> {
        match self {
            Self::Param(address) => Some(address.layer),
            Self::Amount(layer) => Some(*layer),
            Self::Camera(_) => None,
        }
    }

    /// The slider's kind and range. `params` are those of its layer's shader.
    pub fn param(&self, params: &[Param]) -> Option<Param> {
        match self {
            Self::Param(address) => params.iter().find(|param| param.name == address.name).cloned(),
            Self::Amount(_) => Some(Param::new("amount", Kind::Float(Range::UNIT), Value::Number(1.0))),
            Self::Camera(axis) => Some(axis.param()),
        }
    }
}
