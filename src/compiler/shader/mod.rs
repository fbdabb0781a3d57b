//! The language-independent form of a shader: its parameters, inputs and compiled programs.
//!
//! Both front ends, `wgsl` and `glsl`, produce a [`Shader`]. `program` holds what the renderer needs to bind,
//! `annotation` parses doc comments, and `provider` is how every text is read. Nothing here uses the GPU.

mod annotation;
pub mod controls;
pub mod fxc;
mod hints;
mod library;
pub mod markers;
mod program;
mod provider;
mod reads;
pub mod scene_annotations;
mod source_map;
mod uniform_source;

use std::any::Any;
use std::sync::Arc;

pub use annotation::{Annotation, Doc, DocTarget, Docs, SourceError, blank_block_comments, is_identifier, starts_step};
pub use hints::instead_of;
pub use library::{Language, Library, MAX_SHADER_BYTES, ShaderFile};
pub use program::{
    EntryPoint, FULL_FRAME_VERTEX, Filter, MESH_VERTEX, Program, Resource, ResourceKind, SamplerDesc, UniformField,
    Wrap, child_blocks, validate,
};
pub use provider::TextProvider;
pub use reads::{ReadLog, ReadText, TextRole};
pub use scene_annotations::SceneAnnotations;
pub use source_map::SourceMap;
pub use uniform_source::{UniformSource, VideoProperty};

pub use crate::assets::images::Dimension;
use crate::assets::{Asset, AssetKind, Placeholder, Sound};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result, unknown};
use crate::base::params::{Param, Preset, Values};
use crate::base::system::progress::Progress;
use crate::document::{Drag, Slider};

/// The names that filters commonly give their input image.
pub const FILTER_INPUT_NAMES: [&str; 3] = ["image", "inputImage", "tDiffuse"];

pub struct Shader {
    pub source: Arc<SourceMap>,
    pub code: Box<dyn ProgramSource>,
    /// The scene's description.
    pub about: String,
    pub credit: Credit,
    /// The host whose conventions a GLSL shader was compiled with.
    pub host: Option<&'static str>,
    pub vertex_shaders: VertexShaders,
    pub params: Vec<Param>,
    /// The parameters whose defaults are only guesses. A shader that cannot tell its pixels apart lists none, since it
    /// is flat whatever they are.
    pub unset_uniforms: Vec<String>,
    pub presets: Vec<Preset>,
    /// The parameter values that turn the effect off, for comparisons.
    pub effect_off: Option<Values>,
    pub annotations: SceneAnnotations,
    pub inputs: Vec<Input>,
    /// The sound file that the shader names.
    pub sound: Option<Arc<Sound>>,
    /// The names of the passes that the file declares. The engine's own passes must not take one of these.
    pub pass_names: Vec<String>,
    /// Warnings about things that the shader needs and that we could only approximate.
    pub notices: Vec<Notice>,
}

/// The vertex shaders in the folder of a GLSL file that has a `main`, by their file names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VertexShaders {
    pub used: Option<String>,
    pub available: Vec<String>,
}

/// A warning about a shader that compiled.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub diagnostic: Diagnostic,
    /// The media whose absence the warning is about. The warning no longer applies once the user provides it.
    pub missing: Option<MissingMedia>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MissingMedia {
    /// The file of the input with this name.
    Input(String),
    Sound,
}

impl Notice {
    pub fn new(message: impl Into<String>) -> Self {
        Self { diagnostic: Diagnostic::warning(message), missing: None }
    }

    pub fn missing_input(input: &str, cause: &str) -> Self {
        Self { missing: Some(MissingMedia::Input(input.into())), ..Self::new(format!("{input}: {cause}")) }
    }

    pub fn missing_sound(cause: &str) -> Self {
        Self { missing: Some(MissingMedia::Sound), ..Self::new(format!("the sound: {cause}")) }
    }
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
    /// Whether the input is read through a sampler that may use mip levels.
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
    Placeholder(Placeholder),
    /// An image or a video that the shader itself names, or the placeholder for a missing video.
    Own(Asset),
}

/// The user's settings that may select a program variant.
#[derive(Clone, Copy)]
pub struct ProgramOptions<'a> {
    pub values: &'a Values,
    /// The names of the animated parameters.
    pub animated: &'a [&'a str],
    pub drag: Option<&'a Drag>,
}

/// Provides a shader's programs. They depend on the parameter values where a parameter is a constant in the source.
pub trait ProgramSource: Any + Send + Sync {
    /// Returns every program, and compiles the variant for these options if necessary.
    fn programs(&self, options: ProgramOptions<'_>, progress: &Progress) -> Vec<Result<Arc<Program>>>;

    /// Whether each value of the parameter `name` needs a program of its own. Finding out may take a compile.
    fn compiles_for_each_value(&self, _name: &str, _: &Progress) -> Result<bool> {
        Ok(false)
    }

    /// The source code of the host's declarations.
    fn host_declarations(&self) -> &str {
        ""
    }

    /// The declarations of the changed values, as lines to paste into the source.
    fn changed_lines(&self, _: &Values) -> Vec<String> {
        Vec::new()
    }
}

impl Shader {
    /// The language of its source. Every host's is GLSL.
    pub fn language(&self) -> Language {
        if self.host.is_some() { Language::Glsl } else { Language::Wgsl }
    }

    pub fn error(&self, error: SourceError) -> Error {
        self.source.error(error)
    }

    /// An error about the scene's file as a whole.
    pub fn error_in_file(&self, cause: String) -> Error {
        self.error(SourceError::in_file(cause))
    }

    /// The reason why the shader's code prevents animating a slider, if it does. Finding out may take a compile.
    pub fn why_not_animatable(&self, slider: &Slider, progress: &Progress) -> Result<Option<String>> {
        const CAUSE: &str = "the shader needs it as a constant, as in an #if or an array's size, \
            so each value would take a compile";
        let Slider::Param(address) = slider else { return Ok(None) };
        Ok(self.code.compiles_for_each_value(&address.name, progress)?.then(|| CAUSE.into()))
    }

    /// The input that receives the output of the layers below.
    pub fn layer_input(&self) -> Option<&Input> {
        let images = || self.inputs.iter().filter(|input| matches!(input.kind, AssetKind::Image(_)));
        let named_as_filtered = images().find(|input| FILTER_INPUT_NAMES.contains(&input.name.as_str()));
        named_as_filtered.or(images().next())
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
