//! What ties the inside of a pass to the editor and to the inspector.

use super::State;
use super::editor::{FileBuffer, Reveal};
use super::inside::{Findings, View, Watch, Wishes};
use crate::code::Selection;
use crate::code::motion::{indent_of, variable_at};
use crate::document::{Inside, Line};

impl State {
    pub fn inside_wishes(&self) -> Wishes {
        if !self.is_inspecting() {
            return Wishes::default();
        }
        let inspector = &self.inspector;
        // A history is shown only in the code.
        let pixel = inspector.pinned.filter(|_| self.is_editing());
        inspector.inside.wishes(self.workspace.tab.loaded(), inspector.selected.clone(), pixel)
    }

    /// Call in every frame, before the scene is drawn.
    pub fn follow_watches(&mut self) {
        if let Some(inside) = self.inspector.reopened.take() {
            self.restore_inside(inside);
        }
        for watch in &mut self.inspector.inside.watches {
            watch.follow(self.workspace.tab.loaded());
        }
    }

    pub fn look_inside(&mut self, view: View) {
        self.shows_panels = true;
        self.inspector.is_open = true;
        self.inspector.inside.view = view;
        self.editor.is_open |= view != View::Pass;
    }

    /// Stops asking for whatever is still being compiled.
    pub fn cancel_trace(&mut self, findings: &Findings) {
        if findings.is_compiling_history {
            self.inspector.pin(None);
        }
        let inside = &mut self.inspector.inside;
        // Under the plain pass, only the pinned values are traced.
        if findings.is_compiling_view && std::mem::take(&mut inside.view) == View::Pass {
            inside.watches.clear();
        }
    }

    /// Shows an expression as it is at the caret. Without one, it is the selection or the variable at the caret.
    pub fn show_value(&mut self, expression: Option<&str>) {
        let Some(FileBuffer { buffer, usage: Some(usage), .. }) = self.editor.active() else { return };
        let selection = buffer.selection;
        let place = if selection.is_empty() { variable_at(buffer.text(), selection.caret) } else { selection.range() };
        let selected = buffer.text()[place.clone()].trim().trim_end_matches(';');
        let watch = Watch::in_editor(usage, buffer, place.start, expression.unwrap_or(selected).trim());

        if !watch.expression.is_empty() {
            self.inspector.inside.show_new(watch);
        }
        self.look_inside(View::Value);
    }

    /// Shows what a reopened picture was of.
    fn restore_inside(&mut self, inside: Inside) {
        match inside {
            Inside::Value { at, expression, visit } => {
                self.inspector.inside.show_new(Watch::at(at, expression));
                if let Some(watch) = self.inspector.inside.watch() {
                    watch.visit = visit;
                }
                self.look_inside(View::Value);
            }
            Inside::Visits { .. } | Inside::Cost => self.look_inside(View::Work),
        }
    }

    /// Puts the caret on a line of the findings.
    pub fn go_to_line(&mut self, findings: &Findings, line: &Line) {
        let Some(id) = self.editor.buffers.for_compiled(&line.text) else { return };
        self.editor.activate(Some(id));
        let Some(text) = self.editor.active_mut() else { return };
        let notes = &mut self.inspector.inside.notes;
        notes.follow(findings, text);
        let buffer = &mut text.buffer;
        if let Some(place) = notes.place_of(line).map(|index| buffer.line(index)) {
            buffer.selection = Selection::at(place.start + indent_of(&buffer.text()[place]).len());
            self.editor.reveals = Some(Reveal::Nearby);
        }
    }

    /// Shows the pinned pixel's history at one step. Time stops, or the steps would change under the user's hand.
    pub fn go_to_step(&mut self, findings: &Findings, step: usize) {
        let Some(history) = findings.history().map(|indexed| &indexed.history) else { return };
        let Some(last) = history.steps.len().checked_sub(1) else { return };
        let step = step.min(last);
        self.playback.is_paused = true;
        self.inspector.inside.step = Some(step);
        self.go_to_line(findings, history.line_of(history.steps[step]));
    }

    pub fn step_through(&mut self, findings: &Findings, by: isize) {
        let count = findings.history().map_or(0, |indexed| indexed.history.steps.len());
        // From the end, a step forwards starts the run again.
        let step = match self.inspector.inside.step {
            Some(step) => step.saturating_add_signed(by),
            None if by > 0 => 0,
            None => count.saturating_sub(1),
        };
        self.go_to_step(findings, step);
    }
}
