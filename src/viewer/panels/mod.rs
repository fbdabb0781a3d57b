//! The window's layout, and one file for each panel in it.

mod browser;
mod controls;
mod export_dialog;
mod gestures;
mod help;
mod inputs;
mod overlays;
mod parameters;
mod presets;
mod time_bar;
mod top_bar;
mod viewport;
mod wipe;

use egui::{CentralPanel, Frame, Panel, Ui};

pub use export_dialog::ExportForm;
pub use presets::PresetBar;

use super::app::App;
use super::{inspector, look};

const BROWSER_WIDTH: f32 = 156.0;
const INSPECTOR_WIDTH: f32 = 272.0;
const PARAMETERS_WIDTH: f32 = 316.0;
/// A panel that would leave the scene less than this, in points, is not shown.
const LEAST_VIEWPORT: egui::Vec2 = egui::vec2(300.0, 160.0);

pub fn show(app: &mut App, ui: &mut Ui) {
    let spare = ui.available_size() - LEAST_VIEWPORT;
    if app.shows_panels && spare.y > 80.0 && spare.x > 0.0 {
        Panel::top("top bar").exact_size(42.0).frame(look::panel(12, 0)).show(ui, |ui| top_bar::show(app, ui));
        let side = |panel: Panel, width| panel.resizable(false).exact_size(width).frame(look::panel(0, 0));
        if spare.x > PARAMETERS_WIDTH {
            side(Panel::right("parameters"), PARAMETERS_WIDTH)
                .show(ui, |ui| scrolling(ui, app.workspace.id().clone(), |ui| parameters::show(app, ui)));
        }
        if app.inspector.is_open {
            Panel::bottom("passes")
                .exact_size(inspector::STRIP_HEIGHT)
                .frame(look::panel(10, 8))
                .show(ui, |ui| inspector::strip(app, ui));
            if spare.x > PARAMETERS_WIDTH + INSPECTOR_WIDTH {
                side(Panel::left("inspector"), INSPECTOR_WIDTH)
                    .show(ui, |ui| scrolling(ui, "inspector", |ui| inspector::details(app, ui)));
            }
        } else if spare.x > PARAMETERS_WIDTH + BROWSER_WIDTH {
            side(Panel::left("scenes"), BROWSER_WIDTH)
                .show(ui, |ui| scrolling(ui, "scenes", |ui| browser::show(app, ui)));
        }
        Panel::bottom("time bar").exact_size(38.0).frame(look::panel(8, 0)).show(ui, |ui| time_bar::show(app, ui));
    }
    let viewport =
        CentralPanel::default().frame(Frame::new().fill(look::BACKDROP)).show(ui, |ui| viewport::show(app, ui)).inner;
    overlays::show(app, viewport);
    inspector::source_window(app, viewport);
    export_dialog::show(app);
    help::show(app);
    app.path_field();
}

/// The scroll bar floats in the margin, so that it never covers a control.
fn scrolling(ui: &mut Ui, id: impl std::hash::Hash + std::fmt::Debug, add: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(id)
        .auto_shrink(false)
        .show(ui, |ui| Frame::new().inner_margin(12).show(ui, add));
}
