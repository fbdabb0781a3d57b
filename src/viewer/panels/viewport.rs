//! The scene itself: the image, a pass under inspection, or two sides of a comparison.

use egui::emath::GuiRounding;
use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use glam::UVec2;

use super::inspector::{markers, plot_marks};
use super::{card, wipe};
use crate::document::FrameShape;
use crate::render::visualization::BlitStyle;
use crate::render::{Frame, Target};
use crate::viewer::preview::screen::TargetPainter;
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::comparison::Comparison;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::trace::TraceViewKind;
use crate::viewer::theme::{self, widgets};

pub struct Viewport {
    pub response: Response,
    pub area: Rect,
    /// The image's rectangle, before any zoom.
    rect: Rect,
    scale: f32,
}

impl Viewport {
    pub fn allocate(ui: &mut Ui, shape: FrameShape) -> Self {
        let scale = ui.pixels_per_point();
        let area = ui.max_rect().round_to_pixels(scale);
        let response = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scene"));
        let rect = match shape {
            FrameShape::Fill => area,
            FrameShape::Ratio(ratio) => on_pixels(widgets::fit(ratio, area), scale),
            FrameShape::Size(size) => fixed_size_rect(size, area, scale),
        };
        Self { response, area, rect, scale }
    }

    /// The size of the image, or `None` if there is no room for one.
    pub fn pixels(&self, max_side: u32) -> Option<UVec2> {
        if !self.rect.is_positive() {
            return None;
        }
        let size = (self.rect.size() * self.scale).round();
        Some(UVec2::new(size.x as u32, size.y as u32).clamp(UVec2::ONE, UVec2::splat(max_side)))
    }

    /// The rectangle of the whole image, after the inspector's zoom.
    pub fn zoomed(&self, inspector: Option<&Inspector>) -> Rect {
        let is_zoomed = |inspector: &&Inspector| inspector.trace.view != TraceViewKind::Function;
        let Some(Inspector { zoom, .. }) = inspector.filter(is_zoomed) else { return self.rect };
        let size = self.rect.size() * zoom.factor;
        Rect::from_min_size(self.rect.center() - vec2(zoom.center.x, zoom.center.y) * size, size)
    }

    pub fn show_placeholder(&self, ui: &Ui, thumbnail: &egui::TextureHandle) {
        ui.painter().image(thumbnail.id(), self.rect, card::crop(thumbnail, self.rect), egui::Color32::WHITE);
    }

    pub fn show(
        &self,
        ui: &mut Ui,
        preview: &Preview,
        screen: &mut TargetPainter,
        inspector: Option<&Inspector>,
        comparison: Option<&mut Comparison>,
    ) {
        let area = self.area;
        let rect = self.zoomed(inspector);
        if preview.main.frame.is_none() || !rect.contains_rect(area) {
            theme::fill_center(ui);
        }
        let Some(frame) = &preview.main.frame else { return };
        let main = DisplayedTarget::of(preview, frame, inspector);
        let other_frame = preview.other.as_ref().and_then(|side| side.frame.as_ref());

        // Side A has no trace views to compare with.
        let is_traced =
            inspector.and_then(|inspector| selected_in(frame, inspector)).is_some_and(|drawn| drawn.title.is_some());
        if let Some(comparison) = comparison.filter(|_| !is_traced)
            && let Some(other_frame) = other_frame
        {
            let other = DisplayedTarget::of(preview, other_frame, inspector);
            if comparison.shows_difference {
                screen.show(ui, main.target, rect, area, BlitStyle::Difference(other.target, comparison.gain));
            } else {
                let divider = egui::lerp(area.x_range(), comparison.divider).round_to_pixels(self.scale);
                screen.show(ui, other.target, rect, area.with_max_x(divider), other.style);
                screen.show(ui, main.target, rect, area.with_min_x(divider), main.style);
                wipe::divider(ui, comparison, preview, area, divider);
            }
        } else {
            screen.show(ui, main.target, rect, area, main.style);
        }
        match (inspector, preview.results.plot) {
            (Some(inspector), Some(plot)) => plot_marks::show(ui.painter(), rect, plot, preview, inspector),
            (Some(inspector), None) => markers::show(ui, inspector, rect, area, main.target.desc.size),
            (None, _) => {}
        }
    }
}

/// An image of a fixed size is never enlarged, so that it shows pixel for pixel where it fits.
fn fixed_size_rect(size: UVec2, area: Rect, scale: f32) -> Rect {
    let own_size = Rect::from_center_size(area.center(), vec2(size.x as f32, size.y as f32) / scale);
    let fitted = if area.contains_rect(own_size) { own_size } else { widgets::fit(size, area) };
    on_pixels(fitted, scale)
}

fn on_pixels(rect: Rect, scale: f32) -> Rect {
    let size = rect.size().round_to_pixels(scale);
    Rect::from_min_size((rect.center().round_to_pixels(2.0 * scale) - 0.5 * size).round_to_pixels(scale), size)
}

struct DisplayedTarget<'f> {
    target: &'f Target,
    style: BlitStyle<'static>,
}

impl<'f> DisplayedTarget<'f> {
    /// The inspected pass if this frame has it, and else the frame's image.
    fn of(preview: &Preview, frame: &'f Frame, inspector: Option<&Inspector>) -> Self {
        if let Some(inspector) = inspector
            && let Some(drawn) = selected_in(frame, inspector)
        {
            return Self { target: &drawn.target, style: BlitStyle::Inspect(preview.visualization(drawn, inspector)) };
        }
        Self { target: &frame.image, style: BlitStyle::Image }
    }
}
