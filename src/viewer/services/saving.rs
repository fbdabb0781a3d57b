//! Writing the editor's texts to their files. A file is changed whole or not at all, and only in its text.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::tasks::{SaveStatus, Tasks};
use crate::code::Step;
use crate::dialects;
use crate::document::{SceneId, TextId};
use crate::error::{Error, Result};
use crate::system::atomic::{self, Existing};
use crate::system::files::{self, MIB};
use crate::system::text_form::{self, TextForm};
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Kept, Purpose};

const MAX_FILE_BYTES: u64 = 64 * MIB;

/// One text on its way to the disk.
#[derive(Clone)]
struct Change {
    id: TextId,
    /// What the editor believes the file to hold.
    old: Arc<str>,
    new: Arc<str>,
}

enum Outcome {
    Saved,
    /// Somebody else has changed this text's file, which now holds this. Nothing was written.
    Clash(TextId, Arc<str>),
}

/// The unsaved texts that lie in the same file as `id`.
fn changes_beside(state: &State, id: &TextId) -> Vec<Change> {
    let mut changes = Vec::new();
    for (other, text) in &state.editor.texts {
        if other == id || (other.path == id.path && text.is_unsaved()) {
            changes.push(Change { id: other.clone(), old: text.saved.clone(), new: text.buffer.text().into() });
        }
    }
    changes
}

/// Saves the active text, with the other tabs of its file.
pub fn save(state: &mut State, tasks: &mut Tasks) {
    state.pass_on_edits_now();
    let Some(id) = state.editor.active.clone() else { return };
    let changes = changes_beside(state, &id);
    let is_busy = changes.iter().any(|change| state.editor.texts[&change.id].is_being_saved);
    // A built-in file that has no edits has no copy to save.
    if is_busy || id.path.is_relative() {
        return;
    }
    set_saving(state, &changes, true);

    let written = changes.clone();
    tasks.save(
        SaveStatus::labelled("Saving the code"),
        move || write_in_place(&written),
        move |state, outcome| {
            set_saving(state, &changes, false);
            match outcome {
                Ok(Outcome::Saved) => note_saved(state, changes),
                Ok(Outcome::Clash(id, held)) => {
                    state.notices.warning(format!("{} has changed on disk, so it was not saved over", id.name()));
                    if let Some(text) = state.editor.texts.get_mut(&id) {
                        text.on_disk = Some(held);
                        state.editor.active = Some(id);
                    }
                }
                Err(error) => {
                    let save_as = Action::AskForFile(Purpose::SaveCode(id));
                    state.notices.error_with_offer(
                        format!("the code was not saved: {error}"),
                        "Save as…",
                        vec![save_as],
                    );
                }
            }
        },
    );
}

fn set_saving(state: &mut State, changes: &[Change], is_being_saved: bool) {
    for change in changes {
        if let Some(text) = state.editor.texts.get_mut(&change.id) {
            text.is_being_saved = is_being_saved;
        }
    }
}

fn note_saved(state: &mut State, changes: Vec<Change>) {
    for Change { id, new, .. } in changes {
        state.notices.done(format!("Saved {}", id.file().display()));
        state.workspace.tab.note_saved(&[files::name(&id.file())].into());
        if let Some(text) = state.editor.texts.get_mut(&id) {
            text.note_saved(new);
        }
    }
    state.pass_on_edits_now();
}

fn write_in_place(changes: &[Change]) -> Result<Outcome> {
    let Some(path) = changes.first().map(|change| change.id.file()) else { return Ok(Outcome::Saved) };
    if let Some(png) = files::enclosing_png(&path) {
        return Err(Error::file(png, "the shader is inside this picture, and has no file of its own"));
    }
    let bytes = if path.exists() { files::read(&path, MAX_FILE_BYTES)? } else { Vec::new() };
    let form = TextForm::of(&bytes);
    let whole = form.decode(&bytes);

    for change in changes.iter().filter(|_| path.exists()) {
        let held = match change.id.tab {
            Some(_) => dialects::read_tab(&whole, &change.id).map_err(|cause| Error::file(&path, cause))?,
            None => text_form::tidied(&whole),
        };
        if held != *change.old && held != *change.new {
            return Ok(Outcome::Clash(change.id.clone(), held.into()));
        }
    }
    let encoded = form.encode(&changed(whole, changes, &path)?);
    let bytes =
        encoded.map_err(|letter| Error::file(&path, format!("its encoding, Windows-1252, has no `{letter}`")))?;
    atomic::write_bytes(&path, Existing::Replace, &bytes)?;
    Ok(Outcome::Saved)
}

/// The whole text of the file at `path`, with the changes made to it.
fn changed(mut whole: String, changes: &[Change], path: &Path) -> Result<String> {
    for Change { id, new, .. } in changes {
        whole = match id.tab {
            Some(_) => dialects::with_tab(&whole, id, new).map_err(|cause| Error::file(path, cause))?,
            None => text_form::with_line_ends_of(&whole, new),
        };
    }
    Ok(whole)
}

/// Writes a text to another file, in UTF-8. If it is a layer's own shader, the layer draws that file from then on.
pub fn save_as(state: &mut State, tasks: &mut Tasks, id: TextId, path: &Path, existing: Existing) {
    let path = files::absolute(path);
    if path == id.file() {
        return save(state, tasks);
    }
    let changes = changes_beside(state, &id);
    // A Shadertoy file that a PNG carries is on no disk.
    let held = state
        .workspace
        .tab
        .loaded
        .document
        .look
        .layers
        .iter()
        .find_map(|layer| layer.source.held.get(&id.file()).cloned());
    let source = id.file();
    let written = changes.clone();
    let write = move || {
        let bytes =
            held.map(String::into_bytes).or_else(|| files::read(&source, MAX_FILE_BYTES).ok()).unwrap_or_default();
        let whole = changed(TextForm::of(&bytes).decode(&bytes), &written, &source)?;
        atomic::write_bytes(&path, existing, whole.as_bytes())
    };
    tasks.save(SaveStatus::labelled("Saving the code"), write, move |state, outcome| {
        if let Some(path) = state.notices.check(outcome) {
            state.notices.done(format!("Saved {}", path.display()));
            move_texts(state, &id, changes, path);
        }
    });
}

/// The editor goes on in the new file, and the old one is left as it was saved.
fn move_texts(state: &mut State, id: &TextId, changes: Vec<Change>, mut path: PathBuf) {
    let old_scene = SceneId::File(id.path.clone());
    if state.workspace.tab.look().layers.iter().all(|layer| layer.source.scene != old_scene) {
        return;
    }
    if let (_, Some(part)) = files::split_part(&id.path) {
        path.set_file_name(format!("{}#{part}", files::name(&path)));
    }
    state.move_to_file(&old_scene, &SceneId::File(path.clone()));
    for change in changes {
        if let Some(mut text) = state.editor.texts.remove(&change.id) {
            text.note_saved(change.new);
            text.scene = state.workspace.id().clone();
            state.editor.texts.insert(TextId::new(&path, change.id.tab), text);
        }
    }
    state.pass_on_edits_now();
}

/// Goes on with one version of the active text, once the other has been written to the user's shader folder.
pub fn settle_clash(state: &mut State, tasks: &mut Tasks, kept: Kept) {
    let Some(id) = state.editor.active.clone() else { return };
    let Some(text) = state.editor.active_text() else { return };
    let Some(on_disk) = text.on_disk.clone() else { return };
    let (other, label) = match kept {
        Kept::Edits => (on_disk.to_string(), "from-disk"),
        Kept::File => (text.buffer.text().to_owned(), "my-edits"),
    };
    let extension = if id.tab.is_some() { "glsl".into() } else { files::extension(&id.path) };
    let tab = id.tab.as_ref().map(|tab| format!("-{}", tab.replace(' ', "-"))).unwrap_or_default();
    let name = format!("{}{tab}.{label}.{extension}", files::stem(&id.file()));

    let config = state.config.clone();
    let write = move || atomic::write_bytes(&config.shader_folder()?.join(name), Existing::Renumber, other.as_bytes());
    tasks.save(SaveStatus::labelled("Keeping the other version"), write, move |state, outcome| {
        let Some(copy) = state.notices.check(outcome) else { return };
        state.notices.warning(format!("the other version is kept as {}", copy.display()));
        let Some(text) = state.editor.texts.get_mut(&id) else { return };
        if kept == Kept::File {
            text.buffer.follow(&on_disk, Step::Alone);
        }
        text.note_saved(on_disk);
        state.editor.note_change(Duration::ZERO);
    });
}
