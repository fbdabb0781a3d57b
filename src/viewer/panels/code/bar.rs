//! The fields above the code: find, replace, and go to line.

use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, Response, TextEdit, Ui};

use crate::editor::Selection;
use crate::viewer::state::editor::{Bar, BarKind, Editor, Reveal};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{ROW_HEIGHT, widgets};

const FIELDS: [&str; 3] = ["Find", "Replace with", "Line"];
/// The room that the buttons take beside a field.
const BUTTONS_WIDTH: f32 = 236.0;

pub fn has_focus(ui: &Ui) -> bool {
    FIELDS.iter().any(|field| ui.memory(|memory| memory.has_focus(Id::unique(field))))
}

/// A selection within one line becomes the search query.
pub fn open(editor: &mut Editor, kind: BarKind) {
    let selected = editor.active().map(|text| text.buffer.selected().to_owned()).unwrap_or_default();
    if !selected.is_empty() && !selected.contains('\n') && !matches!(kind, BarKind::GoToLine(_)) {
        editor.search.query = selected;
    }
    editor.bar = Some(Bar { kind, wants_focus: true });
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let Some(Bar { mut kind, wants_focus }) = editor.bar.take() else { return };
    let stays_open = match &mut kind {
        BarKind::GoToLine(typed) => go_to_line(ui, editor, typed, wants_focus),
        BarKind::Find => find(ui, editor, wants_focus),
        BarKind::Replace => find(ui, editor, wants_focus) & replace(ui, editor),
    };
    if stays_open {
        editor.bar = Some(Bar { kind, wants_focus: false });
    }
}

/// With `wants_focus`, its text is selected, so that typing replaces it.
fn field(ui: &mut Ui, name: &str, text: &mut String, wants_focus: bool) -> Response {
    let id = Id::unique(name);
    if wants_focus {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        state.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let width = (ui.available_width() - BUTTONS_WIDTH).max(70.0);
    let response = ui.add(
        TextEdit::singleline(text)
            .id(id)
            .hint_text(name)
            .desired_width(width)
            .font(egui::TextStyle::Monospace)
            .align(egui::Align2::LEFT_CENTER),
    );
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::TextInput, true, name));
    response
}

fn lost_focus_with(field: &Response, key: Key) -> bool {
    field.lost_focus() && field.ctx.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key))
}

/// Each of the three row functions returns whether the bar stays open.
fn find(ui: &mut Ui, editor: &mut Editor, wants_focus: bool) -> bool {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let field = field(ui, FIELDS[0], &mut editor.search.query, wants_focus);
        let search = &mut editor.search;
        let options = [
            ("Aa", "Match the case", &mut search.matches_case),
            ("Word", "Match whole words", &mut search.is_whole_word),
        ];
        for (label, description, is_on) in options {
            if widgets::chip(ui, label, *is_on).on_hover_text(description).clicked() {
                *is_on ^= true;
                field.request_focus();
            }
        }

        let is_entered = lost_focus_with(&field, Key::Enter);
        let is_shifted = ui.input(|input| input.modifiers.shift);
        let goes_back =
            widgets::icon_button(ui, Icon::Up, "Previous match", ROW_HEIGHT).clicked() || (is_entered && is_shifted);
        let goes_forward = widgets::icon_button(ui, Icon::Down, "Next match", ROW_HEIGHT).clicked() || is_entered;
        let search = editor.search.clone();
        if goes_back {
            editor.edit(|buffer| search.select_previous(buffer));
        } else if goes_forward {
            editor.edit(|buffer| search.select_next(buffer));
        } else if field.changed() {
            editor.edit(|buffer| search.select_from(buffer, buffer.selection.range().start));
        }
        if goes_back || goes_forward || field.changed() {
            editor.pending_reveal = Some(Reveal::Nearby);
            field.request_focus();
        }

        let is_closed = widgets::icon_button(ui, Icon::Close, "Close the search", ROW_HEIGHT).clicked();
        ui.weak(count(editor));
        !is_closed && !lost_focus_with(&field, Key::Escape)
    });
    row.inner
}

fn count(editor: &Editor) -> String {
    let Some(text) = editor.active() else { return String::new() };
    let all = editor.search.all(&text.buffer);
    match all.iter().position(|found| *found == text.buffer.selection.range()) {
        Some(index) => format!("{} of {}", index + 1, all.len()),
        None => format!("{} found", all.len()),
    }
}

fn replace(ui: &mut Ui, editor: &mut Editor) -> bool {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let field = field(ui, FIELDS[1], &mut editor.search.replacement, false);
        let search = editor.search.clone();
        if ui.button("Replace").clicked() || lost_focus_with(&field, Key::Enter) {
            editor.edit(|buffer| search.replace_one(buffer));
            editor.pending_reveal = Some(Reveal::Nearby);
            field.request_focus();
        }
        if ui.button("Replace all").clicked() {
            editor.edit(|buffer| search.replace_all(buffer));
        }
        !lost_focus_with(&field, Key::Escape)
    });
    row.inner
}

/// Takes `12`, or `12:5` with a column.
fn go_to_line(ui: &mut Ui, editor: &mut Editor, typed: &mut String, wants_focus: bool) -> bool {
    let field = field(ui, FIELDS[2], typed, wants_focus);
    let mut numbers = typed.split(':').map(|number| number.trim().parse::<usize>().ok()?.checked_sub(1));
    if lost_focus_with(&field, Key::Enter)
        && let Some(line) = numbers.next().flatten()
    {
        let column = numbers.next().flatten().unwrap_or(0);
        editor.edit(|buffer| buffer.selection = Selection::at(buffer.offset_of(line, column)));
        editor.pending_reveal = Some(Reveal::Centered);
    }
    !field.lost_focus()
}
