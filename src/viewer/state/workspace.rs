//! The open scenes, and the settings of those that are not open.

use std::collections::BTreeMap;

use super::revision::Revision;
use super::tab::undo::UndoStack;
use super::tab::{Edit, Tab};
use crate::compiler::shader::Library;
use crate::document::{Composition, SceneId};
use crate::scene::loaded::LoadedDocument;

/// How many of the user's shaders stay open besides the current one. Each holds its programs and its simulation.
const MAX_OPEN_FILES: usize = 5;

pub struct Workspace {
    pub library: Library,
    /// The current scene.
    pub tab: Tab,
    /// The other open scenes, the least recently shown first.
    pub other_tabs: Vec<Tab>,
    /// The settings of the scenes that have no tab.
    pub closed: BTreeMap<SceneId, Composition>,
    /// What another thread is opening. The current scene stays until that is ready.
    pub opening: Option<Opening>,
}

pub enum Opening {
    Scene(SceneId),
    /// Files that have yet to be recognised or written.
    Files,
}

impl Workspace {
    pub fn new(loaded: LoadedDocument, library: Library, mut closed: BTreeMap<SceneId, Composition>) -> Self {
        let undo = closed.remove(loaded.document.composition.scene()).map(|composition| UndoStack::new(&composition));
        Self { library, tab: Tab::new(loaded, undo), other_tabs: Vec::new(), closed, opening: None }
    }

    pub fn id(&self) -> &SceneId {
        self.tab.id()
    }

    /// The scene that was last requested, whether or not it is shown yet.
    pub fn requested_id(&self) -> &SceneId {
        match &self.opening {
            Some(Opening::Scene(id)) => id,
            _ => self.id(),
        }
    }

    /// Whether a scene or a layer that was asked for has yet to be compiled.
    pub fn is_opening(&self) -> bool {
        self.opening.is_some() || self.tab.has_uncompiled_layer()
    }

    pub fn tab_mut(&mut self, id: &SceneId) -> Option<&mut Tab> {
        if self.id() == id {
            return Some(&mut self.tab);
        }
        self.other_tabs.iter_mut().find(|tab| tab.id() == id)
    }

    /// Switches to a scene's tab, and returns whether it has one. Its files may have changed while it was hidden.
    pub fn switch_to(&mut self, id: &SceneId) -> bool {
        if let Some(tab) = self.take_other_tab(id) {
            self.bring_to_front(tab);
        }
        if self.id() == id {
            self.tab.invalidate_files();
        }
        self.id() == id
    }

    /// Shows a document in a new tab. Any settings that its scene had before become an undo step.
    pub fn present(&mut self, loaded: LoadedDocument) {
        let id = loaded.document.composition.scene().clone();
        let mut undo = self.closed.remove(&id).map(|composition| UndoStack::new(&composition));
        if let Some(old) = self.tab_mut(&id) {
            undo = Some(old.undo_history());
        }
        self.take_other_tab(&id);
        self.bring_to_front(Tab::new(loaded, undo));
    }

    /// The settings of every scene but the current one.
    pub fn other_compositions(&self) -> impl Iterator<Item = &Composition> {
        let open = self.other_tabs.iter().map(Tab::composition);
        open.chain(self.closed.values())
    }

    /// When the settings of any open scene last changed.
    pub fn compositions_revision(&self) -> Revision {
        self.other_tabs
            .iter()
            .map(|tab| tab.revisions().composition)
            .fold(self.tab.revisions().composition, Revision::max)
    }

    fn bring_to_front(&mut self, tab: Tab) {
        let mut old = std::mem::replace(&mut self.tab, tab);
        old.apply(Edit::LeaveLesson);
        if old.id() != self.id() {
            self.other_tabs.push(old);
        }

        let mut files_by_age = self.other_tabs.iter().rev().map(Tab::id).filter(|id| matches!(id, SceneId::File(_)));
        if let Some(id) = files_by_age.nth(MAX_OPEN_FILES).cloned()
            && let Some(tab) = self.take_other_tab(&id)
            && !tab.is_untouched()
        {
            self.closed.insert(id, tab.composition().clone());
        }
    }

    fn take_other_tab(&mut self, id: &SceneId) -> Option<Tab> {
        let index = self.other_tabs.iter().position(|tab| tab.id() == id)?;
        Some(self.other_tabs.remove(index))
    }
}
