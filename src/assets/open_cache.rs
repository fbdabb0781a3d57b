//! A cache of open videos and sounds, so that recompiling a shader after each edit does not reopen them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::base::error::Result;
use crate::base::system::files::FileStamp;

/// Entries are keyed by path, file stamp and `Options`, and live as long as anything else holds them.
pub struct OpenCache<Options, T>(Mutex<Vec<Entry<Options, T>>>);

struct Entry<Options, T> {
    path: PathBuf,
    stamp: Option<FileStamp>,
    options: Options,
    value: Weak<T>,
}

impl<Options: PartialEq, T> OpenCache<Options, T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, path: &Path, options: Options, open: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stamp = FileStamp::of(path);
        entries().retain(|entry| entry.value.strong_count() > 0);
        let is_same =
            |entry: &&Entry<Options, T>| entry.path == path && entry.stamp == stamp && entry.options == options;
        if let Some(value) = entries().iter().find(is_same).and_then(|entry| entry.value.upgrade()) {
            return Ok(value);
        }

        let value = Arc::new(open()?);
        entries().push(Entry { path: path.to_owned(), stamp, options, value: Arc::downgrade(&value) });
        Ok(value)
    }
}
