//! The variants of a shader's programs, for whichever constants the user has changed.
//!
//! An untouched constant compiles as written. A changed one becomes a uniform, so only its first change costs a
//! compile. Where GLSL requires a constant expression, the new value is written into the source instead.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use super::compilation::{Compilation, OverrideUniform};
use super::literal::{self, Type};
use super::preprocess::Overrides;
use super::{Constant, SourceFiles, Unit, repairs, tokens};
use crate::base::error::Result;
use crate::base::params::{Param, Value, Values};
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Program, ProgramOptions, ProgramSource, SourceError, SourceMap, UniformSource};
use crate::document::Drag;

/// How many variants are cached for each unit.
const VARIANTS_PER_UNIT: usize = 12;

/// A constant of the source, with the control that changes it.
pub struct ConstantControl {
    pub constant: Constant,
    pub param: Param,
}

/// One of the author's uniforms, with the control that sets it.
pub struct UniformControl {
    pub ty: Type,
    pub param: Param,
}

/// A unit, with the indices of the constants that it uses.
pub struct TunableUnit {
    pub unit: Arc<Unit>,
    pub constants: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ConstantChange {
    constant: usize,
    /// The new value in GLSL, or `None` if a uniform replaces the constant.
    literal: Option<String>,
}

/// The differences between a variant and the original code.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct VariantKey {
    constants: Vec<ConstantChange>,
    /// The code that replaces each dragged number.
    dragged: Vec<(Range<usize>, String)>,
}

struct VariantCache {
    /// Whether a uniform can replace a constant, by the indices of the unit and the constant.
    can_be_uniform: HashMap<(usize, usize), bool>,
    /// The key is the unit's index and the changes to it.
    variants: LruCache<(usize, VariantKey), Result<Arc<Program>>>,
}

pub struct Variants {
    files: Arc<SourceFiles>,
    source: Arc<SourceMap>,
    units: Vec<TunableUnit>,
    constants: Vec<ConstantControl>,
    uniforms: Vec<UniformControl>,
    originals: Vec<Arc<Program>>,
    cache: Mutex<VariantCache>,
}

impl Variants {
    /// Compiles every unit as it is written.
    pub fn new(
        files: SourceFiles,
        units: Vec<TunableUnit>,
        constants: Vec<ConstantControl>,
        uniforms: Vec<UniformControl>,
    ) -> Result<Self> {
        let source = Arc::new(files.source.clone());
        let progress = files.texts.progress.clone();
        let files = Arc::new(files);
        let capacity = NonZeroUsize::new(VARIANTS_PER_UNIT * units.len()).unwrap_or(NonZeroUsize::MIN);
        let cache = Mutex::new(VariantCache { can_be_uniform: HashMap::new(), variants: LruCache::new(capacity) });
        let mut variants = Self { files, source, units, constants, uniforms, originals: Vec::new(), cache };
        for unit in 0..variants.units.len() {
            let program = variants.compile(unit, &VariantKey::default(), &progress)?;
            variants.originals.push(program);
        }
        Ok(variants)
    }

    pub fn source(&self) -> Arc<SourceMap> {
        self.source.clone()
    }

    pub fn files(&self) -> &SourceFiles {
        &self.files
    }

    /// The unit of one of the programs, and the constants that it uses.
    pub fn unit(&self, program: usize) -> (&Unit, impl Iterator<Item = &ConstantControl>) {
        let TunableUnit { unit, constants } = &self.units[program];
        (unit, constants.iter().map(|&index| &self.constants[index]))
    }

    fn cache(&self) -> MutexGuard<'_, VariantCache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a uniform can replace a constant. The only reliable test is to compile it that way.
    fn can_be_uniform(&self, unit: usize, constant: usize, progress: &Progress) -> Result<bool> {
        if let Some(known) = self.cache().can_be_uniform.get(&(unit, constant)) {
            return Ok(*known);
        }
        let is_read_by_if = self.constants[constant].constant.is_in_condition;
        let changes = VariantKey { constants: vec![ConstantChange { constant, literal: None }], dragged: Vec::new() };
        let can_be_uniform = !is_read_by_if && self.variant(unit, changes, progress).is_ok();
        progress.check()?;
        self.cache().can_be_uniform.insert((unit, constant), can_be_uniform);
        Ok(can_be_uniform)
    }

    fn variant(&self, unit: usize, changes: VariantKey, progress: &Progress) -> Result<Arc<Program>> {
        let key = (unit, changes);
        if let Some(cached) = self.cache().variants.get(&key) {
            return cached.clone();
        }
        // The cache is not locked while compiling, because other threads draw from it.
        let program = self.compile(unit, &key.1, progress);
        if program.is_err() {
            progress.check()?;
        }
        self.cache().variants.put(key, program.clone());
        program
    }

    fn compile(&self, unit: usize, changes: &VariantKey, progress: &Progress) -> Result<Arc<Program>> {
        let mut overrides = Overrides::new();
        let mut placeholders = Vec::new();
        for change in &changes.constants {
            let constant = &self.constants[change.constant].constant;
            let uniform = repairs::mangle(&format!("constant{}", change.constant));
            for &definition in &constant.definitions {
                overrides.insert(definition, tokens::generated(change.literal.as_ref().unwrap_or(&uniform)));
            }
            if change.literal.is_none() {
                placeholders.push(OverrideUniform {
                    ty: constant.ty,
                    name: uniform,
                    uniform_source: UniformSource::Param(constant.name.clone()),
                });
            }
        }

        let mut files = self.files.clone();
        for (span, code) in &changes.dragged {
            Arc::make_mut(&mut files).replace_tokens(span, code);
        }

        let unit = self.units[unit].unit.clone();
        let compilation =
            Compilation { unit, files, source: self.source.clone(), overrides, override_uniforms: placeholders };
        let compile = || {
            let program = compilation.into_program(progress);
            progress.check()?;
            program.map(Arc::new).map_err(|error| self.source.error(error))
        };
        let on_panic = |cause| self.source.error(SourceError::in_file(format!("the compiler failed: {cause}")));
        panics::on_large_stack(compile, on_panic)
    }

    /// The variant that reads the dragged numbers from a uniform, or else the one that has them as literals. Returns
    /// `None` if the drag is in another shader, or if neither compiles.
    fn dragged(
        &self,
        unit: usize,
        constants: &[ConstantChange],
        drag: &Drag,
        progress: &Progress,
    ) -> Option<Arc<Program>> {
        let spans = self.source.spans_of(drag)?;
        let mut as_uniform = Vec::new();
        let mut as_literals = Vec::new();
        for (index, (span, number)) in spans.into_iter().zip(&drag.numbers).enumerate() {
            let ty = literal::read(&tokens::generated(&number.literal))?.ty.name();
            as_uniform.push((span.clone(), format!("{ty}(dragged_shaderscope[{index}])")));
            as_literals.push((span, number.literal.clone()));
        }
        let variant = |dragged| self.variant(unit, VariantKey { constants: constants.into(), dragged }, progress).ok();
        variant(as_uniform).or_else(|| variant(as_literals))
    }

    fn program(&self, unit: usize, tuning: ProgramOptions<'_>, progress: &Progress) -> Result<Arc<Program>> {
        let mut changes = Vec::new();
        for &index in &self.units[unit].constants {
            let ConstantControl { constant, param } = &self.constants[index];
            // An animated constant stays a uniform even while its value equals the default.
            if tuning.animated.contains(&param.name.as_str()) {
                changes.push(ConstantChange { constant: index, literal: None });
            } else if let Some(literal) = changed_literal(constant.ty, param, tuning.values) {
                let literal = if self.can_be_uniform(unit, index, progress)? { None } else { Some(literal) };
                changes.push(ConstantChange { constant: index, literal });
            }
        }
        if let Some(program) = tuning.drag.and_then(|drag| self.dragged(unit, &changes, drag, progress)) {
            return Ok(program);
        }
        progress.check()?;
        if changes.is_empty() {
            return Ok(self.originals[unit].clone());
        }
        self.variant(unit, VariantKey { constants: changes, dragged: Vec::new() }, progress)
    }
}

impl ProgramSource for Variants {
    fn programs(&self, tuning: ProgramOptions<'_>, progress: &Progress) -> Vec<Result<Arc<Program>>> {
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
                lines.push(format!("#define {} {value}", constant.source_name));
            } else {
                lines.push(format!("const {} {} = {value};", constant.ty.name(), constant.source_name));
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
pub fn changed_literal(ty: Type, param: &Param, values: &Values) -> Option<String> {
    let value = values.get(&param.name).filter(|value| **value != param.default)?;
    Some(match value {
        Value::Number(number) => ty.format(&[*number]),
        Value::Vector(numbers) => ty.format(numbers),
        _ => ty.format(&[param.kind.code(value)?.cast_signed() as f32]),
    })
}
