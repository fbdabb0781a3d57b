//! A layer's title, author, description, host and notices.

use egui::text::LayoutJob;
use egui::{Align, Color32, ComboBox, FontSelection, Id, Label, Layout, RichText, Role, Sense, Ui, WidgetInfo};

use super::shortcuts::connect;
use crate::base::system::files;
use crate::document::{Layer, NO_VERTEX_SHADER, SceneId, SceneSource};
use crate::render::Scene;
use crate::scene::hosts;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

/// A longer description is truncated until it is clicked.
const DESCRIPTION_ROWS: usize = 6;
const FIRST_NOTICES: usize = 3;
const DETECTED: &str = "As recognised";

pub fn title_of(loaded: &LoadedDocument, index: usize) -> String {
    let own_title = loaded.scene(index).and_then(|scene| scene.shader.credit.title.clone());
    own_title.unwrap_or_else(|| widgets::title_of(&loaded.document.composition.layers[index].source.scene.name()))
}

/// `beside` adds more buttons.
pub fn title(ui: &mut Ui, title: &str, actions: &mut Actions, beside: impl FnOnce(&mut Ui, &mut Actions)) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            connect(widgets::icon_button(ui, Icon::Edit, "Edit", theme::ROW_HEIGHT), Action::OpenEditor, actions);
            beside(ui, actions);
            let title = Label::new(RichText::new(title).heading().color(theme::STRONG)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(title));
        });
    });
}

pub fn show(ui: &mut Ui, loaded: &LoadedDocument, index: usize, actions: &mut Actions) {
    if let Some(scene) = loaded.scene(index) {
        if let Some(author) = &scene.shader.credit.author {
            ui.add(Label::new(small(&format!("by {author}"), theme::TEXT)).truncate());
        }
        if !scene.shader.about.is_empty() {
            about(ui, scene);
        }
    }
    source_notice(ui, &loaded.document.composition.layers[index], actions);
}

/// Shows which host a GLSL file is compiled for, and offers the others. A wrong host may be why it does not compile.
pub fn host(ui: &mut Ui, loaded: &LoadedDocument, index: usize, actions: &mut Actions) {
    let Layer { id, source, .. } = &loaded.document.composition.layers[index];
    let SceneId::File(path) = &source.scene else { return };
    if ["wgsl", "json"].contains(&files::extension(&files::split_shader_id(path).0).as_str()) && source.host.is_none() {
        return;
    }
    let assumed = loaded.scene(index).and_then(|scene| scene.shader.host);
    let shown = source.host.as_deref().or(assumed).and_then(|name| hosts::host_named(name).ok());

    let mut chosen = source.host.clone();
    widgets::row(ui, "Host", widgets::LABEL_WIDTH, |ui, label| {
        label.on_hover_text("The program that this shader was written for, whose uniforms it receives.");
        let list = ComboBox::from_id_salt("host").width(ui.available_width()).height(480.0).truncate();
        let list = list.selected_text(shown.map_or(DETECTED, |host| host.title)).show_ui(ui, |ui| {
            ui.selectable_value(&mut chosen, None, DETECTED);
            for host in &hosts::HOSTS {
                ui.selectable_value(&mut chosen, Some(host.name.into()), host.title);
            }
        });
        list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "Host"));
    });
    if chosen != source.host {
        actions.push(Action::Apply(Edit::SetSource(*id, SceneSource { host: chosen, ..source.clone() })));
    }
}

/// Shows which vertex shader a GLSL file is drawn with, where its folder offers a choice.
pub fn vertex_shader(ui: &mut Ui, loaded: &LoadedDocument, index: usize, actions: &mut Actions) {
    let Layer { id, source, .. } = &loaded.document.composition.layers[index];
    let found = loaded.scene(index).map(|scene| scene.shader.vertex_shaders.clone()).unwrap_or_default();
    if found.available.is_empty() && source.vertex.is_none() {
        return;
    }

    let shown = source.vertex.as_deref().or(found.used.as_deref()).filter(|name| *name != NO_VERTEX_SHADER);
    let mut chosen = source.vertex.clone();
    widgets::row(ui, "Vertex shader", widgets::LABEL_WIDTH, |ui, label| {
        label.on_hover_text("The file that positions the mesh. Without one, the shader covers the frame.");
        let list = ComboBox::from_id_salt("vertex shader").width(ui.available_width()).height(480.0).truncate();
        let list = list.selected_text(shown.unwrap_or("None")).show_ui(ui, |ui| {
            ui.selectable_value(&mut chosen, None, "As found");
            ui.selectable_value(&mut chosen, Some(NO_VERTEX_SHADER.into()), "None");
            for name in &found.available {
                ui.selectable_value(&mut chosen, Some(name.clone()), name);
            }
        });
        list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "Vertex shader"));
    });
    if chosen != source.vertex {
        actions.push(Action::Apply(Edit::SetSource(*id, SceneSource { vertex: chosen, ..source.clone() })));
    }
}

/// The first few notices are always shown, and the rest are a click away.
pub fn notices(ui: &mut Ui, loaded: &LoadedDocument, index: usize) {
    let notices = loaded.notices(index);
    let id = Id::unique((&loaded.document.composition.layers[index].source.scene, "all notices"));
    let shows_all = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let count = if shows_all || notices.len() <= FIRST_NOTICES + 1 { notices.len() } else { FIRST_NOTICES };
    for notice in &notices[..count] {
        ui.label(RichText::new(notice.to_string()).size(11.5).color(theme::ACCENT.gamma_multiply(0.8)));
    }

    if notices.len() > FIRST_NOTICES + 1 {
        let text = if shows_all { "Fewer notices".into() } else { format!("{} more notices", notices.len() - count) };
        if ui.link(RichText::new(text).size(11.5)).clicked() {
            ui.data_mut(|data| data.insert_temp(id, !shows_all));
        }
    }
}

/// Replaces the controls of a layer that has never compiled.
pub fn failed_layer(ui: &mut Ui, loaded: &LoadedDocument, index: usize) {
    let text = match loaded.error(index) {
        Some(_) => "This shader does not compile. Its settings are kept, and its controls come back when it does.",
        None => "Compiling…",
    };
    ui.label(small(text, theme::MUTED));
}

fn about(ui: &mut Ui, scene: &Scene) {
    let id = Id::unique((&scene.id, "whole description"));
    let is_expanded = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let mut text = LayoutJob::default();
    small(&scene.shader.about, theme::MUTED).append_to(&mut text, ui.style(), FontSelection::Default, Align::Min);
    text.wrap.max_width = ui.available_width();
    text.wrap.max_rows = if is_expanded { usize::MAX } else { DESCRIPTION_ROWS };

    let label = Label::new(ui.painter().layout_job(text)).sense(Sense::CLICK).show_tooltip_when_elided(false);
    if ui.add(label).clicked() {
        ui.data_mut(|data| data.insert_temp(id, !is_expanded));
    }
}

/// Shows a notice, with a button to undo it, if the shader's text comes from a PNG or an edited copy.
fn source_notice(ui: &mut Ui, Layer { id, source, .. }: &Layer, actions: &mut Actions) {
    let mut row = |text: &str, button: &str, action: Action| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button(button).clicked() {
                    actions.push(action);
                }
                let label = Label::new(small(text, theme::TEXT)).truncate();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(label));
            });
        });
    };
    if let Some(png) = source.embedding_png() {
        row(&format!("Held in {}", files::name(png)), "Save the shader", Action::ExtractEmbeddedShader);
    }
    if source.shaders.is_some() {
        let is_built_in = matches!(source.scene, SceneId::BuiltIn(_));
        row(
            if is_built_in { "An edited copy" } else { "With edited libraries" },
            "Use the original",
            Action::Apply(Edit::SetSource(*id, SceneSource { shaders: None, ..source.clone() })),
        );
    }
}

fn small(text: &str, color: Color32) -> RichText {
    RichText::new(text).size(12.5).line_height(Some(16.5)).color(color)
}
