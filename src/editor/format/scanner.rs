//! Splits text into lexemes. Unlike the compiler's tokenizer, this keeps comments, and a directive is one lexeme.

use crate::compiler::glsl::tokens::{OPERATORS, number_length};
use crate::compiler::shader::{Language, is_identifier};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    /// A number or a quoted string.
    Literal,
    Punctuation,
    LineComment,
    BlockComment,
    Directive,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'a> {
    pub text: &'a str,
    pub kind: Kind,
    pub offset: usize,
    pub newlines_before: usize,
}

impl Lexeme<'_> {
    pub fn is_code(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Literal | Kind::Punctuation)
    }

    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

pub fn scan(text: &str, language: Language) -> Vec<Lexeme<'_>> {
    let mut lexemes = Vec::new();
    let mut offset = 0;
    let mut newlines_before = 0;
    let mut is_at_line_start = true;
    while offset < text.len() {
        let rest = &text[offset..];
        if let Some(length) = blank_length(rest) {
            newlines_before += usize::from(rest.starts_with('\n'));
            is_at_line_start |= rest.starts_with('\n');
            offset += length;
            continue;
        }
        let (length, kind) = if is_at_line_start && rest.starts_with('#') {
            (directive_length(rest, language), Kind::Directive)
        } else {
            next(rest, language)
        };
        lexemes.push(Lexeme { text: without_trailing_space(&rest[..length]), kind, offset, newlines_before });
        newlines_before = 0;
        is_at_line_start &= kind == Kind::BlockComment;
        offset += length;
    }
    lexemes
}

/// Whether two lexemes would be read differently with no space between them.
pub fn would_merge(first: &str, second: &str, language: Language) -> bool {
    let start_of_second = &second[..second.ceil_char_boundary(1)];
    next(&format!("{first}{start_of_second}"), language).0 != first.len()
}

/// The length of the whitespace character or the line continuation that `rest` starts with.
fn blank_length(rest: &str) -> Option<usize> {
    if let Some(continued) = rest.strip_prefix('\\') {
        let next_line = continued.trim_start_matches([' ', '\t']).strip_prefix('\n')?;
        return Some(rest.len() - next_line.len());
    }
    rest.chars().next().filter(|first| first.is_whitespace()).map(char::len_utf8)
}

/// A backslash that came to end its line would continue it.
fn without_trailing_space(text: &str) -> &str {
    Some(text.trim_end()).filter(|trimmed| !trimmed.ends_with('\\')).unwrap_or(text)
}

fn directive_length(text: &str, language: Language) -> usize {
    let mut length = 0;
    while length < text.len() && !text[length..].starts_with('\n') {
        length += blank_length(&text[length..]).unwrap_or_else(|| next(&text[length..], language).0);
    }
    length
}

/// Where a comment starts that would swallow anything added to the end of the text.
pub fn unclosed_comment(text: &str, language: Language) -> Option<usize> {
    let extended = format!("{text}\n");
    let mut offset = 0;
    while offset < text.len() {
        let (length, kind) = next(&extended[offset..], language);
        if kind == Kind::BlockComment && offset + length > text.len() {
            return Some(offset);
        }
        offset += length;
    }
    None
}

/// The length and kind of the lexeme that `rest` starts with.
fn next(rest: &str, language: Language) -> (usize, Kind) {
    match rest.as_bytes() {
        [b'/', b'/', ..] => {
            let mut line_ends = rest.match_indices('\n').map(|(offset, _)| offset);
            let is_continued = |offset: usize| language == Language::Glsl && rest[..offset].ends_with('\\');
            (line_ends.find(|offset| !is_continued(*offset)).unwrap_or(rest.len()), Kind::LineComment)
        }
        [b'/', b'*', ..] => (block_comment_length(rest.as_bytes(), language), Kind::BlockComment),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (literal_length(rest), Kind::Literal),
        [b'"', after @ ..] => match memchr::memchr2(b'"', b'\n', after) {
            Some(length) if after[length] == b'"' => (length + 2, Kind::Literal),
            _ => (1, Kind::Punctuation),
        },
        [b'-', b'>', ..] if language == Language::Wgsl => (2, Kind::Punctuation),
        _ if rest.starts_with(is_identifier) => (rest.len() - rest.trim_start_matches(is_identifier).len(), Kind::Word),
        _ => {
            let operator = OPERATORS.iter().find(|operator| rest.starts_with(**operator));
            (operator.map_or(rest.ceil_char_boundary(1), |operator| operator.len()), Kind::Punctuation)
        }
    }
}

/// WGSL's hexadecimal floats, such as `0x1.8p-3`, have a point and a sign where GLSL's numbers have none.
fn literal_length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    let mut length = number_length(bytes);
    let is_hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    while is_hexadecimal && matches!(bytes[length - 1..], [_, b'.', ..] | [b'p' | b'P', b'+' | b'-', ..]) {
        length += 1;
        length += bytes[length..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    }
    length
}

/// Only WGSL's block comments nest.
fn block_comment_length(bytes: &[u8], language: Language) -> usize {
    let mut depth = 1;
    let mut length = "/*".len();
    while depth > 0 && length < bytes.len() {
        let change = match bytes[length..] {
            [b'*', b'/', ..] => -1,
            [b'/', b'*', ..] if language == Language::Wgsl => 1,
            _ => 0,
        };
        depth += change;
        length += if change == 0 { 1 } else { 2 };
    }
    length
}
