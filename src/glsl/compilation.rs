//! Compiling one program, as it is written or with marks.

use std::sync::Arc;

use super::link::{Bindings, FRAGMENT, Linked};
use super::literal::Type;
use super::preprocess::Overrides;
use super::stage::Stage;
use super::unit::own_feed;
use super::varyings::Varyings;
use super::{Files, Unit, VertexCode, blame, glslang, marking, repairs};
use crate::error::Result;
use crate::shader::marks::{Markable, Naming, Probe};
use crate::shader::{FULL_FRAME_VERTEX, Fault, Feed, Language, MESH_VERTEX, Program, Source};
use crate::system::progress::Progress;

/// All that a program is compiled from.
pub struct Compilation {
    pub unit: Arc<Unit>,
    pub files: Arc<Files>,
    pub source: Arc<Source>,
    pub overrides: Overrides,
    /// The uniforms that `overrides` puts in place of constants.
    pub stand_ins: Vec<StandInUniform>,
}

/// A uniform that takes the place of a constant which the user has changed.
pub struct StandInUniform {
    pub ty: Type,
    pub name: String,
    pub feed: Feed,
}

impl Compilation {
    pub fn into_program(self, progress: &Progress) -> Result<Program, Fault> {
        let program = self.link(self.stages(None)?, false, progress)?;
        Ok(Program { markable: Some(Arc::new(self)), ..program })
    }

    fn stages(&self, probe: Option<&Probe>) -> Result<Vec<Stage>, Fault> {
        let declare = |uniform: &StandInUniform| format!("uniform {} {};", uniform.ty.name(), uniform.name);
        let declarations: String = self.stand_ins.iter().map(declare).collect();
        self.unit.stages(&self.files, &declarations, &self.overrides, probe)
    }

    fn link(&self, stages: Vec<Stage>, is_marked: bool, progress: &Progress) -> Result<Program, Fault> {
        let feed = |uniform: &str| self.feed_of(uniform);
        let sampling = |sampler: &str| self.unit.samplings.get(sampler).copied();
        let bindings = Bindings { feed: &feed, sampling: &sampling };

        let mut linked = Linked { is_marked, ..Linked::default() };
        if self.unit.vertex == VertexCode::None {
            linked.add_cover(&bindings)?;
        }
        let mut varyings = Varyings::default();
        for stage in stages {
            let given = varyings.clone();
            let mut code = stage.to_tokens(&mut varyings)?;
            if is_marked {
                marking::rename_like_temporaries(&mut code);
            }
            let words = glslang::compile(&code, stage.is_fragment, progress)?;
            if let Err(fault) = linked.add(&words, entry_name(&stage), &bindings) {
                let fails = |shortened: &Stage| {
                    let tokens = shortened.to_tokens(&mut given.clone());
                    let words = tokens.and_then(|tokens| glslang::compile(&tokens, stage.is_fragment, progress));
                    words.is_ok_and(|words| Linked::default().add(&words, FRAGMENT, &bindings).is_err())
                };
                return Err(Fault { offset: blame::first_failing(&stage, fails), ..fault });
            }
            if let Some(entry) = linked.entries.last_mut() {
                entry.offset = stage.authors_start();
            }
        }

        let Linked { modules, resources, entries, .. } = linked;
        let source = self.source.clone();
        Ok(Program { language: Language::Glsl, source, modules, resources, entries, markable: None })
    }

    fn feed_of(&self, uniform: &str) -> Feed {
        if let Some(feed) = own_feed(uniform) {
            return feed;
        }
        if let Some(stand_in) = self.stand_ins.iter().find(|stand_in| stand_in.name == uniform) {
            return stand_in.feed.clone();
        }
        let name = repairs::original(uniform);
        let feeds = &self.unit.feeds;
        if let Some(feed) = feeds.get(&name) {
            return feed.clone();
        }
        let is_part = |fed: &String| fed.strip_prefix(&name).is_some_and(|rest| rest.starts_with(['[', '.']));
        if feeds.keys().any(is_part) { Feed::InParts } else { Feed::Fixed(Vec::new()) }
    }
}

impl Markable for Compilation {
    fn marked(&self, probe: Option<&Probe>, progress: &Progress) -> Result<Option<Program>> {
        let mut stages = self.stages(probe).map_err(|fault| self.source.error(fault))?;
        let stop = stages.last_mut().and_then(|fragment| marking::mark_stage(fragment, &self.source, probe));
        if probe.is_some() && stop.is_none() {
            return Ok(None);
        }

        let program = self.link(stages, true, progress);
        progress.check()?;
        program.map(Some).map_err(|fault| match probe.zip(stop) {
            Some((probe, stop)) if fault.cause.starts_with("`show`") => {
                stop.refusal(&self.source, probe, "it is no scalar or vector")
            }
            Some((probe, stop)) => stop.refusal(&self.source, probe, &fault.cause),
            None => self.source.error(fault),
        })
    }

    fn naming(&self, variable: &str) -> Naming {
        marking::naming(variable)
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
