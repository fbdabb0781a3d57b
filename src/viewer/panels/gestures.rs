//! What the pointer does over the scene: orbit, draw, select, and zoom in the inspector.

use egui::{Event, PointerButton, Pos2, Response, Ui};
use glam::Vec2;

use super::viewport::Viewport;
use crate::document::Orbit;
use crate::render::{CameraFreedom, PointerUse, Traits};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::tab::Tab;

/// Degrees for a drag over the whole height.
const ORBIT_RATE: f32 = 160.0;
/// Camera distances for a drag over the whole height.
const PAN_RATE: f32 = 0.7;
/// The factor's logarithm for each point scrolled.
const ZOOM_RATE: f32 = 0.0025;

/// Call in every frame, so that a move of the pointer before the scene's first picture is not lost.
pub fn note_motion(ui: &Ui) {
    let is_motion = |event: &Event| matches!(event, Event::PointerMoved(_) | Event::PointerGone);
    if ui.input(|input| input.events.iter().any(is_motion)) {
        ui.data_mut(|data| data.insert_temp(motion_id(), true));
    }
}

fn motion_id() -> egui::Id {
    egui::Id::unique("the pointer has moved")
}

/// `is_held` says that a stroke is being drawn. `inspector` is there while it is open.
pub fn read(
    ui: &Ui,
    viewport: &Viewport,
    traits: Traits,
    tab: &Tab,
    is_held: bool,
    inspector: Option<&mut Inspector>,
    actions: &mut Actions,
) {
    let (scene, place, is_inspecting) =
        (&viewport.response, viewport.zoomed(inspector.as_deref()), inspector.is_some());
    let share = |length: egui::Vec2| Vec2::from(<[f32; 2]>::from(length / place.size()));
    let uv = |position: Pos2| share(position - place.min);
    let hovered = scene.hover_pos().filter(|position| place.contains(*position)).map(uv);
    let clicked = scene.interact_pointer_pos().filter(|position| scene.clicked() && place.contains(*position)).map(uv);
    let wheel = ui.input(|input| (ZOOM_RATE * input.smooth_scroll_delta.y).exp() * input.zoom_delta());
    let mut magnify = if scene.hovered() { wheel } else { 1.0 };
    let dragged = |button| if scene.dragged_by(button) { scene.drag_delta() } else { egui::Vec2::ZERO };
    let (turn, mut pan) =
        (dragged(PointerButton::Primary), dragged(PointerButton::Secondary) + dragged(PointerButton::Middle));

    // The inspector takes the wheel, the right button and clicks. A left drag stays the scene's.
    if let Some(inspector) = inspector {
        inspector.zoom.change(2.0 * magnify.ln(), hovered, share(pan), place.height());
        (inspector.hovered, inspector.pinned) = (hovered, clicked.or(inspector.pinned));
        (pan, magnify) = (egui::Vec2::ZERO, 1.0);
    } else {
        actions.extend(clicked.map(Action::Select));
    }

    if let Some(freedom) = traits.camera {
        let before = tab.loaded.document.look.orbit;
        let after = orbit(before, freedom, turn / scene.rect.height(), pan / scene.rect.height(), magnify);
        actions.extend((after != before).then_some(Action::SetOrbit(after)));
    }
    // Until the pointer moves, one from a reopened picture or the command line stays.
    let has_moved = ui.data_mut(|data| data.remove_temp::<bool>(motion_id())).is_some();
    match traits.pointer_use {
        PointerUse::Unused => {}
        usage if usage == PointerUse::Pressed || tab.loaded.is_simulation() => {
            draw(ui, scene, uv, is_held || tab.pointer.is_pressed, is_inspecting, actions)
        }
        PointerUse::Passing if has_moved && (hovered.is_some() || tab.fixed_size.is_none()) => {
            actions.push(Action::Hover(hovered))
        }
        _ if has_moved && hovered.is_some() => actions.push(Action::Hover(hovered)),
        _ => {}
    }
}

fn orbit(mut orbit: Orbit, freedom: CameraFreedom, turn: egui::Vec2, pan: egui::Vec2, magnify: f32) -> Orbit {
    let CameraFreedom { right, up, pitches: [lowest, highest] } = freedom;
    if turn != egui::Vec2::ZERO {
        orbit.yaw -= ORBIT_RATE * turn.x;
        orbit.pitch = (orbit.pitch + ORBIT_RATE * turn.y).clamp(lowest, highest);
    }
    orbit.pan += PAN_RATE * orbit.zoom * (pan.y * up - pan.x * right);
    orbit.zoom /= magnify;
    orbit.limited()
}

/// Every movement since the last frame is taken, so that a slow frame does not cut corners.
fn draw(
    ui: &Ui,
    scene: &Response,
    uv: impl Fn(Pos2) -> Vec2,
    was_held: bool,
    is_inspecting: bool,
    actions: &mut Actions,
) {
    let mut is_held = was_held;
    // Moving, or lifting, counts only while it is held.
    let mut point = |position: Option<Vec2>, presses: bool| {
        if is_held || presses {
            is_held = position.is_some();
            actions.push(Action::Point(position));
        }
    };
    // In the inspector a click pins a pixel, so only a drag draws.
    if is_inspecting && scene.drag_started_by(PointerButton::Primary) {
        point(ui.input(|input| input.pointer.press_origin()).map(&uv), true);
    }
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, .. } => {
                let is_on_scene =
                    scene.rect.contains(pos) && ui.layer_id_at(pos).is_none_or(|layer| layer == scene.layer_id);
                // The wipe's handle lies over the scene, and a modal dialog blocks it.
                let is_free = ui.dragged_id().is_none_or(|id| id == scene.id)
                    && ui.memory(|memory| memory.top_modal_layer().is_none());
                let presses = pressed && is_on_scene && is_free && !is_inspecting;
                point(presses.then(|| uv(pos)), presses);
            }
            Event::PointerMoved(position) => point(Some(uv(position).clamp(Vec2::ZERO, Vec2::ONE)), false),
            _ => {}
        }
    }
    if !ui.input(|input| input.pointer.primary_down()) {
        point(None, false);
    }
}
