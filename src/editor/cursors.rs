//! The commands that add cursors.

use std::ops::Range;

use super::motion::word_at;
use super::search::Search;
use super::{Buffer, Selection};

/// Adds a cursor on the line above or below all the others.
pub fn add_on_next_line(buffer: &mut Buffer, is_up: bool) {
    let carets = buffer.selections().into_iter().map(|selection| selection.caret);
    let outermost = if is_up { carets.min() } else { carets.max() }.unwrap_or_default();
    let line = buffer.line_of(outermost).checked_add_signed(if is_up { -1 } else { 1 });
    if let Some(line) = line.filter(|line| *line < buffer.line_count()) {
        buffer.add_selection(Selection::at(buffer.offset_of(line, buffer.column_of(outermost))));
    }
}

/// Selects the word at the caret, or else adds the next occurrence of the selection.
pub fn add_next_occurrence(buffer: &mut Buffer) {
    if buffer.selection.is_empty() {
        return select_word(buffer);
    }
    let mut occurrences = unselected_occurrences(buffer);
    let first_later = occurrences.partition_point(|found| found.start < buffer.selection.range().end);
    occurrences.rotate_left(first_later);
    if let Some(next) = occurrences.into_iter().next() {
        buffer.add_selection(Selection::of(next));
    }
}

pub fn select_all_occurrences(buffer: &mut Buffer) {
    if buffer.selection.is_empty() {
        select_word(buffer);
    }
    let main = buffer.selection;
    for occurrence in unselected_occurrences(buffer) {
        buffer.add_selection(Selection::of(occurrence));
    }
    // The view stays where it is.
    buffer.add_selection(main);
}

fn select_word(buffer: &mut Buffer) {
    buffer.selection = Selection::of(word_at(buffer.text(), buffer.selection.caret));
    buffer.merge_selections();
}

/// A selected word matches only whole words.
fn unselected_occurrences(buffer: &Buffer) -> Vec<Range<usize>> {
    let selected = buffer.selection.range();
    let is_whole_word = word_at(buffer.text(), selected.start) == selected;
    let search = Search { query: buffer.selected().into(), matches_case: true, is_whole_word, ..Search::default() };
    let selections = buffer.selections();
    let mut occurrences = search.all(buffer);
    occurrences.retain(|found| selections.iter().all(|selection| selection.range() != *found));
    occurrences
}
