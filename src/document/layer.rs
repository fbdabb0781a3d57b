//! One layer of a document: which shader it draws, and what the user chose for it.
//!
//! A layer keeps each choice whether or not its shader accepts it today. Drawing takes what it can use.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Animation;
use crate::params::{self, Param, Value, Values};
use crate::system::files;

/// Names a layer within its document, wherever in the list it is moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayerId(pub(super) usize);

impl LayerId {
    pub const FIRST: Self = Self(0);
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
                let (file, part) = files::split_part(path);
                part.unwrap_or_else(|| files::stem(&file))
            }
        }
    }

    /// Whether the scene's file is on the disk, or the PNG that carries it is.
    pub fn is_available(&self) -> bool {
        let Self::File(path) = self else { return true };
        let (file, _) = files::split_part(path);
        files::enclosing_png(&file).unwrap_or(&file).is_file()
    }
}

/// Shader text that is kept in memory, and read in place of the file at each path.
pub type HeldTexts = Arc<BTreeMap<PathBuf, String>>;

/// Where a layer's shader text comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneSource {
    pub scene: SceneId,
    /// A folder of edited copies, which are read in place of the built-in shader files.
    pub shaders: Option<PathBuf>,
    /// The host whose rules a GLSL file is read by, in place of the one that is recognised.
    pub host: Option<String>,
    pub held: HeldTexts,
}

impl SceneSource {
    pub fn new(scene: SceneId) -> Self {
        Self { scene, shaders: None, host: None, held: HeldTexts::default() }
    }

    /// The PNG that the layer's text came in, while that text has no file of its own.
    pub fn carrying_png(&self) -> Option<&Path> {
        match &self.scene {
            SceneId::File(path) => files::enclosing_png(path),
            SceneId::BuiltIn(_) => files::enclosing_png(self.shaders.as_ref()?),
        }
    }
}

/// A value that the user gave a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuned {
    pub value: Value,
    /// The shader's own value when the user moved it. A value from a preset has none until it meets its shader.
    pub moved_from: Option<Value>,
    /// The author has changed the shader's own value since. This one is not used, but can be brought back.
    pub is_overruled: bool,
}

/// Which value is drawn when a shader's own has changed under a tuned one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Winner {
    /// Somebody edited the file, and expects to see the edit.
    File,
    /// Only a new release changes a built-in shader, and a release must keep the user's settings.
    Tuned,
}

/// A scene with its settings. In each layer but the first, one picture input reads what the layers before drew.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub id: LayerId,
    pub source: SceneSource,
    /// Only the parameters that the user moved. The others follow the shader.
    pub tuned: BTreeMap<String, Tuned>,
    /// How each moving slider moves, by the slider's name. A slider keeps its own value for when it stops.
    pub animations: BTreeMap<String, Animation>,
    pub inputs: BTreeMap<String, PathBuf>,
    /// From 0 for the picture below this layer, to 1 for its own picture.
    pub amount: f32,
    pub is_on: bool,
    /// The older format that the layer was stored in, until it meets its shader. It lacks the defaults changed since.
    pub from_format: Option<i64>,
}

impl Layer {
    pub fn new(id: LayerId, source: SceneSource) -> Self {
        Self {
            id,
            source,
            tuned: BTreeMap::new(),
            animations: BTreeMap::new(),
            inputs: BTreeMap::new(),
            amount: 1.0,
            is_on: true,
            from_format: None,
        }
    }

    /// The value that is drawn: the tuned one if the parameter accepts it, and else the shader's own.
    pub fn value(&self, param: &Param) -> Value {
        if let Some(tuned) = self.tuned.get(&param.name)
            && !tuned.is_overruled
            && let Ok(value) = param.kind.convert(&tuned.value)
        {
            return value;
        }
        param.default.clone()
    }

    /// The value that is drawn for each of `params`.
    pub fn values(&self, params: &[Param]) -> Values {
        params.iter().map(|param| (param.name.clone(), self.value(param))).collect()
    }

    /// The tuned value that an edit of the shader has overruled, if the parameter could take it back.
    pub fn overruled_value(&self, param: &Param) -> Option<Value> {
        let tuned = self.tuned.get(&param.name).filter(|tuned| tuned.is_overruled)?;
        param.kind.convert(&tuned.value).ok()
    }

    pub fn set(&mut self, param: &Param, value: Value) {
        if value == param.default {
            self.tuned.remove(&param.name);
        } else {
            let tuned = Tuned { value, moved_from: Some(param.default.clone()), is_overruled: false };
            self.tuned.insert(param.name.clone(), tuned);
        }
    }

    /// Sets a parameter as a user's hand does, which stops it from moving by itself.
    pub fn tune(&mut self, params: &[Param], name: &str, value: Value) {
        if let Ok(param) = params::find(params, name) {
            self.set(param, value);
            self.stop(param, params);
        }
    }

    pub fn stop(&mut self, param: &Param, params: &[Param]) {
        self.animations.remove(&param.name);
        if let Some(switch) = param.play_switch(params) {
            self.set(switch, Value::Bool(false));
        }
    }

    /// Whether `param` is a transition's progress, and is switched to play by itself.
    pub fn is_playing(&self, param: &Param, params: &[Param]) -> bool {
        param.play_switch(params).is_some_and(|switch| self.value(switch) == Value::Bool(true))
    }

    /// Sets a value that holds whatever the shader's own value is, as one from a preset or a PNG does.
    pub fn impose(&mut self, name: &str, value: Value) {
        self.tuned.insert(name.to_owned(), Tuned { value, moved_from: None, is_overruled: false });
    }

    /// Brings the tuned values up to date with a shader that was just compiled, and returns the
    /// parameters whose tuned value it now overrules. A value that the shader has no use for is left as it is.
    pub fn reconcile<'p>(&mut self, params: &'p [Param], winner: Winner) -> Vec<&'p Param> {
        if let Some(format) = self.from_format.take() {
            self.add_earlier_defaults(params, format);
        }

        let mut overruled = Vec::new();
        for param in params {
            let Some(tuned) = self.tuned.get_mut(&param.name) else { continue };
            let Ok(value) = param.kind.convert(&tuned.value) else { continue };
            if tuned.is_overruled && value != param.default {
                continue;
            }
            let is_edited = tuned.moved_from.as_ref().is_some_and(|old| !param.is_default(old));
            if is_edited && winner == Winner::File && value != param.default {
                tuned.is_overruled = true;
                overruled.push(param);
            } else {
                self.set(param, value);
            }
        }
        overruled
    }

    fn add_earlier_defaults(&mut self, params: &[Param], format: i64) {
        for param in params {
            if let Some(earlier) = &param.earlier
                && format <= earlier.format
                && !self.tuned.contains_key(&param.name)
            {
                self.set(param, earlier.value.clone());
            }
        }
    }
}
