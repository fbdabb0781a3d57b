//! Goes through a lesson, and shows each step's pass or value without the inspector's panels.

use super::State;
use super::inspector::Inspector;
use super::tab::Edit;
use super::trace::Watch;
use crate::compiler::lesson::Step;
use crate::document::TextPosition;
use crate::render::Scene;
use crate::scene::loaded::LoadedDocument;

#[derive(Default)]
pub struct LessonView {
    /// The step that `inspector` was set up for.
    step: Option<Step>,
    /// It is open if the step shows something other than the final image.
    inspector: Inspector,
    was_paused: bool,
}

impl State {
    pub fn show_step(&mut self, index: usize) {
        let tab = &mut self.workspace.tab;
        if index >= tab.loaded().steps().len() {
            return;
        }
        if !tab.is_in_lesson() {
            self.lesson_view.was_paused = std::mem::take(&mut self.playback.is_paused);
            self.inspector.is_open = false;
            self.comparison = None;
        }
        tab.apply(Edit::ShowStep(index));
        self.lesson_view.step = None;
        self.playback.discard_stroke();
        self.reveal_code_of_step();
    }

    pub(super) fn reveal_code_of_step(&mut self) {
        let tab = &self.workspace.tab;
        let code = tab.loaded().scene(0).zip(tab.step()).and_then(|(scene, (_, step))| start_of_code(scene, step));
        if let Some(position) = code.filter(|_| self.is_editing()) {
            self.editor.go_to(&position);
        }
    }

    pub fn leave_lesson(&mut self) {
        if self.workspace.tab.is_in_lesson() {
            self.workspace.tab.apply(Edit::LeaveLesson);
            self.playback.is_paused = self.lesson_view.was_paused;
        }
    }

    /// Call in every frame, before the scene is drawn.
    pub fn sync_lesson(&mut self) {
        let Some((index, step)) = self.workspace.tab.step() else {
            self.lesson_view.step = None;
            self.lesson_view.inspector = Inspector::default();
            return self.leave_lesson();
        };
        if self.lesson_view.step.as_ref() == Some(step) {
            return;
        }
        self.lesson_view.inspector = inspector_for(step);
        // The author of a lesson sees an edit of its `@set` at once.
        let old = self.lesson_view.step.replace(step.clone());
        if old.is_some_and(|old| old.values != step.values) {
            self.workspace.tab.apply(Edit::ShowStep(index));
        }
    }

    /// In a lesson, an image that is saved, copied or exported is of the step's pass or value.
    pub fn with_step_view(&self, mut loaded: LoadedDocument) -> LoadedDocument {
        if let Some((_, step)) = self.workspace.tab.step().filter(|_| !self.is_inspecting()) {
            loaded.apply_step_view(step);
        }
        loaded
    }

    /// The inspector that chooses what the viewport shows, unless that is the final image.
    pub fn viewing_inspector(&self) -> Option<&Inspector> {
        if self.is_inspecting() {
            return Some(&self.inspector);
        }
        Some(&self.lesson_view.inspector).filter(|inspector| inspector.is_open)
    }
}

fn inspector_for(step: &Step) -> Inspector {
    let mut inspector = Inspector::opened_on(step.pass.clone());
    if let Some((point, name)) = step.variable.clone() {
        inspector.is_open = true;
        inspector.trace.show_new(Watch::at(point, name));
    }
    inspector
}

fn start_of_code(scene: &Scene, step: &Step) -> Option<TextPosition> {
    scene.shader.source.position_of(step.code.first()?.start)
}

/// Where the code is that the scene's lesson marks with `@effect`.
pub fn start_of_effect(scene: &Scene) -> Option<TextPosition> {
    start_of_code(scene, scene.steps.iter().find(|step| step.is_effect)?)
}
