//! The scene itself: the picture, a pass under inspection, or two sides of a comparison.

use egui::emath::GuiRounding;
use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use glam::UVec2;

use super::inspector::markers;
use super::wipe;
use crate::render::lens::Style;
use crate::render::{Frame, Target};
use crate::viewer::preview::screen::Screen;
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::comparison::Comparison;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::{self, widgets};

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
        let place = match fixed_size {
            Some(size) => place_of_fixed(size, area, scale),
            None => area,
        };
        Self { response, area, place, scale }
    }

    /// The size of the picture, or `None` if there is no room for one.
    pub fn pixels(&self, max_side: u32) -> Option<UVec2> {
        if !self.place.is_positive() {
            return None;
        }
        let size = (self.place.size() * self.scale).round();
        Some(UVec2::new(size.x as u32, size.y as u32).clamp(UVec2::ONE, UVec2::splat(max_side)))
    }

    /// Where the whole picture lies.
    pub fn zoomed(&self, inspector: Option<&Inspector>) -> Rect {
        let Some(Inspector { zoom, .. }) = inspector else { return self.place };
        let size = self.place.size() * zoom.factor;
        Rect::from_min_size(self.place.center() - vec2(zoom.centre.x, zoom.centre.y) * size, size)
    }

    pub fn show(
        &self,
        ui: &mut Ui,
        preview: &Preview,
        screen: &mut Screen,
        inspector: Option<&Inspector>,
        comparison: Option<&mut Comparison>,
    ) {
        let area = self.area;
        let place = self.zoomed(inspector);
        if preview.main.frame.is_none() || !place.contains_rect(area) {
            theme::fill_center(ui);
        }
        let Some(frame) = &preview.main.frame else { return };
        let main = Shown::of(preview, frame, inspector);
        let other_frame = preview.other.as_ref().and_then(|side| side.frame.as_ref());

        // Side A has no insides to compare with.
        let is_inside =
            inspector.and_then(|inspector| selected_in(frame, inspector)).is_some_and(|drawn| drawn.title.is_some());
        if let Some(comparison) = comparison.filter(|_| !is_inside)
            && let Some(other_frame) = other_frame
        {
            let other = Shown::of(preview, other_frame, inspector);
            if comparison.shows_difference {
                screen.show(ui, main.target, place, area, Style::Difference(other.target, comparison.gain));
            } else {
                let divider = egui::lerp(area.x_range(), comparison.divider).round_to_pixels(self.scale);
                screen.show(ui, other.target, place, area.with_max_x(divider), other.style);
                screen.show(ui, main.target, place, area.with_min_x(divider), main.style);
                wipe::divider(ui, comparison, preview, area, divider);
            }
        } else {
            screen.show(ui, main.target, place, area, main.style);
        }
        if let Some(inspector) = inspector {
            markers::show(ui, inspector, place, area, main.target.shape.size);
        }
    }
}

/// A picture of a fixed size is never enlarged, so that it shows pixel for pixel where it fits.
fn place_of_fixed(size: UVec2, area: Rect, scale: f32) -> Rect {
    let own_size = Rect::from_center_size(area.center(), vec2(size.x as f32, size.y as f32) / scale);
    let fitted = if area.contains_rect(own_size) { own_size } else { widgets::fit(size, area) };
    Rect::from_min_size(fitted.min.round_to_pixels(scale), fitted.size().round_to_pixels(scale))
}

struct Shown<'f> {
    target: &'f Target,
    style: Style<'static>,
}

impl<'f> Shown<'f> {
    /// The inspected pass if this frame has it, and else the frame's picture.
    fn of(preview: &Preview, frame: &'f Frame, inspector: Option<&Inspector>) -> Self {
        if let Some(inspector) = inspector
            && let Some(drawn) = selected_in(frame, inspector)
        {
            return Self { target: &drawn.target, style: Style::Inspect(preview.lens(drawn, inspector)) };
        }
        Self { target: &frame.picture, style: Style::Picture }
    }
}
