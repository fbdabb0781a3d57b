//! A TOML table as a document. What is wrong becomes a warning, and the rest loads.

use glam::{UVec2, Vec2, Vec3};
use toml::{Table, Value};

use super::Stored;
use crate::document::{
    Document, Earlier, History, MAX_SIDE, MAX_SUPERSAMPLE, MAX_TIME, Orbit, PointerPath, Sample, references,
};
use crate::error::unknown;
use crate::params::{self, Param, Values};

const KEYS: [&str; 17] = [
    "format",
    "scene",
    "parameters",
    "inputs",
    "camera",
    "time",
    "date",
    "size",
    "supersample",
    "pass",
    "incomplete",
    "pointer",
    "earlier",
    "window",
    "folders",
    "recent",
    "other_scenes",
];

type Outcome<T = ()> = Result<T, String>;

impl Stored {
    /// Lays what the file holds over `document`, and returns the warnings.
    pub fn apply(&self, document: &mut Document, params: &[Param], inputs: &[&str]) -> Vec<String> {
        let mut reader = Reader { stored: self, params, inputs, warnings: Vec::new() };
        for (key, value) in &self.table {
            let outcome = reader.entry(document, key, value);
            reader.warn(outcome);
        }
        reader.warnings
    }

    pub fn window_size(&self) -> Option<UVec2> {
        size(self.table.get("window")?).ok()
    }

    /// The list of paths under `key`, in remembered state.
    pub fn paths(&self, key: &str) -> Vec<std::path::PathBuf> {
        self.table
            .get(key)
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .map(Into::into)
            .collect()
    }

    /// The scenes other than the one shown, in remembered state.
    pub fn other_scenes(&self) -> Vec<Self> {
        let tables = self.table.get("other_scenes").and_then(Value::as_array).into_iter().flatten();
        tables.filter_map(Value::as_table).map(|table| Self { path: self.path.clone(), table: table.clone() }).collect()
    }
}

struct Reader<'a> {
    stored: &'a Stored,
    params: &'a [Param],
    inputs: &'a [&'a str],
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn warn<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|cause| self.warnings.push(format!("{}: {cause}", self.stored.path.display()))).ok()
    }

    fn entry(&mut self, document: &mut Document, key: &str, value: &Value) -> Outcome {
        match key {
            "parameters" => document.look.values.extend(self.values(value)?),
            "inputs" => {
                for (input, name) in table(key, value)? {
                    let path = self.input(input, name);
                    document.look.inputs.extend(self.warn(path).map(|path| (input.clone(), path)));
                }
            }
            "camera" => {
                for (key, value) in table(key, value)? {
                    let moved = orbit(document.look.orbit, key, value);
                    document.look.orbit = self.warn(moved).unwrap_or(document.look.orbit);
                }
            }
            "time" => document.time = number_within(key, value, 0.0, MAX_TIME)?,
            "date" => document.date = as_text(value).parse()?,
            "size" => document.size = size(value)?,
            "supersample" => document.supersample = number_within(key, value, 1.0, MAX_SUPERSAMPLE.into())? as u32,
            "pass" => document.pass = Some(value.as_str().ok_or("`pass` is not a name in quotes")?.into()),
            "pointer" => document.pointer = pointer(value)?,
            "earlier" => document.history.earlier = self.earlier(value)?,
            "incomplete" if value.as_bool() == Some(true) => {
                document.history.incomplete = true;
                return Err("the simulation's record was too long to keep whole, so the picture will differ".into());
            }
            _ if KEYS.contains(&key) => {}
            _ => return Err(unknown("key", key, KEYS)),
        }
        Ok(())
    }

    fn values(&mut self, value: &Value) -> Outcome<Values> {
        let params = self.params;
        let entries = table("parameters", value)?.iter();
        Ok(entries.filter_map(|(name, value)| self.warn(params::parse(params, name, &as_text(value)))).collect())
    }

    fn input(&self, input: &str, name: &Value) -> Outcome<std::path::PathBuf> {
        if !self.inputs.contains(&input) {
            return Err(unknown("input", input, self.inputs));
        }
        let name = name.as_str().ok_or_else(|| format!("input `{input}` is not a file name in quotes"))?;
        Ok(references::resolve(name, &self.stored.path))
    }

    fn earlier(&mut self, value: &Value) -> Outcome<Vec<Earlier>> {
        let entries = value.as_array().filter(|entries| entries.len() <= History::MAX_CHANGES);
        let entries =
            entries.ok_or_else(|| format!("`earlier` is not a list of up to {} tables", History::MAX_CHANGES))?;
        let mut earlier = Vec::new();
        for entry in entries {
            let until = entry.get("until_step").ok_or("an `earlier` table has no `until_step`")?;
            earlier.push(Earlier {
                until: number_within("until_step", until, 0.0, u32::MAX.into())? as u32,
                values: entry.get("parameters").map(|values| self.values(values)).transpose()?.unwrap_or_default(),
                size: entry.get("size").map(size).transpose()?,
            });
        }
        earlier.sort_by_key(|earlier| earlier.until);
        Ok(earlier)
    }
}

/// A value as `--set` would take it, so that files and the command line accept the same.
fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(as_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

fn table<'a>(key: &str, value: &'a Value) -> Outcome<&'a Table> {
    value.as_table().ok_or_else(|| format!("`{key}` is not a table"))
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).filter(|number| number.is_finite())
}

fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    value.as_array()?.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn number_within(key: &str, value: &Value, min: f64, max: f64) -> Outcome<f64> {
    let number = number(value).filter(|number| (min..=max).contains(number));
    number.ok_or_else(|| format!("`{key} = {value}` is not a number in the range {min} to {max}"))
}

fn size(value: &Value) -> Outcome<UVec2> {
    let sides = numbers(value).filter(|sides| sides.iter().all(|side| (1.0..=MAX_SIDE.into()).contains(side)));
    let sides = sides.ok_or_else(|| format!("size {value} is not a width and a height from 1 to {MAX_SIDE}"))?;
    Ok(UVec2::from(sides.map(|side| side as u32)))
}

fn orbit(mut orbit: Orbit, key: &str, value: &Value) -> Outcome<Orbit> {
    let scalar = number(value).map_or(f32::NAN, |number| number as f32);
    match key {
        "yaw" => orbit.yaw = scalar,
        "pitch" => orbit.pitch = scalar,
        "zoom" => orbit.zoom = scalar,
        "pan" => orbit.pan = numbers(value).map_or(Vec3::NAN, |pan| pan.map(|shift| shift as f32).into()),
        _ => return Err(unknown("camera key", key, ["yaw", "pitch", "zoom", "pan"])),
    }
    orbit.is_valid().then_some(orbit).ok_or_else(|| format!("camera `{key} = {value}` is outside {}", Orbit::RANGES))
}

fn pointer(value: &Value) -> Outcome<PointerPath> {
    let sample = |value: &Value| {
        let [time, x, y] = numbers(value)?;
        let position = Vec2::new(x as f32, y as f32);
        (position.abs().max_element() <= 100.0).then_some(Sample { time, position })
    };
    let stroke = |value: &Value| {
        let samples: Vec<Sample> = value.as_array()?.iter().map(sample).collect::<Option<_>>()?;
        samples.is_sorted_by(|a, b| a.time <= b.time).then_some(samples)
    };
    let strokes = value.as_array().and_then(|strokes| strokes.iter().map(stroke).collect());
    Ok(PointerPath { strokes: strokes.ok_or("`pointer` is not a list of strokes of [time, x, y] in order of time")? })
}
