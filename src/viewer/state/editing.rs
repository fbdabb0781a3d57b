//! Connects the editor to the current scene: edits go to the compiler, and changes to the files come back.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::State;
use super::editor::{BufferId, FileBuffer};
use super::lesson::start_of_effect;
use super::revision::Revision;
use super::tab::Edit;
use crate::base::params;
use crate::base::system::files::MIB;
use crate::compiler::shader::{MAX_SHADER_BYTES, TextRole};
use crate::document::{Address, SceneId, SceneSource, TextId, TextPosition};
use crate::editor::UndoGrouping;

/// What the editor's buffers were last brought up to date with.
#[derive(Default)]
pub struct EditorSync {
    /// The revisions of the composition and of the last compile.
    revisions: Option<[Revision; 2]>,
    /// Where the layers' shaders came from in that compile.
    sources: Vec<SceneSource>,
    /// The scenes whose code has been shown.
    revealed: BTreeSet<SceneId>,
}

impl State {
    pub fn is_editing(&self) -> bool {
        self.editor.is_open && self.shows_panels && !self.browser.shows_grid
    }

    pub fn toggle_editor(&mut self) {
        if self.is_editing() {
            self.editor.is_open = false;
            self.editor.end_scrub();
        } else {
            self.shows_panels = true;
            self.editor.open();
            self.reveal_code_of_step();
        }
    }

    /// Whether any text of the current layers differs from its file.
    pub fn has_unsaved_text(&self) -> bool {
        self.editor.buffers.dirty_in_use().next().is_some()
    }

    /// Brings the buffers up to date with what the current layers have read.
    pub fn sync_editor(&mut self) {
        let tab = &self.workspace.tab;
        let revisions = Some([tab.revisions().composition, tab.compile_revision]);
        if std::mem::replace(&mut self.editor_sync.revisions, revisions) != revisions {
            self.sync_buffers();
        }
        if self.editor.active().is_none() {
            self.show_code_of_layer();
        }
        self.editor.resolve_pending_jump();
        self.reveal_effect();
        self.editor.buffers.drop_unused(self.editor.active_id());
    }

    /// Call when buffers have been added, removed or renamed.
    pub fn resync_editor(&mut self) {
        self.editor_sync.revisions = None;
        self.sync_editor();
        self.flush_edits();
    }

    fn sync_buffers(&mut self) {
        let text_revision = |state: &Self| state.editor.active().map(|text| text.buffer.revision());
        let dirty_count = |state: &Self| state.editor.buffers.dirty().count();
        let (old_revision, old_count) = (text_revision(self), dirty_count(self));
        self.editor.buffers.sync(self.workspace.tab.loaded(), &self.workspace.library);
        if text_revision(self) != old_revision {
            self.editor.end_scrub();
            self.editor.suggestions = None;
        }
        if dirty_count(self) != old_count {
            self.editor.schedule_compile(Duration::ZERO);
        }

        // The editor follows the user to another shader. A text that the same shader no longer reads stays open.
        let loaded = self.workspace.tab.loaded();
        let attempts = loaded.document.composition.layers.iter().filter_map(|layer| loaded.attempts.get(&layer.id));
        let sources: Vec<SceneSource> = attempts.map(|attempt| attempt.source.clone()).collect();
        if sources != self.editor_sync.sources {
            self.editor_sync.sources = sources;
            self.editor.pending_jump = None;
            if self.editor.active().is_none_or(|text| text.usage.is_none()) {
                self.show_code_of_layer();
            }
        }
    }

    /// Shows the selected layer's own file, or the tab of it that draws the image.
    pub fn show_code_of_layer(&mut self) {
        let layer = self.workspace.tab.selected_layer().id;
        let mut in_use = self.editor.buffers.in_use();
        in_use.sort_by_key(|(_, usage)| {
            (usage.layer != layer, usage.read.role != TextRole::ImageTab, usage.read.role == TextRole::PassList)
        });
        let main = in_use.first().map(|(text, _)| text.id);
        self.editor.activate(main);
    }

    /// The first time that a scene's code is shown, the caret goes to the effect that its lesson marks.
    fn reveal_effect(&mut self) {
        let Some(scene) = self.workspace.tab.selected_scene().filter(|_| self.is_editing()) else { return };
        let is_first_time = self.editor_sync.revealed.insert(scene.id.clone());
        let is_untouched = self.editor.active().is_some_and(|text| text.buffer.selection.caret == 0);
        if let Some(position) = start_of_effect(scene).filter(|_| is_first_time && is_untouched) {
            self.editor.go_to(&position);
        }
    }

    pub fn show_code(&mut self, position: &TextPosition) {
        self.editor.is_open = true;
        self.editor.go_to(position);
    }

    /// Submits the editor's changes to the compiler, if they are due. Returns when to call this again.
    pub fn submit_edits(&mut self) -> Option<Duration> {
        if std::mem::take(&mut self.editor.has_rejected_edit) {
            let limit = MAX_SHADER_BYTES / MIB;
            self.notices.warning(format!("the text was left as it is, because a shader can have at most {limit} MiB"));
        }
        self.copy_edited_built_ins();
        self.sync_drag();
        let wait = self.editor.time_to_compile()?;
        if wait.is_zero() {
            self.flush_edits();
        }
        Some(wait)
    }

    /// Passes the editor's changes to the compiler at once.
    pub fn flush_edits(&mut self) {
        self.copy_edited_built_ins();
        let unsaved = self.editor.take_unsaved();
        if unsaved != *self.workspace.library.unsaved {
            self.workspace.library.unsaved = Arc::new(unsaved);
            self.workspace.tab.invalidate_files();
        }
    }

    /// Where the folders with edited copies of built-in files go.
    pub(super) fn edited_folder(&self) -> PathBuf {
        self.config.path("edited").unwrap_or_else(|_| std::env::temp_dir())
    }

    /// A built-in file is never changed. Its layer gets a folder for copies, in which the edited text is to be saved.
    fn copy_edited_built_ins(&mut self) {
        let edited = self.editor.buffers.dirty().filter(|text| text.is_built_in());
        let edited: Vec<_> = edited.filter_map(|text| Some((text.id, text.usage.clone()?))).collect();
        for (id, usage) in edited {
            let composition = self.workspace.tab.composition();
            let (Some(name), Some(index)) = (usage.read.built_in_name, composition.index_of(usage.layer)) else {
                continue;
            };
            let mut source = composition.layers[index].source.clone();
            // The timestamp makes the folder's name unique without accessing the disk.
            let stamp = jiff::ZonedDateTime::now().strftime("%Y%m%d-%H%M%S%.3f").to_string().replace('.', "");
            let new_folder = self.edited_folder().join(format!("{}-{stamp}", source.scene.name()));
            let copy = source.shaders.get_or_insert(new_folder).join(name);
            self.editor.buffers.rename(id, TextId::new(&copy, None));
            self.workspace.tab.apply(Edit::SetSource(usage.layer, source));
        }
    }

    /// The dragged numbers stay in the document after the drag, until the text that has them is compiled.
    fn sync_drag(&mut self) {
        let tab = &mut self.workspace.tab;
        let drag = self.editor.drag();
        if drag == tab.document().drag.as_ref() {
            return;
        }
        let is_compiled = !self.editor.has_pending_changes() && tab.loaded().compile_requests().is_empty();
        if drag.is_some() || is_compiled {
            tab.apply(Edit::DragNumbers(drag.cloned()));
        }
    }

    /// Writes a tuned value into the source, as that parameter's default.
    pub fn write_back(&mut self, address: &Address) -> Result<(), String> {
        let loaded = self.workspace.tab.loaded();
        let index = loaded.document.composition.index_of(address.layer).ok_or("its layer is gone")?;
        let shader = &loaded.scene(index).ok_or("its shader does not compile")?.shader;
        let param = params::find(&shader.params, &address.name)?;
        let value = loaded.document.composition.layers[index].value(param);
        let source = &shader.source;

        let mut edits = Vec::new();
        for site in &param.sites {
            let start = source.position_of(site.span.start).ok_or("its value is in no file")?;
            let buffers = &self.editor.buffers;
            let text = buffers.for_compiled(&start.text).and_then(|id| buffers.get(id));
            let text: &FileBuffer = text.ok_or("its file is no longer read")?;
            let compiled = source.file_at(site.span.start).map(|(span, _)| &source.text[span.clone()]);
            if compiled != Some(text.buffer.text()) {
                return Err(format!("{} must compile before a value can be written into it", text.file().name()));
            }
            let literal = site.format(&param.kind, &value).ok_or("that value cannot be written")?;
            edits.push((text.id, start, site.span.len(), literal));
        }

        // The last edit goes first, so that the offsets of the others stay right.
        edits.sort_by_key(|(_, start, ..)| std::cmp::Reverse(start.offset));
        let mut changed = BTreeSet::<BufferId>::new();
        for (id, start, length, literal) in edits {
            let step = if changed.insert(id) { UndoGrouping::Separate } else { UndoGrouping::WithPrevious };
            self.editor.go_to(&start);
            self.editor.edit(|buffer| buffer.replace(start.offset..start.offset + length, &literal, step));
        }
        self.editor.open();
        self.editor.schedule_compile(Duration::ZERO);
        Ok(())
    }

    /// Reverts the active text to its file's contents, as one undo step.
    pub fn revert_active_buffer(&mut self) {
        if let Some(saved) = self.editor.active().map(|text| text.saved().clone()) {
            self.editor.edit(|buffer| buffer.sync(&saved, UndoGrouping::Separate));
            self.editor.schedule_compile(Duration::ZERO);
        }
    }
}
