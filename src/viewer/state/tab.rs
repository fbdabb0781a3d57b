//! One open scene, with all that it keeps while another is shown.

use std::collections::BTreeSet;
use std::path::Path;

use glam::UVec2;

use super::input_loads::InputLoads;
use super::pointer::Pointer;
use super::recorder::Recorder;
use super::undo::Undo;
use crate::document::{Address, Layer, LayerId, Look, MAX_SIMULATED_TIME, SceneId, SceneSource};
use crate::error::{Error, Result};
use crate::loaded::{Compiled, LoadedDocument};
use crate::params::{self, Kind, Param, Value};
use crate::render::{Scene, Scenes};
use crate::shader::ReadText;
use crate::system::files;

pub struct Tab {
    pub loaded: LoadedDocument,
    pub undo: Undo,
    pub inputs: InputLoads,
    pub recorder: Recorder,
    pub pointer: Pointer,
    /// The size of a reopened picture. Without one, the scene fills the viewport.
    pub fixed_size: Option<UVec2>,
    /// How often the shaders' files have been doubted. A compile that began before the latest doubt is outdated.
    pub doubts: u64,
    /// The index of the layer whose controls are shown. Undo may leave it past the end.
    selected: usize,
    /// The scenes from before a reload, until the new ones have been drawn.
    last_good: Scenes,
    /// The layers that the user has just added, until they have compiled.
    new_layers: Vec<LayerId>,
}

impl Tab {
    /// `undo` holds the settings that the scene had before this document was opened.
    pub fn new(loaded: LoadedDocument, undo: Option<Undo>) -> Self {
        let mut tab = Self {
            undo: undo.unwrap_or_else(|| Undo::new(&loaded.document.look)),
            inputs: InputLoads::default(),
            recorder: Recorder::new(&loaded),
            pointer: Pointer::default(),
            fixed_size: None,
            doubts: 0,
            selected: 0,
            last_good: Scenes::new(),
            new_layers: Vec::new(),
            loaded,
        };
        tab.reconcile();
        tab
    }

    pub fn id(&self) -> &SceneId {
        self.loaded.document.look.scene()
    }

    pub fn look(&mut self) -> &mut Look {
        &mut self.loaded.document.look
    }

    /// Whether the scene is just as the window first shows it, and so has nothing to remember.
    pub fn is_untouched(&self) -> bool {
        let mut fresh = self.loaded.clone();
        fresh.document.look = Look::new(SceneSource::new(self.id().clone()));
        fresh.start_transition(0);
        fresh.document.look == self.loaded.document.look
    }

    pub fn restart(&mut self) {
        self.recorder.restart(&mut self.loaded.document);
    }

    /// What is on screen, to be saved. An input that is still loading is not part of it.
    pub fn snapshot(&self) -> LoadedDocument {
        let mut loaded = self.loaded.clone();
        self.inputs.name_loaded_files(&mut loaded.document.look);
        if loaded.is_simulation() && loaded.document.time > MAX_SIMULATED_TIME {
            loaded.document.restart();
            loaded.document.history.incomplete = true;
        }
        loaded
    }

    pub fn give_input(&mut self, address: &Address, path: &Path) {
        if self.loaded.input(address).is_some() {
            self.inputs.give(&mut self.loaded.document.look, address, files::absolute(path));
        }
    }
}

/// The list of layers.
impl Tab {
    /// The index of the layer whose controls are shown.
    pub fn selected(&self) -> usize {
        self.selected.min(self.loaded.document.look.layers.len() - 1)
    }

    pub fn select(&mut self, index: usize) {
        self.selected = index;
    }

    pub fn selected_layer(&self) -> &Layer {
        &self.loaded.document.look.layers[self.selected()]
    }

    pub fn selected_scene(&self) -> Option<&Scene> {
        self.loaded.scene(self.selected())
    }

    pub fn add_layer(&mut self, scene: SceneId) -> Result<()> {
        self.selected = self.loaded.push_layer(Layer::new(LayerId::FIRST, SceneSource::new(scene)))?;
        let id = self.selected_layer().id;
        // A layer that was removed may have had the same id.
        self.loaded.attempts.remove(&id);
        self.new_layers.push(id);
        Ok(())
    }

    /// Makes the selected layer use the built-in shader again. The edited copy stays on the disk.
    pub fn use_original_shader(&mut self) {
        let index = self.selected();
        self.look().layers[index].source.shaders = None;
    }

    pub fn set_host(&mut self, host: Option<String>) {
        let index = self.selected();
        self.look().layers[index].source.host = host;
    }

    /// The first layer stays where it is.
    pub fn swap_layers(&mut self, a: usize, b: usize) {
        let later_layers = 1..self.look().layers.len();
        if !later_layers.contains(&a) || !later_layers.contains(&b) {
            return;
        }
        self.look().layers.swap(a, b);
        if self.selected == a {
            self.selected = b;
        } else if self.selected == b {
            self.selected = a;
        }
    }

    pub fn remove_layer(&mut self, index: usize) {
        if !(1..self.look().layers.len()).contains(&index) {
            return;
        }
        if self.selected() >= index {
            self.selected = self.selected() - 1;
        }
        self.look().layers.remove(index);
    }
}

/// Following the shaders' files.
impl Tab {
    pub fn doubt_files(&mut self) {
        self.loaded.doubt_files();
        self.doubts += 1;
    }

    /// Has the layers compiled again that read a file of one of these names.
    pub fn note_saved(&mut self, names: &BTreeSet<String>) {
        // Some file systems keep times to two seconds, so a quick save of the same length may leave its stamp as it was.
        for file in self.loaded.attempts.values_mut().flat_map(|attempt| &mut attempt.files) {
            if names.contains(&files::name(&file.path)) {
                file.is_outdated = true;
            }
        }
        self.doubt_files();
    }

    /// Whether some layer has neither a scene nor an error yet.
    pub fn has_untried_layer(&self) -> bool {
        (0..self.loaded.document.look.layers.len()).any(|index| self.loaded.attempt(index).is_none())
    }

    /// Takes in a compiled layer. Says whether it replaces another version of the same shader.
    pub fn accept(&mut self, mut compiled: Compiled, is_paused: bool) -> bool {
        let id = compiled.layer;
        let Some(index) = self.loaded.document.look.index_of(id) else { return false };
        let old_scene = self.loaded.scene(index).cloned();
        let was_unsaved = old_scene.as_ref().is_some_and(|old| old.reads.texts.iter().any(ReadText::is_unsaved));
        let mut carries_on = false;
        if let (Some(old), Some(new)) = (&old_scene, &mut compiled.scene)
            && (was_unsaved || compiled.attempt.has_unsaved_text())
            && has_same_passes(old, new)
        {
            new.lineage = old.lineage.clone();
            carries_on = true;
        }

        let has_new_scene = self.loaded.accept(compiled);
        if has_new_scene && carries_on {
            self.carry_simulation_on(is_paused);
        }
        self.reconcile();

        if self.new_layers.contains(&id) {
            self.new_layers.retain(|new| *new != id);
            self.loaded.start_transition(index);
        }
        if has_new_scene {
            self.loaded.start_clock(index);
        }
        let Some(old_scene) = old_scene.filter(|_| has_new_scene) else { return false };
        self.last_good.entry(id).or_insert(old_scene);
        true
    }

    /// After a change in the editor, time does not start again. A running simulation goes on from the state that it has.
    /// One that is paused would not show the change that way, and so is replayed.
    fn carry_simulation_on(&mut self, is_paused: bool) {
        if !self.loaded.is_simulation() {
            return;
        }
        if is_paused || self.loaded.document.step() == 0 {
            self.recorder.replay();
        } else {
            self.loaded.document.history.incomplete = true;
        }
    }

    /// Call when `drawn` has been drawn. The scenes that it replaced are no longer needed.
    pub fn confirm_reload(&mut self, drawn: &Scenes) {
        self.last_good.retain(|id, _| drawn.get(id) != self.loaded.scenes.get(id));
    }

    /// Call when `refused` could not be drawn. A reloaded shader may compile and be refused by the GPU all
    /// the same. Then its last good version comes back, and this returns true.
    pub fn take_back_reload(&mut self, refused: &Scenes, error: &Error) -> bool {
        if self.last_good.is_empty() || *refused != self.loaded.scenes {
            return false;
        }
        for (id, scene) in std::mem::take(&mut self.last_good) {
            self.loaded.scenes.insert(id, scene);
            if let Some(attempt) = self.loaded.attempts.get_mut(&id) {
                attempt.error = Some(error.clone());
            }
        }
        true
    }

    /// An edit of a shader is no step to undo, so it changes every step alike.
    fn reconcile(&mut self) {
        self.loaded.reconcile();
        self.undo.revise(|look| {
            self.loaded.reconcile_look(look);
        });
    }

    /// Brings back tuned values that an edit of their shader overruled.
    pub fn restore_tuned(&mut self, addresses: &[Address]) {
        for address in addresses {
            let Some(index) = self.loaded.document.look.index_of(address.layer) else { continue };
            let Some(scene) = self.loaded.scene(index) else { continue };
            let Ok(param) = params::find(&scene.shader.params, &address.name) else { continue };
            if let Some(value) = self.loaded.document.look.layers[index].overruled_value(param) {
                self.loaded.tune(index, &address.name, value);
            }
        }
    }
}

fn has_same_passes(old: &Scene, new: &Scene) -> bool {
    old.is_simulation() == new.is_simulation()
        && (!old.is_simulation() || old.shader.pass_names == new.shader.pass_names)
}

/// The parameters that a slider does not set: events, and selections of objects.
impl Tab {
    pub fn has_event(&self) -> bool {
        !self.raised_events().is_empty()
    }

    /// Call when a frame has seen the events.
    pub fn end_events(&mut self) {
        for (index, name) in self.raised_events() {
            self.loaded.tune(index, &name, Value::Bool(false));
        }
    }

    /// The layer's index and the name of each event that is on.
    fn raised_events(&self) -> Vec<(usize, String)> {
        let mut raised = Vec::new();
        for (index, layer) in self.loaded.document.look.layers.iter().enumerate() {
            let Some(scene) = self.loaded.scene(index) else { continue };
            for param in &scene.shader.params {
                if param.is_event && layer.value(param) == Value::Bool(true) {
                    raised.push((index, param.name.clone()));
                }
            }
        }
        raised
    }

    /// The parameter that a click on an object changes, while the scene shows one.
    pub fn selection(&self) -> Option<&Param> {
        let scene = self.loaded.scene(0).filter(|scene| scene.shader.declared.pick_pass.is_some())?;
        let values = self.loaded.values(0);
        let is_shown = |param: &Param| param.is_shown(&values, |input| self.loaded.is_given(0, input));
        scene.shader.params.iter().find(|param| param.kind == Kind::Objects && is_shown(param))
    }

    pub fn toggle_object(&mut self, object: u32) {
        let Some(param) = self.selection().cloned() else { return };
        if let Value::Objects(bits) = self.loaded.document.look.layers[0].value(&param) {
            let bit = 1_u32.checked_shl(object).unwrap_or(0);
            self.loaded.tune(0, &param.name, Value::Objects(bits ^ bit));
        }
    }
}
