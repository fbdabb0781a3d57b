//! Live thumbnails of the passes, in order. Helper passes are folded into one card.

use egui::{
    Align2, Color32, FontId, Key, Painter, Pos2, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::folds::{self, PassRun};
use crate::document::unqualified;
use crate::render::DrawnPass;
use crate::render::visualization::BlitStyle;
use crate::scene::loaded::LoadedDocument;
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

pub fn show(
    ui: &mut Ui,
    preview: &Preview,
    screen: &mut TargetPainter,
    loaded: &LoadedDocument,
    inspector: &mut Inspector,
) {
    let Some(frame) = &preview.main.frame else { return };
    let Some(selected) = selected_in(frame, inspector) else { return };
    let layout = CardLayout::of(preview);
    let mut chosen = None;
    let mut chosen_trace = None;
    ui.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::horizontal().auto_shrink(false).animated(false).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            let mut strip = Strip { preview, screen, inspector, selected, passes: &frame.passes };
            let mut layer_before = 0;
            for run in folds::runs(&frame.passes, loaded) {
                let layer = unqualified(&frame.passes[run.passes.start].pass.name).0;
                if run.passes.start > 0 && layer != layer_before {
                    boundary(ui, layout, layer);
                }
                layer_before = layer;
                chosen = strip.run(ui, &run).or(chosen);
            }
            for (index, drawn) in frame.traced.iter().enumerate() {
                if index == 0 {
                    separator(ui, layout);
                }
                if strip.card(ui, drawn, None).clicked() {
                    chosen_trace = Some(&drawn.pass.name);
                }
            }
        });
    });
    let selected_index = frame.passes.iter().position(|drawn| drawn.pass.name == selected.pass.name);
    let chosen = chosen.or_else(|| stepped_to(ui, selected_index?, frame.passes.len()));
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

/// What all the cards share.
struct Strip<'a> {
    preview: &'a Preview,
    screen: &'a mut TargetPainter,
    inspector: &'a mut Inspector,
    selected: &'a DrawnPass,
    passes: &'a [DrawnPass],
}

/// The passes that one card stands for.
#[derive(Clone, Copy)]
struct Folded<'a> {
    title: &'a str,
    passes: &'a [DrawnPass],
}

impl Strip<'_> {
    /// Returns the index of the pass that was chosen. A folded run shows its last pass, which is its result.
    fn run(&mut self, ui: &mut Ui, run: &PassRun) -> Option<usize> {
        let last = run.passes.end - 1;
        let Some(title) = &run.title else { return self.card(ui, &self.passes[last], None).clicked().then_some(last) };
        let passes = &self.passes[run.passes.clone()];
        let hides_selected =
            self.passes[run.passes.start..last].iter().any(|drawn| drawn.pass.name == self.selected.pass.name);

        if !hides_selected && !self.inspector.unfolded.contains(title) {
            let card = self.card(ui, &self.passes[last], Some(Folded { title, passes }));
            let corner = card.rect.min + CardLayout::of(self.preview).caption + vec2(0.0, 2.05 * LINE_HEIGHT);
            if ui.is_rect_visible(card.rect) && unfold_link(ui, corner, title, passes.len()).clicked() {
                self.inspector.unfolded.insert(title.clone());
            }
            return card.clicked().then_some(last);
        }

        let mut chosen = None;
        let left = ui.cursor().left();
        if fold_handle(ui, CardLayout::of(self.preview), title).clicked() {
            self.inspector.unfolded.remove(title);
            chosen = hides_selected.then_some(last);
        }
        for index in run.passes.clone() {
            if self.card(ui, &self.passes[index], None).clicked() {
                self.inspector.unfolded.insert(title.clone());
                chosen = Some(index);
            }
        }
        ui.painter().hline(left..=ui.min_rect().right(), ui.min_rect().bottom() + 2.0, (2.0, theme::HOVERED));
        chosen
    }

    fn card(&mut self, ui: &mut Ui, drawn: &DrawnPass, folded: Option<Folded<'_>>) -> Response {
        let card = card(ui, self, drawn, folded);
        if drawn.pass.name == self.selected.pass.name {
            self.scroll_into_view(ui, &card);
        }
        card
    }

    /// Scrolls once each time that the selected card moves or the strip is resized, and so not against the user.
    fn scroll_into_view(&mut self, ui: &Ui, card: &Response) {
        let offset = (card.rect.left() - ui.min_rect().left()).round();
        let position = StripPosition { pass: self.selected.pass.name.clone(), offset, width: ui.clip_rect().width() };
        if self.inspector.scrolled_to.as_ref() != Some(&position) {
            self.inspector.scrolled_to = Some(position);
            ui.scroll_to_rect(card.rect.expand2(vec2(card.rect.width() / 4.0, 0.0)), None);
        }
    }
}

fn unfold_link(ui: &Ui, corner: Pos2, title: &str, count: usize) -> Response {
    let rect = Rect::from_min_size(corner, vec2(CAPTION.x, LINE_HEIGHT));
    let link = ui.interact(rect.intersect(ui.clip_rect()), egui::Id::unique(("unfold", title)), Sense::click());
    link.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Unfold {title}")));
    let color = if link.hovered() || link.has_focus() { theme::STRONG } else { theme::LINK };
    ui.painter().text(corner, Align2::LEFT_TOP, format!("Show {count} passes ›"), FontId::proportional(11.0), color);
    link
}

fn fold_handle(ui: &mut Ui, layout: CardLayout, title: &str) -> Response {
    let (rect, handle) = ui.allocate_exact_size(vec2(16.0, layout.size().y), Sense::click());
    handle.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Fold {title}")));
    ui.painter().rect_filled(rect, theme::RADIUS, if handle.hovered() { theme::HOVERED } else { theme::RAISED });
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, "‹", FontId::proportional(16.0), theme::LINK);
    handle.on_hover_text(format!("Fold {title} into one card"))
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

fn card(ui: &mut Ui, strip: &mut Strip<'_>, drawn: &DrawnPass, folded: Option<Folded<'_>>) -> Response {
    let Strip { preview, screen, inspector, selected, .. } = strip;
    let passes = folded.map_or(std::slice::from_ref(drawn), |folded| folded.passes);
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

    let read_as = if passes.iter().any(|own| selected.pass.reads(&own.pass.name)) && !is_selected {
        Some("read")
    } else if passes.iter().any(|own| selected.pass.reads_previous(&own.pass.name)) {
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
    if !passes.iter().any(|own| own.is_used) {
        widgets::tag(&painter, thumbnail.max - vec2(3.0, 3.0), Align2::RIGHT_BOTTOM, "unused", theme::MUTED);
    }
    let time_of = |own: &DrawnPass| preview.main.timings.as_ref()?.of(&own.pass.name);
    let milliseconds = passes.iter().filter_map(time_of).reduce(|a, b| a + b);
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
        caption(&painter, rect.min + layout.caption, drawn, folded, name_color, milliseconds);
    }
    response.on_hover_text(format!("{}\n{}", drawn.title(), pass.description).trim_end())
}

/// The three lines that go with a thumbnail.
fn caption(
    painter: &Painter,
    corner: Pos2,
    drawn: &DrawnPass,
    folded: Option<Folded<'_>>,
    name_color: Color32,
    milliseconds: Option<f64>,
) {
    let pass = &drawn.pass;
    let line = |row: f32| corner + vec2(0.0, row * LINE_HEIGHT);
    let small = || FontId::proportional(11.0);
    let size = format!("{} × {}", pass.size.x, pass.size.y);
    let title = folded.map_or(drawn.title(), |folded| folded.title);
    painter.galley(line(0.0), fitted_name(painter, title, name_color), name_color);
    if drawn.title.is_some() {
        let description = pass.description.split(',').next().unwrap_or_default();
        return painter.galley(
            line(1.1),
            painter.layout(description.into(), small(), theme::MUTED, CAPTION.x),
            theme::MUTED,
        );
    }
    painter.text(line(1.1), Align2::LEFT_TOP, size, small(), theme::MUTED);
    if folded.is_none() {
        painter.text(line(2.05), Align2::LEFT_TOP, pass.format.name(), small(), theme::MUTED);
    }
    if let Some(milliseconds) = milliseconds {
        let line_end = line(1.1) + vec2(CAPTION.x - 2.0, 0.0);
        painter.text(line_end, Align2::RIGHT_TOP, format!("{milliseconds:.2} ms"), small(), theme::TEXT);
    }
}

/// A name that is too wide loses whole words from its start, since the end is what tells related passes apart.
fn fitted_name(painter: &Painter, name: &str, color: Color32) -> std::sync::Arc<egui::Galley> {
    let font = FontId::proportional(12.5);
    let endings = name.match_indices(['_', '/']).map(|(index, _)| format!("…{}", &name[index..]));
    for text in std::iter::once(name.to_owned()).chain(endings) {
        let galley = painter.layout_no_wrap(text, font.clone(), color);
        if galley.size().x <= CAPTION.x - 2.0 {
            return galley;
        }
    }
    let mut job = egui::text::LayoutJob::simple_singleline(name.into(), font, color);
    job.wrap = egui::text::TextWrapping::truncate_at_width(CAPTION.x - 2.0);
    painter.layout_job(job)
}
