//! Shows the steps of a lesson in a tab, and keeps the user's own document until the lesson ends.

use glam::UVec2;

use super::Tab;
use super::recorder::SettingsRecorder;
use super::undo::UndoStack;
use crate::compiler::lesson::Step;
use crate::document::{Composition, Document};

pub struct Lesson {
    index: usize,
    user_document: Document,
    user_undo: UndoStack,
    user_fixed_size: Option<UVec2>,
}

impl Tab {
    /// The index of the step that is shown, and the step. An edit of the shader may have removed it.
    pub fn step(&self) -> Option<(usize, &Step)> {
        let index = self.lesson.as_ref()?.index;
        Some((index, self.loaded.steps().get(index)?))
    }

    pub fn is_in_lesson(&self) -> bool {
        self.lesson.is_some()
    }

    /// The settings to remember. A lesson's are never among them.
    pub fn user_composition(&self) -> &Composition {
        self.lesson.as_ref().map_or(self.composition(), |lesson| &lesson.user_document.composition)
    }

    pub(super) fn show_step(&mut self, index: usize) {
        let Some(step) = self.loaded.steps().get(index).cloned() else { return };
        if self.lesson.is_none() {
            self.end_undo_step();
        }
        let lesson = self.lesson.get_or_insert_with(|| Lesson {
            index,
            user_document: self.loaded.document.clone(),
            user_undo: self.undo.clone(),
            user_fixed_size: self.fixed_size.take(),
        });
        lesson.index = index;
        self.loaded.apply_step_settings(&step);
        // A simulation is watched from its start, instead of being replayed up to the step's time.
        if self.loaded.is_simulation() {
            self.loaded.document.restart();
        }
        self.undo = UndoStack::new(self.composition());
        self.recorder = SettingsRecorder::new(&self.loaded);
    }

    pub(super) fn leave_lesson(&mut self) {
        let Some(Lesson { user_document, user_undo, user_fixed_size, .. }) = self.lesson.take() else { return };
        self.loaded.document = user_document;
        self.undo = user_undo;
        self.fixed_size = user_fixed_size;
        // A replay may take minutes, and is worth that only for a drawing or a saved image.
        if self.loaded.is_simulation() && user_fixed_size.is_none() && self.document().pointer.strokes.is_empty() {
            self.loaded.document.restart();
        }
        self.recorder = SettingsRecorder::new(&self.loaded);
    }

    /// Applies a change that is not an undo step, such as an edit of the shader, to all the settings that are set aside.
    pub(super) fn update_stored_compositions(
        undo: &mut UndoStack,
        lesson: &mut Option<Lesson>,
        update: impl Fn(&mut Composition),
    ) {
        undo.update_all(&update);
        if let Some(lesson) = lesson {
            lesson.user_undo.update_all(&update);
            update(&mut lesson.user_document.composition);
        }
    }

    /// The code that the user edits during a lesson stays theirs afterwards.
    pub(super) fn share_source_with_user(&mut self) {
        if let Some(lesson) = &mut self.lesson {
            let source = self.loaded.document.composition.layers[0].source.clone();
            lesson.user_document.composition.layers[0].source = source;
        }
    }
}
