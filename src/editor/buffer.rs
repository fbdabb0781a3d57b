//! A text buffer: its lines, its selections and its undo history.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

const MAX_STEPS: usize = 2000;
const MAX_SELECTIONS: usize = 1000;

pub struct Buffer {
    text: String,
    line_starts: Vec<usize>,
    /// The spans of all comments, in order. They let any line be highlighted without scanning the lines before it.
    comments: Vec<Range<usize>>,
    /// The selection that commands work on. With several, this is the newest.
    pub selection: Selection,
    other_selections: Vec<Selection>,
    /// The offsets of the closing brackets that the editor inserted, which typing steps over.
    pub(super) auto_closed: Vec<usize>,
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

/// Identifies an undo step among all buffers. A later step has a greater id.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct UndoStepId(u64);

impl UndoStepId {
    fn next() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

struct UndoStep {
    id: UndoStepId,
    grouping: UndoGrouping,
    edits: Vec<Replacement>,
    before: Vec<Selection>,
    after: Vec<Selection>,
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

    fn overlaps(self, other: Self) -> bool {
        let [a, b] = [self, other].map(Self::range);
        self.caret == other.caret || (a.start < b.end && b.start < a.end)
    }
}

impl Buffer {
    pub fn new(text: &str) -> Self {
        let mut buffer = Self {
            text: String::new(),
            line_starts: vec![0],
            comments: Vec::new(),
            selection: Selection::default(),
            other_selections: Vec::new(),
            auto_closed: Vec::new(),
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
        let before = self.selections();
        self.selection = after;
        let old = self.text[range.clone()].to_owned();
        if old == new {
            return;
        }
        let edit = Replacement { start: range.start, old, new: new.into() };
        self.splice(range, new);
        self.record(grouping, vec![edit], before);
    }

    fn record(&mut self, grouping: UndoGrouping, edits: Vec<Replacement>, before: Vec<Selection>) {
        self.redo_stack.clear();
        let after = self.selections();
        let continues_group = |last: &&mut UndoStep| match grouping {
            UndoGrouping::Separate => false,
            UndoGrouping::WithPrevious => true,
            // Each word is a separate undo step.
            UndoGrouping::Typing | UndoGrouping::Deleting => {
                last.grouping == grouping && last.after == before && !edits[0].new.starts_with(' ')
            }
        };
        match self.undo_stack.last_mut().filter(continues_group) {
            Some(last) => {
                last.edits.extend(edits);
                last.after = after;
            }
            None => self.undo_stack.push(UndoStep { id: UndoStepId::next(), grouping, edits, before, after }),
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

    pub fn next_undo(&self) -> Option<UndoStepId> {
        self.undo_stack.last().map(|step| step.id)
    }

    pub fn next_redo(&self) -> Option<UndoStepId> {
        self.redo_stack.last().map(|step| step.id)
    }

    pub fn undo(&mut self) {
        let Some(mut step) = self.undo_stack.pop() else { return };
        for edit in step.edits.iter().rev() {
            self.splice(edit.start..edit.start + edit.new.len(), &edit.old);
        }
        self.restore_selections(&step.before);
        step.grouping = UndoGrouping::Separate;
        self.redo_stack.push(step);
    }

    pub fn redo(&mut self) {
        let Some(step) = self.redo_stack.pop() else { return };
        for edit in &step.edits {
            self.splice(edit.start..edit.start + edit.old.len(), &edit.new);
        }
        self.restore_selections(&step.after);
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

        let moved = |offset: usize| {
            if offset > range.start && offset >= range.end {
                offset + new.len() - range.len()
            } else {
                offset.min(range.start)
            }
        };
        for selection in &mut self.other_selections {
            *selection = Selection { anchor: moved(selection.anchor), caret: moved(selection.caret) };
        }
        self.auto_closed.retain(|offset| !range.contains(offset));
        for offset in self.auto_closed.iter_mut().filter(|offset| **offset >= range.end) {
            *offset = *offset + new.len() - range.len();
        }

        self.text.replace_range(range, new);
        self.comments = comments_in(&self.text);
        self.revision += 1;
    }
}

/// Multiple cursors.
impl Buffer {
    /// Every selection, with the main one last.
    pub fn selections(&self) -> Vec<Selection> {
        [&self.other_selections[..], &[self.selection]].concat()
    }

    pub fn has_several_selections(&self) -> bool {
        !self.other_selections.is_empty()
    }

    /// The new selection becomes the main one.
    pub fn add_selection(&mut self, selection: Selection) {
        if self.other_selections.len() + 1 < MAX_SELECTIONS {
            self.other_selections.push(std::mem::replace(&mut self.selection, selection));
            self.merge_selections();
        }
    }

    pub fn keep_main_selection(&mut self) {
        self.other_selections.clear();
    }

    /// Drops each selection that shares a line with another, for a command that works on whole lines.
    pub fn keep_one_selection_per_line(&mut self) {
        let lines = |selection: Selection| self.line_of(selection.range().start)..=self.line_of(selection.range().end);
        let mut kept: Vec<Selection> = Vec::new();
        for selection in self.selections().into_iter().rev() {
            let own = lines(selection);
            if kept
                .iter()
                .map(|other| lines(*other))
                .all(|other| other.end() < own.start() || own.end() < other.start())
            {
                kept.insert(0, selection);
            }
        }
        self.restore_selections(&kept);
    }

    /// Runs a command once for each selection, from the top down. Its changes are undone together.
    pub fn for_each_selection(&mut self, mut command: impl FnMut(&mut Self)) {
        if self.other_selections.is_empty() {
            return command(self);
        }
        let before = self.selections();
        let earlier_steps = std::mem::take(&mut self.undo_stack);

        let main = self.selection;
        self.other_selections.push(main);
        self.other_selections.sort_by_key(|selection| selection.range().start);
        let main_index = self.other_selections.iter().position(|selection| *selection == main).unwrap_or(0);
        for index in 0..self.other_selections.len() {
            self.selection = self.other_selections[index];
            command(self);
            self.other_selections[index] = self.selection;
        }
        self.selection = self.other_selections.remove(main_index);
        self.merge_selections();

        let steps = std::mem::replace(&mut self.undo_stack, earlier_steps);
        if let Some(grouping) = steps.first().map(|step| step.grouping) {
            self.record(grouping, steps.into_iter().flat_map(|step| step.edits).collect(), before);
        }
    }

    pub fn merge_selections(&mut self) {
        let main = self.selection;
        self.other_selections.retain(|other| !other.overlaps(main));
        self.other_selections.sort_by_key(|selection| selection.range().start);
        self.other_selections.dedup_by(|later, earlier| later.overlaps(*earlier));
    }

    fn restore_selections(&mut self, selections: &[Selection]) {
        if let [others @ .., main] = selections {
            self.other_selections = others.to_vec();
            self.selection = *main;
        }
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
