//! What the inspector draws over the pass.

use egui::{Align2, Color32, Rect, StrokeKind, Ui, vec2};
use glam::UVec2;

use crate::viewer::preview::texel_probe::texel_at;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::{self, widgets};

/// Outlines the pinned texel of a pass of `size` that is drawn in `rect`, and labels the zoom.
pub fn show(ui: &Ui, inspector: &Inspector, rect: Rect, area: Rect, size: UVec2) {
    let painter = ui.painter().with_clip_rect(area);
    let texel_size = rect.size() / vec2(size.x as f32, size.y as f32);
    if let Some(uv) = inspector.pinned {
        let middle = texel_at(uv, size).as_vec2() + 0.5;
        let outline =
            Rect::from_center_size(rect.min + vec2(middle.x, middle.y) * texel_size, texel_size.max(vec2(7.0, 7.0)));
        painter.rect_stroke(outline, 1, (3.5, Color32::BLACK), StrokeKind::Outside);
        painter.rect_stroke(outline.expand(1.0), 1, (1.5, theme::STRONG), StrokeKind::Outside);
    }
    if inspector.zoom.factor > 1.0 {
        let text = format!("{}×", widgets::format_short((inspector.zoom.factor * 10.0).round() / 10.0));
        widgets::tag(&painter, area.right_bottom() - vec2(12.0, 12.0), Align2::RIGHT_BOTTOM, &text, theme::TEXT);
    }
}
