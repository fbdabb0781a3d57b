//! The fields above the code: find, replace, go to line, rename, and the outline.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Id, Key, Modifiers, Response, RichText, ScrollArea, TextEdit, Ui};

use crate::document::TextPosition;
use crate::editor::Buffer;
use crate::editor::search::Search;
use crate::scene::authoring::{Part, ShaderEdit};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{Bar, BarKind, Editor, Reveal};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const FIELDS: [&str; 5] = ["Find", "Replace with", "Line", "New name", "Function"];
/// The room that the buttons take beside a field.
const BUTTONS_WIDTH: f32 = 236.0;
const OUTLINE_HEIGHT: f32 = 180.0;

pub fn has_focus(ui: &Ui) -> bool {
    FIELDS.iter().any(|field| ui.memory(|memory| memory.has_focus(Id::unique(field))))
}

/// A selection within one line becomes the search query.
pub fn open(editor: &mut Editor, kind: BarKind) {
    let selected = editor.active().map(|text| text.buffer.selected().to_owned()).unwrap_or_default();
    if !selected.is_empty() && !selected.contains('\n') && matches!(kind, BarKind::Find | BarKind::Replace) {
        editor.search.query = selected;
    }
    editor.bar = Some(Bar { kind, wants_focus: true });
}

pub fn show(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    // The click on a menu item that opened the bar would take the focus from its field again.
    if editor.bar.as_ref().is_some_and(|bar| bar.wants_focus) && ui.input(|input| input.pointer.any_click()) {
        return ui.request_repaint();
    }
    let Some(Bar { mut kind, wants_focus }) = editor.bar.take() else { return };
    let stays_open = match &mut kind {
        BarKind::GoToLine(typed) => go_to_line(ui, editor, typed, wants_focus),
        BarKind::Rename { name, error } => rename(ui, editor, name, error, wants_focus),
        BarKind::RenamePart { part, name } => rename_part(ui, part, name, wants_focus, actions),
        BarKind::Outline { filter, chosen } => outline(ui, editor, filter, chosen, wants_focus),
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
    field.lost_focus() && field.ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key))
}

/// Each of the row functions returns whether the bar stays open.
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
        if goes_back {
            select_match(editor, Search::select_previous);
        } else if goes_forward {
            select_match(editor, Search::select_next);
        } else if field.changed() {
            select_match(editor, |search, buffer| search.select_from(buffer, buffer.selection.range().start));
        }
        if goes_back || goes_forward || field.changed() {
            field.request_focus();
        }

        let is_closed = widgets::icon_button(ui, Icon::Close, "Close the search", ROW_HEIGHT).clicked();
        ui.weak(count(editor));
        !is_closed && !lost_focus_with(&field, Key::Escape)
    });
    row.inner
}

/// Runs a command of the search, and centres the match that it selects.
pub fn select_match(editor: &mut Editor, command: fn(&Search, &mut Buffer)) {
    let search = editor.search.clone();
    editor.edit(|buffer| command(&search, buffer));
    editor.pending_reveal = Some(Reveal::Centered);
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
            select_match(editor, Search::replace_one);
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
        && let Some(text) = editor.active()
    {
        let column = numbers.next().flatten().unwrap_or(0);
        editor.jump_to(text.id, text.buffer.offset_of(line, column));
    }
    !field.lost_focus()
}

fn rename(ui: &mut Ui, editor: &mut Editor, name: &mut String, error: &mut Option<String>, wants_focus: bool) -> bool {
    let field = field(ui, FIELDS[3], name, wants_focus);
    if let Some(cause) = error {
        ui.colored_label(theme::BAD, &*cause);
    }
    if !lost_focus_with(&field, Key::Enter) {
        return !field.lost_focus();
    }
    *error = editor.rename_symbol(name.trim()).err();
    if error.is_some() {
        field.request_focus();
    }
    error.is_some()
}

fn rename_part(ui: &mut Ui, part: &Part, name: &mut String, wants_focus: bool, actions: &mut Actions) -> bool {
    let field = field(ui, FIELDS[3], name, wants_focus);
    if lost_focus_with(&field, Key::Enter) {
        actions.push(Action::EditShader(ShaderEdit::Rename(part.clone(), name.clone())));
    }
    !field.lost_focus()
}

/// Lists the user's functions whose names contain `filter`. The arrows choose one, and Enter jumps to it.
fn outline(ui: &mut Ui, editor: &mut Editor, filter: &mut String, chosen: &mut usize, wants_focus: bool) -> bool {
    let [is_up, is_down] =
        [Key::ArrowUp, Key::ArrowDown].map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    let field = field(ui, FIELDS[4], filter, wants_focus);
    let Some(symbols) = editor.symbols.clone() else { return !field.lost_focus() };
    let lowercase = filter.to_lowercase();
    let mut functions: Vec<_> =
        symbols.functions().filter(|(_, symbol)| symbol.name.to_lowercase().contains(&lowercase)).collect();
    functions.sort_by_key(|(id, _)| editor.active().map(|text| text.file() != *id));
    *chosen =
        (*chosen + usize::from(is_down)).saturating_sub(usize::from(is_up)).min(functions.len().saturating_sub(1));

    let mut target = lost_focus_with(&field, Key::Enter).then_some(*chosen);
    ScrollArea::vertical().max_height(OUTLINE_HEIGHT).min_scrolled_height(OUTLINE_HEIGHT).show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, (_, symbol)) in functions.iter().enumerate() {
            let row =
                ui.add(Button::selectable(index == *chosen, RichText::new(&symbol.signature).monospace()).truncate());
            if index == *chosen && (is_up || is_down) {
                row.scroll_to_me(None);
            }
            if row.clicked() {
                target = Some(index);
            }
        }
    });
    let Some((id, symbol)) = target.and_then(|index| functions.get(index)) else {
        // A press on a row takes the focus before it becomes a click.
        return field.has_focus() || (ui.ui_contains_pointer() && !ui.input(|input| input.key_pressed(Key::Escape)));
    };
    editor.go_to(&TextPosition { text: (*id).clone(), offset: symbol.offset });
    false
}
