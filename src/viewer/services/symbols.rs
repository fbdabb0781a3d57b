//! Indexes the symbols of the displayed code off the window's thread, for completion and go-to-definition.

use std::sync::Arc;

use super::tasks::Tasks;
use crate::editor::completion::SymbolIndex;
use crate::viewer::state::State;
use crate::viewer::state::editor::BufferId;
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

        let texts = state.editor.visible_texts(active);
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
