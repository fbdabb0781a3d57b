//! One program's worth of GLSL: the author's files, and what the host puts round them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::link::{Bindings, FRAGMENT, Linked};
use super::literal::Type;
use super::preprocess::Overrides;
use super::stage::Stage;
use super::varyings::Varyings;
use super::{Constant, FileId, Files, Variable, constants, glslang, repairs};
use crate::shader::{FULL_FRAME_VERTEX, Fault, Feed, Language, MESH_VERTEX, Program, Sampling, Source};
use crate::system::progress::Progress;

#[derive(Clone, Default)]
pub struct Unit {
    /// Macros and declarations, for both stages. Its `main` serves if the author has none.
    pub host: String,
    pub fragment: Vec<FileId>,
    pub vertex: Option<FileId>,

    /// What each uniform is fed, by its name. A uniform that is not here reads 0.
    pub feeds: BTreeMap<String, Feed>,
    /// How each sampler reads, by its name.
    pub samplings: BTreeMap<String, Sampling>,
}

/// A uniform that takes the place of a constant which the user has changed.
pub struct StandInUniform {
    pub ty: Type,
    pub name: String,
    pub feed: Feed,
}

/// What a unit declares, found without compiling it.
#[derive(Default)]
pub struct Survey {
    /// The uniforms that it reads, under the author's names.
    pub uniforms: Vec<Variable>,
    /// The uniforms that it declares and never reads.
    pub unread: Vec<Variable>,
    pub constants: Vec<Constant>,
    pub reads_mesh: bool,
}

impl Survey {
    pub fn declared(&self, uniform: &str) -> Option<&Variable> {
        self.uniforms.iter().chain(&self.unread).find(|known| known.name.is(uniform))
    }

    pub fn reads(&self, uniform: &str) -> bool {
        self.uniforms.iter().any(|known| known.name.is(uniform))
    }
}

impl Unit {
    pub fn feed_all<'a>(&mut self, feeds: impl IntoIterator<Item = (&'a str, Feed)>) {
        for (uniform, feed) in feeds {
            self.feeds.insert(uniform.into(), feed);
        }
    }

    /// The vertex stage, if there is one, and then the fragment stage.
    fn stages(&self, files: &Files, more_host: &str, overrides: &Overrides) -> Result<Vec<Stage>, Fault> {
        let host = format!("{more_host}\n{}", self.host);
        let mut stages = Vec::new();
        if let Some(vertex) = self.vertex {
            stages.push(Stage::read(files, false, &host, &[vertex], overrides)?);
        }
        stages.push(Stage::read(files, true, &host, &self.fragment, overrides)?);
        Ok(stages)
    }

    pub fn survey(&self, files: &Files) -> Result<Survey, Fault> {
        let mut stages = self.stages(files, "", &Overrides::new())?;
        // The fragment stage's controls are listed first.
        stages.reverse();
        let mut survey = Survey {
            reads_mesh: stages.iter().any(Stage::reads_mesh),
            constants: stages.iter().flat_map(constants::find).collect(),
            ..Survey::default()
        };

        let mentions: HashSet<_> = stages.iter().flat_map(Stage::mentions).collect();
        let mut seen = HashSet::new();
        for variable in stages.iter().flat_map(Stage::variables) {
            let name = &variable.name.text;
            if !variable.is("uniform") || own_feed(name).is_some() || !seen.insert(name) {
                continue;
            }
            let as_written = Variable { name: variable.name.with(repairs::original(name)), ..variable.clone() };
            if mentions.contains(name) {
                survey.uniforms.push(as_written);
            } else {
                survey.unread.push(as_written);
            }
        }
        Ok(survey)
    }

    fn feed_of(&self, uniform: &str, stand_ins: &[StandInUniform]) -> Feed {
        if let Some(feed) = own_feed(uniform) {
            return feed;
        }
        if let Some(stand_in) = stand_ins.iter().find(|stand_in| stand_in.name == uniform) {
            return stand_in.feed.clone();
        }
        self.feeds.get(&repairs::original(uniform)).cloned().unwrap_or(Feed::Fixed(Vec::new()))
    }

    /// `stand_ins` are the uniforms that `overrides` puts in place of constants.
    pub(super) fn compile(
        &self,
        files: &Files,
        source: &Arc<Source>,
        overrides: &Overrides,
        stand_ins: &[StandInUniform],
        progress: &Progress,
    ) -> Result<Program, Fault> {
        let declarations: String =
            stand_ins.iter().map(|uniform| format!("uniform {} {};", uniform.ty.name(), uniform.name)).collect();
        let feed = |uniform: &str| self.feed_of(uniform, stand_ins);
        let sampling = |sampler: &str| self.samplings.get(sampler).copied();
        let bindings = Bindings { feed: &feed, sampling: &sampling };

        let mut linked = Linked::default();
        if self.vertex.is_none() {
            linked.add_cover(&bindings)?;
        }
        let mut varyings = Varyings::default();
        for stage in self.stages(files, &declarations, overrides)? {
            let words = glslang::compile(&stage.to_tokens(&mut varyings)?, stage.is_fragment, progress)?;
            linked.add(&words, entry_name(&stage), &bindings)?;
        }

        let spans: Vec<_> = self.fragment.iter().chain(&self.vertex).map(|&file| files.span(file)).collect();
        let listing = move |source: &Source, _: &[&str]| {
            let texts: Vec<&str> = spans.iter().map(|span| source.text[span.clone()].trim_end()).collect();
            texts.join("\n\n")
        };
        let Linked { modules, resources, entries } = linked;
        Ok(Program {
            language: Language::Glsl,
            source: source.clone(),
            modules,
            resources,
            entries,
            listing: Box::new(listing),
        })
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

/// The feeds of the uniforms that our own GLSL declares.
fn own_feed(name: &str) -> Option<Feed> {
    match name {
        "rows_shaderscope" => Some(Feed::RowsFromBottom),
        "transparent_shaderscope" => Some(Feed::IsTransparent),
        "size_shaderscope" => Some(Feed::PassSize),
        _ => None,
    }
}
