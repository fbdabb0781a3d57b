//! Loading a WGSL file and reflecting all that it declares (docs/shaders.md). No GPU.

mod annotation;
mod compile;
mod declarations;
mod excerpt;
mod interface;
mod library;
mod source;

use std::path::PathBuf;

pub use annotation::{Annotation, Doc, Fault, is_identifier};
pub use declarations::Input;
pub use interface::{Entry, Resource, ResourceKind};
pub use library::{Library, ShaderFile};

use self::annotation::Subject;
use self::source::Source;
use crate::error::{Error, Result, unknown};
use crate::params::{Param, Preset, Values};

pub const MAX_INPUTS: usize = 8;

#[derive(Debug)]
pub struct Shader {
    source: Source,
    pub module: naga::Module,
    /// The prose of the file's `//!` comment.
    pub about: String,
    pub params: Vec<Param>,
    pub presets: Vec<Preset>,
    /// The changes that switch the effect off, for comparing.
    pub effect_off: Option<Values>,
    pub inputs: Vec<Input>,
    pub resources: Vec<Resource>,
    pub entries: Vec<Entry>,
}

impl Shader {
    pub fn load(file: ShaderFile, library: &Library) -> Result<Self> {
        let source = Source::assemble(file, library)?;
        let located = |fault| source.error(fault);
        let (module, info) = compile::compile(&source).map_err(located)?;
        let module_doc = source.docs.of(&Subject::Module);
        let inputs = declarations::inputs(&source.docs).map_err(located)?;
        let params = declarations::params(&module, &source.docs, &inputs).map_err(located)?;
        Ok(Self {
            presets: declarations::presets(&module_doc, &params).map_err(located)?,
            effect_off: declarations::effect_off(&module_doc, &params).map_err(located)?,
            resources: interface::resources(&module, &source.docs).map_err(located)?,
            entries: interface::entries(&module, &info, &source.docs),
            about: module_doc.prose,
            params,
            inputs,
            module,
            source,
        })
    }

    pub fn error(&self, fault: Fault) -> Error {
        self.source.error(fault)
    }

    /// An error about the scene's file as a whole.
    pub fn error_in_file(&self, cause: String) -> Error {
        self.error(Fault { offset: usize::MAX, cause })
    }

    pub fn is_own(&self, doc: &Doc) -> bool {
        self.source.is_in_scene_file(doc.offset)
    }

    pub fn has_same_text(&self, other: &Self) -> bool {
        self.source.text == other.source.text
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.paths()
    }

    pub fn input(&self, name: &str) -> Result<&Input, String> {
        let found = self.inputs.iter().find(|input| input.name == name);
        found.ok_or_else(|| unknown("input", name, self.inputs.iter().map(|input| &input.name)))
    }

    pub fn excerpt(&self, entries: &[&str]) -> String {
        excerpt::excerpt(&self.source.text, entries)
    }
}

/// A name that WGSL reserves is written with a trailing underscore: `layout_` is `layout`.
pub fn public_name(identifier: &str) -> &str {
    identifier.strip_suffix('_').unwrap_or(identifier)
}

pub fn first_sentence(prose: &str) -> &str {
    prose.split_inclusive(". ").next().unwrap_or_default().trim_end()
}
