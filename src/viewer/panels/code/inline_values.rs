//! The inline notes that the inspector adds to the code: each line's values at the pinned pixel, its cost, and its
//! faults.

use std::collections::BTreeMap;

use egui::{Align2, Color32, CursorIcon, FontId, Id, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::rows::{LaidOutRow, TextLayout};
use crate::base::math::color::to_byte;
use crate::compiler::trace::faults::FaultKind;
use crate::compiler::trace::history::Step;
use crate::editor::wrap::NoteSize;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::state::trace::{
    IndexedHistory, LineNotes, LineSteps, NamedSteps, TraceResults, TraceState, TraceViewKind,
};
use crate::viewer::theme::{self, widgets};

const VALUE: Color32 = Color32::from_rgb(150, 226, 176);
const NAME: Color32 = Color32::from_rgb(96, 140, 114);
const NOTE_FILL: Color32 = Color32::from_rgb(21, 32, 29);
/// Notes are written a little smaller than code.
const NOTE_SCALE: f32 = 0.88;

// These widths are in note columns.
const NUMBER_COLUMNS: usize = 6;
const SWATCH_COLUMNS: usize = 2;
const PLOT_COLUMNS: usize = 13;
const COST_COLUMNS: usize = 5;

/// A line's note has at most this many numbers. Its tooltip has the rest.
const MAX_NUMBERS: usize = 7;
const MAX_PLOTTED: usize = 80;

pub struct NotePainter<'a> {
    lines: BTreeMap<usize, LineNotes>,
    history: Option<&'a IndexedHistory>,
    /// The selected step of the history, or `None` for its end.
    step: Option<usize>,
    /// The line of the probed value.
    watched: Option<usize>,
    shows_costs: bool,
    shows_own_cost: bool,
}

/// Writes a note from left to right.
struct NoteCursor<'a> {
    painter: &'a Painter,
    at: Pos2,
    font: FontId,
    letter_width: f32,
}

impl<'a> NotePainter<'a> {
    pub fn new(trace: &mut TraceState, results: &'a TraceResults, text: &FileBuffer) -> Self {
        let is_value = trace.view == TraceViewKind::Value;
        let watched = trace.watch().filter(|watch| {
            is_value && text.usage.as_ref().is_some_and(|usage| watch.is_in(usage)) && watch.has_line()
        });
        Self {
            watched: watched.map(|watch| watch.line() - 1),
            lines: trace.notes.of_lines(results, text),
            history: results.history(),
            step: trace.step,
            shows_own_cost: trace.shows_own_cost,
            shows_costs: trace.view == TraceViewKind::Cost,
        }
    }

    pub fn gutter_columns(&self) -> usize {
        if self.shows_costs { COST_COLUMNS } else { 0 }
    }

    /// The size of each line's note. It does not depend on the pixel, so the code never jumps.
    pub fn sizes(&self) -> BTreeMap<usize, NoteSize> {
        let mut sizes = BTreeMap::new();
        for (&line, notes) in &self.lines {
            let columns = match (&notes.fault, self.steps_of(line)) {
                (Some(fault), _) => fault.cause().len(),
                (None, Some(steps)) => shown_values(steps).iter().map(columns_of).sum(),
                (None, None) => 0,
            };
            if columns > 0 {
                sizes.insert(line, NoteSize { columns: 1 + (columns as f32 * NOTE_SCALE) as usize, max_rows: 1 });
            }
        }
        sizes
    }

    /// Whether the pinned pixel did not run the line.
    pub fn is_skipped(&self, line: usize) -> bool {
        self.steps_of(line).is_some_and(|steps| !steps.has_run)
    }

    fn steps_of(&self, line: usize) -> Option<&'a LineSteps> {
        self.history?.lines.get(self.lines.get(&line)?.compiled.as_ref()?)
    }

    pub fn paint(
        &self,
        ui: &Ui,
        page: &TextLayout,
        row: &LaidOutRow,
        [gutter, text]: [&Painter; 2],
        actions: &mut Actions,
    ) {
        let notes = self.lines.get(&row.line);
        let whole = Rect::from_x_y_ranges(text.clip_rect().x_range(), row.rect.y_range());
        if self.watched == Some(row.line) {
            text.rect_filled(whole, 0, theme::ACCENT.gamma_multiply(0.08));
            gutter.vline(gutter.clip_rect().right() - 2.0, row.rect.y_range(), (2.5, theme::ACCENT));
        }
        let Some(notes) = notes else { return };
        if let Some((history, step)) = self.history.map(|indexed| &indexed.history).zip(self.step)
            && history.steps.get(step).is_some_and(|step| notes.compiled.as_ref() == Some(history.line_of(*step)))
        {
            text.rect_filled(whole, 0, VALUE.gamma_multiply(0.12));
        }
        if let Some(cost) = notes.cost.as_ref().filter(|_| row.starts_line) {
            paint_cost(gutter, page, row, if self.shows_own_cost { cost.cost } else { cost.inclusive_cost });
        }
        if !row.ends_line {
            return;
        }

        let beside = row.rect.right_center() + vec2(1.5 * page.char_width, 0.0);
        let below = pos2(page.origin.x + row.indent as f32 * page.char_width, row.rect.center().y + row.rect.height());
        let at = if row.note_rows > 0 { below } else { beside };
        let font = FontId::monospace(NOTE_SCALE * page.font_size);
        let mut cursor = NoteCursor { painter: text, at, font, letter_width: NOTE_SCALE * page.char_width };
        if let Some(fault) = &notes.fault {
            let color = if fault.kind == FaultKind::Undefined { theme::ACCENT } else { theme::BAD };
            text.rect_filled(whole, 0, color.gamma_multiply(0.09));
            cursor.write(&fault.cause(), color);
        } else if let Some((history, steps)) = self.history.zip(self.steps_of(row.line)) {
            self.paint_values(ui, &mut cursor, history, steps, Id::unique(("plot", row.line)), actions);
        }
    }

    fn paint_values(
        &self,
        ui: &Ui,
        cursor: &mut NoteCursor<'_>,
        indexed: &IndexedHistory,
        steps: &LineSteps,
        id: Id,
        actions: &mut Actions,
    ) {
        let history = &indexed.history;
        let current_step = self.step;
        // A value that has not been written yet is shown dimmed, with the first value that it will have.
        let latest =
            |value: &NamedSteps| Some(history.steps[*value.steps.get(value.count_until(current_step).max(1) - 1)?]);
        let background = cursor.painter.add(Shape::Noop);
        let start = cursor.at;
        for value in shown_values(steps) {
            let Some(step) = latest(value) else { continue };
            let opacity = if value.count_until(current_step) == 0 { 0.35 } else { 1.0 };
            cursor.write(&format!("{} ", history.name_of(step).replace("return", "→")), NAME.gamma_multiply(opacity));
            let numbers: Vec<f32> = history.numbers_of(step).map(|number| number as f32).collect();
            for number in numbers.iter().take(MAX_NUMBERS) {
                let color = if number.is_finite() { VALUE } else { theme::BAD };
                cursor.write(&format!("{} ", format_short(*number)), color.gamma_multiply(opacity));
            }
            if looks_like_color(&numbers) {
                cursor.swatch(&numbers);
            }
        }
        if cursor.at == start {
            return;
        }

        let rect = cursor.rect_from(start);
        cursor.painter.set(background, Shape::rect_filled(rect.expand2(vec2(3.0, 0.0)), 3, NOTE_FILL));
        ui.interact(rect, id.with("values"), Sense::hover()).on_hover_ui(|ui| {
            for step in steps.values.iter().filter_map(latest) {
                ui.monospace(describe_step(indexed, step));
            }
        });
        let busiest = shown_values(steps).iter().max_by_key(|value| value.steps.len());
        if let Some(value) = busiest.filter(|value| value.steps.len() > 1) {
            plot(ui, cursor, indexed, value, current_step, id, actions);
        }
    }
}

/// A step's name and all the digits of its numbers.
pub fn describe_step(indexed: &IndexedHistory, step: Step) -> String {
    let history = &indexed.history;
    let is_float = history.site_of(step).scalar == naga::ScalarKind::Float;
    let exact = |number: f64| if is_float { format!("{:?}", number as f32) } else { number.to_string() };
    format!("{} = {}", history.name_of(step), history.numbers_of(step).map(exact).collect::<Vec<_>>().join(", "))
}

/// The last of a line's values that fit in its note.
fn shown_values(steps: &LineSteps) -> &[NamedSteps] {
    let mut numbers = 0;
    let first_left_out = steps.values.iter().rposition(|value| {
        numbers += value.width;
        numbers > MAX_NUMBERS
    });
    &steps.values[first_left_out.map_or(0, |index| (index + 1).min(steps.values.len() - 1))..]
}

fn columns_of(value: &NamedSteps) -> usize {
    let swatch = if (3..=4).contains(&value.width) { SWATCH_COLUMNS } else { 0 };
    let plot = if value.is_repeated { PLOT_COLUMNS } else { 0 };
    value.name.len() + 1 + NUMBER_COLUMNS * value.width.min(MAX_NUMBERS) + swatch + plot
}

/// Formats a number in at most six characters, without trailing zeros.
fn format_short(number: f32) -> String {
    let text = widgets::format_six_characters(number);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// An HDR colour may be somewhat brighter than white, but it is never negative.
fn looks_like_color(numbers: &[f32]) -> bool {
    (3..=4).contains(&numbers.len()) && numbers[..3].iter().all(|number| (0.0..=2.0).contains(number))
}

impl NoteCursor<'_> {
    fn write(&mut self, text: &str, color: Color32) {
        self.at.x = self.painter.text(self.at, Align2::LEFT_CENTER, text, self.font.clone(), color).right();
    }

    /// Advances by `columns`, and returns the rectangle that was skipped.
    fn skip(&mut self, columns: usize) -> Rect {
        let start = self.at;
        self.at.x += columns as f32 * self.letter_width;
        self.rect_from(start)
    }

    fn rect_from(&self, start: Pos2) -> Rect {
        Rect::from_two_pos(start, self.at).expand2(vec2(0.0, 0.68 * self.font.size))
    }

    fn swatch(&mut self, numbers: &[f32]) {
        let room = self.skip(SWATCH_COLUMNS);
        let square = Rect::from_center_size(room.center() - vec2(1.5, 0.0), egui::Vec2::splat(0.9 * self.font.size));
        let color = Color32::from_rgb(to_byte(numbers[0]), to_byte(numbers[1]), to_byte(numbers[2]));
        self.painter.rect(square, 2, color, (1.0, theme::HOVERED), egui::StrokeKind::Middle);
    }
}

/// Plots each component of a value over its visits. A click or a drag selects a visit.
fn plot(
    ui: &Ui,
    cursor: &mut NoteCursor<'_>,
    indexed: &IndexedHistory,
    value: &NamedSteps,
    current_step: Option<usize>,
    id: Id,
    actions: &mut Actions,
) {
    let history = &indexed.history;
    let count = value.steps.len();
    cursor.skip(1);
    let rect = cursor.skip(PLOT_COLUMNS - 5).shrink2(vec2(0.0, 1.0));
    cursor.write(&format!(" ×{count}"), NAME);

    let points = count.min(MAX_PLOTTED);
    let sample =
        |point: usize| history.numbers_of(history.steps[value.steps[point * (count - 1) / (points - 1)]]).collect();
    let samples: Vec<Vec<f64>> = (0..points).map(sample).collect();
    let finite = || samples.iter().flatten().copied().filter(|number| number.is_finite());
    let low = finite().fold(f64::MAX, f64::min);
    let span = (finite().fold(f64::MIN, f64::max) - low).max(f64::MIN_POSITIVE);

    cursor.painter.rect_filled(rect.expand(1.0), 2, NOTE_FILL);
    for component in 0..value.width.min(MAX_NUMBERS) {
        let position = |(point, numbers): (usize, &Vec<f64>)| {
            let height = (numbers.get(component).filter(|number| number.is_finite())? - low) / span;
            Some(rect.lerp_inside(vec2(point as f32 / (points - 1) as f32, 1.0 - height as f32)))
        };
        let color = if value.width == 1 { VALUE } else { theme::CHANNEL_COLORS[component.min(3)] };
        cursor
            .painter
            .add(Shape::line(samples.iter().enumerate().filter_map(position).collect(), Stroke::new(1.0, color)));
    }
    if current_step.is_some() {
        let fraction = value.count_until(current_step).saturating_sub(1) as f32 / (count - 1) as f32;
        cursor.painter.vline(egui::lerp(rect.x_range(), fraction), rect.y_range().expand(1.0), (1.5, theme::ACCENT));
    }

    let response =
        ui.interact(rect.expand(2.0), id, Sense::CLICK | Sense::DRAG).on_hover_cursor(CursorIcon::ResizeHorizontal);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Slider, true, format!("Visits of {}", value.name)));
    if let Some(pointer) = response.interact_pointer_pos() {
        let visit = egui::remap_clamp(pointer.x, rect.x_range(), 0.0..=(count - 1) as f32).round() as usize;
        actions.push(Action::GoToStep(value.steps[visit]));
    }
}

/// A line's share of the operations, as a bar and a number.
fn paint_cost(gutter: &Painter, page: &TextLayout, row: &LaidOutRow, cost: f64) {
    const MIN_LABELLED_COST: f64 = 0.0005;
    if cost < MIN_LABELLED_COST {
        return;
    }
    let left = gutter.clip_rect().left() + 3.0;
    let cell =
        Rect::from_x_y_ranges(left..=left + COST_COLUMNS as f32 * page.char_width, row.rect.y_range().shrink(1.5));
    // The square root keeps a line with a few percent visible.
    let strength = (2.0 * cost as f32).sqrt().min(1.0);
    gutter.rect_filled(
        cell.with_max_x(cell.left() + strength * cell.width()),
        2,
        theme::ACCENT.gamma_multiply(0.15 + 0.35 * strength),
    );
    let text = if cost < 0.095 { format!("{:.1}%", 100.0 * cost) } else { format!("{:.0}%", 100.0 * cost) };
    let color = if cost < 0.01 { theme::MUTED } else { theme::STRONG };
    gutter.text(
        cell.right_center() - vec2(2.0, 0.0),
        Align2::RIGHT_CENTER,
        text,
        FontId::monospace(NOTE_SCALE * page.font_size),
        color,
    );
}
