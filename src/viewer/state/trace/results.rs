//! The results of tracing a pass, apart from the images.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::compiler::shader::SourceMap;
use crate::compiler::trace::cost::CostReport;
use crate::compiler::trace::faults::LineFault;
use crate::compiler::trace::history::{PixelHistory, StepEvent};
use crate::document::TextLine;
use crate::render::PlotDesc;

/// A field is empty unless it was requested.
#[derive(Clone, Default)]
pub struct TraceResults {
    /// The name of the pass, and the source that its lines are in.
    pub pass: String,
    pub source: Option<Arc<SourceMap>>,
    /// Why the image for the viewport could not be drawn.
    pub error: Option<Error>,
    /// The highest number of times that any pixel reaches the probed value.
    pub max_visits: u32,
    /// What the function view shows.
    pub plot: Option<PlotDesc>,
    pub history: Option<Result<Arc<IndexedHistory>>>,
    pub lines: Option<Result<Arc<CostReport>>>,
    pub faults: Option<Arc<Vec<LineFault>>>,
    /// Whether the value, cost or faults view is missing or outdated until a compile ends.
    pub is_compiling_view: bool,
    pub is_compiling_history: bool,
}

/// A pixel's history, indexed by line.
pub struct IndexedHistory {
    pub history: PixelHistory,
    /// Every line that the pass can run, whether or not this pixel did.
    pub lines: BTreeMap<TextLine, LineSteps>,
}

#[derive(Default)]
pub struct LineSteps {
    pub has_run: bool,
    /// The line's values, in the order in which they are written.
    pub values: Vec<NamedSteps>,
}

pub struct NamedSteps {
    pub name: String,
    /// The number of components of the value.
    pub width: usize,
    /// Whether some pixel may write the value more than once.
    pub is_repeated: bool,
    /// The indices of the history's steps, in order.
    pub steps: Vec<usize>,
}

impl IndexedHistory {
    pub fn new(history: PixelHistory) -> Self {
        let mut steps_of_kinds = vec![Vec::new(); history.sites.len()];
        for (index, step) in history.steps.iter().enumerate() {
            steps_of_kinds[step.site].push(index);
        }

        let mut lines: BTreeMap<TextLine, LineSteps> = BTreeMap::new();
        for ((line, kind), steps) in history.sites.iter().zip(steps_of_kinds) {
            let of_line = lines.entry(line.clone()).or_default();
            of_line.has_run |= !steps.is_empty();
            match of_line.values.iter_mut().find(|known| known.name == kind.name) {
                _ if kind.event == StepEvent::Executed => {}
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
    /// How many of these steps have been taken at the history's `current_step`. `None` means the end of the history.
    pub fn count_until(&self, current_step: Option<usize>) -> usize {
        self.steps.partition_point(|step| current_step.is_none_or(|current| *step <= current))
    }
}

impl TraceResults {
    pub fn is_compiling(&self) -> bool {
        self.is_compiling_view || self.is_compiling_history
    }

    pub fn history(&self) -> Option<&IndexedHistory> {
        self.history.as_ref()?.as_deref().ok()
    }
}
