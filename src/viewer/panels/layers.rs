//! The stack: a row for each layer, and the picker that adds one.

use std::path::PathBuf;

use egui::{Button, Popup, RichText, Role, Ui, WidgetInfo};

use super::animation_menu::{self, SliderRow};
use super::description;
use crate::base::params::{Range, Value};
use crate::document::{Composition, MAX_LAYERS, SceneId, Slider};
use crate::render::AnimatedValues;
use crate::scene::builtin::FILTERS;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const ICON_WIDTH: f32 = 16.0;
const NAME_WIDTH: f32 = 84.0;
const SPACING: f32 = 3.0;

/// Shows the layers' switches and amounts. They are listed as they are drawn, from the top down.
pub fn show(
    ui: &mut Ui,
    loaded: &LoadedDocument,
    selected: usize,
    animated_values: &AnimatedValues,
    actions: &mut Actions,
) {
    let count = loaded.document.composition.layers.len();
    for index in 0..count {
        ui.push_id(index, |ui| {
            let row = ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = SPACING;
                switch(ui, &loaded.document.composition, index, actions);
                name_button(ui, loaded, index, index == selected, actions);
                let name_end = ui.cursor().left() + animation_menu::BUTTON_WIDTH;
                if index > 0 {
                    amount(ui, &loaded.document.composition, index, animated_values, actions);
                    order_buttons(ui, index, count, actions);
                }
                name_end
            });

            let composition = &loaded.document.composition;
            let slider = Slider::Amount(composition.layers[index].id);
            if let Some(param) = slider.param(&[]).filter(|_| index > 0) {
                let title = &amount_title(index);
                let value = &Value::Number(composition.layers[index].amount);
                let row = SliderRow {
                    slider: &slider,
                    param: &param,
                    title,
                    value,
                    rect: row.response.rect,
                    name_end: row.inner,
                };
                animation_menu::show(ui, &row, composition, &[], animated_values, actions);
            }
        });
    }
    ui.add_space(theme::GAP);
}

fn switch(ui: &mut Ui, composition: &Composition, index: usize, actions: &mut Actions) {
    let layer = &composition.layers[index];
    let mut is_on = layer.is_enabled;
    ui.add_enabled_ui(index > 0, |ui| widgets::checkbox(ui, &mut is_on, &format!("Layer {} on", index + 1)));
    if is_on != layer.is_enabled {
        actions.push(Action::Apply(Edit::SetEnabled(layer.id, is_on)));
    }
}

/// The name of a layer that does not compile is red, and has the error as its tooltip.
fn name_button(ui: &mut Ui, loaded: &LoadedDocument, index: usize, is_selected: bool, actions: &mut Actions) {
    let error = loaded.error(index);
    let mut title = RichText::new(description::title_of(loaded, index));
    if error.is_some() {
        title = title.color(theme::BAD);
    }
    let width = if index == 0 { ui.available_width() } else { NAME_WIDTH };
    let button = ui.add_sized([width, ROW_HEIGHT], Button::new(title).right_text("").selected(is_selected).truncate());
    button.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, format!("Layer {}", index + 1)));
    if button.clicked() {
        actions.push(Action::SelectLayer(index));
    }
    if let Some(error) = error {
        button.on_hover_text(error.to_string());
    }
}

fn amount_title(index: usize) -> String {
    format!("Layer {} amount", index + 1)
}

fn amount(
    ui: &mut Ui,
    composition: &Composition,
    index: usize,
    animated_values: &AnimatedValues,
    actions: &mut Actions,
) {
    let slider = Slider::Amount(composition.layers[index].id);
    let shown = match animation_menu::animated_value(composition, &slider, &[], animated_values) {
        Some(Value::Number(moved)) => moved,
        _ => composition.layers[index].amount,
    };
    ui.add_space(animation_menu::BUTTON_WIDTH + SPACING);
    let width = ui.available_width() - 3.0 * (ICON_WIDTH + SPACING);
    let mut edited = shown;
    widgets::slider(ui, &mut edited, Range::UNIT, false, width, &amount_title(index))
        .on_hover_text("How much of this layer is mixed in");
    if edited != shown {
        actions.push(Action::Apply(Edit::SetSlider(slider, Value::Number(edited))));
    }
}

fn order_buttons(ui: &mut Ui, index: usize, count: usize, actions: &mut Actions) {
    let number = index + 1;
    let mut button = |icon: Icon, verb: &str, is_possible: bool, edit: Edit| {
        ui.add_enabled_ui(is_possible, |ui| {
            let button = widgets::icon_button(ui, icon, &format!("{verb} layer {number}"), ICON_WIDTH);
            if button.on_hover_text(verb).clicked() {
                actions.push(Action::Apply(edit));
            }
        });
    };
    button(Icon::Up, "Move up", index > 1, Edit::SwapLayers(index - 1, index));
    button(Icon::Down, "Move down", number < count, Edit::SwapLayers(index, index + 1));
    button(Icon::Close, "Remove", true, Edit::RemoveLayer(index));
}

/// `recent` are the user's shaders to offer.
pub fn picker(ui: &mut Ui, layer_count: usize, recent: &[PathBuf], actions: &mut Actions) {
    let has_room = layer_count < MAX_LAYERS;
    let button = ui.add_enabled_ui(has_room, |ui| widgets::icon_button(ui, Icon::Layers, "Add an effect", ROW_HEIGHT));
    let button = button
        .inner
        .on_hover_text("Lay an effect over this")
        .on_disabled_hover_text(format!("A stack has at most {MAX_LAYERS} layers"));
    Popup::menu(&button).show(|ui| {
        for name in FILTERS {
            if ui.button(widgets::title_of(name)).clicked() {
                actions.push(Action::Apply(Edit::AddLayer(SceneId::BuiltIn(name.into()))));
            }
        }
        for path in recent {
            if ui.button(crate::base::system::files::name(path)).clicked() {
                actions.push(Action::Apply(Edit::AddLayer(SceneId::File(path.clone()))));
            }
        }
        ui.separator();
        if ui.button("From a file…").clicked() {
            actions.push(Action::AskForFile(FilePurpose::Layer));
        }
    });
}
