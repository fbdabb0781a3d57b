//! Instruments a fragment function by rewriting its naga module. Nothing here uses the GPU or depends on the language.
//!
//! A front end recompiles the program with markers (`shader::markers`). `walk` visits the marked module, and an
//! [`Instrument`] adds calls to a small runtime, which is written in WGSL under `shaders/engine/trace/`. Each
//! instrument's file also decodes what its runtime wrote. Start with [`trace`], and then read `value`, the simplest
//! instrument. `view` uses the same rewriting to draw another region of the frame, or to move a ray that `ray` has found.

mod cache;
pub mod cost;
mod entry;
pub mod faults;
mod function;
pub mod history;
mod instrument;
mod operations;
mod origins;
pub mod ray;
mod region;
mod runtime;
mod trace_point;
mod undefined;
mod unwritten;
mod value;
mod variables;
mod view;
mod walk;
mod writer;

use std::sync::Arc;

pub use cache::TraceCache;
pub use runtime::{TraceRequest, resource_name};
pub use trace_point::probe_at;
pub use value::{COUNT_VISITS, UNREACHED};
pub use view::{View, ViewCache, ViewKind};

use self::instrument::Instrument;
use crate::base::error::{Error, Result};
use crate::base::system::progress::Progress;
use crate::compiler::shader::markers::{Insertions, Markable, Probe};
use crate::compiler::shader::{Program, SourceError};

const COMMON_RUNTIME: &str = include_str!("../../../shaders/engine/trace/common.wgsl");

/// What a program is traced for. A different pixel, visit or highlighted line needs only a new [`TraceRequest`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TraceMode {
    /// Without a probe, no pixel has a value. That is for draws which lack the probed line but must still occlude
    /// others.
    Value(Option<Probe>),
    /// The results of the function of this name, over a plane of its first argument.
    Function(String),
    Cost,
    Lines,
    History,
    /// A history with only the steps that finding a ray needs.
    Rays,
    Faults,
}

/// A program in which one fragment function has been rewritten.
pub struct TracedProgram {
    pub program: Arc<Program>,
    /// The binding number of the [`TraceRequest`].
    pub request_binding: usize,
    pub metadata: TraceMetadata,
}

/// What is needed to decode a traced program's results. Each mode fills its own field.
#[derive(Default)]
pub struct TraceMetadata {
    /// The component count of the probed value, if the fragment function can reach it.
    pub value_width: Option<usize>,
    /// The component count of the argument that a function is drawn over.
    pub argument_width: usize,
    functions: Vec<cost::FunctionSite>,
    basic_blocks: Vec<cost::BasicBlock>,
    step_sites: Vec<history::StepSite>,
    /// The offset of each line that a fault can name.
    fault_lines: Vec<usize>,
}

/// Returns `None` if the mode has a probe, and its line has no statement in the program.
fn trace(program: &Program, fragment: usize, mode: &TraceMode, progress: &Progress) -> Result<Option<TracedProgram>> {
    let markable = program
        .markable
        .as_deref()
        .ok_or_else(|| Error::Failed("this pass was added by shaderscope, and has no code to look inside".into()))?;
    let probe = if let TraceMode::Value(probe) = mode { probe.as_ref() } else { None };
    let marked = match markable.with_markers(Insertions { probe, ray: None }, progress) {
        Err(_) if let Some(again) = probe.and_then(trace_point::evaluated_again) => {
            return trace(program, fragment, &TraceMode::Value(Some(again)), progress);
        }
        outcome => outcome?,
    };
    let Some(marked) = marked else { return Ok(None) };

    let source = marked.source.clone();
    let outcome = match mode {
        TraceMode::Value(probe) => instrumented(marked, fragment, markable, value::ValueProbe::new(probe.as_ref())),
        TraceMode::Function(name) => instrumented(marked, fragment, markable, function::FunctionProbe::new(name)),
        TraceMode::Cost => instrumented(marked, fragment, markable, cost::CostCounter::for_each_pixel()),
        TraceMode::Lines => instrumented(marked, fragment, markable, cost::CostCounter::for_each_line()),
        TraceMode::History => instrumented(marked, fragment, markable, history::HistoryRecorder::default()),
        TraceMode::Rays => instrumented(marked, fragment, markable, history::HistoryRecorder::for_rays()),
        TraceMode::Faults => instrumented(marked, fragment, markable, faults::FaultFinder::new(program.language)),
    };
    outcome.map(Some).map_err(|cause| match probe.and_then(|probe| source.line_of(probe.line.start)) {
        Some(line) => Error::Usage(format!("{line}: {cause}")),
        None if matches!(mode, TraceMode::Function(_)) => Error::Usage(cause),
        None => source.error(SourceError::in_file(format!("it cannot be traced: {cause}"))),
    })
}

fn instrumented(
    mut program: Program,
    fragment: usize,
    markable: &dyn Markable,
    mut instrument: impl Instrument,
) -> Result<TracedProgram, String> {
    let request_binding = program.resources.len();
    let runtime_source = format!("{COMMON_RUNTIME}{}", instrument.runtime());
    entry::replace(&mut program, fragment, &runtime_source, |module, runtime| {
        walk::rewrite(module, runtime, markable, &mut instrument)
    })?;
    Ok(TracedProgram { program: Arc::new(program), request_binding, metadata: instrument.into_metadata()? })
}
