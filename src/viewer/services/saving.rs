//! Writes the editor's buffers to their files, atomically and with their encoding preserved.

use std::path::Path;
use std::sync::Arc;

use super::tasks::{SaveStatus, Tasks};
use crate::base::error::{Error, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files::{self, MIB};
use crate::base::system::text_encoding::{self, TextEncoding};
use crate::document::TextId;
use crate::editor::UndoGrouping;
use crate::scene::hosts;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, KeepVersion};
use crate::viewer::state::editor::{BufferId, FileBuffer};
use crate::viewer::state::recovery::UnsavedText;

const MAX_FILE_BYTES: u64 = 64 * MIB;

/// One buffer that is being saved.
#[derive(Clone)]
struct PendingSave {
    buffer: BufferId,
    file: TextId,
    /// What the editor believes the file to hold.
    old: Arc<str>,
    new: Arc<str>,
}

enum SaveOutcome {
    Saved,
    /// Another program has changed this buffer's file, which now holds this. Nothing was written.
    Conflict(BufferId, Arc<str>),
}

/// Saves the active buffer, with the other dirty tabs of its file.
pub fn save(state: &mut State, tasks: &mut Tasks) {
    state.flush_edits();
    // A built-in file that has no edits has no copy to save.
    let Some(active) = state.editor.active().filter(|text| !text.is_built_in()) else { return };
    let is_sibling = |text: &FileBuffer| {
        let is_other_tab = text.file().path == active.file().path && text.file().tab != active.file().tab;
        is_other_tab && text.is_dirty() && !text.is_superseded
    };
    let texts: Vec<_> = state.editor.buffers.iter().filter(|text| text.id == active.id || is_sibling(text)).collect();
    if texts.iter().any(|text| text.is_saving) {
        return;
    }
    let changes: Vec<PendingSave> = texts.into_iter().map(PendingSave::of).collect();
    let save_as = Action::SaveUnsavedAs(UnsavedText::Buffer(active.id));
    set_saving(state, &changes, true);

    let written = changes.clone();
    let on_done = move |state: &mut State, outcome: Result<SaveOutcome>| {
        set_saving(state, &changes, false);
        match outcome {
            Ok(SaveOutcome::Saved) => mark_saved(state, changes),
            Ok(SaveOutcome::Conflict(id, on_disk)) => report_conflict(state, id, on_disk),
            Err(error) => {
                state.notices.error_with_offer(format!("the code was not saved: {error}"), "Save as…", vec![save_as]);
            }
        }
    };
    tasks.save(SaveStatus::labelled("Saving the code"), move || write_in_place(&written), on_done);
}

impl PendingSave {
    fn of(text: &FileBuffer) -> Self {
        Self { buffer: text.id, file: text.file().clone(), old: text.saved().clone(), new: text.buffer.text().into() }
    }
}

fn set_saving(state: &mut State, changes: &[PendingSave], is_saving: bool) {
    for change in changes {
        if let Some(text) = state.editor.buffers.get_mut(change.buffer) {
            text.is_saving = is_saving;
        }
    }
}

fn mark_saved(state: &mut State, changes: Vec<PendingSave>) {
    for PendingSave { buffer, file, new, .. } in changes {
        state.notices.success(format!("Saved {}", file.file().display()));
        state.workspace.tab.mark_saved(&[files::name(&file.file())].into());
        if let Some(text) = state.editor.buffers.get_mut(buffer) {
            text.mark_saved(new);
        }
    }
    state.flush_edits();
}

fn report_conflict(state: &mut State, id: BufferId, on_disk: Arc<str>) {
    let Some(text) = state.editor.buffers.get_mut(id) else { return };
    state.notices.warning(format!("{} has changed on disk, so it was not saved over", text.file().name()));
    text.conflict = Some(on_disk);
    state.editor.activate(Some(id));
}

fn write_in_place(changes: &[PendingSave]) -> Result<SaveOutcome> {
    let Some(path) = changes.first().map(|change| change.file.file()) else { return Ok(SaveOutcome::Saved) };
    if let Some(png) = files::enclosing_png(&path) {
        return Err(Error::file(png, "the shader is inside this image, and has no file of its own"));
    }
    let exists = path.exists();
    if !exists && changes.iter().any(|change| change.file.tab.is_some()) {
        return Err(Error::file(&path, "the file is gone, and a tab is only a part of it"));
    }
    let bytes = if exists { files::read(&path, MAX_FILE_BYTES)? } else { Vec::new() };
    let encoding = TextEncoding::of(&bytes);
    let whole = encoding.decode(&bytes);

    for change in changes.iter().filter(|_| exists) {
        let on_disk = match change.file.tab {
            Some(_) => hosts::read_tab(&whole, &change.file).map_err(|cause| Error::file(&path, cause))?,
            None => text_encoding::normalized(&whole),
        };
        if on_disk != *change.old && on_disk != *change.new {
            return Ok(SaveOutcome::Conflict(change.buffer, on_disk.into()));
        }
    }
    let encoded = encoding.encode(&with_changes(whole, changes, &path)?);
    let bytes =
        encoded.map_err(|letter| Error::file(&path, format!("its encoding, Windows-1252, has no `{letter}`")))?;
    atomic::save(&path, &bytes)?;
    Ok(SaveOutcome::Saved)
}

/// The whole text of the file at `path`, with the changes made to it.
fn with_changes(mut whole: String, changes: &[PendingSave], path: &Path) -> Result<String> {
    for PendingSave { file, new, .. } in changes {
        whole = hosts::with_text(&whole, file, new).map_err(|cause| Error::file(path, cause))?;
    }
    Ok(whole)
}

/// A file name for one buffer by itself. A Shadertoy tab is named after its file and its title.
pub fn lone_file_name(file: &TextId, label: Option<&str>) -> String {
    let extension = if file.tab.is_some() { "glsl".into() } else { files::extension(&file.path) };
    let tab = file.tab.as_ref().map(|tab| format!("-{}", tab.replace(|letter: char| !letter.is_alphanumeric(), "-")));
    let label = label.map(|label| format!(".{label}"));
    format!("{}{}{}.{extension}", files::stem(&file.file()), tab.unwrap_or_default(), label.unwrap_or_default())
}

/// Keeps one version of the active text, after writing the other to the user's shader folder.
pub fn resolve_conflict(state: &mut State, tasks: &mut Tasks, keep: KeepVersion) {
    let Some(text) = state.editor.active() else { return };
    let Some(on_disk) = text.conflict.clone() else { return };
    let (other, label) = match keep {
        KeepVersion::Edits => (on_disk.to_string(), "from-disk"),
        KeepVersion::File => (text.buffer.text().to_owned(), "my-edits"),
    };
    let name = lone_file_name(text.file(), Some(label));
    let id = text.id;

    let config = state.config.clone();
    let write = move || atomic::write_bytes(&config.shader_folder()?.join(name), IfExists::Renumber, other.as_bytes());
    let on_done = move |state: &mut State, outcome: Result<std::path::PathBuf>| {
        let Some(copy) = state.notices.report_error(outcome) else { return };
        state.notices.warning(format!("the other version is kept as {}", copy.display()));
        let Some(text) = state.editor.buffers.get_mut(id) else { return };
        if keep == KeepVersion::File {
            text.buffer.sync(&on_disk, UndoGrouping::Separate);
        }
        text.mark_saved(on_disk);
        state.flush_edits();
    };
    tasks.save(SaveStatus::labelled("Keeping the other version"), write, on_done);
}
