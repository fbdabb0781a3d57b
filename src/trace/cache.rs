//! The traced programs that were used last, so that a playing shader is not compiled for each frame.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use super::{Purpose, Traced};
use crate::error::Result;
use crate::shader::{Fault, Program};
use crate::system::panics;
use crate::system::progress::Progress;

/// This is room for each pinned value in each pass of a large scene.
const KEPT: usize = 256;
/// Most entries only say that a pass lacks a line. Those that hold a program are large, and fewer are kept.
const KEPT_PROGRAMS: usize = 24;

/// The entry that was used last is at the back.
#[derive(Default)]
pub struct Cache(VecDeque<Entry>);

struct Entry {
    program: Weak<Program>,
    fragment: usize,
    purpose: Purpose,
    outcome: Result<Option<Arc<Traced>>>,
}

impl Cache {
    /// Returns `None` if the purpose has a probe, and the fragment function never gets to its line.
    pub fn traced(
        &mut self,
        program: &Arc<Program>,
        fragment: usize,
        purpose: &Purpose,
        progress: &Progress,
    ) -> Result<Option<Arc<Traced>>> {
        self.0.retain(|entry| entry.program.strong_count() > 0);
        let is_wanted = |entry: &Entry| {
            entry.program.as_ptr() == Arc::as_ptr(program) && entry.fragment == fragment && entry.purpose == *purpose
        };
        let known = self.0.iter().position(is_wanted).and_then(|index| self.0.remove(index));
        let outcome = match known {
            Some(entry) => entry.outcome,
            None => compile(program, fragment, purpose, progress),
        };
        if outcome.is_err() {
            progress.check()?;
        }

        let program = Arc::downgrade(program);
        self.0.push_back(Entry { program, fragment, purpose: purpose.clone(), outcome: outcome.clone() });
        let holds_program = |entry: &&Entry| matches!(entry.outcome, Ok(Some(_)));
        while self.0.len() > KEPT || self.0.iter().filter(holds_program).count() > KEPT_PROGRAMS {
            self.0.pop_front();
        }
        outcome
    }
}

fn compile(program: &Program, fragment: usize, purpose: &Purpose, progress: &Progress) -> Result<Option<Arc<Traced>>> {
    let on_panic = |cause| program.source.error(Fault::in_file(format!("it cannot be traced: {cause}")));
    let traced = panics::on_large_stack(|| super::trace(program, fragment, purpose, progress), on_panic)?;
    let has_probe = matches!(purpose, Purpose::Value(Some(_)));
    Ok(traced.filter(|traced| !has_probe || traced.legend.value_width.is_some()).map(Arc::new))
}
