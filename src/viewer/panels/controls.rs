//! The control for one parameter, chosen by its kind.

use egui::{Button, ComboBox, Label, Response, RichText, Role, Ui, WidgetInfo, vec2};

use crate::base::math::color;
use crate::base::params::{Kind, Param, Range, Value};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::{self, LABEL_WIDTH};
use crate::viewer::theme::{GAP, MUTED, ROW_HEIGHT};

const RESET_WIDTH: f32 = 16.0;
const COMPONENT_WIDTH: f32 = 8.0;
const COMPONENTS: [&str; 4] = ["x", "y", "z", "w"];

/// What a control shows in addition to its value.
pub struct ControlOptions<'a> {
    /// A tuned value that an edit of the shader has overridden.
    pub overridden: Option<Value>,
    /// The names of the objects that a selection can contain.
    pub objects: &'a [String],
    /// Whether to show the button that writes the value into the code.
    pub can_write: bool,
    pub is_animated: bool,
    /// The command-line option that sets it.
    pub option: String,
}

/// A click on one of the buttons next to a control.
#[derive(Clone, Copy, PartialEq)]
pub enum ControlAction {
    Reset,
    WriteIntoCode,
}

pub fn title_of(param: &Param) -> String {
    param.label.clone().unwrap_or_else(|| widgets::title_of(&param.name))
}

pub fn show(ui: &mut Ui, param: &Param, value: &mut Value, options: ControlOptions<'_>) -> Option<ControlAction> {
    let ControlOptions { overridden, objects, can_write, is_animated, option } = options;
    let title = title_of(param);
    let buttons_width = if can_write { 2.0 * RESET_WIDTH } else { RESET_WIDTH };
    let width = ui.available_width() - LABEL_WIDTH - buttons_width - 2.0 * GAP;
    let mut request = None;
    let tooltip = |ui: &mut Ui| {
        if !param.doc.is_empty() {
            ui.label(&param.doc);
        }
        ui.label(RichText::new(&option).monospace().weak());
    };
    widgets::row(ui, &title, LABEL_WIDTH, |ui, label| {
        label.on_hover_ui(tooltip);
        ui.vertical(|ui| {
            ui.set_width(width);
            let controls = if param.is_event {
                vec![trigger(ui, value, &title)]
            } else {
                editor(ui, &param.kind, value, &title, objects)
            };
            for control in controls {
                control.on_hover_ui(tooltip);
            }
        });
        if is_animated || (*value != param.default && !param.is_event) {
            ui.spacing_mut().item_spacing.x = 0.0;
            if can_write && !is_animated && !param.sites.is_empty() {
                let write = widgets::icon_button(ui, Icon::Edit, &format!("Write {title} into the code"), RESET_WIDTH);
                if write.on_hover_text("Write this value into the code").clicked() {
                    request = Some(ControlAction::WriteIntoCode);
                }
            }
            let reset = widgets::icon_button(ui, Icon::Restart, &format!("Reset {title}"), RESET_WIDTH);
            if reset.on_hover_text(format!("Reset to {}", param.default)).clicked() {
                request = Some(ControlAction::Reset);
            }
        } else if let Some(tuned) = overridden {
            let restore = widgets::icon_button(ui, Icon::Undo, &format!("Restore {title}"), RESET_WIDTH);
            if restore.on_hover_text(format!("Use {tuned} again, which you set before the file changed")).clicked() {
                *value = tuned;
            }
        }
    });
    request
}

/// Returns the widgets that should show the parameter's tooltip.
fn editor(ui: &mut Ui, kind: &Kind, value: &mut Value, title: &str, objects: &[String]) -> Vec<Response> {
    match (kind, value) {
        (Kind::Float(range) | Kind::Integer(range), Value::Number(number)) => {
            let is_integer = matches!(kind, Kind::Integer(_));
            let row = ui.horizontal(|ui| widgets::slider(ui, number, *range, is_integer, ui.available_width(), title));
            vec![row.inner]
        }
        (Kind::Vector(_, range), Value::Vector(numbers)) => {
            let mut sliders = Vec::new();
            for (number, component) in numbers.iter_mut().zip(COMPONENTS) {
                sliders.push(component_slider(ui, number, *range, title, component));
            }
            sliders
        }
        (Kind::Color(_, range), Value::Vector(channels)) => {
            let mut controls = vec![color_picker(ui, &mut channels[..3], title)];
            if let Some(alpha) = channels.get_mut(3) {
                controls.push(component_slider(ui, alpha, *range, title, "alpha"));
            }
            controls
        }
        (Kind::Bool, Value::Bool(on)) => vec![widgets::checkbox(ui, on, title)],
        (Kind::Choice(choices), Value::Choice(chosen)) => {
            let names: Vec<String> = choices.iter().map(|choice| choice.name.clone()).collect();
            choice(ui, &names, chosen, title)
        }
        (Kind::Objects, Value::Objects(bits)) => {
            ui.horizontal_wrapped(|ui| selection(ui, bits, objects));
            Vec::new()
        }
        _ => Vec::new(),
    }
}

/// A slider with the first letter of `component` before it.
fn component_slider(ui: &mut Ui, number: &mut f32, range: Range, title: &str, component: &str) -> Response {
    let row = ui.horizontal(|ui| {
        ui.add_sized([COMPONENT_WIDTH, ROW_HEIGHT], Label::new(RichText::new(&component[..1]).weak()));
        widgets::slider(ui, number, range, false, ui.available_width(), &format!("{title} {component}"))
    });
    row.inner
}

fn trigger(ui: &mut Ui, value: &mut Value, title: &str) -> Response {
    let button = ui.button("Trigger");
    button.widget_info(|| WidgetInfo::labeled(Role::Button, true, title));
    if button.clicked() {
        *value = Value::Bool(true);
    }
    button
}

fn selection(ui: &mut Ui, bits: &mut u32, objects: &[String]) {
    ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
    for (index, name) in objects.iter().enumerate() {
        if widgets::chip(ui, name, *bits >> index & 1 == 1).on_hover_text(format!("Object {}", index + 1)).clicked() {
            *bits ^= 1 << index;
        }
    }
}

fn color_picker(ui: &mut Ui, channels: &mut [f32], title: &str) -> Response {
    let before: [u8; 3] = std::array::from_fn(|index| channels.get(index).copied().map_or(0, color::to_byte));
    let mut bytes = before;
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().interact_size = vec2(44.0, ROW_HEIGHT - 4.0);
        let swatch = ui.color_edit_button_srgb(&mut bytes);
        swatch.widget_info(|| WidgetInfo::labeled(Role::ColorWell, true, title));
        ui.label(RichText::new(format!("#{:02x}{:02x}{:02x}", bytes[0], bytes[1], bytes[2])).monospace().weak());
        swatch
    });
    if bytes != before {
        channels.copy_from_slice(&bytes.map(|byte| f32::from(byte) / 255.0));
    }
    row.inner
}

/// Buttons side by side where they fit, else a drop-down list.
fn choice(ui: &mut Ui, choices: &[String], chosen: &mut String, title: &str) -> Vec<Response> {
    const SPACING: f32 = 2.0;
    const MIN_PADDING: f32 = 8.0;
    let font = egui::TextStyle::Button.resolve(ui.style());
    let width_of = |text: &String| ui.painter().layout_no_wrap(text.clone(), font.clone(), MUTED).size().x;
    let widths: Vec<f32> = choices.iter().map(width_of).collect();
    let padding = (ui.available_width() + SPACING - widths.iter().sum::<f32>()) / choices.len() as f32 - SPACING;
    if padding < MIN_PADDING {
        let list = ComboBox::from_id_salt(title).width(ui.available_width()).height(400.0).truncate();
        let list = list.selected_text(chosen.as_str()).show_ui(ui, |ui| {
            for choice in choices {
                ui.selectable_value(chosen, choice.clone(), choice);
            }
        });
        list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, title));
        return vec![list.response];
    }

    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = SPACING;
        ui.spacing_mut().button_padding.x = 0.0;
        let mut buttons = Vec::new();
        for (choice, width) in choices.iter().zip(widths) {
            let button = ui.add_sized([width + padding, ROW_HEIGHT], Button::new(choice).selected(choice == chosen));
            if button.clicked() {
                chosen.clone_from(choice);
            }
            buttons.push(button);
        }
        buttons
    });
    row.inner
}
