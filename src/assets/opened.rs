//! The videos and sounds that are open. A shader that names one is compiled again at each edit, and finds it here.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::error::Result;
use crate::system::files::Stamp;

/// `Options` holds all else that decides what opening a file gives.
pub struct Opened<Options, T>(Mutex<Vec<Entry<Options, T>>>);

struct Entry<Options, T> {
    path: PathBuf,
    stamp: Option<Stamp>,
    options: Options,
    value: Weak<T>,
}

impl<Options: PartialEq, T> Opened<Options, T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, path: &Path, options: Options, open: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stamp = Stamp::of(path);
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
