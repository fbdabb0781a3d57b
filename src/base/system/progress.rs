//! Progress reporting and cancellation for slow work on another thread.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use crate::base::error::{Error, Result};

/// Clones share their state, so the worker and whoever watches it each hold one.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_cancelled: AtomicBool,
    frames_done: AtomicU32,
    /// The bits of an `f32`.
    pass_fraction: AtomicU32,
}

impl Progress {
    /// The progress of work that nobody watches or cancels.
    pub fn unwatched() -> &'static Self {
        static UNWATCHED: LazyLock<Progress> = LazyLock::new(Progress::default);
        &UNWATCHED
    }

    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }

    /// Fails if the work has been cancelled. Slow work calls this between its steps.
    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn count_frame(&self) {
        self.0.frames_done.fetch_add(1, Relaxed);
    }

    pub fn frames_done(&self) -> u32 {
        self.0.frames_done.load(Relaxed)
    }

    pub fn set_pass_fraction(&self, fraction: f32) {
        self.0.pass_fraction.store(fraction.to_bits(), Relaxed);
    }

    /// The finished fraction, from 0 to 1, of the pass that is being drawn in tiles.
    pub fn pass_fraction(&self) -> f32 {
        f32::from_bits(self.0.pass_fraction.load(Relaxed))
    }
}
