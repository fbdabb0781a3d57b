//! What floats over the scene: errors, notices, work in progress, and a word when it is slow.

use std::time::Instant;

use egui::{Align, Align2, Area, Color32, Id, Label, Layout, Order, ProgressBar, Rect, RichText, Ui, vec2};

use crate::files;
use crate::viewer::app::App;
use crate::viewer::look::icons::Icon;
use crate::viewer::look::{self, widgets};
use crate::viewer::notices::Level;

const MARGIN: f32 = 12.0;
const WIDEST: f32 = 620.0;

pub fn show(app: &mut App, viewport: Rect) {
    let context = app.context.clone();
    let width = (viewport.width() - 4.0 * MARGIN).clamp(60.0, WIDEST);
    let area = |name: &str, anchor: Align2| {
        let inside = viewport.shrink(MARGIN);
        Area::new(Id::unique(name))
            .order(Order::Foreground)
            .pivot(anchor)
            .fixed_pos(anchor.pos_in_rect(&inside))
            .default_width(width)
            .fade_in(false)
    };

    let stale = app
        .workspace
        .broken
        .as_ref()
        .map(|(_, error)| (error, "The last good shader keeps running. Save the file to try again."));
    if let Some((error, hint)) = stale.or(app.stage.error.as_ref().map(|error| (error, "The scene cannot be drawn."))) {
        area("error", Align2::CENTER_TOP).show(&context, |ui| {
            look::card().stroke((1.0, look::BAD)).show(ui, |ui| {
                ui.set_width(width);
                ui.add(Label::new(RichText::new(error.to_string()).monospace().color(look::STRONG)).selectable(true));
                ui.weak(hint);
            });
        });
    }

    let now = Instant::now();
    app.notices.0.retain(|notice| notice.until.is_none_or(|until| now < until));
    if let Some(soonest) = app.notices.0.iter().filter_map(|notice| notice.until).min() {
        context.request_repaint_after(soonest - now);
    }
    let is_working = app.tasks.saves.iter().any(|save| !save.label.is_empty()) || !app.workspace.tab.loading.is_empty();
    if is_working || !app.notices.0.is_empty() {
        area("notices", Align2::CENTER_BOTTOM).show(&context, |ui| {
            ui.set_max_width(width);
            work(app, ui);
            app.notices.0.retain(|notice| !dismissible(ui, &notice.text, notice.level));
        });
    }

    let status = match (app.steps_behind(), app.stage.render_scale) {
        _ if context.input(|input| !input.raw.hovered_files.is_empty()) => "Drop to open".into(),
        (behind @ 1.., _) => format!("Replaying the simulation: {behind} steps to go"),
        (_, scale @ ..1.0) => format!("Drawing at {:.0}% while you edit", scale * 100.0),
        _ if app.playback.is_lagging && app.shows_panels => "Slower than real time".into(),
        _ => return,
    };
    let corner = viewport.left_bottom() + vec2(MARGIN, -MARGIN);
    let layer = egui::LayerId::new(Order::Middle, Id::unique("status"));
    widgets::tag(&context.layer_painter(layer), corner, Align2::LEFT_BOTTOM, &status, look::MUTED);
}

fn work(app: &App, ui: &mut Ui) {
    for path in app.workspace.tab.loading.values() {
        look::card()
            .show(ui, |ui| ui.horizontal(|ui| (ui.spinner(), ui.label(format!("Loading {}", files::name(path))))));
    }
    for save in app.tasks.saves.iter().filter(|save| !save.label.is_empty()) {
        look::card().show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spinner();
                ui.label(if app.is_quitting { format!("{}, then quitting", save.label) } else { save.label.clone() });
                let Some((progress, frames)) = &save.progress else { return };
                if *frames > 1 {
                    let done = progress.frames_done();
                    ui.add(
                        ProgressBar::new(done as f32 / *frames as f32)
                            .desired_width(120.0)
                            .desired_height(6.0)
                            .fill(look::ACCENT),
                    );
                    ui.weak(format!("{done} / {frames}"));
                }
                if ui.add_enabled(!progress.is_cancelled(), egui::Button::new("Cancel export")).clicked() {
                    progress.cancel();
                }
            });
        });
    }
}

/// Says whether it was dismissed.
fn dismissible(ui: &mut Ui, text: &str, level: Level) -> bool {
    let color: Color32 = match level {
        Level::Done => look::GOOD,
        Level::Warning => look::ACCENT,
        Level::Error => look::BAD,
    };
    let contents = |ui: &mut Ui| {
        let (_, dot) = ui.allocate_space(vec2(8.0, look::ROW_HEIGHT));
        ui.painter().circle_filled(dot.center(), 3.5, color);
        let words = vec2(ui.available_width() - 24.0, look::ROW_HEIGHT);
        ui.allocate_ui_with_layout(words, Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(text).wrap().selectable(true))
        });
        widgets::icon_button(ui, Icon::Close, "Dismiss", 16.0).clicked()
    };
    look::card().show(ui, |ui| ui.horizontal(contents).inner).inner
}
