//! The open scenes, and the settings of those that are not open.

use std::collections::BTreeMap;

use super::revision::Revision;
use super::tab::Tab;
use super::tab::undo::Undo;
use crate::document::{Look, SceneId};
use crate::loaded::LoadedDocument;
use crate::shader::Library;

/// How many of the user's shaders stay open beside the one on show. Each holds its programs and its simulation.
const MAX_OPEN_FILES: usize = 5;

pub struct Workspace {
    pub library: Library,
    /// The scene on show.
    pub tab: Tab,
    /// The one that has not been seen for longest is first.
    pub other_tabs: Vec<Tab>,
    /// The settings of the scenes that have no tab.
    pub closed: BTreeMap<SceneId, Look>,
    /// What another thread is opening. The scene on show stays until that is ready.
    pub opening: Option<Opening>,
}

pub enum Opening {
    Scene(SceneId),
    /// Files that have yet to be recognised or written.
    Files,
}

impl Workspace {
    pub fn new(loaded: LoadedDocument, library: Library, mut closed: BTreeMap<SceneId, Look>) -> Self {
        let undo = closed.remove(loaded.document.look.scene()).map(|look| Undo::new(&look));
        Self { library, tab: Tab::new(loaded, undo), other_tabs: Vec::new(), closed, opening: None }
    }

    pub fn id(&self) -> &SceneId {
        self.tab.id()
    }

    /// The scene that was last asked for, whether or not it is on show yet.
    pub fn wanted_id(&self) -> &SceneId {
        match &self.opening {
            Some(Opening::Scene(id)) => id,
            _ => self.id(),
        }
    }

    /// Whether a scene or a layer that was asked for has yet to be compiled.
    pub fn is_opening(&self) -> bool {
        self.opening.is_some() || self.tab.has_untried_layer()
    }

    pub fn tab_mut(&mut self, id: &SceneId) -> Option<&mut Tab> {
        if self.id() == id {
            return Some(&mut self.tab);
        }
        self.other_tabs.iter_mut().find(|tab| tab.id() == id)
    }

    /// Shows the tab of a scene, and says whether there is one. Its files may have changed while it was hidden.
    pub fn switch_to(&mut self, id: &SceneId) -> bool {
        if let Some(tab) = self.take_other_tab(id) {
            self.bring_to_front(tab);
        }
        if self.id() == id {
            self.tab.invalidate_files();
        }
        self.id() == id
    }

    /// Shows a document in a new tab. Any settings that its scene had before become a step to undo.
    pub fn present(&mut self, loaded: LoadedDocument) {
        let id = loaded.document.look.scene().clone();
        let mut undo = self.closed.remove(&id).map(|look| Undo::new(&look));
        if let Some(old) = self.tab_mut(&id) {
            undo = Some(old.undo_history());
        }
        self.take_other_tab(&id);
        self.bring_to_front(Tab::new(loaded, undo));
    }

    /// The settings of every scene but the one on show.
    pub fn other_looks(&self) -> impl Iterator<Item = &Look> {
        let open = self.other_tabs.iter().map(Tab::look);
        open.chain(self.closed.values())
    }

    /// When the settings of any open scene last changed.
    pub fn looks_revision(&self) -> Revision {
        self.other_tabs.iter().map(|tab| tab.revisions().look).fold(self.tab.revisions().look, Revision::max)
    }

    fn bring_to_front(&mut self, tab: Tab) {
        let old = std::mem::replace(&mut self.tab, tab);
        if old.id() != self.id() {
            self.other_tabs.push(old);
        }

        let mut files_by_age = self.other_tabs.iter().rev().map(Tab::id).filter(|id| matches!(id, SceneId::File(_)));
        if let Some(id) = files_by_age.nth(MAX_OPEN_FILES).cloned()
            && let Some(tab) = self.take_other_tab(&id)
            && !tab.is_untouched()
        {
            self.closed.insert(id, tab.look().clone());
        }
    }

    fn take_other_tab(&mut self, id: &SceneId) -> Option<Tab> {
        let index = self.other_tabs.iter().position(|tab| tab.id() == id)?;
        Some(self.other_tabs.remove(index))
    }
}
