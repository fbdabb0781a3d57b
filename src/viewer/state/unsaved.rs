//! Restores unsaved text: after a restart, from the list of it, or when its shader is no longer shown.

use std::path::PathBuf;
use std::time::Duration;

use super::State;
use super::action::Action;
use super::editor::{BufferId, FileBuffer, Reveal};
use super::recovery::{FoundFiles, OwnFile, Quit, UnsavedText};
use super::tab::Edit;
use crate::compiler::shader::Library;
use crate::document::SceneSource;

impl State {
    /// Restores the unsaved text of earlier runs. Text that may have hung the GPU is restored with its scene suspended.
    pub(super) fn restore_unsaved(&mut self, found: FoundFiles) {
        for damage in found.foreign.iter().filter_map(|foreign| foreign.damage.as_ref()) {
            self.notices.warning(format!("unsaved text could not be brought back from {damage}"));
        }
        self.adopt_recovery_files(found);
        self.sync_editor();

        let (in_use, elsewhere): (Vec<_>, Vec<_>) = self.editor.buffers.dirty().partition(|text| text.usage.is_some());
        match elsewhere[..] {
            [] => {}
            [only] => {
                let notice = format!("{} has unsaved text from before", only.scene().name());
                self.notices.offer(notice, "Show it", vec![Action::OpenUnsaved(UnsavedText::Buffer(only.id))]);
            }
            _ => {
                let notice = format!("{} files have unsaved text from before", elsewhere.len());
                self.notices.offer(notice, "Show them", vec![Action::ListUnsaved]);
            }
        }
        self.editor.is_open |= !in_use.is_empty();
        if let Some(id) = in_use.iter().find(|text| !text.is_pass_list()).map(|text| text.id) {
            self.editor.activate(Some(id));
            self.editor.pending_reveal = Some(Reveal::Centered);
        }
    }

    /// Gives each claimed file a buffer.
    pub fn adopt_recovery_files(&mut self, found: FoundFiles) {
        self.recovery.foreign = found.foreign;
        for file in found.claimed {
            let id = self.editor.buffers.recover(file.record, file.modified);
            let Some(text) = self.editor.buffers.get(id) else { continue };
            if text.is_untried() && !text.is_superseded {
                self.gpu_preferences.suspended.insert(text.scene().clone());
            }
            self.recovery.own.insert(id, OwnFile { path: file.path, revision: Some(text.revision()) });
            self.editor.schedule_compile(Duration::ZERO);
        }
    }

    /// How many unsaved texts are not part of the current shader.
    pub fn unsaved_elsewhere(&self) -> usize {
        let damaged = self.recovery.foreign.iter().filter(|foreign| foreign.damage.is_some());
        self.editor.buffers.dirty().filter(|text| text.usage.is_none()).count() + damaged.count()
    }

    pub fn list_unsaved(&mut self) {
        self.recovery.shows_list = true;
        self.recovery.needs_scan = true;
        self.recovery.confirming = None;
    }

    /// If the list was shown as the confirmation on quitting, this cancels the quit.
    pub fn close_unsaved_list(&mut self) {
        self.recovery.shows_list = false;
        self.recovery.confirming = None;
        if self.quit == Quit::Asking {
            self.quit = Quit::No;
        }
    }

    /// The buffer of an entry. A file that is not this window's is copied into a new one.
    pub fn buffer_of(&mut self, entry: &UnsavedText) -> Option<BufferId> {
        match entry {
            UnsavedText::Buffer(id) => Some(*id),
            UnsavedText::Foreign(path) => {
                let file = &self.recovery.foreign.iter().find(|foreign| foreign.file.path == *path)?.file;
                let id = self.editor.buffers.recover(file.record.clone(), file.modified);
                self.editor.schedule_compile(Duration::ZERO);
                Some(id)
            }
        }
    }

    /// Shows an unsaved text, with its shader if that still loads.
    pub fn open_unsaved(&mut self, entry: &UnsavedText) {
        self.close_unsaved_list();
        let Some(id) = self.buffer_of(entry) else { return };
        self.editor.buffers.promote(id);
        self.resync_editor();
        let Some(text) = self.editor.buffers.get(id) else { return };
        if text.usage.is_none() && text.scene().is_available() {
            self.actions.push(Action::ShowScene(text.scene().clone()));
        }
        self.actions.push(Action::ShowBuffer(id));
    }

    pub fn show_buffer(&mut self, id: BufferId) {
        self.sync_editor();
        self.use_edited_copy(id);
        self.browser.shows_grid = false;
        self.shows_panels = true;
        self.editor.open();
        self.editor.activate(Some(id));
        self.editor.pending_reveal = Some(Reveal::Centered);
    }

    /// Whether [`Self::open_unsaved`] could make a shader read a text that none reads now.
    pub fn can_use(&self, text: &FileBuffer) -> bool {
        text.is_superseded || text.scene() != self.workspace.id() || self.edited_copy(text).is_some()
    }

    /// If a buffer is an edited copy of a built-in file, makes the layer that reads that file read the copy.
    fn use_edited_copy(&mut self, id: BufferId) {
        let unused = self.editor.buffers.get(id).filter(|text| text.usage.is_none());
        let Some((folder, name)) = unused.and_then(|text| self.edited_copy(text)) else { return };
        let in_use = self.editor.buffers.in_use();
        let reader = in_use.iter().find(|(_, usage)| usage.read.built_in_name.as_ref() == Some(&name));
        let composition = self.workspace.tab.composition();
        let Some(index) = reader.and_then(|(_, usage)| composition.index_of(usage.layer)) else { return };
        let layer = &composition.layers[index];
        let source = SceneSource { shaders: Some(folder), ..layer.source.clone() };
        self.workspace.tab.apply(Edit::SetSource(layer.id, source));
    }

    /// The folder of copies that a buffer's file is in, and the name of the built-in file that it is a copy of.
    fn edited_copy(&self, text: &FileBuffer) -> Option<(PathBuf, String)> {
        let path = &text.file().path;
        path.strip_prefix(self.edited_folder()).ok()?;
        let names = Library::embedded_files().map(|(name, _)| name).filter(|name| path.ends_with(name));
        let name = names.max_by_key(|name| name.components().count())?;
        let folder = path.ancestors().nth(name.components().count())?;
        Some((folder.into(), name.to_string_lossy().replace('\\', "/")))
    }

    pub fn discard_buffer(&mut self, id: BufferId) {
        self.editor.buffers.discard(id);
        self.resync_editor();
    }

    /// The window closes once all unsaved text is known to be on the disk.
    pub fn request_quit(&mut self) {
        if self.quit != Quit::Confirmed {
            self.quit = Quit::Requested;
            self.flush_edits();
            self.recovery.invalidate();
        }
    }
}
