//! The time bar: pause, step, restart, speed, the loop and the frame size.

use egui::{Align, Button, DragValue, Layout, RichText, Ui};

use super::shortcuts::connect;
use super::{looping, sound};
use crate::base::params::Range;
use crate::document::{FrameShape, Orbit, Region};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::playback::Playback;
use crate::viewer::state::tab::{Edit, Tab};
use crate::viewer::state::volume::Volume;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::{self, icon_button};

const SPEEDS: Range = Range::logarithmic(0.1, 4.0);
/// A narrower bar has no speed control.
const WIDTH_FOR_SPEED: f32 = 450.0;
/// A narrower bar has no room for both the size and "Reset view".
const WIDTH_FOR_SIZE: f32 = 534.0;
const FRAME_MENU_WIDTH: f32 = 150.0;
/// Every adapter can draw this.
const MAX_EXACT_SIDE: u32 = 8192;
const VOLUME_WIDTH: f32 = 100.0;
/// A loop's track gets about this width, before the speed and the size get any.
const TRACK_WIDTH: f32 = 180.0;

/// A static scene has no `playback`, and a silent one has no `volume`.
pub fn show(ui: &mut Ui, tab: &Tab, playback: Option<&Playback>, volume: Option<&mut Volume>, actions: &mut Actions) {
    let document = tab.document();
    let mut width = ui.available_width();
    if volume.is_some() {
        width -= VOLUME_WIDTH;
    }
    if document.composition.looping.is_some() {
        width -= TRACK_WIDTH;
    }
    ui.horizontal_centered(|ui| {
        if let Some(playback) = playback {
            transport(ui, tab.loaded(), playback, width > WIDTH_FOR_SPEED, actions);
        } else {
            ui.add_space(4.0);
            ui.weak("A still scene");
        }
        if let Some(volume) = volume {
            sound::volume(ui, volume, width > 3.0 * VOLUME_WIDTH);
        }
        if playback.is_some() {
            looping::button(ui, document.composition.looping, actions);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            size_and_view(ui, tab, width > WIDTH_FOR_SIZE, actions);
            if let Some(looping) = document.composition.looping {
                looping::track(ui, looping, document.time, actions);
            }
        });
    });
}

fn size_and_view(ui: &mut Ui, tab: &Tab, is_wide: bool, actions: &mut Actions) {
    let document = tab.document();
    let size = format!("{} × {}", document.size.x, document.size.y);
    let has_fixed_size = tab.fixed_size.is_some();
    let is_moved = document.composition.orbit != Orbit::default() || document.composition.region != Region::WHOLE;
    let offers_reset = is_moved && (is_wide || !has_fixed_size);

    if has_fixed_size {
        let chip = widgets::chip(ui, &size, true).on_hover_text("The saved image's size. Click to fill the window");
        if chip.clicked() {
            actions.push(Action::FillWindow);
        }
    } else if is_wide || !offers_reset {
        let button = ui.add(Button::new(RichText::new(size).weak()).frame_when_inactive(false));
        button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, "Frame"));
        widgets::settings_menu(&button.on_hover_text("Choose the frame's shape"))
            .show(|ui| frame_menu(ui, tab, actions));
    }
    if offers_reset && ui.button("Reset view").clicked() {
        actions.push(Action::Apply(Edit::MoveCamera(Orbit::default())));
        actions.push(Action::Apply(Edit::SetRegion(Region::WHOLE)));
    }
}

fn frame_menu(ui: &mut Ui, tab: &Tab, actions: &mut Actions) {
    let current = tab.composition().frame;
    let mut chosen = current;
    ui.set_width(FRAME_MENU_WIDTH);
    ui.selectable_value(&mut chosen, FrameShape::Fill, "Fill the window");
    for shape in FrameShape::PRESETS {
        ui.selectable_value(&mut chosen, shape, shape.to_string());
    }
    if chosen != current {
        ui.close();
    }
    ui.separator();
    ui.weak("Or an exact size");
    let mut size = tab.document().size;
    if widgets::size_fields(ui, &mut size, MAX_EXACT_SIDE) {
        chosen = FrameShape::Size(size);
    }
    if chosen != current {
        actions.push(Action::Apply(Edit::SetFrame(chosen)));
    }
}

fn transport(ui: &mut Ui, loaded: &LoadedDocument, playback: &Playback, shows_speed: bool, actions: &mut Actions) {
    let icon = if playback.is_paused { Icon::Play } else { Icon::Pause };
    let label = if playback.is_paused { "Play" } else { "Pause" };
    ui.spacing_mut().item_spacing.x = 2.0;
    connect(icon_button(ui, icon, label, 28.0), Action::Pause, actions);
    connect(icon_button(ui, Icon::Step, "Step", 28.0), Action::Step, actions);
    ui.spacing_mut().item_spacing.x = 6.0;
    connect(icon_button(ui, Icon::Restart, "Restart", 28.0), Action::Apply(Edit::Restart), actions);

    let mut time = loaded.document.time;
    // A simulation has to be replayed for a jump, which only a loop keeps short.
    let can_jump = !loaded.is_simulation() || loaded.document.composition.looping.is_some();
    let field = DragValue::new(&mut time).speed(0.02).fixed_decimals(2).suffix(" s").update_while_editing(false);
    let field = ui.add_enabled_ui(can_jump, |ui| ui.add_sized([68.0, 22.0], field)).inner;
    field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::SpinButton, true, "Time"));
    if field.on_hover_text("Scene time. Drag to scrub").changed() && time.is_finite() {
        actions.push(Action::SetTime(time));
    }
    if shows_speed {
        ui.add_space(6.0);
        ui.label(RichText::new("Speed").weak());
        let mut speed = playback.speed as f32;
        widgets::slider(ui, &mut speed, SPEEDS, false, 110.0, "Speed");
        if speed != playback.speed as f32 {
            actions.push(Action::SetSpeed(speed.into()));
        }
    }
}
