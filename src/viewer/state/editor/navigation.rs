//! Jumps of the caret, and going back and forward through them.

use super::{BufferId, Editor, Reveal};
use crate::document::TextPosition;
use crate::editor::Selection;

const MAX_JUMPS: usize = 100;

type Caret = (BufferId, usize);

#[derive(Default)]
pub struct JumpHistory {
    back: Vec<Caret>,
    forward: Vec<Caret>,
}

impl Editor {
    /// Jumps to a position in one of the compiled texts.
    pub fn go_to(&mut self, position: &TextPosition) {
        if let Some(id) = self.buffers.for_compiled(&position.text) {
            self.jump_to(id, position.offset);
        }
    }

    /// Makes the pending jump, if the shader reads its text by now.
    pub fn resolve_pending_jump(&mut self) {
        if let Some(position) =
            self.pending_jump.take_if(|position| self.buffers.for_compiled(&position.text).is_some())
        {
            self.go_to(&position);
        }
    }

    pub fn jump_to(&mut self, id: BufferId, offset: usize) {
        if self.jumps.back.len() == MAX_JUMPS {
            self.jumps.back.remove(0);
        }
        self.jumps.back.extend(self.caret());
        self.jumps.forward.clear();
        self.move_caret_to((id, offset));
    }

    pub fn go_back(&mut self) {
        self.jumps.back.retain(|(id, _)| self.buffers.get(*id).is_some());
        let Some(target) = self.jumps.back.pop() else { return };
        self.jumps.forward.extend(self.caret());
        self.move_caret_to(target);
    }

    pub fn go_forward(&mut self) {
        self.jumps.forward.retain(|(id, _)| self.buffers.get(*id).is_some());
        let Some(target) = self.jumps.forward.pop() else { return };
        self.jumps.back.extend(self.caret());
        self.move_caret_to(target);
    }

    fn caret(&self) -> Option<Caret> {
        self.active().map(|text| (text.id, text.buffer.selection.caret))
    }

    fn move_caret_to(&mut self, (id, offset): Caret) {
        self.activate(Some(id));
        self.edit(|buffer| buffer.selection = Selection::at(buffer.text().floor_char_boundary(offset)));
        self.pending_reveal = Some(Reveal::Centered);
    }
}
