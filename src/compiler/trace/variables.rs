//! Resolves pointers to the author's variables, and splits values into their components.

use naga::{ArraySize, Expression, Handle, ScalarKind, Type, TypeInner};

use super::writer::{Expr, FunctionWriter};
use crate::compiler::shader::markers::VariableOrigin;

/// Only this many members or elements of a struct or an array are recorded.
const MAX_PARTS: usize = 32;

/// A variable, or a member or element of one. It is never a single component of a vector or a matrix.
#[derive(Clone)]
pub struct VariablePath {
    pub pointer: Expr,
    pub ty: Handle<Type>,
    /// The name in the author's source, such as `hit.normal`. A dynamic index is left empty: `weights[]`.
    pub name: VariableOrigin,
    /// The last such index.
    pub index: Option<Expr>,
    /// The expression for the whole variable.
    pub root: Expr,
}

/// A scalar, a vector or a matrix within a value.
pub struct Part {
    /// What follows the value's name, such as `.normal` or `[2]`.
    pub suffix: String,
    pub kind: ScalarKind,
    /// The bits of each component. A matrix is column-major.
    pub words: Vec<Expr>,
}

pub fn variable_at(writer: &FunctionWriter<'_>, pointer: Expr) -> Option<VariablePath> {
    let name = match writer.expression(pointer) {
        Expression::LocalVariable(local) => &writer.function.local_variables[local].name,
        Expression::GlobalVariable(global) => &writer.module.global_variables[global].name,
        Expression::FunctionArgument(index) => &writer.function.arguments[index as usize].name,
        Expression::AccessIndex { base, index } => return access(writer, base, pointer, Index::Constant(index)),
        Expression::Access { base, index } => return access(writer, base, pointer, Index::of(writer, index)),
        _ => return None,
    };
    let name = name.as_deref().map_or(VariableOrigin::Generated, |name| writer.front_end.variable_origin(name));
    Some(VariablePath { pointer, ty: pointee(writer, pointer)?, name, index: None, root: pointer })
}

enum Index {
    Constant(u32),
    Dynamic(Expr),
}

impl Index {
    fn of(writer: &FunctionWriter<'_>, index: Expr) -> Self {
        writer.constant(index).map_or(Self::Dynamic(index), Self::Constant)
    }
}

fn access(writer: &FunctionWriter<'_>, base: Expr, pointer: Expr, index: Index) -> Option<VariablePath> {
    let mut variable = variable_at(writer, base)?;
    let suffix = match (&writer.module.types[variable.ty].inner, index) {
        (TypeInner::Struct { members, .. }, Index::Constant(index)) => member_suffix(writer, &members[index as usize]),
        (TypeInner::Array { .. }, Index::Constant(index)) => format!("[{index}]"),
        (TypeInner::Array { .. }, Index::Dynamic(index)) => {
            variable.index = Some(index);
            "[]".into()
        }
        _ => return Some(variable),
    };
    if let VariableOrigin::User(name) = &mut variable.name {
        *name += &suffix;
    }
    Some(VariablePath { pointer, ty: pointee(writer, pointer)?, ..variable })
}

fn pointee(writer: &FunctionWriter<'_>, pointer: Expr) -> Option<Handle<Type>> {
    if let TypeInner::Pointer { base, .. } = writer.type_of(pointer) { Some(base) } else { None }
}

pub fn member_suffix(writer: &FunctionWriter<'_>, member: &naga::StructMember) -> String {
    let name = member.name.as_deref().unwrap_or_default();
    match writer.front_end.variable_origin(name) {
        VariableOrigin::User(name) => format!(".{name}"),
        VariableOrigin::Generated | VariableOrigin::ZeroInitializer => format!(".{name}"),
    }
}

/// Splits a value of the type `ty` into its scalars, vectors and matrices.
pub fn parts_of(writer: &mut FunctionWriter<'_>, value: Expr, ty: &TypeInner) -> Vec<Part> {
    let mut parts = Vec::new();
    add_parts(writer, value, ty, String::new(), &mut parts);
    parts
}

fn add_parts(writer: &mut FunctionWriter<'_>, value: Expr, ty: &TypeInner, suffix: String, parts: &mut Vec<Part>) {
    let inner: Vec<(String, Handle<Type>)> = match *ty {
        TypeInner::Struct { ref members, .. } => {
            members.iter().map(|member| (member_suffix(writer, member), member.ty)).collect()
        }
        TypeInner::Array { base, size: ArraySize::Constant(length), .. } => {
            (0..length.get()).take(MAX_PARTS).map(|index| (format!("[{index}]"), base)).collect()
        }
        _ => {
            let Some(scalar) = ty.scalar() else { return };
            let numbers = components_of(writer, value, ty);
            let words = numbers.into_iter().map(|number| writer.bits(number, scalar.kind)).collect();
            return parts.push(Part { suffix, kind: scalar.kind, words });
        }
    };
    for (index, (name, ty)) in inner.into_iter().enumerate() {
        if parts.len() < MAX_PARTS {
            let part = writer.component(value, index as u32);
            let ty = writer.module.types[ty].inner.clone();
            add_parts(writer, part, &ty, format!("{suffix}{name}"), parts);
        }
    }
}

fn components_of(writer: &mut FunctionWriter<'_>, value: Expr, ty: &TypeInner) -> Vec<Expr> {
    let mut split = |whole: Expr, count: naga::VectorSize| -> Vec<Expr> {
        (0..count as u32).map(|index| writer.component(whole, index)).collect()
    };
    match *ty {
        TypeInner::Vector { size, .. } => split(value, size),
        TypeInner::Matrix { columns, rows, .. } => {
            split(value, columns).into_iter().flat_map(|column| split(column, rows)).collect()
        }
        _ => vec![value],
    }
}

/// Whether a value is only the implicit zero initializer of a variable.
pub fn is_zero_initializer(writer: &FunctionWriter<'_>, value: Expr) -> bool {
    match writer.expression(value) {
        Expression::Load { pointer } => {
            variable_at(writer, pointer).is_some_and(|read| read.name == VariableOrigin::ZeroInitializer)
        }
        _ => false,
    }
}
