//! One program's worth of GLSL: the author's files, and what the host puts round them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::link::{Bindings, FRAGMENT, Linked};
use super::literal::Type;
use super::preprocess::Overrides;
use super::stage::Stage;
use super::{Constant, FileId, Files, Variable, constants, glslang, repairs};
use crate::shader::{FULL_FRAME_VERTEX, Fault, Feed, Language, MESH_VERTEX, Program, Sampling, Source};
use crate::system::progress::Progress;

#[derive(Clone, Default)]
pub struct Unit {
    /// Macros and declarations, for both stages. Its `main` serves if the author has none.
    pub host: String,
    pub fragment: Vec<FileId>,
    pub vertex: Option<FileId>,

    /// By uniform. One that is not here reads 0.
    pub feeds: BTreeMap<String, Feed>,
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
    /// Those that it reads, under the author's names.
    pub uniforms: Vec<Variable>,
    /// Those that it only declares.
    pub unread: Vec<Variable>,
    pub constants: Vec<Constant>,
    pub reads_mesh: bool,
}

impl Survey {
    pub fn reads(&self, uniform: &str) -> bool {
        self.uniforms.iter().any(|known| known.name.is(uniform))
    }
}

impl Unit {
    fn stages(&self, files: &Files, more_host: &str, overrides: &Overrides) -> Result<Vec<Stage>, Fault> {
        let host = format!("{more_host}\n{}", self.host);
        let vertex = self.vertex.map(|file| Stage::read(files, false, &host, &[file], overrides));
        vertex.into_iter().chain([Stage::read(files, true, &host, &self.fragment, overrides)]).collect()
    }

    pub fn survey(&self, files: &Files) -> Result<Survey, Fault> {
        let stages = self.stages(files, "", &Overrides::new())?;
        let mentions: HashSet<_> = stages.iter().flat_map(Stage::mentions).collect();
        let mut survey = Survey {
            reads_mesh: stages.iter().any(|stage| !stage.is_fragment && stage.reads_mesh()),
            ..Survey::default()
        };
        let mut seen = HashSet::new();
        for uniform in stages.iter().rev().flat_map(Stage::variables).filter(|variable| variable.is("uniform")) {
            if seen.insert(&uniform.name.text) && own_feed(&uniform.name.text).is_none() {
                let list =
                    if mentions.contains(&uniform.name.text) { &mut survey.uniforms } else { &mut survey.unread };
                list.push(Variable {
                    name: uniform.name.with(repairs::original(&uniform.name.text)),
                    ..uniform.clone()
                });
            }
        }
        survey.constants = stages.iter().rev().flat_map(constants::find).collect();
        Ok(survey)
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
        let feed = |name: &str| {
            let standing_in = stand_ins.iter().find(|uniform| uniform.name == name).map(|uniform| &uniform.feed);
            let fed = standing_in.or_else(|| self.feeds.get(&repairs::original(name))).cloned();
            own_feed(name).or(fed).unwrap_or(Feed::Fixed(Vec::new()))
        };
        let bindings = Bindings { feed: &feed, sampling: &|name| self.samplings.get(name).copied() };
        let (mut linked, mut varyings) = (Linked::default(), Vec::new());
        if self.vertex.is_none() {
            linked.add_cover(&bindings)?;
        }
        for stage in self.stages(files, &declarations, overrides)? {
            let is_fragment = stage.is_fragment;
            let entry = match () {
                () if is_fragment => FRAGMENT,
                () if stage.reads_mesh() => MESH_VERTEX,
                () => FULL_FRAME_VERTEX,
            };
            let words = glslang::compile(&stage.into_tokens(&mut varyings)?, is_fragment, progress)?;
            linked.add(&words, entry, &bindings)?;
        }
        let spans: Vec<_> = self.fragment.iter().chain(&self.vertex).map(|&file| files.span(file)).collect();
        let listing = move |source: &Source, _: &[&str]| {
            spans.iter().map(|span| source.text[span.clone()].trim_end()).collect::<Vec<_>>().join("\n\n")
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

/// The uniforms that the hosts keep to themselves.
fn own_feed(name: &str) -> Option<Feed> {
    match name {
        "rows_shaderscope" => Some(Feed::RowsFromBottom),
        "transparent_shaderscope" => Some(Feed::IsTransparent),
        "size_shaderscope" => Some(Feed::PassSize),
        _ => None,
    }
}
