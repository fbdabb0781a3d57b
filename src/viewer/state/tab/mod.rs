//! One open scene: its document, and the state that it keeps while another scene is shown.
//!
//! The document is private. Every change to it goes through [`Tab::apply`] (in `edit`), or through `Tab::update`
//! beneath that, which is the only place that compares it with a copy. Everything else compares [`Revisions`].

mod edit;
mod input_loads;
mod lesson;
mod pointer;
pub mod recorder;
mod reloading;
pub(super) mod undo;

use std::collections::BTreeMap;

use glam::UVec2;

pub use edit::Edit;
pub use input_loads::InputFile;

use self::input_loads::InputLoads;
use self::lesson::Lesson;
use self::pointer::PointerState;
use self::recorder::{SettingsRecorder, TimelineId};
use self::undo::UndoStack;
use super::revision::{Revision, Revisions};
use crate::assets::Asset;
use crate::base::params::{Kind, Param, Value};
use crate::document::{
    Composition, Document, FrameShape, InputId, Layer, LayerId, MAX_SIMULATED_TIME, SceneId, SceneSource,
};
use crate::render::{Scene, Scenes};
use crate::scene::loaded::LoadedDocument;

pub struct Tab {
    loaded: LoadedDocument,
    revisions: Revisions,
    undo: UndoStack,
    inputs: InputLoads,
    recorder: SettingsRecorder,
    pointer: PointerState,
    /// The size of a reopened image. Without one, the scene fills the viewport.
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
    lesson: Option<Lesson>,
}

impl Tab {
    /// `undo` holds the settings that the scene had before this document was opened.
    pub(super) fn new(loaded: LoadedDocument, undo: Option<UndoStack>) -> Self {
        let mut tab = Self {
            revisions: Revisions::next(),
            undo: undo.unwrap_or_else(|| UndoStack::new(&loaded.document.composition)),
            inputs: InputLoads::default(),
            recorder: SettingsRecorder::new(&loaded),
            pointer: PointerState::default(),
            fixed_size: None,
            files_revision: Revision::next(),
            compile_revision: Revision::next(),
            selected: 0,
            last_good: Scenes::new(),
            new_layers: Vec::new(),
            lesson: None,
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
        let old_timeline = self.recorder.timeline;
        let outcome = change(self);

        let composition_changed = old.composition != self.loaded.document.composition;
        let resources_changed = old_scenes != self.loaded.scenes || old_assets != self.loaded.assets;
        if composition_changed || resources_changed || old.size != self.loaded.document.size {
            self.recorder.sync(&mut self.loaded);
        }

        let new = &self.loaded.document;
        let tuning_changed = composition_changed || old.drag != new.drag;
        let settings_changed =
            tuning_changed || resources_changed || old.time != new.time || old_timeline != self.recorder.timeline;
        let revision = Revision::next();
        if composition_changed {
            self.revisions.composition = revision;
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

    /// A reopened image keeps its own size, until the user releases that.
    pub fn frame_shape(&self) -> FrameShape {
        self.fixed_size.map_or(self.composition().frame, FrameShape::Size)
    }

    pub fn composition(&self) -> &Composition {
        &self.loaded.document.composition
    }

    pub fn id(&self) -> &SceneId {
        self.composition().scene()
    }

    pub fn revisions(&self) -> Revisions {
        self.revisions
    }

    pub fn timeline(&self) -> TimelineId {
        self.recorder.timeline
    }

    /// Whether the scene has its initial settings, and so has nothing to persist.
    pub fn is_untouched(&self) -> bool {
        let mut fresh = self.loaded.clone();
        fresh.document.composition = Composition::new(SceneSource::new(self.id().clone()));
        fresh.enable_autoplay(0);
        fresh.document.composition == self.loaded.document.composition
    }

    /// What is on screen, to be saved. An input that is still loading is not part of it.
    pub fn snapshot(&self) -> LoadedDocument {
        let mut loaded = self.loaded.clone();
        self.inputs.use_loaded_files(&mut loaded.document.composition);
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
        self.undo.commit(&self.loaded.document.composition, self.revisions.composition);
    }

    pub fn can_undo(&self) -> bool {
        self.undo.can_undo(self.revisions.composition)
    }

    pub fn can_redo(&self) -> bool {
        self.undo.can_redo()
    }

    /// The undo steps, for a tab that replaces this one.
    pub(super) fn undo_history(&mut self) -> UndoStack {
        self.update(Self::leave_lesson);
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
    pub fn sync_inputs(&mut self) -> BTreeMap<InputId, InputFile> {
        self.update(|tab| tab.inputs.sync(&mut tab.loaded))
    }

    pub fn finish_loading(&mut self, input_id: InputId, file: InputFile, asset: Option<Asset>) {
        self.update(|tab| tab.inputs.finish(&mut tab.loaded, input_id, file, asset));
    }

    pub fn is_pointer_pressed(&self) -> bool {
        self.pointer.is_pressed
    }

    /// Extends a hover or a press to the document's current time.
    pub(super) fn advance_pointer(&mut self, time_before: f64) {
        self.update(|tab| tab.pointer.advance(&mut tab.loaded.document, time_before));
    }
}

/// The selected layer.
impl Tab {
    /// The index of the layer whose controls are shown.
    pub fn selected(&self) -> usize {
        self.selected.min(self.composition().layers.len() - 1)
    }

    pub fn select(&mut self, index: usize) {
        self.selected = index;
    }

    pub fn selected_layer(&self) -> &Layer {
        &self.composition().layers[self.selected()]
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

    /// Call this when a frame has consumed the events.
    pub fn end_events(&mut self) {
        for (index, name) in self.raised_events() {
            self.modify(|loaded| loaded.tune(index, &name, Value::Bool(false)));
        }
    }

    /// The layer's index and the name of each event that is on.
    fn raised_events(&self) -> Vec<(usize, String)> {
        let mut raised = Vec::new();
        for (index, layer) in self.composition().layers.iter().enumerate() {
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
        let scene = self.loaded.scene(0).filter(|scene| scene.shader.annotations.pick_pass.is_some())?;
        let values = self.loaded.values(0);
        let is_shown = |param: &Param| param.is_visible(&values, |input| self.loaded.is_connected(0, input));
        scene.shader.params.iter().find(|param| param.kind == Kind::Objects && is_shown(param))
    }
}
