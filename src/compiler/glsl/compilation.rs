//! Compiles one program, with or without trace markers.

use std::sync::Arc;

use super::link::{BindingSources, FRAGMENT, Linked};
use super::literal::Type;
use super::marking::Marking;
use super::preprocess::Overrides;
use super::stage::Stage;
use super::unit::internal_uniform_source;
use super::varyings::Varyings;
use super::{SourceFiles, Unit, VertexCode, bisect, glslang, marking, repairs};
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::shader::markers::{Insertions, Markable, Probe, VariableOrigin};
use crate::compiler::shader::{
    FULL_FRAME_VERTEX, Language, MESH_VERTEX, Program, SourceError, SourceMap, UniformSource,
};

/// All the inputs of one compile.
pub struct Compilation {
    pub unit: Arc<Unit>,
    pub files: Arc<SourceFiles>,
    pub source: Arc<SourceMap>,
    pub overrides: Overrides,
    /// The uniforms that `overrides` substitutes for constants.
    pub override_uniforms: Vec<OverrideUniform>,
}

/// A uniform that replaces a constant which the user has changed.
pub struct OverrideUniform {
    pub ty: Type,
    pub name: String,
    pub uniform_source: UniformSource,
}

impl Compilation {
    pub fn into_program(self, progress: &Progress) -> Result<Program, SourceError> {
        let program = self.link(self.stages(None)?, false, progress)?;
        Ok(Program { markable: Some(Arc::new(self)), ..program })
    }

    fn stages(&self, probe: Option<&Probe>) -> Result<Vec<Stage>, SourceError> {
        let declare = |uniform: &OverrideUniform| format!("uniform {} {};", uniform.ty.name(), uniform.name);
        let declarations: String = self.override_uniforms.iter().map(declare).collect();
        self.unit.stages(&self.files, &declarations, &self.overrides, probe)
    }

    fn link(&self, stages: Vec<Stage>, is_marked: bool, progress: &Progress) -> Result<Program, SourceError> {
        let uniform_source = |uniform: &str| self.uniform_source_of(uniform);
        let sampling = |sampler: &str| self.unit.samplers.get(sampler).copied();
        let bindings = BindingSources { uniform_source: &uniform_source, sampling: &sampling };

        let mut linked = Linked { is_marked, ..Linked::default() };
        if self.unit.vertex == VertexCode::None {
            linked.add_full_screen_vertex(&bindings)?;
        }
        let mut varyings = Varyings::default();
        for stage in stages {
            let given = varyings.clone();
            let real_cause = |error| stage.unfinished.clone().unwrap_or(error);
            let mut code = stage.to_tokens(&mut varyings).map_err(real_cause)?;
            if is_marked {
                marking::rename_clashes_with_temporaries(&mut code);
            }
            let words = glslang::compile(&code, stage.is_fragment, progress).map_err(real_cause)?;
            if let Err(error) = linked.add(&words, entry_name(&stage), &bindings) {
                let fails = |shortened: &Stage| {
                    let tokens = shortened.to_tokens(&mut given.clone());
                    let words = tokens.and_then(|tokens| glslang::compile(&tokens, stage.is_fragment, progress));
                    words.is_ok_and(|words| Linked::default().add(&words, FRAGMENT, &bindings).is_err())
                };
                return Err(SourceError { offset: Some(bisect::first_failing(&stage, fails)), ..error });
            }
            if let Some(entry) = linked.entries.last_mut() {
                entry.offset = stage.authors_start();
            }
        }

        let Linked { modules, resources, entries, .. } = linked;
        let source = self.source.clone();
        Ok(Program { language: Language::Glsl, source, modules, resources, entries, markable: None })
    }

    fn uniform_source_of(&self, uniform: &str) -> UniformSource {
        if let Some(uniform_source) = internal_uniform_source(uniform) {
            return uniform_source;
        }
        if let Some(override_uniform) =
            self.override_uniforms.iter().find(|override_uniform| override_uniform.name == uniform)
        {
            return override_uniform.uniform_source.clone();
        }
        let name = repairs::demangle(uniform);
        let uniform_sources = &self.unit.uniform_sources;
        if let Some(uniform_source) = uniform_sources.get(&name) {
            return uniform_source.clone();
        }
        let is_part = |provided: &String| provided.strip_prefix(&name).is_some_and(|rest| rest.starts_with(['[', '.']));
        if uniform_sources.keys().any(is_part) { UniformSource::Composite } else { UniformSource::Constant(Vec::new()) }
    }
}

impl Markable for Compilation {
    fn with_markers(&self, insertions: Insertions<'_>, progress: &Progress) -> Result<Option<Program>> {
        let probe = insertions.probe;
        let inserted_probe = probe.filter(|probe| probe.captured_span().is_none());
        let mut stages = self.stages(inserted_probe).map_err(|error| self.source.error(error))?;
        let marking = stages.last_mut().map(|fragment| marking::mark_stage(fragment, &self.source, insertions));
        let probe_point = match (marking, probe) {
            (Some(Marking::Done(probe_point)), _) => probe_point,
            (Some(Marking::NotASubexpression), Some(probe)) => return Err(probe.not_a_subexpression()),
            _ => return Ok(None),
        };

        let program = self.link(stages, true, progress);
        progress.check()?;
        program.map(Some).map_err(|error| match probe.zip(probe_point) {
            Some((probe, probe_point)) if error.cause.starts_with("`show`") => {
                probe_point.rejection(&self.source, probe, "it is no scalar or vector")
            }
            Some((probe, probe_point)) => probe_point.rejection(&self.source, probe, &error.cause),
            None => probe.map_or_else(|| self.source.error(error), Probe::not_a_subexpression),
        })
    }

    fn variable_origin(&self, variable: &str) -> VariableOrigin {
        marking::variable_origin(variable)
    }
}

fn entry_name(stage: &Stage) -> &'static str {
    if stage.is_fragment {
        FRAGMENT
    } else if stage.reads_mesh() {
        MESH_VERTEX
    } else {
        FULL_FRAME_VERTEX
    }
}
