//! Live thumbnails of every pass, in order.

use egui::{Align2, FontId, Key, Rect, Response, Role, ScrollArea, Sense, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use crate::document::unqualified;
use crate::render::DrawnPass;
use crate::viewer::preview::screen::{Screen, Style};
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::{self, widgets};

const THUMBNAIL: Vec2 = vec2(124.0, 70.0);
const LINE_HEIGHT: f32 = 14.0;
const CARD: Vec2 = vec2(THUMBNAIL.x, THUMBNAIL.y + 5.0 + 3.0 * LINE_HEIGHT);
pub const HEIGHT: f32 = CARD.y + 26.0;

pub fn show(ui: &mut Ui, preview: &Preview, screen: &mut Screen, inspector: &mut Inspector) {
    let Some(frame) = &preview.main.frame else { return };
    let Some(selected) = selected_in(frame, inspector) else { return };
    let mut chosen = None;
    ui.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::horizontal().auto_shrink(false).animated(false).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            for (index, drawn) in frame.passes.iter().enumerate() {
                let (name, is_selected) = (&drawn.pass.name, drawn.pass.name == selected.pass.name);
                let layer = unqualified(name).0;
                if index > 0 && layer != unqualified(&frame.passes[index - 1].pass.name).0 {
                    boundary(ui, layer);
                }
                let card = card(ui, preview, screen, inspector, drawn, selected);
                // Again when the number of passes changes, as it may with the size or a parameter.
                let place = Some((name.clone(), index));
                if is_selected && std::mem::replace(&mut inspector.scrolled_to, place.clone()) != place {
                    ui.scroll_to_rect(card.rect.expand2(vec2(CARD.x / 2.0, 0.0)), None);
                }
                if card.clicked() {
                    chosen = Some(index);
                } else if is_selected && ui.memory(|memory| memory.focused().is_none()) {
                    let step = ui.input(|input| {
                        input.num_presses(Key::ArrowRight) as isize - input.num_presses(Key::ArrowLeft) as isize
                    });
                    chosen =
                        chosen.or((step != 0).then(|| index.saturating_add_signed(step).min(frame.passes.len() - 1)));
                }
            }
        });
    });
    if let Some(index) = chosen {
        inspector.selected = (index + 1 < frame.passes.len()).then(|| frame.passes[index].pass.name.clone());
        ui.request_repaint();
    }
}

/// Where a layer's passes begin.
fn boundary(ui: &mut Ui, layer: usize) {
    let (_, rect) = ui.allocate_space(vec2(18.0, CARD.y));
    ui.painter().vline(rect.center().x, rect.y_range(), (1.0, theme::HOVERED));
    widgets::tag(
        ui.painter(),
        rect.center_top() + vec2(0.0, THUMBNAIL.y / 2.0),
        Align2::CENTER_CENTER,
        &(layer + 1).to_string(),
        theme::ACCENT,
    );
}

fn card(
    ui: &mut Ui,
    preview: &Preview,
    screen: &mut Screen,
    inspector: &Inspector,
    drawn: &DrawnPass,
    selected: &DrawnPass,
) -> Response {
    let pass = &drawn.pass;
    let is_selected = pass.name == selected.pass.name;
    let (rect, response) = ui.allocate_exact_size(CARD, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, format!("Pass {}", pass.name)));
    if !ui.is_rect_visible(rect) {
        return response;
    }
    let thumbnail = Rect::from_min_size(rect.min, THUMBNAIL);
    ui.painter().rect_filled(thumbnail, 2, theme::BACKDROP);
    screen.show(
        ui,
        &drawn.target,
        widgets::fit(pass.size, thumbnail.shrink(1.0)),
        thumbnail,
        Style::Miniature(preview.lens(drawn, inspector)),
    );

    let painter = ui.painter().with_clip_rect(rect.intersect(ui.clip_rect()));
    let read_as =
        [(selected.pass.reads(&pass.name), "read"), (selected.pass.reads_previous(&pass.name), "read next step")];
    let read_as = read_as.into_iter().find_map(|(is_read, word)| is_read.then_some(word));
    let (outline, color) = match read_as {
        _ if is_selected => ((2.0, theme::ACCENT), theme::ACCENT),
        Some(_) => ((1.5, theme::LINK), theme::LINK),
        None => ((1.0, if response.hovered() { theme::MUTED } else { theme::HOVERED }), theme::TEXT),
    };
    painter.rect_stroke(thumbnail, 2, outline, StrokeKind::Inside);
    if let Some(word) = read_as {
        widgets::tag(&painter, thumbnail.min + vec2(3.0, 3.0), Align2::LEFT_TOP, word, theme::LINK);
    }
    let line = |row: f32| {
        Rect::from_min_size(
            thumbnail.left_bottom() + vec2(1.0, 4.0 + row * LINE_HEIGHT),
            vec2(CARD.x - 2.0, LINE_HEIGHT),
        )
    };
    let small = FontId::proportional(11.0);
    painter.text(line(0.0).min, Align2::LEFT_TOP, &pass.name, FontId::proportional(12.5), color);
    painter.text(
        line(1.1).min,
        Align2::LEFT_TOP,
        format!("{} × {}", pass.size.x, pass.size.y),
        small.clone(),
        theme::MUTED,
    );
    painter.text(line(2.05).min, Align2::LEFT_TOP, pass.format.name(), small.clone(), theme::MUTED);
    if let Some(milliseconds) = preview.main.timings.as_ref().and_then(|timings| timings.of(&pass.name)) {
        painter.text(line(1.1).right_top(), Align2::RIGHT_TOP, format!("{milliseconds:.2} ms"), small, theme::TEXT);
    }
    if pass.purpose.is_empty() { response } else { response.on_hover_text(&pass.purpose) }
}
