//! Seeing inside a fragment function, by rewriting its naga module. No GPU, and nothing here knows the language.
//!
//! A front end compiles the program again with marks (`shader::marks`). `walk` goes through the marked module, and
//! an [`Instrument`] adds calls to a small runtime, which is written in WGSL under
//! `shaders/engine/trace/`. Each instrument's file also reads what its runtime wrote.

mod cache;
mod entry;
pub mod faults;
pub mod history;
mod instrument;
mod operations;
mod origins;
mod runtime;
mod spot;
mod undefined;
mod value;
mod variables;
mod walk;
pub mod work;
mod writer;

use std::sync::Arc;

pub use cache::Cache;
pub use runtime::Wish;
pub use spot::probe_at;
pub use value::{COUNT_VISITS, UNREACHED};

use self::instrument::Instrument;
use crate::error::{Error, Result};
use crate::shader::marks::{Markable, Probe};
use crate::shader::{Entry, Program, validate};
use crate::system::progress::Progress;

/// What a program is traced for. Another pixel, visit or line to mark needs only another [`Wish`].
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    /// Without a probe, no pixel has a value. A draw that lacks the probe's line must still hide what is behind it.
    Value(Option<Probe>),
    Cost,
    Lines,
    History,
    Faults,
}

/// A program in which one fragment function has been rewritten.
pub struct Traced {
    pub program: Arc<Program>,
    /// The binding number of the [`Wish`].
    pub wish_binding: usize,
    pub legend: Legend,
}

/// What is needed to read a traced program's results. Each purpose fills its own field.
#[derive(Default)]
pub struct Legend {
    /// How many components the shown value has, if the fragment function can get to it.
    pub value_width: Option<usize>,
    runs: Vec<work::Run>,
    steps: Vec<history::StepKind>,
    /// The offset of each line that a fault can name.
    fault_lines: Vec<usize>,
}

/// Returns `None` if the purpose has a probe, and its line has no statement in the program.
fn trace(program: &Program, fragment: usize, purpose: &Purpose, progress: &Progress) -> Result<Option<Traced>> {
    let markable = program.markable.as_deref().ok_or_else(|| Error::Failed("it is traced already".into()))?;
    let probe = if let Purpose::Value(probe) = purpose { probe.as_ref() } else { None };
    let Some(marked) = markable.marked(probe, progress)? else { return Ok(None) };

    let source = marked.source.clone();
    let outcome = match purpose {
        Purpose::Value(probe) => instrumented(marked, fragment, markable, value::Value::new(probe.as_ref())),
        Purpose::Cost => instrumented(marked, fragment, markable, work::Work::for_each_pixel()),
        Purpose::Lines => instrumented(marked, fragment, markable, work::Work::for_each_line()),
        Purpose::History => instrumented(marked, fragment, markable, history::Recorder::default()),
        Purpose::Faults => instrumented(marked, fragment, markable, faults::Finder::default()),
    };
    outcome.map(Some).map_err(|cause| match probe.and_then(|probe| source.line_of(probe.line.start)) {
        Some(line) => Error::Usage(format!("{line}: {cause}")),
        None => source.error(crate::shader::Fault::in_file(format!("it cannot be traced: {cause}"))),
    })
}

/// The rewritten function gets a module of its own, so that a vertex function which shares its helpers stays as it is.
fn instrumented(
    mut program: Program,
    fragment: usize,
    markable: &dyn Markable,
    mut instrument: impl Instrument,
) -> Result<Traced, String> {
    let entry = program.entries[fragment].clone();
    let mut module = program.modules[entry.module].clone();
    module.entry_points.retain(|point| point.name == entry.name);

    let wish_binding = program.resources.len();
    let runtime = runtime::import(&mut module, instrument.runtime(), &mut program.resources)?;
    walk::rewrite(&mut module, &runtime, markable, &mut instrument)?;
    let legend = instrument.into_legend()?;

    let info = validate(&module).map_err(|invalid| invalid.cause)?;
    let Entry { uses, samples, .. } = Entry::of(&module, &info, 0);
    program.entries[fragment] = Entry { module: program.modules.len(), uses, samples, ..entry };
    program.modules.push(module);
    Ok(Traced { program: Arc::new(program), wish_binding, legend })
}
