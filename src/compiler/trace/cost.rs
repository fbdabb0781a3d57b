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
    calls: Vec<Call>,
    has_counter: bool,
}

struct Call {
    /// The index of the callee's entry block, which comes before the calling block.
    entry_block: usize,
    line: Option<usize>,
}

/// A function's blocks are consecutive, and start with its entry block.
pub struct FunctionSite {
    name: String,
    /// The line of its signature. A host's function has none.
    line: Option<usize>,
    entry_block: usize,
}

pub struct CostCounter {
    /// Whether each block has its own counter, instead of one sum of operations.
    counts_blocks: bool,
    current: BasicBlock,
    blocks: Vec<BasicBlock>,
    functions: Vec<FunctionSite>,
    has_seen_signature: bool,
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
    /// The same, with the operations of the functions that it calls.
    pub inclusive_cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionCost {
    pub name: String,
    pub line: TextLine,
    /// The mean number of calls for a pixel.
    pub calls: f64,
    pub cost: f64,
    pub inclusive_cost: f64,
}

#[derive(Default)]
pub struct CostReport {
    pub lines: Vec<LineCost>,
    /// The costliest come first.
    pub functions: Vec<FunctionCost>,
    /// Whether the driver ended a loop early in some pixel.
    pub has_hit_loop_limit: bool,
}

impl CostCounter {
    pub fn for_each_pixel() -> Self {
        Self {
            counts_blocks: false,
            current: BasicBlock::default(),
            blocks: Vec::new(),
            functions: Vec::new(),
            has_seen_signature: false,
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
        if block.operations.is_empty() && block.started.is_empty() && block.calls.is_empty() {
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

    fn begin_function(&mut self, writer: &mut FunctionWriter<'_>) {
        let name = writer.name_of(writer.handle).into();
        self.functions.push(FunctionSite { name, line: None, entry_block: self.blocks.len() });
        self.has_seen_signature = false;
    }

    fn begin_statement(&mut self, writer: &mut FunctionWriter<'_>) {
        // The generated `main` that initializes the globals has no signature, and has markers only for those.
        if !std::mem::replace(&mut self.has_seen_signature, true)
            && (writer.function.name.as_deref() != Some("main") || writer.function.result.is_some())
            && let Some(function) = self.functions.last_mut()
        {
            function.line = writer.line;
        }
        self.current.started.extend(writer.line);
    }

    fn before(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        match statement {
            Statement::Emit(values) => self.add(writer, values.clone().map(|value| operations(writer, value)).sum()),
            Statement::Call { function, .. } => {
                self.add(writer, self.generated_operations.get(function).copied().unwrap_or(0));
                let call = self.entry_blocks.get(function).map(|&entry_block| Call { entry_block, line: writer.line });
                self.current.calls.extend(call);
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
        let call = self.entry_blocks.get(&writer.handle).map(|&entry_block| Call { entry_block, line: None });
        self.blocks.push(BasicBlock { calls: call.into_iter().collect(), has_counter: true, ..BasicBlock::default() });
        counts.push(writer.number(1));
        writer.call_for_each("add_to_sum", &counts);
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        Ok(TraceMetadata { basic_blocks: self.blocks, functions: self.functions, ..TraceMetadata::default() })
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
        for call in &block.calls {
            counts[call.entry_block] += counts[index];
        }
    }
    counts
}

/// Decodes the log of a pass with `pixels` pixels. The draws' parts are consecutive.
pub fn read(draws: &[&TracedProgram], log: &[u32], pixels: f64) -> CostReport {
    let (sums, _) = log.as_chunks::<WORDS_PER_SUM>();
    let mut sums = sums.iter().map(|&[low, high]| u64::from(high) << u32::BITS | u64::from(low));
    let mut totals = Totals::default();
    let mut has_hit_loop_limit = false;
    for draw in draws {
        has_hit_loop_limit |= sums.next().is_some_and(|sum| sum > 0);
        let counts = execution_counts(&draw.metadata.basic_blocks, &mut sums);
        totals.add_draw(draw, &counts.into_iter().map(|count| count as f64).collect::<Vec<_>>());
    }

    let total = totals.operations.values().sum::<f64>().max(1.0);
    let mut lines = Vec::new();
    for (line, count) in totals.visits {
        let [cost, in_callees] =
            [&totals.operations, &totals.in_callees].map(|all| all.get(&line).unwrap_or(&0.0) / total);
        lines.push(LineCost { line, visits: count / pixels, cost, inclusive_cost: cost + in_callees });
    }
    let mut functions: Vec<FunctionCost> = totals.functions.into_values().collect();
    for function in &mut functions {
        function.calls /= pixels;
        function.cost /= total;
        function.inclusive_cost /= total;
    }
    functions.sort_by(|a, b| b.inclusive_cost.total_cmp(&a.inclusive_cost));
    CostReport { lines, functions, has_hit_loop_limit }
}

/// Sums over all pixels and draws.
#[derive(Default)]
struct Totals {
    visits: BTreeMap<TextLine, f64>,
    operations: BTreeMap<TextLine, f64>,
    in_callees: BTreeMap<TextLine, f64>,
    functions: BTreeMap<(TextLine, String), FunctionCost>,
}

impl Totals {
    /// As in gprof, each call is charged the mean cost of all the calls of its function.
    fn add_draw(&mut self, draw: &TracedProgram, counts: &[f64]) {
        let TraceMetadata { basic_blocks: blocks, functions, .. } = &draw.metadata;
        let line_at = |offset: &usize| draw.program.source.line_of(*offset);
        let mut busiest: BTreeMap<TextLine, f64> = BTreeMap::new();
        let mut cost_of_one_call: HashMap<usize, f64> = HashMap::new();
        for (index, function) in functions.iter().enumerate() {
            let end = functions.get(index + 1).map_or(blocks.len() - 1, |next| next.entry_block);
            let mut own = 0.0;
            let mut in_callees = 0.0;
            for (block, &count) in blocks.iter().zip(counts).take(end).skip(function.entry_block) {
                for line in block.started.iter().filter_map(line_at) {
                    let max_visits = busiest.entry(line).or_default();
                    *max_visits = max_visits.max(count);
                }
                for (offset, &operations) in &block.operations {
                    own += add(&mut self.operations, line_at(offset), count * f64::from(operations));
                }
                for call in &block.calls {
                    let cost = count * cost_of_one_call.get(&call.entry_block).unwrap_or(&0.0);
                    in_callees += add(&mut self.in_callees, call.line.as_ref().and_then(line_at), cost);
                }
            }

            let calls = counts[function.entry_block];
            cost_of_one_call.insert(function.entry_block, (own + in_callees) / calls.max(1.0));
            let Some(line) = function.line.as_ref().and_then(line_at) else { continue };
            let name = function.name.clone();
            let key = (line.clone(), name.clone());
            let sum = self.functions.entry(key).or_insert(FunctionCost {
                name,
                line,
                calls: 0.0,
                cost: 0.0,
                inclusive_cost: 0.0,
            });
            sum.calls += calls;
            sum.cost += own;
            sum.inclusive_cost += own + in_callees;
        }
        for (line, count) in busiest {
            add(&mut self.visits, Some(line), count);
        }
    }
}

/// Adds `amount` to the sum of a line, if there is one, and returns it.
fn add(sums: &mut BTreeMap<TextLine, f64>, line: Option<TextLine>, amount: f64) -> f64 {
    if let Some(line) = line {
        *sums.entry(line).or_default() += amount;
    }
    amount
}
