//! Finding the names in the code on show, off the window's thread, for completion and for going to a definition.

use std::sync::Arc;

use super::tasks::Tasks;
use crate::code::completion::Names;
use crate::document::TextId;
use crate::viewer::state::State;
use crate::viewer::state::editor::CodeTab;

type Text = (TextId, Arc<str>);

#[derive(Default)]
pub struct NameFinder {
    /// The texts that were last searched.
    searched: Arc<Vec<Text>>,
}

impl NameFinder {
    /// Searches the active text's layer again, if it has been compiled from other text.
    pub fn follow(&mut self, state: &State, tabs: &[CodeTab], tasks: &mut Tasks) {
        let Some(active) = tabs.iter().find(|tab| Some(&tab.id) == state.editor.active.as_ref()) else { return };
        // A shared file is listed under the first layer that reads it, and a Shadertoy tab cannot see the other passes.
        let is_seen = |tab: &&CodeTab| match (&tab.id.tab, &tab.read.built_in_name) {
            (Some(title), _) => tab.id == active.id || (tab.layer == active.layer && title.starts_with("Common")),
            (None, Some(name)) if name.starts_with("lib/") => tab.language == active.language,
            (None, _) => tab.layer == active.layer,
        };
        let texts: Vec<_> = tabs.iter().filter(is_seen).map(|tab| (tab.id.clone(), tab.read.text.clone())).collect();
        let is_same = |(new, old): (&Text, &Text)| new.0 == old.0 && Arc::ptr_eq(&new.1, &old.1);
        let is_searching = Arc::strong_count(&self.searched) > 1;
        if is_searching || (texts.len() == self.searched.len() && texts.iter().zip(self.searched.iter()).all(is_same)) {
            return;
        }

        self.searched = Arc::new(texts);
        let texts = self.searched.clone();
        let language = active.language;
        let shader = state.workspace.tab.loaded.scenes.get(&active.layer).map(|scene| scene.shader.clone());
        let search = move || {
            Ok(Names::new(language, &texts, shader.as_ref().map_or("", |shader| shader.code.host_declarations())))
        };
        tasks.spawn(search, |state, names| state.editor.names = names.ok().map(Arc::new));
    }
}
