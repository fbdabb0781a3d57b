//! Edits that change several buffers at once, and are undone together.

use std::time::{Duration, SystemTime};

use super::{BufferId, Editor};
use crate::compiler::shader::MAX_SHADER_BYTES;
use crate::editor::{Buffer, UndoGrouping, UndoStepId};

const MAX_SHARED_STEPS: usize = 200;

/// The undo step that one edit made in each buffer.
pub type SharedStep = Vec<(BufferId, UndoStepId)>;

impl Editor {
    /// Replaces the text of each buffer, as one undo step.
    pub fn replace_texts(&mut self, texts: &[(BufferId, String)]) {
        if texts.iter().any(|(_, new)| new.len() as u64 > MAX_SHADER_BYTES) {
            self.has_rejected_edit = true;
            return;
        }
        let mut step = SharedStep::new();
        for (id, new) in texts {
            if self.buffers.get(*id).is_some_and(|text| text.buffer.text() != new) {
                self.change(*id, |buffer| buffer.sync(new, UndoGrouping::Separate));
                step.extend(self.buffers.get(*id).and_then(|text| Some((*id, text.buffer.next_undo()?))));
            }
        }
        if self.shared_steps.len() == MAX_SHARED_STEPS {
            self.shared_steps.remove(0);
        }
        self.shared_steps.push(step);
    }

    /// Undoes the active buffer's last step, or a shared step that is newer than that.
    pub fn undo(&mut self) {
        let own = self.active().and_then(|text| text.buffer.next_undo());
        let is_newer = |step: &&SharedStep| step.iter().any(|(_, id)| Some(*id) >= own);
        let shared = self.available_steps(Buffer::next_undo).rfind(is_newer).cloned();
        self.run_on(shared, Buffer::undo);
    }

    pub fn redo(&mut self) {
        let own = self.active().and_then(|text| text.buffer.next_redo());
        let is_older = |step: &&SharedStep| step.iter().any(|(_, id)| own.is_none_or(|own| *id <= own));
        let shared = self.available_steps(Buffer::next_redo).find(is_older).cloned();
        self.run_on(shared, Buffer::redo);
    }

    /// The shared steps that are next in every one of their buffers, and belong to the current shader.
    fn available_steps(&self, next: fn(&Buffer) -> Option<UndoStepId>) -> impl DoubleEndedIterator<Item = &SharedStep> {
        let is_next = move |(id, step): &(BufferId, UndoStepId)| {
            self.buffers.get(*id).is_some_and(|text| next(&text.buffer) == Some(*step))
        };
        let is_in_use = |(id, _): &(BufferId, _)| self.buffers.get(*id).is_some_and(|text| text.usage.is_some());
        self.shared_steps.iter().filter(move |step| step.iter().all(is_next) && step.iter().any(is_in_use))
    }

    fn run_on(&mut self, shared: Option<SharedStep>, command: fn(&mut Buffer)) {
        match shared {
            Some(step) => {
                for (id, _) in step {
                    self.change(id, command);
                }
            }
            None => self.edit_with_cursors(command),
        }
    }

    fn change(&mut self, id: BufferId, change: impl FnOnce(&mut Buffer)) {
        self.end_scrub();
        self.suggestions = None;
        let Some(text) = self.buffers.get_mut(id) else { return };
        text.buffer.keep_main_selection();
        change(&mut text.buffer);
        text.edited_at = SystemTime::now();
        self.schedule_compile(Duration::ZERO);
    }
}
