//! The scene's description, presets and inputs, and a control for each parameter in use.

use egui::{Label, RichText, Ui};

use super::{controls, inputs, presets, wipe};
use crate::params::Kind;
use crate::scenes;
use crate::viewer::app::App;
use crate::viewer::look::{self, widgets};

pub fn show(app: &mut App, ui: &mut Ui) {
    let scene = app.workspace.tab.subject.scene.clone();
    ui.add(Label::new(RichText::new(widgets::title_of(&scene.name)).heading().color(look::STRONG)).truncate());
    if app.comparison.is_some() {
        wipe::summary(app, ui);
    } else if !app.inspector.is_open && !scene.shader.about.is_empty() {
        ui.label(RichText::new(&scene.shader.about).size(12.5).line_height(Some(16.5)).color(look::MUTED));
    }
    widgets::section(ui, "Presets");
    presets::show(app, ui);

    let subject = &mut app.workspace.tab.subject;
    let mut group = None;
    for param in &scene.shader.params {
        let values = &mut subject.document.look.values;
        if !param.is_shown(values, |input| subject.assets.contains_key(input)) {
            continue;
        }
        if group.replace(&param.group) != Some(&param.group) {
            widgets::section(ui, &param.group);
        }
        let objects = if param.kind == Kind::Objects { scenes::object_names(&subject.assets) } else { Vec::new() };
        if let Some(value) = values.get_mut(&param.name) {
            // An id of its own, so that a drag survives controls appearing above it.
            let own = egui::UiBuilder::new().scope_id(egui::Id::unique((&scene.id, &param.name)));
            ui.scope_builder(own, |ui| controls::show(ui, param, value, &objects));
        }
    }
    if !scene.shader.inputs.is_empty() {
        widgets::section(ui, "Your own files");
        inputs::show(app, ui);
    }
}
