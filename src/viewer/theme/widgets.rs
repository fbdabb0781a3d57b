//! Small widgets that several panels use.

use egui::{
    Align, Align2, Button, Color32, FontId, Label, Layout, Pos2, Rect, Response, RichText, Role, Sense, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::icons::Icon;
use super::{ACCENT, BACKDROP, GAP, HOVERED, LINE, MUTED, RADIUS, RAISED, ROW_HEIGHT, STRONG, TEXT};
use crate::base::params::Range;

pub const LABEL_WIDTH: f32 = 110.0;
pub const NUMBER_WIDTH: f32 = 48.0;
/// This many characters fill a number's field.
const FIELD_CHARACTERS: f32 = 6.0;
const INITIALS: [&str; 6] = ["uv", "fov", "rgb", "hsv", "hdr", "crt"];

/// `label` is the button's name for screen readers and tests.
pub fn icon_button(ui: &mut Ui, icon: Icon, label: &str, side: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(side, side.max(ROW_HEIGHT)), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    let is_highlighted = response.hovered() || response.has_focus();
    if is_highlighted {
        ui.painter().rect_filled(rect, RADIUS, HOVERED);
    }
    let color = if is_highlighted {
        STRONG
    } else if side < ROW_HEIGHT {
        MUTED
    } else {
        TEXT
    };
    icon.paint(ui.painter(), rect.center(), (side / 24.0).clamp(0.8, 1.0), color);
    response
}

/// The button fills the available width.
pub fn folder_button(ui: &mut Ui, name: &str, is_chosen: bool) -> Response {
    let button = Button::new(format!("       {name}"))
        .selected(is_chosen)
        .frame_when_inactive(is_chosen)
        .truncate()
        .right_text("");
    let response = ui.add_sized([ui.available_width(), ROW_HEIGHT], button);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    let color = if is_chosen { ACCENT } else { MUTED };
    Icon::Folder.paint(ui.painter(), response.rect.left_center() + vec2(14.0, 0.0), 0.9, color);
    response
}

pub fn checkbox(ui: &mut Ui, is_on: &mut bool, label: &str) -> Response {
    let outlined = |ui: &mut Ui| {
        ui.spacing_mut().icon_width = 16.0;
        ui.visuals_mut().widgets.inactive.bg_stroke = (1.0, MUTED.gamma_multiply(0.6)).into();
        ui.add(egui::Checkbox::without_text(is_on))
    };
    let checkbox = ui.scope(outlined).inner;
    checkbox.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *is_on, label));
    checkbox
}

pub fn primary_button(text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(BACKDROP)).fill(ACCENT)
}

/// A button that shows whether it is chosen.
pub fn chip(ui: &mut Ui, text: &str, is_chosen: bool) -> Response {
    ui.add(Button::new(text).selected(is_chosen))
}

/// A row of chips that sets `value`.
pub fn chips<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, choices: &[(T, &str)]) {
    ui.spacing_mut().item_spacing.x = 3.0;
    for (choice, text) in choices {
        if chip(ui, text, choice == value).clicked() {
            *value = *choice;
        }
    }
}

/// A small title with a horizontal line after it.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(9.0);
    let title = ui.label(RichText::new(title.to_uppercase()).size(10.5).extra_letter_spacing(1.0).color(MUTED)).rect;
    ui.painter().hline(title.right() + 8.0..=ui.max_rect().right(), title.center().y, (1.0, LINE));
}

/// A row that is filled from its right end.
pub fn from_right<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), add).inner).inner
}

/// A label of fixed width, followed by whatever `add` puts in the rest of the row. `add` receives the label.
pub fn row<R>(ui: &mut Ui, label: &str, width: f32, add: impl FnOnce(&mut Ui, Response) -> R) -> R {
    let contents = |ui: &mut Ui| {
        let cell = ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(vec2(width, ROW_HEIGHT));
            ui.add(Label::new(label).truncate())
        });
        add(ui, cell.inner)
    };
    ui.horizontal_top(contents).inner
}

/// A slider and a field for typing its number, `width` wide together. Returns the slider.
pub fn slider(ui: &mut Ui, value: &mut f32, range: Range, is_integer: bool, width: f32, label: &str) -> Response {
    let mut edited = f64::from(*value);
    let rail_width = (width - NUMBER_WIDTH - GAP).max(20.0);
    let rail = ui.scope(|ui| rail(ui, &mut edited, range, is_integer, rail_width)).inner;
    rail.widget_info(|| WidgetInfo::slider(ui.is_enabled(), edited, label));
    if rail.changed() {
        accept(value, edited, range, is_integer);
    }
    number(ui, value, range, is_integer, label);
    rail
}

/// A field for typing or dragging the number of the slider `label`.
pub fn number(ui: &mut Ui, value: &mut f32, range: Range, is_integer: bool, label: &str) {
    let mut edited = f64::from(*value);
    // On a logarithmic slider, a drag changes the number in proportion to its size.
    let span = if range.logarithmic { value.abs().max(range.max / 100.0) } else { range.max - range.min };
    let field = ui.scope(|ui| number_field(ui, &mut edited, f64::from(span) / 200.0)).inner;
    field.widget_info(|| WidgetInfo::labeled(Role::SpinButton, ui.is_enabled(), format!("{label} value")));
    if field.changed() {
        accept(value, edited, range, is_integer);
    }
}

fn accept(value: &mut f32, edited: f64, range: Range, is_integer: bool) {
    if edited.is_finite() {
        let edited = if is_integer { edited.round() } else { edited };
        *value = range.clamp(edited as f32);
    }
}

/// A field for a duration. Returns whether it was changed.
pub fn seconds(ui: &mut Ui, value: &mut f64, range: std::ops::RangeInclusive<f64>, label: &str) -> bool {
    let field = egui::DragValue::new(value).range(range).speed(0.02).max_decimals(2).suffix(" s");
    let field = field.clamp_existing_to_range(false).update_while_editing(false);
    let field = ui.add_sized([64.0, ROW_HEIGHT], field);
    field.widget_info(|| WidgetInfo::labeled(Role::SpinButton, ui.is_enabled(), label));
    field.changed() && value.is_finite()
}

/// How far the arrow keys have moved a widget to the right, if it has the focus.
pub fn arrow_steps(ui: &Ui, widget: &Response) -> f32 {
    if !widget.has_focus() {
        return 0.0;
    }
    // Without this filter, an arrow key would move the focus on.
    let filter = egui::EventFilter { horizontal_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(widget.id, filter));
    let presses = |key| ui.input(|input| input.num_presses(key)) as f32;
    presses(egui::Key::ArrowRight) - presses(egui::Key::ArrowLeft)
}

/// A menu that stays open while its controls are used.
pub fn settings_menu(button: &Response) -> egui::Popup<'_> {
    egui::Popup::from_toggle_button_response(button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .gap(4.0)
}

/// A slider from 0 to 1, with no field beside it.
pub fn bare_slider(ui: &mut Ui, value: &mut f32, width: f32, label: &str) -> Response {
    let mut edited = f64::from(*value);
    let rail = ui.scope(|ui| rail(ui, &mut edited, Range::UNIT, false, width)).inner;
    rail.widget_info(|| WidgetInfo::slider(ui.is_enabled(), edited, label));
    *value = edited as f32;
    rail
}

fn rail(ui: &mut Ui, value: &mut f64, range: Range, is_integer: bool, width: f32) -> Response {
    ui.spacing_mut().slider_width = width;
    ui.visuals_mut().selection.bg_fill = ACCENT.gamma_multiply(0.8);
    // egui sizes the handle by the larger of these two.
    ui.spacing_mut().interact_size.y = 12.0;
    ui.style_mut().text_styles.insert(egui::TextStyle::Body, FontId::proportional(9.0));

    let smallest = if range.min > 0.0 { range.min } else { range.max.abs() / 100.0 };
    let mut slider = egui::Slider::new(value, f64::from(range.min)..=f64::from(range.max))
        .show_value(false)
        .clamping(egui::SliderClamping::Edits)
        .logarithmic(range.logarithmic)
        .smallest_positive(smallest.into());
    if is_integer {
        slider = slider.integer();
    }
    let layout = Layout::left_to_right(Align::Center);
    ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), layout, |ui| ui.add(slider)).inner
}

fn number_field(ui: &mut Ui, value: &mut f64, speed: f64) -> Response {
    // A long number gets a smaller font. It must never widen its panel, which would change the scene's size.
    let (_, rect) = ui.allocate_space(vec2(NUMBER_WIDTH, ROW_HEIGHT));
    let mut cell = ui.new_child(egui::UiBuilder::new().max_rect(rect));
    let font = egui::TextStyle::Button.resolve(ui.style());
    let shrinking = (FIELD_CHARACTERS / format_short(*value as f32).len() as f32).min(1.0);
    cell.style_mut().text_styles.insert(egui::TextStyle::Button, FontId::proportional((font.size * shrinking).round()));
    cell.spacing_mut().button_padding.x = 2.0;

    let field = egui::DragValue::new(value)
        .speed(speed)
        .update_while_editing(false)
        .custom_formatter(|number, _| format_short(number as f32))
        .custom_parser(|text| text.trim().replace(',', ".").parse().ok());
    cell.add_sized(rect.size(), field)
}

/// Four significant digits, without trailing zeros. A whole number under a million keeps all its digits.
pub fn format_short(number: f32) -> String {
    if number.fract() == 0.0 && number.abs() < 1e6 {
        return number.to_string();
    }
    let rounded: f32 = format!("{number:.3e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) { rounded.to_string() } else { format!("{number:.1e}") }
}

/// A number that fits in a table's cell.
pub fn format_six_characters(value: f32) -> String {
    if value == 0.0 || value.abs() >= 0.001 {
        for decimals in (0..=3).rev() {
            let text = format!("{value:.decimals$}");
            if text.len() <= 6 {
                return text;
            }
        }
    }
    format!("{value:.0e}")
}

/// `fog_density`, `FOG_DENSITY` and `fogDensity` as "Fog density". A short name, such as `N`, stays as it is.
pub fn title_of(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let is_prefixed = matches!(letters[..], ['i' | 'u' | 't', second, ..] if second.is_uppercase() || second == '_');
    if is_prefixed || name.contains(' ') || (letters.len() < 3 && name.starts_with(char::is_uppercase)) {
        return name.into();
    }

    let mut spaced = String::new();
    for run in letters.chunk_by(|a, b| !(a.is_lowercase() && b.is_uppercase())) {
        spaced.extend(run);
        spaced.push(' ');
    }
    let spaced = spaced.replace('_', " ").to_lowercase();
    let formatted = |word: &str| if INITIALS.contains(&word) { word.to_uppercase() } else { word.into() };
    let words: Vec<String> = spaced.trim().split(' ').map(formatted).collect();
    capitalised(&words.join(" "))
}

fn capitalised(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    first.to_uppercase() + rest
}

/// A count with its noun, such as "1 pass" or "3 passes".
pub fn pluralize(count: impl std::fmt::Display, one: &str, many: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { one } else { many })
}

/// A word or two on a dark pill, painted over the scene.
pub fn tag(painter: &egui::Painter, at: Pos2, anchor: Align2, text: &str, color: Color32) {
    const PADDING: Vec2 = vec2(8.0, 4.0);
    let galley = painter.layout_no_wrap(text.into(), FontId::proportional(12.0), color);
    let rect = anchor.anchor_size(at, galley.size() + 2.0 * PADDING);
    painter.rect_filled(rect, RADIUS, RAISED.gamma_multiply(0.9));
    painter.galley(rect.min + PADDING, galley, color);
}

pub fn dialog_heading(ui: &mut Ui, title: &str, width: f32) {
    ui.set_width(width);
    ui.label(RichText::new(title).size(17.0).color(STRONG));
    ui.add_space(GAP);
}

/// The user's response to a dialog in this frame.
#[derive(Clone, Copy, PartialEq)]
pub enum DialogAnswer {
    Confirmed,
    Cancelled,
    Undecided,
}

pub fn dialog_buttons(ui: &mut Ui, verb: &str, can_confirm: bool) -> DialogAnswer {
    ui.add_space(8.0);
    from_right(ui, |ui| {
        let confirm = ui.add_enabled(can_confirm, primary_button(verb));
        let cancel = ui.button("Cancel");
        if confirm.clicked() {
            DialogAnswer::Confirmed
        } else if cancel.clicked() {
            DialogAnswer::Cancelled
        } else {
            DialogAnswer::Undecided
        }
    })
}

/// For a dialog with one text field, where Enter confirms too.
pub fn dialog_buttons_or_enter(ui: &mut Ui, verb: &str, can_confirm: bool) -> DialogAnswer {
    match dialog_buttons(ui, verb, can_confirm) {
        DialogAnswer::Undecided if can_confirm && ui.input(|input| input.key_pressed(egui::Key::Enter)) => {
            DialogAnswer::Confirmed
        }
        answer => answer,
    }
}

/// The largest rectangle with this aspect ratio that fits, centred, in `space`.
pub fn fit(shape: glam::UVec2, space: Rect) -> Rect {
    let shape = vec2(shape.x as f32, shape.y as f32);
    Rect::from_center_size(space.center(), shape * (space.size() / shape).min_elem())
}

/// The fields of a width and a height. Returns whether either was changed.
pub fn size_fields(ui: &mut Ui, size: &mut glam::UVec2, max_side: u32) -> bool {
    let side = |ui: &mut Ui, length: &mut u32, label: &str| {
        let value = egui::DragValue::new(length).range(1..=max_side).clamp_existing_to_range(false);
        let field = ui.add_sized([64.0, ROW_HEIGHT], value.update_while_editing(false));
        field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::SpinButton, true, label));
        field.changed()
    };
    let row = ui.horizontal(|ui| {
        let has_new_width = side(ui, &mut size.x, "Width");
        ui.add_sized([8.0, ROW_HEIGHT], egui::Label::new("×"));
        side(ui, &mut size.y, "Height") || has_new_width
    });
    row.inner
}

/// Text in a `row`, on the same baseline as the row's label.
pub fn row_text(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(text).truncate()))
        .inner
}
