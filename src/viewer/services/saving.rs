//! Writes the editor's buffers to their files, atomically and with their encoding preserved.

use std::path::PathBuf;
use std::sync::Arc;

use super::tasks::{SaveStatus, Tasks};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files::{self, MIB};
use crate::base::system::text_encoding::{self, TextEncoding};
use crate::document::TextId;
use crate::editor::UndoGrouping;
use crate::scene::hosts;
use crate::scene::hosts::shadertoy::{self, pass_list};
use crate::scene::loaded::presets::Config;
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
    /// The code of each tab that the save removed has been kept in one of these files.
    Saved(Vec<PathBuf>),
    /// Another program has changed this buffer's file, which now holds this. Nothing was written.
    Conflict(BufferId, Arc<str>),
}

/// Saves the active buffer, with the other dirty tabs of its file.
pub fn save(state: &mut State, tasks: &mut Tasks) {
    if let Some(id) = state.editor.active_id() {
        save_buffer(state, tasks, id);
    }
}

/// Saves every dirty text of the current layers.
pub fn save_all(state: &mut State, tasks: &mut Tasks) {
    let dirty: Vec<BufferId> = state.editor.buffers.dirty_in_use().map(|text| text.id).collect();
    for id in dirty {
        save_buffer(state, tasks, id);
    }
}

fn save_buffer(state: &mut State, tasks: &mut Tasks, id: BufferId) {
    state.flush_edits();
    // A built-in file that has no edits has no copy to save.
    let Some(saved) = state.editor.buffers.get(id).filter(|text| !text.is_built_in()) else { return };
    let mut texts: Vec<_> = state.editor.buffers.iter().filter(|text| text.is_saved_with(saved)).collect();
    // The list of passes adds the tabs that the other texts go into.
    texts.sort_by_key(|text| !text.is_pass_list());
    if texts.iter().any(|text| text.is_saving) {
        return;
    }
    let changes: Vec<PendingSave> = texts.into_iter().map(PendingSave::of).collect();
    let save_as = Action::SaveUnsavedAs(UnsavedText::Buffer(id));
    set_saving(state, &changes, true);

    let written = changes.clone();
    let config = state.config.clone();
    let on_done = move |state: &mut State, outcome: Result<SaveOutcome>| {
        set_saving(state, &changes, false);
        match outcome {
            Ok(SaveOutcome::Saved(copies)) => {
                mark_saved(state, changes);
                state
                    .notices
                    .warnings(copies.iter().map(|copy| format!("the removed tab is kept as {}", copy.display())));
            }
            Ok(SaveOutcome::Conflict(id, on_disk)) => report_conflict(state, id, on_disk),
            Err(error) => {
                state.notices.error_with_offer(format!("the code was not saved: {error}"), "Save as…", vec![save_as]);
            }
        }
    };
    tasks.save(SaveStatus::labelled("Saving the code"), move || write_in_place(&written, &config), on_done);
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
    if let Some(first) = changes.first() {
        state.notices.success(format!("Saved {}", first.file.file().display()));
    }
    for PendingSave { buffer, file, new, .. } in changes {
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

fn write_in_place(changes: &[PendingSave], config: &Config) -> Result<SaveOutcome> {
    let Some(path) = changes.first().map(|change| change.file.file()) else {
        return Ok(SaveOutcome::Saved(Vec::new()));
    };
    if let Some(png) = files::enclosing_png(&path) {
        return Err(Error::file(png, "the shader is inside this image, and has no file of its own"));
    }
    let exists = path.exists();
    if !exists && changes.iter().any(|change| change.file.tab.is_some()) {
        return Err(Error::file(&path, "the file is gone, and a tab is only a part of it"));
    }
    let bytes = if exists { files::read(&path, MAX_FILE_BYTES)? } else { Vec::new() };
    let encoding = TextEncoding::of(&bytes);
    let old_text = encoding.decode(&bytes);

    let mut whole = old_text.clone();
    for PendingSave { buffer, file, old, new } in changes {
        let on_disk = match file.tab {
            Some(_) => hosts::read_tab(&whole, file).in_file(&path)?,
            None => text_encoding::normalized(&whole),
        };
        if exists && on_disk != **old && on_disk != **new {
            return Ok(SaveOutcome::Conflict(*buffer, on_disk.into()));
        }
        whole = hosts::with_text(&whole, file, new).in_file(&path)?;
    }
    let encoded = encoding.encode(&whole);
    let bytes =
        encoded.map_err(|letter| Error::file(&path, format!("its encoding, Windows-1252, has no `{letter}`")))?;
    let copies = match changes.iter().find(|change| pass_list::is_pass_list(&change.file)) {
        Some(list) => keep_removed_tabs(&old_text, list, config)?,
        None => Vec::new(),
    };
    atomic::save(&path, &bytes)?;
    Ok(SaveOutcome::Saved(copies))
}

/// Saving a pass list deletes the code of the tabs that it no longer has, so that is first written elsewhere.
fn keep_removed_tabs(json: &str, list: &PendingSave, config: &Config) -> Result<Vec<PathBuf>> {
    let mut copies = Vec::new();
    for (title, code) in shadertoy::saving::removed_tabs(json, &list.file, &list.new).in_file(&list.file.file())? {
        let name = lone_file_name(&TextId::new(&list.file.path, Some(title)), Some("removed"));
        copies.push(atomic::write_bytes(&config.shader_folder()?.join(name), IfExists::Renumber, code.as_bytes())?);
    }
    Ok(copies)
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
    let on_done = move |state: &mut State, outcome: Result<PathBuf>| {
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
