//! The list of scenes, with their thumbnails.

use egui::epaint::RectShape;
use egui::{Align2, Color32, CornerRadius, FontId, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::document::SceneId;
use crate::scenes::BUILT_IN;
use crate::viewer::look::{self, widgets};
use crate::viewer::services::thumbnails::Thumbnails;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::workspace::Workspace;

const CAPTION_HEIGHT: f32 = 19.0;
const HEIGHTS: std::ops::RangeInclusive<f32> = 48.0..=80.0;

pub fn show(ui: &mut Ui, workspace: &Workspace, thumbnails: &Thumbnails, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = look::GAP;
    let files = workspace.tabs().map(|tab| &tab.subject.scene.id).filter(|id| matches!(id, SceneId::File(_)));
    let mut files: Vec<SceneId> = files.cloned().collect();
    files.sort();
    let mut chosen = None;
    for id in &files {
        let button = egui::Button::new(id.name()).selected(id == workspace.id()).truncate();
        if ui.add_sized([ui.available_width(), 26.0], button).clicked() {
            chosen = Some(id.clone());
        }
    }
    // The cards shrink so that all of them fit, as far as they stay recognisable.
    let room = ui.clip_rect().height() - 24.0 - 32.0 * files.len() as f32 + look::GAP;
    let height = (room / BUILT_IN.len() as f32 - look::GAP).floor().clamp(*HEIGHTS.start(), *HEIGHTS.end());
    for (scene, key) in BUILT_IN.iter().zip(1..) {
        let texture = thumbnails.textures.get(scene.name);
        if card(ui, scene.name, key, texture, height, scene.id() == *workspace.id()).clicked() {
            chosen = Some(scene.id());
        }
    }
    actions.extend(chosen.map(Action::ShowScene));
}

fn card(
    ui: &mut Ui,
    name: &str,
    key: u8,
    texture: Option<&egui::TextureHandle>,
    height: f32,
    is_shown: bool,
) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_shown, name));
    let is_lit = is_shown || response.hovered() || response.has_focus();
    let painter = ui.painter();
    match texture {
        Some(texture) => {
            let shown = vec2(1.0, texture.aspect_ratio() / rect.aspect_ratio());
            let uv = Rect::from_center_size(pos2(0.5, 0.5), shown / shown.max_elem());
            let tint = if is_lit { Color32::WHITE } else { Color32::from_gray(205) };
            painter.add(RectShape::filled(rect, look::RADIUS, tint).with_texture(texture.id(), uv))
        }
        None => painter.rect_filled(rect, look::RADIUS, look::RAISED),
    };
    let caption = rect.with_min_y(rect.bottom() - CAPTION_HEIGHT);
    painter.rect_filled(caption, CornerRadius { nw: 0, ne: 0, ..look::RADIUS.into() }, Color32::from_black_alpha(175));
    let color = if is_shown { look::ACCENT } else { look::STRONG };
    let words = caption.shrink2(vec2(7.0, 0.0));
    painter.text(words.left_center(), Align2::LEFT_CENTER, widgets::title_of(name), FontId::proportional(12.5), color);
    painter.text(words.right_center(), Align2::RIGHT_CENTER, key, FontId::proportional(11.0), look::MUTED);
    let outline = if is_shown { (1.5, look::ACCENT) } else { (1.0, if is_lit { look::MUTED } else { look::LINE }) };
    painter.rect_stroke(rect, look::RADIUS, outline, StrokeKind::Inside);
    response
}
