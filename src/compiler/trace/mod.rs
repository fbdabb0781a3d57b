//! Instruments a fragment function by rewriting its naga module. Nothing here uses the GPU or depends on the language.
//!
//! A front end recompiles the program with markers (`shader::markers`). `walk` visits the marked module, and an
//! [`Instrument`] adds calls to a small runtime, which is written in WGSL under `shaders/engine/trace/`. Each
//! instrument's file also decodes what its runtime wrote. Start with [`trace`], and then read `value`, the simplest
//! instrument.

mod cache;
pub mod cost;
mod entry;
pub mod faults;
pub mod history;
mod instrument;
mod operations;
mod origins;
mod runtime;
mod trace_point;
mod undefined;
mod value;
mod variables;
mod walk;
mod writer;

use std::sync::Arc;

pub use cache::TraceCache;
pub use runtime::TraceRequest;
pub use trace_point::probe_at;
pub use value::{COUNT_VISITS, UNREACHED};

use self::instrument::Instrument;
use crate::base::error::{Error, Result};
use crate::base::system::progress::Progress;
use crate::compiler::shader::markers::{Markable, Probe};
use crate::compiler::shader::{EntryPoint, Program, validate};

/// What a program is traced for. A different pixel, visit or highlighted line needs only a new [`TraceRequest`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TraceMode {
    /// Without a probe, no pixel has a value. That is for draws which lack the probed line but must still occlude
    /// others.
    Value(Option<Probe>),
    Cost,
    Lines,
    History,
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
    basic_blocks: Vec<cost::BasicBlock>,
    step_sites: Vec<history::StepSite>,
    /// The offset of each line that a fault can name.
    fault_lines: Vec<usize>,
}

/// Returns `None` if the mode has a probe, and its line has no statement in the program.
fn trace(program: &Program, fragment: usize, mode: &TraceMode, progress: &Progress) -> Result<Option<TracedProgram>> {
    let markable = program.markable.as_deref().ok_or_else(|| Error::Failed("it is traced already".into()))?;
    let probe = if let TraceMode::Value(probe) = mode { probe.as_ref() } else { None };
    let Some(marked) = markable.with_markers(probe, progress)? else { return Ok(None) };

    let source = marked.source.clone();
    let outcome = match mode {
        TraceMode::Value(probe) => instrumented(marked, fragment, markable, value::ValueProbe::new(probe.as_ref())),
        TraceMode::Cost => instrumented(marked, fragment, markable, cost::CostCounter::for_each_pixel()),
        TraceMode::Lines => instrumented(marked, fragment, markable, cost::CostCounter::for_each_line()),
        TraceMode::History => instrumented(marked, fragment, markable, history::HistoryRecorder::default()),
        TraceMode::Faults => instrumented(marked, fragment, markable, faults::FaultFinder::default()),
    };
    outcome.map(Some).map_err(|cause| match probe.and_then(|probe| source.line_of(probe.line.start)) {
        Some(line) => Error::Usage(format!("{line}: {cause}")),
        None => source.error(crate::compiler::shader::SourceError::in_file(format!("it cannot be traced: {cause}"))),
    })
}

/// The rewritten function gets its own module, so that a vertex function which shares its helpers is unaffected.
fn instrumented(
    mut program: Program,
    fragment: usize,
    markable: &dyn Markable,
    mut instrument: impl Instrument,
) -> Result<TracedProgram, String> {
    let entry = program.entries[fragment].clone();
    let mut module = program.modules[entry.module].clone();
    module.entry_points.retain(|point| point.name == entry.name);

    let request_binding = program.resources.len();
    let runtime = runtime::import(&mut module, instrument.runtime(), &mut program.resources)?;
    walk::rewrite(&mut module, &runtime, markable, &mut instrument)?;
    let metadata = instrument.into_metadata()?;

    let info = validate(&module).map_err(|invalid| invalid.cause)?;
    let EntryPoint { used_bindings, sampled_textures, .. } = EntryPoint::of(&module, &info, 0);
    program.entries[fragment] = EntryPoint { module: program.modules.len(), used_bindings, sampled_textures, ..entry };
    program.modules.push(module);
    Ok(TracedProgram { program: Arc::new(program), request_binding, metadata })
}
