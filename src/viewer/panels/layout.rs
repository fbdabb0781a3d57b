//! The position of each panel, and the state that it receives.

use egui::{CursorIcon, Frame, Id, Panel, Rect, Sense, Ui};

use super::inspector::{details, strip};
use super::parameters::LayerControls;
use super::{
    code, description, export_dialog, file_chooser, help, inputs, layers, lesson, overlays, parameters, presets,
    scene_list, sound, time_bar, top_bar, unsaved, wipe,
};
use crate::document::{FrameShape, MAX_SIDE, SoundChoice};
use crate::viewer::preview::screen::TargetPainter;
use crate::viewer::preview::{Preview, selected_pass};
use crate::viewer::services::tasks::Tasks;
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::State;
use crate::viewer::state::editor::Editor;
use crate::viewer::state::forms::ExportKind;
use crate::viewer::theme::{self, BROWSER_WIDTH, widgets};

const TOP_BAR_HEIGHT: f32 = 42.0;
const TIME_BAR_HEIGHT: f32 = 38.0;
const INSPECTOR_WIDTH: f32 = 272.0;
const PARAMETERS_WIDTH: f32 = 316.0;
const LESSON_WIDTH: f32 = 364.0;
const MIN_CODE_WIDTH: f32 = 280.0;
/// The code starts with this fraction of the width that it shares with the image.
const CODE_FRACTION: f32 = 0.54;
/// Where the inspector shares the column of the settings, it gets this fraction of the height.
const INSPECTOR_FRACTION: f32 = 0.5;
/// A panel that would leave the scene less than this, in points, is not shown.
const MIN_VIEWPORT: egui::Vec2 = egui::vec2(300.0, 160.0);

/// The panels around the scene.
pub fn docked_panels(
    ui: &mut Ui,
    state: &mut State,
    preview: &Preview,
    screen: &mut TargetPainter,
    thumbnails: &mut Thumbnails,
) {
    let spare = ui.available_size() - MIN_VIEWPORT;
    if !state.shows_panels || spare.y <= 80.0 || spare.x <= 0.0 {
        return;
    }
    Panel::top("top bar").exact_size(TOP_BAR_HEIGHT).frame(theme::panel(12, 0)).show(ui, |ui| {
        let mut actions = Vec::new();
        top_bar::show(ui, state, &mut actions);
        state.actions.extend(actions);
    });

    let side = |panel: Panel, width| panel.resizable(false).exact_size(width).frame(theme::panel(0, 0));
    let mut scenes = |ui: &mut Ui, state: &mut State| {
        let shown = state.workspace.requested_id();
        side(Panel::left("scenes"), BROWSER_WIDTH)
            .show(ui, |ui| scene_list::show(ui, &mut state.browser, shown, thumbnails, &mut state.actions));
    };
    if state.browser.shows_grid {
        return scenes(ui, state);
    }

    let is_editing = state.editor.is_open;
    let is_in_lesson = state.workspace.tab.step().is_some();
    let min_code = if is_editing { MIN_CODE_WIDTH } else { 0.0 };
    // Next to the code, the inspector has its own column only in a wide window. Otherwise it shares the settings
    // column.
    let shares_column =
        is_editing && state.inspector.is_open && spare.x < PARAMETERS_WIDTH + INSPECTOR_WIDTH + 3.0 * min_code;
    if spare.x > PARAMETERS_WIDTH + min_code {
        let id = state.workspace.id().clone();
        let width = if is_in_lesson { LESSON_WIDTH.min(spare.x - min_code) } else { PARAMETERS_WIDTH };
        side(Panel::right("parameters"), width).show(ui, |ui| {
            release_keyboard_on_press(ui, ui.max_rect(), &mut state.editor);
            if shares_column {
                let top = Panel::top("shared inspector").exact_size(INSPECTOR_FRACTION * ui.available_height());
                top.frame(theme::panel(0, 0)).show(ui, |ui| inspector_details(ui, state, preview));
            }
            if is_in_lesson {
                lesson_step(ui, state, preview);
            } else {
                scrolling(ui, id, |ui| settings(ui, state, preview));
            }
        });
    }
    if is_editing {
        reveal_selected_pass(state, preview);
        code_panel(ui, state, preview, screen);
    }
    if state.inspector.is_open {
        let passes = Panel::bottom("passes").exact_size(strip::height(preview)).frame(theme::panel(10, 8));
        let passes =
            passes.show(ui, |ui| strip::show(ui, preview, screen, state.workspace.tab.loaded(), &mut state.inspector));
        release_keyboard_on_press(ui, passes.response.rect, &mut state.editor);
        if !shares_column && ui.available_width() > MIN_VIEWPORT.x + INSPECTOR_WIDTH {
            side(Panel::left("inspector"), INSPECTOR_WIDTH).show(ui, |ui| inspector_details(ui, state, preview));
        }
    } else if !is_editing && is_in_lesson {
        lesson_code(ui, state);
    } else if !is_editing && spare.x > PARAMETERS_WIDTH + BROWSER_WIDTH {
        scenes(ui, state);
    }
    time_bar_panel(ui, state, preview);
}

fn time_bar_panel(ui: &mut Ui, state: &mut State, preview: &Preview) {
    Panel::bottom("time bar").exact_size(TIME_BAR_HEIGHT).frame(theme::panel(8, 0)).show(ui, |ui| {
        let is_time_dependent = preview.is_time_dependent() || preview.main.frame.is_none();
        let tab = &state.workspace.tab;
        let is_time_dependent = is_time_dependent || tab.composition().looping.is_some();
        let volume = tab.loaded().job().has_soundtrack().then_some(&mut state.volume);
        time_bar::show(ui, tab, is_time_dependent.then_some(&state.playback), volume, &mut state.actions);
    });
}

fn lesson_step(ui: &mut Ui, state: &mut State, preview: &Preview) {
    let tab = &state.workspace.tab;
    let (Some(scene), Some((index, step))) = (tab.loaded().scene(0), tab.step()) else { return };
    let navigation = Panel::bottom("steps").exact_size(TOP_BAR_HEIGHT).frame(theme::panel(12, 0));
    navigation.show(ui, |ui| lesson::navigation(ui, &scene.steps, index, &mut state.actions));

    let animated_values = &preview.main.frame.as_ref().map(|frame| frame.animated_values.clone()).unwrap_or_default();
    let controls = LayerControls {
        loaded: tab.loaded(),
        index: 0,
        scene,
        animated_values,
        has_code: false,
        starting_values: &step.values,
    };
    let view_error = preview.results.error.as_ref().filter(|_| !state.inspector.is_open);
    scrolling(ui, ("step", index), |ui| lesson::step(ui, &controls, index, view_error, &mut state.actions));
}

fn lesson_code(ui: &mut Ui, state: &mut State) {
    let tab = &state.workspace.tab;
    let (Some(scene), Some((index, _))) = (tab.loaded().scene(0), tab.step()) else { return };
    let height = lesson::code_height(scene).min(ui.available_height() - MIN_VIEWPORT.y - TIME_BAR_HEIGHT);
    if height > theme::ROW_HEIGHT {
        let panel = Panel::bottom("step's code").exact_size(height).frame(lesson::code_frame());
        panel.show(ui, |ui| lesson::code(ui, scene, index, &mut state.actions));
    }
}

fn inspector_details(ui: &mut Ui, state: &mut State, preview: &Preview) {
    scrolling(ui, "inspector", |ui| {
        details::show(ui, preview, &mut state.inspector, state.editor.is_open, &mut state.actions);
    });
}

/// The shape of the image. One that fills the window keeps that shape when the code or the inspector takes room.
pub fn frame_shape(ui: &Ui, state: &State) -> FrameShape {
    let shape = state.workspace.tab.frame_shape();
    if shape != FrameShape::Fill || !(state.is_editing() || state.is_inspecting()) {
        return shape;
    }
    let window = ui.ctx().content_rect().size();
    let side_panels = [PARAMETERS_WIDTH + BROWSER_WIDTH, PARAMETERS_WIDTH];
    let taken = side_panels.into_iter().find(|width| window.x - MIN_VIEWPORT.x > *width).unwrap_or(0.0);
    let plain_viewport = glam::vec2(window.x - taken, window.y - TOP_BAR_HEIGHT - TIME_BAR_HEIGHT);
    FrameShape::Ratio(plain_viewport.max(glam::Vec2::ONE).as_uvec2())
}

/// A press on the scene or its settings takes the focus from the code, so that Ctrl+Z after a drag undoes that drag.
pub fn release_keyboard_on_press(ui: &Ui, area: Rect, editor: &mut Editor) {
    editor.has_keyboard &= !is_pressed_in(ui, area);
}

/// A press on a notice, a menu or a dialog that lies over `area` does not count.
fn is_pressed_in(ui: &Ui, area: Rect) -> bool {
    ui.input(|input| input.pointer.any_pressed()) && ui.ctx().rect_contains_pointer(ui.layer_id(), area)
}

/// The code, with a divider between it and the image.
fn code_panel(ui: &mut Ui, state: &mut State, preview: &Preview, screen: &mut TargetPainter) {
    let room = ui.available_width();
    let within_room = |width: f32| width.min(room - MIN_VIEWPORT.x).max(MIN_CODE_WIDTH).round();
    let width = within_room(state.editor.width.unwrap_or(CODE_FRACTION * room));
    let panel = Panel::left("code panel").resizable(false).exact_size(width).frame(theme::panel(0, 0));
    let rect = panel.show(ui, |ui| code::show(ui, state, preview, screen)).response.rect;
    state.editor.has_keyboard |= is_pressed_in(ui, rect);

    let grip = Rect::from_x_y_ranges(rect.right() - 4.0..=rect.right(), rect.y_range());
    let divider =
        ui.interact(grip, Id::unique("code divider"), Sense::DRAG).on_hover_cursor(CursorIcon::ResizeHorizontal);
    if divider.hovered() || divider.dragged() {
        ui.painter().vline(rect.right() - 1.0, rect.y_range(), (2.0, theme::ACCENT));
    }
    if let Some(pointer) = divider.interact_pointer_pos() {
        state.editor.width = Some(within_room(pointer.x + 2.0 - rect.left()));
    }
}

/// Choosing a pass in the inspector goes to its code.
fn reveal_selected_pass(state: &mut State, preview: &Preview) {
    let inspector = &mut state.inspector;
    if inspector.is_open
        && inspector.revealed_pass != inspector.selected
        && let Some(drawn) = preview.main.frame.as_ref().and_then(|frame| selected_pass(frame, inspector))
    {
        inspector.revealed_pass.clone_from(&inspector.selected);
        if let Some(position) = drawn.pass.source_position() {
            state.show_code(&position);
        }
    }
}

fn settings(ui: &mut Ui, state: &mut State, preview: &Preview) {
    let tab = &state.workspace.tab;
    let index = tab.selected();
    let animated_values = preview.main.frame.as_ref().map(|frame| frame.animated_values.clone()).unwrap_or_default();
    let layer_count = tab.composition().layers.len();
    if layer_count > 1 {
        layers::show(ui, tab.loaded(), index, &animated_values, &mut state.actions);
    }
    description::title(ui, &description::title_of(tab.loaded(), index), &mut state.actions, |ui, actions| {
        layers::picker(ui, layer_count, &state.browser.recent_paths.recent, actions);
    });
    match &mut state.comparison {
        Some(comparison) => wipe::summary(ui, comparison, preview, tab.loaded(), &mut state.actions),
        None if state.inspector.is_open => {}
        None => description::show(ui, tab.loaded(), index, &mut state.actions),
    }
    if let Some(scene) = tab.selected_scene().filter(|_| index == 0) {
        lesson::start_button(ui, scene, &mut state.actions);
    }
    description::host(ui, tab.loaded(), index, &mut state.actions);
    description::vertex_shader(ui, tab.loaded(), index, &mut state.actions);
    description::notices(ui, tab.loaded(), index);

    let Some(scene) = tab.selected_scene().cloned() else {
        return description::failed_layer(ui, tab.loaded(), index);
    };
    let has_camera = preview.info().camera.is_some();
    if index == 0 && scene.has_user_code() {
        parameters::fly_button(ui, tab.composition(), has_camera, state.flight.is_searching, &mut state.actions);
    }
    let is_flying = tab.composition().free_camera.is_some();
    if has_camera && index == 0 && is_flying {
        parameters::camera(ui, tab.composition(), &animated_values, &mut state.actions);
    }
    widgets::section(ui, "Presets");
    let has_animated_param =
        scene.shader.params.iter().any(|param| tab.selected_layer().animations.contains_key(&param.name));
    presets::show(
        ui,
        &scene.shader,
        &tab.loaded().values(index),
        has_animated_param,
        &mut state.preset_bar,
        &mut state.actions,
    );
    parameters::show(ui, tab.loaded(), index, &scene, &animated_values, state.editor.is_open, &mut state.actions);
    inputs::show(ui, tab, preview.info().has_video, &mut state.actions);
    let has_chosen_sound = matches!(tab.composition().sound, SoundChoice::File(_) | SoundChoice::Microphone);
    if preview.info().reads_sound || has_chosen_sound {
        sound::choice(ui, tab, &mut state.actions);
        sound::start(ui, tab, &state.waveform, &mut state.actions);
    }
    if has_camera && index == 0 && !is_flying {
        widgets::section(ui, "Camera");
        parameters::camera(ui, tab.composition(), &animated_values, &mut state.actions);
    }
}

/// The overlays on top of the scene, which is in `viewport`.
pub fn overlays(context: &egui::Context, viewport: Rect, state: &mut State, preview: &Preview, tasks: &Tasks) {
    if !state.browser.shows_grid {
        // The editor lists the errors in the code itself.
        let loaded = (!state.is_editing()).then_some(state.workspace.tab.loaded());
        overlays::error(context, viewport, loaded, preview.error.as_ref());
        let has_error = preview.error.is_some() || state.workspace.tab.loaded().error(0).is_some();
        let shows_image = !state.is_inspecting() && !state.workspace.tab.is_in_lesson();
        if let Some(diagnosis) = preview.blank_check.diagnosis.as_ref().filter(|_| !has_error && shows_image) {
            super::blank_frame::show(context, viewport, diagnosis, &mut state.actions);
        }
        overlays::status(context, viewport, state, preview);
    }
    overlays::notices(context, viewport, state, preview, tasks);

    let loaded = state.workspace.tab.loaded();
    let has_one_pass =
        preview.main.frame.as_ref().is_some_and(|frame| frame.passes.len() == 1) && !loaded.is_simulation();
    let form = &state.export_form;
    let is_tiled = has_one_pass && form.output == ExportKind::Still && form.still_extension != "exr";
    let max_side = if is_tiled { MAX_SIDE } else { preview.gpu().max_side() };
    export_dialog::show(context, &mut state.export_form, loaded, max_side, &mut state.actions);
    help::show(context, &mut state.shows_help, preview.gpu(), &state.adapters, &mut state.actions);
    unsaved::show(context, state);
    file_chooser::show(context, &mut state.file_request.chooser, &mut state.actions);
}

/// The scroll bar floats in the margin, so that it never covers a control.
fn scrolling(ui: &mut Ui, id: impl std::hash::Hash + std::fmt::Debug, add: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(id)
        .auto_shrink(false)
        .show(ui, |ui| Frame::new().inner_margin(12).show(ui, add));
}
