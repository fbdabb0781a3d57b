//! Live thumbnails of every pass, in order.

use egui::{
    Align2, Color32, FontId, Key, Painter, Pos2, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, vec2,
};

use crate::document::unqualified;
use crate::render::DrawnPass;
use crate::render::visualization::BlitStyle;
use crate::viewer::preview::screen::TargetPainter;
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::inspector::{Inspector, StripPosition};
use crate::viewer::state::trace::TraceViewKind;
use crate::viewer::theme::{self, widgets};

const LINE_HEIGHT: f32 = 14.0;
const CAPTION: Vec2 = vec2(124.0, 3.0 * LINE_HEIGHT);
/// With no more passes than this there is width to spare, so the captions go beside the thumbnails.
const FEW_PASSES: usize = 3;

/// The parts of a card, measured from its top left corner.
#[derive(Clone, Copy, PartialEq)]
struct CardLayout {
    thumbnail: Vec2,
    caption: Vec2,
}

impl CardLayout {
    const TALL: Self = Self { thumbnail: vec2(CAPTION.x, 70.0), caption: vec2(1.0, 74.0) };
    const COMPACT: Self = Self { thumbnail: vec2(80.0, 45.0), caption: vec2(87.0, 1.0) };

    /// Traced views are not counted, or probing a value would change the scene's size.
    fn of(preview: &Preview) -> Self {
        let count = preview.main.frame.as_ref().map_or(0, |frame| frame.passes.len());
        if (1..=FEW_PASSES).contains(&count) { Self::COMPACT } else { Self::TALL }
    }

    fn size(self) -> Vec2 {
        self.thumbnail.max(self.caption + CAPTION + vec2(-1.0, 1.0))
    }
}

/// The panel's height, with its margins and its scroll bar.
pub fn height(preview: &Preview) -> f32 {
    CardLayout::of(preview).size().y + 26.0
}

pub fn show(ui: &mut Ui, preview: &Preview, screen: &mut TargetPainter, inspector: &mut Inspector) {
    let Some(frame) = &preview.main.frame else { return };
    let Some(selected) = selected_in(frame, inspector) else { return };
    let layout = CardLayout::of(preview);
    let mut chosen = None;
    let mut chosen_trace = None;
    ui.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::horizontal().auto_shrink(false).animated(false).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            let mut layer_before = 0;
            for (index, drawn) in frame.passes.iter().enumerate() {
                let layer = unqualified(&drawn.pass.name).0;
                if index > 0 && layer != layer_before {
                    boundary(ui, layout, layer);
                }
                layer_before = layer;

                let card = card(ui, preview, screen, inspector, drawn, selected);
                if card.clicked() {
                    chosen = Some(index);
                }
                if drawn.pass.name == selected.pass.name {
                    scroll_into_view(ui, inspector, &card, StripPosition { pass: drawn.pass.name.clone(), index });
                    chosen = chosen.or(stepped_to(ui, index, frame.passes.len()));
                }
            }
            for (index, drawn) in frame.traced.iter().enumerate() {
                if index == 0 {
                    separator(ui, layout);
                }
                let card = card(ui, preview, screen, inspector, drawn, selected);
                if card.clicked() {
                    chosen_trace = Some(&drawn.pass.name);
                }
                if drawn.pass.name == selected.pass.name {
                    scroll_into_view(ui, inspector, &card, StripPosition { pass: drawn.pass.name.clone(), index });
                }
            }
        });
    });
    if let Some(index) = chosen {
        // With no name, the inspector follows the last pass, whatever that is called.
        inspector.selected = (index + 1 < frame.passes.len()).then(|| frame.passes[index].pass.name.clone());
        // The cost and faults views follow the selected pass, but a probed value belongs to its own pass.
        let is_same_pass = preview.results.pass == frame.passes[index].pass.name;
        if inspector.trace.view == TraceViewKind::Value || is_same_pass {
            inspector.trace.view = TraceViewKind::Pass;
        }
        ui.request_repaint();
    }
    if let Some(name) = chosen_trace {
        inspector.trace.show_image(name);
        ui.request_repaint();
    }
}

/// Scrolls once for each position. A pass's position changes with the number of passes before it.
fn scroll_into_view(ui: &Ui, inspector: &mut Inspector, card: &Response, position: StripPosition) {
    if inspector.scrolled_to.as_ref() != Some(&position) {
        inspector.scrolled_to = Some(position);
        ui.scroll_to_rect(card.rect.expand2(vec2(card.rect.width() / 4.0, 0.0)), None);
    }
}

/// The pass that the arrow keys move to from the one at `index`, if they were pressed.
fn stepped_to(ui: &Ui, index: usize, count: usize) -> Option<usize> {
    let presses = |key| ui.input(|input| input.num_presses(key)) as isize;
    let step = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    if step == 0 || ui.memory(|memory| memory.focused().is_some()) {
        return None;
    }
    Some(index.saturating_add_signed(step).min(count - 1))
}

fn separator(ui: &mut Ui, layout: CardLayout) -> Rect {
    let (_, rect) = ui.allocate_space(vec2(18.0, layout.size().y));
    ui.painter().vline(rect.center().x, rect.y_range(), (1.0, theme::HOVERED));
    rect
}

/// Marks where a layer's passes begin.
fn boundary(ui: &mut Ui, layout: CardLayout, layer: usize) {
    let center = separator(ui, layout).center_top() + vec2(0.0, layout.thumbnail.y / 2.0);
    widgets::tag(ui.painter(), center, Align2::CENTER_CENTER, &(layer + 1).to_string(), theme::ACCENT);
}

fn card(
    ui: &mut Ui,
    preview: &Preview,
    screen: &mut TargetPainter,
    inspector: &Inspector,
    drawn: &DrawnPass,
    selected: &DrawnPass,
) -> Response {
    let pass = &drawn.pass;
    let is_selected = pass.name == selected.pass.name;
    let layout = CardLayout::of(preview);
    // Next to the code a compact strip is short of width, so a value's name goes on its thumbnail.
    let has_no_caption = layout == CardLayout::COMPACT && drawn.title.is_some();
    let size = if has_no_caption { layout.thumbnail } else { layout.size() };
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, format!("Pass {}", drawn.title())));
    if !ui.is_rect_visible(rect) {
        return response;
    }
    let thumbnail = Rect::from_min_size(rect.min, layout.thumbnail);
    ui.painter().rect_filled(thumbnail, 2, theme::BACKDROP);
    let style = BlitStyle::Thumbnail(preview.visualization(drawn, inspector));
    screen.show(ui, &drawn.target, widgets::fit(pass.size, thumbnail.shrink(1.0)), thumbnail, style);

    let read_as = if selected.pass.reads(&pass.name) {
        Some("read")
    } else if selected.pass.reads_previous(&pass.name) {
        Some("read next")
    } else {
        None
    };
    let mark = if is_selected {
        Some(Stroke::new(2.0, theme::ACCENT))
    } else {
        read_as.map(|_| Stroke::new(1.5, theme::LINK))
    };
    let plain_outline = Stroke::new(1.0, if response.hovered() { theme::MUTED } else { theme::HOVERED });

    let painter = ui.painter().with_clip_rect(rect.intersect(ui.clip_rect()));
    painter.rect_stroke(thumbnail, 2, mark.unwrap_or(plain_outline), StrokeKind::Inside);
    if let Some(word) = read_as {
        widgets::tag(&painter, thumbnail.min + vec2(3.0, 3.0), Align2::LEFT_TOP, word, theme::LINK);
    }
    if !drawn.is_used {
        widgets::tag(&painter, thumbnail.max - vec2(3.0, 3.0), Align2::RIGHT_BOTTOM, "unused", theme::MUTED);
    }
    let milliseconds = preview.main.timings.as_ref().and_then(|timings| timings.of(&pass.name));
    let name_color = mark.map_or(theme::TEXT, |mark| mark.color);
    if has_no_caption {
        widgets::tag(
            &painter,
            thumbnail.left_bottom() + vec2(2.0, -2.0),
            Align2::LEFT_BOTTOM,
            drawn.title(),
            name_color,
        );
    } else {
        caption(&painter, rect.min + layout.caption, drawn, name_color, milliseconds);
    }
    if pass.description.is_empty() { response } else { response.on_hover_text(&pass.description) }
}

/// The three lines that go with a thumbnail.
fn caption(painter: &Painter, corner: Pos2, drawn: &DrawnPass, name_color: Color32, milliseconds: Option<f64>) {
    let pass = &drawn.pass;
    let line = |row: f32| corner + vec2(0.0, row * LINE_HEIGHT);
    let small = || FontId::proportional(11.0);
    let size = format!("{} × {}", pass.size.x, pass.size.y);
    painter.text(line(0.0), Align2::LEFT_TOP, drawn.title(), FontId::proportional(12.5), name_color);
    if drawn.title.is_some() {
        let description = pass.description.split(',').next().unwrap_or_default();
        return painter.galley(
            line(1.1),
            painter.layout(description.into(), small(), theme::MUTED, CAPTION.x),
            theme::MUTED,
        );
    }
    painter.text(line(1.1), Align2::LEFT_TOP, size, small(), theme::MUTED);
    painter.text(line(2.05), Align2::LEFT_TOP, pass.format.name(), small(), theme::MUTED);
    if let Some(milliseconds) = milliseconds {
        let line_end = line(1.1) + vec2(CAPTION.x - 2.0, 0.0);
        painter.text(line_end, Align2::RIGHT_TOP, format!("{milliseconds:.2} ms"), small(), theme::TEXT);
    }
}
