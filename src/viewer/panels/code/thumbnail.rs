//! Paints the thumbnail of a channel's image.

use std::sync::{Arc, Weak};

use egui::{ColorImage, Id, Image, Rect, StrokeKind, TextureHandle, TextureOptions, Ui, Vec2, vec2};
use image::RgbImage;

use crate::viewer::state::editor::ShaderOutline;
use crate::viewer::theme;

pub const SIZE: Vec2 = vec2(64.0, 36.0);

/// The uploaded images, which egui's memory holds.
type Textures = Vec<(Weak<RgbImage>, TextureHandle)>;

/// Returns whether the outline has an image for `key`.
pub fn paint(ui: &Ui, outline: &ShaderOutline, key: &str, rect: Rect) -> bool {
    let Some(Some(image)) = outline.thumbnails.get(key) else { return false };
    let id = Id::unique("channel thumbnails");
    let mut textures: Textures = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    textures.retain(|(known, _)| known.upgrade().is_some());
    let index = textures.iter().position(|(known, _)| known.as_ptr() == Arc::as_ptr(image)).unwrap_or_else(|| {
        let pixels = ColorImage::from_rgb([image.width() as usize, image.height() as usize], image);
        textures.push((Arc::downgrade(image), ui.load_texture(key, pixels, TextureOptions::LINEAR)));
        textures.len() - 1
    });
    Image::new(&textures[index].1).paint_at(ui, rect);
    ui.data_mut(|data| data.insert_temp(id, textures));
    true
}

pub fn outline(ui: &Ui, rect: Rect, is_hovered: bool) {
    ui.painter().rect_stroke(
        rect,
        2,
        (1.0, if is_hovered { theme::ACCENT } else { theme::HOVERED }),
        StrokeKind::Inside,
    );
}
