//! Undo and redo for one scene. A step is made only once an edit has come to rest.

use crate::document::Look;

const MAX_STEPS: usize = 500;

#[derive(Clone)]
pub struct Undo {
    past: Vec<Look>,
    future: Vec<Look>,
    settled: Look,
}

impl Undo {
    pub fn new(look: &Look) -> Self {
        Self { past: Vec::new(), future: Vec::new(), settled: look.clone() }
    }

    /// Makes one step of all that has changed since the last call. Says whether anything had.
    pub fn settle(&mut self, look: &Look) -> bool {
        let has_changed = *look != self.settled;
        if has_changed {
            self.past.push(std::mem::replace(&mut self.settled, look.clone()));
            self.past.drain(..self.past.len().saturating_sub(MAX_STEPS));
            self.future.clear();
        }
        has_changed
    }

    pub fn can_undo(&self, look: &Look) -> bool {
        !self.past.is_empty() || *look != self.settled
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, look: &mut Look) {
        self.settle(look);
        if let Some(earlier) = self.past.pop() {
            self.future.push(std::mem::replace(&mut self.settled, earlier));
            look.clone_from(&self.settled);
        }
    }

    pub fn redo(&mut self, look: &mut Look) {
        self.settle(look);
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
