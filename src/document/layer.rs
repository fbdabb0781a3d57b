//! One layer of a document: its shader and the user's settings for it.
//!
//! A layer keeps every setting, even one that its shader does not accept at present. Rendering ignores those.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Animation;
use crate::base::params::{self, Param, Value, Values};
use crate::base::system::files;

/// Identifies a layer, even after the layers are reordered. A removed layer's id is never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayerId(usize);

impl LayerId {
    /// The id of every document's first layer, which cannot be moved or removed.
    pub const FIRST: Self = Self(0);

    /// The counter is not part of a document, since undo would wind it back.
    pub(super) fn unique() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum SceneId {
    BuiltIn(String),
    /// The path ends in `#ID` where the file holds several shaders.
    File(PathBuf),
}

impl SceneId {
    /// A built-in scene's name, or a file's name without its extension.
    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(name) => name.clone(),
            Self::File(path) => {
                let (file, part) = files::split_shader_id(path);
                part.unwrap_or_else(|| files::stem(&file))
            }
        }
    }

    /// Whether the scene's file exists, or the PNG that embeds it does.
    pub fn is_available(&self) -> bool {
        let Self::File(path) = self else { return true };
        let (file, _) = files::split_shader_id(path);
        files::enclosing_png(&file).unwrap_or(&file).is_file()
    }
}

/// Shader texts that came embedded in a PNG, by path. They are read instead of the files.
pub type EmbeddedTexts = Arc<BTreeMap<PathBuf, String>>;

pub const NO_VERTEX_SHADER: &str = "none";

/// Where a layer's shader text comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneSource {
    pub scene: SceneId,
    /// A folder of edited copies, which are read instead of the built-in shader files.
    pub shaders: Option<PathBuf>,
    /// The GLSL host that the user chose, which overrides detection.
    pub host: Option<String>,
    /// The vertex shader that the user chose, as a path from the shader's folder, or [`NO_VERTEX_SHADER`].
    pub vertex: Option<String>,
    pub embedded: EmbeddedTexts,
}

impl SceneSource {
    pub fn new(scene: SceneId) -> Self {
        Self { scene, shaders: None, host: None, vertex: None, embedded: EmbeddedTexts::default() }
    }

    /// The PNG that embeds the layer's text, if that text has no file of its own.
    pub fn embedding_png(&self) -> Option<&Path> {
        match &self.scene {
            SceneId::File(path) => files::enclosing_png(path),
            SceneId::BuiltIn(_) => files::enclosing_png(self.shaders.as_ref()?),
        }
    }
}

/// A value that the user gave a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct TunedValue {
    pub value: Value,
    /// The shader's default at the time when the user set the value. A value from a preset gets it at the first
    /// compile.
    pub base_default: Option<Value>,
    /// Whether the shader's default has been edited since. If so, this value is unused but can be restored.
    pub is_overridden: bool,
}

/// Which value wins when the shader's default changes after the user has tuned the parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ConflictPolicy {
    /// The default wins, because the user edited the file and expects to see the result.
    PreferFile,
    /// The tuned value wins, because a built-in shader changes only with a release, which must keep the user's
    /// settings.
    PreferTuned,
}

/// A scene with its settings. In each layer but the first, one image input reads the output of the layers below.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub id: LayerId,
    pub source: SceneSource,
    /// The parameters that the user changed. The others use the shader's defaults.
    pub tuned: BTreeMap<String, TunedValue>,
    /// The animations, by slider name. A slider keeps its own value for when its animation stops.
    pub animations: BTreeMap<String, Animation>,
    pub inputs: BTreeMap<String, PathBuf>,
    /// The mix factor, from 0 for the image below this layer to 1 for this layer's image.
    pub amount: f32,
    pub is_enabled: bool,
    /// The older format version that the layer was read from. Its legacy defaults are added at the first compile.
    pub from_format: Option<i64>,
}

impl Layer {
    pub fn new(source: SceneSource) -> Self {
        Self {
            id: LayerId::unique(),
            source,
            tuned: BTreeMap::new(),
            animations: BTreeMap::new(),
            inputs: BTreeMap::new(),
            amount: 1.0,
            is_enabled: true,
            from_format: None,
        }
    }

    /// The effective value: the tuned one if the parameter accepts it, and otherwise the shader's default.
    pub fn value(&self, param: &Param) -> Value {
        if let Some(tuned) = self.tuned.get(&param.name)
            && !tuned.is_overridden
            && let Ok(value) = param.kind.convert(&tuned.value)
        {
            return value;
        }
        param.default.clone()
    }

    /// The effective value of each of `params`.
    pub fn values(&self, params: &[Param]) -> Values {
        params.iter().map(|param| (param.name.clone(), self.value(param))).collect()
    }

    /// The tuned value that an edit of the shader has overridden, if it is still valid for the parameter.
    pub fn overridden_value(&self, param: &Param) -> Option<Value> {
        let tuned = self.tuned.get(&param.name).filter(|tuned| tuned.is_overridden)?;
        param.kind.convert(&tuned.value).ok()
    }

    pub fn set(&mut self, param: &Param, value: Value) {
        if value == param.default {
            self.tuned.remove(&param.name);
        } else {
            let tuned = TunedValue { value, base_default: Some(param.default.clone()), is_overridden: false };
            self.tuned.insert(param.name.clone(), tuned);
        }
    }

    /// Sets a parameter on the user's behalf, which also stops its animation.
    pub fn tune(&mut self, params: &[Param], name: &str, value: Value) {
        if let Ok(param) = params::find(params, name) {
            self.set(param, value);
            self.stop_animation(param, params);
        }
    }

    pub fn stop_animation(&mut self, param: &Param, params: &[Param]) {
        self.animations.remove(&param.name);
        if let Some(switch) = param.autoplay_switch(params) {
            self.set(switch, Value::Bool(false));
        }
    }

    /// Whether `param` is a transition's progress, and autoplay is on.
    pub fn is_autoplaying(&self, param: &Param, params: &[Param]) -> bool {
        param.autoplay_switch(params).is_some_and(|switch| self.value(switch) == Value::Bool(true))
    }

    /// Sets a value that applies whatever the shader's default is, as values from presets and PNGs do.
    pub fn set_unconditionally(&mut self, name: &str, value: Value) {
        self.tuned.insert(name.to_owned(), TunedValue { value, base_default: None, is_overridden: false });
    }

    /// Reconciles the tuned values with a newly compiled shader, and returns the parameters that it now overrides.
    /// Values that the shader does not use are kept.
    pub fn reconcile<'p>(&mut self, params: &'p [Param], policy: ConflictPolicy) -> Vec<&'p Param> {
        if let Some(format) = self.from_format.take() {
            self.add_legacy_defaults(params, format);
        }

        let mut overridden = Vec::new();
        for param in params {
            let Some(tuned) = self.tuned.get_mut(&param.name) else { continue };
            let Ok(value) = param.kind.convert(&tuned.value) else { continue };
            if tuned.is_overridden && value != param.default {
                continue;
            }
            let is_edited = tuned.base_default.as_ref().is_some_and(|old| !param.is_default(old));
            if is_edited && policy == ConflictPolicy::PreferFile && value != param.default {
                tuned.is_overridden = true;
                overridden.push(param);
            } else {
                self.set(param, value);
            }
        }
        overridden
    }

    fn add_legacy_defaults(&mut self, params: &[Param], format: i64) {
        for param in params {
            // A default that changed with a release is not an edit of the shader, and must not override the user's value.
            if let Some(tuned) = self.tuned.get_mut(&param.name) {
                let is_legacy = |old: &Value| {
                    param.legacy_defaults.iter().any(|legacy| param.kind.convert(old).as_ref() == Ok(&legacy.value))
                };
                tuned.base_default.take_if(|old| param.is_host_driven() || is_legacy(old));
            }
            if let Some(earlier) = param.legacy_defaults.iter().find(|earlier| format <= earlier.format)
                && !self.tuned.contains_key(&param.name)
            {
                self.set(param, earlier.value.clone());
            }
        }
    }
}
