//! Finds why a pixel is black: the line that produced its NaN or infinity, and the lines with undefined arguments.

use std::collections::BTreeMap;

use glam::UVec2;
use naga::{GlobalVariable, Handle, Statement};

use super::instrument::Instrument;
use super::origins::{FROM_TEXTURE, OriginTracker};
use super::undefined::{self, UndefinedReason};
use super::unwritten::WriteTracker;
use super::writer::{Expr, FunctionWriter};
use super::{TraceMetadata, TracedProgram};
use crate::compiler::shader::Language;
use crate::document::TextLine;

const WORDS_PER_LINE: usize = 3;
/// The bit layout of an origin, which matches `shaders/engine/trace/faults.wgsl`.
const NOT_A_NUMBER: u32 = 0x40_0000;
const LINE_BITS: u32 = FROM_TEXTURE - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    Nan,
    Infinity,
    Undefined,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LineFault {
    pub line: TextLine,
    pub kind: FaultKind,
    pub pixels: u64,
    /// One of the affected pixels, from the top left.
    pub example: UVec2,
    /// The size of the pass.
    pub pass_size: UVec2,
    pub is_from_texture: bool,
    /// A bit for each reason why the line is undefined.
    reasons: u32,
}

impl FaultKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nan => "nan",
            Self::Infinity => "infinity",
            Self::Undefined => "undefined",
        }
    }
}

impl LineFault {
    /// What is wrong, in a few words.
    pub fn cause(&self) -> String {
        let what = match self.kind {
            FaultKind::Nan => "NaN",
            FaultKind::Infinity => "infinity",
            FaultKind::Undefined => {
                let reasons = UndefinedReason::ALL.into_iter().filter(|reason| self.reasons & reason.bit() != 0);
                return reasons.map(UndefinedReason::description).collect::<Vec<_>>().join(", ");
            }
        };
        format!("{what} {}", if self.is_from_texture { "is read from a texture" } else { "arises here" })
    }
}

pub struct FaultFinder {
    origins: OriginTracker,
    /// WGSL needs none, since it zeroes every variable.
    writes: Option<WriteTracker>,
    /// The offsets of the lines. A line's index counts from 1, since 0 represents none.
    lines: Vec<usize>,
    /// The variable that accumulates a line's reasons for being undefined, by the line's index.
    reasons: BTreeMap<u32, Handle<GlobalVariable>>,
}

impl FaultFinder {
    pub fn new(language: Language) -> Self {
        let writes = (language == Language::Glsl).then(WriteTracker::default);
        Self { origins: OriginTracker::default(), writes, lines: Vec::new(), reasons: BTreeMap::new() }
    }

    fn index_of_line(&mut self, writer: &FunctionWriter<'_>) -> u32 {
        let Some(offset) = writer.line else { return 0 };
        let position = self.lines.iter().rposition(|known| *known == offset).unwrap_or_else(|| {
            self.lines.push(offset);
            self.lines.len() - 1
        });
        position as u32 + 1
    }

    fn test_arguments(&mut self, writer: &mut FunctionWriter<'_>, value: Expr, line: u32) {
        let is_unwritten = self.writes.as_mut().and_then(|writes| writes.test(writer, value));
        let test = is_unwritten.map(|holds| (UndefinedReason::Unwritten, holds));
        let Some((reason, holds)) = test.or_else(|| undefined::test(writer, value)) else { return };
        let variable = *self.reasons.entry(line).or_insert_with(|| writer.new_global());
        let pointer = writer.global(variable);
        let arguments = [writer.load(pointer), holds, writer.number(reason.bit())];
        let reasons = writer.call_for_result("with_reason", &arguments);
        writer.store(pointer, reasons);
    }
}

impl Instrument for FaultFinder {
    fn runtime(&self) -> &'static str {
        include_str!("../../../shaders/engine/trace/faults.wgsl")
    }

    fn begin_function(&mut self, _: &mut FunctionWriter<'_>) {
        self.origins.begin_function();
        if let Some(writes) = &mut self.writes {
            writes.begin_function();
        }
    }

    fn before(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        let line = self.index_of_line(writer);
        self.origins.before(writer, statement, line);
    }

    fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        let line = self.index_of_line(writer);
        self.origins.after(writer, statement, line);
        if let Some(writes) = &mut self.writes {
            writes.after(writer, statement);
        }
        if let Statement::Emit(values) = statement
            && writer.line.is_some()
        {
            for value in values.clone() {
                self.test_arguments(writer, value, line);
            }
        }
    }

    fn end_shader(&mut self, writer: &mut FunctionWriter<'_>, color: Expr) {
        let origin = self.origins.of_output(writer, color);
        writer.call("set_output_origin", &[origin]);
        let mut reports = Vec::new();
        for (&line, &variable) in &self.reasons {
            let arguments = [writer.number(line), writer.load_global(variable)];
            reports.push(writer.call_for_result("with_line", &arguments));
        }
        writer.call_for_each("report_undefined", &reports);
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        Ok(TraceMetadata { fault_lines: self.lines, ..TraceMetadata::default() })
    }
}

/// How many words of the log one draw needs.
pub fn log_words(draw: &TracedProgram) -> usize {
    WORDS_PER_LINE * (1 + draw.metadata.fault_lines.len())
}

/// The lines of a draw, by index. A fault that arose in generated code is attributed to the last line.
fn lines_of(draw: &TracedProgram) -> impl Iterator<Item = Option<TextLine>> {
    let last = draw.metadata.fault_lines.last();
    std::iter::once(last)
        .chain(draw.metadata.fault_lines.iter().map(Some))
        .map(|offset| draw.program.source.line_of(*offset?))
}

/// The request selector that highlights the pixels at which `line` is undefined.
pub fn selector_for_line(draw: &TracedProgram, line: Option<&TextLine>) -> u32 {
    let position = line.and_then(|line| lines_of(draw).skip(1).position(|known| known.as_ref() == Some(line)));
    position.map_or(0, |position| position as u32 + 1)
}

/// Reads the faults of a pass. `origins` is its image's alpha channel, from the top left, in rows of `size`.
pub fn read(
    draws: &[&TracedProgram],
    log: &[u32],
    origins: impl Iterator<Item = f32>,
    size: UVec2,
    is_bottom_first: bool,
) -> Vec<LineFault> {
    let lines: Vec<Option<TextLine>> = draws.iter().flat_map(|draw| lines_of(draw)).collect();
    let mut faults = Vec::new();
    for (origin, (pixels, first)) in count_origins(origins) {
        let Some(Some(line)) = lines.get((origin & LINE_BITS) as usize).cloned() else { continue };
        let kind = if origin & NOT_A_NUMBER == 0 { FaultKind::Infinity } else { FaultKind::Nan };
        let example = UVec2::new(first % size.x, first / size.x);
        let is_from_texture = origin & FROM_TEXTURE != 0;
        merge(&mut faults, LineFault { line, kind, pixels, example, pass_size: size, is_from_texture, reasons: 0 });
    }

    for (line, &[pixels, inverted, reasons]) in lines.into_iter().zip(log.as_chunks::<WORDS_PER_LINE>().0) {
        let Some(line) = line.filter(|_| pixels > 0) else { continue };
        let row = !inverted >> 16;
        let example = UVec2::new(!inverted & 0xffff, if is_bottom_first { size.y - 1 - row } else { row });
        let kind = FaultKind::Undefined;
        merge(
            &mut faults,
            LineFault { line, kind, pixels: pixels.into(), example, pass_size: size, is_from_texture: false, reasons },
        );
    }
    faults.sort_by_key(|fault| (fault.kind, fault.line.clone()));
    faults
}

/// For each origin, its number of pixels and the index of the first.
fn count_origins(origins: impl Iterator<Item = f32>) -> BTreeMap<u32, (u64, u32)> {
    let mut counts = BTreeMap::new();
    for (index, origin) in origins.enumerate().filter(|(_, origin)| *origin > 0.0) {
        counts.entry(origin as u32).or_insert((0, index as u32)).0 += 1;
    }
    counts
}

/// Two draws of a pass may share a line.
fn merge(faults: &mut Vec<LineFault>, new: LineFault) {
    match faults.iter_mut().find(|known| known.line == new.line && known.kind == new.kind) {
        Some(known) => {
            known.pixels += new.pixels;
            known.reasons |= new.reasons;
        }
        None => faults.push(new),
    }
}
