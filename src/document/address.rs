//! How a setting is addressed: by its layer's id in memory, and by the layer's number in text.

use super::LayerId;

/// A parameter or an input of one layer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    pub layer: LayerId,
    pub name: String,
}

impl Address {
    pub fn new(layer: LayerId, name: &str) -> Self {
        Self { layer, name: name.to_owned() }
    }
}

/// Something that a document can assign a file to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum InputId {
    Layer(Address),
    /// The sound file, which all layers share.
    Sound,
}

impl InputId {
    pub fn of_layer(layer: LayerId, name: &str) -> Self {
        Self::Layer(Address::new(layer, name))
    }
}

/// Formats a name in the layer at `index` for a file or the command line: `2/bright`. The first layer has no prefix.
pub fn qualified(index: usize, name: &str) -> String {
    if index == 0 { name.into() } else { format!("{}/{name}", index + 1) }
}

/// Splits a qualified name into the layer's index and the bare name.
pub fn unqualified(name: &str) -> (usize, &str) {
    if let Some((number, bare)) = name.split_once('/')
        && let Ok(number @ 1..) = number.parse::<usize>()
    {
        return (number - 1, bare);
    }
    (0, name)
}
