//! The pointer in the code: selecting, dragging a number, picking a colour, and asking what a name is.

use std::ops::Range;

use egui::color_picker::{Alpha, color_picker_hsva_2d};
use egui::ecolor::Hsva;
use egui::{Area, Color32, CursorIcon, Id, Order, PointerButton, Pos2, Rect, Response, RichText, Ui, vec2};

use super::keys::{self, Command};
use super::rows::Page;
use crate::code::lexer::{Kind, Span};
use crate::code::motion::word_at;
use crate::code::numbers::{Color, Number};
use crate::code::{Selection, commands};
use crate::shader::is_identifier;
use crate::viewer::state::editor::{Editor, FileBuffer, Gesture, Reveal};
use crate::viewer::theme;

/// A press this near a number's ends selects, so that a selection can start at a number.
const NUMBER_MARGIN: f32 = 1.5;
/// With Shift held, a drag changes a number this much less.
const FINE: f64 = 0.1;
const COLOR_DECIMALS: usize = 2;

/// What lies under a point.
struct Hit {
    offset: usize,
    /// The point is on the line's text, and not beside it.
    is_on_text: bool,
    /// The place of the name under the point, if that can be a variable.
    variable: Option<Range<usize>>,
    number: Option<(Number, Rect)>,
    swatch: Option<(Color, Rect)>,
}

fn hit(ui: &Ui, page: &Page, text: &mut FileBuffer, point: Pos2) -> Hit {
    text.wrapped.follow(&text.buffer);
    let buffer = &text.buffer;
    let level = page.level_at(point.y);
    if level >= text.wrapped.levels() {
        return Hit { offset: buffer.text().len(), is_on_text: false, variable: None, number: None, swatch: None };
    }
    let row = page.row(ui, text, text.wrapped.row_at(level));
    let mut numbers = row.spans.iter().filter_map(|span| Number::of(buffer, span)).map(|number| {
        let rect = row.rect_of(&number.place);
        (number, rect)
    });
    let number = numbers.find(|(_, rect)| rect.shrink2(vec2(NUMBER_MARGIN, 0.0)).contains(point));
    let swatch = row.colors.iter().find(|color| row.swatch_of(color).expand(2.0).contains(point));
    let is_variable = |span: &&Span| {
        matches!(span.kind, Kind::Plain | Kind::Constant)
            && buffer.text()[span.place.clone()].starts_with(is_identifier)
            && row.rect_of(&span.place).expand2(vec2(1.0, 0.0)).contains(point)
    };
    Hit {
        variable: row.spans.iter().find(is_variable).map(|span| span.place.clone()),
        offset: row.offset_at(point.x),
        is_on_text: row.rect.contains(point),
        number,
        swatch: swatch.map(|color| (color.clone(), row.swatch_of(color))),
    }
}

/// Returns the place of a number that a drag would change.
pub fn read(ui: &Ui, response: &Response, page: &Page, gutter: Rect, editor: &mut Editor) -> Option<Rect> {
    picker(ui, editor);
    if response.hovered() && ui.input(egui::InputState::zoom_delta) != 1.0 {
        editor.zoom(editor.font_size * ui.input(egui::InputState::zoom_delta));
    }
    if drag_number(ui, response, editor) {
        ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
        return None;
    }

    let point = response.interact_pointer_pos().or(response.hover_pos())?;
    let here = hit(ui, page, editor.active_mut()?, point);
    let modifiers = ui.input(|input| input.modifiers);
    if response.hovered() && ui.input(|input| input.pointer.primary_pressed()) {
        editor.edit(|buffer| {
            let anchor = if modifiers.shift { buffer.selection.anchor } else { here.offset };
            buffer.selection = Selection { anchor, caret: here.offset };
        });
    }

    if response.drag_started()
        && let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|origin| !gutter.contains(*origin))
        && let Some((number, _)) = hit(ui, page, editor.active_mut()?, origin).number
        // egui starts a drag without any movement once the button has been held for a while.
        && (point.x - origin.x).abs() >= (point.y - origin.y).abs()
    {
        editor.begin_scrub(vec![number], Gesture::Drag(0.0));
    } else if response.dragged() {
        editor.edit(|buffer| buffer.selection.caret = here.offset);
        if !response.rect.contains(point) {
            editor.reveals = Some(Reveal::Nearby);
        }
    } else if response.triple_clicked() || (response.clicked_by(PointerButton::Primary) && gutter.contains(point)) {
        editor.edit(|buffer| {
            buffer.selection = Selection::at(here.offset);
            buffer.selection = Selection::of(commands::copied(buffer));
        });
    } else if response.double_clicked() {
        let number = here.number.as_ref().map(|(number, _)| number.place.clone());
        editor.edit(|buffer| {
            buffer.selection = Selection::of(number.unwrap_or_else(|| word_at(buffer.text(), here.offset)));
        });
    } else if response.clicked_by(PointerButton::Primary) {
        click(editor, &here, modifiers.command);
    }

    if response.dragged() || gutter.contains(point) {
        return None;
    }
    describe(response, editor, &here);
    ui.set_cursor_icon(match (&here.number, &here.swatch) {
        (Some(_), _) => CursorIcon::ResizeHorizontal,
        (_, Some(_)) => CursorIcon::PointingHand,
        _ => CursorIcon::Text,
    });
    here.number.map(|(_, rect)| rect)
}

/// Whether the user has just clicked a variable, or finished selecting a part of one line.
pub fn chooses_value(ui: &Ui, response: &Response, page: &Page, gutter: Rect, text: &mut FileBuffer) -> bool {
    let Some(point) = response.interact_pointer_pos().filter(|point| !gutter.contains(*point)) else { return false };
    if response.drag_stopped() {
        let selected = text.buffer.selected();
        return !selected.trim().is_empty() && !selected.contains('\n');
    }
    let is_plain_click = response.clicked_by(PointerButton::Primary)
        && !response.triple_clicked()
        && ui.input(|input| input.modifiers.is_none());
    is_plain_click && hit(ui, page, text, point).variable.is_some()
}

fn click(editor: &mut Editor, here: &Hit, has_command: bool) {
    if let Some((color, swatch)) = &here.swatch {
        let [red, green, blue] = color.levels();
        let Hsva { h, s, v, .. } = Color32::from_rgb(red, green, blue).into();
        editor
            .begin_scrub(color.channels.to_vec(), Gesture::Picker { at: swatch.left_bottom().into(), hsv: [h, s, v] });
    } else if has_command {
        keys::perform(Command::GoToDefinition, editor, &mut Vec::new());
    }
}

/// Follows a drag of a number, and says whether there is one.
fn drag_number(ui: &Ui, response: &Response, editor: &mut Editor) -> bool {
    let Some(scrub) = &mut editor.scrub else { return false };
    let Gesture::Drag(points) = &mut scrub.gesture else { return false };
    if !response.dragged() {
        editor.end_scrub();
        return false;
    }
    let is_fine = ui.input(|input| input.modifiers.shift);
    let moved = f64::from(response.drag_delta().x);
    if moved != 0.0 {
        *points += if is_fine { FINE * moved } else { moved };
        let spelling = scrub.numbers[0].dragged(*points, is_fine);
        editor.scrub_to(vec![spelling]);
    }
    true
}

/// Shows the picker of a swatch that has been clicked, until a click elsewhere.
fn picker(ui: &Ui, editor: &mut Editor) {
    let Some(scrub) = &mut editor.scrub else { return };
    let Gesture::Picker { at, hsv } = &mut scrub.gesture else { return };
    let mut color = Hsva::new(hsv[0], hsv[1], hsv[2], 1.0);
    let area = Area::new(Id::unique("code colour")).order(Order::Foreground).fade_in(false);
    let shown = area.fixed_pos(Pos2::from(*at) + vec2(0.0, 6.0)).show(ui.ctx(), |ui| {
        ui.spacing_mut().slider_width = 220.0;
        theme::card().fill(theme::RAISED).show(ui, |ui| color_picker_hsva_2d(ui, &mut color, Alpha::Opaque)).inner
    });
    if shown.inner {
        *hsv = [color.h, color.s, color.v];
        let levels = scrub.numbers.iter().zip(color.to_srgb());
        let spellings =
            levels.map(|(number, level)| number.spelled(f64::from(level) / 255.0, COLOR_DECIMALS)).collect();
        editor.scrub_to(spellings);
    }

    if ui.input(|input| input.pointer.any_pressed()) && !shown.response.contains_pointer() {
        editor.end_scrub();
    }
}

/// A tooltip with the declaration of the name under the pointer.
fn describe(response: &Response, editor: &Editor, here: &Hit) {
    let Some(text) = editor.active() else { return };
    let buffer = &text.buffer;
    let is_busy = editor.offers.is_some() || editor.scrub.is_some() || editor.has_pending_changes();
    if is_busy || !here.is_on_text || buffer.comment_at(here.offset).is_some() {
        return;
    }
    let Some((_, symbol)) =
        editor.names.as_ref().and_then(|names| names.definition(text.file(), buffer.text(), here.offset))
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
