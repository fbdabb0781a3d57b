//! Indexes the symbols of the displayed code off the window's thread, for completion and go-to-definition.

use std::sync::Arc;

use super::tasks::Tasks;
use crate::compiler::shader::TextRole;
use crate::document::TextId;
use crate::editor::completion::SymbolIndex;
use crate::viewer::state::State;
use crate::viewer::state::editor::{BufferId, BufferUsage, FileBuffer};
use crate::viewer::state::revision::Revision;

#[derive(Default)]
pub struct SymbolIndexer {
    /// The buffer and the compile that were last indexed.
    indexed: Option<(BufferId, Revision)>,
}

impl SymbolIndexer {
    /// Indexes the texts that the active buffer can see, if another buffer is active or they have been recompiled.
    pub fn sync(&mut self, state: &mut State, tasks: &mut Tasks) {
        let Some(active) = state.editor.active() else { return };
        let wanted = Some((active.id, state.workspace.tab.compile_revision));
        if state.editor.is_indexing || self.indexed == wanted {
            return;
        }
        self.indexed = wanted;

        let mut texts: Vec<(TextId, Arc<str>)> = Vec::new();
        for (text, usage) in state.editor.buffers.in_use() {
            if can_see(active, text, usage) {
                texts.push((text.file().clone(), usage.read.text.clone()));
            }
        }
        let language = active.language;
        let scene = active.usage.as_ref().and_then(|usage| state.workspace.tab.loaded().scenes.get(&usage.layer));
        let shader = scene.map(|scene| scene.shader.clone());
        let build_index = move || {
            Ok(SymbolIndex::new(language, &texts, shader.as_ref().map_or("", |shader| shader.code.host_declarations())))
        };
        state.editor.is_indexing = true;
        tasks.spawn(build_index, |state, names| {
            state.editor.is_indexing = false;
            state.editor.symbols = names.ok().map(Arc::new);
        });
    }
}

/// A shared file is listed under the first layer that reads it, and a Shadertoy tab cannot see the other passes.
fn can_see(active: &FileBuffer, other: &FileBuffer, usage: &BufferUsage) -> bool {
    let is_same_layer = active.usage.as_ref().is_some_and(|own| own.layer == usage.layer);
    let is_library = usage.read.built_in_name.as_ref().is_some_and(|name| name.starts_with("lib/"));
    match usage.read.role {
        TextRole::WholeFile if is_library => other.language == active.language,
        TextRole::WholeFile | TextRole::CommonTab => is_same_layer,
        TextRole::ImageTab | TextRole::OtherTab => other.id == active.id,
    }
}
