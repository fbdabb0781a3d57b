//! What becomes of a file that the user drops or chooses.

use std::path::{Path, PathBuf};

use super::State;
use super::action::Action;
use super::inspector::Inspector;
use super::tab::Tab;
use super::workspace::scene_for;
use crate::document::{SceneId, Stored};
use crate::error::{Error, Result};
use crate::loaded::open::SceneFile;
use crate::system::files;

impl State {
    /// Opens folders, scenes and settings, and gives any other file to the first free input of its kind.
    pub(super) fn open_files(&mut self, paths: &[PathBuf]) {
        let mut filled = Vec::new();
        for path in paths {
            if path.is_dir() {
                self.browser.browse(&files::absolute(path));
                continue;
            }
            let opened = SceneFile::recognise(path).and_then(|file| match file {
                Some(SceneFile::Shader(id)) => {
                    files::open(&files::split_part(path).0, u64::MAX).map(|_| self.open_shader(id))
                }
                Some(SceneFile::Settings(stored)) => self.open_settings(stored),
                None => self.open_input(path, &mut filled),
            });
            self.notices.check(opened);
        }
    }

    /// A filter is shown by itself, with the offer to lay it over what was shown before.
    fn open_shader(&mut self, id: SceneId) {
        let before = self.workspace.id().clone();
        self.show_scene(&id, true);
        if before != id
            && *self.workspace.id() == id
            && self.workspace.tab.loaded.scene().shader.layer_input().is_some()
        {
            let text = format!("{} can also be laid over {}", id.name(), before.name());
            self.notices.offer(text, "Add as a layer", vec![Action::ShowScene(before), Action::AddLayer(id)]);
        }
    }

    pub(super) fn add_layer(&mut self, id: &SceneId) -> Result<()> {
        let tab = &mut self.workspace.tab;
        let stacked = tab.loaded.scenes.iter().find(|scene| scene.id == *id).cloned();
        tab.add_layer(stacked.map_or_else(|| crate::scenes::load(id, &self.workspace.library), Ok)?)?;
        tab.loaded.enliven(tab.selected);
        Ok(())
    }

    fn open_settings(&mut self, stored: Stored) -> Result<()> {
        let is_picture = stored.table.contains_key("size");
        let mut warnings = Vec::new();
        let familiar = self.config.shader_folder().into_iter().chain(self.browser.places.all_folders());
        let loaded = SceneFile::Settings(stored).searching(familiar).open(&self.workspace.library, &mut warnings)?;
        self.notices.warnings(warnings);
        self.workspace.broken = None;
        self.browser.note_shown(&loaded.scene().id);
        self.workspace.present(Tab::new(loaded));
        if is_picture {
            self.hold_as_saved();
        }
        Ok(())
    }

    /// Keeps a reopened picture at its own size and time.
    pub(super) fn hold_as_saved(&mut self) {
        let tab = &mut self.workspace.tab;
        tab.fixed_size = Some(tab.loaded.document.size);
        self.export_form.supersample = std::mem::replace(&mut tab.loaded.document.supersample, 1);
        self.export_form.is_transparent = std::mem::take(&mut tab.loaded.document.is_transparent);
        self.playback.is_paused = true;
        if let Some(pass) = tab.loaded.document.pass.take() {
            self.inspector = Inspector::opened_on(Some(pass));
        }
    }

    fn open_input(&mut self, path: &Path, filled: &mut Vec<String>) -> Result<()> {
        files::open(path, u64::MAX)?;
        let input_for = |tab: &Tab, taken: &[String]| {
            tab.loaded.input_for(tab.selected, path, taken).or_else(|_| tab.loaded.input_for(0, path, taken))
        };
        if input_for(&self.workspace.tab, &[]).is_err() && crate::assets::has_known_extension(path) {
            self.show_scene(&scene_for(path), false);
        }
        let input = input_for(&self.workspace.tab, filled).map_err(Error::Failed)?;
        self.workspace.tab.set_input(&input, path);
        self.browser.shows_grid = false;
        filled.push(input);
        Ok(())
    }
}
