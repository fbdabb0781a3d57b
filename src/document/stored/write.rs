//! Turning a document into a TOML table.

use glam::UVec2;
use toml::{Table, Value};

use super::{AMOUNT, ANIMATION_OF, CAMERA, ENABLED, FORMAT_VERSION, PATH_MARKS};
use crate::document::{
    Date, Document, Earlier, KeyPress, Layer, LayerId, Look, Naming, Orbit, Sample, SceneId, Setting, Slider,
    SoundChoice, SourceRecord, qualified,
};
use crate::params::{self, widen};

type Sources = std::collections::BTreeMap<LayerId, SourceRecord>;

impl Look {
    /// The table of a preset, or of one scene in remembered state.
    pub fn table(&self, naming: Naming<'_>) -> Table {
        self.table_with_sources(naming, &Sources::new())
    }

    fn table_with_sources(&self, naming: Naming<'_>, sources: &Sources) -> Table {
        let mut table = Table::new();
        put(&mut table, "format", FORMAT_VERSION);
        // The camera's animations are stored with those of the first layer.
        let mut first = self.layers[0].clone();
        for (axis, animation) in &self.camera_animations {
            first.animations.insert(Slider::Camera(*axis).name(), animation.clone());
        }
        table.extend(layer_table(&first, naming, sources));

        let mut later_layers = Vec::new();
        for layer in &self.layers[1..] {
            let mut table = layer_table(layer, naming, sources);
            put(&mut table, "amount", widen(layer.amount));
            put(&mut table, "enabled", layer.is_on);
            later_layers.push(table);
        }
        if !later_layers.is_empty() {
            put(&mut table, "layers", later_layers);
        }

        if let Some(up) = self.up {
            put(&mut table, "up", up.name());
        }
        if self.is_sharp {
            put(&mut table, "sharp", true);
        }
        if self.is_still {
            put(&mut table, "still", true);
        }
        if let Some(sound) = sound_name(&self.sound, naming) {
            put(&mut table, "sound", sound);
        }
        if let Some(looping) = self.looping {
            put(&mut table, "loop", looping.seconds);
            put(&mut table, "blend", looping.blend);
        }
        if self.orbit != Orbit::default() {
            put(&mut table, "camera", orbit_table(self.orbit));
        }
        table
    }

    /// Spells a setting like `2/strength`. Returns `None` if its layer is gone.
    fn spell(&self, setting: &Setting) -> Option<String> {
        let name = match setting {
            Setting::Camera => CAMERA.into(),
            Setting::Param(address) => address.name.clone(),
            Setting::Amount(_) => AMOUNT.into(),
            Setting::Enabled(_) => ENABLED.into(),
            Setting::Animation(slider) => format!("{ANIMATION_OF}{}", slider.name()),
        };
        Some(qualified(self.index_of(setting.layer().unwrap_or(self.layers[0].id))?, &name))
    }
}

impl Document {
    /// Everything that is needed to draw the same pixels again.
    pub fn table(&self, naming: Naming<'_>) -> Table {
        let mut table = self.look.table_with_sources(naming, &self.sources);
        put(&mut table, "time", self.time);
        if self.date != Date::default() {
            put(&mut table, "date", self.date.to_string());
        }
        put(&mut table, "size", size(self.size));
        if self.supersample != 1 {
            put(&mut table, "supersample", self.supersample);
        }
        if let Some(pass) = &self.pass {
            put(&mut table, "pass", pass.as_str());
        }
        if let Some(Ok(inside)) = self.inside.clone().map(|inside| Value::try_from(inside.without_folders())) {
            put(&mut table, "inside", inside);
        }
        if self.is_transparent {
            put(&mut table, "transparent", true);
        }

        if self.history.incomplete {
            put(&mut table, "incomplete", true);
        }
        if !self.pointer.strokes.is_empty() {
            let strokes: Vec<Value> = self.pointer.strokes.iter().map(|samples| stroke(samples)).collect();
            put(&mut table, "pointer", strokes);
        }
        if !self.keys.0.is_empty() {
            put(&mut table, "keys", self.keys.0.iter().map(key_press).collect::<Vec<Value>>());
        }
        if !self.history.earlier.is_empty() {
            let changes = self.history.earlier.iter().map(|earlier| earlier_table(earlier, &self.look));
            put(&mut table, "earlier", changes.collect::<Vec<Table>>());
        }
        table
    }
}

fn put(table: &mut Table, key: &str, value: impl Into<Value>) {
    table.insert(key.to_owned(), value.into());
}

fn put_parameter(table: &mut Table, name: &str, value: &params::Value) {
    if let Ok(value) = Value::try_from(value) {
        put(table, name, value);
    }
}

fn put_unless_empty(table: &mut Table, key: &str, inner: Table) {
    if !inner.is_empty() {
        put(table, key, inner);
    }
}

fn layer_table(layer: &Layer, naming: Naming<'_>, sources: &Sources) -> Table {
    let mut table = Table::new();
    put(&mut table, "scene", scene_name(&layer.source.scene, naming));
    if let Some(folder) = &layer.source.shaders {
        put(&mut table, "shaders", naming.name(folder));
    }
    if let Some(host) = &layer.source.host {
        put(&mut table, "host", host.as_str());
    }
    if let Some(format) = layer.from_format {
        put(&mut table, "from_format", format);
    }

    let mut parameters = Table::new();
    let mut overruled = Table::new();
    let mut moved_from = Table::new();
    for (name, tuned) in &layer.tuned {
        let list = if tuned.is_overruled { &mut overruled } else { &mut parameters };
        put_parameter(list, name, &tuned.value);
        if let Some(old) = &tuned.moved_from {
            put_parameter(&mut moved_from, name, old);
        }
    }
    put(&mut table, "parameters", parameters);
    put_unless_empty(&mut table, "overruled", overruled);
    put_unless_empty(&mut table, "moved_from", moved_from);

    let mut animations = Table::new();
    for (name, animation) in &layer.animations {
        put(&mut animations, name, animation.to_string());
    }
    put_unless_empty(&mut table, "animate", animations);

    let mut inputs = Table::new();
    for (input, path) in &layer.inputs {
        put(&mut inputs, input, naming.name(path));
    }
    put_unless_empty(&mut table, "inputs", inputs);

    if let Some(record) = sources.get(&layer.id)
        && let Ok(record) = Value::try_from(record)
    {
        put(&mut table, "sources", record);
    }
    table
}

fn scene_name(scene: &SceneId, naming: Naming<'_>) -> String {
    match scene {
        SceneId::BuiltIn(name) => name.clone(),
        SceneId::File(path) => {
            let name = naming.name(path);
            // A bare word would be read back as a built-in scene's name.
            if name.contains(PATH_MARKS) { name } else { format!("./{name}") }
        }
    }
}

fn sound_name(sound: &SoundChoice, naming: Naming<'_>) -> Option<String> {
    let SoundChoice::File(path) = sound else { return sound.word().map(String::from) };
    let name = naming.name(path);
    Some(if SoundChoice::named(&name).is_some() { format!("./{name}") } else { name })
}

fn key_press(press: &KeyPress) -> Value {
    let mut parts: Vec<Value> = vec![press.key.to_string().into(), press.from.into()];
    if press.to.is_finite() {
        parts.push(press.to.into());
    }
    parts.into()
}

fn size(size: UVec2) -> Value {
    vec![size.x, size.y].into()
}

fn orbit_table(orbit: Orbit) -> Table {
    let mut table = Table::new();
    put(&mut table, "yaw", widen(orbit.yaw));
    put(&mut table, "pitch", widen(orbit.pitch));
    put(&mut table, "zoom", widen(orbit.zoom));
    put(&mut table, "pan", orbit.pan.to_array().map(widen).to_vec());
    table
}

fn stroke(samples: &[Sample]) -> Value {
    let numbers = |sample: &Sample| vec![sample.time, widen(sample.position.x), widen(sample.position.y)];
    samples.iter().map(numbers).collect::<Vec<_>>().into()
}

fn earlier_table(earlier: &Earlier, look: &Look) -> Table {
    let mut table = Table::new();
    put(&mut table, "until_step", earlier.until);
    if let Some(old_size) = earlier.size {
        put(&mut table, "size", size(old_size));
    }

    let mut parameters = Table::new();
    for (setting, value) in &earlier.values {
        if let Some(name) = look.spell(setting) {
            put_parameter(&mut parameters, &name, value);
        }
    }
    put_unless_empty(&mut table, "parameters", parameters);
    table
}
