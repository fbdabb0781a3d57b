//! The contents of `assets/`, compiled into the binary and decoded on first use.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use include_dir::{Dir, include_dir};

use super::{Encoding, Image, Model};
use crate::base::error::{Error, Result};

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets");

pub(super) type Cache<K, T> = LazyLock<Mutex<HashMap<K, Arc<T>>>>;

pub fn bytes(name: &str) -> Result<&'static [u8]> {
    let file = FILES.get_file(name).ok_or_else(|| Error::file(Path::new(name), "no such built-in asset"))?;
    Ok(file.contents())
}

pub fn image(name: &str, encoding: Encoding) -> Result<Arc<Image>> {
    static IMAGES: Cache<(String, Encoding), Image> = LazyLock::new(Mutex::default);
    cached(&IMAGES, (name.to_owned(), encoding), || Image::decode(bytes(name)?, Path::new(name), encoding))
}

/// Loads an embedded model. Unlike a user's model, it is not centred or scaled.
pub fn model(name: &str) -> Result<Arc<Model>> {
    static MODELS: Cache<String, Model> = LazyLock::new(Mutex::default);
    cached(&MODELS, name.to_owned(), || Model::built_in(bytes(name)?, bytes("models/materials.mtl")?, Path::new(name)))
}

pub(super) fn cached<K: Eq + std::hash::Hash, T>(
    cache: &Cache<K, T>,
    key: K,
    load: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    let lock = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return Ok(known.clone());
    }
    // The asset is decoded outside the lock, so that the window never waits for a thumbnail's asset.
    let loaded = Arc::new(load()?);
    Ok(lock().entry(key).or_insert(loaded).clone())
}
