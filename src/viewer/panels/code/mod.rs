//! The code editor's panel: its tabs, the text, the diagnostics and the status line.
//!
//! [`show`] lays these out. `text_area` is the editing widget, with its input in `keys` and `pointer`.

mod banner;
mod bar;
mod channel_picker;
mod channels;
pub mod commands;
mod completion;
mod context_menu;
mod diagnostics;
pub mod focus;
mod functions;
mod header;
mod inline_values;
mod keys;
mod pointer;
mod ray_marks;
mod row_painter;
pub mod rows;
mod signature;
mod text_area;
mod thumbnail;
mod trace_controls;

use egui::{Align, Frame, Label, Layout, Panel, RichText, Ui};

use self::channels::ChannelBar;
use self::inline_values::NotePainter;
use self::ray_marks::RayMarks;
use self::text_area::Decorations;
use crate::viewer::preview::Preview;
use crate::viewer::preview::screen::TargetPainter;
use crate::viewer::state::State;
use crate::viewer::state::editor::Editor;
use crate::viewer::theme;

const STATUS_HEIGHT: f32 = 24.0;

pub fn show(ui: &mut Ui, state: &mut State, preview: &Preview, screen: &mut TargetPainter) {
    let results = &preview.results;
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
    let status_line = Panel::bottom("code status").exact_size(STATUS_HEIGHT).frame(theme::panel(10, 0));
    status_line.show(ui, |ui| status(ui, &state.editor));
    let outline = state.editor.current_outline();
    if let Some(outline) = &outline
        && let Some(pass) = state.editor.active().and_then(|text| outline.pass_at(text))
    {
        let bar = Panel::bottom("channels").exact_size(channels::HEIGHT).frame(theme::panel(10, 5));
        bar.show(ui, |ui| ChannelBar { outline, pass, preview, screen }.show(ui, state));
    }
    let ray = RayMarks::of(state);
    let State { editor, actions, inspector, .. } = state;
    if inspector.is_open {
        trace_controls::panels(ui, inspector, results, editor, actions);
    }
    if editor.bar.is_some() {
        Panel::top("code bar").frame(theme::panel(8, 6)).show(ui, |ui| bar::show(ui, editor, actions));
    }
    if !diagnostics.is_empty() {
        Panel::bottom("code problems").frame(theme::panel(6, 4)).show(ui, |ui| {
            diagnostics::list(ui, &diagnostics, editor);
            diagnostics::create_buttons(ui, outline.as_ref().map_or(&[], |outline| &outline.missing_files), actions);
        });
    }
    // A key may have gone to a definition in another text.
    if let Some(text) = editor.active() {
        let notes = inspector.is_open.then(|| NotePainter::new(&mut inspector.trace, results, text));
        let mut extras = Decorations { diagnostics: &diagnostics, notes, ray, actions };
        Frame::new().fill(theme::CODE_BACKDROP).show(ui, |ui| text_area::show(ui, editor, &mut extras));
    }
}

/// The status line: where the file is, and the caret's line and column.
fn status(ui: &mut Ui, editor: &Editor) {
    let Some(text) = editor.active() else { return };
    let buffer = &text.buffer;
    let caret = buffer.selection.caret;
    let file = text.file().file();
    let origin = if text.is_built_in() {
        "Built in. Drag a number to change it. Your first change makes a copy.".into()
    } else {
        file.display().to_string()
    };
    let help = RichText::new(origin).small().color(theme::MUTED);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let position =
            format!("{}:{}   {}", buffer.line_of(caret) + 1, buffer.column_of(caret) + 1, text.language.name());
        ui.label(RichText::new(position).small().color(theme::MUTED));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(help).truncate()));
    });
}
