//! A document as a TOML table.

use glam::UVec2;
use toml::{Table, Value};

use super::{FORMAT_VERSION, PATH_MARKS};
use crate::document::{Date, Document, Earlier, Layer, Naming, Orbit, Sample, SceneId};
use crate::params::{Values, widen};

impl Layer {
    fn table(&self, naming: Naming<'_>) -> Table {
        let scene = match &self.scene {
            SceneId::BuiltIn(name) => name.clone(),
            SceneId::File(path) => match naming.name(path) {
                bare if !bare.contains(PATH_MARKS) => format!("./{bare}"),
                name => name,
            },
        };
        let mut table = Table::from_iter([("scene".into(), scene.into()), ("parameters".into(), values(&self.values))]);
        if !self.inputs.is_empty() {
            let inputs = self.inputs.iter().map(|(input, path)| (input.clone(), naming.name(path).into()));
            table.insert("inputs".into(), Value::Table(inputs.collect()));
        }
        table
    }
}

impl Document {
    /// The stack and its look, as a preset holds them.
    pub fn look_table(&self, naming: Naming<'_>) -> Table {
        let mut table = Table::from_iter([("format".into(), FORMAT_VERSION.into())]);
        table.extend(self.look.layers[0].table(naming));
        let later = |layer: &Layer| {
            let mut table = layer.table(naming);
            table.extend([("amount".into(), widen(layer.amount).into()), ("enabled".into(), layer.is_on.into())]);
            Value::Table(table)
        };
        if self.look.layers.len() > 1 {
            table.insert("layers".into(), Value::Array(self.look.layers[1..].iter().map(later).collect()));
        }
        table.extend(self.look.up.map(|up| ("up".into(), up.name().into())));
        table.extend(self.look.is_sharp.then(|| ("sharp".into(), true.into())));
        if self.look.orbit != Orbit::default() {
            table.insert("camera".into(), orbit(self.look.orbit));
        }
        table
    }

    /// Everything needed to draw the same pixels again.
    pub fn table(&self, naming: Naming<'_>) -> Table {
        let mut table = self.look_table(naming);
        table.insert("time".into(), self.time.into());
        if self.date != Date::default() {
            table.insert("date".into(), self.date.to_string().into());
        }
        table.insert("size".into(), size(self.size));
        if self.supersample != 1 {
            table.insert("supersample".into(), self.supersample.into());
        }
        table.extend(self.pass.clone().map(|pass| ("pass".into(), pass.into())));
        table.extend(self.is_transparent.then(|| ("transparent".into(), true.into())));
        if self.history.incomplete {
            table.insert("incomplete".into(), true.into());
        }
        if !self.pointer.strokes.is_empty() {
            let strokes = self.pointer.strokes.iter().map(|stroke| Value::Array(stroke.iter().map(sample).collect()));
            table.insert("pointer".into(), Value::Array(strokes.collect()));
        }
        if !self.history.earlier.is_empty() {
            table.insert("earlier".into(), Value::Array(self.history.earlier.iter().map(earlier).collect()));
        }
        table
    }
}

fn values(values: &Values) -> Value {
    Value::Table(values.iter().filter_map(|(name, value)| Some((name.clone(), Value::try_from(value).ok()?))).collect())
}

fn size(size: UVec2) -> Value {
    size.to_array().to_vec().into()
}

fn orbit(orbit: Orbit) -> Value {
    let mut table = Table::new();
    for (key, number) in [("yaw", orbit.yaw), ("pitch", orbit.pitch), ("zoom", orbit.zoom)] {
        table.insert(key.into(), widen(number).into());
    }
    table.insert("pan".into(), orbit.pan.to_array().map(widen).to_vec().into());
    table.into()
}

fn sample(sample: &Sample) -> Value {
    vec![sample.time, widen(sample.position.x), widen(sample.position.y)].into()
}

fn earlier(earlier: &Earlier) -> Value {
    let mut table = Table::new();
    table.insert("until_step".into(), earlier.until.into());
    table.extend(earlier.size.map(|old| ("size".into(), size(old))));
    if !earlier.values.is_empty() {
        table.insert("parameters".into(), values(&earlier.values));
    }
    table.into()
}
