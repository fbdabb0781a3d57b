//! Pointer gestures over the scene: orbiting, drawing, selecting, and zooming in the inspector.

use egui::{Event, PointerButton, Pos2, Rect, Response, Ui};
use glam::Vec2;

use super::viewport::Viewport;
use crate::document::{Orbit, Plot, Region};
use crate::render::{CameraControls, PointerMode, SceneInfo};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::tab::{Edit, Tab};

/// Degrees for a drag over the whole height.
const ORBIT_RATE: f32 = 160.0;
/// Camera distances for a drag over the whole height.
const PAN_RATE: f32 = 0.7;
/// The logarithm of the zoom factor, for each point scrolled.
const ZOOM_RATE: f32 = 0.0025;

/// Call this in every frame, so that a pointer move before the scene's first image is not lost.
pub fn record_motion(ui: &Ui) {
    let is_motion = |event: &Event| matches!(event, Event::PointerMoved(_) | Event::PointerGone);
    if ui.input(|input| input.events.iter().any(is_motion)) {
        ui.data_mut(|data| data.insert_temp(motion_id(), true));
    }
}

fn motion_id() -> egui::Id {
    egui::Id::unique("the pointer has moved")
}

/// The image's rectangle in the window. It is larger than the viewport while the inspector is zoomed in.
#[derive(Clone, Copy)]
struct ImageRect(Rect);

impl ImageRect {
    /// Converts a length in points to UV units.
    fn to_uv_delta(self, length: egui::Vec2) -> Vec2 {
        Vec2::new(length.x / self.0.width(), length.y / self.0.height())
    }

    fn uv(self, position: Pos2) -> Vec2 {
        self.to_uv_delta(position - self.0.min)
    }

    fn uv_within(self, position: Option<Pos2>) -> Option<Vec2> {
        position.filter(|position| self.0.contains(*position)).map(|position| self.uv(position))
    }
}

/// The drags, in points, and the wheel's turn since the last frame.
struct CameraInput {
    turn: egui::Vec2,
    pan: egui::Vec2,
    magnify: f32,
}

impl CameraInput {
    fn read(ui: &Ui, scene: &Response) -> Self {
        let dragged = |button| if scene.dragged_by(button) { scene.drag_delta() } else { egui::Vec2::ZERO };
        let wheel = ui.input(|input| (ZOOM_RATE * input.smooth_scroll_delta.y).exp() * input.zoom_delta());
        Self {
            turn: dragged(PointerButton::Primary),
            pan: dragged(PointerButton::Secondary) + dragged(PointerButton::Middle),
            magnify: if scene.hovered() { wheel } else { 1.0 },
        }
    }

    fn take_zoom_and_pan(&mut self) -> (f32, egui::Vec2) {
        (std::mem::replace(&mut self.magnify, 1.0), std::mem::take(&mut self.pan))
    }
}

/// `is_held` is true while a stroke is being drawn. `inspector` is present while it is open.
pub fn read(
    ui: &Ui,
    viewport: &Viewport,
    info: SceneInfo,
    tab: &Tab,
    is_held: bool,
    mut inspector: Option<&mut Inspector>,
    actions: &mut Actions,
) {
    let scene = &viewport.response;
    let rect = ImageRect(viewport.zoomed(inspector.as_deref()));
    let is_inspecting = inspector.is_some();
    let hovered = rect.uv_within(scene.hover_pos());
    let clicked = if scene.clicked() { rect.uv_within(scene.interact_pointer_pos()) } else { None };
    let mut movement = CameraInput::read(ui, scene);

    if let Some(inspector) = &mut inspector {
        inspector.hovered = hovered;
        if let Some(plot) = inspector.trace.plot() {
            return move_plot(plot, &movement, hovered, rect);
        }
    }

    let region = tab.composition().region;
    let is_flat = info.camera.is_none() && !is_inspecting;
    if is_flat || ui.input(|input| input.modifiers.command) {
        let (magnify, pan) = movement.take_zoom_and_pan();
        if magnify != 1.0 || pan != egui::Vec2::ZERO {
            let moved = region.moved(magnify, hovered.unwrap_or(Vec2::splat(0.5)), rect.to_uv_delta(pan));
            actions.push(Action::Apply(Edit::SetRegion(moved)));
        }
    }

    // The inspector takes the wheel, the right button and clicks. A left drag still goes to the scene.
    if let Some(inspector) = inspector {
        let (magnify, pan) = movement.take_zoom_and_pan();
        inspector.zoom.change(2.0 * magnify.ln(), hovered, rect.to_uv_delta(pan), rect.0.height());
        if clicked.is_some() {
            inspector.pin(clicked);
        }
    } else if let Some(uv) = clicked {
        actions.push(Action::Select(in_frame(region, uv)));
    }

    if let Some(controls) = info.camera {
        let before = tab.composition().orbit;
        let after = orbit(before, controls, &movement, scene.rect.height());
        if after != before {
            actions.push(Action::Apply(Edit::MoveCamera(after)));
        }
    }

    // Until the pointer moves, the position from a reopened image or the command line stays.
    let has_moved = ui.data_mut(|data| data.remove_temp::<bool>(motion_id())).is_some();
    // A drag that orbits a free camera must not turn the shader's own camera too.
    if info.pointer_mode == PointerMode::Unused || (tab.composition().free_camera.is_some() && info.camera.is_some()) {
        return;
    }
    if info.pointer_mode == PointerMode::Drag || tab.loaded().is_simulation() {
        let mut stroke = Stroke { is_held: is_held || tab.is_pointer_pressed(), region, actions };
        stroke.update(ui, scene, rect, is_inspecting);
        return;
    }
    let forgets_on_leaving = info.pointer_mode == PointerMode::Hover && tab.fixed_size.is_none();
    if has_moved && (hovered.is_some() || forgets_on_leaving) {
        actions.push(Action::Apply(Edit::Hover(hovered.map(|uv| in_frame(region, uv)))));
    }
}

/// A shader's pointer stays inside its frame, even when more than that is shown.
fn in_frame(region: Region, uv: Vec2) -> Vec2 {
    region.to_frame(uv).clamp(Vec2::ZERO, Vec2::ONE)
}

fn move_plot(plot: &mut Plot, movement: &CameraInput, hovered: Option<Vec2>, rect: ImageRect) {
    let drag = rect.to_uv_delta(movement.turn + movement.pan);
    if drag == Vec2::ZERO && movement.magnify == 1.0 {
        return;
    }
    let pivot = hovered.unwrap_or(Vec2::splat(0.5));
    let grabbed = plot.at(pivot - drag, rect.0.aspect_ratio());
    plot.extent = Plot::EXTENTS.clamp(plot.extent / movement.magnify);
    plot.center = (Vec2::from(plot.center) + grabbed - plot.at(pivot, rect.0.aspect_ratio())).into();
}

/// `height` is the viewport's, in points.
fn orbit(mut orbit: Orbit, controls: CameraControls, movement: &CameraInput, height: f32) -> Orbit {
    let turn = movement.turn / height;
    if turn != egui::Vec2::ZERO {
        orbit.yaw -= ORBIT_RATE * turn.x;
        orbit.pitch = (orbit.pitch + ORBIT_RATE * turn.y).clamp(controls.min_pitch, controls.max_pitch);
    }
    let pan = movement.pan / height;
    orbit.pan += PAN_RATE * orbit.zoom * (pan.y * controls.up - pan.x * controls.right);
    orbit.zoom /= movement.magnify;
    orbit.clamped()
}

/// Drawing in the scene with the left button.
struct Stroke<'a> {
    is_held: bool,
    region: Region,
    actions: &'a mut Actions,
}

impl Stroke<'_> {
    /// Records every pointer event since the last frame, so that a slow frame does not cut corners.
    fn update(&mut self, ui: &Ui, scene: &Response, rect: ImageRect, is_inspecting: bool) {
        // In the inspector a click pins a pixel, so only a drag draws.
        if is_inspecting
            && scene.drag_started_by(PointerButton::Primary)
            && let Some(origin) = ui.input(|input| input.pointer.press_origin())
        {
            self.press(rect.uv(origin));
        }

        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, button: PointerButton::Primary, pressed, .. } => {
                    if pressed && !is_inspecting && reaches_scene(ui, scene, pos) {
                        self.press(rect.uv(pos));
                    } else {
                        self.release();
                    }
                }
                Event::PointerMoved(position) if self.is_held => {
                    self.press(rect.uv(position).clamp(Vec2::ZERO, Vec2::ONE));
                }
                _ => {}
            }
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            self.release();
        }
    }

    fn press(&mut self, uv: Vec2) {
        self.is_held = true;
        self.actions.push(Action::MovePointer(Some(in_frame(self.region, uv))));
    }

    fn release(&mut self) {
        if self.is_held {
            self.is_held = false;
            self.actions.push(Action::MovePointer(None));
        }
    }
}

/// A press misses the scene if a popup or the wipe's handle lies over it, or if a modal dialog is open.
fn reaches_scene(ui: &Ui, scene: &Response, position: Pos2) -> bool {
    let is_uncovered = ui.layer_id_at(position).is_none_or(|layer| layer == scene.layer_id);
    let drags_nothing_else = ui.dragged_id().is_none_or(|id| id == scene.id);
    let has_no_dialog = ui.memory(|memory| memory.top_modal_layer().is_none());
    scene.rect.contains(position) && is_uncovered && drags_nothing_else && has_no_dialog
}
