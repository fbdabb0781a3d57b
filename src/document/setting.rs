//! A key for any setting that a simulation's history or a comparison can store.

use std::collections::BTreeMap;

use super::{Address, LayerId, Slider};
use crate::base::params::Value;

/// Anything that a slider, a switch or a drag can change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setting {
    Camera,
    Param(Address),
    Amount(LayerId),
    Enabled(LayerId),
    /// A slider's animation.
    Animation(Slider),
}

impl Setting {
    /// Returns `None` for the camera, which all layers share.
    pub fn layer(&self) -> Option<LayerId> {
        match self {
            Self::Camera => None,
            Self::Param(address) => Some(address.layer),
            Self::Amount(layer) | Self::Enabled(layer) => Some(*layer),
            Self::Animation(slider) => slider.layer(),
        }
    }
}

pub type SettingValues = BTreeMap<Setting, Value>;
