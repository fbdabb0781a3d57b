//! Save as. Saving a text of a user's shader copies the whole shader, and any other text is written by itself.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::saving;
use super::tasks::{SaveStatus, Tasks};
use crate::base::error::Result;
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::document::{LayerId, SceneId, SceneSource, TextId};
use crate::editor::UndoGrouping;
use crate::export::shader_copy::{CopiedShader, ShaderFiles};
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, FilePurpose};
use crate::viewer::state::editor::BufferId;
use crate::viewer::state::recovery::UnsavedText;
use crate::viewer::state::tab::Edit;

/// The shader that a buffer is a part of.
struct OwningShader {
    layer: LayerId,
    files: ShaderFiles,
    /// The shader's buffers, each with the text that is being saved.
    buffers: BTreeMap<BufferId, Arc<str>>,
}

/// Asks where to save.
pub fn ask(state: &mut State, entry: &UnsavedText) {
    let Some(buffer) = state.buffer_of(entry) else { return };
    let Some(text) = state.editor.buffers.get(buffer) else { return };
    let name = match owner_of(state, buffer) {
        Some(owner) => files::name(&owner.files.main_file()),
        None => saving::lone_file_name(text.file(), None),
    };
    state.actions.push(Action::AskForFile(FilePurpose::SaveCode { buffer, name }));
}

pub fn save(state: &mut State, tasks: &mut Tasks, buffer: BufferId, path: &Path, existing: IfExists) {
    let path = files::normalized(path);
    let Some(text) = state.editor.buffers.get(buffer) else { return };
    let owner = owner_of(state, buffer);
    let is_own_file = path == text.file().file() || owner.as_ref().is_some_and(|owner| path == owner.files.main_file());
    if is_own_file && (existing == IfExists::Replace || text.file().tab.is_none()) {
        state.editor.activate(Some(buffer));
        return saving::save(state, tasks);
    }
    // One tab of a Shadertoy file can be saved as plain GLSL.
    let is_tab_alone = text.file().tab.is_some() && files::extension(&path) != "json";
    match owner.filter(|_| !is_tab_alone) {
        Some(owner) => save_shader(state, tasks, owner, path, existing),
        None => save_text(state, tasks, buffer, path, existing),
    }
}

/// Returns `None` for a built-in file, and for a text that the current shader does not read.
fn owner_of(state: &State, buffer: BufferId) -> Option<OwningShader> {
    let usage = state.editor.buffers.get(buffer)?.usage.as_ref().filter(|usage| usage.read.built_in_name.is_none())?;
    let loaded = state.workspace.tab.loaded();
    let mut files = ShaderFiles::of_layer(loaded, loaded.document.composition.index_of(usage.layer)?)?;
    let mut buffers = BTreeMap::new();
    for (text, _) in state.editor.buffers.in_use() {
        if let Some(compiled) = files.texts.get_mut(text.file()) {
            *compiled = text.buffer.text().into();
            buffers.insert(text.id, compiled.clone());
        }
    }
    Some(OwningShader { layer: usage.layer, files, buffers })
}

fn save_text(state: &State, tasks: &mut Tasks, id: BufferId, mut path: PathBuf, mut existing: IfExists) {
    let Some(text) = state.editor.buffers.get(id) else { return };
    if text.file().tab.is_some() && files::extension(&path) == "json" {
        // The rest of the JSON is gone. The dialog did not confirm replacing a file with this other extension.
        path.set_extension("glsl");
        existing = IfExists::Renumber;
    }
    let written: Arc<str> = text.buffer.text().into();
    let contents = written.clone();
    let write = move || atomic::write_bytes(&path, existing, contents.as_bytes());
    let on_done = move |state: &mut State, outcome: Result<PathBuf>| {
        let Some(path) = state.notices.report_error(outcome) else { return };
        state.notices.success(format!("Saved {}", path.display()));
        if state.editor.buffers.get(id).is_some_and(|text| text.usage.is_none() && text.buffer.text() == &*written) {
            state.discard_buffer(id);
        }
    };
    tasks.save(SaveStatus::labelled("Saving the code"), write, on_done);
}

fn save_shader(state: &State, tasks: &mut Tasks, owner: OwningShader, path: PathBuf, existing: IfExists) {
    let OwningShader { layer, files, buffers } = owner;
    let old_scene = files.source.scene.clone();
    let stack = state.workspace.id().clone();
    let on_done = move |state: &mut State, outcome: Result<CopiedShader>| {
        let Some(copy) = state.notices.report_error(outcome) else { return };
        let path = copy.main_file.display();
        match &copy.error {
            Some(error) => state.notices.error(format!("{path} was saved, but does not work there: {error}")),
            None => state.notices.success(format!("Saved {path}")),
        }
        if copy.error.is_none() && *state.workspace.id() == stack {
            switch_to_copy(state, layer, &old_scene, &copy, &buffers);
        }
    };
    tasks.save(SaveStatus::labelled("Saving the code"), move || files.copy_to(&path, existing), on_done);
}

/// Switches the layer and the editor to the copy. The old files stay as they were last saved.
fn switch_to_copy(
    state: &mut State,
    layer: LayerId,
    old_scene: &SceneId,
    copy: &CopiedShader,
    buffers: &BTreeMap<BufferId, Arc<str>>,
) {
    let composition = state.workspace.tab.composition();
    let Some(source) = composition.index_of(layer).map(|index| composition.layers[index].source.clone()) else {
        return;
    };
    if source.scene != *old_scene {
        return;
    }
    for (id, sent) in buffers {
        let Some(text) = state.editor.buffers.get_mut(*id) else { continue };
        let Some((file, written)): Option<(TextId, Arc<str>)> = copy.texts.get(text.file()).cloned() else { continue };
        // The copy may name its other files differently. Text that was typed meanwhile is not replaced.
        if text.buffer.text() == &**sent {
            text.buffer.sync(&written, UndoGrouping::Separate);
        }
        text.mark_saved(written);
        state.editor.buffers.rename(*id, file);
    }
    let source = SceneSource { scene: copy.scene.clone(), embedded: Default::default(), ..source };
    state.workspace.tab.apply(Edit::SetSource(layer, source));
    state.browser.record_shown(state.workspace.id());
    state.flush_edits();
}
