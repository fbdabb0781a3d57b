//! Turning a document into a TOML table.

use glam::UVec2;
use toml::{Table, Value};

use super::{AMOUNT, ANIMATION_OF, CAMERA, ENABLED, FORMAT_VERSION, PATH_CHARACTERS};
use crate::base::params::{self, widen};
use crate::document::{
    Composition, Date, Document, KeyPress, Layer, LayerId, Orbit, PathStyle, PointerSample, SceneId, Setting,
    SettingsChange, Slider, SoundChoice, SourceRecord, qualified,
};
use crate::document::{FrameShape, Region};

type Sources = std::collections::BTreeMap<LayerId, SourceRecord>;

impl Composition {
    /// The table of a preset, or of one scene in the persisted state.
    pub fn table(&self, path_style: PathStyle<'_>) -> Table {
        self.table_with_sources(path_style, &Sources::new())
    }

    fn table_with_sources(&self, path_style: PathStyle<'_>, sources: &Sources) -> Table {
        let mut table = Table::new();
        put(&mut table, "format", FORMAT_VERSION);
        // The camera's animations are stored with those of the first layer.
        let mut first = self.layers[0].clone();
        for (axis, animation) in &self.camera_animations {
            first.animations.insert(Slider::Camera(*axis).name(), animation.clone());
        }
        table.extend(layer_table(&first, path_style, sources));

        let mut later_layers = Vec::new();
        for layer in &self.layers[1..] {
            let mut table = layer_table(layer, path_style, sources);
            put(&mut table, "amount", widen(layer.amount));
            put(&mut table, "enabled", layer.is_enabled);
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
        if let Some(sound) = sound_name(&self.sound, path_style) {
            put(&mut table, "sound", sound);
        }
        if self.sound_start > 0.0 {
            put(&mut table, "sound_start", self.sound_start);
        }
        if self.frame != FrameShape::Fill {
            put(&mut table, "frame", self.frame.to_string());
        }
        if let Some(looping) = self.looping {
            put(&mut table, "loop", looping.seconds);
            put(&mut table, "blend", looping.blend);
        }
        if self.orbit != Orbit::default() {
            put(&mut table, "camera", orbit_table(self.orbit));
        }
        if let Some(Ok(camera)) = self.free_camera.as_ref().map(Value::try_from) {
            put(&mut table, "free_camera", camera);
        }
        if self.region != Region::WHOLE {
            put(&mut table, "region", self.region.to_string());
        }
        table
    }

    /// Formats a setting's key, such as `2/strength`. Returns `None` if its layer has been removed.
    fn setting_key(&self, setting: &Setting) -> Option<String> {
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
    pub fn table(&self, path_style: PathStyle<'_>) -> Table {
        let mut table = self.composition.table_with_sources(path_style, &self.sources);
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
        if let Some(Ok(inside)) = self.trace_view.clone().map(|inside| Value::try_from(inside.without_folders())) {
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
            let changes = self.history.earlier.iter().map(|earlier| change_table(earlier, &self.composition));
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

fn layer_table(layer: &Layer, path_style: PathStyle<'_>, sources: &Sources) -> Table {
    let mut table = Table::new();
    put(&mut table, "scene", scene_name(&layer.source.scene, path_style));
    if let Some(folder) = &layer.source.shaders {
        put(&mut table, "shaders", path_style.name(folder));
    }
    if let Some(host) = &layer.source.host {
        put(&mut table, "host", host.as_str());
    }
    if let Some(vertex) = &layer.source.vertex {
        put(&mut table, "vertex", vertex.as_str());
    }
    if let Some(format) = layer.from_format {
        put(&mut table, "from_format", format);
    }

    let mut parameters = Table::new();
    let mut overridden = Table::new();
    let mut base_defaults = Table::new();
    for (name, tuned) in &layer.tuned {
        let list = if tuned.is_overridden { &mut overridden } else { &mut parameters };
        put_parameter(list, name, &tuned.value);
        if let Some(old) = &tuned.base_default {
            put_parameter(&mut base_defaults, name, old);
        }
    }
    put(&mut table, "parameters", parameters);
    put_unless_empty(&mut table, "overruled", overridden);
    put_unless_empty(&mut table, "moved_from", base_defaults);

    let mut animations = Table::new();
    for (name, animation) in &layer.animations {
        put(&mut animations, name, animation.to_string());
    }
    put_unless_empty(&mut table, "animate", animations);

    let mut inputs = Table::new();
    for (input, path) in &layer.inputs {
        put(&mut inputs, input, path_style.name(path));
    }
    put_unless_empty(&mut table, "inputs", inputs);

    if let Some(record) = sources.get(&layer.id)
        && let Ok(record) = Value::try_from(record)
    {
        put(&mut table, "sources", record);
    }
    table
}

fn scene_name(scene: &SceneId, path_style: PathStyle<'_>) -> String {
    match scene {
        SceneId::BuiltIn(name) => name.clone(),
        SceneId::File(path) => {
            let name = path_style.name(path);
            // A bare word would be read back as a built-in scene's name.
            if name.contains(PATH_CHARACTERS) { name } else { format!("./{name}") }
        }
    }
}

fn sound_name(sound: &SoundChoice, path_style: PathStyle<'_>) -> Option<String> {
    let SoundChoice::File(path) = sound else { return sound.keyword().map(String::from) };
    let name = path_style.name(path);
    Some(if SoundChoice::from_keyword(&name).is_some() { format!("./{name}") } else { name })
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

fn stroke(samples: &[PointerSample]) -> Value {
    let numbers = |sample: &PointerSample| vec![sample.time, widen(sample.position.x), widen(sample.position.y)];
    samples.iter().map(numbers).collect::<Vec<_>>().into()
}

fn change_table(earlier: &SettingsChange, composition: &Composition) -> Table {
    let mut table = Table::new();
    put(&mut table, "until_step", earlier.until);
    if let Some(old_size) = earlier.size {
        put(&mut table, "size", size(old_size));
    }

    let mut parameters = Table::new();
    for (setting, value) in &earlier.values {
        if let Some(name) = composition.setting_key(setting) {
            put_parameter(&mut parameters, &name, value);
        }
    }
    put_unless_empty(&mut table, "parameters", parameters);
    table
}
