//! What the render thread has found inside a pass, apart from the pictures.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::document::Line;
use crate::error::{Error, Result};
use crate::shader::Source;
use crate::trace::faults::LineFault;
use crate::trace::history::{Event, History};
use crate::trace::work::LineWork;

/// A field is empty unless it was asked for.
#[derive(Clone, Default)]
pub struct Findings {
    /// The name of the pass, and the source that its lines are in.
    pub pass: String,
    pub source: Option<Arc<Source>>,
    /// Why the picture for the viewport could not be drawn.
    pub error: Option<Error>,
    /// How often the busiest pixel gets to the value on show.
    pub most_visits: u32,
    pub history: Option<Result<Arc<IndexedHistory>>>,
    pub lines: Option<Result<Arc<Vec<LineWork>>>>,
    pub faults: Option<Arc<Vec<LineFault>>>,
    /// A value, the work or the faults are missing or outdated until a compile ends.
    pub is_compiling_view: bool,
    pub is_compiling_history: bool,
}

/// A history, in which the steps of any line are quick to find.
pub struct IndexedHistory {
    pub history: History,
    /// Every line that the pass can run, whether or not this pixel did.
    pub lines: BTreeMap<Line, LineSteps>,
}

#[derive(Default)]
pub struct LineSteps {
    pub has_run: bool,
    /// The line's values, in the order in which they are written.
    pub values: Vec<NamedSteps>,
}

pub struct NamedSteps {
    pub name: String,
    /// How many numbers the value has.
    pub width: usize,
    /// Some pixel may write the value more than once.
    pub is_repeated: bool,
    /// The indices of the history's steps, in order.
    pub steps: Vec<usize>,
}

impl IndexedHistory {
    pub fn new(history: History) -> Self {
        let mut steps_of_kinds = vec![Vec::new(); history.kinds.len()];
        for (index, step) in history.steps.iter().enumerate() {
            steps_of_kinds[step.kind].push(index);
        }

        let mut lines: BTreeMap<Line, LineSteps> = BTreeMap::new();
        for ((line, kind), steps) in history.kinds.iter().zip(steps_of_kinds) {
            let of_line = lines.entry(line.clone()).or_default();
            of_line.has_run |= !steps.is_empty();
            match of_line.values.iter_mut().find(|known| known.name == kind.name) {
                _ if kind.event == Event::Passed => {}
                Some(known) => {
                    known.is_repeated = true;
                    known.steps.extend(steps);
                    known.steps.sort_unstable();
                }
                None => of_line.values.push(NamedSteps {
                    name: kind.name.clone(),
                    width: kind.width,
                    is_repeated: kind.is_repeated,
                    steps,
                }),
            }
        }
        Self { history, lines }
    }
}

impl NamedSteps {
    /// How many of the steps have been taken by the history's step `now`.
    pub fn taken_by(&self, now: usize) -> usize {
        self.steps.partition_point(|step| *step <= now)
    }
}

impl Findings {
    pub fn is_compiling(&self) -> bool {
        self.is_compiling_view || self.is_compiling_history
    }

    pub fn history(&self) -> Option<&IndexedHistory> {
        self.history.as_ref()?.as_deref().ok()
    }
}
