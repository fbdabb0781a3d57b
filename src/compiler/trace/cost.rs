//! Counts operations, for each pixel or for each line.
//!
//! A basic block always executes the same operations, so the GPU only has to count executions of blocks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use naga::{Function, GlobalVariable, Handle, Statement};

use super::instrument::Instrument;
use super::operations::operations;
use super::writer::{Expr, FunctionWriter};
use super::{TraceMetadata, TracedProgram};
use crate::document::TextLine;

const WORDS_PER_BLOCK: usize = 2;

/// A basic block. Lines are identified by their offsets.
#[derive(Default)]
pub struct BasicBlock {
    /// The lines on which its statements start.
    started: BTreeSet<usize>,
    operations: BTreeMap<usize, u32>,
}

pub struct CostCounter {
    /// Whether each block has its own counter, instead of one sum of operations.
    counts_blocks: bool,
    current: BasicBlock,
    blocks: Vec<BasicBlock>,
    counters: Vec<Handle<GlobalVariable>>,
    /// The operations of each function that have no line, such as a host's. They are charged to the calling line.
    generated_operations: HashMap<Handle<Function>, u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LineCost {
    pub line: TextLine,
    /// The mean number of times that a pixel runs the line's most frequent statement.
    pub visits: f64,
    /// The line's share of all operations.
    pub cost: f64,
}

impl CostCounter {
    pub fn for_each_pixel() -> Self {
        Self {
            counts_blocks: false,
            current: BasicBlock::default(),
            blocks: Vec::new(),
            counters: Vec::new(),
            generated_operations: HashMap::new(),
        }
    }

    pub fn for_each_line() -> Self {
        Self { counts_blocks: true, ..Self::for_each_pixel() }
    }

    fn add(&mut self, writer: &FunctionWriter<'_>, count: u32) {
        let sum = match writer.line {
            _ if count == 0 => return,
            Some(line) => self.current.operations.entry(line).or_default(),
            None => self.generated_operations.entry(writer.handle).or_default(),
        };
        *sum = sum.saturating_add(count);
    }
}

impl Instrument for CostCounter {
    fn runtime(&self) -> &'static str {
        if self.counts_blocks {
            include_str!("../../../shaders/engine/trace/lines.wgsl")
        } else {
            include_str!("../../../shaders/engine/trace/cost.wgsl")
        }
    }

    fn begin_statement(&mut self, writer: &mut FunctionWriter<'_>) {
        self.current.started.extend(writer.line);
    }

    fn before(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        match statement {
            Statement::Emit(values) => self.add(writer, values.clone().map(|value| operations(writer, value)).sum()),
            Statement::Call { function, .. } => {
                self.add(writer, self.generated_operations.get(function).copied().unwrap_or(0));
            }
            _ => {}
        }
    }

    fn end_basic_block(&mut self, writer: &mut FunctionWriter<'_>) {
        let block = std::mem::take(&mut self.current);
        if !self.counts_blocks && !block.operations.is_empty() {
            let count = writer.number(block.operations.values().sum());
            writer.call("add_operations", &[count]);
        } else if self.counts_blocks && !(block.operations.is_empty() && block.started.is_empty()) {
            let counter = writer.new_global();
            let pointer = writer.global(counter);
            let before = writer.load(pointer);
            let after = writer.call_for_result("counted", &[before]);
            writer.store(pointer, after);
            self.counters.push(counter);
            self.blocks.push(block);
        }
    }

    fn end_shader(&mut self, writer: &mut FunctionWriter<'_>, _: Expr) {
        for (index, &counter) in self.counters.iter().enumerate() {
            let arguments = [writer.number(index as u32), writer.load_global(counter)];
            writer.call("add_to_sum", &arguments);
        }
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        Ok(TraceMetadata { basic_blocks: self.blocks, ..TraceMetadata::default() })
    }
}

/// How many words of the log one draw needs.
pub fn log_words(draw: &TracedProgram) -> usize {
    WORDS_PER_BLOCK * draw.metadata.basic_blocks.len()
}

/// Decodes the log of a pass with `pixels` pixels. The draws' parts are consecutive.
pub fn read(draws: &[&TracedProgram], log: &[u32], pixels: f64) -> Vec<LineCost> {
    let mut sums = log.as_chunks::<WORDS_PER_BLOCK>().0.iter();
    let mut visits: BTreeMap<TextLine, f64> = BTreeMap::new();
    let mut costs: BTreeMap<TextLine, f64> = BTreeMap::new();
    for draw in draws {
        let line_at = |offset: &usize| draw.program.source.line_of(*offset);
        let mut busiest: BTreeMap<TextLine, f64> = BTreeMap::new();
        for (block, &[low, high]) in draw.metadata.basic_blocks.iter().zip(&mut sums) {
            let count = (u64::from(high) << u32::BITS | u64::from(low)) as f64;
            for line in block.started.iter().filter_map(line_at) {
                let max_visits = busiest.entry(line).or_default();
                *max_visits = max_visits.max(count);
            }
            for (line, operations) in
                block.operations.iter().filter_map(|(offset, count)| line_at(offset).zip(Some(*count)))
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
        lines.push(LineCost { line, visits: count / pixels, cost });
    }
    lines
}
