//! Where each panel goes, and what it is handed.

use egui::{Frame, Panel, Rect, Ui};

use super::inspector::{details, source, strip};
use super::{
    description, export_dialog, help, inputs, layers, overlays, parameters, path_field, presets, scene_list, time_bar,
    top_bar, wipe,
};
use crate::viewer::preview::screen::Screen;
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::services::tasks::Tasks;
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::State;
use crate::viewer::theme::{self, BROWSER_WIDTH, widgets};

const INSPECTOR_WIDTH: f32 = 272.0;
const PARAMETERS_WIDTH: f32 = 316.0;
/// A panel that would leave the scene less than this, in points, is not shown.
const LEAST_VIEWPORT: egui::Vec2 = egui::vec2(300.0, 160.0);

/// The panels round the scene.
pub fn surroundings(
    ui: &mut Ui,
    state: &mut State,
    preview: &Preview,
    screen: &mut Screen,
    thumbnails: &mut Thumbnails,
) {
    let spare = ui.available_size() - LEAST_VIEWPORT;
    if !state.shows_panels || spare.y <= 80.0 || spare.x <= 0.0 {
        return;
    }
    Panel::top("top bar").exact_size(42.0).frame(theme::panel(12, 0)).show(ui, |ui| {
        let mut actions = Vec::new();
        top_bar::show(ui, state, &mut actions);
        state.actions.extend(actions);
    });

    let side = |panel: Panel, width| panel.resizable(false).exact_size(width).frame(theme::panel(0, 0));
    let mut scenes = |ui: &mut Ui, state: &mut State| {
        let shown = state.workspace.wanted_id();
        side(Panel::left("scenes"), BROWSER_WIDTH)
            .show(ui, |ui| scene_list::show(ui, &mut state.browser, shown, thumbnails, &mut state.actions));
    };
    if state.browser.shows_grid {
        return scenes(ui, state);
    }

    if spare.x > PARAMETERS_WIDTH {
        let id = state.workspace.id().clone();
        side(Panel::right("parameters"), PARAMETERS_WIDTH)
            .show(ui, |ui| scrolling(ui, id, |ui| settings(ui, state, preview)));
    }
    if state.inspector.is_open {
        let passes = Panel::bottom("passes").exact_size(strip::HEIGHT).frame(theme::panel(10, 8));
        passes.show(ui, |ui| strip::show(ui, preview, screen, &mut state.inspector));
        if spare.x > PARAMETERS_WIDTH + INSPECTOR_WIDTH {
            side(Panel::left("inspector"), INSPECTOR_WIDTH)
                .show(ui, |ui| scrolling(ui, "inspector", |ui| details::show(ui, preview, &mut state.inspector)));
        }
    } else if spare.x > PARAMETERS_WIDTH + BROWSER_WIDTH {
        scenes(ui, state);
    }
    Panel::bottom("time bar").exact_size(38.0).frame(theme::panel(8, 0)).show(ui, |ui| {
        let moves = preview.scene_moves() || preview.main.frame.is_none();
        time_bar::show(ui, &state.workspace.tab, moves.then_some(&state.playback), &mut state.actions);
    });
}

fn settings(ui: &mut Ui, state: &mut State, preview: &Preview) {
    let tab = &mut state.workspace.tab;
    let index = tab.selected();
    let layer_count = tab.loaded.document.look.layers.len();
    if layer_count > 1 {
        layers::show(ui, &mut tab.loaded, index, &mut state.actions);
    }
    description::title(ui, &description::title_of(&tab.loaded, index), &mut state.actions, |ui, actions| {
        layers::picker(ui, layer_count, &state.browser.places.recent, actions);
    });
    match &mut state.comparison {
        Some(comparison) => wipe::summary(ui, comparison, preview, &tab.loaded, &mut state.actions),
        None if state.inspector.is_open => {}
        None => description::show(ui, &tab.loaded, index, &mut state.actions),
    }
    description::host(ui, &tab.loaded, index, &mut state.actions);
    description::notices(ui, &tab.loaded, index);

    let Some(scene) = tab.selected_scene().cloned() else {
        return description::without_scene(ui, &tab.loaded, index);
    };
    widgets::section(ui, "Presets");
    presets::show(ui, &scene.shader, &tab.loaded.values(index), &mut state.preset_bar, &mut state.actions);
    parameters::show(ui, &mut tab.loaded, index, &scene);
    inputs::show(ui, tab, &mut state.actions);
}

/// What floats over the scene, which lies in `viewport`.
pub fn floating(context: &egui::Context, viewport: Rect, state: &mut State, preview: &Preview, tasks: &Tasks) {
    if !state.browser.shows_grid {
        overlays::error(context, viewport, &state.workspace.tab.loaded, preview.error.as_ref());
        overlays::status(context, viewport, state, preview);
    }
    overlays::notices(context, viewport, state, tasks);
    let shows_source = state.is_inspecting() && state.inspector.shows_source && !state.browser.shows_grid;
    if shows_source
        && let Some(frame) = &preview.main.frame
        && let Some(drawn) = selected_in(frame, &state.inspector)
    {
        source::show(context, viewport, &drawn.pass, &mut state.inspector.shows_source, &mut state.actions);
    }

    let size = state.workspace.tab.loaded.document.size;
    export_dialog::show(context, &mut state.export_form, size, preview.gpu().max_side(), &mut state.actions);
    help::show(context, &mut state.shows_help, preview.gpu(), &state.adapters, &mut state.actions);
    path_field::show(context, &mut state.file_request.field, &mut state.actions);
}

/// The scroll bar floats in the margin, so that it never covers a control.
fn scrolling(ui: &mut Ui, id: impl std::hash::Hash + std::fmt::Debug, add: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(id)
        .auto_shrink(false)
        .show(ui, |ui| Frame::new().inner_margin(12).show(ui, add));
}
