//! A shader's programs, for whichever of its constants the user has changed.
//!
//! An untouched constant compiles as written. A changed one becomes a uniform, so that only its first
//! change costs a compilation; where the language wants a constant, its new value is written in.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::literal::Type;
use super::preprocess::Overrides;
use super::{Constant, Files, Unit, repairs, tokens};
use crate::error::Result;
use crate::params::{Param, Value, Values};
use crate::shader::{Code, Fault, Feed, Program, Source};
use crate::system::panics;

/// Changed programs that are kept for each unit.
const KEPT: usize = 12;

/// Each changed constant's index, with its value in GLSL unless a uniform stands in.
type Changes = Vec<(usize, Option<String>)>;

pub struct Variants {
    files: Files,
    source: Arc<Source>,
    /// Each with the indices of the constants that it has.
    units: Vec<(Unit, Vec<usize>)>,
    constants: Vec<(Constant, Param)>,
    /// The parameters that are the author's own uniforms.
    uniforms: Vec<(Type, Param)>,
    as_written: Vec<Arc<Program>>,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    /// By unit and constant: whether a uniform can stand in.
    can_vary: HashMap<(usize, usize), bool>,
    /// The latest used is last.
    programs: VecDeque<(usize, Changes, Result<Arc<Program>>)>,
}

impl Variants {
    /// Compiles every unit as it is written.
    pub fn new(
        files: Files,
        units: Vec<(Unit, Vec<usize>)>,
        constants: Vec<(Constant, Param)>,
        uniforms: Vec<(Type, Param)>,
    ) -> Result<Self> {
        let source = Arc::new(files.source.clone());
        let mut variants =
            Self { files, source, units, constants, uniforms, as_written: Vec::new(), known: Mutex::default() };
        variants.as_written =
            (0..variants.units.len()).map(|unit| variants.compile(unit, &Vec::new())).collect::<Result<_>>()?;
        Ok(variants)
    }

    pub fn source(&self) -> Arc<Source> {
        self.source.clone()
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// As far as is known without compiling.
    fn changes(&self, unit: usize, values: &Values) -> Changes {
        let known = self.known();
        let change = |&index: &usize| {
            let (constant, param) = &self.constants[index];
            let text = changed(constant.ty, param, values)?;
            Some((index, (known.can_vary.get(&(unit, index)) != Some(&true)).then_some(text)))
        };
        self.units[unit].1.iter().filter_map(change).collect()
    }

    fn cached(&self, unit: usize, changes: Changes) -> Result<Arc<Program>> {
        let place = |known: &Known| known.programs.iter().position(|(of, with, _)| *of == unit && *with == changes);
        let found = Some(self.known()).and_then(|known| place(&known).map(|place| known.programs[place].2.clone()));
        // Compiled outside the lock, which the window's thread needs.
        let program = found.unwrap_or_else(|| self.compile(unit, &changes));
        let mut known = self.known();
        let entry = place(&known).and_then(|place| known.programs.remove(place)).unwrap_or((unit, changes, program));
        let program = entry.2.clone();
        known.programs.push_back(entry);
        if known.programs.len() > KEPT * self.units.len() {
            known.programs.pop_front();
        }
        program
    }

    fn compile(&self, unit: usize, changes: &Changes) -> Result<Arc<Program>> {
        let (mut overrides, mut stand_ins) = (Overrides::new(), Vec::new());
        for (index, written) in changes {
            let (constant, uniform) = (&self.constants[*index].0, repairs::renamed(&format!("constant{index}")));
            overrides
                .extend(constant.sites.iter().map(|&site| (site, tokens::ours(written.as_ref().unwrap_or(&uniform)))));
            stand_ins
                .extend(written.is_none().then(|| (constant.ty.name(), uniform, Feed::Param(constant.name.clone()))));
        }
        let work = || {
            self.units[unit]
                .0
                .compile(&self.files, &self.source, &overrides, &stand_ins)
                .map_err(|fault| self.source.error(fault))
        };
        panics::on_large_stack(work, |cause| self.source.error(Fault::in_file(format!("the compiler failed: {cause}"))))
            .map(Arc::new)
    }
}

impl Code for Variants {
    fn program(&self, unit: usize, values: &Values) -> Result<Arc<Program>> {
        let changes = self.changes(unit, values);
        if changes.is_empty() {
            return Ok(self.as_written[unit].clone());
        }
        for (index, _) in changes {
            if !self.known().can_vary.contains_key(&(unit, index)) {
                let can_vary = !self.constants[index].0.decides && self.cached(unit, vec![(index, None)]).is_ok();
                self.known().can_vary.insert((unit, index), can_vary);
            }
        }
        self.cached(unit, self.changes(unit, values))
    }

    fn variant(&self, values: &Values) -> Vec<String> {
        let changes = (0..self.units.len()).flat_map(|unit| self.changes(unit, values));
        changes.map(|(index, written)| format!("{index} {written:?}")).collect()
    }

    fn changed_lines(&self, values: &Values) -> Vec<String> {
        let constants = self.constants.iter().filter_map(|(Constant { ty, spelling, is_macro, .. }, param)| {
            let value = changed(*ty, param, values)?;
            Some(if *is_macro {
                format!("#define {spelling} {value}")
            } else {
                format!("const {} {spelling} = {value};", ty.name())
            })
        });
        let uniforms = self.uniforms.iter().filter_map(|(ty, param)| {
            Some(format!("uniform {} {}; // = {}", ty.name(), param.name, changed(*ty, param, values)?))
        });
        constants.chain(uniforms).collect()
    }
}

/// The parameter's value in GLSL, if it is not the one written.
fn changed(ty: Type, param: &Param, values: &Values) -> Option<String> {
    let value = values.get(&param.name).filter(|value| **value != param.default)?;
    Some(match value {
        Value::Number(number) => ty.spell(&[*number]),
        Value::Vector(numbers) => ty.spell(numbers),
        _ => ty.spell(&[param.kind.code(value)?.cast_signed() as f32]),
    })
}
