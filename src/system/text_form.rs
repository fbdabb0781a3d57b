//! How a file spells its text: the encoding, the mark before it, and the line endings. Saving keeps all three.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct TextForm {
    encoding: &'static Encoding,
    /// The byte-order mark, if the file has one.
    mark: Vec<u8>,
}

impl TextForm {
    /// What is not UTF-8 or UTF-16 is taken as Windows-1252, in which any bytes survive being read and written.
    pub fn of(bytes: &[u8]) -> Self {
        let (encoding, mark_length) = match (Encoding::for_bom(bytes), bytes) {
            (Some(marked), _) => marked,
            // UTF-16 without a mark shows itself by the zero byte beside its first ASCII letter.
            (None, [1..=127, 0, _, _, ..]) => (UTF_16LE, 0),
            (None, [0, 1..=127, _, _, ..]) => (UTF_16BE, 0),
            (None, _) => (UTF_8, 0),
        };
        let (mark, rest) = bytes.split_at(mark_length);
        let is_legacy = encoding == UTF_8 && str::from_utf8(rest).is_err();
        Self { encoding: if is_legacy { WINDOWS_1252 } else { encoding }, mark: mark.into() }
    }

    pub fn is_ascii_compatible(&self) -> bool {
        self.encoding.is_ascii_compatible()
    }

    pub fn without_mark<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.mark.len()..]
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        self.encoding.decode_without_bom_handling(self.without_mark(bytes)).0.into_owned()
    }

    /// Fails with the first character that the encoding lacks.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, char> {
        let mut bytes = self.mark.clone();
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            let is_lacking = |letter: &char| !letter.is_ascii() && self.encoding.encode(&letter.to_string()).2;
            if let Some(lacking) = text.chars().find(is_lacking) {
                return Err(lacking);
            }
            bytes.extend_from_slice(&self.encoding.encode(text).0);
        }
        Ok(bytes)
    }
}

/// The text as shaders are given it: with `\n` after each line, and without the Ctrl-Z that DOS tools end a file with.
pub fn tidied(text: &str) -> String {
    text.trim_end_matches(['\0', '\x1a']).replace("\r\n", "\n").replace('\r', "\n")
}

/// Gives the lines of `new`, which end in `\n`, the endings that they had in `old`. The lines before and after the
/// changed ones keep their own, even in a file that mixes endings. The others get the commonest.
pub fn with_line_ends_of(old: &str, new: &str) -> String {
    let old_lines = lines(old);
    let new_lines = lines(new);
    let count = |ending: &&str| old_lines.iter().filter(|line| line.ending == *ending).count();
    // The last of several equal counts is taken, so a file with one line gets `\n`.
    let commonest = ["\r", "\r\n", "\n"].into_iter().max_by_key(count).unwrap_or("\n");

    let is_same = |(old, new): &(&Line<'_>, &Line<'_>)| old.text == new.text;
    let same_at_start = old_lines.iter().zip(&new_lines).take_while(is_same).count();
    let same_at_end = old_lines.iter().rev().zip(new_lines.iter().rev()).take_while(is_same).count();

    let mut joined = String::new();
    for (index, line) in new_lines.iter().enumerate() {
        let from_end = new_lines.len() - index;
        let old_ending = if index < same_at_start || old_lines.len() == new_lines.len() {
            old_lines[index].ending
        } else if from_end <= same_at_end {
            old_lines[old_lines.len() - from_end].ending
        } else {
            ""
        };
        joined += line.text;
        if !line.ending.is_empty() {
            joined += if old_ending.is_empty() { commonest } else { old_ending };
        }
    }
    joined
}

struct Line<'a> {
    text: &'a str,
    /// The last line has none.
    ending: &'a str,
}

fn lines(mut text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    while let Some(length) = text.find(['\r', '\n']) {
        let end = length + if text[length..].starts_with("\r\n") { 2 } else { 1 };
        lines.push(Line { text: &text[..length], ending: &text[length..end] });
        text = &text[end..];
    }
    lines.push(Line { text, ending: "" });
    lines
}
