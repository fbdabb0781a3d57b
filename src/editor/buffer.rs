//! A text buffer: its lines, its selection and its undo history.

use std::ops::Range;

const MAX_STEPS: usize = 2000;

pub struct Buffer {
    text: String,
    line_starts: Vec<usize>,
    /// The spans of all comments, in order. They let any line be highlighted without scanning the lines before it.
    comments: Vec<Range<usize>>,
    pub selection: Selection,
    undo_stack: Vec<UndoStep>,
    redo_stack: Vec<UndoStep>,
    /// This grows with every change to the text.
    revision: u64,
    /// A change that would make the text longer than this is rejected.
    max_length: usize,
    has_rejected_change: bool,
}

/// Offsets in bytes. With nothing selected, the two are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Selection {
    pub anchor: usize,
    pub caret: usize,
}

/// Which earlier changes a change is undone together with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UndoGrouping {
    Separate,
    /// With the characters that were typed just before it.
    Typing,
    /// With the characters that were deleted just before it.
    Deleting,
    /// With the previous change, whatever that was.
    WithPrevious,
}

struct UndoStep {
    grouping: UndoGrouping,
    edits: Vec<Replacement>,
    before: Selection,
    after: Selection,
}

struct Replacement {
    start: usize,
    old: String,
    new: String,
}

impl Selection {
    pub fn at(offset: usize) -> Self {
        Self { anchor: offset, caret: offset }
    }

    pub fn of(range: Range<usize>) -> Self {
        Self { anchor: range.start, caret: range.end }
    }

    pub fn range(self) -> Range<usize> {
        self.anchor.min(self.caret)..self.anchor.max(self.caret)
    }

    pub fn is_empty(self) -> bool {
        self.anchor == self.caret
    }
}

impl Buffer {
    pub fn new(text: &str) -> Self {
        let mut buffer = Self {
            text: String::new(),
            line_starts: vec![0],
            comments: Vec::new(),
            selection: Selection::default(),
            undo_stack: Vec::new(),
            redo_stack: Vec::new(),
            revision: 0,
            max_length: usize::MAX,
            has_rejected_change: false,
        };
        buffer.splice(0..0, text);
        buffer
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn selected(&self) -> &str {
        &self.text[self.selection.range()]
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line that holds `offset`, from 0.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The span of a line, without its newline. A line past the end means the last one.
    pub fn line(&self, line: usize) -> Range<usize> {
        let line = line.min(self.line_count() - 1);
        let end = self.line_starts.get(line + 1).map_or(self.text.len(), |next| next - 1);
        self.line_starts[line]..end
    }

    pub fn line_at(&self, offset: usize) -> Range<usize> {
        self.line(self.line_of(offset))
    }

    /// How many characters come before `offset` on its line.
    pub fn column_of(&self, offset: usize) -> usize {
        self.text[self.line_at(offset).start..offset].chars().count()
    }

    /// Both count from 0, and a column past the line's end is its end.
    pub fn offset_of(&self, line: usize, column: usize) -> usize {
        let line = self.line(line);
        self.text[line.clone()].char_indices().nth(column).map_or(line.end, |(index, _)| line.start + index)
    }

    /// The comment that holds the character at `offset`.
    pub fn comment_at(&self, offset: usize) -> Option<Range<usize>> {
        let index = self.comments.partition_point(|comment| comment.end <= offset);
        self.comments.get(index).filter(|comment| comment.start <= offset).cloned()
    }

    /// Runs `change`, and skips each replacement that would grow the text past `max_length`. Returns false if any did.
    pub fn within_limit(&mut self, max_length: usize, change: impl FnOnce(&mut Self)) -> bool {
        self.max_length = max_length;
        change(self);
        self.max_length = usize::MAX;
        !std::mem::take(&mut self.has_rejected_change)
    }

    /// Replaces a part of the text, and leaves the caret after it.
    pub fn replace(&mut self, range: Range<usize>, new: &str, grouping: UndoGrouping) {
        let after = Selection::at(range.start + new.len());
        self.replace_and_select(range, new, after, grouping);
    }

    pub fn replace_and_select(&mut self, range: Range<usize>, new: &str, after: Selection, grouping: UndoGrouping) {
        if self.text.len() - range.len() + new.len() > self.max_length {
            self.has_rejected_change = true;
            return;
        }
        let before = std::mem::replace(&mut self.selection, after);
        let old = self.text[range.clone()].to_owned();
        if old == new {
            return;
        }
        let edit = Replacement { start: range.start, old, new: new.into() };
        self.splice(range, new);
        self.redo_stack.clear();

        let continues_group = |last: &&mut UndoStep| match grouping {
            UndoGrouping::Separate => false,
            UndoGrouping::WithPrevious => true,
            // Each word is a separate undo step.
            UndoGrouping::Typing | UndoGrouping::Deleting => {
                last.grouping == grouping && last.after == before && !new.starts_with(' ')
            }
        };
        match self.undo_stack.last_mut().filter(continues_group) {
            Some(last) => {
                last.edits.push(edit);
                last.after = after;
            }
            None => self.undo_stack.push(UndoStep { grouping, edits: vec![edit], before, after }),
        }
        if self.undo_stack.len() > MAX_STEPS {
            self.undo_stack.remove(0);
        }
    }

    /// Replaces the text with another version, as one undo step. The selection stays with the text around it.
    pub fn sync(&mut self, new: &str, grouping: UndoGrouping) {
        let is_same = |(old, new): &(u8, u8)| old == new;
        let start = new.floor_char_boundary(self.text.bytes().zip(new.bytes()).take_while(is_same).count());
        let same_at_end = self.text[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(is_same).count();
        let new_end = new.ceil_char_boundary(new.len() - same_at_end);
        let old_end = self.text.len() - (new.len() - new_end);

        let moved = |offset: usize| {
            if offset >= old_end { offset - old_end + new_end } else { new.floor_char_boundary(offset.min(new_end)) }
        };
        let after = Selection { anchor: moved(self.selection.anchor), caret: moved(self.selection.caret) };
        self.replace_and_select(start..old_end, &new[start..new_end], after, grouping);
    }

    pub fn undo(&mut self) {
        let Some(mut step) = self.undo_stack.pop() else { return };
        for edit in step.edits.iter().rev() {
            self.splice(edit.start..edit.start + edit.new.len(), &edit.old);
        }
        self.selection = step.before;
        step.grouping = UndoGrouping::Separate;
        self.redo_stack.push(step);
    }

    pub fn redo(&mut self) {
        let Some(step) = self.redo_stack.pop() else { return };
        for edit in &step.edits {
            self.splice(edit.start..edit.start + edit.old.len(), &edit.new);
        }
        self.selection = step.after;
        self.undo_stack.push(step);
    }

    fn splice(&mut self, range: Range<usize>, new: &str) {
        let first = self.line_of(range.start) + 1;
        let last = self.line_of(range.end) + 1;
        for start in &mut self.line_starts[last..] {
            *start = *start + new.len() - range.len();
        }
        let new_starts = memchr::memchr_iter(b'\n', new.as_bytes()).map(|index| range.start + index + 1);
        self.line_starts.splice(first..last, new_starts);

        self.text.replace_range(range, new);
        self.comments = comments_in(&self.text);
        self.revision += 1;
    }
}

fn comments_in(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let find =
        |wanted: u8, from: usize| memchr::memchr(wanted, &bytes[from..]).map_or(bytes.len(), |index| from + index);
    let mut comments = Vec::new();
    let mut offset = 0;
    while let Some(index) = memchr::memchr2(b'/', b'"', &bytes[offset..]) {
        let start = offset + index;
        offset = match bytes[start..] {
            [b'/', b'/', ..] => find(b'\n', start),
            [b'/', b'*', ..] => text[start + 2..].find("*/").map_or(bytes.len(), |length| start + length + 4),
            // A URL such as "file://wood.png" is not a comment.
            [b'"', ..] => {
                let line_end = find(b'\n', start);
                memchr::memchr(b'"', &bytes[start + 1..line_end]).map_or(start + 1, |length| start + length + 2)
            }
            _ => start + 1,
        };
        if bytes[start] == b'/' && offset > start + 1 {
            comments.push(start..offset);
        }
    }
    comments
}
