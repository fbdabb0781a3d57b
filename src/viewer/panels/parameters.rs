//! The scene's title and description, and a control for each parameter in use.

use egui::{Align, Label, Layout, RichText, Ui};

use super::shortcuts::act;
use super::{controls, inputs};
use crate::loaded::LoadedDocument;
use crate::params::{self, Kind, PROGRESS, Value};
use crate::render::Scene;
use crate::scenes;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

/// A longer description is cut short until it is clicked.
const DESCRIPTION_ROWS: usize = 6;

pub fn title_of(scene: &Scene) -> String {
    scene.shader.credit.title.clone().unwrap_or_else(|| widgets::title_of(&scene.name))
}

/// `beside` adds more buttons.
pub fn title(ui: &mut Ui, scene: &Scene, actions: &mut Actions, beside: impl FnOnce(&mut Ui, &mut Actions)) {
    let title = title_of(scene);
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            act(widgets::icon_button(ui, Icon::Edit, "Edit", theme::ROW_HEIGHT), Action::Edit, actions);
            beside(ui, actions);
            let title = Label::new(RichText::new(title).heading().color(theme::STRONG)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(title));
        });
    });
}

pub fn description(ui: &mut Ui, loaded: &LoadedDocument, layer: usize) {
    let Scene { shader, id, .. } = &loaded.scenes[layer];
    let small = |text: &str, color| RichText::new(text).size(12.5).line_height(Some(16.5)).color(color);
    if let Some(author) = &shader.credit.author {
        ui.add(Label::new(small(&format!("by {author}"), theme::TEXT)).truncate());
    }
    if !shader.about.is_empty() {
        let id = egui::Id::unique((id, "whole description"));
        let is_whole = ui.data(|data| data.get_temp(id)).unwrap_or(false);
        let mut text = egui::text::LayoutJob::default();
        small(&shader.about, theme::MUTED).append_to(&mut text, ui.style(), egui::FontSelection::Default, Align::Min);
        (text.wrap.max_width, text.wrap.max_rows) =
            (ui.available_width(), if is_whole { usize::MAX } else { DESCRIPTION_ROWS });
        if ui
            .add(Label::new(ui.painter().layout_job(text)).sense(egui::Sense::CLICK).show_tooltip_when_elided(false))
            .clicked()
        {
            ui.data_mut(|data| data.insert_temp(id, !is_whole));
        }
    }
    for notice in loaded.notices(layer) {
        ui.label(RichText::new(notice).size(11.5).color(theme::ACCENT.gamma_multiply(0.8)));
    }
}

/// Edits a layer's values and inputs.
pub fn show(ui: &mut Ui, loaded: &mut LoadedDocument, layer: usize, actions: &mut Actions) {
    let (scene, mut group) = (&loaded.scenes[layer], None);
    let given: Vec<&str> = scene
        .shader
        .inputs
        .iter()
        .map(|input| input.name.as_str())
        .filter(|input| loaded.is_given(layer, input))
        .collect();
    let values = &mut loaded.document.look.layers[layer].values;
    for param in &scene.shader.params {
        if !param.is_shown(values, |input| given.contains(&input)) {
            continue;
        }
        if group.replace(&param.group) != Some(&param.group) {
            widgets::section(ui, &param.group);
        }
        let objects = if param.kind == Kind::Objects { scenes::object_names(&loaded.assets) } else { Vec::new() };
        let played =
            params::played_progress(values, loaded.document.time).filter(|_| param.name == PROGRESS).map(Value::Number);
        let Some(shown) = played.or_else(|| values.get(&param.name).cloned()) else { continue };
        let mut edited = shown.clone();
        // An id of its own, so that a drag survives controls appearing above it.
        let own = egui::UiBuilder::new().scope_id(egui::Id::unique((&scene.id, layer, &param.name)));
        ui.scope_builder(own, |ui| controls::show(ui, param, &mut edited, &objects));
        if edited != shown {
            params::set(values, param.name.clone(), edited);
        }
    }
    let free: Vec<_> = loaded.free_inputs(layer).cloned().collect();
    if !free.is_empty() {
        widgets::section(ui, "Your own files");
        inputs::show(ui, &free, layer, &mut loaded.document.look, actions);
    }
}
