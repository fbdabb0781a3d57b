//! Layout and highlighting of one row of code. Only the visible rows are laid out, so a long file costs no more than a
//! short one.

use std::ops::Range;
use std::sync::Arc;

use egui::text::{CCursor, LayoutJob, TextFormat};
use egui::{Color32, FontId, Galley, Pos2, Rect, Ui, pos2, vec2};
use unicode_segmentation::UnicodeSegmentation;

use crate::compiler::shader::Language;
use crate::editor::colors::{self, ColorLiteral};
use crate::editor::lexer::{self, HighlightSpan, TokenKind};
use crate::editor::motion::indent_of;
use crate::editor::wrap::WrappedRow;
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::theme;

const KEYWORD: Color32 = Color32::from_rgb(206, 150, 255);
const TYPE: Color32 = Color32::from_rgb(104, 212, 206);
const COMMENT: Color32 = Color32::from_rgb(122, 131, 150);
const CONSTANT: Color32 = Color32::from_rgb(240, 214, 150);
const MAX_NOTE_INDENT: usize = 8;

pub struct LaidOutRow {
    pub line: usize,
    pub starts_line: bool,
    pub ends_line: bool,
    pub note_rows: usize,
    /// The column at which a note below the line starts.
    pub indent: usize,
    pub span: Range<usize>,
    pub spans: Vec<HighlightSpan>,
    pub colors: Vec<ColorLiteral>,
    pub galley: Arc<Galley>,
    /// From the row's first letter to its last, at the row's whole height.
    pub rect: Rect,
}

/// The position and font of a text's rows.
pub struct TextLayout {
    /// The top left of the first line.
    pub origin: Pos2,
    pub font_size: f32,
    pub char_width: f32,
    pub language: Language,
}

pub fn height(font_size: f32) -> f32 {
    (1.45 * font_size).round()
}

pub fn color_of(kind: TokenKind) -> Color32 {
    match kind {
        TokenKind::Plain => theme::TEXT,
        TokenKind::Comment => COMMENT,
        TokenKind::Annotation => KEYWORD.gamma_multiply(0.75),
        TokenKind::Keyword => KEYWORD,
        TokenKind::Type => TYPE,
        TokenKind::Function => theme::LINK,
        TokenKind::Constant => CONSTANT,
        TokenKind::Number => theme::ACCENT,
        TokenKind::Quoted => theme::GOOD,
    }
}

impl TextLayout {
    /// The display row at `y`, which may be past the end of the text.
    pub fn display_row_at(&self, y: f32) -> usize {
        ((y - self.origin.y) / height(self.font_size)) as usize
    }

    pub fn row(&self, ui: &Ui, FileBuffer { buffer, wrapped, .. }: &FileBuffer, index: usize) -> LaidOutRow {
        let WrappedRow { span, line, margin, display_row: level, note_rows } = wrapped.rows[index].clone();
        let spans = lexer::spans(buffer, span.clone(), self.language);
        let colors = colors::in_row(buffer, &spans);

        let indent = indent_of(&buffer.text()[buffer.line(line)]).len().min(MAX_NOTE_INDENT) + 2;

        let mut job = LayoutJob::default();
        for highlight in &spans {
            // A colour's swatch gets room before it.
            let gap = if colors.iter().any(|color| color.offset == highlight.range.start) {
                1.25 * self.font_size
            } else {
                0.0
            };
            job.append(
                &buffer.text()[highlight.range.clone()],
                gap,
                TextFormat::simple(FontId::monospace(self.font_size), color_of(highlight.kind)),
            );
        }
        let galley = ui.painter().layout_job(job);
        let corner = self.origin + vec2(margin as f32 * self.char_width, level as f32 * height(self.font_size));
        let rect = Rect::from_min_size(corner, vec2(galley.size().x, height(self.font_size)));
        LaidOutRow {
            line,
            starts_line: margin == 0,
            ends_line: wrapped.ends_line(index),
            note_rows,
            indent,
            span,
            spans,
            colors,
            galley,
            rect,
        }
    }
}

impl LaidOutRow {
    pub fn x_of(&self, offset: usize) -> f32 {
        let text = self.galley.text();
        let before = &text[..text.floor_char_boundary(offset.saturating_sub(self.span.start))];
        self.rect.left() + self.galley.pos_from_cursor(CCursor::new(before.chars().count())).left()
    }

    /// The offset of the character boundary that is nearest to `x`.
    pub fn offset_at(&self, x: f32) -> usize {
        let column: usize =
            self.galley.cursor_from_pos(vec2(x - self.rect.left(), 0.5 * self.galley.size().y)).index.into();
        let text = self.galley.text();
        let Some((offset, _)) = text.char_indices().nth(column) else { return self.span.end };
        // The caret never goes between a letter and its accent.
        let mut boundaries = text.grapheme_indices(true).map(|(start, _)| start);
        self.span.start + boundaries.find(|start| *start >= offset).unwrap_or(text.len())
    }

    /// The rectangle that a span covers in this row.
    pub fn rect_of(&self, span: &Range<usize>) -> Rect {
        Rect::from_x_y_ranges(self.x_of(span.start)..=self.x_of(span.end), self.rect.y_range())
    }

    pub fn swatch_of(&self, color: &ColorLiteral) -> Rect {
        let side = 0.6 * self.rect.height();
        Rect::from_center_size(pos2(self.x_of(color.offset) - 0.8 * side, self.rect.center().y), vec2(side, side))
    }

    pub fn text_corner(&self) -> Pos2 {
        self.rect.left_center() - vec2(0.0, 0.5 * self.galley.size().y)
    }
}
