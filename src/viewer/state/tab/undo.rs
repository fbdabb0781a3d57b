//! Undo and redo for one scene. A step is committed only when an edit ends.

use crate::document::Composition;
use crate::viewer::state::revision::Revision;

const MAX_STEPS: usize = 500;

#[derive(Clone)]
pub struct UndoStack {
    undo_steps: Vec<Composition>,
    redo_steps: Vec<Composition>,
    committed: Composition,
    /// The revision that the composition had when it was last compared with `committed`.
    revision: Option<Revision>,
}

impl UndoStack {
    pub fn new(composition: &Composition) -> Self {
        Self { undo_steps: Vec::new(), redo_steps: Vec::new(), committed: composition.clone(), revision: None }
    }

    /// Commits all changes since the last call as one step. Edits that cancel out make none.
    pub fn commit(&mut self, composition: &Composition, revision: Revision) {
        if self.revision.replace(revision) != Some(revision) && *composition != self.committed {
            self.undo_steps.push(std::mem::replace(&mut self.committed, composition.clone()));
            self.undo_steps.drain(..self.undo_steps.len().saturating_sub(MAX_STEPS));
            self.redo_steps.clear();
        }
    }

    pub fn can_undo(&self, revision: Revision) -> bool {
        !self.undo_steps.is_empty() || self.revision.is_some_and(|committed| committed != revision)
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_steps.is_empty()
    }

    pub fn undo(&mut self, composition: &mut Composition, revision: Revision) {
        self.commit(composition, revision);
        if let Some(earlier) = self.undo_steps.pop() {
            self.redo_steps.push(std::mem::replace(&mut self.committed, earlier));
            composition.clone_from(&self.committed);
        }
    }

    pub fn redo(&mut self, composition: &mut Composition, revision: Revision) {
        self.commit(composition, revision);
        if let Some(later) = self.redo_steps.pop() {
            self.undo_steps.push(std::mem::replace(&mut self.committed, later));
            composition.clone_from(&self.committed);
        }
    }

    /// Applies a change to every step, as when a reloaded shader has overridden a value.
    pub fn update_all(&mut self, update: impl Fn(&mut Composition)) {
        for composition in self.undo_steps.iter_mut().chain(&mut self.redo_steps) {
            update(composition);
        }
        update(&mut self.committed);
    }
}
