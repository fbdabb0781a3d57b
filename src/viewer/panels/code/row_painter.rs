//! Paints one row of the editor: its text, its line number, and what is marked on it.

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Painter, Rect, Shape, Stroke, StrokeKind, pos2, vec2};

use super::inline_values::NotePainter;
use super::rows::LaidOutRow;
use crate::editor::search::Search;
use crate::editor::{Buffer, Selection};
use crate::viewer::theme;

const SELECTION: Color32 = Color32::from_rgb(44, 66, 104);
const LINE_NUMBER: Color32 = Color32::from_rgb(88, 96, 113);
/// A line that the pinned pixel did not run is dimmed.
const SKIPPED_OPACITY: f32 = 0.3;

/// A diagnostic in this text.
pub struct Underline<'a> {
    pub line: usize,
    pub span: Range<usize>,
    pub message: &'a str,
    pub color: Color32,
}

/// What painting a row needs.
pub struct RowPainter<'a> {
    pub buffer: &'a Buffer,
    pub selections: Vec<Selection>,
    pub has_focus: bool,
    pub search: Option<&'a Search>,
    pub brackets: Option<[usize; 2]>,
    pub underlines: &'a [Underline<'a>],
    pub notes: Option<&'a NotePainter<'a>>,
    pub font: FontId,
    pub text: Painter,
    pub gutter: Painter,
}

impl RowPainter<'_> {
    pub fn paint_row(&self, row: &LaidOutRow, occurrences: &[Range<usize>]) {
        let selected = self.buffer.selection.range();
        let is_current = self.buffer.line_of(self.buffer.selection.caret) == row.line;
        let underline = self.underlines.iter().find(|underline| underline.line == row.line);
        let whole = Rect::from_x_y_ranges(self.text.clip_rect().x_range(), row.rect.y_range());
        if let Some(underline) = underline {
            let with_message = whole.with_max_y(whole.bottom() + row.note_rows as f32 * whole.height());
            self.text.rect_filled(with_message, 0, underline.color.gamma_multiply(0.09));
        } else if is_current && selected.is_empty() {
            self.text.rect_filled(whole, 0, Color32::from_white_alpha(5));
        }

        for occurrence in occurrences {
            self.text.rect_filled(row.rect_of(occurrence), 2, Color32::from_white_alpha(22));
        }
        self.paint_selections(row);
        for found in self.search.iter().flat_map(|search| search.matches(self.buffer.text(), row.span.clone())) {
            self.text.rect_filled(row.rect_of(&found), 2, theme::ACCENT.gamma_multiply(0.22));
        }
        for offset in self.brackets.into_iter().flatten().filter(|offset| row.span.contains(offset)) {
            self.text.rect_stroke(row.rect_of(&(offset..offset + 1)), 2, (1.0, theme::MUTED), StrokeKind::Middle);
        }

        let mut text = self.text.clone();
        if self.notes.is_some_and(|notes| notes.is_skipped(row.line)) {
            text.set_opacity(SKIPPED_OPACITY);
        }
        text.galley(row.text_corner(), row.galley.clone(), theme::TEXT);
        for color in &row.colors {
            let [red, green, blue] = color.to_rgb8();
            self.text.rect(
                row.swatch_of(color),
                2,
                Color32::from_rgb(red, green, blue),
                (1.0, theme::MUTED),
                StrokeKind::Middle,
            );
        }
        if let Some(underline) = underline {
            self.paint_underline(row, underline);
        }

        if !row.starts_line {
            return;
        }
        let color = match (underline, is_current) {
            (Some(underline), _) => underline.color,
            (None, true) => theme::TEXT,
            (None, false) => LINE_NUMBER,
        };
        let span = pos2(self.gutter.clip_rect().right() - 0.8 * self.font.size, row.rect.center().y);
        self.gutter.text(span, Align2::RIGHT_CENTER, row.line + 1, self.font.clone(), color);
    }

    /// Paints each selection, and each caret but the main one.
    fn paint_selections(&self, row: &LaidOutRow) {
        for selection in &self.selections {
            let selected = selection.range();
            if !selected.is_empty() && selected.start <= row.span.end && selected.end > row.span.start {
                let mut rect = row.rect_of(&selected);
                // A selected newline extends the highlight a little.
                if selected.end > row.span.end && row.ends_line {
                    rect.max.x += 0.5 * self.font.size;
                }
                self.text.rect_filled(rect, 2, SELECTION);
            }
            let caret = selection.caret;
            let is_in_row = row.span.contains(&caret) || (row.ends_line && caret == row.span.end);
            if is_in_row && self.has_focus && *selection != self.buffer.selection {
                self.paint_caret(row.rect_of(&(caret..caret)), "");
            }
        }
    }

    /// Paints a wavy line under the offending code, and the message after the line or below it.
    fn paint_underline(&self, row: &LaidOutRow, underline: &Underline<'_>) {
        const WAVELENGTH: f32 = 5.0;
        let offset = underline.span.start;
        let rect = row.rect_of(&underline.span);
        let count = (2.0 * rect.width().max(0.6 * self.font.size) / WAVELENGTH).ceil() as usize;
        let point = |index: usize| {
            pos2(rect.left() + 0.5 * WAVELENGTH * index as f32, rect.bottom() - 2.5 + 2.0 * (index % 2) as f32)
        };
        if row.span.contains(&offset) || (row.ends_line && offset == row.span.end) {
            self.text.add(Shape::line((0..=count).map(point).collect(), Stroke::new(1.2, underline.color)));
        }
        if row.ends_line {
            self.paint_message(row, underline);
        }
    }

    fn paint_message(&self, row: &LaidOutRow, underline: &Underline<'_>) {
        let clip = self.text.clip_rect();
        let corner = if row.note_rows > 0 {
            pos2(clip.left() + self.font.size, row.rect.bottom())
        } else {
            row.rect.right_top() + vec2(1.5 * self.font.size, 0.0)
        };
        let width = clip.right() - self.font.size - corner.x;
        let font = FontId::proportional(self.font.size);
        let mut job = LayoutJob::simple(underline.message.into(), font, underline.color, width.max(0.0));
        job.wrap.max_rows = row.note_rows.max(1);
        for section in &mut job.sections {
            section.format.line_height = Some(row.rect.height());
        }
        let above_text = vec2(0.0, row.text_corner().y - row.rect.top());
        self.text.galley(corner + above_text, self.text.layout_job(job), underline.color);
    }

    /// The caret does not blink, so that an idle window draws nothing.
    pub fn paint_caret(&self, caret: Rect, preedit: &str) {
        if preedit.is_empty() {
            self.text.line_segment([caret.min, caret.max], Stroke::new(2.0, theme::ACCENT));
            return;
        }
        let galley = self.text.layout_no_wrap(preedit.into(), self.font.clone(), theme::STRONG);
        let rect = Align2::LEFT_CENTER.anchor_size(caret.center(), galley.size());
        self.text.rect_filled(rect.expand(1.0), 2, theme::CONTROL);
        self.text.galley(rect.min, galley, theme::STRONG);
        self.text.line_segment([rect.left_bottom(), rect.right_bottom()], Stroke::new(1.5, theme::ACCENT));
    }
}
