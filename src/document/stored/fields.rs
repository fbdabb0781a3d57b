//! Reading single TOML values. Each error says what the value should have been.

use glam::{UVec2, Vec2, Vec3};
use toml::{Table, Value};

use crate::base::error::unknown;
use crate::base::math::axis::Axis;
use crate::base::params;
use crate::document::{KeyPress, KeyPresses, MAX_SIDE, Orbit, PointerPath, PointerSample};

pub type FieldResult<T = ()> = Result<T, String>;

/// A pointer position that is more than this many frame widths from the image means that the file is damaged.
const MAX_POINTER_COORDINATE: f32 = 100.0;

/// A value as `--set` would take it, so that files and the command line accept the same.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(as_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

/// Reads a parameter's value without knowing the parameter. Anything but numbers and booleans stays text.
pub fn parameter(value: &Value) -> params::Value {
    let single = |item: &Value| number(item)?.to_string().parse::<f32>().ok().filter(|number| number.is_finite());
    let typed = match value {
        Value::Boolean(is_on) => Some(params::Value::Bool(*is_on)),
        Value::Array(items) => items.iter().map(single).collect::<Option<_>>().map(params::Value::Vector),
        other => single(other).map(params::Value::Number),
    };
    typed.unwrap_or_else(|| params::Value::Choice(as_text(value)))
}

pub fn table<'a>(key: &str, value: &'a Value) -> FieldResult<&'a Table> {
    value.as_table().ok_or_else(|| format!("`{key}` is not a table"))
}

/// Deserializes a value with serde.
pub fn deserialize<T: serde::de::DeserializeOwned>(key: &str, value: &Value) -> FieldResult<T> {
    value.clone().try_into().map_err(|cause| format!("`{key}` was left out: {}", cause.message()))
}

pub fn name<'a>(key: &str, value: &'a Value) -> FieldResult<&'a str> {
    value.as_str().ok_or_else(|| format!("`{key}` is not a name in quotes"))
}

pub fn boolean(key: &str, value: &Value) -> FieldResult<bool> {
    value.as_bool().ok_or_else(|| format!("`{key} = {value}` is not true or false"))
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Integer(whole) => Some(whole as f64),
        Value::Float(number) if number.is_finite() => Some(number),
        _ => None,
    }
}

fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    let all: Vec<f64> = value.as_array()?.iter().map(number).collect::<Option<_>>()?;
    all.try_into().ok()
}

pub fn number_within(key: &str, value: &Value, min: f64, max: f64) -> FieldResult<f64> {
    match number(value) {
        Some(number) if (min..=max).contains(&number) => Ok(number),
        _ => Err(format!("`{key} = {value}` is not a number in the range {min} to {max}")),
    }
}

pub fn size(value: &Value) -> FieldResult<UVec2> {
    let is_side = |side: f64| (1.0..=f64::from(MAX_SIDE)).contains(&side);
    match numbers(value) {
        Some([width, height]) if is_side(width) && is_side(height) => Ok(UVec2::new(width as u32, height as u32)),
        _ => Err(format!("size {value} is not a width and a height from 1 to {MAX_SIDE}")),
    }
}

pub fn axis(value: &Value) -> FieldResult<Axis> {
    let found = Axis::ALL.into_iter().find(|axis| value.as_str() == Some(axis.name()));
    found.ok_or_else(|| "`up` is not \"x\", \"y\" or \"z\"".into())
}

/// Returns `orbit` with one key of the `camera` table applied.
pub fn orbit_with(mut orbit: Orbit, key: &str, value: &Value) -> FieldResult<Orbit> {
    // Anything but a number becomes NaN, which fails the orbit's validation.
    let scalar = number(value).map_or(f32::NAN, |number| number as f32);
    match key {
        "yaw" => orbit.yaw = scalar,
        "pitch" => orbit.pitch = scalar,
        "zoom" => orbit.zoom = scalar,
        "pan" => orbit.pan = numbers(value).map_or(Vec3::NAN, |pan| glam::DVec3::from(pan).as_vec3()),
        _ => return Err(unknown("camera key", key, ["yaw", "pitch", "zoom", "pan"])),
    }
    if !orbit.is_valid() {
        return Err(format!("camera `{key} = {value}` is outside {}", Orbit::RANGES));
    }
    Ok(orbit)
}

pub fn pointer(value: &Value) -> FieldResult<PointerPath> {
    match value.as_array().and_then(|strokes| strokes.iter().map(stroke).collect()) {
        Some(strokes) => Ok(PointerPath { strokes }),
        None => Err("`pointer` is not a list of strokes of [time, x, y] in order of time".into()),
    }
}

fn stroke(value: &Value) -> Option<Vec<PointerSample>> {
    let mut samples: Vec<PointerSample> = Vec::new();
    for sample in value.as_array()? {
        let [time, x, y] = numbers(sample)?;
        let position = Vec2::new(x as f32, y as f32);
        let is_out_of_order = samples.last().is_some_and(|last| last.time > time);
        if is_out_of_order || position.abs().max_element() > MAX_POINTER_COORDINATE {
            return None;
        }
        samples.push(PointerSample { time, position });
    }
    Some(samples)
}

pub fn keys(value: &Value) -> FieldResult<KeyPresses> {
    let list = value.as_array().filter(|presses| presses.len() <= 2 * KeyPresses::MAX);
    match list.and_then(|presses| presses.iter().map(key_press).collect()) {
        Some(presses) => Ok(KeyPresses(presses)),
        None => Err("`keys` is not a list of [key, from] and [key, from, to]".into()),
    }
}

fn key_press(value: &Value) -> Option<KeyPress> {
    let [key, from, rest @ ..] = value.as_array()?.as_slice() else { return None };
    let to = rest.first().map_or(Some(f64::INFINITY), number)?;
    Some(KeyPress { key: as_text(key).parse().ok()?, from: number(from)?, to })
}
