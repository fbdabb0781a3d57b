//! One program's worth of GLSL: the author's files, and what the host puts round them.

use std::collections::BTreeMap;

use super::preprocess::{Overrides, Texts};
use super::stage::Stage;
use super::{FileId, Files, Survey};
use crate::shader::marks::Probe;
use crate::shader::{Fault, Feed, Sampling};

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

impl Unit {
    pub fn feed_all<'a>(&mut self, feeds: impl IntoIterator<Item = (&'a str, Feed)>) {
        for (uniform, feed) in feeds {
            self.feeds.insert(uniform.into(), feed);
        }
    }

    /// The vertex stage, if there is one, and then the fragment stage.
    pub(super) fn stages(
        &self,
        files: &Files,
        more_host: &str,
        overrides: &Overrides,
        probe: Option<&Probe>,
    ) -> Result<Vec<Stage>, Fault> {
        let host = format!("{more_host}\n{}", self.host);
        let mut stages = Vec::new();
        let texts = |own, probe| Texts { host: &host, own, wrapper: &self.wrapper, probe };
        let vertex_file = self.vertex.file();
        if self.vertex != VertexCode::None {
            stages.push(Stage::read(files, false, texts(vertex_file.as_slice(), None), overrides)?);
        }
        stages.push(Stage::read(files, true, texts(&self.fragment, probe), overrides)?);
        Ok(stages)
    }

    pub fn survey(&self, files: &Files) -> Result<Survey, Fault> {
        let stages = self.stages(files, "", &Overrides::new(), None)?;
        Ok(Survey::of(&stages, |uniform| own_feed(uniform).is_some()))
    }
}

/// The feeds of the uniforms that our own GLSL declares.
pub(super) fn own_feed(name: &str) -> Option<Feed> {
    match name {
        "rows_shaderscope" => Some(Feed::RowsFromBottom),
        "transparent_shaderscope" => Some(Feed::IsTransparent),
        "dragged_shaderscope" => Some(Feed::Dragged),
        "size_shaderscope" => Some(Feed::PassSize),
        "draws_points_shaderscope" => Some(Feed::Script("mesh.is_points".into())),
        _ => None,
    }
}
