//! One open scene: its document, and all that it keeps while another scene is shown.
//!
//! The document is private. Every change to it goes through [`Tab::apply`], or through `Tab::update` beneath that,
//! which is the only place that compares it with a copy. Everything else compares [`Revisions`].

mod edit;
mod input_loads;
mod pointer;
pub mod recorder;
mod reloading;
pub(super) mod undo;

use std::collections::BTreeMap;

use glam::UVec2;

pub use edit::Edit;
pub use input_loads::InputFile;

use self::input_loads::InputLoads;
use self::pointer::Pointer;
use self::recorder::{Past, Recorder};
use self::undo::Undo;
use super::revision::{Revision, Revisions};
use crate::assets::Asset;
use crate::document::{Address, Document, Layer, LayerId, Look, MAX_SIMULATED_TIME, SceneId, SceneSource};
use crate::loaded::LoadedDocument;
use crate::params::{Kind, Param, Value};
use crate::render::{Scene, Scenes};

pub struct Tab {
    loaded: LoadedDocument,
    revisions: Revisions,
    undo: Undo,
    inputs: InputLoads,
    recorder: Recorder,
    pointer: Pointer,
    /// The size of a reopened picture. Without one, the scene fills the viewport.
    pub fixed_size: Option<UVec2>,
    /// When the shaders' files were last invalidated. A compile that began before that is outdated.
    pub files_revision: Revision,
    /// When the outcome of a compile last arrived.
    pub compile_revision: Revision,
    /// The index of the layer whose controls are shown. Undo may leave it past the end.
    selected: usize,
    /// The scenes from before a reload, until the new ones have been drawn.
    last_good: Scenes,
    /// The layers that the user has just added, until they have compiled.
    new_layers: Vec<LayerId>,
}

impl Tab {
    /// `undo` holds the settings that the scene had before this document was opened.
    pub(super) fn new(loaded: LoadedDocument, undo: Option<Undo>) -> Self {
        let mut tab = Self {
            revisions: Revisions::next(),
            undo: undo.unwrap_or_else(|| Undo::new(&loaded.document.look)),
            inputs: InputLoads::default(),
            recorder: Recorder::new(&loaded),
            pointer: Pointer::default(),
            fixed_size: None,
            files_revision: Revision::next(),
            compile_revision: Revision::next(),
            selected: 0,
            last_good: Scenes::new(),
            new_layers: Vec::new(),
            loaded,
        };
        tab.update(Self::reconcile);
        tab
    }

    /// Makes a change, records it for the replay of a simulation, and bumps the revisions of whatever it touched.
    fn update<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let old = self.loaded.document.clone();
        let old_scenes = self.loaded.scenes.clone();
        let old_assets = self.loaded.assets.clone();
        let old_past = self.recorder.past;
        let outcome = change(self);

        let look_changed = old.look != self.loaded.document.look;
        let resources_changed = old_scenes != self.loaded.scenes || old_assets != self.loaded.assets;
        if look_changed || resources_changed || old.size != self.loaded.document.size {
            self.recorder.follow(&mut self.loaded);
        }

        let new = &self.loaded.document;
        let tuning_changed = look_changed || old.drag != new.drag;
        let settings_changed =
            tuning_changed || resources_changed || old.time != new.time || old_past != self.recorder.past;
        let revision = Revision::next();
        if look_changed {
            self.revisions.look = revision;
        }
        if tuning_changed {
            self.revisions.tuning = revision;
        }
        if settings_changed {
            self.revisions.settings = revision;
        }
        if settings_changed || old != *new {
            self.revisions.image = revision;
        }
        outcome
    }

    /// Lets the viewer's own bookkeeping change the document, as the clock does. A user's change is an [`Edit`].
    pub(in crate::viewer) fn modify<T>(&mut self, change: impl FnOnce(&mut LoadedDocument) -> T) -> T {
        self.update(|tab| change(&mut tab.loaded))
    }

    pub fn loaded(&self) -> &LoadedDocument {
        &self.loaded
    }

    pub fn document(&self) -> &Document {
        &self.loaded.document
    }

    pub fn look(&self) -> &Look {
        &self.loaded.document.look
    }

    pub fn id(&self) -> &SceneId {
        self.look().scene()
    }

    pub fn revisions(&self) -> Revisions {
        self.revisions
    }

    pub fn past(&self) -> Past {
        self.recorder.past
    }

    /// Whether the scene is just as the window first shows it, and so has nothing to remember.
    pub fn is_untouched(&self) -> bool {
        let mut fresh = self.loaded.clone();
        fresh.document.look = Look::new(SceneSource::new(self.id().clone()));
        fresh.start_transition(0);
        fresh.document.look == self.loaded.document.look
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
}

/// Undo.
impl Tab {
    /// Makes one undo step of all the edits since the last call.
    pub fn end_undo_step(&mut self) {
        self.undo.settle(&self.loaded.document.look, self.revisions.look);
    }

    pub fn can_undo(&self) -> bool {
        self.undo.can_undo(self.revisions.look)
    }

    pub fn can_redo(&self) -> bool {
        self.undo.can_redo()
    }

    /// The undo steps, for a tab that replaces this one.
    pub(super) fn undo_history(&mut self) -> Undo {
        self.end_undo_step();
        self.undo.clone()
    }
}

/// The input files and the pointer.
impl Tab {
    pub fn inputs(&self) -> &InputLoads {
        &self.inputs
    }

    /// Drops the assets that the document no longer names, and returns the loads to start.
    pub fn sync_inputs(&mut self) -> BTreeMap<Address, InputFile> {
        self.update(|tab| tab.inputs.follow(&mut tab.loaded))
    }

    pub fn finish_loading(&mut self, address: Address, file: InputFile, asset: Option<Asset>) {
        self.update(|tab| tab.inputs.finish(&mut tab.loaded, address, file, asset));
    }

    pub fn is_pointer_pressed(&self) -> bool {
        self.pointer.is_pressed
    }

    /// Moves a pointer that hovers, or is held, on to the document's time.
    pub(super) fn carry_pointer(&mut self, time_before: f64) {
        self.update(|tab| tab.pointer.carry(&mut tab.loaded.document, time_before));
    }
}

/// The selected layer.
impl Tab {
    /// The index of the layer whose controls are shown.
    pub fn selected(&self) -> usize {
        self.selected.min(self.look().layers.len() - 1)
    }

    pub fn select(&mut self, index: usize) {
        self.selected = index;
    }

    pub fn selected_layer(&self) -> &Layer {
        &self.look().layers[self.selected()]
    }

    pub fn selected_scene(&self) -> Option<&Scene> {
        self.loaded.scene(self.selected())
    }
}

/// The parameters that a slider does not set: events, and selections of objects.
impl Tab {
    pub fn has_event(&self) -> bool {
        !self.raised_events().is_empty()
    }

    /// Call when a frame has seen the events.
    pub fn end_events(&mut self) {
        for (index, name) in self.raised_events() {
            self.modify(|loaded| loaded.tune(index, &name, Value::Bool(false)));
        }
    }

    /// The layer's index and the name of each event that is on.
    fn raised_events(&self) -> Vec<(usize, String)> {
        let mut raised = Vec::new();
        for (index, layer) in self.look().layers.iter().enumerate() {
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
}
