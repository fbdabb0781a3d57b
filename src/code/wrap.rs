//! Breaking long lines into rows, so that a narrow editor hides nothing.

use std::collections::BTreeMap;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Buffer;
use super::motion::indent_of;

const TAB_WIDTH: usize = 4;
/// The rows after a line's first start this much further in than it does.
const HANGING_INDENT: usize = 2;
const LEAST_COLUMNS: usize = 16;

#[derive(Default)]
pub struct Wrapped {
    pub rows: Vec<WrappedRow>,
    /// The columns that the note after each line takes.
    note_widths: BTreeMap<usize, usize>,
    /// The buffer's revision and the width that the rows are for.
    made_for: Option<(u64, usize)>,
}

#[derive(Clone)]
pub struct WrappedRow {
    pub place: Range<usize>,
    pub line: usize,
    /// The blank columns before it. Only a line's first row has none.
    pub margin: usize,
    /// How many rows' heights it lies below the first. A note that does not fit after its line takes one too.
    pub level: usize,
    pub has_note_below: bool,
}

impl Wrapped {
    /// Bytes are counted as columns, which leaves room for letters that are twice as wide.
    pub fn update(&mut self, buffer: &Buffer, columns: usize) {
        let columns = columns.max(LEAST_COLUMNS);
        if self.made_for.replace((buffer.revision(), columns)) == self.made_for {
            return;
        }
        self.rows.clear();
        let mut level = 0;
        for line in 0..buffer.line_count() {
            let mut place = buffer.line(line);
            let indent = indent_of(&buffer.text()[place.clone()]);
            let indent_width = indent.len() + (TAB_WIDTH - 1) * indent.bytes().filter(|byte| *byte == b'\t').count();
            let mut room = columns.saturating_sub(indent_width - indent.len()).max(LEAST_COLUMNS);
            let mut margin = 0;
            while place.len() > room {
                let end = place.start + first_row_length(&buffer.text()[place.clone()], room);
                self.rows.push(WrappedRow { place: place.start..end, line, margin, level, has_note_below: false });
                level += 1;
                place.start = end;
                margin = (indent_width + HANGING_INDENT).min(columns / 2);
                room = columns - margin;
            }
            let has_note_below = self.note_widths.get(&line).is_some_and(|width| place.len() + width > room);
            self.rows.push(WrappedRow { place, line, margin, level, has_note_below });
            level += 1 + usize::from(has_note_below);
        }
    }

    /// Makes room for notes, so that none hides code. Says whether they have changed, and so need an `update`.
    pub fn set_note_widths(&mut self, widths: &BTreeMap<usize, usize>) -> bool {
        let have_changed = self.note_widths != *widths;
        if have_changed {
            self.note_widths.clone_from(widths);
            self.made_for = None;
        }
        have_changed
    }

    /// The height of the whole text, in rows.
    pub fn levels(&self) -> usize {
        self.rows.last().map_or(0, |last| last.level + 1 + usize::from(last.has_note_below))
    }

    /// The index of the row that lies at `level`, or whose note does.
    pub fn row_at(&self, level: usize) -> usize {
        self.rows.partition_point(|row| row.level <= level).saturating_sub(1)
    }

    /// Brings the rows up to date at the width that they had.
    pub fn follow(&mut self, buffer: &Buffer) {
        self.update(buffer, self.made_for.map_or(usize::MAX, |(_, columns)| columns));
    }

    /// The index of the row that shows `offset`. Where a line breaks, that is the later row.
    pub fn row_of(&self, offset: usize) -> usize {
        self.rows.partition_point(|row| row.place.start <= offset).saturating_sub(1)
    }

    pub fn ends_line(&self, index: usize) -> bool {
        self.rows.get(index + 1).is_none_or(|next| next.margin == 0)
    }

    /// The column of the view that `offset` is in.
    pub fn column_of(&self, text: &str, offset: usize) -> usize {
        let row = &self.rows[self.row_of(offset)];
        row.margin + text[row.place.start..offset].graphemes(true).map(width_of).sum::<usize>()
    }

    /// The place `count` rows below `offset`, in a column of the view.
    pub fn below(&self, text: &str, offset: usize, count: isize, column: usize) -> usize {
        let Some(index) = self.row_of(offset).checked_add_signed(count) else { return 0 };
        let Some(row) = self.rows.get(index) else { return text.len() };
        let mut nearest = row.place.start;
        let mut reached = row.margin;
        for grapheme in text[row.place.clone()].graphemes(true) {
            // The end of a wrapped row is the start of the next one.
            let is_row_break = nearest + grapheme.len() == row.place.end && !self.ends_line(index);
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

/// A row ends after a space if it can, and else after a sign, so that names and numbers stay whole.
fn first_row_length(text: &str, room: usize) -> usize {
    let most = text.floor_char_boundary(room);
    let after_last = |breaks: &[u8]| Some(text.as_bytes()[..most].iter().rposition(|byte| breaks.contains(byte))? + 1);
    let is_far_enough = |length: &usize| *length > room / 2;
    after_last(b" ").filter(is_far_enough).or(after_last(b";,()*/+=")).filter(is_far_enough).unwrap_or(most)
}
