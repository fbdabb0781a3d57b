//! Which of the author's variables a pointer leads into, and the numbers that a value is made of.

use naga::{ArraySize, Expression, Handle, ScalarKind, Type, TypeInner};

use super::writer::{Value, Writer};
use crate::shader::marks::Naming;

/// A whole struct or array is looked at only as far as this many members or elements.
const MAX_PARTS: usize = 32;

/// A variable, or a member or element of one. It is never a mere component of a vector or a matrix.
#[derive(Clone)]
pub struct Variable {
    pub pointer: Value,
    pub ty: Handle<Type>,
    /// The author's spelling, such as `hit.normal`. An index that is worked out is left empty: `weights[]`.
    pub name: Naming,
    /// The last such index.
    pub index: Option<Value>,
    /// The expression for the whole variable.
    pub root: Value,
}

/// A scalar, a vector or a matrix within a value.
pub struct Part {
    /// What follows the value's name, such as `.normal` or `[2]`.
    pub suffix: String,
    pub kind: ScalarKind,
    /// The bits of each number. A matrix has one column after the other.
    pub words: Vec<Value>,
}

pub fn variable_at(writer: &Writer<'_>, pointer: Value) -> Option<Variable> {
    let name = match writer.expression(pointer) {
        Expression::LocalVariable(local) => &writer.function.local_variables[local].name,
        Expression::GlobalVariable(global) => &writer.module.global_variables[global].name,
        Expression::FunctionArgument(index) => &writer.function.arguments[index as usize].name,
        Expression::AccessIndex { base, index } => return within(writer, base, pointer, Index::Known(index)),
        Expression::Access { base, index } => return within(writer, base, pointer, Index::of(writer, index)),
        _ => return None,
    };
    let name = name.as_deref().map_or(Naming::Hidden, |name| writer.front_end.naming(name));
    Some(Variable { pointer, ty: pointee(writer, pointer)?, name, index: None, root: pointer })
}

enum Index {
    Known(u32),
    WorkedOut(Value),
}

impl Index {
    fn of(writer: &Writer<'_>, index: Value) -> Self {
        writer.constant(index).map_or(Self::WorkedOut(index), Self::Known)
    }
}

fn within(writer: &Writer<'_>, base: Value, pointer: Value, index: Index) -> Option<Variable> {
    let mut variable = variable_at(writer, base)?;
    let suffix = match (&writer.module.types[variable.ty].inner, index) {
        (TypeInner::Struct { members, .. }, Index::Known(index)) => member_suffix(writer, &members[index as usize]),
        (TypeInner::Array { .. }, Index::Known(index)) => format!("[{index}]"),
        (TypeInner::Array { .. }, Index::WorkedOut(index)) => {
            variable.index = Some(index);
            "[]".into()
        }
        _ => return Some(variable),
    };
    if let Naming::Authors(name) = &mut variable.name {
        *name += &suffix;
    }
    Some(Variable { pointer, ty: pointee(writer, pointer)?, ..variable })
}

fn pointee(writer: &Writer<'_>, pointer: Value) -> Option<Handle<Type>> {
    if let TypeInner::Pointer { base, .. } = writer.type_of(pointer) { Some(base) } else { None }
}

pub fn member_suffix(writer: &Writer<'_>, member: &naga::StructMember) -> String {
    let name = member.name.as_deref().unwrap_or_default();
    match writer.front_end.naming(name) {
        Naming::Authors(name) => format!(".{name}"),
        Naming::Hidden | Naming::Zeros => format!(".{name}"),
    }
}

/// Takes a value of the type `ty` apart.
pub fn parts_of(writer: &mut Writer<'_>, value: Value, ty: &TypeInner) -> Vec<Part> {
    let mut parts = Vec::new();
    add_parts(writer, value, ty, String::new(), &mut parts);
    parts
}

fn add_parts(writer: &mut Writer<'_>, value: Value, ty: &TypeInner, suffix: String, parts: &mut Vec<Part>) {
    let inner: Vec<(String, Handle<Type>)> = match *ty {
        TypeInner::Struct { ref members, .. } => {
            members.iter().map(|member| (member_suffix(writer, member), member.ty)).collect()
        }
        TypeInner::Array { base, size: ArraySize::Constant(length), .. } => {
            (0..length.get()).take(MAX_PARTS).map(|index| (format!("[{index}]"), base)).collect()
        }
        _ => {
            let Some(scalar) = ty.scalar() else { return };
            let numbers = numbers_of(writer, value, ty);
            let words = numbers.into_iter().map(|number| writer.bits(number, scalar.kind)).collect();
            return parts.push(Part { suffix, kind: scalar.kind, words });
        }
    };
    for (index, (name, ty)) in inner.into_iter().enumerate() {
        if parts.len() < MAX_PARTS {
            let part = writer.part(value, index as u32);
            let ty = writer.module.types[ty].inner.clone();
            add_parts(writer, part, &ty, format!("{suffix}{name}"), parts);
        }
    }
}

fn numbers_of(writer: &mut Writer<'_>, value: Value, ty: &TypeInner) -> Vec<Value> {
    let mut split = |whole: Value, count: naga::VectorSize| -> Vec<Value> {
        (0..count as u32).map(|index| writer.part(whole, index)).collect()
    };
    match *ty {
        TypeInner::Vector { size, .. } => split(value, size),
        TypeInner::Matrix { columns, rows, .. } => {
            split(value, columns).into_iter().flat_map(|column| split(column, rows)).collect()
        }
        _ => vec![value],
    }
}
