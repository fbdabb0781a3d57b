//! What the pointer does over the scene: orbit, draw, select, and zoom in the inspector.

use egui::{PointerButton, Pos2, Rect, Response, Ui};
use glam::Vec2;

use crate::document::{Orbit, PointerPath, Sample, SceneId};
use crate::params::{Kind, Param, Value};
use crate::render::{CameraFreedom, PointerUse};
use crate::viewer::app::App;

/// Degrees for a drag over the whole height.
const ORBIT_RATE: f32 = 160.0;
/// Camera distances for a drag over the whole height.
const PAN_RATE: f32 = 0.7;
/// The factor's logarithm for each point scrolled.
const ZOOM_RATE: f32 = 0.0025;

/// `place` is where the whole picture lies on screen.
pub fn handle(app: &mut App, ui: &Ui, scene: &Response, place: Rect) {
    let Some(frame) = app.stage.main.frame.clone() else { return };
    let uv = |position: Pos2| Vec2::from(<[f32; 2]>::from((position - place.min) / place.size()));
    let hovered = scene.hover_pos().filter(|position| place.contains(*position)).map(uv);
    let clicked = scene.interact_pointer_pos().filter(|position| scene.clicked() && place.contains(*position)).map(uv);
    let magnify = if scene.hovered() {
        ui.input(|input| (ZOOM_RATE * input.smooth_scroll_delta.y).exp() * input.zoom_delta())
    } else {
        1.0
    };
    let dragged = |button| if scene.dragged_by(button) { scene.drag_delta() } else { egui::Vec2::ZERO };
    let (turn, pan) =
        (dragged(PointerButton::Primary), dragged(PointerButton::Secondary) + dragged(PointerButton::Middle));

    // The inspector takes the wheel, the right button and clicks. A left drag stays the scene's.
    let is_inspecting = app.is_inspecting();
    if is_inspecting {
        app.inspector.zoom.change(2.0 * magnify.ln(), hovered, pan / place.size(), place.height());
        app.inspector.probe.hovered = hovered;
        app.inspector.probe.pinned = clicked.or(app.inspector.probe.pinned);
    } else if let Some(uv) = clicked {
        select(app, uv);
    }

    if let Some(freedom) = frame.plan.camera {
        let (pan, magnify) = if is_inspecting { (egui::Vec2::ZERO, 1.0) } else { (pan, magnify) };
        orbit(
            &mut app.workspace.tab.look().orbit,
            freedom,
            turn / scene.rect.height(),
            pan / scene.rect.height(),
            magnify,
        );
    } else if frame.plan.pointer_use != PointerUse::Unused && app.workspace.tab.subject.scene.is_simulation() {
        draw(app, ui, scene, uv);
    } else if frame.plan.pointer_use != PointerUse::Unused {
        hover(app, ui, hovered);
    }
}

fn orbit(orbit: &mut Orbit, freedom: CameraFreedom, turn: egui::Vec2, pan: egui::Vec2, magnify: f32) {
    let CameraFreedom { right, up, pitches: [lowest, highest] } = freedom;
    if turn != egui::Vec2::ZERO {
        orbit.yaw -= ORBIT_RATE * turn.x;
        orbit.pitch = (orbit.pitch + ORBIT_RATE * turn.y).clamp(lowest, highest);
    }
    orbit.pan += PAN_RATE * orbit.zoom * (pan.y * up - pan.x * right);
    orbit.zoom /= magnify;
    *orbit = orbit.limited();
}

/// Every movement since the last frame is taken, so that a slow frame does not cut corners.
fn draw(app: &mut App, ui: &Ui, scene: &Response, uv: impl Fn(Pos2) -> Vec2) {
    let is_inspecting = app.is_inspecting();
    // In the inspector a click pins a pixel, so only a drag draws.
    if is_inspecting && scene.drag_started_by(PointerButton::Primary) {
        app.playback.point(ui.input(|input| input.pointer.press_origin()).map(&uv));
    }
    for event in ui.input(|input| input.events.clone()) {
        match event {
            egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed, .. } => {
                let is_on_scene =
                    scene.rect.contains(pos) && ui.layer_id_at(pos).is_none_or(|layer| layer == scene.layer_id);
                // The wipe's handle lies over the scene, and a modal dialog blocks it.
                let is_free = ui.dragged_id().is_none_or(|id| id == scene.id)
                    && ui.memory(|memory| memory.top_modal_layer().is_none());
                app.playback.point((pressed && is_on_scene && is_free && !is_inspecting).then(|| uv(pos)));
            }
            egui::Event::PointerMoved(position) if app.playback.is_held() => {
                app.playback.point(Some(uv(position).clamp(Vec2::ZERO, Vec2::ONE)))
            }
            _ => {}
        }
    }
    if !ui.input(|input| input.pointer.primary_down()) {
        app.playback.point(None);
    }
}

/// A scene without feedback follows the pointer without a press.
fn hover(app: &mut App, ui: &Ui, hovered: Option<Vec2>) {
    // Until the pointer moves, one from a reopened picture or the command line stays.
    if ui.input(|input| {
        input.events.iter().any(|event| matches!(event, egui::Event::PointerMoved(_) | egui::Event::PointerGone))
    }) {
        let tab = &mut app.workspace.tab;
        let document = &mut tab.subject.document;
        if hovered.is_some() || tab.fixed_size.is_none() {
            document.pointer = PointerPath {
                strokes: hovered.map(|position| vec![Sample { time: document.time, position }]).into_iter().collect(),
            };
        }
    }
}

/// A click toggles the object under it, while the scene shows a selection.
fn select(app: &mut App, uv: Vec2) {
    let subject = &mut app.workspace.tab.subject;
    let shader = subject.scene.shader.clone();
    let is_shown =
        |param: &&Param| param.is_shown(&subject.document.look.values, |input| subject.assets.contains_key(input));
    let is_built_in = matches!(subject.scene.id, SceneId::BuiltIn(_));
    let Some(param) = shader.params.iter().filter(is_shown).find(|param| is_built_in && param.kind == Kind::Objects)
    else {
        return;
    };
    let picked = app.notices.check(app.stage.pick(subject, uv)).flatten();
    if let (Some(object), Some(Value::Objects(bits))) = (picked, subject.document.look.values.get_mut(&param.name)) {
        *bits ^= 1_u32.checked_shl(object).unwrap_or(0);
    }
}
