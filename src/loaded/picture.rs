//! What a preset or a PNG stores. Unlike remembered state, these hold every value, so that they always look the same.

use super::LoadedDocument;
use crate::document::{Address, Look, Slider};
use crate::params::Param;

impl LoadedDocument {
    /// The look with each parameter set to the value that is drawn. A layer that has not compiled stays as it is.
    pub fn look_with_every_value(&self) -> Look {
        let mut look = self.document.look.clone();
        for (index, layer) in look.layers.iter_mut().enumerate() {
            let Some(scene) = self.scene(index) else { continue };
            layer.tuned.clear();
            for (name, value) in self.values(index) {
                // A uniform that is left to the host has no value to list.
                if value != Param::unset() {
                    layer.impose(&name, value);
                }
            }
            layer.animations.retain(|name, _| Slider::named(layer.id, name).param(&scene.shader.params).is_some());
            layer.inputs.retain(|name, _| scene.shader.input(name).is_ok());
            layer.source.shaders = scene.reads.folder_of_edited_copies();
        }
        look
    }

    /// The document as a PNG of it is to store it: just what is drawn, and a record of the shaders that draw it.
    pub fn for_picture(&self, with_source: bool) -> Self {
        let mut picture = self.clone();
        picture.document.look = self.look_with_every_value();
        picture.document.sources.clear();
        for (index, layer) in picture.document.look.layers.iter_mut().enumerate() {
            layer.inputs.retain(|name, _| self.assets.contains_key(&Address::new(layer.id, name)));
            match self.scene(index) {
                Some(scene) if scene.has_foreign_code() => {
                    picture.document.sources.insert(layer.id, scene.reads.record(with_source));
                }
                Some(_) => {}
                // The layer may compile by the time that the picture is reopened, and must not show then either.
                None => layer.is_on = false,
            }
        }
        picture
    }
}
