//! What a preset or a PNG stores. Unlike the persisted state, these hold every value, so that they always render the
//! same.

use super::LoadedDocument;
use crate::base::params::Value;
use crate::document::{Composition, InputId, Slider};

impl LoadedDocument {
    /// The composition with each parameter set to its effective value. A layer that has not compiled is unchanged.
    pub fn composition_with_all_values(&self) -> Composition {
        let mut composition = self.document.composition.clone();
        for (index, layer) in composition.layers.iter_mut().enumerate() {
            let Some(scene) = self.scene(index) else { continue };
            layer.tuned.clear();
            for (name, value) in self.values(index) {
                // A uniform that the host provides has no value to store.
                if value != Value::FromHost {
                    layer.set_unconditionally(&name, value);
                }
            }
            layer.animations.retain(|name, _| Slider::from_name(layer.id, name).param(&scene.shader.params).is_some());
            layer.inputs.retain(|name, _| scene.shader.input(name).is_ok());
            layer.source.shaders = scene.reads.folder_of_edited_copies();
        }
        composition
    }

    /// The document to store in a PNG: only what is drawn, and a record of the shaders that draw it.
    pub fn for_image(&self, with_source: bool) -> Self {
        let mut image = self.clone();
        image.document.composition = self.composition_with_all_values();
        image.document.sources.clear();
        for (index, layer) in image.document.composition.layers.iter_mut().enumerate() {
            layer.inputs.retain(|name, _| self.assets.contains_key(&InputId::of_layer(layer.id, name)));
            match self.scene(index) {
                Some(scene) if scene.has_user_code() => {
                    image.document.sources.insert(layer.id, scene.reads.record(with_source));
                }
                Some(_) => {}
                // The layer may compile by the time that the image is reopened, and must not appear then either.
                None => layer.is_enabled = false,
            }
        }
        image
    }
}
