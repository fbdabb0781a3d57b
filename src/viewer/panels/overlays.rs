//! What floats over the scene: errors, notices, work in progress, and a word when it is slow.

use std::path::PathBuf;
use std::time::Instant;

use egui::{Align, Align2, Area, Color32, Id, Label, Layout, Order, ProgressBar, Rect, RichText, Ui, vec2};

use crate::error::Error;
use crate::system::files;
use crate::viewer::preview::Preview;
use crate::viewer::services::tasks::Save;
use crate::viewer::state::action::Actions;
use crate::viewer::state::notices::{Level, Notice, Notices};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

const MARGIN: f32 = 12.0;
const WIDEST: f32 = 620.0;

/// `add` is given the width that it may take.
fn float(context: &egui::Context, name: &str, viewport: Rect, anchor: Align2, add: impl FnOnce(&mut Ui, f32)) {
    let width = (viewport.width() - 4.0 * MARGIN).clamp(60.0, WIDEST);
    let area = Area::new(Id::unique(name)).order(Order::Foreground).pivot(anchor).default_width(width).fade_in(false);
    area.fixed_pos(anchor.pos_in_rect(&viewport.shrink(MARGIN))).show(context, |ui| add(ui, width));
}

/// `of_file` is why a shader does not compile, and `of_frame` why the one on show cannot be drawn.
pub fn error(context: &egui::Context, viewport: Rect, of_file: Option<&Error>, of_frame: Option<&Error>) {
    let stale = of_file.map(|error| (error, "The last good shader keeps running. Save the file to try again."));
    let Some((error, hint)) = stale.or(of_frame.map(|error| (error, "The scene cannot be drawn."))) else { return };
    float(context, "error", viewport, Align2::CENTER_TOP, |ui, width| {
        theme::card().stroke((1.0, theme::BAD)).show(ui, |ui| {
            ui.set_width(width);
            ui.add(Label::new(RichText::new(error.to_string()).monospace().color(theme::STRONG)).selectable(true));
            ui.weak(hint);
        });
    });
}

pub fn notices<'a>(
    context: &egui::Context,
    viewport: Rect,
    notices: &mut Notices,
    loading: impl Iterator<Item = &'a PathBuf>,
    saves: &[Save],
    is_quitting: bool,
    actions: &mut Actions,
) {
    let (now, loading) = (Instant::now(), loading.collect::<Vec<_>>());
    notices.0.retain(|notice| notice.until.is_none_or(|until| now < until));
    if let Some(soonest) = notices.0.iter().filter_map(|notice| notice.until).min() {
        context.request_repaint_after(soonest - now);
    }
    let saves: Vec<&Save> = saves.iter().filter(|save| !save.label.is_empty()).collect();
    if saves.is_empty() && loading.is_empty() && notices.0.is_empty() {
        return;
    }
    float(context, "notices", viewport, Align2::CENTER_BOTTOM, |ui, width| {
        ui.set_max_width(width);
        for path in loading {
            theme::card()
                .show(ui, |ui| ui.horizontal(|ui| (ui.spinner(), ui.label(format!("Loading {}", files::name(path))))));
        }
        for save in saves {
            theme::card().show(ui, |ui| ui.horizontal(|ui| saving(ui, save, is_quitting)));
        }
        notices.0.retain(|notice| !dismissible(ui, notice, actions));
    });
}

pub fn status(context: &egui::Context, viewport: Rect, preview: &Preview, is_lagging: bool) {
    let status = match (preview.steps_behind(), preview.pace.render_scale) {
        _ if context.input(|input| !input.raw.hovered_files.is_empty()) => "Drop to open".into(),
        _ if preview.is_compiling => "Compiling".into(),
        (behind @ 1.., _) => format!("Replaying the simulation: {behind} steps to go"),
        (_, scale @ ..1.0) => format!("Drawing at {:.0}% while you edit", scale * 100.0),
        _ if is_lagging => "Slower than real time".into(),
        _ => return,
    };
    let corner = viewport.left_bottom() + vec2(MARGIN, -MARGIN);
    let layer = egui::LayerId::new(Order::Middle, Id::unique("status"));
    widgets::tag(&context.layer_painter(layer), corner, Align2::LEFT_BOTTOM, &status, theme::MUTED);
}

fn saving(ui: &mut Ui, save: &Save, is_quitting: bool) {
    ui.spinner();
    ui.label(if is_quitting { format!("{}, then quitting", save.label) } else { save.label.clone() });
    let Some((progress, frames)) = &save.progress else { return };
    if *frames > 1 {
        let done = progress.frames_done();
        ui.add(
            ProgressBar::new(done as f32 / *frames as f32).desired_width(120.0).desired_height(6.0).fill(theme::ACCENT),
        );
        ui.weak(format!("{done} / {frames}"));
    }
    if ui.add_enabled(!progress.is_cancelled(), egui::Button::new("Cancel export")).clicked() {
        progress.cancel();
    }
}

/// Says whether it was dismissed.
fn dismissible(ui: &mut Ui, notice: &Notice, actions: &mut Actions) -> bool {
    let color: Color32 = match notice.level {
        Level::Done => theme::GOOD,
        Level::Warning => theme::ACCENT,
        Level::Error => theme::BAD,
    };
    let contents = |ui: &mut Ui| {
        let (_, dot) = ui.allocate_space(vec2(8.0, theme::ROW_HEIGHT));
        ui.painter().circle_filled(dot.center(), 3.5, color);
        let words = vec2(ui.available_width() - if notice.offer.is_some() { 140.0 } else { 24.0 }, theme::ROW_HEIGHT);
        ui.allocate_ui_with_layout(words, Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(&notice.text).wrap().selectable(true))
        });
        let taken = notice.offer.as_ref().filter(|(label, _)| ui.add(widgets::primary_button(label)).clicked());
        actions.extend(taken.iter().flat_map(|(_, offered)| offered.clone()));
        widgets::icon_button(ui, Icon::Close, "Dismiss", 16.0).clicked() || taken.is_some()
    };
    theme::card().show(ui, |ui| ui.horizontal(contents).inner).inner
}
