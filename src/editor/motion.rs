//! Caret movements.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Buffer;
use crate::compiler::shader::is_identifier;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// To the line's first non-blank character, or from there to column 0.
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
    To(usize),
}

impl Motion {
    pub fn target(self, buffer: &Buffer) -> usize {
        let text = buffer.text();
        let caret = buffer.selection.caret;
        let line = buffer.line_at(caret);
        match self {
            Self::Left => caret - text[..caret].graphemes(true).next_back().map_or(0, str::len),
            Self::Right => caret + text[caret..].graphemes(true).next().map_or(0, str::len),
            Self::WordLeft => caret - word_length(text[..caret].chars().rev()),
            Self::WordRight => caret + word_length(text[caret..].chars()),
            Self::LineStart => {
                let first_letter = line.start + indent_of(&text[line.clone()]).len();
                if caret == first_letter { line.start } else { first_letter }
            }
            Self::LineEnd => line.end,
            Self::TextStart => 0,
            Self::TextEnd => text.len(),
            Self::To(offset) => offset,
        }
    }

    /// Moves the caret. Unless `extends_selection` is set, a left or right move only collapses the selection to that
    /// end.
    pub fn apply(self, buffer: &mut Buffer, extends_selection: bool) {
        let selected = buffer.selection.range();
        buffer.selection.caret = match self {
            Self::Left if !extends_selection && !selected.is_empty() => selected.start,
            Self::Right if !extends_selection && !selected.is_empty() => selected.end,
            _ => self.target(buffer),
        };
        if !extends_selection {
            buffer.selection.anchor = buffer.selection.caret;
        }
    }
}

/// The length of some whitespace and of the word or punctuation after it. It stops at the end of the line.
fn word_length(letters: impl Iterator<Item = char>) -> usize {
    let mut length = 0;
    let mut is_in_word = None;
    for letter in letters {
        let is_done = match is_in_word {
            _ if letter == '\n' => return length.max(1),
            Some(is_word) => letter.is_whitespace() || is_identifier(letter) != is_word,
            None => false,
        };
        if is_done {
            break;
        }
        if !letter.is_whitespace() {
            is_in_word = Some(is_identifier(letter));
        }
        length += letter.len_utf8();
    }
    length
}

/// The span of the identifier that `offset` is in or next to. It is empty if there is none.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].trim_end_matches(is_identifier).len();
    let end = text.len() - text[offset..].trim_start_matches(is_identifier).len();
    start..end
}

/// The variable that the word at `offset` names: for `b` in `a[i].b.c`, that is `a[i].b`. An index after it is included.
pub fn variable_at(text: &str, offset: usize) -> Range<usize> {
    let mut range = word_at(text, offset);
    while let Some(mut before) = text[..range.start].strip_suffix('.') {
        if before.ends_with(']') {
            before = &before[..before.rfind('[').unwrap_or(before.len())];
        }
        let start = before.trim_end_matches(is_identifier).len();
        if start == before.len() {
            break;
        }
        range.start = start;
    }
    let index = text[range.end..].strip_prefix('[').and_then(|rest| rest.split_once(']'));
    if let Some((index, _)) = index.filter(|(index, _)| !index.contains(['[', '\n'])) {
        range.end += index.len() + "[]".len();
    }
    range
}

/// The offset after the closing parenthesis, if a call's arguments follow the name that ends at `offset`.
pub fn end_of_call(text: &str, offset: usize) -> Option<usize> {
    let rest = text[offset..].trim_start_matches(' ');
    let mut depth = 0;
    let closes = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    };
    let length = rest.starts_with('(').then(|| rest.chars().position(closes))??;
    Some(text.len() - rest.len() + rest.char_indices().nth(length)?.0 + 1)
}

pub fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
