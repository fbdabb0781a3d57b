//! Pause, step, restart and speed, and what is being drawn.

use egui::{Align, DragValue, Layout, RichText, Ui};

use super::top_bar::act;
use crate::document::{MAX_TIME, Orbit};
use crate::params::Range;
use crate::viewer::app::App;
use crate::viewer::look::icons::Icon;
use crate::viewer::look::widgets::{self, icon_button};
use crate::viewer::shortcuts::Action;

const SPEEDS: Range = Range::logarithmic(0.1, 4.0);
/// A bar narrower than the first has no speed control; than the second, no room for both the size and "Reset view".
const WIDTH_FOR_SPEED: f32 = 416.0;
const WIDTH_FOR_SIZE: f32 = 500.0;

pub fn show(app: &mut App, ui: &mut Ui) {
    let width = ui.available_width();
    ui.horizontal_centered(|ui| {
        if app.scene_moves() || app.stage.main.frame.is_none() {
            transport(app, ui, width > WIDTH_FOR_SPEED);
        } else {
            ui.add_space(4.0);
            ui.weak("A still scene");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let tab = &mut app.workspace.tab;
            let size = format!("{} × {}", tab.subject.document.size.x, tab.subject.document.size.y);
            let is_moved = tab.look().orbit != Orbit::default();
            if tab.fixed_size.is_none() {
                ui.add_space(4.0);
                ui.weak(if is_moved && width < WIDTH_FOR_SIZE { "" } else { &size });
            } else if widgets::chip(ui, &size, true)
                .on_hover_text("The saved picture's size. Click to fill the window")
                .clicked()
            {
                tab.fixed_size = None;
            }
            if is_moved && (tab.fixed_size.is_none() || width > WIDTH_FOR_SIZE) && ui.button("Reset view").clicked() {
                tab.look().orbit = Orbit::default();
            }
        });
    });
}

fn transport(app: &mut App, ui: &mut Ui, shows_speed: bool) {
    let (icon, label) = if app.playback.is_paused { (Icon::Play, "Play") } else { (Icon::Pause, "Pause") };
    ui.spacing_mut().item_spacing.x = 2.0;
    act(app, icon_button(ui, icon, label, 28.0), Action::Pause);
    act(app, icon_button(ui, Icon::Step, "Step", 28.0), Action::Step);
    ui.spacing_mut().item_spacing.x = 6.0;
    act(app, icon_button(ui, Icon::Restart, "Restart", 28.0), Action::Restart);

    let subject = &mut app.workspace.tab.subject;
    let mut time = subject.document.time;
    // A simulation cannot jump: its time is only shown.
    let field = DragValue::new(&mut time).speed(0.02).fixed_decimals(2).suffix(" s").update_while_editing(false);
    let field = ui.add_enabled_ui(!subject.scene.is_simulation(), |ui| ui.add_sized([68.0, 22.0], field)).inner;
    field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::SpinButton, true, "Time"));
    if field.on_hover_text("Scene time. Drag to scrub").changed() && time.is_finite() {
        (subject.document.time, app.playback.is_paused) = (time.clamp(0.0, MAX_TIME), true);
    }
    if shows_speed {
        ui.add_space(6.0);
        ui.label(RichText::new("Speed").weak());
        let mut speed = app.playback.speed as f32;
        widgets::slider(ui, &mut speed, SPEEDS, false, 110.0, "Speed");
        app.playback.speed = speed.into();
    }
}
