//! The recovery files on disk, and which window owns each.
//!
//! A file is named `WINDOW-N.json`. While that window runs it holds a lock on `locks/WINDOW`, and no other window
//! changes the file. The system releases the lock even after a crash, and the next window to look claims the file.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::document::{MAX_STORED_BYTES, SceneId, TextId};
use crate::scene::loaded::presets::Config;
use crate::viewer::state::editor::RecoveryRecord;
use crate::viewer::state::recovery::{ForeignFile, FoundFiles, RecoveryFile};

const RECOVERY_FOLDER: &str = "unsaved";
const LOCK_FOLDER: &str = "locks";

/// One window's handle to the recovery folder.
pub struct RecoveryFolder {
    config: Config,
    window: String,
    file_count: AtomicU64,
    /// The lock is taken just before the window's first file appears.
    lock: Mutex<Option<File>>,
}

impl RecoveryFolder {
    pub fn new(config: &Config) -> Self {
        let nanoseconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let window = format!("{nanoseconds:x}p{}", std::process::id());
        Self { config: config.clone(), window, file_count: AtomicU64::new(0), lock: Mutex::default() }
    }

    /// A path that belongs to this window, and that it has not used before.
    pub fn new_path(&self) -> Result<PathBuf> {
        let number = self.file_count.fetch_add(1, Relaxed);
        Ok(self.config.path(RECOVERY_FOLDER)?.join(format!("{}-{number}.json", self.window)))
    }

    /// Claims the files that no running window owns, and lists the others. The paths in `own` are skipped.
    pub fn scan(&self, own: &[PathBuf]) -> FoundFiles {
        let mut found = FoundFiles::default();
        let Ok(folder) = self.config.path(RECOVERY_FOLDER) else { return found };
        let mut paths: Vec<PathBuf> = fs::read_dir(folder).into_iter().flatten().flatten().map(|e| e.path()).collect();
        paths.retain(|path| files::extension(path) == "json" && !own.contains(path));
        for path in paths {
            // A file that has disappeared since the folder was listed has been saved, or claimed by another window.
            let Ok(metadata) = path.metadata() else { continue };
            let (record, damage) = read(&path);
            let file = RecoveryFile { path, modified: metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH), record };
            if damage.is_some() || self.has_running_owner(&file.path) {
                found.foreign.push(ForeignFile { file, damage });
            } else if let Some(path) = self.claim(&file.path) {
                found.claimed.push(RecoveryFile { path, ..file });
            }
        }
        found.claimed.sort_by_key(|file| std::cmp::Reverse(file.modified));
        found
    }

    pub fn write(&self, path: &Path, record: &RecoveryRecord) -> Result<()> {
        let bytes = serde_json::to_vec(record).in_file(path)?;
        // A file that is already up to date is not rewritten, so it keeps its age and needs no disk space.
        if files::read(path, MAX_STORED_BYTES).is_ok_and(|old| old == bytes) {
            return Ok(());
        }
        self.take_lock();
        atomic::write_bytes(path, IfExists::Replace, &bytes).map(drop)
    }

    /// Returns the file's new path, or `None` if another window claimed it first.
    fn claim(&self, path: &Path) -> Option<PathBuf> {
        self.take_lock();
        let claimed = self.new_path().ok()?;
        match fs::rename(path, &claimed) {
            Ok(()) => Some(claimed),
            Err(cause) if cause.kind() == ErrorKind::NotFound => None,
            // The text must be recovered even from a read-only folder.
            Err(_) => Some(path.to_owned()),
        }
    }

    /// A file from format 3 has no window in its name, and so no owner.
    fn has_running_owner(&self, path: &Path) -> bool {
        let stem = files::stem(path);
        let Some(Ok(lock_path)) = stem.split_once('-').map(|(window, _)| self.lock_path(window)) else { return false };
        let Ok(lock) = File::open(&lock_path) else { return false };
        if matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)) {
            return true;
        }
        // The owner has crashed. If its lock file cannot be removed, it is only clutter.
        let _ = fs::remove_file(lock_path);
        false
    }

    /// Without the lock, another window may claim our files. We write them again on quitting, so nothing is lost.
    fn take_lock(&self) {
        let mut held = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(path) = self.lock_path(&self.window).ok().filter(|_| held.is_none()) else { return };
        let opened = fs::create_dir_all(files::folder(&path)).and_then(|()| File::create(&path));
        *held = opened.ok().filter(|file| file.try_lock().is_ok());
    }

    /// Lets the next window claim this one's files.
    pub fn release(&self) {
        let Some(lock) = self.lock.lock().unwrap_or_else(PoisonError::into_inner).take() else { return };
        drop(lock);
        if let Ok(path) = self.lock_path(&self.window) {
            // A lock file that nobody holds does no harm.
            let _ = fs::remove_file(path);
        }
    }

    fn lock_path(&self, window: &str) -> Result<PathBuf> {
        Ok(self.config.path(LOCK_FOLDER)?.join(window))
    }
}

pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::file(path, cause)),
        _ => Ok(()),
    }
}

/// A damaged file gives its raw contents as the text, so that the user can still recover them.
fn read(path: &Path) -> (RecoveryRecord, Option<Error>) {
    let bytes = files::read(path, MAX_STORED_BYTES);
    match bytes.clone().and_then(|bytes| serde_json::from_slice(&bytes).in_file(path)) {
        Ok(record) => (record, None),
        Err(error) => {
            let name = path.with_extension("txt");
            let record = RecoveryRecord {
                id: TextId::new(&name, None),
                scene: SceneId::File(name),
                text: String::from_utf8_lossy(&bytes.unwrap_or_default()).into(),
                saved: String::new(),
                is_untried: false,
            };
            (record, Some(error))
        }
    }
}
