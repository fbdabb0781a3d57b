//! One program's worth of GLSL: the author's files, and what the host puts round them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::link::{Bindings, FRAGMENT, Linked};
use super::literal::Type;
use super::preprocess::{Overrides, Texts};
use super::stage::Stage;
use super::varyings::Varyings;
use super::{FileId, Files, Survey, blame, glslang, repairs};
use crate::shader::{FULL_FRAME_VERTEX, Fault, Feed, Language, MESH_VERTEX, Program, Sampling, Source};
use crate::system::progress::Progress;

#[derive(Clone, Default)]
pub struct Unit {
    /// Macros and declarations, for both stages. Its `main` serves if the author has none.
    pub host: String,
    /// The host's code that stands just before the author's, and that which stands just after it.
    pub wrapper: [String; 2],
    pub fragment: Vec<FileId>,
    pub vertex: VertexCode,

    /// What each uniform is fed, by its name. A uniform that is not here reads 0.
    pub feeds: BTreeMap<String, Feed>,
    /// How each sampler reads, by its name.
    pub samplings: BTreeMap<String, Sampling>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum VertexCode {
    /// The fragment stage simply covers the frame.
    #[default]
    None,
    /// The host's declarations have a `main` for the vertex stage.
    Hosts,
    File(FileId),
}

impl VertexCode {
    pub fn file(self) -> Option<FileId> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

/// A uniform that takes the place of a constant which the user has changed.
pub struct StandInUniform {
    pub ty: Type,
    pub name: String,
    pub feed: Feed,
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
        let texts = |own| Texts { host: &host, own, wrapper: &self.wrapper };
        let vertex_file = self.vertex.file();
        if self.vertex != VertexCode::None {
            stages.push(Stage::read(files, false, texts(vertex_file.as_slice()), overrides)?);
        }
        stages.push(Stage::read(files, true, texts(&self.fragment), overrides)?);
        Ok(stages)
    }

    pub fn survey(&self, files: &Files) -> Result<Survey, Fault> {
        let stages = self.stages(files, "", &Overrides::new())?;
        Ok(Survey::of(&stages, |uniform| own_feed(uniform).is_some()))
    }

    fn feed_of(&self, uniform: &str, stand_ins: &[StandInUniform]) -> Feed {
        if let Some(feed) = own_feed(uniform) {
            return feed;
        }
        if let Some(stand_in) = stand_ins.iter().find(|stand_in| stand_in.name == uniform) {
            return stand_in.feed.clone();
        }
        let name = repairs::original(uniform);
        if let Some(feed) = self.feeds.get(&name) {
            return feed.clone();
        }
        let is_part = |fed: &String| fed.strip_prefix(&name).is_some_and(|rest| rest.starts_with(['[', '.']));
        if self.feeds.keys().any(is_part) { Feed::InParts } else { Feed::Fixed(Vec::new()) }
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
        if self.vertex == VertexCode::None {
            linked.add_cover(&bindings)?;
        }
        let mut varyings = Varyings::default();
        for stage in self.stages(files, &declarations, overrides)? {
            let given = varyings.clone();
            let words = glslang::compile(&stage.to_tokens(&mut varyings)?, stage.is_fragment, progress)?;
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

        let Linked { modules, resources, entries } = linked;
        Ok(Program { language: Language::Glsl, source: source.clone(), modules, resources, entries })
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
        "dragged_shaderscope" => Some(Feed::Dragged),
        "size_shaderscope" => Some(Feed::PassSize),
        "draws_points_shaderscope" => Some(Feed::Script("mesh.is_points".into())),
        _ => None,
    }
}
