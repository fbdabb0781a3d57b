//! Where the work goes: each pixel's count of operations, or each line's.
//!
//! A run of statements with no branch in it always takes the same operations. So only runs are counted on the GPU.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use naga::{Function, GlobalVariable, Handle, Statement};

use super::instrument::Instrument;
use super::operations::operations;
use super::writer::{Value, Writer};
use super::{Legend, Traced};
use crate::document::Line;

const WORDS_PER_RUN: usize = 2;

/// Statements of which either all are carried out or none. Lines are given by their offsets.
#[derive(Default)]
pub struct Run {
    /// The lines on which its statements start.
    started: BTreeSet<usize>,
    operations: BTreeMap<usize, u32>,
}

pub struct Work {
    /// Each run is counted by itself, in place of one sum of operations.
    counts_runs: bool,
    current: Run,
    runs: Vec<Run>,
    counters: Vec<Handle<GlobalVariable>>,
    /// The operations of each function that are on no line, as a host's are. They count on the line that calls it.
    unplaced: HashMap<Handle<Function>, u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LineWork {
    pub line: Line,
    /// How often a pixel runs the line's busiest statement, on average.
    pub visits: f64,
    /// The line's share of all operations.
    pub cost: f64,
}

impl Work {
    pub fn for_each_pixel() -> Self {
        Self {
            counts_runs: false,
            current: Run::default(),
            runs: Vec::new(),
            counters: Vec::new(),
            unplaced: HashMap::new(),
        }
    }

    pub fn for_each_line() -> Self {
        Self { counts_runs: true, ..Self::for_each_pixel() }
    }

    fn add(&mut self, writer: &Writer<'_>, count: u32) {
        let sum = match writer.line {
            _ if count == 0 => return,
            Some(line) => self.current.operations.entry(line).or_default(),
            None => self.unplaced.entry(writer.handle).or_default(),
        };
        *sum = sum.saturating_add(count);
    }
}

impl Instrument for Work {
    fn runtime(&self) -> &'static str {
        if self.counts_runs {
            include_str!("../../shaders/engine/trace/lines.wgsl")
        } else {
            include_str!("../../shaders/engine/trace/cost.wgsl")
        }
    }

    fn begin_statement(&mut self, writer: &mut Writer<'_>) {
        self.current.started.extend(writer.line);
    }

    fn before(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        match statement {
            Statement::Emit(values) => self.add(writer, values.clone().map(|value| operations(writer, value)).sum()),
            Statement::Call { function, .. } => self.add(writer, self.unplaced.get(function).copied().unwrap_or(0)),
            _ => {}
        }
    }

    fn end_run(&mut self, writer: &mut Writer<'_>) {
        let run = std::mem::take(&mut self.current);
        if !self.counts_runs && !run.operations.is_empty() {
            let count = writer.number(run.operations.values().sum());
            writer.call("add_operations", &[count]);
        } else if self.counts_runs && !(run.operations.is_empty() && run.started.is_empty()) {
            let counter = writer.new_global();
            let pointer = writer.global(counter);
            let before = writer.load(pointer);
            let after = writer.ask("counted", &[before]);
            writer.store(pointer, after);
            self.counters.push(counter);
            self.runs.push(run);
        }
    }

    fn end_shader(&mut self, writer: &mut Writer<'_>, _: Value) {
        for (index, &counter) in self.counters.iter().enumerate() {
            let arguments = [writer.number(index as u32), writer.load_global(counter)];
            writer.call("add_to_sum", &arguments);
        }
    }

    fn into_legend(self) -> Result<Legend, String> {
        Ok(Legend { runs: self.runs, ..Legend::default() })
    }
}

/// How much of the log one draw takes.
pub fn words_for(draw: &Traced) -> usize {
    WORDS_PER_RUN * draw.legend.runs.len()
}

/// Reads the log of a pass of `pixels` pixels, in which each draw's part follows that of the one before.
pub fn read(draws: &[&Traced], log: &[u32], pixels: f64) -> Vec<LineWork> {
    let mut sums = log.as_chunks::<WORDS_PER_RUN>().0.iter();
    let mut visits: BTreeMap<Line, f64> = BTreeMap::new();
    let mut costs: BTreeMap<Line, f64> = BTreeMap::new();
    for draw in draws {
        let line_at = |offset: &usize| draw.program.source.line_of(*offset);
        let mut busiest: BTreeMap<Line, f64> = BTreeMap::new();
        for (run, &[low, high]) in draw.legend.runs.iter().zip(&mut sums) {
            let count = (u64::from(high) << u32::BITS | u64::from(low)) as f64;
            for line in run.started.iter().filter_map(line_at) {
                let most = busiest.entry(line).or_default();
                *most = most.max(count);
            }
            for (line, operations) in
                run.operations.iter().filter_map(|(offset, count)| line_at(offset).zip(Some(*count)))
            {
                *costs.entry(line).or_default() += count * f64::from(operations);
            }
        }
        for (line, count) in busiest {
            *visits.entry(line).or_default() += count;
        }
    }

    let total: f64 = costs.values().sum();
    let mut lines = Vec::new();
    for (line, count) in visits {
        let cost = costs.get(&line).map_or(0.0, |cost| cost / total.max(1.0));
        lines.push(LineWork { line, visits: count / pixels, cost });
    }
    lines
}
