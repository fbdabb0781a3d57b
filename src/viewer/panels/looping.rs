//! The time bar's loop: the menu that sets one, and the track that scrubs through it.

use egui::{Rect, RectAlign, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::document::{Loop, STEPS_PER_SECOND};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const LABEL_WIDTH: f32 = 56.0;
const KNOB_RADIUS: f32 = 6.0;

pub fn button(ui: &mut Ui, looping: Option<Loop>, actions: &mut Actions) {
    let button = widgets::icon_button(ui, Icon::Loop, "Loop", 28.0);
    if looping.is_some() {
        ui.painter().rect_filled(button.rect, theme::RADIUS, theme::ACCENT_FILL);
        Icon::Loop.paint(ui.painter(), button.rect.center(), 1.0, theme::ACCENT);
    } else if button.clicked() {
        actions.push(Action::Apply(Edit::SetLoop(Some(Loop::DEFAULT))));
    }

    let button = button.on_hover_text("Make time wrap round, for a loop");
    widgets::settings_menu(&button).align(RectAlign::TOP_START).show(|ui| {
        let edited = fields(ui, looping.unwrap_or(Loop::DEFAULT));
        if ui.button("No loop").clicked() {
            actions.push(Action::Apply(Edit::SetLoop(None)));
            ui.close();
        } else if edited.is_some() {
            actions.push(Action::Apply(Edit::SetLoop(edited)));
        }
    });
}

/// Returns the loop, if the user has changed it.
fn fields(ui: &mut Ui, looping: Loop) -> Option<Loop> {
    let mut edited = None;
    widgets::row(ui, "Length", LABEL_WIDTH, |ui, _| {
        let mut seconds = looping.seconds;
        if widgets::seconds(ui, &mut seconds, Loop::LENGTHS, "Loop length") {
            edited = Some(looping.with_length(seconds));
        }
    });
    widgets::row(ui, "Blend", LABEL_WIDTH, |ui, _| {
        let mut blend = looping.blend;
        if widgets::seconds(ui, &mut blend, 0.0..=looping.seconds, "Blend") {
            edited = Some(Loop { blend, ..looping });
        }
        ui.weak("Fades the end into the start");
    });
    edited
}

/// The track fills the room that is left. Its blend is drawn as a wedge.
pub fn track(ui: &mut Ui, looping: Loop, time: f64, actions: &mut Actions) {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    if size.x < 4.0 * KNOB_RADIUS {
        return;
    }
    let (area, track) = ui.allocate_exact_size(size, Sense::click_and_drag());
    track.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Loop track"));
    let rail = Rect::from_center_size(area.center(), vec2(area.width() - 2.0 * KNOB_RADIUS - 4.0, 4.0));
    let x_of = |time: f64| egui::lerp(rail.x_range(), (time / looping.seconds).min(1.0) as f32);

    let painter = ui.painter();
    if looping.blend > 0.0 {
        let corners = vec![rail.left_top(), rail.left_top() - vec2(0.0, 8.0), pos2(x_of(looping.blend), rail.top())];
        painter.add(egui::Shape::convex_polygon(corners, theme::LINK.gamma_multiply(0.6), egui::Stroke::NONE));
    }
    painter.rect_filled(rail, 2, theme::CONTROL);
    painter.rect_filled(rail.with_max_x(x_of(time)), 2, theme::ACCENT.gamma_multiply(0.8));
    let is_highlighted = track.hovered() || track.dragged() || track.has_focus();
    painter.circle_filled(
        pos2(x_of(time), rail.center().y),
        KNOB_RADIUS,
        if is_highlighted { theme::STRONG } else { theme::TEXT },
    );

    // The loop's end is its start again, so the track stops one step short of it.
    let last = (looping.seconds - 1.0 / STEPS_PER_SECOND).max(0.0);
    if let Some(pointer) = track.interact_pointer_pos() {
        let fraction = egui::remap_clamp(pointer.x, rail.x_range(), 0.0..=1.0);
        let steps = (f64::from(fraction) * looping.seconds * STEPS_PER_SECOND).round();
        actions.push(Action::SetTime((steps / STEPS_PER_SECOND).min(last)));
    }
    let steps = f64::from(widgets::arrow_steps(ui, &track));
    if steps != 0.0 {
        actions.push(Action::SetTime((time + steps / STEPS_PER_SECOND).clamp(0.0, last)));
    }
}
