//! A range slider, with a handle for each end. The handles may pass each other.

use egui::{Pos2, Rect, Sense, Ui, WidgetInfo, pos2, vec2};

use super::widgets::{self, NUMBER_WIDTH};
use super::{ACCENT, CONTROL, GAP, HOVERED, RAISED, ROW_HEIGHT, STRONG};
use crate::base::params::Range;

const HANDLE_RADIUS: f32 = 5.5;
const RAIL_HEIGHT: f32 = 4.0;
/// The fraction of the rail that an arrow key moves a handle by.
const KEY_STEP: f32 = 0.01;

/// The rail fills the row, between a field for each end. The handle of `from` is hollow.
pub fn show(ui: &mut Ui, from: &mut f32, to: &mut f32, range: Range, is_integer: bool, label: &str) {
    let from_label = format!("{label} from");
    let to_label = format!("{label} to");
    widgets::number(ui, from, range, is_integer, &from_label);
    let (_, area) = ui.allocate_space(vec2(ui.available_width() - NUMBER_WIDTH - GAP, ROW_HEIGHT));
    widgets::number(ui, to, range, is_integer, &to_label);

    let rail = Rail { rect: area.shrink2(vec2(HANDLE_RADIUS, 0.5 * (ROW_HEIGHT - RAIL_HEIGHT))), range, is_integer };
    let is_from_highlighted = rail.drag(ui, from, &from_label);
    let is_to_highlighted = rail.drag(ui, to, &to_label);

    let painter = ui.painter();
    let start = rail.position_of(*from);
    let end = rail.position_of(*to);
    painter.rect_filled(rail.rect, 2, HOVERED);
    painter.line_segment([start, end], (RAIL_HEIGHT, ACCENT.gamma_multiply(0.8)));
    painter.circle(start, HANDLE_RADIUS - 1.0, RAISED, (1.5, if is_from_highlighted { STRONG } else { ACCENT }));
    painter.circle(end, HANDLE_RADIUS, if is_to_highlighted { STRONG } else { ACCENT }, (1.0, CONTROL));
}

struct Rail {
    rect: Rect,
    range: Range,
    is_integer: bool,
}

impl Rail {
    /// Returns whether the handle is hovered or has the keyboard focus.
    fn drag(&self, ui: &Ui, value: &mut f32, label: &str) -> bool {
        let grip = Rect::from_center_size(self.position_of(*value), vec2(3.0 * HANDLE_RADIUS, ROW_HEIGHT));
        let handle = ui.interact(grip, ui.scope_id().with(label), Sense::drag());
        handle.widget_info(|| WidgetInfo::slider(true, f64::from(*value), label));
        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.drag_delta().x != 0.0) {
            *value = self.value_at(egui::remap_clamp(pointer.x, self.rect.x_range(), 0.0..=1.0));
        }
        let steps = widgets::arrow_steps(ui, &handle);
        if steps != 0.0 && self.is_integer {
            *value = self.range.clamp(*value + steps);
        } else if steps != 0.0 {
            *value = self.value_at(self.fraction_of(*value) + steps * KEY_STEP);
        }
        handle.hovered() || handle.dragged() || handle.has_focus()
    }

    fn position_of(&self, value: f32) -> Pos2 {
        pos2(egui::lerp(self.rect.x_range(), self.fraction_of(value)), self.rect.center().y)
    }

    fn is_logarithmic(&self) -> bool {
        self.range.logarithmic && self.range.min > 0.0
    }

    fn fraction_of(&self, value: f32) -> f32 {
        let Range { min, max, .. } = self.range;
        let value = value.clamp(min, max);
        let fraction = if self.is_logarithmic() { (value / min).log(max / min) } else { (value - min) / (max - min) };
        // A range of no width gives NaN, which `max` turns into 0.
        fraction.max(0.0)
    }

    fn value_at(&self, fraction: f32) -> f32 {
        let Range { min, max, .. } = self.range;
        let value =
            if self.is_logarithmic() { min * (max / min).powf(fraction) } else { egui::lerp(min..=max, fraction) };
        if self.is_integer { self.range.clamp(value.round()) } else { self.range.rounded(value) }
    }
}
