//! Reads a TOML table into a document. An invalid entry becomes a warning, and the rest still loads.
//!
//! No shader is needed for this, so a value is kept even if its shader does not use it at present.

use toml::Value;

use super::fields::{self, FieldResult};
use super::{AMOUNT, ANIMATION_OF, CAMERA, ENABLED, FORMAT_VERSION, SettingsFile, version};
use crate::base::error::{Result, unknown};
use crate::base::params::{Kind, Range};
use crate::document::{
    Address, Animation, Composition, Document, Layer, Loop, MAX_LAYERS, MAX_SUPERSAMPLE, MAX_TIME, SceneSource,
    Setting, SettingValues, SettingsChange, SettingsHistory, Slider, SoundChoice, SourceRecord, TunedValue,
    unqualified,
};

const LAST_SILENT_FORMAT: i64 = 2;

/// The keys of each layer. The first layer's keys are at the top level of the file.
const LAYER_KEYS: &str = "format scene host vertex shaders parameters moved_from overruled from_format \
    animate inputs amount enabled sources";
const DOCUMENT_KEYS: &str = "layers up sharp still sound sound_start frame loop blend transparent camera free_camera region \
    time date size supersample pass inside incomplete pointer keys earlier";
/// The keys that only the viewer reads, from its persisted state.
const STATE_KEYS: &str = "window folders recent adapter suspended with_source code_width code_size code_wrap maximized \
    volume other_scenes";

fn known_keys() -> impl Iterator<Item = &'static str> {
    [LAYER_KEYS, DOCUMENT_KEYS, STATE_KEYS].into_iter().flat_map(str::split_whitespace)
}

impl SettingsFile {
    pub fn document(&self, warnings: &mut Vec<String>) -> Result<Document> {
        let mut document = Document::new(Composition::new(SceneSource::new(self.scene()?)));
        self.apply_to(&mut document, warnings);
        Ok(document)
    }

    /// Applies these settings to a document, whatever scene they name. If they have layers, those replace its own.
    pub fn apply_to(&self, document: &mut Document, warnings: &mut Vec<String>) {
        let later_layers = self.tables("layers");
        if !later_layers.is_empty() {
            document.composition.layers.truncate(1);
        }
        // The releases that wrote these formats had no sound and did not play animated images.
        if version(&self.table) <= LAST_SILENT_FORMAT {
            document.composition.sound = SoundChoice::None;
            document.composition.is_still = true;
        }
        let mut reader = DocumentReader { file: self, document, warnings };
        reader.read_layer(self, 0);
        for layer in &later_layers {
            reader.add_layer(layer);
        }
        for (key, value) in &self.table {
            let outcome = reader.read_entry(key, value);
            reader.warn(outcome);
        }
        // The blend comes last, since it needs its loop.
        if let Some(value) = self.table.get("blend") {
            let outcome = reader.read_blend(value);
            reader.warn(outcome);
        }
    }

    /// Applies only the settings of the first stored layer, to the layer at `index`.
    pub fn apply_to_layer(&self, document: &mut Document, index: usize, warnings: &mut Vec<String>) {
        DocumentReader { file: self, document, warnings }.read_layer(self, index);
    }
}

struct DocumentReader<'a> {
    file: &'a SettingsFile,
    document: &'a mut Document,
    warnings: &'a mut Vec<String>,
}

impl DocumentReader<'_> {
    /// Returns the value, or records the error as a warning.
    fn warn<T>(&mut self, outcome: FieldResult<T>) -> Option<T> {
        if let Err(cause) = &outcome {
            self.warnings.push(format!("{}: {cause}", self.file.path.display()));
        }
        outcome.ok()
    }

    fn layer(&mut self, index: usize) -> &mut Layer {
        &mut self.document.composition.layers[index]
    }

    fn add_layer(&mut self, file: &SettingsFile) {
        let index = self.document.composition.layers.len();
        let scene = match file.scene() {
            Ok(_) if index >= MAX_LAYERS => Err(format!("a layer was left out: a stack has at most {MAX_LAYERS}")),
            Ok(scene) => Ok(scene),
            Err(_) => Err("a layer was left out: it names no scene".into()),
        };
        if let Some(scene) = self.warn(scene) {
            self.document.composition.push(Layer::new(SceneSource::new(scene)));
            self.read_layer(file, index);
        }
    }

    fn read_layer(&mut self, file: &SettingsFile, index: usize) {
        self.layer(index).from_format = Some(version(&file.table)).filter(|format| *format < FORMAT_VERSION);
        for (key, value) in &file.table {
            let outcome = self.read_layer_entry(index, key, value);
            self.warn(outcome);
        }

        let Some(base_defaults) = file.table.get("moved_from").and_then(Value::as_table) else { return };
        for (name, tuned) in &mut self.layer(index).tuned {
            tuned.base_default = base_defaults.get(name).map(fields::parameter);
        }
    }

    fn read_layer_entry(&mut self, index: usize, key: &str, value: &Value) -> FieldResult {
        let SettingsFile { path, search, .. } = self.file;
        match key {
            "parameters" | "overruled" => {
                for (name, value) in fields::table(key, value)? {
                    let value = fields::parameter(value);
                    let tuned = TunedValue { value, base_default: None, is_overridden: key == "overruled" };
                    self.layer(index).tuned.insert(name.clone(), tuned);
                }
            }
            "animate" => {
                for (name, text) in fields::table(key, value)? {
                    let animation = fields::name(name, text).and_then(str::parse);
                    let animation = self.warn(animation.map_err(|cause| format!("`{name}` cannot move: {cause}")));
                    let slider = Slider::from_name(self.layer(index).id, name);
                    // Like the camera itself, its animations come only from the first layer's preset.
                    if index == 0 || slider.layer().is_some() {
                        self.document.composition.animate(&slider, animation);
                    }
                }
            }
            "inputs" => {
                for (input, file) in fields::table(key, value)? {
                    if let Some(file) = self.warn(fields::name(input, file)) {
                        self.layer(index).inputs.insert(input.clone(), search.file(file, path));
                    }
                }
            }
            "shaders" => self.layer(index).source.shaders = Some(search.folder(fields::name(key, value)?, path)),
            "host" => self.layer(index).source.host = Some(fields::name(key, value)?.into()),
            "vertex" => self.layer(index).source.vertex = Some(fields::name(key, value)?.into()),
            "from_format" => {
                self.layer(index).from_format =
                    Some(fields::number_within(key, value, 1.0, FORMAT_VERSION as f64)? as i64);
            }
            "amount" => self.layer(index).amount = fields::number_within(key, value, 0.0, 1.0)? as f32,
            "enabled" => self.layer(index).is_enabled = fields::boolean(key, value)?,
            "sources" => {
                let id = self.layer(index).id;
                self.document.sources.insert(id, source_record(value)?);
            }
            _ if known_keys().any(|known| known == key) => {}
            _ => return Err(unknown("key", key, known_keys())),
        }
        Ok(())
    }

    /// Reads a key that is about the whole document. The keys of layers were read before.
    fn read_entry(&mut self, key: &str, value: &Value) -> FieldResult {
        let document = &mut *self.document;
        match key {
            "layers" if !value.as_array().is_some_and(|layers| layers.iter().all(Value::is_table)) => {
                return Err("`layers` is not a list of tables".into());
            }
            "up" => document.composition.up = Some(fields::axis(value)?),
            "sharp" => document.composition.is_sharp = fields::boolean(key, value)?,
            "still" => document.composition.is_still = fields::boolean(key, value)?,
            "sound" => self.read_sound(fields::name(key, value)?)?,
            "sound_start" => document.composition.sound_start = fields::number_within(key, value, 0.0, MAX_TIME)?,
            "frame" => document.composition.frame = fields::name(key, value)?.parse()?,
            "loop" => {
                let seconds = fields::number_within(key, value, *Loop::LENGTHS.start(), *Loop::LENGTHS.end())?;
                document.composition.looping = Some(Loop { seconds, blend: 0.0 });
            }
            "keys" => document.keys = fields::keys(value)?,
            "transparent" => document.is_transparent = fields::boolean(key, value)?,
            "camera" => self.read_camera(value)?,
            "free_camera" => document.composition.free_camera = Some(fields::deserialize(key, value)?),
            "region" => document.composition.region = fields::name(key, value)?.parse()?,
            "time" => document.time = fields::number_within(key, value, 0.0, MAX_TIME)?,
            "date" => document.date = fields::as_text(value).parse()?,
            "size" => document.size = fields::size(value)?,
            "supersample" => {
                document.supersample = fields::number_within(key, value, 1.0, MAX_SUPERSAMPLE.into())? as u32;
            }
            "pass" => document.pass = Some(fields::name(key, value)?.into()),
            "inside" => document.trace_view = Some(fields::deserialize(key, value)?),
            "pointer" => document.pointer = fields::pointer(value)?,
            "earlier" => self.document.history.earlier = self.read_history(value)?.into(),
            "incomplete" if value.as_bool() == Some(true) => {
                document.history.incomplete = true;
                return Err("the simulation's record was too long to keep whole, so the image will differ".into());
            }
            _ => {}
        }
        Ok(())
    }

    fn read_sound(&mut self, name: &str) -> FieldResult {
        let file = || SoundChoice::File(self.file.search.file(name, &self.file.path));
        let sound = SoundChoice::from_keyword(name).unwrap_or_else(file);
        if sound == SoundChoice::Microphone {
            self.document.composition.sound = SoundChoice::Default;
            return Err("this heard the microphone, which a file cannot switch on; choose it under Sound".into());
        }
        self.document.composition.sound = sound;
        Ok(())
    }

    fn read_blend(&mut self, value: &Value) -> FieldResult {
        let blend = fields::number_within("blend", value, 0.0, *Loop::LENGTHS.end())?;
        self.document.composition.looping = Some(Loop::with_blend(self.document.composition.looping, blend)?);
        Ok(())
    }

    fn read_camera(&mut self, value: &Value) -> FieldResult {
        for (key, value) in fields::table("camera", value)? {
            let moved = fields::orbit_with(self.document.composition.orbit, key, value);
            if let Some(orbit) = self.warn(moved) {
                self.document.composition.orbit = orbit;
            }
        }
        Ok(())
    }

    fn read_history(&mut self, value: &Value) -> FieldResult<Vec<SettingsChange>> {
        let Some(entries) = value.as_array().filter(|entries| entries.len() <= SettingsHistory::MAX_CHANGES) else {
            return Err(format!("`earlier` is not a list of up to {} tables", SettingsHistory::MAX_CHANGES));
        };
        let mut history = Vec::new();
        for entry in entries {
            let until = entry.get("until_step").ok_or("an `earlier` table has no `until_step`")?;
            let until = fields::number_within("until_step", until, 0.0, u32::MAX.into())? as u32;
            let size = entry.get("size").map(fields::size).transpose()?;
            let values = entry.get("parameters").map(|values| self.read_settings(values)).transpose()?;
            history.push(SettingsChange { until, values: values.unwrap_or_default(), size });
        }
        history.sort_by_key(|earlier| earlier.until);
        Ok(history)
    }

    fn read_settings(&mut self, value: &Value) -> FieldResult<SettingValues> {
        let mut settings = SettingValues::new();
        for (name, value) in fields::table("parameters", value)? {
            let setting = self.setting(name, value);
            settings.extend(self.warn(setting));
        }
        Ok(settings)
    }

    /// Reads a setting whose key has the form `2/strength`.
    fn setting(&self, formatted: &str, value: &Value) -> FieldResult<(Setting, crate::base::params::Value)> {
        let (index, name) = unqualified(formatted);
        let layer =
            self.document.composition.layers.get(index).ok_or_else(|| format!("there is no layer {}", index + 1))?;
        let value = fields::parameter(value);
        if let Some(slider) = name.strip_prefix(ANIMATION_OF) {
            let animation = Animation::to_setting(Animation::of_setting(&value)?.as_ref());
            return Ok((Setting::Animation(Slider::from_name(layer.id, slider)), animation));
        }
        Ok(match name {
            AMOUNT => (Setting::Amount(layer.id), Kind::Float(Range::UNIT).convert(&value)?),
            ENABLED => (Setting::Enabled(layer.id), Kind::Bool.convert(&value)?),
            CAMERA => (Setting::Camera, Kind::Vector(6, Range::linear(-360.0, 360.0)).convert(&value)?),
            _ => (Setting::Param(Address::new(layer.id, name)), value),
        })
    }
}

fn source_record(value: &Value) -> FieldResult<SourceRecord> {
    let record: SourceRecord = fields::deserialize("sources", value)?;
    if !record.has_safe_names() {
        return Err("`sources` names a file outside its own folder, so it was left out".into());
    }
    Ok(record)
}
