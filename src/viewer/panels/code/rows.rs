//! One row of code, laid out and coloured. Only the rows in view are, so a long file costs no more than a short one.

use std::ops::Range;
use std::sync::Arc;

use egui::text::{CCursor, LayoutJob, TextFormat};
use egui::{Color32, FontId, Galley, Pos2, Rect, Ui, pos2, vec2};
use unicode_segmentation::UnicodeSegmentation;

use crate::code::lexer::{self, Kind, Span};
use crate::code::motion::indent_of;
use crate::code::numbers::{self, Color};
use crate::code::wrap::WrappedRow;
use crate::shader::Language;
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::theme;

const KEYWORD: Color32 = Color32::from_rgb(206, 150, 255);
const TYPE: Color32 = Color32::from_rgb(104, 212, 206);
const COMMENT: Color32 = Color32::from_rgb(122, 131, 150);
const CONSTANT: Color32 = Color32::from_rgb(240, 214, 150);
const MOST_NOTE_INDENT: usize = 8;

pub struct Row {
    pub line: usize,
    pub starts_line: bool,
    pub ends_line: bool,
    pub has_note_below: bool,
    /// The column at which a note below the line starts.
    pub indent: usize,
    pub place: Range<usize>,
    pub spans: Vec<Span>,
    pub colors: Vec<Color>,
    pub galley: Arc<Galley>,
    /// From the row's first letter to its last, at the row's whole height.
    pub rect: Rect,
}

/// Where and how a text's rows are laid out.
pub struct Page {
    /// The top left of the first line.
    pub origin: Pos2,
    pub font_size: f32,
    pub letter_width: f32,
    pub language: Language,
}

pub fn height(font_size: f32) -> f32 {
    (1.45 * font_size).round()
}

fn color_of(kind: Kind) -> Color32 {
    match kind {
        Kind::Plain => theme::TEXT,
        Kind::Comment => COMMENT,
        Kind::Annotation => KEYWORD.gamma_multiply(0.75),
        Kind::Keyword => KEYWORD,
        Kind::Type => TYPE,
        Kind::Function => theme::LINK,
        Kind::Constant => CONSTANT,
        Kind::Number => theme::ACCENT,
        Kind::Quoted => theme::GOOD,
    }
}

impl Page {
    /// How many rows' heights `y` lies below the first row. That may be past the text's end.
    pub fn level_at(&self, y: f32) -> usize {
        ((y - self.origin.y) / height(self.font_size)) as usize
    }

    pub fn row(&self, ui: &Ui, FileBuffer { buffer, wrapped, .. }: &FileBuffer, index: usize) -> Row {
        let WrappedRow { place, line, margin, level, has_note_below } = wrapped.rows[index].clone();
        let spans = lexer::spans(buffer, place.clone(), self.language);
        let colors = numbers::colors(buffer, &spans);

        let indent = indent_of(&buffer.text()[buffer.line(line)]).len().min(MOST_NOTE_INDENT) + 2;

        let mut job = LayoutJob::default();
        for span in &spans {
            // A colour's swatch gets room before it.
            let gap =
                if colors.iter().any(|color| color.offset == span.place.start) { 1.25 * self.font_size } else { 0.0 };
            job.append(
                &buffer.text()[span.place.clone()],
                gap,
                TextFormat::simple(FontId::monospace(self.font_size), color_of(span.kind)),
            );
        }
        let galley = ui.painter().layout_job(job);
        let corner = self.origin + vec2(margin as f32 * self.letter_width, level as f32 * height(self.font_size));
        let rect = Rect::from_min_size(corner, vec2(galley.size().x, height(self.font_size)));
        Row {
            line,
            starts_line: margin == 0,
            ends_line: wrapped.ends_line(index),
            has_note_below,
            indent,
            place,
            spans,
            colors,
            galley,
            rect,
        }
    }
}

impl Row {
    pub fn x_of(&self, offset: usize) -> f32 {
        let text = self.galley.text();
        let before = &text[..text.floor_char_boundary(offset.saturating_sub(self.place.start))];
        self.rect.left() + self.galley.pos_from_cursor(CCursor::new(before.chars().count())).left()
    }

    /// The offset of the gap between letters that is nearest to `x`.
    pub fn offset_at(&self, x: f32) -> usize {
        let column: usize =
            self.galley.cursor_from_pos(vec2(x - self.rect.left(), 0.5 * self.galley.size().y)).index.into();
        let text = self.galley.text();
        let Some((offset, _)) = text.char_indices().nth(column) else { return self.place.end };
        // The caret never goes between a letter and its accent.
        let mut boundaries = text.grapheme_indices(true).map(|(start, _)| start);
        self.place.start + boundaries.find(|start| *start >= offset).unwrap_or(text.len())
    }

    /// The part of the row that a part of the text covers.
    pub fn rect_of(&self, place: &Range<usize>) -> Rect {
        Rect::from_x_y_ranges(self.x_of(place.start)..=self.x_of(place.end), self.rect.y_range())
    }

    pub fn swatch_of(&self, color: &Color) -> Rect {
        let side = 0.6 * self.rect.height();
        Rect::from_center_size(pos2(self.x_of(color.offset) - 0.8 * side, self.rect.center().y), vec2(side, side))
    }

    pub fn text_corner(&self) -> Pos2 {
        self.rect.left_center() - vec2(0.0, 0.5 * self.galley.size().y)
    }
}
