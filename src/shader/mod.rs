//! What every kind of shader file becomes: controls, inputs, and programs. No GPU.

mod annotation;
pub mod controls;
pub mod declared;
mod feed;
pub mod fxc;
mod hints;
mod library;
pub mod marks;
mod program;
mod provider;
mod reads;
mod source;

use std::sync::Arc;

pub use annotation::{Annotation, Doc, Docs, Documented, Fault, is_identifier};
pub use declared::Declared;
pub use feed::Feed;
pub use hints::instead_of;
pub use library::{Language, Library, MAX_SHADER_BYTES, ShaderFile};
pub use program::{
    Entry, FULL_FRAME_VERTEX, Field, Filter, MESH_VERTEX, Program, Resource, ResourceKind, Sampling, Wrap,
    blocks_within, validate,
};
pub use provider::TextProvider;
pub use reads::{ReadText, Reads, TextRole};
pub use source::Source;

pub use crate::assets::picture::Form;
use crate::assets::{Asset, AssetKind, Sound, StandIn};
use crate::diagnostic::Diagnostic;
use crate::document::{Drag, Slider};
use crate::error::{Error, Result, unknown};
use crate::params::{Param, Preset, Values};
use crate::system::progress::Progress;

/// What filters call the picture that they work on.
pub const FILTERED_INPUTS: [&str; 3] = ["image", "inputImage", "tDiffuse"];

/// A notice about an input starts with its name, and one about the sound with this.
pub const SOUND_NOTICE: &str = "the sound";

pub struct Shader {
    pub source: Arc<Source>,
    pub code: Box<dyn Code>,
    /// The scene's description.
    pub about: String,
    pub credit: Credit,
    /// The name of the host whose rules a GLSL shader was read by.
    pub host: Option<&'static str>,
    pub params: Vec<Param>,
    pub presets: Vec<Preset>,
    /// The changes that switch the effect off, for comparing.
    pub effect_off: Option<Values>,
    pub declared: Declared,
    pub inputs: Vec<Input>,
    /// The sound file that the shader names.
    pub sound: Option<Arc<Sound>>,
    /// The names of the passes that the file declares. The engine's own passes must not take one of these.
    pub pass_names: Vec<String>,
    /// What the shader asks for and we could only stand in for.
    pub notices: Vec<Diagnostic>,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Credit {
    pub title: Option<String>,
    pub author: Option<String>,
    pub tags: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub doc: String,
    pub kind: AssetKind,
    /// What is read while no file is given.
    pub fallback: Option<Fallback>,
    /// The input is read through a sampler that may use mip levels.
    pub has_mips: bool,
}

impl Input {
    pub fn new(name: &str, kind: AssetKind, doc: &str) -> Self {
        Self { name: name.into(), doc: doc.into(), kind, fallback: None, has_mips: false }
    }
}

#[derive(Clone, Debug)]
pub enum Fallback {
    /// A path under `assets/`.
    Embedded(String),
    StandIn(StandIn),
    /// A picture or a video that the shader itself names, or the moving picture that stands in for a video.
    Own(Asset),
}

/// What the user has changed, as far as a program may depend on it.
#[derive(Clone, Copy)]
pub struct Tuning<'a> {
    pub values: &'a Values,
    /// The names of the parameters that move by themselves.
    pub moving: &'a [&'a str],
    pub drag: Option<&'a Drag>,
}

/// A shader's programs. They may depend on the values, where a parameter is a constant in the source.
pub trait Code: Send + Sync {
    /// Every program, each compiled first if this tuning needs that.
    fn programs(&self, tuning: Tuning<'_>, progress: &Progress) -> Vec<Result<Arc<Program>>>;

    /// Whether each value of the parameter `name` needs a program of its own. Finding out may take a compile.
    fn compiles_for_each_value(&self, _name: &str, _: &Progress) -> Result<bool> {
        Ok(false)
    }

    /// What the host declares for the shader, as code.
    fn host_declarations(&self) -> &str {
        ""
    }

    /// The declarations of the changed values, as lines to paste into the source.
    fn changed_lines(&self, _: &Values) -> Vec<String> {
        Vec::new()
    }
}

impl Shader {
    pub fn error(&self, fault: Fault) -> Error {
        self.source.error(fault)
    }

    /// An error about the scene's file as a whole.
    pub fn error_in_file(&self, cause: String) -> Error {
        self.error(Fault::in_file(cause))
    }

    /// Why the shader's code keeps a slider from moving, if it does. Finding out may take a compile.
    pub fn why_fixed(&self, slider: &Slider, progress: &Progress) -> Result<Option<String>> {
        const CAUSE: &str = "the shader needs it as a constant, as in an #if or an array's size, \
            so each value would take a compile";
        let Slider::Param(address) = slider else { return Ok(None) };
        Ok(self.code.compiles_for_each_value(&address.name, progress)?.then(|| CAUSE.into()))
    }

    /// The input that reads what the layers before this one drew.
    pub fn layer_input(&self) -> Option<&Input> {
        let pictures = || self.inputs.iter().filter(|input| matches!(input.kind, AssetKind::Picture(_)));
        let named_as_filtered = pictures().find(|input| FILTERED_INPUTS.contains(&input.name.as_str()));
        named_as_filtered.or(pictures().next())
    }

    pub fn input(&self, name: &str) -> Result<&Input, String> {
        let found = self.inputs.iter().find(|input| input.name == name);
        found.ok_or_else(|| unknown("input", name, self.inputs.iter().map(|input| &input.name)))
    }
}

/// A name that WGSL reserves is written with a trailing underscore: `layout_` is `layout`.
pub fn public_name(identifier: &str) -> &str {
    identifier.strip_suffix('_').unwrap_or(identifier)
}

pub fn first_sentence(prose: &str) -> &str {
    prose.split_inclusive(". ").next().unwrap_or_default().trim_end()
}
