//! Visits each statement of a marked module, and calls an instrument for it.

use std::collections::{BTreeMap, HashSet};

use naga::{Block, Expression, Function, Handle, Module, Scalar, Statement};

use super::entry::{self, Detached};
use super::instrument::Instrument;
use super::runtime::Runtime;
use super::writer::FunctionWriter;
use crate::compiler::shader::child_blocks;
use crate::compiler::shader::markers::{LINE_MARKER, Markable, NO_LINE, PROBE_END, PROBE_START, RAY_FUNCTIONS};

/// Rewrites the module's only entry point, and every function that it calls.
pub fn rewrite(
    module: &mut Module,
    runtime: &Runtime,
    front_end: &dyn Markable,
    instrument: &mut impl Instrument,
) -> Result<(), String> {
    let shader = Detached::from_module(module)?;
    let looping = looping_functions(module);
    let mut discarding = HashSet::new();
    for (handle, is_repeated) in reachable_from(shader.function, module) {
        let function = std::mem::take(&mut module.functions[handle]);
        let info = &shader.info[handle];
        let writer = FunctionWriter {
            module,
            function,
            handle,
            info,
            runtime,
            front_end,
            block: Block::new(),
            line: None,
            is_repeated,
            is_in_loop: false,
            looping: &looping,
        };
        let walker = Walker { writer, instrument, discarding: &mut discarding, discards: 0 };
        module.functions[handle] = walker.rewritten();
    }

    shader.wrap(module, runtime, front_end, |writer, arguments| {
        entry::replace_color(writer, &arguments, Scalar::U32, |writer, color, position| {
            instrument.end_shader(writer, color);
            let finished = writer.call_for_result("finish", &[color, position]);
            writer.call_for_result("as_bits", &[finished])
        })
    })
}

/// The functions that `first` can reach, callees first, and whether each may be called more than once.
fn reachable_from(first: Handle<Function>, module: &mut Module) -> BTreeMap<Handle<Function>, bool> {
    fn add_callees(block: &mut Block, is_repeated: bool, reached: &mut BTreeMap<Handle<Function>, bool>) {
        for statement in block.iter_mut() {
            if let Statement::Call { function, .. } = statement {
                reached.insert(*function, is_repeated || reached.contains_key(function));
            }
            let is_loop = matches!(statement, Statement::Loop { .. });
            for inner in child_blocks(statement) {
                add_callees(inner, is_repeated || is_loop, reached);
            }
        }
    }

    let mut reached = BTreeMap::from([(first, false)]);
    for (handle, function) in module.functions.iter_mut().rev() {
        // A free camera's work is not the author's.
        if function.name.as_deref().is_some_and(|name| RAY_FUNCTIONS.contains(&name)) {
            reached.remove(&handle);
        }
        if let Some(&is_repeated) = reached.get(&handle) {
            add_callees(&mut function.body, is_repeated, &mut reached);
        }
    }
    reached
}

/// The functions that have a loop, or call one that has.
fn looping_functions(module: &mut Module) -> HashSet<Handle<Function>> {
    fn loops(block: &mut Block, known: &HashSet<Handle<Function>>) -> bool {
        block.iter_mut().any(|statement| match statement {
            Statement::Loop { .. } => true,
            Statement::Call { function, .. } => known.contains(function),
            _ => child_blocks(statement).into_iter().any(|inner| loops(inner, known)),
        })
    }

    let mut looping = HashSet::new();
    for (handle, function) in module.functions.iter_mut() {
        if loops(&mut function.body, &looping) {
            looping.insert(handle);
        }
    }
    looping
}

/// Rewrites one function.
struct Walker<'a, 'w, I> {
    writer: FunctionWriter<'w>,
    instrument: &'a mut I,
    /// The functions that may discard the pixel.
    discarding: &'a mut HashSet<Handle<Function>>,
    /// How many statements so far may discard it.
    discards: usize,
}

impl<I: Instrument> Walker<'_, '_, I> {
    fn rewritten(mut self) -> Function {
        let body = std::mem::take(&mut self.writer.function.body);
        self.instrument.begin_function(&mut self.writer);
        self.statements(body);

        if self.discards > 0 {
            self.discarding.insert(self.writer.handle);
            // A branch that ended in `discard` needed no `return`, and now it does.
            let has_returned = matches!(self.writer.block.last(), Some(Statement::Return { .. }));
            if let Some(ty) = self.writer.function.result.as_ref().map(|result| result.ty).filter(|_| !has_returned) {
                let zero = self.writer.add(Expression::ZeroValue(ty));
                self.writer.push(Statement::Return { value: Some(zero) });
            }
        }
        Function { body: self.writer.block, ..self.writer.function }
    }

    fn statements(&mut self, block: Block) {
        for (statement, _) in block.span_into_iter() {
            self.statement(statement);
        }
        self.instrument.end_basic_block(&mut self.writer);
    }

    fn statement(&mut self, mut statement: Statement) {
        match self.marked_line(&statement) {
            Some(PROBE_START) => return self.instrument.begin_probe(&mut self.writer),
            Some(PROBE_END) => return self.instrument.end_probe(&mut self.writer),
            Some(line) => {
                self.writer.line = Some(line as usize).filter(|_| line != NO_LINE);
                return self.instrument.begin_statement(&mut self.writer);
            }
            None => {}
        }
        if !child_blocks(&mut statement).is_empty() {
            return self.nested(statement);
        }

        self.instrument.before(&mut self.writer, &statement);
        let ends_run = self.instrument.change(&mut self.writer, &mut statement);
        let may_discard = match &statement {
            Statement::Call { function, .. } => ends_run || self.discarding.contains(function),
            other => matches!(other, Statement::Kill),
        };
        self.discards += usize::from(may_discard);
        if may_discard || statement.is_terminator() {
            self.instrument.end_basic_block(&mut self.writer);
        }
        if matches!(statement, Statement::Kill) {
            return self.writer.call("discard_later", &[]);
        }
        self.writer.push(statement.clone());
        self.instrument.after(&mut self.writer, &statement);
    }

    /// Each nested block starts on the line of its parent statement, so a `for` loop's increment keeps the line of its
    /// head.
    fn nested(&mut self, mut statement: Statement) {
        self.instrument.end_basic_block(&mut self.writer);
        let line = self.writer.line;
        let discards_before = self.discards;
        let outer = std::mem::take(&mut self.writer.block);
        let is_plain_block = matches!(statement, Statement::Block(_));
        let outer_flags = (self.writer.is_repeated, self.writer.is_in_loop);
        self.writer.is_in_loop |= matches!(statement, Statement::Loop { .. });
        self.writer.is_repeated |= self.writer.is_in_loop;
        for block in child_blocks(&mut statement) {
            self.statements(std::mem::take(block));
            *block = std::mem::take(&mut self.writer.block);
            if !is_plain_block {
                self.writer.line = line;
            }
        }
        (self.writer.is_repeated, self.writer.is_in_loop) = outer_flags;

        // A loop that only a `discard` ends would otherwise run for ever.
        if let Statement::Loop { body, .. } = &mut statement
            && self.discards > discards_before
        {
            let condition = self.writer.call_for_result("has_discarded", &[]);
            let accept = Block::from_vec(vec![Statement::Break]);
            self.writer.push(Statement::If { condition, accept, reject: Block::new() });
            body.splice(..0, std::mem::take(&mut self.writer.block));
        }
        self.writer.block = outer;
        self.writer.push(statement);
    }

    /// The argument of a line marker, if the statement is one.
    fn marked_line(&self, statement: &Statement) -> Option<u32> {
        let Statement::Call { function, arguments, .. } = statement else { return None };
        // glslang adds the types of the parameters to a function's name.
        self.writer.module.functions[*function].name.as_ref().filter(|name| name.starts_with(LINE_MARKER))?;
        self.writer.constant(*arguments.first()?)
    }
}
