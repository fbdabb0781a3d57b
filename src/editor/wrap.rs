//! Soft wrapping of long lines into rows, so that a narrow editor hides nothing.

use std::collections::BTreeMap;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Buffer;
use super::motion::indent_of;

const TAB_WIDTH: usize = 4;
/// A line's continuation rows are indented by this many more columns.
const HANGING_INDENT: usize = 2;
const MIN_COLUMNS: usize = 16;

#[derive(Default)]
pub struct WrapLayout {
    pub rows: Vec<WrappedRow>,
    /// The size of the inline note after each line.
    notes: BTreeMap<usize, NoteSize>,
    /// The buffer revision and the width that the rows were computed for.
    cache_key: Option<(u64, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct NoteSize {
    pub columns: usize,
    /// How many rows the note may wrap into.
    pub max_rows: usize,
}

#[derive(Clone)]
pub struct WrappedRow {
    pub span: Range<usize>,
    pub line: usize,
    /// The blank columns before it. Only a line's first row has none.
    pub margin: usize,
    /// Its vertical position, in rows. A note that does not fit after its line takes rows too.
    pub display_row: usize,
    pub note_rows: usize,
}

impl WrapLayout {
    /// Bytes are counted as columns, which leaves room for double-width characters.
    pub fn update(&mut self, buffer: &Buffer, columns: usize) {
        let columns = columns.max(MIN_COLUMNS);
        if self.cache_key.replace((buffer.revision(), columns)) == self.cache_key {
            return;
        }
        self.rows.clear();
        let mut display_row = 0;
        for line in 0..buffer.line_count() {
            let mut span = buffer.line(line);
            let indent = indent_of(&buffer.text()[span.clone()]);
            let indent_width = indent.len() + (TAB_WIDTH - 1) * indent.bytes().filter(|byte| *byte == b'\t').count();
            let mut width = columns.saturating_sub(indent_width - indent.len()).max(MIN_COLUMNS);
            let mut margin = 0;
            while span.len() > width {
                let end = span.start + first_row_length(&buffer.text()[span.clone()], width);
                self.rows.push(WrappedRow { span: span.start..end, line, margin, display_row, note_rows: 0 });
                display_row += 1;
                span.start = end;
                margin = (indent_width + HANGING_INDENT).min(columns / 2);
                width = columns - margin;
            }
            let note_below = self.notes.get(&line).filter(|note| span.len() + note.columns > width);
            let note_rows = note_below.map_or(0, |note| note.columns.div_ceil(columns).min(note.max_rows));
            self.rows.push(WrappedRow { span, line, margin, display_row, note_rows });
            display_row += 1 + note_rows;
        }
    }

    /// Reserves room for notes, so that none hides code. Returns whether they changed, and so need an `update`.
    pub fn set_notes(&mut self, notes: BTreeMap<usize, NoteSize>) -> bool {
        let have_changed = self.notes != notes;
        if have_changed {
            self.notes = notes;
            self.cache_key = None;
        }
        have_changed
    }

    /// The height of the whole text, in rows.
    pub fn display_rows(&self) -> usize {
        self.rows.last().map_or(0, |last| last.display_row + 1 + last.note_rows)
    }

    /// The index of the row that is at `display_row`, or whose note is.
    pub fn row_at(&self, display_row: usize) -> usize {
        self.rows.partition_point(|row| row.display_row <= display_row).saturating_sub(1)
    }

    /// Rewraps the buffer at the previous width.
    pub fn sync(&mut self, buffer: &Buffer) {
        self.update(buffer, self.cache_key.map_or(usize::MAX, |(_, columns)| columns));
    }

    /// The index of the row that shows `offset`. Where a line breaks, that is the later row.
    pub fn row_of(&self, offset: usize) -> usize {
        self.rows.partition_point(|row| row.span.start <= offset).saturating_sub(1)
    }

    pub fn ends_line(&self, index: usize) -> bool {
        self.rows.get(index + 1).is_none_or(|next| next.margin == 0)
    }

    /// The column of the view that `offset` is in.
    pub fn column_of(&self, text: &str, offset: usize) -> usize {
        let row = &self.rows[self.row_of(offset)];
        row.margin + text[row.span.start..offset].graphemes(true).map(width_of).sum::<usize>()
    }

    /// The offset that is `count` rows below `offset`, in a column of the view.
    pub fn below(&self, text: &str, offset: usize, count: isize, column: usize) -> usize {
        let Some(index) = self.row_of(offset).checked_add_signed(count) else { return 0 };
        let Some(row) = self.rows.get(index) else { return text.len() };
        let mut nearest = row.span.start;
        let mut reached = row.margin;
        for grapheme in text[row.span.clone()].graphemes(true) {
            // The end of a wrapped row is the start of the next one.
            let is_row_break = nearest + grapheme.len() == row.span.end && !self.ends_line(index);
            if is_row_break || reached + width_of(grapheme) / 2 >= column {
                break;
            }
            nearest += grapheme.len();
            reached += width_of(grapheme);
        }
        nearest
    }
}

/// The columns that a grapheme cluster takes on screen.
fn width_of(grapheme: &str) -> usize {
    if grapheme == "\t" { TAB_WIDTH } else { 1 }
}

/// A row ends after a space if it can, and otherwise after punctuation, so that names and numbers are not split.
fn first_row_length(text: &str, width: usize) -> usize {
    let max_length = text.floor_char_boundary(width);
    let after_last =
        |breaks: &[u8]| Some(text.as_bytes()[..max_length].iter().rposition(|byte| breaks.contains(byte))? + 1);
    let is_far_enough = |length: &usize| *length > width / 2;
    after_last(b" ").filter(is_far_enough).or(after_last(b";,()*/+=")).filter(is_far_enough).unwrap_or(max_length)
}
