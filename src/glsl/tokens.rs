//! GLSL's tokens. Each remembers its place in the source, through macros and repairs.

use smol_str::SmolStr;

/// The offset of a token that we wrote ourselves.
pub const NOWHERE: usize = usize::MAX;

const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=", "%=", "&=",
    "|=", "^=", "##",
];

#[derive(Clone, Debug)]
pub struct Token {
    pub text: SmolStr,
    pub offset: usize,
    pub starts_line: bool,
    pub follows_space: bool,
    /// It names a macro, and came out of that very macro: it never expands.
    pub is_spent: bool,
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

    /// Another text in the same place.
    pub fn with(&self, text: impl AsRef<str>) -> Self {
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
pub fn read(text: &str, base: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let (mut rest, mut starts_line, mut follows_space) = (text, true, false);
    while let Some(first) = rest.chars().next() {
        let gap = gap_length(rest, first);
        let length = gap.unwrap_or_else(|| token_length(rest, first));
        if gap.is_none() {
            let offset = base.saturating_add(text.len() - rest.len());
            tokens.push(Token {
                text: SmolStr::new(&rest[..length]),
                offset,
                starts_line,
                follows_space,
                is_spent: false,
            });
        }
        starts_line = gap.is_some() && (starts_line || first == '\n');
        follows_space = gap.is_some();
        rest = &rest[length..];
    }
    tokens
}

/// Tokens that we write ourselves.
pub fn ours(text: &str) -> Vec<Token> {
    read(text, NOWHERE)
}

pub fn spelled(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect::<Vec<_>>().join(" ")
}

pub fn lines(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.chunk_by(|_, next| !next.starts_line)
}

/// How many tokens the bracket at the start of `tokens` spans, its closing one included.
pub fn bracket_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += token.nesting();
        depth <= 0
    };
    tokens.iter().position(closes).map_or(tokens.len(), |last| last + 1)
}

/// How many tokens come before the first of `ends` that is outside all brackets, or before an unmatched bracket.
pub fn length_until(tokens: &[Token], ends: &[&str]) -> usize {
    let mut depth = 0;
    let is_end = |token: &Token| {
        let was_outside = depth == 0;
        depth += token.nesting();
        depth < 0 || (was_outside && token.is_any(ends))
    };
    tokens.iter().position(is_end).unwrap_or(tokens.len())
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

/// Space, a comment or a continued line.
fn gap_length(rest: &str, first: char) -> Option<usize> {
    const INVISIBLE: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];
    match first {
        '/' if rest.starts_with("//") => {
            let mut ends = rest.match_indices('\n').map(|(at, _)| at);
            Some(ends.find(|&at| !rest[..at].ends_with('\\')).unwrap_or(rest.len()))
        }
        '/' if rest.starts_with("/*") => Some(rest[2..].find("*/").map_or(rest.len(), |at| at + 4)),
        '\\' => rest[1..].trim_start_matches([' ', '\t']).strip_prefix('\n').map(|after| rest.len() - after.len()),
        _ => (first.is_whitespace() || INVISIBLE.contains(&first)).then(|| first.len_utf8()),
    }
}

fn token_length(rest: &str, first: char) -> usize {
    let bytes = rest.as_bytes();
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let run = |from: usize, belongs: &dyn Fn(&u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| belongs(byte)).count()
    };
    if first.is_ascii_digit() || (first == '.' && bytes.get(1).is_some_and(u8::is_ascii_digit)) {
        let mut end = run(0, &u8::is_ascii_digit);
        if bytes.get(end) == Some(&b'.') {
            end = run(end + 1, &u8::is_ascii_digit);
        }
        let has_signed_exponent = matches!(bytes[end..], [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]);
        return run(if has_signed_exponent { end + 2 } else { end }, &is_word);
    }
    match first {
        '"' => rest[1..].find(['"', '\n']).map_or(1, |at| if bytes[at + 1] == b'"' { at + 2 } else { 1 }),
        _ if is_word(&bytes[0]) => run(0, &is_word),
        _ => OPERATORS
            .iter()
            .find(|operator| rest.starts_with(**operator))
            .map_or(first.len_utf8(), |operator| operator.len()),
    }
}
