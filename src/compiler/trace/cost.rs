//! Counts operations, for each pixel or for each line.
//!
//! A basic block always executes the same operations, so the GPU only has to count executions of blocks. A
//! function's entry block needs no counter, since it runs as often as the blocks that call the function.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use naga::{Function, GlobalVariable, Handle, Statement};

use super::instrument::Instrument;
use super::operations::operations;
use super::writer::{Expr, FunctionWriter};
use super::{TraceMetadata, TracedProgram};
use crate::document::TextLine;

const WORDS_PER_SUM: usize = 2;

/// A basic block. Lines are identified by their offsets.
#[derive(Default)]
pub struct BasicBlock {
    /// The lines on which its statements start.
    started: BTreeSet<usize>,
    operations: BTreeMap<usize, u32>,
    /// For each call in the block, the index of the callee's entry block. That comes before this block.
    callees: Vec<usize>,
    has_counter: bool,
}

pub struct CostCounter {
    /// Whether each block has its own counter, instead of one sum of operations.
    counts_blocks: bool,
    current: BasicBlock,
    blocks: Vec<BasicBlock>,
    counters: Vec<Handle<GlobalVariable>>,
    /// The index of each function's entry block.
    entry_blocks: HashMap<Handle<Function>, usize>,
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

pub struct CostReport {
    pub lines: Vec<LineCost>,
    /// Whether the driver ended a loop early in some pixel.
    pub has_hit_loop_limit: bool,
}

impl CostCounter {
    pub fn for_each_pixel() -> Self {
        Self {
            counts_blocks: false,
            current: BasicBlock::default(),
            blocks: Vec::new(),
            counters: Vec::new(),
            entry_blocks: HashMap::new(),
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

    fn count_executions(&mut self, writer: &mut FunctionWriter<'_>, block: BasicBlock) {
        if let Entry::Vacant(entry) = self.entry_blocks.entry(writer.handle) {
            entry.insert(self.blocks.len());
            self.blocks.push(block);
            return;
        }
        if block.operations.is_empty() && block.started.is_empty() && block.callees.is_empty() {
            return;
        }
        let counter = writer.new_global();
        let pointer = writer.global(counter);
        let before = writer.load(pointer);
        let after = writer.call_for_result("counted", &[before]);
        writer.store(pointer, after);
        self.counters.push(counter);
        self.blocks.push(BasicBlock { has_counter: true, ..block });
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
                self.current.callees.extend(self.entry_blocks.get(function));
            }
            _ => {}
        }
    }

    fn end_basic_block(&mut self, writer: &mut FunctionWriter<'_>) {
        let block = std::mem::take(&mut self.current);
        if self.counts_blocks {
            self.count_executions(writer, block);
        } else if !block.operations.is_empty() {
            let count = writer.number(block.operations.values().sum());
            writer.call("add_operations", &[count]);
        }
    }

    fn end_shader(&mut self, writer: &mut FunctionWriter<'_>, _: Expr) {
        if !self.counts_blocks {
            return;
        }
        // The first sum counts the pixels that hit the limit, since a loop that follows them runs only once.
        let mut counts = vec![writer.call_for_result("has_hit_loop_limit", &[])];
        counts.extend(self.counters.iter().map(|&counter| writer.load_global(counter)));

        // The last block stands for the entry point, which calls the shader once.
        let callees = self.entry_blocks.get(&writer.handle).copied().into_iter().collect();
        self.blocks.push(BasicBlock { callees, has_counter: true, ..BasicBlock::default() });
        counts.push(writer.number(1));
        writer.call_for_each("add_to_sum", &counts);
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        Ok(TraceMetadata { basic_blocks: self.blocks, ..TraceMetadata::default() })
    }
}

/// How many words of the log one draw needs.
pub fn log_words(draw: &TracedProgram) -> usize {
    let counters = draw.metadata.basic_blocks.iter().filter(|block| block.has_counter).count();
    WORDS_PER_SUM * (1 + counters)
}

/// How often each block was executed. It takes one of `sums` for each block that has a counter.
fn execution_counts(blocks: &[BasicBlock], sums: &mut impl Iterator<Item = u64>) -> Vec<u64> {
    let mut counts: Vec<u64> =
        blocks.iter().map(|block| if block.has_counter { sums.next().unwrap_or(0) } else { 0 }).collect();
    for (index, block) in blocks.iter().enumerate().rev() {
        for &callee in &block.callees {
            counts[callee] += counts[index];
        }
    }
    counts
}

/// Decodes the log of a pass with `pixels` pixels. The draws' parts are consecutive.
pub fn read(draws: &[&TracedProgram], log: &[u32], pixels: f64) -> CostReport {
    let (sums, _) = log.as_chunks::<WORDS_PER_SUM>();
    let mut sums = sums.iter().map(|&[low, high]| u64::from(high) << u32::BITS | u64::from(low));
    let mut visits: BTreeMap<TextLine, f64> = BTreeMap::new();
    let mut costs: BTreeMap<TextLine, f64> = BTreeMap::new();
    let mut has_hit_loop_limit = false;
    for draw in draws {
        has_hit_loop_limit |= sums.next().is_some_and(|sum| sum > 0);
        let line_at = |offset: &usize| draw.program.source.line_of(*offset);
        let mut busiest: BTreeMap<TextLine, f64> = BTreeMap::new();
        let blocks = &draw.metadata.basic_blocks;
        for (block, count) in blocks.iter().zip(execution_counts(blocks, &mut sums)) {
            let count = count as f64;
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
    CostReport { lines, has_hit_loop_limit }
}
