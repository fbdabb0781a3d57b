//! A row for each input: the file it holds, and ways to choose or clear it.

use egui::{Button, RichText, Ui};

use crate::assets::AssetKind;
use crate::document::{Look, qualified};
use crate::math::axis::Axis;
use crate::shader::Input;
use crate::system::files;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::{self, LABEL_WIDTH};
use crate::viewer::theme::{GAP, ROW_HEIGHT};

const CLEAR_WIDTH: f32 = 16.0;

pub fn show(ui: &mut Ui, inputs: &[Input], layer: usize, look: &mut Look, actions: &mut Actions) {
    let given = &mut look.layers[layer].inputs;
    for input in inputs {
        widgets::row(ui, &widgets::title_of(&input.name), LABEL_WIDTH, |ui, label| {
            label.on_hover_text(&input.doc);
            let path = given.get(&input.name).cloned();
            let (text, tooltip) = match &path {
                Some(path) => (RichText::new(files::name(path)), path.display().to_string()),
                None => (
                    RichText::new(format!("Choose a {}…", input.kind.name())).weak(),
                    format!("{} Or drop one on the window.", input.doc),
                ),
            };
            let size = [ui.available_width() - CLEAR_WIDTH - GAP, ROW_HEIGHT];
            if ui.add_sized(size, Button::new(text).truncate()).on_hover_text(tooltip).clicked() {
                actions.push(Action::AskForFile(Purpose::Input(qualified(layer, &input.name), input.kind)));
            }
            if path.is_some()
                && widgets::icon_button(ui, Icon::Close, &format!("Clear {}", input.name), CLEAR_WIDTH)
                    .on_hover_text("Clear")
                    .clicked()
            {
                given.remove(&input.name);
            }
        });
    }
    if given.is_empty() {
        return;
    }
    if inputs.iter().any(|input| input.kind == AssetKind::Model && given.contains_key(&input.name)) {
        let choices = [(None, "auto")].into_iter().chain(Axis::ALL.map(|axis| (Some(axis), axis.name())));
        widgets::row(ui, "Up axis", LABEL_WIDTH, |ui, _| {
            widgets::chips(ui, &mut look.up, &choices.collect::<Vec<_>>())
        });
    }
    widgets::row(ui, "Sharp texels", LABEL_WIDTH, |ui, label| {
        label.on_hover_text("Enlarge pictures and textures without blending, for pixel art.");
        widgets::checkbox(ui, &mut look.is_sharp, "Sharp texels")
    });
}
