//! Switching to another scene, and assigning the files that the user drops or chooses.

use std::path::{Path, PathBuf};

use super::State;
use super::action::{Action, FilePurpose};
use super::inspector::Inspector;
use super::notices;
use super::tab::Edit;
use crate::assets;
use crate::document::{InputId, SceneId};
use crate::scene::builtin::scene_for;
use crate::scene::loaded::LoadedDocument;

impl State {
    /// Shows a document that has just been opened.
    pub fn present(&mut self, loaded: LoadedDocument) {
        self.workspace.present(loaded);
        self.log_compile_errors();
        self.offer_overridden_values();
    }

    pub(super) fn log_compile_errors(&self) {
        for error in self.workspace.tab.loaded().attempts.values().filter_map(|attempt| attempt.error.as_ref()) {
            notices::log(&format!("error: {error}"));
        }
    }

    /// Keeps a reopened image at its own size and time.
    pub fn keep_saved_size_and_time(&mut self) {
        let tab = &mut self.workspace.tab;
        tab.fixed_size = Some(tab.document().size);
        self.playback.is_paused = true;
        tab.modify(|loaded| {
            let document = &mut loaded.document;
            self.export_form.supersample = std::mem::replace(&mut document.supersample, 1);
            self.export_form.is_transparent = std::mem::take(&mut document.is_transparent);
            if let Some(pass) = document.pass.take() {
                self.inspector = Inspector::opened_on(Some(pass));
            }
            self.inspector.reopened = document.trace_view.take();
        });
    }

    /// If the current scene is a filter, offers to add it as a layer over the previous scene.
    pub fn offer_as_layer(&mut self, shown_before: SceneId) {
        let id = self.workspace.id().clone();
        let is_filter = self.workspace.tab.loaded().scene(0).is_some_and(|scene| scene.shader.layer_input().is_some());
        if is_filter && id != shown_before {
            let text = format!("{} can also be laid over {}", id.name(), shown_before.name());
            let actions = vec![Action::ShowScene(shown_before), Action::Apply(Edit::AddLayer(id))];
            self.notices.offer(text, "Add as a layer", actions);
        }
    }

    /// Assigns each file to the first free input of its kind. If the scene has none, switches to a scene that has one.
    pub fn assign_inputs(&mut self, paths: &[PathBuf]) {
        let mut filled = Vec::new();
        for (position, path) in paths.iter().enumerate() {
            let needs_other_scene = self.input_for(path, &[]).is_err() && assets::has_known_extension(path);
            if needs_other_scene && scene_for(path) != *self.workspace.id() {
                self.actions.push(Action::ShowScene(scene_for(path)));
                self.actions.push(Action::AssignInputs(paths[position..].to_vec()));
                return;
            }
            if let Some(input_id) = self.notices.report_error(self.input_for(path, &filled)) {
                self.assign_input(&input_id, path);
                self.browser.shows_grid = false;
                filled.push(input_id);
            }
        }
    }

    /// The selected layer is tried first, and then the first layer.
    fn input_for(&self, path: &Path, taken: &[InputId]) -> Result<InputId, String> {
        let tab = &self.workspace.tab;
        tab.loaded().input_for(tab.selected(), path, taken).or_else(|_| tab.loaded().input_for(0, path, taken))
    }

    /// Requests the shader at the offset `by` from the current one in the browsed folder.
    pub fn step_through_folder(&mut self, by: isize) {
        let index = self.browser.index_of(self.workspace.requested_id());
        let next = index.and_then(|index| self.browser.at(index.checked_add_signed(by)?));
        if let Some(entry) = next {
            self.actions.push(Action::ShowScene(entry.id.clone()));
        }
    }

    pub fn toggle_grid(&mut self) {
        if self.browser.shows_grid {
            return self.browser.record_shown(self.workspace.requested_id());
        }
        let folder = self.browser.folder.as_ref().or(self.browser.recent_paths.folders.first());
        match folder.cloned() {
            Some(folder) => self.browser.browse(&folder),
            None => self.actions.push(Action::AskForFile(FilePurpose::Browse)),
        }
    }
}
