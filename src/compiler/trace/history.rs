//! Records one pixel's history: each line that it executed, and each value that it wrote, passed or returned.
//!
//! The log is a list of four-word entries. A step starts with a word that identifies its site, and its values follow.

use naga::{Expression, Function, Handle, Scalar, ScalarKind, Statement, TypeInner, VectorSize};

use super::instrument::Instrument;
use super::variables::{VariablePath, is_zero_initializer, parts_of, variable_at};
use super::writer::{Expr, FunctionWriter};
use super::{TraceMetadata, TracedProgram};
use crate::compiler::shader::markers::VariableOrigin;
use crate::document::TextLine;

/// With a `vec4` in every step, this is room for a little over half a million steps.
pub const LOG_WORDS: usize = 1 << 22;
/// The words of the runtime's `PixelHistory` that come before its entries.
pub const HEADER_WORDS: usize = 12;
const ENTRY_WORDS: usize = 4;
/// The low bits of a step's first word hold the index of its site, and the rest hold an array index.
const SITE_BITS: u32 = 16;

/// The request selectors. A pass without meshes needs only the second.
pub const FIND_NEAREST: u32 = 0;
pub const RECORD: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StepEvent {
    /// The line ran, and has no value to show.
    Executed,
    Wrote,
    /// A function was called with this argument.
    Argument,
    Returned,
    /// A loop passed this point to a function. Only a history for rays has these.
    Passed,
}

/// A location in the code that records steps.
#[derive(Clone, Debug)]
pub struct StepSite {
    /// The line's offset in the source.
    offset: usize,
    pub event: StepEvent,
    /// The variable's name. A dynamic index is left empty: `weights[]`.
    pub name: String,
    pub scalar: ScalarKind,
    pub width: usize,
    /// Whether the site is in a loop, or in a function that is called more than once.
    pub is_repeated: bool,
    pub function: String,
    pub is_global: bool,
}

#[derive(Default)]
pub struct PixelHistory {
    pub sites: Vec<(TextLine, StepSite)>,
    pub steps: Vec<Step>,
    /// The pixel's final colour. It is `None` if the pixel was discarded, or if no mesh covers it.
    pub color: Option<[f32; 4]>,
    /// Whether the pixel took more steps than the log has room for.
    pub is_truncated: bool,
    /// Whether the driver ended a loop early.
    pub has_hit_loop_limit: bool,
    words: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Step {
    /// An index into the history's sites.
    pub site: usize,
    /// The index of the step's first word.
    start: usize,
}

#[derive(Default)]
pub struct HistoryRecorder {
    sites: Vec<StepSite>,
    /// The current line, if it has recorded no step yet.
    pending_line: Option<usize>,
    /// GLSL's `p.xy = q` compiles to two stores, which are recorded as one step.
    partial_write: Option<(usize, VariablePath)>,
    has_recorded_arguments: bool,
    /// Whether to record only what finding a ray needs, which a driver compiles many times faster.
    is_for_rays: bool,
}

impl HistoryRecorder {
    pub fn for_rays() -> Self {
        Self { is_for_rays: true, ..Self::default() }
    }

    fn record(&mut self, writer: &mut FunctionWriter<'_>, site: StepSite, index: Option<Expr>, numbers: &[Expr]) {
        self.pending_line.take_if(|line| *line == site.offset);
        // A function with no loop below it cannot be running a march.
        let can_be_ray = site.is_point() && (site.is_global || writer.looping.contains(&writer.handle));
        if can_be_ray || !self.is_for_rays {
            self.add_site(writer, site, index, numbers);
        }
    }

    /// For rays, records when a function that may march starts or returns, which tells the call stack.
    fn record_boundary(&mut self, writer: &mut FunctionWriter<'_>) {
        if let Some(offset) = writer.line.filter(|_| self.is_for_rays && writer.looping.contains(&writer.handle)) {
            self.add_site(writer, StepSite::new(offset, StepEvent::Executed, ""), None, &[]);
        }
    }

    /// For rays, records the point that a loop passes to a function which records nothing itself.
    fn record_passed_point(&mut self, writer: &mut FunctionWriter<'_>, callee: Handle<Function>, arguments: &[Expr]) {
        let is_wanted = self.is_for_rays && writer.is_in_loop && !writer.looping.contains(&callee);
        let Some(offset) = writer.line.filter(|_| is_wanted) else { return };
        for &argument in arguments {
            let (value, ty) = match writer.type_of(argument) {
                TypeInner::Pointer { base, .. } => (writer.load(argument), writer.module.types[base].inner.clone()),
                other => (argument, other),
            };
            if ty == (TypeInner::Vector { size: VectorSize::Tri, scalar: Scalar::F32 }) {
                return self.record_parts(writer, &StepSite::new(offset, StepEvent::Passed, ""), None, value, &ty);
            }
        }
    }

    fn add_site(&mut self, writer: &mut FunctionWriter<'_>, site: StepSite, index: Option<Expr>, numbers: &[Expr]) {
        let mut head = writer.number(self.sites.len() as u32);
        let function = writer.name_of(writer.handle).into();
        self.sites.push(StepSite { is_repeated: writer.is_repeated, function, ..site });
        if let Some(index) = index {
            let index = writer.convert(index, ScalarKind::Uint);
            head = writer.call_for_result("with_index", &[head, index]);
        }

        let mut words = [&[head], numbers].concat();
        words.resize(words.len().next_multiple_of(ENTRY_WORDS), head);
        let ty = writer.vec4_type(Scalar::U32);
        for components in words.chunks(ENTRY_WORDS) {
            let entry = writer.add(Expression::Compose { ty, components: components.into() });
            writer.call("record", &[entry]);
        }
    }

    /// Records each part of a value that has the type `ty`.
    fn record_parts(
        &mut self,
        writer: &mut FunctionWriter<'_>,
        whole: &StepSite,
        index: Option<Expr>,
        value: Expr,
        ty: &TypeInner,
    ) {
        for part in parts_of(writer, value, ty) {
            let name = format!("{}{}", whole.name, part.suffix);
            let site = StepSite { name, scalar: part.kind, width: part.words.len(), ..whole.clone() };
            self.record(writer, site, index, &part.words);
        }
    }

    fn record_variable(
        &mut self,
        writer: &mut FunctionWriter<'_>,
        offset: usize,
        event: StepEvent,
        variable: &VariablePath,
    ) {
        let VariableOrigin::User(name) = &variable.name else { return };
        let value = writer.load(variable.pointer);
        let ty = writer.module.types[variable.ty].inner.clone();
        let is_global = matches!(writer.expression(variable.root), Expression::GlobalVariable(_));
        self.record_parts(
            writer,
            &StepSite { is_global, ..StepSite::new(offset, event, name) },
            variable.index,
            value,
            &ty,
        );
    }

    fn record_arguments(&mut self, writer: &mut FunctionWriter<'_>, offset: usize) {
        let mut arguments = Vec::new();
        for (value, expression) in writer.function.expressions.iter() {
            if let Expression::FunctionArgument(index) = *expression {
                arguments.push((value, index));
            }
        }
        for (value, index) in arguments {
            let name = writer.function.arguments[index as usize].name.as_deref();
            let origin = name.map(|name| writer.front_end.variable_origin(name));
            if let Some(variable) = variable_at(writer, value) {
                self.record_variable(writer, offset, StepEvent::Argument, &variable);
            } else if let Some(VariableOrigin::User(name)) = origin {
                let ty = writer.type_of(value);
                self.record_parts(writer, &StepSite::new(offset, StepEvent::Argument, &name), None, value, &ty);
            }
        }
    }

    fn finish_write(&mut self, writer: &mut FunctionWriter<'_>) {
        if let Some((offset, variable)) = self.partial_write.take() {
            self.record_variable(writer, offset, StepEvent::Wrote, &variable);
        }
    }

    fn finish_line(&mut self, writer: &mut FunctionWriter<'_>) {
        self.finish_write(writer);
        if let Some(offset) = self.pending_line {
            self.record(writer, StepSite::new(offset, StepEvent::Executed, ""), None, &[]);
        }
    }

    /// Whether a store writes another component of the partly written variable.
    fn continues_write(&self, writer: &FunctionWriter<'_>, pointer: Expr) -> bool {
        let Some(((_, earlier), later)) = self.partial_write.as_ref().zip(variable_at(writer, pointer)) else {
            return false;
        };
        later.pointer != pointer && later.root == earlier.root && later.name == earlier.name
    }
}

impl StepSite {
    /// Whether it records a `vec3` that a variable or an argument holds.
    pub fn is_point(&self) -> bool {
        self.width == 3 && self.scalar == ScalarKind::Float && self.event != StepEvent::Returned
    }

    fn new(offset: usize, event: StepEvent, name: &str) -> Self {
        Self {
            offset,
            event,
            name: name.into(),
            scalar: ScalarKind::Float,
            width: 0,
            is_repeated: false,
            function: String::new(),
            is_global: false,
        }
    }
}

impl Instrument for HistoryRecorder {
    fn runtime(&self) -> &'static str {
        include_str!("../../../shaders/engine/trace/history.wgsl")
    }

    fn begin_function(&mut self, _: &mut FunctionWriter<'_>) {
        self.has_recorded_arguments = false;
    }

    fn begin_statement(&mut self, writer: &mut FunctionWriter<'_>) {
        self.finish_write(writer);
        if self.pending_line != writer.line {
            self.finish_line(writer);
        }
        self.pending_line = writer.line;
        // A function's first marker is on its signature.
        if !std::mem::replace(&mut self.has_recorded_arguments, true)
            && let Some(offset) = writer.line
        {
            self.record_boundary(writer);
            self.record_arguments(writer, offset);
        }
    }

    fn before(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        match *statement {
            Statement::Emit(_) => {}
            Statement::Store { pointer, .. } if self.continues_write(writer, pointer) => {}
            Statement::Store { .. } => self.finish_write(writer),
            Statement::Return { value: Some(value) } if let Some(offset) = writer.line => {
                self.finish_write(writer);
                let ty = writer.type_of(value);
                self.record_parts(writer, &StepSite::new(offset, StepEvent::Returned, "return"), None, value, &ty);
            }
            _ => self.finish_line(writer),
        }
        match statement {
            Statement::Return { .. } => self.record_boundary(writer),
            Statement::Call { function, arguments, .. } => self.record_passed_point(writer, *function, arguments),
            _ => {}
        }
    }

    fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        if let Statement::Store { pointer, value } = *statement
            && let Some(offset) = writer.line
            && let Some(variable) = variable_at(writer, pointer).filter(|_| !is_zero_initializer(writer, value))
        {
            let is_whole_variable = variable.pointer == pointer;
            self.partial_write = Some((offset, variable));
            if is_whole_variable {
                self.finish_write(writer);
            }
        }
    }

    fn end_basic_block(&mut self, writer: &mut FunctionWriter<'_>) {
        self.finish_line(writer);
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        if self.sites.len() > 1 << SITE_BITS {
            return Err(format!("it writes at more than {} places", 1 << SITE_BITS));
        }
        Ok(TraceMetadata { step_sites: self.sites, ..TraceMetadata::default() })
    }
}

/// The fields of the runtime's `PixelHistory` that come before its entries.
#[derive(Default)]
struct LogHeader {
    is_recorded: bool,
    draw: usize,
    entries: usize,
    color: Option<[f32; 4]>,
    has_hit_loop_limit: bool,
}

impl LogHeader {
    fn read(log: &[u32]) -> Self {
        let Some(&[_, claims, draw, length, r, g, b, a, is_discarded, loop_limit]) = log.first_chunk() else {
            return Self::default();
        };
        let color = (claims > 0 && is_discarded == 0).then(|| [r, g, b, a].map(f32::from_bits));
        Self {
            is_recorded: claims > 0,
            draw: draw as usize,
            entries: length as usize,
            color,
            has_hit_loop_limit: loop_limit != 0,
        }
    }
}

/// How much of the log has been written, given at least its header. The last entry is a spare one.
pub fn words_written(log: &[u32]) -> usize {
    (HEADER_WORDS + ENTRY_WORDS * LogHeader::read(log).entries).min(LOG_WORDS - ENTRY_WORDS)
}

impl PixelHistory {
    pub fn read(draws: &[&TracedProgram], words: Vec<u32>) -> Self {
        let header = LogHeader::read(&words);
        let Some(draw) = draws.get(header.draw).filter(|_| header.is_recorded) else { return Self::default() };
        let with_line = |site: &StepSite| Some((draw.program.source.line_of(site.offset)?, site.clone()));
        let sites: Vec<(TextLine, StepSite)> = draw.metadata.step_sites.iter().map_while(with_line).collect();

        let mut steps = Vec::new();
        let mut start = HEADER_WORDS;
        while let Some(head) = words.get(start) {
            let site = (head % (1 << SITE_BITS)) as usize;
            let length = sites.get(site).map(|(_, site)| (1 + site.width).next_multiple_of(ENTRY_WORDS));
            let Some(length) = length.filter(|length| start + length <= words.len()) else { break };
            steps.push(Step { site, start });
            start += length;
        }
        let is_truncated = start < HEADER_WORDS + ENTRY_WORDS * header.entries;
        Self { sites, steps, color: header.color, is_truncated, has_hit_loop_limit: header.has_hit_loop_limit, words }
    }

    /// The line that discarded the pixel, if one did.
    pub fn discarded_at(&self) -> Option<&TextLine> {
        let last = self.steps.last().filter(|_| self.color.is_none() && !self.is_truncated)?;
        Some(self.line_of(*last))
    }

    pub fn line_of(&self, step: Step) -> &TextLine {
        &self.sites[step.site].0
    }

    pub fn site_of(&self, step: Step) -> &StepSite {
        &self.sites[step.site].1
    }

    /// The name, with the index that it had in this step.
    pub fn name_of(&self, step: Step) -> String {
        let name = &self.site_of(step).name;
        match name.rsplit_once("[]") {
            Some((before, after)) => format!("{before}[{}]{after}", self.words[step.start] >> SITE_BITS),
            None => name.clone(),
        }
    }

    /// An `f64` holds every float and every integer exactly.
    pub fn numbers_of(&self, step: Step) -> impl Iterator<Item = f64> {
        let site = self.site_of(step);
        self.words[step.start + 1..][..site.width].iter().map(|&word| match site.scalar {
            ScalarKind::Float => f64::from(f32::from_bits(word)),
            ScalarKind::Sint => f64::from(word.cast_signed()),
            _ => f64::from(word),
        })
    }
}
