//! The window's view of the recovery files, which keep unsaved text across a quit or a crash.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use super::editor::{BufferId, FileBuffer, RecoveryRecord};
use crate::base::error::Error;
use crate::document::UnsavedTexts;

#[derive(Default)]
pub struct Recovery {
    /// The files that belong to this window.
    pub own: BTreeMap<BufferId, OwnFile>,
    /// The files that did not belong to it when the folder was last read.
    pub foreign: Vec<ForeignFile>,
    /// Only one task uses the folder at a time, so that an older write never overtakes a newer one.
    pub is_busy: bool,
    pub needs_scan: bool,
    pub failure: Option<RecoveryFailure>,
    pub shows_list: bool,
    /// The entry whose Discard button has been clicked once.
    pub confirming: Option<UnsavedText>,
}

pub struct OwnFile {
    pub path: PathBuf,
    /// The revision of the buffer that the file holds, if that is known.
    pub revision: Option<u64>,
}

pub struct RecoveryFailure {
    pub error: Error,
    pub retry_at: Instant,
}

#[derive(Clone)]
pub struct RecoveryFile {
    pub path: PathBuf,
    pub modified: SystemTime,
    pub record: RecoveryRecord,
}

pub struct ForeignFile {
    pub file: RecoveryFile,
    /// Why the file cannot be parsed, in which case its record holds its raw contents. `None` means that another window
    /// owns it.
    pub damage: Option<Error>,
}

/// What a scan of the folder has found.
#[derive(Default)]
pub struct FoundFiles {
    /// The files that no running window owned, and that are now this window's. The newest is first.
    pub claimed: Vec<RecoveryFile>,
    pub foreign: Vec<ForeignFile>,
}

/// An entry in the list of unsaved text.
#[derive(Clone, Debug, PartialEq)]
pub enum UnsavedText {
    Buffer(BufferId),
    Foreign(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quit {
    No,
    /// The unsaved text is being written.
    Requested,
    /// Some text could not be written, so the user is being asked.
    Asking,
    Confirmed,
}

impl Recovery {
    /// Whether a restart would recover the buffer exactly as it is now.
    pub fn is_backed_up(&self, text: &FileBuffer) -> bool {
        self.own.get(&text.id).is_some_and(|file| file.revision == Some(text.revision()))
    }

    /// Makes the next sync check and rewrite every file, in case one has been deleted or the disk has been repaired.
    pub fn invalidate(&mut self) {
        self.failure = None;
        for file in self.own.values_mut() {
            file.revision = None;
        }
    }
}

impl FoundFiles {
    /// The newest claimed text for each file.
    pub fn unsaved_texts(&self) -> UnsavedTexts {
        let oldest_first = self.claimed.iter().rev().map(|file| &file.record);
        Arc::new(oldest_first.map(|record| (record.id.clone(), record.text.as_str().into())).collect())
    }
}
