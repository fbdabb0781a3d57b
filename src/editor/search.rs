//! Finding and replacing.

use crate::compiler::text::annotations::with_spans_replaced;
use std::ops::Range;

use super::motion::word_at;
use super::{Buffer, Selection, UndoGrouping};

#[derive(Clone, Default)]
pub struct Search {
    pub query: String,
    pub replacement: String,
    pub matches_case: bool,
    pub is_whole_word: bool,
}

impl Search {
    /// The matches that lie within a part of the text.
    pub fn matches(&self, text: &str, within: Range<usize>) -> Vec<Range<usize>> {
        if self.query.is_empty() {
            return Vec::new();
        }
        // Case-folding only ASCII preserves every offset.
        let folded = |text: &str| if self.matches_case { text.to_owned() } else { text.to_ascii_lowercase() };
        let mut matches = Vec::new();
        for (index, found) in folded(&text[within.clone()]).match_indices(&folded(&self.query)) {
            let start = within.start + index;
            let end = start + found.len();
            if !self.is_whole_word || (word_at(text, start).start == start && word_at(text, end).end == end) {
                matches.push(start..end);
            }
        }
        matches
    }

    pub fn all(&self, buffer: &Buffer) -> Vec<Range<usize>> {
        self.matches(buffer.text(), 0..buffer.text().len())
    }

    /// Selects the first match from `offset` on, or else the first of all.
    pub fn select_from(&self, buffer: &mut Buffer, offset: usize) {
        let all = self.all(buffer);
        if let Some(found) = all.iter().find(|found| found.start >= offset).or(all.first()) {
            buffer.selection = Selection::of(found.clone());
        }
    }

    pub fn select_next(&self, buffer: &mut Buffer) {
        self.select_from(buffer, buffer.selection.range().end);
    }

    pub fn select_previous(&self, buffer: &mut Buffer) {
        let all = self.all(buffer);
        let offset = buffer.selection.range().start;
        if let Some(found) = all.iter().rfind(|found| found.end <= offset).or(all.last()) {
            buffer.selection = Selection::of(found.clone());
        }
    }

    /// Replaces the selection if it is a match, and goes on to the next.
    pub fn replace_one(&self, buffer: &mut Buffer) {
        let selected = buffer.selection.range();
        if self.all(buffer).contains(&selected) {
            buffer.replace(selected, &self.replacement, UndoGrouping::Separate);
        }
        self.select_next(buffer);
    }

    pub fn replace_all(&self, buffer: &mut Buffer) {
        let replaced = with_spans_replaced(buffer.text(), self.all(buffer), &self.replacement);
        buffer.sync(&replaced, UndoGrouping::Separate);
    }
}
