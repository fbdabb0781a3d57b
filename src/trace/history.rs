//! One pixel, step by step: each value that it wrote, passed or returned, and each line that it went through.
//!
//! The log is a list of entries of four words. A step starts with a word that names its kind, and its numbers follow.

use naga::{Expression, Scalar, ScalarKind, Statement, TypeInner};

use super::instrument::Instrument;
use super::variables::{Variable, parts_of, variable_at};
use super::writer::{Value, Writer};
use super::{Legend, Traced};
use crate::document::Line;
use crate::shader::marks::Naming;

/// With a `vec4` in every step, this is room for a little over half a million steps.
pub const LOG_WORDS: usize = 1 << 22;
/// The words of the runtime's `History` that come before its entries.
pub const HEADER_WORDS: usize = 12;
const ENTRY_WORDS: usize = 4;
/// A step's first word has the index of its kind in these many bits, and an array's index in the rest.
const KIND_BITS: u32 = 16;

/// The choices of a wish. A pass without meshes needs only the second.
pub const FIND_NEAREST: u32 = 0;
pub const RECORD: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The line ran, and has no value to show yet.
    Passed,
    Wrote,
    /// A function was called with this argument.
    Received,
    Returned,
}

/// What all the steps from one place in the code have in common.
#[derive(Clone, Debug)]
pub struct StepKind {
    /// The line's offset in the source.
    offset: usize,
    pub event: Event,
    /// An index that differs from step to step is left empty: `weights[]`.
    pub name: String,
    pub scalar: ScalarKind,
    pub width: usize,
    /// The place is in a loop, or in a function that is called more than once.
    pub is_repeated: bool,
}

#[derive(Default)]
pub struct History {
    pub kinds: Vec<(Line, StepKind)>,
    pub steps: Vec<Step>,
    /// What the pixel came to. There is none if it was discarded, or if no mesh covers it.
    pub color: Option<[f32; 4]>,
    /// The pixel took more steps than the log has room for.
    pub is_cut: bool,
    words: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Step {
    /// An index into the history's kinds.
    pub kind: usize,
    /// The index of the step's first word.
    start: usize,
}

#[derive(Default)]
pub struct Recorder {
    kinds: Vec<StepKind>,
    /// The line that has begun, and has had no step yet.
    silent_line: Option<usize>,
    /// GLSL's `p.xy = q` arrives as two stores, which make one step.
    half_written: Option<(usize, Variable)>,
    has_recorded_arguments: bool,
}

impl Recorder {
    fn record(&mut self, writer: &mut Writer<'_>, kind: StepKind, index: Option<Value>, numbers: &[Value]) {
        self.silent_line.take_if(|line| *line == kind.offset);
        let mut head = writer.number(self.kinds.len() as u32);
        self.kinds.push(StepKind { is_repeated: writer.is_repeated, ..kind });
        if let Some(index) = index {
            let index = writer.convert(index, ScalarKind::Uint);
            head = writer.ask("with_index", &[head, index]);
        }

        let mut words = [&[head], numbers].concat();
        words.resize(words.len().next_multiple_of(ENTRY_WORDS), head);
        let ty = writer.four(Scalar::U32);
        for components in words.chunks(ENTRY_WORDS) {
            let entry = writer.add(Expression::Compose { ty, components: components.into() });
            writer.call("record", &[entry]);
        }
    }

    /// Records each part of a value that has the type `ty`.
    fn record_parts(
        &mut self,
        writer: &mut Writer<'_>,
        whole: StepKind,
        index: Option<Value>,
        value: Value,
        ty: &TypeInner,
    ) {
        for part in parts_of(writer, value, ty) {
            let name = format!("{}{}", whole.name, part.suffix);
            let kind = StepKind { name, scalar: part.kind, width: part.words.len(), ..whole };
            self.record(writer, kind, index, &part.words);
        }
    }

    fn record_variable(&mut self, writer: &mut Writer<'_>, offset: usize, event: Event, variable: &Variable) {
        let Naming::Authors(name) = &variable.name else { return };
        let value = writer.load(variable.pointer);
        let ty = writer.module.types[variable.ty].inner.clone();
        self.record_parts(writer, StepKind::new(offset, event, name), variable.index, value, &ty);
    }

    fn record_arguments(&mut self, writer: &mut Writer<'_>, offset: usize) {
        let mut arguments = Vec::new();
        for (value, expression) in writer.function.expressions.iter() {
            if let Expression::FunctionArgument(index) = *expression {
                arguments.push((value, index));
            }
        }
        for (value, index) in arguments {
            let name = writer.function.arguments[index as usize].name.as_deref();
            let naming = name.map(|name| writer.front_end.naming(name));
            if let Some(variable) = variable_at(writer, value) {
                self.record_variable(writer, offset, Event::Received, &variable);
            } else if let Some(Naming::Authors(name)) = naming {
                let ty = writer.type_of(value);
                self.record_parts(writer, StepKind::new(offset, Event::Received, &name), None, value, &ty);
            }
        }
    }

    fn finish_write(&mut self, writer: &mut Writer<'_>) {
        if let Some((offset, variable)) = self.half_written.take() {
            self.record_variable(writer, offset, Event::Wrote, &variable);
        }
    }

    fn finish_line(&mut self, writer: &mut Writer<'_>) {
        self.finish_write(writer);
        if let Some(offset) = self.silent_line {
            self.record(writer, StepKind::new(offset, Event::Passed, ""), None, &[]);
        }
    }

    /// Whether a store writes another component of the variable that is half written.
    fn goes_on_writing(&self, writer: &Writer<'_>, pointer: Value) -> bool {
        let Some(((_, earlier), later)) = self.half_written.as_ref().zip(variable_at(writer, pointer)) else {
            return false;
        };
        later.pointer != pointer && later.root == earlier.root && later.name == earlier.name
    }
}

impl StepKind {
    fn new(offset: usize, event: Event, name: &str) -> Self {
        Self { offset, event, name: name.into(), scalar: ScalarKind::Float, width: 0, is_repeated: false }
    }
}

/// Whether a value only gives a variable the zero that its language promises.
fn is_first_zero(writer: &Writer<'_>, value: Value) -> bool {
    match writer.expression(value) {
        Expression::Load { pointer } => variable_at(writer, pointer).is_some_and(|read| read.name == Naming::Zeros),
        _ => false,
    }
}

impl Instrument for Recorder {
    fn runtime(&self) -> &'static str {
        include_str!("../../shaders/engine/trace/history.wgsl")
    }

    fn begin_function(&mut self, _: &mut Writer<'_>) {
        self.has_recorded_arguments = false;
    }

    fn begin_statement(&mut self, writer: &mut Writer<'_>) {
        self.finish_write(writer);
        if self.silent_line != writer.line {
            self.finish_line(writer);
        }
        self.silent_line = writer.line;
        // A function's first mark is that of its head.
        if !std::mem::replace(&mut self.has_recorded_arguments, true)
            && let Some(offset) = writer.line
        {
            self.record_arguments(writer, offset);
        }
    }

    fn before(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        match *statement {
            Statement::Emit(_) => {}
            Statement::Store { pointer, .. } if self.goes_on_writing(writer, pointer) => {}
            Statement::Store { .. } => self.finish_write(writer),
            Statement::Return { value: Some(value) } if let Some(offset) = writer.line => {
                self.finish_write(writer);
                let ty = writer.type_of(value);
                self.record_parts(writer, StepKind::new(offset, Event::Returned, "return"), None, value, &ty);
            }
            _ => self.finish_line(writer),
        }
    }

    fn after(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        if let Statement::Store { pointer, value } = *statement
            && let Some(offset) = writer.line
            && let Some(variable) = variable_at(writer, pointer).filter(|_| !is_first_zero(writer, value))
        {
            let is_whole = variable.pointer == pointer;
            self.half_written = Some((offset, variable));
            if is_whole {
                self.finish_write(writer);
            }
        }
    }

    fn end_run(&mut self, writer: &mut Writer<'_>) {
        self.finish_line(writer);
    }

    fn into_legend(self) -> Result<Legend, String> {
        if self.kinds.len() > 1 << KIND_BITS {
            return Err(format!("it writes at more than {} places", 1 << KIND_BITS));
        }
        Ok(Legend { steps: self.kinds, ..Legend::default() })
    }
}

/// The fields of the runtime's `History` that come before its entries.
struct Header {
    is_recorded: bool,
    draw: usize,
    entries: usize,
    color: Option<[f32; 4]>,
}

impl Header {
    fn read(log: &[u32]) -> Self {
        let Some(&[_, claims, draw, length, r, g, b, a, is_discarded]) = log.first_chunk() else {
            return Self { is_recorded: false, draw: 0, entries: 0, color: None };
        };
        let color = (claims > 0 && is_discarded == 0).then(|| [r, g, b, a].map(f32::from_bits));
        Self { is_recorded: claims > 0, draw: draw as usize, entries: length as usize, color }
    }
}

/// How much of the log has been written, given at least its header. The last entry is a spare one.
pub fn words_written(log: &[u32]) -> usize {
    (HEADER_WORDS + ENTRY_WORDS * Header::read(log).entries).min(LOG_WORDS - ENTRY_WORDS)
}

impl History {
    pub fn read(draws: &[&Traced], words: Vec<u32>) -> Self {
        let header = Header::read(&words);
        let Some(draw) = draws.get(header.draw).filter(|_| header.is_recorded) else { return Self::default() };
        let with_line = |kind: &StepKind| Some((draw.program.source.line_of(kind.offset)?, kind.clone()));
        let kinds: Vec<(Line, StepKind)> = draw.legend.steps.iter().map_while(with_line).collect();

        let mut steps = Vec::new();
        let mut start = HEADER_WORDS;
        while let Some(head) = words.get(start) {
            let kind = (head % (1 << KIND_BITS)) as usize;
            let length = kinds.get(kind).map(|(_, kind)| (1 + kind.width).next_multiple_of(ENTRY_WORDS));
            let Some(length) = length.filter(|length| start + length <= words.len()) else { break };
            steps.push(Step { kind, start });
            start += length;
        }
        let is_cut = start < HEADER_WORDS + ENTRY_WORDS * header.entries;
        Self { kinds, steps, color: header.color, is_cut, words }
    }

    pub fn line_of(&self, step: Step) -> &Line {
        &self.kinds[step.kind].0
    }

    pub fn kind_of(&self, step: Step) -> &StepKind {
        &self.kinds[step.kind].1
    }

    /// The name, with the index that it had in this step.
    pub fn name_of(&self, step: Step) -> String {
        let name = &self.kind_of(step).name;
        match name.rsplit_once("[]") {
            Some((before, after)) => format!("{before}[{}]{after}", self.words[step.start] >> KIND_BITS),
            None => name.clone(),
        }
    }

    /// An `f64` holds every float and every integer exactly.
    pub fn numbers_of(&self, step: Step) -> impl Iterator<Item = f64> {
        let kind = self.kind_of(step);
        self.words[step.start + 1..][..kind.width].iter().map(|&word| match kind.scalar {
            ScalarKind::Float => f64::from(f32::from_bits(word)),
            ScalarKind::Sint => f64::from(word.cast_signed()),
            _ => f64::from(word),
        })
    }
}
