//! Finds the reads of GLSL variables that nothing has written. WebGL gives those zeros, and other hosts anything.
//!
//! Each such variable has a shadow with a bit for each component that has been written. Any write to a struct, an array
//! or a matrix counts for all of it.

use std::collections::HashMap;

use naga::{AddressSpace, BinaryOperator, Expression, GlobalVariable, Handle, Statement, TypeInner};

use super::variables::{is_zero_initializer, variable_at};
use super::writer::{Expr, FunctionWriter};
use crate::compiler::shader::markers::VariableOrigin;

const ALL_COMPONENTS: u32 = 0b1111;
/// A swizzle follows its load closely.
const MAX_SWIZZLE_DISTANCE: usize = 12;

#[derive(Default)]
pub struct WriteTracker {
    globals: HashMap<Handle<GlobalVariable>, Handle<GlobalVariable>>,
    /// The shadows of the current function's variables that are declared without a value, by their expressions.
    locals: HashMap<Expr, Expr>,
}

impl WriteTracker {
    pub fn begin_function(&mut self) {
        self.locals.clear();
    }

    pub fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        let Statement::Store { pointer, value } = *statement else { return };
        if is_zero_initializer(writer, value) {
            let shadow = *self.locals.entry(pointer).or_insert_with(|| writer.new_local());
            let none = writer.number(0);
            return writer.store(shadow, none);
        }
        let Some(shadow) = self.shadow_at(writer, pointer) else { return };
        let before = writer.load(shadow);
        let written = writer.number(component_at(writer, pointer).unwrap_or(ALL_COMPONENTS));
        let after = writer.binary(before, BinaryOperator::InclusiveOr, written);
        writer.store(shadow, after);
    }

    /// If the expression reads such a variable, writes the test for whether a part that it reads is unwritten.
    pub fn test(&mut self, writer: &mut FunctionWriter<'_>, value: Expr) -> Option<Expr> {
        let Expression::Load { pointer } = writer.expression(value) else { return None };
        let shadow = self.shadow_at(writer, pointer)?;
        let read = writer.number(component_at(writer, pointer).unwrap_or_else(|| components_used(writer, value)));
        let written = writer.load(shadow);
        let both = writer.binary(written, BinaryOperator::And, read);
        Some(writer.binary(both, BinaryOperator::NotEqual, read))
    }

    fn shadow_at(&mut self, writer: &mut FunctionWriter<'_>, pointer: Expr) -> Option<Expr> {
        let variable =
            variable_at(writer, pointer).filter(|variable| matches!(variable.name, VariableOrigin::User(_)))?;
        let Expression::GlobalVariable(handle) = writer.expression(variable.root) else {
            return self.locals.get(&variable.root).copied();
        };
        let global = &writer.module.global_variables[handle];
        if global.space != AddressSpace::Private || global.init.is_some() {
            return None;
        }
        let shadow = *self.globals.entry(handle).or_insert_with(|| writer.new_global());
        Some(writer.global(shadow))
    }
}

/// The bit of the component that `pointer` points to, if its whole variable is a vector.
fn component_at(writer: &FunctionWriter<'_>, pointer: Expr) -> Option<u32> {
    let variable = variable_at(writer, pointer)?;
    let is_vector = matches!(writer.module.types[variable.ty].inner, TypeInner::Vector { .. });
    let index = match writer.expression(pointer) {
        Expression::AccessIndex { index, .. } => Some(index),
        Expression::Access { index, .. } => writer.constant(index),
        _ => None,
    };
    1_u32.checked_shl(index.filter(|_| is_vector && variable.pointer == variable.root)?)
}

/// `v.xy` loads all of `v`, and then uses two components.
fn components_used(writer: &FunctionWriter<'_>, load: Expr) -> u32 {
    let TypeInner::Vector { size, .. } = writer.type_of(load) else { return 1 };
    let mut used = 0;
    for (_, later) in writer.function.expressions.iter().skip(load.index()).take(MAX_SWIZZLE_DISTANCE) {
        match *later {
            Expression::AccessIndex { base, index } if base == load => used |= 1 << index,
            Expression::Swizzle { vector, size, pattern } if vector == load => {
                used |= pattern[..size as usize].iter().fold(0, |bits, component| bits | 1 << *component as u32);
            }
            _ => {}
        }
    }
    if used == 0 { (1 << size as u32) - 1 } else { used }
}
