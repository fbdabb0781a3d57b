//! Undo and redo for one scene. A step is made only once an edit has come to rest.

use crate::document::Look;
use crate::viewer::state::revision::Revision;

const MAX_STEPS: usize = 500;

#[derive(Clone)]
pub struct Undo {
    past: Vec<Look>,
    future: Vec<Look>,
    settled: Look,
    /// The revision that the look had when it was last compared with `settled`.
    revision: Option<Revision>,
}

impl Undo {
    pub fn new(look: &Look) -> Self {
        Self { past: Vec::new(), future: Vec::new(), settled: look.clone(), revision: None }
    }

    /// Makes one step of all that has changed since the last call. Edits that cancel out make none.
    pub fn settle(&mut self, look: &Look, revision: Revision) {
        if self.revision.replace(revision) != Some(revision) && *look != self.settled {
            self.past.push(std::mem::replace(&mut self.settled, look.clone()));
            self.past.drain(..self.past.len().saturating_sub(MAX_STEPS));
            self.future.clear();
        }
    }

    pub fn can_undo(&self, revision: Revision) -> bool {
        !self.past.is_empty() || self.revision.is_some_and(|settled| settled != revision)
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, look: &mut Look, revision: Revision) {
        self.settle(look, revision);
        if let Some(earlier) = self.past.pop() {
            self.future.push(std::mem::replace(&mut self.settled, earlier));
            look.clone_from(&self.settled);
        }
    }

    pub fn redo(&mut self, look: &mut Look, revision: Revision) {
        self.settle(look, revision);
        if let Some(later) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.settled, later));
            look.clone_from(&self.settled);
        }
    }

    /// Changes every step alike, as when a reloaded shader has overruled a value.
    pub fn revise(&mut self, revise: impl Fn(&mut Look)) {
        for look in self.past.iter_mut().chain(&mut self.future) {
            revise(look);
        }
        revise(&mut self.settled);
    }
}
