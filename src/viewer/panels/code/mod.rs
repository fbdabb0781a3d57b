//! The code editor's panel: its tabs, the text, the diagnostics and the status line.
//!
//! [`show`] lays these out. `text_area` is the editing widget, with its input in `keys` and `pointer`.

mod banner;
mod bar;
mod completion;
mod diagnostics;
pub mod focus;
mod header;
mod inline_values;
pub mod keys;
mod pointer;
mod rows;
mod text_area;
mod trace_controls;

use egui::{Align, Frame, Label, Layout, Panel, RichText, Ui};

use self::inline_values::NotePainter;
use self::text_area::Decorations;
use crate::viewer::state::State;
use crate::viewer::state::editor::Editor;
use crate::viewer::state::trace::TraceResults;
use crate::viewer::theme;

const STATUS_HEIGHT: f32 = 24.0;

pub fn show(ui: &mut Ui, state: &mut State, results: &TraceResults) {
    let diagnostics = diagnostics::of_layers(state.workspace.tab.loaded());
    let tabs = Panel::top("code tabs").frame(theme::panel(8, 6));
    tabs.show(ui, |ui| header::show(ui, &mut state.editor, &mut state.actions));
    if state.editor.active().is_none() {
        let message = diagnostics.first().map_or("Compiling…", |first| &first.message);
        Frame::new().inner_margin(12).show(ui, |ui| ui.weak(message));
        return;
    }

    keys::read(ui, &mut state.editor, &mut state.actions);
    banner::show(ui, state);
    let State { editor, actions, inspector, .. } = state;
    Panel::bottom("code status").exact_size(STATUS_HEIGHT).frame(theme::panel(10, 0)).show(ui, |ui| status(ui, editor));
    if inspector.is_open {
        trace_controls::panels(ui, inspector, results, editor, actions);
    }
    if editor.bar.is_some() {
        Panel::top("code bar").frame(theme::panel(8, 6)).show(ui, |ui| bar::show(ui, editor));
    }
    if !diagnostics.is_empty() {
        Panel::bottom("code problems")
            .frame(theme::panel(6, 4))
            .show(ui, |ui| diagnostics::list(ui, &diagnostics, editor));
    }
    // A key may have gone to a definition in another text.
    if let Some(text) = editor.active() {
        let notes = inspector.is_open.then(|| NotePainter::new(&mut inspector.trace, results, text));
        let mut extras = Decorations { diagnostics: &diagnostics, notes, actions };
        Frame::new().fill(theme::CODE_BACKDROP).show(ui, |ui| text_area::show(ui, editor, &mut extras));
    }
}

/// The status line: the signature of the enclosing call, and the caret's line and column.
fn status(ui: &mut Ui, editor: &Editor) {
    let Some(text) = editor.active() else { return };
    let buffer = &text.buffer;
    let caret = buffer.selection.caret;
    let called = editor.symbols.as_ref().and_then(|names| names.enclosing_call(text.file(), buffer));
    let help = match called {
        Some(function) => RichText::new(&function.signature).monospace().color(theme::TEXT),
        None if text.is_built_in() => {
            RichText::new("Built in. Your first change makes a copy.").small().color(theme::MUTED)
        }
        None => {
            let key = ui.format_shortcut(&egui::KeyboardShortcut::new(egui::Modifiers::COMMAND, egui::Key::I));
            RichText::new(format!("Drag a number to change it. {key} shows a value.")).small().color(theme::MUTED)
        }
    };
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let position =
            format!("{}:{}   {}", buffer.line_of(caret) + 1, buffer.column_of(caret) + 1, text.language.name());
        ui.label(RichText::new(position).small().color(theme::MUTED));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(help).truncate()));
    });
}
