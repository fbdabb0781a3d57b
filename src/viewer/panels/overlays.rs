//! The overlays on the scene: errors, notices, progress, and the status of a slow frame.

use std::time::{Duration, Instant};

use egui::{Align, Align2, Area, Button, Id, Label, LayerId, Layout, Order, ProgressBar, Rect, RichText, Ui, vec2};

use crate::base::error::Error;
use crate::base::system::files;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::preview::{Activity, Preview};
use crate::viewer::services::tasks::{SaveStatus, Tasks};
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::notices::{Notice, NoticeLevel};
use crate::viewer::state::recovery::Quit;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

const MARGIN: f32 = 12.0;
const MAX_WIDTH: f32 = 620.0;
/// Notices leave this much room below them for the status chip.
const STATUS_HEIGHT: f32 = 28.0;
const DISMISS_WIDTH: f32 = 24.0;
const BUTTON_WIDTH: f32 = 116.0;
/// How often the progress of a save is repainted. Each repaint takes time from the save.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// `add` is given the width that it may take.
pub fn float(context: &egui::Context, name: &str, viewport: Rect, anchor: Align2, add: impl FnOnce(&mut Ui, f32)) {
    let width = (viewport.width() - 4.0 * MARGIN).clamp(60.0, MAX_WIDTH);
    let area = Area::new(Id::unique(name)).order(Order::Foreground).pivot(anchor).default_width(width).fade_in(false);
    area.fixed_pos(anchor.pos_in_rect(&viewport.shrink(MARGIN))).show(context, |ui| add(ui, width));
}

/// Shows why a layer does not compile, or else why the frame cannot be drawn.
pub fn error(context: &egui::Context, viewport: Rect, loaded: Option<&LoadedDocument>, frame_error: Option<&Error>) {
    let frame_error = frame_error.map(|error| (error, "The scene cannot be drawn."));
    let Some((error, hint)) = loaded.and_then(first_compile_error).or(frame_error) else { return };
    float(context, "error", viewport, Align2::CENTER_TOP, |ui, width| {
        theme::card().stroke((1.0, theme::BAD)).show(ui, |ui| {
            ui.set_width(width);
            ui.add(Label::new(RichText::new(error.to_string()).monospace().color(theme::STRONG)).selectable(true));
            ui.weak(hint);
        });
    });
}

/// The error of the first enabled layer that does not compile, with a hint about what is shown meanwhile.
fn first_compile_error(loaded: &LoadedDocument) -> Option<(&Error, &'static str)> {
    for (index, layer) in loaded.document.composition.layers.iter().enumerate() {
        let Some(error) = loaded.error(index).filter(|_| index == 0 || layer.is_enabled) else { continue };
        let hint = match loaded.scene(index) {
            Some(_) => "The last good shader keeps running. Fix it under Code, or save the file again.",
            None if index == 0 => "Fix it under Code, or save the file again.",
            None => "This layer is left out, and keeps its settings. Fix it under Code, or save the file again.",
        };
        return Some((error, hint));
    }
    None
}

pub fn notices(context: &egui::Context, viewport: Rect, state: &mut State, preview: &Preview, tasks: &Tasks) {
    let now = Instant::now();
    let notices = &mut state.notices.0;
    notices.retain(|notice| notice.expires_at.is_none_or(|until| now < until));
    if let Some(soonest) = notices.iter().filter_map(|notice| notice.expires_at).min() {
        context.request_repaint_after(soonest - now);
    }
    let inputs = &state.workspace.tab.inputs();
    let saves: Vec<&SaveStatus> = tasks.visible_saves().collect();
    let is_trace_slow = preview.is_trace_slow() && state.inspector.is_open && !state.browser.shows_grid;
    if !is_trace_slow && saves.is_empty() && !inputs.is_loading() && notices.is_empty() {
        return;
    }

    let above_status = viewport.with_max_y(viewport.bottom() - STATUS_HEIGHT);
    float(context, "notices", above_status, Align2::CENTER_BOTTOM, |ui, width| {
        ui.set_max_width(width);
        for path in inputs.paths_loading() {
            card_row(ui, |ui| {
                ui.spinner();
                ui.label(format!("Loading {}", files::name(path)));
            });
        }
        if is_trace_slow {
            card_row(ui, |ui| compiling_trace(ui, preview, &mut state.actions));
        }
        for save in saves {
            card_row(ui, |ui| saving(ui, save, state.quit == Quit::Confirmed));
        }
        notices.retain(|notice| !card_row(ui, |ui| dismissible(ui, notice, &mut state.actions)));
    });
}

/// A status chip in the corner, while the image does not match the settings yet.
pub fn status(context: &egui::Context, viewport: Rect, state: &State, preview: &Preview) {
    let Some(text) = status_text(context, state, preview) else { return };
    let corner = viewport.left_bottom() + vec2(MARGIN, -MARGIN);
    let painter = context.layer_painter(LayerId::new(Order::Middle, Id::unique("status")));
    widgets::tag(&painter, corner, Align2::LEFT_BOTTOM, &text, theme::MUTED);
}

fn status_text(context: &egui::Context, state: &State, preview: &Preview) -> Option<String> {
    if context.input(|input| !input.raw.hovered_files.is_empty()) {
        Some("Drop to open".into())
    } else if state.workspace.is_opening() || preview.activity() == Some(Activity::Compiling) {
        Some("Compiling".into())
    } else if preview.steps_behind() > 0 {
        Some(format!("Replaying the simulation: {} to go", widgets::pluralize(preview.steps_behind(), "step", "steps")))
    } else if let Some(Activity::Drawing(fraction)) = preview.activity() {
        Some(format!("Drawing the next image: {:.0}%", fraction * 100.0))
    } else if preview.budget.render_scale < 1.0 {
        Some(format!("Drawing at {:.0}% while you edit", preview.budget.render_scale * 100.0))
    } else if state.playback.is_lagging && state.shows_panels {
        Some("Slower than real time".into())
    } else {
        None
    }
}

fn card_row<T>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> T) -> T {
    theme::card().show(ui, |ui| ui.horizontal(add).inner).inner
}

/// It has no spinner, which would repaint the window and so slow a software driver's compile.
fn compiling_trace(ui: &mut Ui, preview: &Preview, actions: &mut Actions) {
    ui.label(if preview.results.is_compiling_view {
        "Compiling this view…"
    } else {
        "Compiling the pixel's history…"
    });
    if ui.button("Cancel").clicked() {
        actions.push(Action::CancelTrace);
    }
}

fn saving(ui: &mut Ui, save: &SaveStatus, is_quitting: bool) {
    ui.request_repaint_after(PROGRESS_INTERVAL);
    ui.label(if is_quitting { format!("{}, then quitting", save.label) } else { format!("{}…", save.label) });
    let Some(progress) = &save.progress else { return };
    let done = progress.frames_done();
    let fraction = if save.frames > 1 { done as f32 / save.frames as f32 } else { progress.pass_fraction() };
    ui.add(ProgressBar::new(fraction).desired_width(120.0).desired_height(6.0).fill(theme::ACCENT));
    if save.frames > 1 {
        ui.weak(format!("{done} / {}", save.frames));
    }
    if ui.add_enabled(!progress.is_cancelled(), Button::new("Cancel export")).clicked() {
        progress.cancel();
    }
}

/// Returns whether the notice was dismissed, or its button clicked.
fn dismissible(ui: &mut Ui, notice: &Notice, actions: &mut Actions) -> bool {
    let color = match notice.level {
        NoticeLevel::Success => theme::GOOD,
        NoticeLevel::Warning => theme::ACCENT,
        NoticeLevel::Error => theme::BAD,
    };
    let (_, dot) = ui.allocate_space(vec2(8.0, theme::ROW_HEIGHT));
    ui.painter().circle_filled(dot.center(), 3.5, color);

    let buttons_width = if notice.button.is_some() { BUTTON_WIDTH + DISMISS_WIDTH } else { DISMISS_WIDTH };
    let room = vec2(ui.available_width() - buttons_width, theme::ROW_HEIGHT);
    ui.allocate_ui_with_layout(room, Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(&notice.text).wrap().selectable(true));
    });

    let mut is_done = false;
    if let Some(offer) = &notice.button
        && ui.add(widgets::primary_button(offer.label)).clicked()
    {
        actions.extend(offer.actions.clone());
        is_done = true;
    }
    widgets::icon_button(ui, Icon::Close, "Dismiss", 16.0).clicked() || is_done
}
