//! Showing another scene, and what becomes of the files that the user drops or chooses.

use std::path::{Path, PathBuf};

use super::State;
use super::action::{Action, Purpose};
use super::inspector::Inspector;
use super::notices;
use super::tab::Edit;
use crate::assets;
use crate::document::{Address, SceneId};
use crate::loaded::LoadedDocument;
use crate::scenes::scene_for;

impl State {
    /// Shows a document that has just been opened.
    pub fn present(&mut self, loaded: LoadedDocument) {
        self.workspace.present(loaded);
        self.log_compile_errors();
        self.offer_overruled_values();
    }

    pub(super) fn log_compile_errors(&self) {
        for error in self.workspace.tab.loaded().attempts.values().filter_map(|attempt| attempt.error.as_ref()) {
            notices::log(&format!("error: {error}"));
        }
    }

    /// Keeps a reopened picture at its own size and time.
    pub fn hold_as_saved(&mut self) {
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
            self.inspector.reopened = document.inside.take();
        });
    }

    /// If the scene on show is a filter, offers to lay it over the scene that was shown before.
    pub fn offer_as_layer(&mut self, shown_before: SceneId) {
        let id = self.workspace.id().clone();
        let is_filter = self.workspace.tab.loaded().scene(0).is_some_and(|scene| scene.shader.layer_input().is_some());
        if is_filter && id != shown_before {
            let text = format!("{} can also be laid over {}", id.name(), shown_before.name());
            let actions = vec![Action::ShowScene(shown_before), Action::Apply(Edit::AddLayer(id))];
            self.notices.offer(text, "Add as a layer", actions);
        }
    }

    /// Gives each file to the first free input of its kind. If the scene has none, a scene that has one is shown.
    pub fn give_files(&mut self, paths: &[PathBuf]) {
        let mut filled = Vec::new();
        for (position, path) in paths.iter().enumerate() {
            let needs_other_scene = self.input_for(path, &[]).is_err() && assets::has_known_extension(path);
            if needs_other_scene && scene_for(path) != *self.workspace.id() {
                self.actions.push(Action::ShowScene(scene_for(path)));
                self.actions.push(Action::GiveFiles(paths[position..].to_vec()));
                return;
            }
            if let Some(address) = self.notices.check(self.input_for(path, &filled)) {
                self.give_input(&address, path);
                self.browser.shows_grid = false;
                filled.push(address);
            }
        }
    }

    /// The selected layer is asked first, and then the first layer.
    fn input_for(&self, path: &Path, taken: &[Address]) -> Result<Address, String> {
        let tab = &self.workspace.tab;
        tab.loaded().input_for(tab.selected(), path, taken).or_else(|_| tab.loaded().input_for(0, path, taken))
    }

    /// Asks for the shader that lies `by` places further on in the browsed folder.
    pub fn step_through_folder(&mut self, by: isize) {
        let place = self.browser.place_of(self.workspace.wanted_id());
        let next = place.and_then(|place| self.browser.at(place.checked_add_signed(by)?));
        if let Some(entry) = next {
            self.actions.push(Action::ShowScene(entry.id.clone()));
        }
    }

    pub fn toggle_grid(&mut self) {
        if self.browser.shows_grid {
            return self.browser.note_shown(self.workspace.wanted_id());
        }
        let folder = self.browser.folder.as_ref().or(self.browser.places.folders.first());
        match folder.cloned() {
            Some(folder) => self.browser.browse(&folder),
            None => self.actions.push(Action::AskForFile(Purpose::Browse)),
        }
    }
}
