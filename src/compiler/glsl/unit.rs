//! A compilation unit: the author's files for one program, and the code that the host wraps them in.

use std::collections::BTreeMap;

use super::preprocess::{Overrides, StageTexts};
use super::stage::Stage;
use super::{FileId, Reflection, SourceFiles};
use crate::compiler::shader::markers::Probe;
use crate::compiler::shader::{SamplerDesc, SourceError, UniformSource};

#[derive(Clone, Default)]
pub struct Unit {
    /// The macros that are defined before the header that every stage has.
    pub header_flags: String,
    /// The host's macros and declarations, for both stages. Its `main` is used if the author has none.
    pub host: String,
    /// The host's code just before the author's, and just after it.
    pub wrapper: [String; 2],
    pub fragment: Vec<FileId>,
    pub vertex: VertexCode,

    /// The source of each uniform, by name. A uniform that is not here reads 0.
    pub uniform_sources: BTreeMap<String, UniformSource>,
    /// The sampler state of each sampler, by name.
    pub samplers: BTreeMap<String, SamplerDesc>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum VertexCode {
    /// The fragment stage simply covers the frame.
    #[default]
    None,
    /// The host's declarations have a `main` for the vertex stage.
    FromHost,
    File(FileId),
}

impl VertexCode {
    pub fn file(self) -> Option<FileId> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

impl Unit {
    pub fn set_uniform_sources<'a>(&mut self, uniform_sources: impl IntoIterator<Item = (&'a str, UniformSource)>) {
        for (uniform, source) in uniform_sources {
            self.uniform_sources.insert(uniform.into(), source);
        }
    }

    /// The vertex stage, if there is one, and then the fragment stage.
    pub(super) fn stages(
        &self,
        files: &SourceFiles,
        more_host: &str,
        overrides: &Overrides,
        probe: Option<&Probe>,
    ) -> Result<Vec<Stage>, SourceError> {
        let host = format!("{more_host}\n{}", self.host);
        let mut stages = Vec::new();
        let texts = |user, probe| StageTexts {
            header_flags: &self.header_flags,
            host: &host,
            user,
            wrapper: &self.wrapper,
            probe,
            records_expansions: false,
        };
        let vertex_file = self.vertex.file();
        if self.vertex != VertexCode::None {
            stages.push(Stage::read(files, false, texts(vertex_file.as_slice(), None), overrides)?);
        }
        stages.push(Stage::read(files, true, texts(&self.fragment, probe), overrides)?);
        Ok(stages)
    }

    pub fn reflect(&self, files: &SourceFiles) -> Result<Reflection, SourceError> {
        let stages = self.stages(files, "", &Overrides::new(), None)?;
        Ok(Reflection::of(&stages, |uniform| internal_uniform_source(uniform).is_some()))
    }
}

/// The sources of the uniforms that our own GLSL declares.
pub(super) fn internal_uniform_source(name: &str) -> Option<UniformSource> {
    match name {
        "rows_shaderscope" => Some(UniformSource::FlipY),
        "transparent_shaderscope" => Some(UniformSource::IsTransparent),
        "dragged_shaderscope" => Some(UniformSource::Dragged),
        "size_shaderscope" => Some(UniformSource::PassSize),
        "draws_points_shaderscope" => Some(UniformSource::Script("mesh.is_points".into())),
        _ => None,
    }
}
