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
    let parsed = serde::Deserialize::deserialize(&mut reader).and_then(|json| reader.end().map(|()| json));
    parsed.map_err(|error| {
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let (offset, said) = (text.len().min(line_start + error.column().saturating_sub(1)), error.to_string());
        Fault {
            offset: base + offset,
            cause: format!("the JSON is broken: {}", said.split(" at line").next().unwrap_or_default()),
        }
    })
}

pub fn text(json: &Json) -> String {
    match json {
        Json::String(text) => text.trim().into(),
        Json::Null => String::new(),
        other => other.to_string(),
    }
}

pub fn filled(json: &Json) -> Option<String> {
    Some(text(json)).filter(|text| !text.is_empty())
}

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
    list(json).iter().chain([json]).filter_map(number).collect()
}
