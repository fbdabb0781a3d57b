//! Why a pixel is black: the line that its NaN or infinity came from, and the lines whose arguments are undefined.

use std::collections::BTreeMap;

use glam::UVec2;
use naga::{GlobalVariable, Handle, Statement};

use super::instrument::Instrument;
use super::origins::{FROM_TEXTURE, Origins};
use super::undefined::{self, Reason};
use super::writer::{Value, Writer};
use super::{Legend, Traced};
use crate::document::Line;

const WORDS_PER_LINE: usize = 3;
/// These bits of an origin are as `shaders/engine/trace/faults.wgsl` has them.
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
    pub line: Line,
    pub kind: FaultKind,
    pub pixels: u64,
    /// One of those pixels, from the top left.
    pub example: UVec2,
    /// The size of the pass.
    pub of_size: UVec2,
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
                let reasons = Reason::ALL.into_iter().filter(|reason| self.reasons & reason.bit() != 0);
                return reasons.map(Reason::words).collect::<Vec<_>>().join(", ");
            }
        };
        format!("{what} {}", if self.is_from_texture { "is read from a texture" } else { "arises here" })
    }
}

#[derive(Default)]
pub struct Finder {
    origins: Origins,
    /// The offsets of the lines. A line's index counts from 1, since 0 stands for none.
    lines: Vec<usize>,
    /// The variable that gathers a line's reasons for being undefined, by the line's index.
    reasons: BTreeMap<u32, Handle<GlobalVariable>>,
}

impl Finder {
    fn index_of_line(&mut self, writer: &Writer<'_>) -> u32 {
        let Some(offset) = writer.line else { return 0 };
        let position = self.lines.iter().rposition(|known| *known == offset).unwrap_or_else(|| {
            self.lines.push(offset);
            self.lines.len() - 1
        });
        position as u32 + 1
    }

    fn test_arguments(&mut self, writer: &mut Writer<'_>, value: Value, line: u32) {
        let Some((reason, holds)) = undefined::test(writer, value) else { return };
        let variable = *self.reasons.entry(line).or_insert_with(|| writer.new_global());
        let pointer = writer.global(variable);
        let arguments = [writer.load(pointer), holds, writer.number(reason.bit())];
        let reasons = writer.ask("with_reason", &arguments);
        writer.store(pointer, reasons);
    }
}

impl Instrument for Finder {
    fn runtime(&self) -> &'static str {
        include_str!("../../shaders/engine/trace/faults.wgsl")
    }

    fn begin_function(&mut self, _: &mut Writer<'_>) {
        self.origins.begin_function();
    }

    fn before(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        let line = self.index_of_line(writer);
        self.origins.before(writer, statement, line);
    }

    fn after(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        let line = self.index_of_line(writer);
        self.origins.after(writer, statement, line);
        if let Statement::Emit(values) = statement
            && writer.line.is_some()
        {
            for value in values.clone() {
                self.test_arguments(writer, value, line);
            }
        }
    }

    fn end_shader(&mut self, writer: &mut Writer<'_>, color: Value) {
        let origin = self.origins.of_output(writer, color);
        writer.call("set_output_origin", &[origin]);
        for (&line, &variable) in &self.reasons {
            let arguments = [writer.number(line), writer.load_global(variable)];
            writer.call("report_undefined", &arguments);
        }
    }

    fn into_legend(self) -> Result<Legend, String> {
        Ok(Legend { fault_lines: self.lines, ..Legend::default() })
    }
}

/// How much of the log one draw takes.
pub fn words_for(draw: &Traced) -> usize {
    WORDS_PER_LINE * (1 + draw.legend.fault_lines.len())
}

/// The lines of a draw by their indices. What arose on no line is put on the last one.
fn lines_of(draw: &Traced) -> impl Iterator<Item = Option<Line>> {
    let last = draw.legend.fault_lines.last();
    std::iter::once(last)
        .chain(draw.legend.fault_lines.iter().map(Some))
        .map(|offset| draw.program.source.line_of(*offset?))
}

/// The choice of a wish that marks the pixels at which `line` is undefined.
pub fn choice_to_mark(draw: &Traced, line: Option<&Line>) -> u32 {
    let position = line.and_then(|line| lines_of(draw).skip(1).position(|known| known.as_ref() == Some(line)));
    position.map_or(0, |position| position as u32 + 1)
}

/// Reads the faults of a pass. `origins` is its picture's alpha, from the top left, in rows of `size`.
pub fn read(
    draws: &[&Traced],
    log: &[u32],
    origins: impl Iterator<Item = f32>,
    size: UVec2,
    is_bottom_first: bool,
) -> Vec<LineFault> {
    let lines: Vec<Option<Line>> = draws.iter().flat_map(|draw| lines_of(draw)).collect();
    let mut faults = Vec::new();
    for (origin, (pixels, first)) in count_origins(origins) {
        let Some(Some(line)) = lines.get((origin & LINE_BITS) as usize).cloned() else { continue };
        let kind = if origin & NOT_A_NUMBER == 0 { FaultKind::Infinity } else { FaultKind::Nan };
        let example = UVec2::new(first % size.x, first / size.x);
        let is_from_texture = origin & FROM_TEXTURE != 0;
        merge(&mut faults, LineFault { line, kind, pixels, example, of_size: size, is_from_texture, reasons: 0 });
    }

    for (line, &[pixels, inverted, reasons]) in lines.into_iter().zip(log.as_chunks::<WORDS_PER_LINE>().0) {
        let Some(line) = line.filter(|_| pixels > 0) else { continue };
        let row = !inverted >> 16;
        let example = UVec2::new(!inverted & 0xffff, if is_bottom_first { size.y - 1 - row } else { row });
        let kind = FaultKind::Undefined;
        merge(
            &mut faults,
            LineFault { line, kind, pixels: pixels.into(), example, of_size: size, is_from_texture: false, reasons },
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
