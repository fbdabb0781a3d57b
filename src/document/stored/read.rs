//! A TOML table as a document. What is wrong becomes a warning, and the rest loads.

use glam::{UVec2, Vec2, Vec3};
use toml::{Table, Value};

use super::Stored;
use crate::document::{
    Document, Earlier, History, Layer, Look, MAX_SIDE, MAX_SUPERSAMPLE, MAX_TIME, Orbit, PointerPath, Sample,
    unqualified,
};
use crate::error::unknown;
use crate::math::axis::Axis;
use crate::params::{self, Param, Values};

const KEYS: [&str; 23] = [
    "format",
    "scene",
    "layers",
    "up",
    "sharp",
    "transparent",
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
    "adapter",
    "suspended",
    "other_scenes",
];

const LAYER_KEYS: [&str; 2] = ["amount", "enabled"];

type Outcome<T = ()> = Result<T, String>;

impl Stored {
    /// Lays what the file holds for the whole stack over `document`, and returns the warnings. `params` are each layer's.
    pub fn apply(&self, document: &mut Document, params: &[&[Param]]) -> Vec<String> {
        self.read(params, |reader, key, value| reader.entry(document, key, value))
    }

    /// The same, for what it holds of its own scene.
    pub fn apply_to_layer(&self, layer: &mut Layer, params: &[Param], inputs: &[&str]) -> Vec<String> {
        if self.version() == 1 {
            layer
                .values
                .extend(params.iter().filter_map(|param| Some((param.name.clone(), param.in_format_1.clone()?))));
        }
        self.read(&[params], |reader, key, value| reader.layer_entry(layer, inputs, key, value))
    }

    fn read(
        &self,
        params: &[&[Param]],
        mut entry: impl FnMut(&mut Reader<'_>, &str, &Value) -> Outcome,
    ) -> Vec<String> {
        let mut reader = Reader { stored: self, params, warnings: Vec::new() };
        for (key, value) in &self.table {
            let outcome = entry(&mut reader, key, value);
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
        self.nested("other_scenes")
    }

    /// Those after the first.
    pub fn layers(&self) -> Vec<Self> {
        self.nested("layers")
    }

    /// Each is in this file's format, unless it says otherwise.
    fn nested(&self, key: &str) -> Vec<Self> {
        let whole = |table: &Table| {
            let mut table = table.clone();
            table.entry("format").or_insert(self.version().into());
            Self { path: self.path.clone(), table, is_own: self.is_own, familiar: self.familiar.clone() }
        };
        self.table
            .get(key)
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_table)
            .map(whole)
            .collect()
    }
}

struct Reader<'a> {
    stored: &'a Stored,
    params: &'a [&'a [Param]],
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn warn<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|cause| self.warnings.push(format!("{}: {cause}", self.stored.path.display()))).ok()
    }

    fn layer_entry(&mut self, layer: &mut Layer, inputs: &[&str], key: &str, value: &Value) -> Outcome {
        match key {
            "parameters" => layer
                .values
                .extend(self.values(value)?.into_iter().filter(|(name, _)| Look::kind_of_own(name).is_none())),
            "inputs" => {
                for (input, name) in table(key, value)? {
                    let path = self.input(inputs, input, name);
                    layer.inputs.extend(self.warn(path).map(|path| (input.clone(), path)));
                }
            }
            "amount" => layer.amount = number_within(key, value, 0.0, 1.0)? as f32,
            "enabled" => layer.is_on = switch(key, value)?,
            _ if KEYS.contains(&key) => {}
            _ => return Err(unknown("key", key, KEYS.into_iter().chain(LAYER_KEYS))),
        }
        Ok(())
    }

    fn entry(&mut self, document: &mut Document, key: &str, value: &Value) -> Outcome {
        match key {
            "layers" if !value.as_array().is_some_and(|layers| layers.iter().all(Value::is_table)) => {
                return Err("`layers` is not a list of tables".into());
            }
            "up" => {
                document.look.up = Some(
                    Axis::ALL
                        .into_iter()
                        .find(|axis| value.as_str() == Some(axis.name()))
                        .ok_or("`up` is not \"x\", \"y\" or \"z\"")?,
                )
            }
            "sharp" => document.look.is_sharp = switch(key, value)?,
            "transparent" => document.is_transparent = switch(key, value)?,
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
            _ => {}
        }
        Ok(())
    }

    fn values(&mut self, value: &Value) -> Outcome<Values> {
        let params = self.params;
        let parse = |flat: &str, text: &str| {
            let (layer, name) = unqualified(flat);
            let value = match Look::kind_of_own(name) {
                Some(kind) => kind.parse(text)?,
                None => params::parse(params.get(layer).copied().unwrap_or_default(), name, text)?.1,
            };
            Ok((flat.to_owned(), value))
        };
        Ok(table("parameters", value)?
            .iter()
            .filter_map(|(name, value)| self.warn(parse(name, &as_text(value))))
            .collect())
    }

    fn input(&self, inputs: &[&str], input: &str, name: &Value) -> Outcome<std::path::PathBuf> {
        if !inputs.contains(&input) {
            return Err(unknown("input", input, inputs));
        }
        let name = name.as_str().ok_or_else(|| format!("input `{input}` is not a file name in quotes"))?;
        Ok(self.stored.file_named(name))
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

fn switch(key: &str, value: &Value) -> Outcome<bool> {
    value.as_bool().ok_or_else(|| format!("`{key} = {value}` is not true or false"))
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
