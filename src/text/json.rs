//! JSON as people write it: trailing commas and comments are forgiven, and a number may be a string.

use serde_json::Value as Json;

use crate::shader::Fault;

pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// `text` starts at the offset `base`.
pub fn parse(text: &str, base: usize) -> Result<Json, Fault> {
    let mut reader = serde_json_lenient::Deserializer::from_str(text);
    reader.set_allow_comments(true);
    reader.set_ignore_trailing_commas(true);
    let json = serde::Deserialize::deserialize(&mut reader).map_err(|error| fault(&error, text, base))?;
    reader.end().map_err(|error| fault(&error, text, base))?;
    Ok(json)
}

fn fault(error: &serde_json_lenient::Error, text: &str, base: usize) -> Fault {
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    let offset = text.len().min(line_start + error.column().saturating_sub(1));

    // The message ends with the place, which the fault gives in the file's own lines.
    let message = error.to_string();
    let cause = message.split(" at line").next().unwrap_or_default();
    Fault { offset: base + offset, cause: format!("the JSON is broken: {cause}") }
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
pub fn filled(json: &Json) -> Option<String> {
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
