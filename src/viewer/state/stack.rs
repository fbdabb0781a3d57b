//! A tab's layers. The document says which they are, and the scenes follow it, so undo need only change the document.

use super::tab::Tab;
use crate::document::{Look, SceneId, qualified, unqualified};
use crate::error::Result;
use crate::params;
use crate::render::Scene;

impl Tab {
    pub fn add_layer(&mut self, scene: Scene) -> Result<()> {
        self.selected = self.loaded.add_layer(scene)?;
        Ok(())
    }

    /// The first layer stays where it is.
    pub fn swap_layers(&mut self, a: usize, b: usize) {
        if a.min(b) > 0 && a.max(b) < self.loaded.scenes.len() {
            self.look().layers.swap(a, b);
            self.selected = [(a, b), (b, a)]
                .into_iter()
                .find(|(from, _)| *from == self.selected)
                .map_or(self.selected, |(_, to)| to);
        }
    }

    pub fn remove_layer(&mut self, index: usize) {
        if (1..self.loaded.scenes.len()).contains(&index) {
            self.look().layers.remove(index);
            self.selected -= usize::from(self.selected >= index);
        }
    }

    /// Call after anything that may have changed the document's layers.
    pub fn follow_layers(&mut self) {
        let layers = &mut self.loaded.document.look.layers;
        if !layers.iter().map(|layer| &layer.scene).eq(&self.stacked) {
            self.known_scenes.extend(self.loaded.scenes.iter().map(|scene| (scene.id.clone(), scene.clone())));
            layers.retain(|layer| self.known_scenes.contains_key(&layer.scene));
            self.loaded.scenes = layers.iter().map(|layer| self.known_scenes[&layer.scene].clone()).collect();
            self.restack();
        }
        self.selected = self.selected.min(self.stacked.len() - 1);
    }

    /// Drops the files and the record of the first layer that has changed, and of those after it.
    fn restack(&mut self) {
        let ids: Vec<SceneId> = self.loaded.scenes.iter().map(|scene| scene.id.clone()).collect();
        let old = std::mem::replace(&mut self.stacked, ids.clone());
        let Some(first_changed) = (0..ids.len().max(old.len())).find(|&index| ids.get(index) != old.get(index)) else {
            return;
        };
        self.forget_inputs(|name| unqualified(name).0 >= first_changed);
        if self.loaded.scenes.iter().skip(first_changed).any(Scene::is_simulation) {
            self.restart();
        }
        let document = &mut self.loaded.document;
        for earlier in &mut document.history.earlier {
            earlier.values.retain(|name, _| unqualified(name).0 < first_changed);
        }
        self.stepped_with.0.retain(|name, _| unqualified(name).0 < first_changed);
    }

    /// Swaps in a reloaded shader, in each layer that has it. Values that it still accepts stay.
    pub fn replace_scene(&mut self, scene: Scene) {
        let Some(first) = self.loaded.scenes.iter().position(|known| known.id == scene.id) else { return };
        let old = self.loaded.scenes[first].clone();
        let is_gone = |name: &str| {
            scene.shader.input(name).ok().map(|new| new.kind) != old.shader.input(name).ok().map(|old| old.kind)
        };
        let layers = (0..self.loaded.scenes.len()).filter(|&layer| self.loaded.scenes[layer].id == scene.id);
        let gone: Vec<String> = layers
            .flat_map(|layer| {
                old.shader
                    .inputs
                    .iter()
                    .filter(|input| is_gone(&input.name))
                    .map(move |input| qualified(layer, &input.name))
            })
            .collect();
        self.forget_inputs(|name| gone.iter().any(|gone| gone == name));
        self.loading.clear();
        let old_defaults = params::defaults(&old.shader.params);
        let revise = |look: &mut Look| {
            for layer in look.layers.iter_mut().filter(|layer| layer.scene == scene.id) {
                // A value that the user never moved follows an edited @default.
                layer.values =
                    params::carry_over(&scene.shader.params, &params::differing(&layer.values, &old_defaults));
                layer.inputs.retain(|name, _| scene.shader.input(name).is_ok());
            }
        };
        self.undo.revise(revise);
        revise(&mut self.loaded.document.look);
        self.loaded.scenes.iter_mut().filter(|known| known.id == scene.id).for_each(|known| known.clone_from(&scene));
        self.last_good.push(old);
        if self.loaded.scenes[first..].iter().any(Scene::is_simulation) {
            self.restart();
        }
    }

    fn forget_inputs(&mut self, is_forgotten: impl Fn(&str) -> bool) {
        self.loaded_files.retain(|name, _| !is_forgotten(name));
        self.loading.retain(|name, _| !is_forgotten(name));
        self.loaded.assets.retain(|name, _| !is_forgotten(name));
    }
}
