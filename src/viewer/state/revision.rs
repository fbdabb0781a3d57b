//! Counters that say what has changed in a document, so that nothing has to keep a copy to compare with.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// All revisions come from one counter. So a later one is greater, and those of two documents are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

impl Revision {
    pub fn next() -> Self {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        Self(COUNTER.fetch_add(1, Relaxed))
    }
}

/// When each part of a document last changed. Each part includes the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Revisions {
    /// What undo restores and the state file stores.
    pub composition: Revision,
    /// The composition, and the numbers that are being dragged in the code. A slow scene is drawn small while this
    /// changes.
    pub tuning: Revision,
    /// The tuning, the time, the shaders and the input files. A change cancels the frame that is being drawn.
    pub settings: Revision,
    /// Everything that the image depends on, including the pointer and the keys.
    pub image: Revision,
}

impl Revisions {
    pub fn next() -> Self {
        let revision = Revision::next();
        Self { composition: revision, tuning: revision, settings: revision, image: revision }
    }
}
