//! A text file's encoding, byte-order mark and line endings. Saving preserves all three.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct TextEncoding {
    encoding: &'static Encoding,
    /// The byte-order mark, if the file has one.
    bom: Vec<u8>,
}

impl TextEncoding {
    /// Detects the encoding. Anything but UTF-8 or UTF-16 is taken as Windows-1252, in which all bytes round-trip.
    pub fn of(bytes: &[u8]) -> Self {
        let (encoding, bom_length) = match (Encoding::for_bom(bytes), bytes) {
            (Some(marked), _) => marked,
            // UTF-16 without a byte-order mark is recognised by the zero byte next to its first ASCII letter.
            (None, [1..=127, 0, _, _, ..]) => (UTF_16LE, 0),
            (None, [0, 1..=127, _, _, ..]) => (UTF_16BE, 0),
            (None, _) => (UTF_8, 0),
        };
        let (bom, rest) = bytes.split_at(bom_length);
        let is_legacy = encoding == UTF_8 && str::from_utf8(rest).is_err();
        Self { encoding: if is_legacy { WINDOWS_1252 } else { encoding }, bom: bom.into() }
    }

    pub fn is_ascii_compatible(&self) -> bool {
        self.encoding.is_ascii_compatible()
    }

    pub fn without_bom<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.bom.len()..]
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        self.encoding.decode_without_bom_handling(self.without_bom(bytes)).0.into_owned()
    }

    /// Fails with the first character that the encoding lacks.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, char> {
        let mut bytes = self.bom.clone();
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            let is_unencodable = |letter: &char| !letter.is_ascii() && self.encoding.encode(&letter.to_string()).2;
            if let Some(unencodable) = text.chars().find(is_unencodable) {
                return Err(unencodable);
            }
            bytes.extend_from_slice(&self.encoding.encode(text).0);
        }
        Ok(bytes)
    }
}

/// Converts line endings to `\n`, and drops the Ctrl-Z that DOS tools end a file with.
pub fn normalized(text: &str) -> String {
    text.trim_end_matches(['\0', '\x1a']).replace("\r\n", "\n").replace('\r', "\n")
}

/// Restores the line endings of `old` in `new`, whose lines end in `\n`.
///
/// Lines before and after the change keep their own endings, even if the file mixes them. Changed lines get the most
/// common one.
pub fn with_line_ends_of(old: &str, new: &str) -> String {
    let old_lines = lines(old);
    let new_lines = lines(new);
    let count = |ending: &&str| old_lines.iter().filter(|line| line.ending == *ending).count();
    // The last of several equal counts is taken, so a file with one line gets `\n`.
    let most_common = ["\r", "\r\n", "\n"].into_iter().max_by_key(count).unwrap_or("\n");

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
            joined += if old_ending.is_empty() { most_common } else { old_ending };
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
