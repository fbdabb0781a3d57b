//! A shader's programs, for whichever of its constants the user has changed.
//!
//! An untouched constant compiles as written. A changed one becomes a uniform, so that only its first
//! change costs a compilation. Where the language wants a constant, the new value is written into the source.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::compilation::{Compilation, StandInUniform};
use super::literal::{self, Type};
use super::preprocess::Overrides;
use super::{Constant, Files, Unit, repairs, tokens};
use crate::document::Drag;
use crate::error::Result;
use crate::params::{Param, Value, Values};
use crate::shader::{Code, Fault, Feed, Program, Source, Tuning};
use crate::system::panics;
use crate::system::progress::Progress;

/// How many changed programs are kept for each unit.
const KEPT_PER_UNIT: usize = 12;

/// A constant of the source, with the control that changes it.
pub struct ConstantControl {
    pub constant: Constant,
    pub param: Param,
}

/// One of the author's own uniforms, with the control that feeds it.
pub struct UniformControl {
    pub ty: Type,
    pub param: Param,
}

/// A unit, with the indices of the constants that it uses.
pub struct TunableUnit {
    pub unit: Arc<Unit>,
    pub constants: Vec<usize>,
}

#[derive(Clone, PartialEq)]
struct Change {
    constant: usize,
    /// The new value in GLSL, or `None` where a uniform stands in for the constant.
    literal: Option<String>,
}

/// All that sets a variant apart from the code as it is written.
#[derive(Clone, Default, PartialEq)]
struct Changes {
    constants: Vec<Change>,
    /// The code that takes the place of each dragged number.
    dragged: Vec<(Range<usize>, String)>,
}

struct Variant {
    unit: usize,
    changes: Changes,
    program: Result<Arc<Program>>,
}

#[derive(Default)]
struct Cache {
    /// Whether a uniform can stand in, by the indices of the unit and the constant.
    can_be_uniform: HashMap<(usize, usize), bool>,
    /// The one that was used last is at the back.
    variants: VecDeque<Variant>,
}

pub struct Variants {
    files: Arc<Files>,
    source: Arc<Source>,
    units: Vec<TunableUnit>,
    constants: Vec<ConstantControl>,
    uniforms: Vec<UniformControl>,
    as_written: Vec<Arc<Program>>,
    cache: Mutex<Cache>,
}

impl Variants {
    /// Compiles every unit as it is written.
    pub fn new(
        files: Files,
        units: Vec<TunableUnit>,
        constants: Vec<ConstantControl>,
        uniforms: Vec<UniformControl>,
    ) -> Result<Self> {
        let source = Arc::new(files.source.clone());
        let progress = files.texts.progress.clone();
        let files = Arc::new(files);
        let mut variants =
            Self { files, source, units, constants, uniforms, as_written: Vec::new(), cache: Mutex::default() };
        for unit in 0..variants.units.len() {
            let program = variants.compile(unit, &Changes::default(), &progress)?;
            variants.as_written.push(program);
        }
        Ok(variants)
    }

    pub fn source(&self) -> Arc<Source> {
        self.source.clone()
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a uniform can stand in for a constant. The only sure way to know is to compile it so.
    fn can_be_uniform(&self, unit: usize, constant: usize, progress: &Progress) -> Result<bool> {
        if let Some(known) = self.cache().can_be_uniform.get(&(unit, constant)) {
            return Ok(*known);
        }
        let is_read_by_if = self.constants[constant].constant.is_in_condition;
        let changes = Changes { constants: vec![Change { constant, literal: None }], dragged: Vec::new() };
        let answer = !is_read_by_if && self.variant(unit, changes, progress).is_ok();
        progress.check()?;
        self.cache().can_be_uniform.insert((unit, constant), answer);
        Ok(answer)
    }

    fn variant(&self, unit: usize, changes: Changes, progress: &Progress) -> Result<Arc<Program>> {
        let is_wanted = |variant: &Variant| variant.unit == unit && variant.changes == changes;
        let cached = self.cache().variants.iter().find(|variant| is_wanted(variant)).map(|found| found.program.clone());
        // The cache is not locked while compiling, because other threads draw from it.
        let program = cached.unwrap_or_else(|| self.compile(unit, &changes, progress));
        if program.is_err() {
            progress.check()?;
        }

        let variants = &mut self.cache().variants;
        variants.retain(|variant| !is_wanted(variant));
        variants.push_back(Variant { unit, changes, program: program.clone() });
        if variants.len() > KEPT_PER_UNIT * self.units.len() {
            variants.pop_front();
        }
        program
    }

    fn compile(&self, unit: usize, changes: &Changes, progress: &Progress) -> Result<Arc<Program>> {
        let mut overrides = Overrides::new();
        let mut stand_ins = Vec::new();
        for change in &changes.constants {
            let constant = &self.constants[change.constant].constant;
            let uniform = repairs::renamed(&format!("constant{}", change.constant));
            for &site in &constant.sites {
                overrides.insert(site, tokens::ours(change.literal.as_ref().unwrap_or(&uniform)));
            }
            if change.literal.is_none() {
                stand_ins.push(StandInUniform {
                    ty: constant.ty,
                    name: uniform,
                    feed: Feed::Param(constant.name.clone()),
                });
            }
        }

        let mut files = self.files.clone();
        for (place, code) in &changes.dragged {
            Arc::make_mut(&mut files).replace_tokens(place, code);
        }

        let unit = self.units[unit].unit.clone();
        let compilation = Compilation { unit, files, source: self.source.clone(), overrides, stand_ins };
        let compile = || {
            let program = compilation.into_program(progress);
            progress.check()?;
            program.map(Arc::new).map_err(|fault| self.source.error(fault))
        };
        let on_panic = |cause| self.source.error(Fault::in_file(format!("the compiler failed: {cause}")));
        panics::on_large_stack(compile, on_panic)
    }

    /// The variant in which a uniform stands in for the dragged numbers, or else that in which they are written out.
    /// Returns `None` if the drag is in another shader, or if neither compiles.
    fn dragged(&self, unit: usize, constants: &[Change], drag: &Drag, progress: &Progress) -> Option<Arc<Program>> {
        let places = self.source.places_of(drag)?;
        let mut as_uniform = Vec::new();
        let mut written_out = Vec::new();
        for (index, (place, number)) in places.into_iter().zip(&drag.numbers).enumerate() {
            let ty = literal::read(&tokens::ours(&number.spelling))?.ty.name();
            as_uniform.push((place.clone(), format!("{ty}(dragged_shaderscope[{index}])")));
            written_out.push((place, number.spelling.clone()));
        }
        let variant = |dragged| self.variant(unit, Changes { constants: constants.into(), dragged }, progress).ok();
        variant(as_uniform).or_else(|| variant(written_out))
    }

    fn program(&self, unit: usize, tuning: Tuning<'_>, progress: &Progress) -> Result<Arc<Program>> {
        let mut changes = Vec::new();
        for &index in &self.units[unit].constants {
            let ConstantControl { constant, param } = &self.constants[index];
            // A moving constant stays a uniform even as it passes the value that is written.
            if tuning.moving.contains(&param.name.as_str()) {
                changes.push(Change { constant: index, literal: None });
            } else if let Some(literal) = changed_literal(constant.ty, param, tuning.values) {
                let literal = if self.can_be_uniform(unit, index, progress)? { None } else { Some(literal) };
                changes.push(Change { constant: index, literal });
            }
        }
        if let Some(program) = tuning.drag.and_then(|drag| self.dragged(unit, &changes, drag, progress)) {
            return Ok(program);
        }
        progress.check()?;
        if changes.is_empty() {
            return Ok(self.as_written[unit].clone());
        }
        self.variant(unit, Changes { constants: changes, dragged: Vec::new() }, progress)
    }
}

impl Code for Variants {
    fn programs(&self, tuning: Tuning<'_>, progress: &Progress) -> Vec<Result<Arc<Program>>> {
        (0..self.units.len()).map(|unit| self.program(unit, tuning, progress)).collect()
    }

    fn compiles_for_each_value(&self, name: &str, progress: &Progress) -> Result<bool> {
        let Some(index) = self.constants.iter().position(|control| control.param.name == name) else {
            return Ok(false);
        };
        for (unit, tunable) in self.units.iter().enumerate() {
            if tunable.constants.contains(&index) && !self.can_be_uniform(unit, index, progress)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn host_declarations(&self) -> &str {
        self.units.last().map_or("", |last| &last.unit.host)
    }

    fn changed_lines(&self, values: &Values) -> Vec<String> {
        let mut lines = Vec::new();
        for ConstantControl { constant, param } in &self.constants {
            let Some(value) = changed_literal(constant.ty, param, values) else { continue };
            if constant.is_macro {
                lines.push(format!("#define {} {value}", constant.spelling));
            } else {
                lines.push(format!("const {} {} = {value};", constant.ty.name(), constant.spelling));
            }
        }
        for UniformControl { ty, param } in &self.uniforms {
            if let Some(value) = changed_literal(*ty, param, values) {
                lines.push(format!("uniform {} {}; // = {value}", ty.name(), param.name));
            }
        }
        lines
    }
}

/// The parameter's value in GLSL, if it is not the one that is written.
fn changed_literal(ty: Type, param: &Param, values: &Values) -> Option<String> {
    let value = values.get(&param.name).filter(|value| **value != param.default)?;
    Some(match value {
        Value::Number(number) => ty.spell(&[*number]),
        Value::Vector(numbers) => ty.spell(numbers),
        _ => ty.spell(&[param.kind.code(value)?.cast_signed() as f32]),
    })
}
