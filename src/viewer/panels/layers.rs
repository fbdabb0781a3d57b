//! The stack: a row for each layer, and the picker that adds one.

use std::path::PathBuf;

use egui::{Button, Popup, Role, Ui, WidgetInfo};

use crate::document::{Layer, MAX_LAYERS, SceneId};
use crate::params::Range;
use crate::render::Scene;
use crate::scenes::FILTERS;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const ICON_WIDTH: f32 = 16.0;
const NAME_WIDTH: f32 = 100.0;

/// Edits the layers' switches and amounts. They are listed as they are drawn, from the top down.
pub fn show(ui: &mut Ui, layers: &mut [Layer], scenes: &[Scene], selected: usize, actions: &mut Actions) {
    let count = layers.len();
    for (index, (layer, scene)) in layers.iter_mut().zip(scenes).enumerate() {
        let (number, title) = (index + 1, super::parameters::title_of(scene));
        ui.push_id(index, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                ui.add_enabled_ui(index > 0, |ui| {
                    widgets::checkbox(ui, &mut layer.is_on, &format!("Layer {number} on"))
                });
                let width = if index == 0 { ui.available_width() } else { NAME_WIDTH };
                let name = ui.add_sized(
                    [width, ROW_HEIGHT],
                    Button::new(&title).right_text("").selected(index == selected).truncate(),
                );
                name.widget_info(|| {
                    WidgetInfo::selected(Role::Button, true, index == selected, format!("Layer {number}"))
                });
                actions.extend(name.clicked().then_some(Action::SelectLayer(index)));
                if index == 0 {
                    return;
                }
                ui.add_space(3.0);
                let width = ui.available_width() - 3.0 * (ICON_WIDTH + 3.0);
                widgets::slider(ui, &mut layer.amount, Range::UNIT, false, width, &format!("Layer {number} amount"))
                    .on_hover_text("How much of this layer is mixed in");
                let buttons = [
                    (Icon::Up, "Move up", index > 1, Action::SwapLayers(index - 1, index)),
                    (Icon::Down, "Move down", number < count, Action::SwapLayers(index, index + 1)),
                    (Icon::Close, "Remove", true, Action::RemoveLayer(index)),
                ];
                for (icon, verb, is_possible, action) in buttons {
                    let button = ui
                        .add_enabled_ui(is_possible, |ui| {
                            widgets::icon_button(ui, icon, &format!("{verb} layer {number}"), ICON_WIDTH)
                        })
                        .inner;
                    actions.extend(button.on_hover_text(verb).clicked().then_some(action));
                }
            });
        });
    }
    ui.add_space(theme::GAP);
}

/// `recent` are the user's shaders to offer.
pub fn picker(ui: &mut Ui, layer_count: usize, recent: &[PathBuf], actions: &mut Actions) {
    let button = ui
        .add_enabled_ui(layer_count < MAX_LAYERS, |ui| {
            widgets::icon_button(ui, Icon::Layers, "Add an effect", ROW_HEIGHT)
        })
        .inner;
    let button = button
        .on_hover_text("Lay an effect over this")
        .on_disabled_hover_text(format!("A stack has at most {MAX_LAYERS} layers"));
    Popup::menu(&button).show(|ui| {
        let built_in = FILTERS.into_iter().map(|name| (widgets::title_of(name), SceneId::BuiltIn(name.into())));
        let own = recent.iter().map(|path| (crate::system::files::name(path), SceneId::File(path.clone())));
        for (title, id) in built_in.chain(own) {
            actions.extend(ui.button(title).clicked().then_some(Action::AddLayer(id)));
        }
        ui.separator();
        actions.extend(ui.button("From a file…").clicked().then_some(Action::AskForFile(Purpose::Layer)));
    });
}
