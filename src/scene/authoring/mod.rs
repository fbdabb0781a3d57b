//! Reads and edits a shader's passes and channels, in its host's own syntax. There is no project file.
//!
//! `model` has the types. Each notation has a file: `json` for Shadertoy's, `directives` for GLSL files with `#iChannel`
//! lines, and `annotated` for WGSL. They work on text, so a shader that does not compile can still be edited. Nothing
//! here changes an existing file: an edit returns new texts for the editor's buffers, and may write new files.

mod annotated;
mod directives;
mod json;
mod model;
mod new_files;
pub mod starters;
pub mod stock;
#[cfg(test)]
mod tests;
pub mod thumbnails;

use std::path::{Path, PathBuf};

pub use model::{
    Changes, Channel, ChannelFilter, ChannelSource, Notation, Part, PartKind, PassOutline, Sampling, ShaderEdit,
    ShaderTexts,
};

use crate::base::error::Result;
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::compiler::shader::Language;

impl ShaderTexts {
    /// Whether the shader's host has passes and channels that can be edited. Of GLSL's hosts, only Shadertoy's have.
    pub fn is_editable(&self) -> bool {
        self.notation != Notation::Directives || directives::is_shadertoy(self)
    }

    /// The passes, in the order in which they are drawn.
    pub fn passes(&self) -> Vec<PassOutline> {
        match self.notation {
            Notation::Json => json::passes(self),
            Notation::Directives => directives::passes(self),
            Notation::Annotated => annotated::passes(self),
        }
    }

    /// The parts that the shader can still get.
    pub fn addable_parts(&self) -> Vec<PartKind> {
        match self.notation {
            Notation::Json => json::addable_parts(self),
            Notation::Directives => directives::addable_parts(self),
            Notation::Annotated => annotated::addable_parts(self),
        }
    }

    /// The names of the buffer files beside the shader that no channel reads at present. This reads the folder.
    pub fn unused_buffers(&self) -> Vec<String> {
        if self.notation == Notation::Directives { directives::unused_buffers(self) } else { Vec::new() }
    }

    pub fn apply(&self, edit: &ShaderEdit) -> Result<Changes> {
        match self.notation {
            Notation::Json => json::apply(self, edit),
            Notation::Directives => directives::apply(self, edit),
            Notation::Annotated => annotated::apply(self, edit),
        }
    }
}

/// The paths of the shader files that a line of the text at `path` names.
pub fn files_named_on(line: &str, path: &Path, language: Language) -> Vec<PathBuf> {
    let names = if language == Language::Wgsl { annotated::used_files(line) } else { directives::named_shaders(line) };
    let is_local = |name: &&String| !files::is_remote(name);
    names.iter().filter(is_local).map(|name| files::normalized(&files::folder(path).join(name))).collect()
}

/// Creates the missing file at `path`, which `line` names as a pass or as an include.
pub fn create(path: &Path, line: &str) -> Result<PathBuf> {
    let kind = if line.contains("iChannel") { PartKind::Buffer } else { PartKind::Include };
    atomic::write_bytes(path, IfExists::Reject, kind.template().as_bytes())
}
