//! An LRU cache of traced programs, so that a playing shader is not recompiled for each frame.

use std::num::NonZeroUsize;
use std::sync::{Arc, Weak};

use lru::LruCache;

use super::{TraceMode, TracedProgram};
use crate::base::error::Result;
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Program, SourceError};

/// This is room for each pinned value in each pass of a large scene.
const MAX_ENTRIES: NonZeroUsize = NonZeroUsize::new(256).unwrap();
/// Most entries only say that a pass lacks a line. Those that hold a program are large, and fewer are kept.
const MAX_PROGRAMS: usize = 24;

pub struct TraceCache(LruCache<Key, Entry>);

#[derive(PartialEq, Eq, Hash)]
struct Key {
    program_address: usize,
    fragment: usize,
    mode: TraceMode,
}

struct Entry {
    /// The weak reference keeps the program's address from being reused.
    program: Weak<Program>,
    outcome: Result<Option<Arc<TracedProgram>>>,
}

impl Default for TraceCache {
    fn default() -> Self {
        Self(LruCache::new(MAX_ENTRIES))
    }
}

impl TraceCache {
    /// Returns `None` if the mode has a probe, and the fragment function never reaches its line.
    pub fn traced(
        &mut self,
        program: &Arc<Program>,
        fragment: usize,
        mode: &TraceMode,
        progress: &Progress,
    ) -> Result<Option<Arc<TracedProgram>>> {
        self.0.retain(|_, entry| entry.program.strong_count() > 0);
        let key = Key { program_address: Arc::as_ptr(program).addr(), fragment, mode: mode.clone() };
        if let Some(entry) = self.0.get(&key) {
            return entry.outcome.clone();
        }

        let outcome = compile(program, fragment, mode, progress);
        if outcome.is_err() {
            progress.check()?;
        }
        self.0.put(key, Entry { program: Arc::downgrade(program), outcome: outcome.clone() });
        while self.program_count() > MAX_PROGRAMS {
            self.0.pop_lru();
        }
        outcome
    }

    fn program_count(&self) -> usize {
        self.0.iter().filter(|(_, entry)| matches!(entry.outcome, Ok(Some(_)))).count()
    }
}

fn compile(
    program: &Program,
    fragment: usize,
    mode: &TraceMode,
    progress: &Progress,
) -> Result<Option<Arc<TracedProgram>>> {
    let on_panic = |cause| program.source.error(SourceError::in_file(format!("it cannot be traced: {cause}")));
    let traced = panics::on_large_stack(|| super::trace(program, fragment, mode, progress), on_panic)?;
    let has_probe = matches!(mode, TraceMode::Value(Some(_)) | TraceMode::Function(_));
    Ok(traced.filter(|traced| !has_probe || traced.metadata.value_width.is_some()).map(Arc::new))
}
