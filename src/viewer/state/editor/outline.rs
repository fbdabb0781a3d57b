//! The passes and channels of the shader that is being edited.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use image::RgbImage;

use super::{Editor, FileBuffer};
use crate::compiler::shader::Language;
use crate::document::LayerId;
use crate::scene::authoring::{ChannelSource, Notation, PartKind, PassOutline, ShaderTexts};

pub struct ShaderOutline {
    pub layer: LayerId,
    pub shader: ShaderTexts,
    pub passes: Vec<PassOutline>,
    pub addable_parts: Vec<PartKind>,
    pub unused_buffers: Vec<String>,
    pub missing_files: Vec<MissingFile>,
    /// These are keyed by a file's name in the shader, or by a stock texture's title. A video has no image.
    pub thumbnails: BTreeMap<String, Option<Arc<RgbImage>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MissingFile {
    pub path: PathBuf,
    /// The line of code that names it.
    pub line: String,
}

impl ShaderOutline {
    /// The pass that the caret is in, or else the next one in its text. A channel is declared above its pass.
    pub fn pass_at(&self, text: &FileBuffer) -> Option<&PassOutline> {
        let own = || self.passes.iter().filter(|pass| pass.text == *text.file());
        own().find(|pass| text.buffer.selection.caret < pass.span.end).or(own().next_back())
    }
}

impl Editor {
    /// The current texts of a layer. Returns `None` for a built-in scene.
    pub fn shader_texts(&self, layer: LayerId) -> Option<ShaderTexts> {
        let mut own = self.buffers.in_use();
        own.retain(|(_, usage)| usage.layer == layer);
        let (main, usage) = own.iter().find(|(text, _)| text.is_pass_list()).or(own.first())?;
        let notation = match main.language {
            _ if usage.read.built_in_name.is_some() => return None,
            _ if main.is_pass_list() => Notation::Json,
            Language::Wgsl => Notation::Annotated,
            Language::Glsl => Notation::Directives,
        };
        let users_texts = own.iter().filter(|(_, usage)| usage.read.built_in_name.is_none());
        let texts = users_texts.map(|(text, _)| (text.file().clone(), text.buffer.text().into())).collect();
        Some(ShaderTexts { notation, main: main.file().clone(), texts })
    }

    pub fn shows_pass_thumbnails(&self) -> bool {
        let passes = self.outline.iter().flat_map(|outline| &outline.passes);
        passes.flat_map(|pass| &pass.channels).any(|channel| matches!(channel.source, ChannelSource::Pass { .. }))
    }

    /// The outline, unless it is still that of another shader.
    pub fn current_outline(&self) -> Option<Arc<ShaderOutline>> {
        let is_current = |outline: &Arc<ShaderOutline>| {
            let main = self.buffers.for_file(&outline.shader.main).and_then(|id| self.buffers.get(id));
            main.and_then(|main| main.usage.as_ref()).is_some_and(|usage| usage.layer == outline.layer)
        };
        self.outline.clone().filter(is_current)
    }
}
