//! The GLSL tokenizer. Each token keeps its source offset through macro expansion and repairs.

use std::ops::Range;

use smol_str::SmolStr;

/// The offset of a generated token.
pub const NOWHERE: usize = usize::MAX;

pub const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=", "%=", "&=",
    "|=", "^=", "##",
];
pub const ASSIGNMENTS: [&str; 13] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];

#[derive(Clone, Debug)]
pub struct Token {
    pub text: SmolStr,
    pub offset: usize,
    /// For a token from a macro expansion, the offset of the author's call. For any other, its own offset.
    pub call_site: usize,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Whether the token names the macro that produced it, and so must never be expanded.
    pub is_unexpandable: bool,
    /// The innermost macro use or argument that the token came from, if those are being recorded.
    pub expansion: Option<u32>,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text.as_str())
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    /// A token with another text, at the same source offset.
    pub fn with_text(&self, text: impl AsRef<str>) -> Self {
        Self { text: SmolStr::new(text), ..*self }
    }

    /// +1 for an opening bracket of any kind, -1 for a closing one.
    pub fn nesting(&self) -> isize {
        match self.text.as_str() {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    pub fn unquoted(&self) -> &str {
        self.text.trim_matches('"')
    }
}

/// The tokens of `text`, whose first byte has the offset `base`.
pub fn tokenize(text: &str, base: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = text;
    let mut starts_line = true;
    let mut follows_space = false;
    while let Some(first) = rest.chars().next() {
        if let Some(length) = trivia_length(rest, first) {
            starts_line |= first == '\n';
            follows_space = true;
            rest = &rest[length..];
            continue;
        }

        let offset = base.saturating_add(text.len() - rest.len());
        let (text, after) = next_word(rest, first);
        tokens.push(Token {
            text,
            offset,
            call_site: offset,
            starts_line,
            follows_space,
            is_unexpandable: false,
            expansion: None,
        });
        starts_line = false;
        follows_space = false;
        rest = after;
    }
    tokens
}

/// Tokenizes code that we generate.
pub fn generated(text: &str) -> Vec<Token> {
    tokenize(text, NOWHERE)
}

/// Replaces the tokens within `span` with those of `code`.
pub fn replace(tokens: &mut Vec<Token>, span: &Range<usize>, code: &str) {
    let start = tokens.partition_point(|token| token.offset < span.start);
    let end = tokens.partition_point(|token| token.offset < span.end);
    let Some(first) = tokens[start..end].first().cloned() else { return };
    let mut new = generated(code);
    for (index, token) in new.iter_mut().enumerate() {
        token.offset = first.offset;
        token.call_site = first.offset;
        token.starts_line = index == 0 && first.starts_line;
        // Without a space, a bracket would make `#define A (…)` a macro with parameters.
        token.follows_space = true;
    }
    tokens.splice(start..end, new);
}

pub fn to_source(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect::<Vec<_>>().join(" ")
}

pub fn lines(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.chunk_by(|_, next| !next.starts_line)
}

/// How many tokens the bracket at the start of `tokens` spans, its closing one included.
pub fn bracket_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        if depth <= 0 {
            return index + 1;
        }
    }
    tokens.len()
}

/// How many tokens come before the first of `ends` that is outside all brackets, or before an unmatched bracket.
pub fn length_until(tokens: &[Token], ends: &[&str]) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        if depth == 0 && token.is_any(ends) {
            return index;
        }
        depth += token.nesting();
        if depth < 0 {
            return index;
        }
    }
    tokens.len()
}

/// The parts between the commas that are outside all brackets.
pub fn split_commas(mut tokens: &[Token]) -> Vec<&[Token]> {
    let mut parts = Vec::new();
    loop {
        let (part, rest) = tokens.split_at(length_until(tokens, &[","]));
        parts.push(part);
        match rest.split_first() {
            Some((_, after)) => tokens = after,
            None => return parts,
        }
    }
}

/// The length of the space, comment or line continuation that `rest` starts with, if it starts with one.
pub(super) fn trivia_length(rest: &str, first: char) -> Option<usize> {
    const INVISIBLE: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];
    if rest.starts_with("//") {
        // A backslash at the end of the line continues even a comment.
        let mut line_ends = rest.match_indices('\n').map(|(at, _)| at);
        let end = line_ends.find(|&at| !rest[..at].ends_with('\\'));
        return Some(end.unwrap_or(rest.len()));
    }
    if let Some(inside) = rest.strip_prefix("/*") {
        let after = inside.split_once("*/").map_or("", |(_, after)| after);
        return Some(rest.len() - after.len());
    }
    if let Some(continued) = rest.strip_prefix('\\') {
        let next_line = continued.trim_start_matches([' ', '\t']).strip_prefix('\n')?;
        return Some(rest.len() - next_line.len());
    }
    (first.is_whitespace() || INVISIBLE.contains(&first)).then_some(first.len_utf8())
}

/// Splits off the token that `text` starts with. A line continuation may fall inside a token.
fn next_word(text: &str, first: char) -> (SmolStr, &str) {
    let (start, mut rest) = text.split_at(token_length(text, first));
    let mut word = SmolStr::new(start);
    while let Some(next_line) = rest.strip_prefix("\\\n") {
        let joined = format!("{word}{}", next_line.split('\n').next().unwrap_or_default());
        let length = token_length(&joined, first);
        if length <= word.len() {
            break;
        }
        rest = &next_line[length - word.len()..];
        word = SmolStr::new(&joined[..length]);
    }
    (word, rest)
}

fn token_length(rest: &str, first: char) -> usize {
    let bytes = rest.as_bytes();
    if matches!(bytes, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) {
        return number_length(bytes);
    }
    if is_in_word(&bytes[0]) {
        return end_of_run(bytes, 0, is_in_word);
    }
    if first == '"' {
        // A quote that its line does not close is a token by itself.
        let line = rest[1..].split('\n').next().unwrap_or_default();
        return line.find('"').map_or(1, |length| length + 2);
    }
    match OPERATORS.iter().find(|operator| rest.starts_with(**operator)) {
        Some(operator) => operator.len(),
        None => first.len_utf8(),
    }
}

pub fn number_length(bytes: &[u8]) -> usize {
    let mut end = end_of_run(bytes, 0, u8::is_ascii_digit);
    if bytes.get(end) == Some(&b'.') {
        end = end_of_run(bytes, end + 1, u8::is_ascii_digit);
    }
    if matches!(bytes[end..], [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]) {
        end += 2;
    }
    // This includes an exponent, hexadecimal digits and a suffix.
    end_of_run(bytes, end, is_in_word)
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn end_of_run(bytes: &[u8], start: usize, belongs: fn(&u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|byte| belongs(byte)).count()
}

/// Whether the code has a function `name` that returns `ty`.
pub fn defines(tokens: &[Token], ty: &str, name: &str) -> bool {
    tokens.windows(3).any(|head| head[0].is(ty) && head[1].is(name) && head[2].is("("))
}

/// Whether any of `names` is among the tokens.
pub fn mentions(tokens: &[Token], names: &[&str]) -> bool {
    tokens.iter().any(|token| token.is_any(names))
}

/// Whether the code declares `name` with a qualifier such as `uniform`.
pub fn declares(tokens: &[Token], qualifiers: &[&str], name: &str) -> bool {
    let declares_it = |statement: &[Token]| {
        let Some(start) = statement.iter().position(|token| token.is_any(qualifiers)) else { return false };
        statement[start..].iter().take_while(|token| !token.is_any(&["=", "(", ")", "{"])).any(|token| token.is(name))
    };
    tokens.split(|token| token.is(";")).any(declares_it)
}

/// Whether the code uses one of `names` that it never declares, and so expects the host to declare it.
pub fn uses_undeclared(tokens: &[Token], names: &[&str]) -> bool {
    names.iter().any(|name| {
        let mut is_used = false;
        for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.is(name)) {
            let before = tokens[..index].last();
            if before.is_some_and(|before| before.is(".")) {
                continue;
            }
            // Only a declaration has one name straight after another.
            let follows_type = before.is_some_and(|before| before.is_name() && !before.is_any(&["return", "else"]));
            let is_assigned =
                tokens.get(index + 1).is_some_and(|next| next.is_any(&["=", "+=", "-=", "*=", "/=", "++"]));
            if (follows_type && !token.starts_line) || is_assigned {
                return false;
            }
            is_used = true;
        }
        is_used && !declares(tokens, &["uniform"], name)
    })
}
