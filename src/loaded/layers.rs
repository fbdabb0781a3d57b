//! A subject's layers: adding one, and laying stored settings over them.

use super::LoadedDocument;
use crate::document::{MAX_LAYERS, Stored};
use crate::error::{Error, Result};
use crate::render::Scene;
use crate::scenes;
use crate::shader::Library;

impl LoadedDocument {
    /// Lays `scene` over the stack. Returns its index.
    pub fn add_layer(&mut self, scene: Scene) -> Result<usize> {
        if self.scenes.len() >= MAX_LAYERS {
            return Err(Error::Usage(format!("a stack has at most {MAX_LAYERS} layers")));
        }
        if scene.shader.layer_input().is_none() {
            return Err(Error::Usage(format!(
                "`{}` has no picture input, so it cannot be laid over another scene",
                scene.name
            )));
        }
        self.document.look.layers.push(scene.layer());
        self.scenes.push(scene);
        Ok(self.scenes.len() - 1)
    }

    /// Lays stored settings over the document, and returns the warnings. If they have layers, those replace its own.
    pub fn apply(&mut self, stored: &Stored, library: &Library) -> Vec<String> {
        let mut warnings = self.apply_to_layer(0, stored);
        let later = stored.layers();
        if !later.is_empty() {
            self.scenes.truncate(1);
            self.document.look.layers.truncate(1);
        }
        for layer in later {
            match layer.scene().and_then(|id| scenes::load(&id, library)).and_then(|scene| self.add_layer(scene)) {
                Ok(index) => warnings.extend(self.apply_to_layer(index, &layer)),
                Err(error) => warnings.push(format!("{}: a layer was left out: {error}", stored.path.display())),
            }
        }
        let params: Vec<_> = self.scenes.iter().map(|scene| scene.shader.params.as_slice()).collect();
        warnings.extend(stored.apply(&mut self.document, &params));
        warnings
    }

    /// Takes only the parameters and inputs of the stored scene itself.
    pub fn apply_to_layer(&mut self, layer: usize, stored: &Stored) -> Vec<String> {
        let shader = &self.scenes[layer].shader;
        let inputs: Vec<&str> = shader.inputs.iter().map(|input| input.name.as_str()).collect();
        stored.apply_to_layer(&mut self.document.look.layers[layer], &shader.params, &inputs)
    }
}
