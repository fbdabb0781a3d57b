//! The scene itself: the picture, a pass under inspection, or two sides of a comparison.

use egui::emath::GuiRounding;
use egui::{Rect, Role, Sense, Ui, WidgetInfo};
use glam::UVec2;

use super::{gestures, wipe};
use crate::render::{Frame, Target};
use crate::viewer::app::App;
use crate::viewer::look::widgets;
use crate::viewer::screen::Style;

/// Returns the whole area, for what floats over it.
pub fn show(app: &mut App, ui: &mut Ui) -> Rect {
    let scale = ui.pixels_per_point();
    let area = ui.max_rect().round_to_pixels(scale);
    let response = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scene"));
    let place = match app.workspace.tab.fixed_size {
        // Never enlarged, so that a reopened picture shows pixel for pixel where it fits.
        Some(size) => {
            let own_size = Rect::from_center_size(area.center(), egui::vec2(size.x as f32, size.y as f32) / scale);
            let fitted = if area.contains_rect(own_size) { own_size } else { widgets::fit(size, area) };
            Rect::from_min_size(fitted.min.round_to_pixels(scale), fitted.size().round_to_pixels(scale))
        }
        None => area,
    };
    if !place.is_positive() {
        return area;
    }
    let max_side = app.stage.gpu().max_side();
    let size = UVec2::from(<[f32; 2]>::from(place.size() * scale).map(|side| (side.round() as u32).clamp(1, max_side)));

    let zoomed = |app: &App| if app.is_inspecting() { app.inspector.zoom.applied_to(place) } else { place };
    gestures::handle(app, ui, &response, zoomed(app));
    app.draw_scene(size);
    let place = zoomed(app);
    let Some(frame) = app.stage.main.frame.clone() else { return area };
    if app.is_inspecting() {
        app.update_inspector(&frame);
    }

    let (target, style) = shown(app, &frame);
    let other_frame = app.comparison.as_ref().and_then(|comparison| comparison.side.frame.clone());
    match (&app.comparison, other_frame.as_ref().map(|frame| shown(app, frame))) {
        (Some(comparison), Some((other, _))) if comparison.shows_difference => {
            app.screen.show(ui, target, place, area, Style::Difference(other, comparison.gain));
        }
        (Some(comparison), Some((other, other_style))) => {
            let divider = egui::lerp(area.x_range(), comparison.divider).round_to_pixels(scale);
            app.screen.show(ui, other, place, area.with_max_x(divider), other_style);
            app.screen.show(ui, target, place, area.with_min_x(divider), style);
            wipe::divider(app, ui, area, divider);
        }
        _ => app.screen.show(ui, target, place, area, style),
    }
    if app.is_inspecting() {
        crate::viewer::inspector::markers(app, ui, place, area, target.shape.size);
    }
    area
}

/// The inspected pass if this frame has it, else its picture.
fn shown<'f>(app: &App, frame: &'f Frame) -> (&'f Target, Style<'static>) {
    match app.inspector.selected_in(frame).filter(|_| app.is_inspecting()) {
        Some(drawn) => (&drawn.target, Style::Inspect(app.inspector.lens(drawn))),
        None => (&frame.picture, Style::Picture),
    }
}
