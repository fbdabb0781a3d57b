//! Connects the trace views to the editor and to the inspector.

use super::State;
use super::editor::{FileBuffer, Reveal};
use super::trace::{TraceRequests, TraceResults, TraceViewKind, Watch};
use crate::document::{Plot, TextLine, TraceView};
use crate::editor::Selection;
use crate::editor::motion::{end_of_call, indent_of, variable_at, word_at};
use crate::editor::symbols::{self, Symbol, SymbolKind};
use crate::render::visualization::Visualization;

impl State {
    pub fn trace_requests(&self) -> TraceRequests {
        let Some(inspector) = self.viewing_inspector() else { return TraceRequests::default() };
        // A history is shown only in the code.
        let pixel = inspector.pinned.filter(|_| self.is_editing());
        inspector.trace.requests(self.workspace.tab.loaded(), inspector.selected.clone(), pixel)
    }

    /// What the inspector shows, as the pass and the view that an export takes.
    pub fn inspected_view(&self) -> (Option<String>, Option<TraceView>) {
        let TraceRequests { pass, images, shown, .. } = self.trace_requests();
        let traced = images.into_iter().find(|image| shown.as_ref() == Some(&image.name)).map(|image| image.view);
        (pass, traced)
    }

    /// Call in every frame, before the scene is drawn.
    pub fn sync_watches(&mut self) {
        if let Some(trace) = self.inspector.reopened.take() {
            self.restore_trace_view(trace);
        }
        for watch in &mut self.inspector.trace.watches {
            watch.sync(self.workspace.tab.loaded());
        }
    }

    pub fn set_trace_view(&mut self, view: TraceViewKind) {
        self.shows_panels = true;
        self.inspector.is_open = true;
        self.inspector.trace.view = view;
        self.editor.is_open |= view != TraceViewKind::Pass;
    }

    pub fn show_alpha(&mut self, pass: String) {
        const ALPHA: usize = 3;
        self.set_trace_view(TraceViewKind::Pass);
        self.inspector.selected = Some(pass.clone());
        self.inspector.visualizations.insert(pass, Visualization { channel: Some(ALPHA), ..Visualization::PLAIN });
    }

    /// Stops requesting whatever is still being compiled.
    pub fn cancel_trace(&mut self, results: &TraceResults) {
        if results.is_compiling_history {
            self.inspector.pin(None);
        }
        let trace = &mut self.inspector.trace;
        // Under the plain pass, only the pinned values are traced.
        if results.is_compiling_view && std::mem::take(&mut trace.view) == TraceViewKind::Pass {
            trace.watches.clear();
        }
    }

    /// Probes an expression at the caret. Without one, it probes the selection or the variable at the caret.
    pub fn show_value(&mut self, expression: Option<&str>) {
        let Some(FileBuffer { buffer, usage: Some(usage), language, .. }) = self.editor.active() else { return };
        let (text, selection) = (buffer.text(), buffer.selection);
        let mut span = if selection.is_empty() { variable_at(text, selection.caret) } else { selection.range() };
        if selection.is_empty()
            && expression.is_none()
            && let Some(end) = end_of_call(text, span.end)
        {
            let is_definition = |symbol: &Symbol| symbol.kind == SymbolKind::Function && symbol.offset == span.start;
            if symbols::declared_in(text, *language).iter().any(is_definition) {
                return self.show_function();
            }
            span.end = end;
        }
        let selected = text[span.clone()].trim_start();
        let start = span.end - selected.len();
        let selected = selected.trim_end().trim_end_matches(';');
        let watch = Watch::in_editor(usage, buffer, start, expression.unwrap_or(selected).trim());

        if !watch.expression.is_empty() {
            self.inspector.trace.show_new(watch);
        }
        self.set_trace_view(TraceViewKind::Value);
    }

    /// Draws the function whose name is at the caret. The part of the plane that was shown last stays.
    pub fn show_function(&mut self) {
        let Some(FileBuffer { buffer, .. }) = self.editor.active() else { return };
        let name = buffer.text()[word_at(buffer.text(), buffer.selection.caret)].to_owned();
        let trace = &mut self.inspector.trace;
        trace.function = Some((name, trace.function.take().map_or(Plot::DEFAULT, |(_, plot)| plot)));
        self.set_trace_view(TraceViewKind::Function);
    }

    /// Restores the trace view that a reopened image showed.
    fn restore_trace_view(&mut self, trace: TraceView) {
        match trace {
            TraceView::Value { at, expression, visit } => {
                self.inspector.trace.show_new(Watch::at(at, expression));
                if let Some(watch) = self.inspector.trace.watch() {
                    watch.visit = visit;
                }
                self.set_trace_view(TraceViewKind::Value);
            }
            TraceView::Function { name, plot } => {
                self.inspector.trace.function = Some((name, plot));
                self.set_trace_view(TraceViewKind::Function);
            }
            TraceView::Pass => self.set_trace_view(TraceViewKind::Pass),
            TraceView::Visits { .. } | TraceView::Cost => self.set_trace_view(TraceViewKind::Cost),
        }
    }

    /// Moves the caret to a line of the trace results.
    pub fn go_to_line(&mut self, results: &TraceResults, line: &TextLine) {
        let Some(id) = self.editor.buffers.for_compiled(&line.text) else { return };
        self.editor.activate(Some(id));
        let Some(text) = self.editor.active_mut() else { return };
        let notes = &mut self.inspector.trace.notes;
        notes.sync(results, text);
        let buffer = &mut text.buffer;
        if let Some(span) = notes.editor_line(line).map(|index| buffer.line(index)) {
            buffer.selection = Selection::at(span.start + indent_of(&buffer.text()[span]).len());
            self.editor.pending_reveal = Some(Reveal::Nearby);
        }
    }

    /// Shows the pinned pixel's history at one step. This pauses playback, or the steps would keep changing.
    pub fn go_to_step(&mut self, results: &TraceResults, step: usize) {
        let Some(history) = results.history().map(|indexed| &indexed.history) else { return };
        let Some(last) = history.steps.len().checked_sub(1) else { return };
        let step = step.min(last);
        self.playback.is_paused = true;
        self.inspector.trace.step = Some(step);
        self.go_to_line(results, history.line_of(history.steps[step]));
    }

    pub fn step_through(&mut self, results: &TraceResults, by: isize) {
        let count = results.history().map_or(0, |indexed| indexed.history.steps.len());
        // From the end, a step forwards starts the run again.
        let step = match self.inspector.trace.step {
            Some(step) => step.saturating_add_signed(by),
            None if by > 0 => 0,
            None => count.saturating_sub(1),
        };
        self.go_to_step(results, step);
    }
}
