//! Pointer input in the code: selecting, dragging a number, picking a colour, and hover help.

use std::ops::Range;

use egui::color_picker::{Alpha, color_picker_hsva_2d};
use egui::ecolor::Hsva;
use egui::{Area, Color32, CursorIcon, Event, Id, Order, PointerButton, Pos2, Rect, Response, RichText, Ui, vec2};

use super::commands::{Command, perform};
use super::rows::TextLayout;
use crate::compiler::shader::is_identifier;
use crate::editor::colors::{self, ColorLiteral};
use crate::editor::lexer::{HighlightSpan, TokenKind};
use crate::editor::motion::end_of_call;
use crate::editor::motion::word_at;
use crate::editor::numbers::NumberLiteral;
use crate::editor::{Selection, UndoGrouping, commands};
use crate::viewer::state::editor::{Editor, FileBuffer, Reveal, ScrubGesture};
use crate::viewer::theme;

/// A press this near a number's ends selects, so that a selection can start at a number.
const NUMBER_MARGIN: f32 = 1.5;
/// With Shift held, a drag changes a number this much less.
const FINE_DRAG_FACTOR: f64 = 0.1;
const COLOR_DECIMALS: usize = 2;

/// What is under a point.
struct Hit {
    offset: usize,
    /// Whether the point is on the line's text, and not beside it.
    is_on_text: bool,
    /// The span of the name under the point, if it can be a variable.
    variable: Option<Range<usize>>,
    number: Option<(NumberLiteral, Rect)>,
    swatch: Option<(ColorLiteral, Rect)>,
}

fn hit_test(ui: &Ui, page: &TextLayout, text: &mut FileBuffer, point: Pos2) -> Hit {
    text.wrapped.sync(&text.buffer);
    let buffer = &text.buffer;
    let level = page.display_row_at(point.y);
    if level >= text.wrapped.display_rows() {
        return Hit { offset: buffer.text().len(), is_on_text: false, variable: None, number: None, swatch: None };
    }
    let row = page.row(ui, text, text.wrapped.row_at(level));
    let mut numbers = row.spans.iter().filter_map(|span| NumberLiteral::of(buffer, span)).map(|number| {
        let rect = row.rect_of(&number.span);
        (number, rect)
    });
    let number = numbers.find(|(_, rect)| rect.shrink2(vec2(NUMBER_MARGIN, 0.0)).contains(point));
    let swatch = row.colors.iter().find(|color| row.swatch_of(color).expand(2.0).contains(point));
    let is_variable = |span: &&HighlightSpan| {
        matches!(span.kind, TokenKind::Plain | TokenKind::Constant)
            && buffer.text()[span.range.clone()].starts_with(is_identifier)
            && row.rect_of(&span.range).expand2(vec2(1.0, 0.0)).contains(point)
    };
    Hit {
        variable: row.spans.iter().find(is_variable).map(|span| span.range.clone()),
        offset: row.offset_at(point.x),
        is_on_text: row.rect.contains(point),
        number,
        swatch: swatch.map(|color| (color.clone(), row.swatch_of(color))),
    }
}

/// Returns the rectangle of the number that a drag would change, if any.
pub fn read(ui: &Ui, response: &Response, page: &TextLayout, gutter: Rect, editor: &mut Editor) -> Option<Rect> {
    picker(ui, editor);
    if response.hovered() && ui.input(egui::InputState::zoom_delta) != 1.0 {
        editor.zoom(editor.font_size * ui.input(egui::InputState::zoom_delta));
    }
    if drag_number(ui, response, editor) {
        ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
        return None;
    }

    let point = response.interact_pointer_pos().or(response.hover_pos())?;
    let hit = hit_test(ui, page, editor.active_mut()?, point);
    let modifiers = ui.input(|input| input.modifiers);
    if response.hovered() {
        press(ui, editor, hit.offset);
    }

    if response.drag_started()
        && let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|origin| !gutter.contains(*origin))
        && let Some((number, _)) = hit_test(ui, page, editor.active_mut()?, origin).number
        // egui starts a drag without any movement once the button has been held for a while.
        && (point.x - origin.x).abs() >= (point.y - origin.y).abs()
    {
        editor.begin_scrub(vec![number], ScrubGesture::Drag(0.0));
    } else if response.dragged() {
        editor.edit_with_cursors(|buffer| {
            buffer.selection.caret = hit.offset;
            buffer.merge_selections();
        });
        if !response.rect.contains(point) {
            editor.pending_reveal = Some(Reveal::Nearby);
        }
    } else if response.triple_clicked() || (response.clicked_by(PointerButton::Primary) && gutter.contains(point)) {
        editor.edit(|buffer| {
            buffer.selection = Selection::at(hit.offset);
            buffer.selection = Selection::of(commands::copy_range(buffer));
        });
    } else if response.double_clicked() {
        let number = hit.number.as_ref().map(|(number, _)| number.span.clone());
        editor.edit(|buffer| {
            buffer.selection = Selection::of(number.unwrap_or_else(|| word_at(buffer.text(), hit.offset)));
        });
    } else if response.clicked_by(PointerButton::Primary) && !modifiers.alt {
        click(editor, &hit, modifiers.command);
    }

    if response.dragged() || gutter.contains(point) {
        return None;
    }
    if !has_typed_since_moving(ui) {
        describe(response, editor, &hit);
    }
    ui.set_cursor_icon(match (&hit.number, &hit.swatch) {
        (Some(_), _) => CursorIcon::ResizeHorizontal,
        (_, Some(_)) => CursorIcon::PointingHand,
        _ => CursorIcon::Text,
    });
    hit.number.map(|(_, rect)| rect)
}

/// A press moves the caret, or with Alt adds one. A right click on the selection keeps it, for the context menu.
fn press(ui: &Ui, editor: &mut Editor, offset: usize) {
    let modifiers = ui.input(|input| input.modifiers);
    let is_primary = ui.input(|input| input.pointer.primary_pressed());
    let is_in_selection = editor.active().is_some_and(|text| text.buffer.selection.range().contains(&offset));
    if is_primary && modifiers.alt {
        editor.edit_with_cursors(|buffer| buffer.add_selection(Selection::at(offset)));
    } else if is_primary || (ui.input(|input| input.pointer.secondary_pressed()) && !is_in_selection) {
        editor.edit(|buffer| {
            let anchor = if modifiers.shift { buffer.selection.anchor } else { offset };
            buffer.selection = Selection { anchor, caret: offset };
        });
    }
}

/// Whether the user has just clicked a variable, or finished selecting a part of one line.
pub fn selects_value(ui: &Ui, response: &Response, page: &TextLayout, gutter: Rect, text: &mut FileBuffer) -> bool {
    let Some(point) = response.interact_pointer_pos().filter(|point| !gutter.contains(*point)) else { return false };
    if response.drag_stopped() {
        let selected = text.buffer.selected().trim().trim_end_matches(';');
        return !selected.is_empty() && !selected.contains([';', '{', '}']);
    }
    let is_plain_click = response.clicked_by(PointerButton::Primary)
        && !response.triple_clicked()
        && ui.input(|input| input.modifiers.is_none());
    let hit = hit_test(ui, page, text, point);
    let name = word_at(text.buffer.text(), hit.offset);
    let is_keyword = ["if", "for", "while", "switch", "return"].contains(&&text.buffer.text()[name.clone()]);
    let is_call =
        hit.is_on_text && !name.is_empty() && !is_keyword && end_of_call(text.buffer.text(), name.end).is_some();
    is_plain_click && (hit.variable.is_some() || is_call)
}

fn click(editor: &mut Editor, hit: &Hit, has_command: bool) {
    if let Some((color, swatch)) = &hit.swatch {
        open_picker(editor, color, swatch.left_bottom());
    } else if has_command {
        perform(Command::GoToDefinition, editor, &mut Vec::new());
    }
}

fn open_picker(editor: &mut Editor, color: &ColorLiteral, at: Pos2) {
    let [red, green, blue] = color.to_rgb8();
    let Hsva { h, s, v, .. } = Color32::from_rgb(red, green, blue).into();
    let gesture = ScrubGesture::Picker { at: at.into(), hsv: [h, s, v], intensity: color.intensity() };
    editor.begin_scrub(color.channels.to_vec(), gesture);
}

/// Opens the picker for the vector at the caret. A grey such as `vec3(0.5)` first gets a number for each channel.
pub fn pick_color_at_caret(editor: &mut Editor, at: Pos2) {
    let Some(language) = editor.active().map(|text| text.language) else { return };
    let mut color = None;
    editor.edit(|buffer| {
        if let Some(span) = colors::splat_at(buffer, buffer.selection.caret, language) {
            let channels = [&buffer.text()[span.clone()]; 3].join(", ");
            buffer.replace(span, &channels, UndoGrouping::Separate);
        }
        color = colors::vector_at(buffer, buffer.selection.caret, language);
    });
    if let Some(color) = color {
        open_picker(editor, &color, at);
    }
}

/// Updates a number drag, and returns whether one is in progress.
fn drag_number(ui: &Ui, response: &Response, editor: &mut Editor) -> bool {
    let Some(scrub) = &mut editor.scrub else { return false };
    let ScrubGesture::Drag(points) = &mut scrub.gesture else { return false };
    if !response.dragged() {
        editor.end_scrub();
        return false;
    }
    let is_fine = ui.input(|input| input.modifiers.shift);
    let moved = f64::from(response.drag_delta().x);
    if moved != 0.0 {
        *points += if is_fine { FINE_DRAG_FACTOR * moved } else { moved };
        let literal = scrub.numbers[0].dragged(*points, is_fine);
        editor.scrub_to(vec![literal]);
    }
    true
}

/// Shows the picker of a swatch that has been clicked, until a click elsewhere.
fn picker(ui: &Ui, editor: &mut Editor) {
    let Some(scrub) = &mut editor.scrub else { return };
    let ScrubGesture::Picker { at, hsv, intensity } = &mut scrub.gesture else { return };
    let mut color = Hsva::new(hsv[0], hsv[1], hsv[2], 1.0);
    let area = Area::new(Id::unique("code colour")).order(Order::Foreground).fade_in(false);
    let shown = area.fixed_pos(Pos2::from(*at) + vec2(0.0, 6.0)).show(ui.ctx(), |ui| {
        ui.spacing_mut().slider_width = 220.0;
        theme::card().fill(theme::RAISED).show(ui, |ui| color_picker_hsva_2d(ui, &mut color, Alpha::Opaque)).inner
    });
    if shown.inner {
        *hsv = [color.h, color.s, color.v];
        let levels = scrub.numbers.iter().zip(color.to_srgb());
        let literals = levels
            .map(|(number, level)| number.formatted(*intensity * f64::from(level) / 255.0, COLOR_DECIMALS))
            .collect();
        editor.scrub_to(literals);
    }

    if ui.input(|input| input.pointer.any_pressed()) && !shown.response.contains_pointer() {
        editor.end_scrub();
    }
}

/// A pointer that was left on the code must not keep a tooltip over what is being typed.
fn has_typed_since_moving(ui: &Ui) -> bool {
    let is_key = |event: &Event| matches!(event, Event::Text(_) | Event::Key { pressed: true, .. });
    let id = Id::unique("typed since the pointer moved");
    let mut has_typed = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    ui.input(|input| {
        for event in &input.raw.events {
            has_typed = is_key(event) || (has_typed && !matches!(event, Event::PointerMoved(_)));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, has_typed));
    has_typed
}

/// A tooltip with the declaration of the name under the pointer.
fn describe(response: &Response, editor: &Editor, hit: &Hit) {
    let Some(text) = editor.active() else { return };
    let buffer = &text.buffer;
    let is_busy = editor.suggestions.is_some() || editor.scrub.is_some() || editor.has_pending_changes();
    if is_busy || !hit.is_on_text || buffer.comment_at(hit.offset).is_some() {
        return;
    }
    let Some((_, symbol)) =
        editor.symbols.as_ref().and_then(|names| names.definition(text.file(), buffer.text(), hit.offset))
    else {
        return;
    };
    if !symbol.signature.is_empty() {
        response.clone().on_hover_ui_at_pointer(|ui| {
            ui.label(RichText::new(&symbol.signature).monospace().color(theme::STRONG));
            if !symbol.doc.is_empty() {
                ui.label(&symbol.doc);
            }
        });
    }
}
