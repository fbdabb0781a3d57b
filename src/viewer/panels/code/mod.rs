//! The code editor's panel: its tabs, the text, the errors, and a line of help.

mod bar;
mod header;
mod inside;
pub mod keys;
mod notes;
mod offers;
mod pointer;
mod rows;
mod text_area;

use egui::{Align, Button, Frame, Id, Label, Layout, Panel, RichText, ScrollArea, Ui};

use self::notes::NotePainter;
use self::text_area::Extras;
use crate::document::Place;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions, Kept};
use crate::viewer::state::editor::{self, CodeTab, Editor, Problem};
use crate::viewer::state::inside::Findings;
use crate::viewer::theme;

const STATUS_HEIGHT: f32 = 24.0;
const MOST_PROBLEMS_HEIGHT: f32 = 110.0;

/// The id of the text area, which has the focus while the user types code.
pub fn id() -> Id {
    Id::unique("code")
}

pub fn show(ui: &mut Ui, state: &mut State, tabs: &[CodeTab], findings: &Findings) {
    let problems = editor::problems_of(&state.workspace.tab.loaded, tabs);
    let State { editor, actions, inspector, .. } = state;
    Panel::top("code tabs").frame(theme::panel(8, 6)).show(ui, |ui| header::show(ui, editor, tabs, actions));
    let Some(tab) = tabs.iter().find(|tab| Some(&tab.id) == editor.active.as_ref()) else {
        Frame::new()
            .inner_margin(12)
            .show(ui, |ui| ui.weak(problems.first().map_or("Compiling…", |first| &first.message)));
        return;
    };

    keys::read(ui, editor, tabs, actions);
    if editor.text_of(tab).on_disk.is_some() {
        let warning = theme::panel(10, 6).fill(theme::ACCENT_FILL);
        Panel::top("code clash").frame(warning).show(ui, |ui| clash(ui, tab, actions));
    }
    Panel::bottom("code status")
        .exact_size(STATUS_HEIGHT)
        .frame(theme::panel(10, 0))
        .show(ui, |ui| status(ui, editor, tab));
    if inspector.is_open {
        inside::panels(ui, inspector, findings, editor, tab, actions);
    }
    if editor.bar.is_some() {
        Panel::top("code bar").frame(theme::panel(8, 6)).show(ui, |ui| bar::show(ui, editor));
    }
    if !problems.is_empty() {
        Panel::bottom("code problems").frame(theme::panel(6, 4)).show(ui, |ui| list(ui, &problems, editor, tabs));
    }
    // A key may have gone to a definition in another text.
    if let Some(tab) = tabs.iter().find(|tab| Some(&tab.id) == editor.active.as_ref()) {
        let buffer = &editor.text_of(tab).buffer;
        let notes = inspector.is_open.then(|| NotePainter::new(&mut inspector.inside, findings, tab, buffer));
        let mut extras = Extras { problems: &problems, notes, actions };
        Frame::new().fill(theme::CODE_BACKDROP).show(ui, |ui| text_area::show(ui, editor, tab, tabs, &mut extras));
    }
}

/// Asks which version to go on with.
fn clash(ui: &mut Ui, tab: &CodeTab, actions: &mut Actions) {
    let question =
        format!("{} has changed on disk. The version that you do not choose is kept as a copy.", tab.id.name());
    ui.label(RichText::new(question).color(theme::STRONG));
    ui.horizontal(|ui| {
        for (label, kept) in [("Keep my edits", Kept::Edits), ("Use the file's", Kept::File)] {
            if ui.button(label).clicked() {
                actions.push(Action::SettleClash(kept));
            }
        }
    });
}

/// The signature of the function that is being called, and the caret's place.
fn status(ui: &mut Ui, editor: &Editor, tab: &CodeTab) {
    let Some(buffer) = editor.texts.get(&tab.id).map(|text| &text.buffer) else { return };
    let caret = buffer.selection.caret;
    let called = editor.names.as_ref().and_then(|names| names.called_at(&tab.id, buffer));
    let help = match called {
        Some(function) => RichText::new(&function.signature).monospace().color(theme::TEXT),
        None if tab.id.path.is_relative() => {
            RichText::new("Built in. Your first change makes a copy.").small().color(theme::MUTED)
        }
        None => {
            let key = ui.format_shortcut(&egui::KeyboardShortcut::new(egui::Modifiers::COMMAND, egui::Key::I));
            RichText::new(format!("Drag a number to change it. {key} shows a value.")).small().color(theme::MUTED)
        }
    };
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let place = format!("{}:{}   {}", buffer.line_of(caret) + 1, buffer.column_of(caret) + 1, tab.language.name());
        ui.label(RichText::new(place).small().color(theme::MUTED));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(help).truncate()));
    });
}

/// A click on an error goes to its place.
fn list(ui: &mut Ui, problems: &[Problem], editor: &mut Editor, tabs: &[CodeTab]) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical()
        .id_salt("problems")
        .max_height(MOST_PROBLEMS_HEIGHT)
        .min_scrolled_height(MOST_PROBLEMS_HEIGHT)
        .show(ui, |ui| {
            ui.set_min_width(ui.available_width());
            for Problem { place, message } in problems {
                let prefix =
                    place.as_ref().map(|(id, line, _)| format!("{}:{}  ", id.name(), line + 1)).unwrap_or_default();
                let text = RichText::new(format!("{prefix}{message}")).size(12.0).color(theme::BAD);
                if ui.add(Button::new(text).frame_when_inactive(false).wrap()).clicked()
                    && let Some((id, line, column)) = place
                    && let Some(tab) = tabs.iter().find(|tab| tab.id == *id)
                {
                    let offset = editor.text_of(tab).buffer.offset_of(*line, *column);
                    editor.go_to(&Place { text: id.clone(), offset }, tabs);
                    editor.wants_focus = true;
                }
            }
        });
}
