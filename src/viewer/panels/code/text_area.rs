//! The text widget: lines, line numbers, selection, caret and diagnostics.

use std::ops::Range;

use egui::output::IMEOutput;
use egui::{EventFilter, FontId, Rect, Response, ScrollArea, Sense, Ui, pos2, vec2};

use super::inline_values::NotePainter;
use super::ray_marks::RayMarks;
use super::row_painter::{RowPainter, Underline};
use super::rows::{self, LaidOutRow, TextLayout};
use super::{completion, context_menu, diagnostics, focus, pointer, signature};
use crate::base::diagnostic::Diagnostic;
use crate::compiler::shader::MAX_SHADER_BYTES;
use crate::editor::brackets;
use crate::editor::lexer::TokenKind;
use crate::editor::motion::word_at;
use crate::editor::wrap::NoteSize;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{BarKind, Editor, FileBuffer, Reveal};
use crate::viewer::theme;

const MARGIN: f32 = 6.0;
/// These columns are reserved for a swatch and the scroll bar.
const SPARE_COLUMNS: usize = 3;
/// The list under the code has the whole of a longer message.
const MAX_MESSAGE_ROWS: usize = 3;
/// The arrows, Tab and Escape belong to the text, and do not move the focus.
const EVENT_FILTER: EventFilter =
    EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };

/// What is drawn over the code.
pub struct Decorations<'a> {
    pub diagnostics: &'a [Diagnostic],
    /// These are present while the inspector is open.
    pub notes: Option<NotePainter<'a>>,
    pub ray: Option<RayMarks>,
    pub actions: &'a mut Actions,
}

pub fn show(ui: &mut Ui, editor: &mut Editor, decorations: &mut Decorations<'_>) {
    let area = ScrollArea::new([!editor.wraps_lines, true]).id_salt(editor.active_id()).auto_shrink(false);
    // An animated scroll lands a frame late, and a key in that frame would scroll twice.
    area.animated(false).show_viewport(ui, |ui, viewport| contents(ui, viewport, editor, decorations));
}

fn underlines_in<'a>(text: &FileBuffer, editor: &Editor, diagnostics: &'a [Diagnostic]) -> Vec<Underline<'a>> {
    let mut underlines = Vec::new();
    for Diagnostic { severity, location, message } in diagnostics {
        let Some(location) = location.as_ref().filter(|at| diagnostics::buffer_of(at, editor) == Some(text.id)) else {
            continue;
        };
        let [start, end] =
            [location.range.start, location.range.end].map(|at| text.buffer.offset_of(at.line - 1, at.column - 1));
        // Only the first line of a long range is underlined.
        let span = start..end.clamp(start, text.buffer.line_at(start).end);
        underlines.push(Underline {
            line: location.range.start.line - 1,
            span,
            message,
            color: diagnostics::color_of(*severity),
        });
    }
    underlines
}

/// Wraps the text to the view's width. Returns its layout, and the gutter's width.
fn lay_out(
    ui: &mut Ui,
    viewport: Rect,
    text: &mut FileBuffer,
    font_size: f32,
    wraps_lines: bool,
    notes: Option<&NotePainter<'_>>,
    underlines: &[Underline<'_>],
) -> (TextLayout, f32) {
    let char_width = ui.painter().layout_no_wrap("0".into(), FontId::monospace(font_size), theme::TEXT).size().x;
    let row_height = rows::height(font_size);
    let FileBuffer { buffer, wrapped, language, .. } = text;
    let gutter_columns = buffer.line_count().to_string().len().max(2) + notes.map_or(0, NotePainter::gutter_columns);
    let gutter_width = (gutter_columns as f32 + 2.5) * char_width;
    let columns = (((viewport.width() - gutter_width) / char_width) as usize).saturating_sub(SPARE_COLUMNS);

    // When notes appear or disappear, the caret's row keeps its position in the view. If it is not visible, the first
    // visible row does.
    wrapped.sync(buffer);
    let visible_rows = (viewport.top() / row_height) as usize..(viewport.bottom() / row_height) as usize;
    let caret_row = &wrapped.rows[wrapped.row_of(buffer.selection.caret)];
    let first_row = &wrapped.rows[wrapped.row_at(visible_rows.start)];
    let anchor = if visible_rows.contains(&caret_row.display_row) { caret_row } else { first_row }.clone();
    let mut note_sizes = notes.map(NotePainter::sizes).unwrap_or_default();
    for underline in underlines.iter().rev() {
        let message =
            ui.painter().layout_no_wrap(underline.message.into(), FontId::proportional(font_size), theme::TEXT);
        // The spare columns are for the gap before the message, and for breaking it between words.
        let columns = (message.size().x / char_width) as usize + 2 * SPARE_COLUMNS;
        note_sizes.insert(underline.line, NoteSize { columns, max_rows: MAX_MESSAGE_ROWS });
    }
    let has_other_notes = wrapped.set_notes(note_sizes);
    let has_other_gutter = ui.data_mut(|data| {
        std::mem::replace(data.get_temp_mut_or(focus::id().with("gutter"), gutter_columns), gutter_columns)
            != gutter_columns
    });
    wrapped.update(buffer, if wraps_lines { columns } else { MAX_SHADER_BYTES as usize });
    if has_other_notes || has_other_gutter {
        let level = wrapped.rows[wrapped.row_of(anchor.span.start)].display_row;
        ui.scroll_with_delta(vec2(0.0, (anchor.display_row as f32 - level as f32) * row_height));
    }

    // There is room to scroll the last line up from the edge.
    let longest = if wraps_lines { 0 } else { wrapped.rows.iter().map(|row| row.span.len()).max().unwrap_or(0) };
    let width = viewport.width().max(gutter_width + (longest + SPARE_COLUMNS) as f32 * char_width);
    ui.set_min_size(vec2(width, (wrapped.display_rows() + 3) as f32 * row_height));
    let origin = ui.max_rect().min + vec2(gutter_width + 2.0, MARGIN);
    (TextLayout { origin, font_size, char_width, language: *language }, gutter_width)
}

fn contents(ui: &mut Ui, viewport: Rect, editor: &mut Editor, decorations: &mut Decorations<'_>) {
    let (font_size, wraps_lines) = (editor.font_size, editor.wraps_lines);
    let underlines =
        editor.active().map(|text| underlines_in(text, editor, decorations.diagnostics)).unwrap_or_default();
    let Some(text) = editor.active_mut() else { return };
    let (page, gutter_width) =
        lay_out(ui, viewport, text, font_size, wraps_lines, decorations.notes.as_ref(), &underlines);
    let seen = viewport.translate(ui.max_rect().min.to_vec2());
    let (gutter, text_rect) = seen.split_left_right_at_x(seen.left() + gutter_width);

    let response = ui.interact(seen, focus::id(), Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::MultilineTextInput, true, "Code text"));
    let has_focus = sync_focus(ui, &response, editor);
    let was_scrubbing = editor.scrub.is_some();
    let hot = pointer::read(ui, &response, &page, gutter, editor);
    context_menu::show(&response, editor, decorations.ray.is_some(), decorations.actions);
    let Some(text) = editor.active_mut() else { return };
    if decorations.notes.is_some() && !was_scrubbing && pointer::selects_value(ui, &response, &page, gutter, text) {
        decorations.actions.push(Action::ShowValue(None));
    }

    text.wrapped.sync(&text.buffer);
    let is_searching = editor.bar.as_ref().is_some_and(|bar| matches!(bar.kind, BarKind::Find | BarKind::Replace));
    let Some(text) = editor.active() else { return };
    let buffer = &text.buffer;
    let view = RowPainter {
        buffer,
        selections: buffer.selections(),
        has_focus,
        search: is_searching.then_some(&editor.search),
        brackets: brackets::pair_at(buffer, buffer.selection.caret).filter(|_| has_focus),
        underlines: &underlines,
        notes: decorations.notes.as_ref(),
        font: FontId::monospace(page.font_size),
        text: ui.painter_at(text_rect),
        gutter: ui.painter_at(gutter),
    };
    if let Some(hot) = hot {
        view.text.rect_filled(hot.expand2(vec2(2.0, 0.0)), 3, theme::ACCENT_FILL);
    }
    for index in
        text.wrapped.row_at(page.display_row_at(seen.top()))..=text.wrapped.row_at(page.display_row_at(seen.bottom()))
    {
        let row = page.row(ui, text, index);
        view.paint_row(&row, &occurrences_in(&row, text, editor));
        if let Some(ray) = &decorations.ray {
            ray.paint(&view.text, text, &row, page.font_size, view.notes.is_none() && view.underlines.is_empty());
        }
        // An error's message replaces the line's notes.
        if let Some(notes) = view.notes.filter(|_| view.underlines.iter().all(|underline| underline.line != row.line)) {
            notes.paint(ui, &page, &row, [&view.gutter, &view.text], decorations.actions);
        }
    }

    let caret_row = page.row(ui, text, text.wrapped.row_of(buffer.selection.caret));
    let caret = caret_row.rect_of(&(buffer.selection.caret..buffer.selection.caret));
    if has_focus {
        view.paint_caret(caret, &editor.preedit);
        enable_ime(ui, caret);
    }
    if let Some(reveal) = editor.pending_reveal.take() {
        scroll_to(ui, caret.with_min_x(caret.left() - gutter_width), reveal, seen.height());
    }
    popups(ui, editor, &caret_row, caret, has_focus);
}

/// Shows the signature above the caret, and the completions below it.
fn popups(ui: &mut Ui, editor: &mut Editor, caret_row: &LaidOutRow, caret: Rect, has_focus: bool) {
    if has_focus && editor.is_typing {
        signature::show(ui, editor, caret.left_top() - vec2(12.0, 2.0));
    }
    if let Some(start) = editor.suggestions.as_ref().map(|suggestions| suggestions.completion.prefix.start) {
        completion::show(ui, editor, pos2(caret_row.x_of(start) - 12.0, caret.bottom() + 2.0));
        if !has_focus {
            editor.suggestions = None;
        }
    }
}

/// The spans in a row of the name that is at the caret.
fn occurrences_in(row: &LaidOutRow, text: &FileBuffer, editor: &Editor) -> Vec<Range<usize>> {
    let (code, selection) = (text.buffer.text(), text.buffer.selection);
    let Some(symbols) = editor.symbols.as_ref().filter(|_| selection.is_empty() && !editor.is_typing) else {
        return Vec::new();
    };
    let name = &code[word_at(code, selection.caret)];
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let spans = row
        .spans
        .iter()
        .filter(|span| matches!(span.kind, TokenKind::Plain | TokenKind::Constant | TokenKind::Function));
    let is_occurrence = |span: &Range<usize>| {
        is_name
            && code[span.clone()] == *name
            && symbols.is_same_symbol(text.file(), code, [selection.caret, span.start])
    };
    spans.map(|span| span.range.clone()).filter(is_occurrence).collect()
}

/// Enables the input method, and tells it where to show its candidates.
fn enable_ime(ui: &Ui, caret: Rect) {
    let ime = IMEOutput {
        purpose: egui::IMEPurpose::Normal,
        rect: caret,
        cursor_rect: caret,
        should_interrupt_composition: false,
    };
    ui.output_mut(|output| output.ime = Some(ime));
}

fn scroll_to(ui: &Ui, caret: Rect, reveal: Reveal, view_height: f32) {
    let room = match reveal {
        Reveal::Nearby => caret.expand(caret.height()),
        Reveal::Centered => {
            caret.with_min_y(caret.top() - 0.3 * view_height).with_max_y(caret.top() + 0.6 * view_height)
        }
    };
    ui.scroll_to_rect(room, None);
}

/// Keeps egui's focus on the text while the editor has the keyboard, so that no button keeps it. Returns whether it
/// has.
fn sync_focus(ui: &Ui, response: &Response, editor: &mut Editor) -> bool {
    let is_pressed = response.is_pointer_button_down_on();
    let has_focus = is_pressed || focus::is_typing_code(ui.ctx(), editor);
    if !has_focus {
        response.surrender_focus();
    } else if !ui.memory(|memory| memory.has_focus(focus::id())) {
        response.request_focus();
    }
    ui.memory_mut(|memory| memory.set_focus_lock_filter(focus::id(), EVENT_FILTER));
    has_focus
}
