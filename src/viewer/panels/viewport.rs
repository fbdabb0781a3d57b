//! The scene itself: the picture, a pass under inspection, or two sides of a comparison.

use egui::emath::GuiRounding;
use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use glam::UVec2;

use super::inspector::markers;
use super::wipe;
use crate::render::{Frame, Target};
use crate::viewer::preview::screen::{Screen, Style};
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::comparison::Comparison;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::widgets;

pub struct Viewport {
    pub response: Response,
    pub area: Rect,
    /// Where the picture lies, before any zoom.
    place: Rect,
    scale: f32,
}

impl Viewport {
    pub fn allocate(ui: &mut Ui, fixed_size: Option<UVec2>) -> Self {
        let scale = ui.pixels_per_point();
        let area = ui.max_rect().round_to_pixels(scale);
        let response = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scene"));
        // Never enlarged, so that a reopened picture shows pixel for pixel where it fits.
        let place = fixed_size.map_or(area, |size| {
            let own_size = Rect::from_center_size(area.center(), vec2(size.x as f32, size.y as f32) / scale);
            let fitted = if area.contains_rect(own_size) { own_size } else { widgets::fit(size, area) };
            Rect::from_min_size(fitted.min.round_to_pixels(scale), fitted.size().round_to_pixels(scale))
        });
        Self { response, area, place, scale }
    }

    /// The size of the picture; `None` if there is no room for one.
    pub fn pixels(&self, max_side: u32) -> Option<UVec2> {
        let sides =
            <[f32; 2]>::from(self.place.size() * self.scale).map(|side| (side.round() as u32).clamp(1, max_side));
        self.place.is_positive().then_some(sides.into())
    }

    /// Where the whole picture lies.
    pub fn zoomed(&self, inspector: Option<&Inspector>) -> Rect {
        inspector.map_or(self.place, |Inspector { zoom, .. }| {
            let size = self.place.size() * zoom.factor;
            Rect::from_min_size(self.place.center() - vec2(zoom.centre.x, zoom.centre.y) * size, size)
        })
    }

    pub fn show(
        &self,
        ui: &mut Ui,
        preview: &Preview,
        screen: &mut Screen,
        inspector: Option<&Inspector>,
        comparison: Option<&mut Comparison>,
    ) {
        let Some(frame) = &preview.main.frame else { return };
        let (area, place, (target, style)) = (self.area, self.zoomed(inspector), shown(preview, frame, inspector));
        let other =
            preview.other.as_ref().and_then(|side| side.frame.as_ref()).map(|frame| shown(preview, frame, inspector));
        match comparison.zip(other) {
            Some((comparison, (other, _))) if comparison.shows_difference => {
                screen.show(ui, target, place, area, Style::Difference(other, comparison.gain));
            }
            Some((comparison, (other, other_style))) => {
                let divider = egui::lerp(area.x_range(), comparison.divider).round_to_pixels(self.scale);
                screen.show(ui, other, place, area.with_max_x(divider), other_style);
                screen.show(ui, target, place, area.with_min_x(divider), style);
                wipe::divider(ui, comparison, preview, area, divider);
            }
            None => screen.show(ui, target, place, area, style),
        }
        if let Some(inspector) = inspector {
            markers::show(ui, inspector, place, area, target.shape.size);
        }
    }
}

/// The inspected pass if this frame has it, else its picture.
fn shown<'f>(preview: &Preview, frame: &'f Frame, inspector: Option<&Inspector>) -> (&'f Target, Style<'static>) {
    match inspector.and_then(|inspector| Some((selected_in(frame, inspector)?, inspector))) {
        Some((drawn, inspector)) => (&drawn.target, Style::Inspect(preview.lens(drawn, inspector))),
        None => (&frame.picture, Style::Picture),
    }
}
