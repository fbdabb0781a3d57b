//! Keeps a recovery file for each dirty buffer, so that its text survives a quit or a crash.
//!
//! [`sync`] decides what to write, and `folder` handles the files and their ownership.

mod folder;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use folder::RecoveryFolder;

use super::tasks::Tasks;
use crate::base::error::Result;
use crate::viewer::state::State;
use crate::viewer::state::editor::{BufferId, RecoveryRecord};
use crate::viewer::state::recovery::{OwnFile, Quit, RecoveryFailure, UnsavedText};

const RETRY_INTERVAL: Duration = Duration::from_secs(2);

/// Brings one buffer's recovery file up to date.
enum Update {
    Write { path: Option<PathBuf>, record: RecoveryRecord, revision: u64 },
    Remove(PathBuf),
}

/// The file that each buffer has after its update.
type Outcomes = Vec<(BufferId, Result<Option<OwnFile>>)>;

/// Starts any pending writes or scans off the window's thread. Call this in every tick. Returns when to call it again.
pub fn sync(state: &mut State, tasks: &mut Tasks, folder: &Arc<RecoveryFolder>) -> Option<Duration> {
    if state.recovery.is_busy {
        return None;
    }
    if std::mem::take(&mut state.recovery.needs_scan) {
        scan(state, tasks, folder.clone());
        return None;
    }
    if state.quit == Quit::Requested {
        if state.editor.buffers.dirty().all(|text| state.recovery.is_backed_up(text)) {
            state.quit = Quit::Confirmed;
        } else if state.recovery.failure.is_some() {
            state.quit = Quit::Asking;
        }
    }

    let retry_at = state.recovery.failure.as_ref().map(|failure| failure.retry_at);
    let wait = retry_at.and_then(|instant| instant.checked_duration_since(Instant::now()));
    if wait.is_some() || (state.editor.has_pending_changes() && state.quit == Quit::No) {
        return wait;
    }
    let updates = updates(state);
    if updates.is_empty() {
        state.recovery.failure = None;
        return None;
    }
    state.recovery.is_busy = true;
    let folder = folder.clone();
    tasks.save_in_background(move || Ok(apply(updates, &folder)), finish);
    None
}

/// Writes on this thread, and releases the files. Call this when the window has closed.
pub fn close(state: &mut State, folder: &RecoveryFolder) {
    state.recovery.invalidate();
    let outcomes = apply(updates(state), folder);
    finish(state, Ok(outcomes));
    folder.release();
}

pub fn discard(state: &mut State, tasks: &mut Tasks, entry: UnsavedText) {
    state.recovery.confirming = None;
    match entry {
        UnsavedText::Buffer(id) => state.discard_buffer(id),
        UnsavedText::Foreign(path) => {
            let on_done = |state: &mut State, outcome| {
                state.notices.report_error(outcome);
                state.recovery.needs_scan = true;
            };
            tasks.save_in_background(move || folder::remove(&path), on_done);
        }
    }
}

fn scan(state: &mut State, tasks: &mut Tasks, folder: Arc<RecoveryFolder>) {
    state.recovery.is_busy = true;
    let own: Vec<PathBuf> = state.recovery.own.values().map(|file| file.path.clone()).collect();
    let on_done = |state: &mut State, found| {
        state.recovery.is_busy = false;
        if let Some(found) = state.notices.report_error(found) {
            state.adopt_recovery_files(found);
            state.resync_editor();
        }
    };
    tasks.save_in_background(move || Ok(folder.scan(&own)), on_done);
}

fn updates(state: &State) -> Vec<(BufferId, Update)> {
    let mut updates = Vec::new();
    for text in state.editor.buffers.dirty().filter(|text| !state.recovery.is_backed_up(text)) {
        let path = state.recovery.own.get(&text.id).map(|file| file.path.clone());
        updates.push((text.id, Update::Write { path, record: text.recovery_record(), revision: text.revision() }));
    }
    for (id, file) in &state.recovery.own {
        if !state.editor.buffers.get(*id).is_some_and(|text| text.is_dirty()) {
            updates.push((*id, Update::Remove(file.path.clone())));
        }
    }
    updates
}

/// One file that fails does not stop the others.
fn apply(updates: Vec<(BufferId, Update)>, folder: &RecoveryFolder) -> Outcomes {
    updates.into_iter().map(|(id, update)| (id, update.apply(folder))).collect()
}

impl Update {
    fn apply(self, folder: &RecoveryFolder) -> Result<Option<OwnFile>> {
        match self {
            Self::Write { path, record, revision } => {
                let path = path.map_or_else(|| folder.new_path(), Ok)?;
                folder.write(&path, &record)?;
                Ok(Some(OwnFile { path, revision: Some(revision) }))
            }
            Self::Remove(path) => folder::remove(&path).map(|()| None),
        }
    }
}

fn finish(state: &mut State, outcomes: Result<Outcomes>) {
    let recovery = &mut state.recovery;
    recovery.is_busy = false;
    let mut first_error = outcomes.as_ref().err().cloned();
    for (id, outcome) in outcomes.unwrap_or_default() {
        match outcome {
            Ok(Some(file)) => drop(recovery.own.insert(id, file)),
            Ok(None) => drop(recovery.own.remove(&id)),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }

    let was_failing = recovery.failure.take().is_some();
    let Some(error) = first_error else { return };
    let is_text_at_risk = state.editor.buffers.dirty().any(|text| !recovery.is_backed_up(text));
    if is_text_at_risk && !was_failing && state.quit == Quit::No {
        state.notices.warning(format!("unsaved text would not survive a crash, so save it: {error}"));
    }
    recovery.failure = Some(RecoveryFailure { error, retry_at: Instant::now() + RETRY_INTERVAL });
}
