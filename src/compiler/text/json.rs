//! Lenient JSON, which allows trailing commas, comments, and numbers in strings.

use std::ops::Range;

use serde_json::Value as Json;

use crate::compiler::shader::SourceError;

pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// `text` starts at the offset `base`.
pub fn parse(text: &str, base: usize) -> Result<Json, SourceError> {
    let mut reader = serde_json_lenient::Deserializer::from_str(text);
    reader.set_allow_comments(true);
    reader.set_ignore_trailing_commas(true);
    let json = serde::Deserialize::deserialize(&mut reader).map_err(|error| syntax_error(&error, text, base))?;
    reader.end().map_err(|error| syntax_error(&error, text, base))?;
    Ok(json)
}

fn syntax_error(error: &serde_json_lenient::Error, text: &str, base: usize) -> SourceError {
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    let offset = text.len().min(line_start + error.column().saturating_sub(1));

    // The message ends with a line and column, which the diagnostic replaces with the position in the file.
    let message = error.to_string();
    let cause = message.split(" at line").next().unwrap_or_default();
    SourceError::at(base + offset, format!("the JSON is broken: {cause}"))
}

/// Any value as text. A missing value is empty.
pub fn text(json: &Json) -> String {
    match json {
        Json::String(text) => text.trim().into(),
        Json::Null => String::new(),
        other => other.to_string(),
    }
}

/// The text, unless it is empty.
pub fn non_empty_text(json: &Json) -> Option<String> {
    Some(text(json)).filter(|text| !text.is_empty())
}

/// Anything but an array is an empty list.
pub fn list(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

pub fn number(json: &Json) -> Option<f32> {
    match text(json).to_lowercase().as_str() {
        "true" | "yes" => Some(1.0),
        "false" | "no" => Some(0.0),
        text => text.parse().ok().filter(|number: &f32| number.is_finite()),
    }
}

pub fn is_true(json: &Json) -> bool {
    number(json).is_some_and(|number| number != 0.0)
}

/// One number, or a list of them.
pub fn numbers(json: &Json) -> Vec<f32> {
    match json {
        Json::Array(list) => list.iter().filter_map(number).collect(),
        single => Vec::from_iter(number(single)),
    }
}

/// A member of an object, with the span of its value in the text. That of a nested object is not right.
pub struct Member<'a> {
    pub key: &'a str,
    pub value: Range<usize>,
    /// The offset of the brace that opens its object.
    pub object: usize,
}

/// The members of every object in `text`, at any depth.
pub fn members(text: &str) -> Vec<Member<'_>> {
    let mut members = Vec::new();
    let mut objects = Vec::new();
    let mut offset = 0;
    while let Some(found) = text[offset..].find(['{', '}', '"']) {
        let start = offset + found;
        offset = start + 1;
        match text.as_bytes()[start] {
            b'{' => objects.push(start),
            b'}' => objects.truncate(objects.len().saturating_sub(1)),
            _ => {
                offset = end_of_string(text, start);
                if let Some(after_colon) = text[offset..].trim_start().strip_prefix(':') {
                    let value = text.len() - after_colon.trim_start().len();
                    let object = objects.last().copied().unwrap_or(0);
                    members.push(Member {
                        key: &text[start + 1..offset - 1],
                        value: value..end_of_value(text, value),
                        object,
                    });
                }
            }
        }
    }
    members
}

fn end_of_string(text: &str, start: usize) -> usize {
    let mut is_escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(start + 1) {
        if byte == b'"' && !is_escaped {
            return index + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    text.len()
}

fn end_of_value(text: &str, start: usize) -> usize {
    let rest = &text[start..];
    match rest.bytes().next() {
        Some(b'"') => end_of_string(text, start),
        Some(b'[') => end_of_list(text, start),
        _ => start + rest.find([',', '}', ' ', '\t', '\r', '\n']).unwrap_or(rest.len()),
    }
}

fn end_of_list(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let mut offset = start;
    while let Some(found) = text[offset..].find(['[', ']', '"']) {
        offset += found;
        match text.as_bytes()[offset] {
            b'"' => offset = end_of_string(text, offset),
            b']' if depth == 1 => return offset + 1,
            bracket => {
                depth += if bracket == b'[' { 1 } else { -1 };
                offset += 1;
            }
        }
    }
    text.len()
}
