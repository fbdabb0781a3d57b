//! A scene's thumbnail, as the side panel and the grid show it.

use egui::epaint::RectShape;
use egui::text::LayoutJob;
use egui::{Color32, FontId, Painter, Pos2, Rect, Response, StrokeKind, TextureHandle, pos2, vec2};

use crate::viewer::services::thumbnails::Thumbnail;
use crate::viewer::theme;

const ERROR_LINE_HEIGHT: f32 = 14.0;

/// Paints the image, cropped to fill `rect`, or else the error.
pub fn image(painter: &Painter, rect: Rect, thumbnail: Option<&Thumbnail>, is_highlighted: bool) {
    painter.rect_filled(rect, theme::RADIUS, theme::RAISED);
    match thumbnail.map(|thumbnail| &thumbnail.outcome) {
        Some(Ok(texture)) => {
            let uv = crop(texture, rect);
            let tint = if is_highlighted { Color32::WHITE } else { Color32::from_gray(215) };
            painter.add(RectShape::filled(rect, theme::RADIUS, tint).with_texture(texture.id(), uv));
        }
        Some(Err(error)) => {
            // The folders before the file's name are not useful here.
            let location = error.split(": ").next().unwrap_or_default();
            let name_start = location.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
            let text_area = rect.shrink(7.0);
            let rows = (text_area.height() / ERROR_LINE_HEIGHT) as usize;
            text(
                painter,
                text_area.min,
                &error[name_start..],
                FontId::monospace(10.0),
                theme::BAD,
                text_area.width(),
                rows,
            );
        }
        None => {}
    }
}

/// The largest part of the texture that has the shape of `rect`, in UV units.
pub fn crop(texture: &TextureHandle, rect: Rect) -> Rect {
    let shape = vec2(1.0, texture.aspect_ratio() / rect.aspect_ratio());
    Rect::from_center_size(pos2(0.5, 0.5), shape / shape.max_elem())
}

pub fn outline(painter: &Painter, rect: Rect, is_chosen: bool, is_highlighted: bool) {
    let stroke = if is_chosen {
        (1.5, theme::ACCENT)
    } else if is_highlighted {
        (1.0, theme::MUTED)
    } else {
        (1.0, theme::LINE)
    };
    painter.rect_stroke(rect, theme::RADIUS, stroke, StrokeKind::Inside);
}

/// Paints text that is cut short with an ellipsis after `rows`.
pub fn text(painter: &Painter, corner: Pos2, text: &str, font: FontId, color: Color32, width: f32, rows: usize) {
    let mut job = LayoutJob::simple(text.into(), font, color, width);
    job.wrap.max_rows = rows.max(1);
    job.wrap.break_anywhere = rows <= 1;
    painter.galley(corner, painter.layout_job(job), color);
}

/// A broken shader's whole error is its tooltip.
pub fn with_error(response: Response, thumbnail: Option<&Thumbnail>) -> Response {
    match thumbnail.map(|thumbnail| &thumbnail.outcome) {
        Some(Err(error)) => response.on_hover_text(error),
        _ => response,
    }
}
