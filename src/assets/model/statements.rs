//! Splitting OBJ and MTL text into statements and words, whatever wrote it.

use std::borrow::Cow;

pub struct Statement<'a> {
    /// The line that it starts on, from 1.
    pub line: usize,
    text: Cow<'a, [u8]>,
}

impl Statement<'_> {
    /// The first word, and the rest with any comment still on it: names may contain `#`.
    pub fn keyword_and_rest(&self) -> (&[u8], &[u8]) {
        split_word(self.text.trim_ascii())
    }
}

/// Splits off the first word.
pub fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Accepts any line ending, and joins lines that end in a backslash.
pub fn statements(mut rest: &[u8]) -> impl Iterator<Item = Statement<'_>> {
    let mut lines_read = 0;
    std::iter::from_fn(move || {
        let mut line = next_line(&mut rest)?;
        lines_read += 1;
        let mut statement = Statement { line: lines_read, text: Cow::Borrowed(line) };
        while is_continued(line) {
            let joined = statement.text.to_mut();
            joined.truncate(joined.trim_ascii_end().len() - 1);
            joined.push(b' ');
            line = next_line(&mut rest).unwrap_or_default();
            lines_read += 1;
            joined.extend_from_slice(line);
        }
        Some(statement)
    })
}

fn next_line<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    if rest.is_empty() {
        return None;
    }
    let (line, after) = rest.split_at(memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
    *rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
    Some(line)
}

fn is_continued(line: &[u8]) -> bool {
    match line.trim_ascii_end() {
        // In GBK and Shift JIS that byte can be the second half of a character.
        [.., 0x80..=0xff, b'\\'] => false,
        // A comment may end with a Windows folder.
        [before @ .., b'\\'] => !before.contains(&b'#'),
        _ => false,
    }
}

/// The words before any comment.
pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let code = &text[..memchr::memchr(b'#', text).unwrap_or(text.len())];
    code.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Reads a number that may have a decimal comma, or a comma after it.
pub fn number(word: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(word).ok()?.trim_end_matches(',');
    text.parse().ok().or_else(|| text.replace(',', ".").parse().ok())
}
