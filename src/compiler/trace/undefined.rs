//! Tests for the arguments with which GLSL and WGSL leave the result undefined, and GPUs really do differ.

use naga::{ArraySize, BinaryOperator, Expression, MathFunction, RelationalFunction, ScalarKind, TypeInner};

use super::writer::{Expr, FunctionWriter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UndefinedReason {
    Pow,
    Smoothstep,
    Clamp,
    Atan,
    Index,
    Unwritten,
}

impl UndefinedReason {
    pub const ALL: [Self; 6] = [Self::Pow, Self::Smoothstep, Self::Clamp, Self::Atan, Self::Index, Self::Unwritten];

    pub fn bit(self) -> u32 {
        1 << self as u32
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Pow => "pow of a negative number",
            Self::Smoothstep => "smoothstep with equal or reversed edges",
            Self::Clamp => "clamp with reversed bounds",
            Self::Atan => "atan(0, 0)",
            Self::Index => "an index out of range",
            Self::Unwritten => "a variable is read before it is written",
        }
    }
}

/// If the expression can be undefined, writes the test for whether it is.
pub fn test(writer: &mut FunctionWriter<'_>, value: Expr) -> Option<(UndefinedReason, Expr)> {
    match writer.expression(value) {
        Expression::Math { fun, arg, arg1: Some(second), arg2, .. } => {
            let (reason, components) = test_call(writer, fun, [arg, second], arg2)?;
            if !matches!(writer.type_of(arg), TypeInner::Vector { .. }) {
                return Some((reason, components));
            }
            Some((reason, writer.add(Expression::Relational { fun: RelationalFunction::Any, argument: components })))
        }
        Expression::Access { base, index } => {
            let length = length_of(writer, &writer.type_of(base))?;
            if writer.constant(index).is_some_and(|known| known < length) {
                return None;
            }
            // A negative index becomes a very large one.
            let index = writer.convert(index, ScalarKind::Uint);
            let length = writer.number(length);
            Some((UndefinedReason::Index, writer.binary(index, BinaryOperator::GreaterEqual, length)))
        }
        _ => None,
    }
}

/// Tests each component of a built-in function's arguments.
fn test_call(
    writer: &mut FunctionWriter<'_>,
    function: MathFunction,
    [a, b]: [Expr; 2],
    c: Option<Expr>,
) -> Option<(UndefinedReason, Expr)> {
    match function {
        MathFunction::Pow => {
            let zero = writer.zero(writer.type_of(a));
            Some((UndefinedReason::Pow, writer.binary(a, BinaryOperator::Less, zero)))
        }
        MathFunction::SmoothStep => {
            Some((UndefinedReason::Smoothstep, writer.binary(a, BinaryOperator::GreaterEqual, b)))
        }
        MathFunction::Clamp => Some((UndefinedReason::Clamp, writer.binary(b, BinaryOperator::Greater, c?))),
        MathFunction::Atan2 => {
            let zero = writer.zero(writer.type_of(a));
            let [is_a_zero, is_b_zero] = [a, b].map(|value| writer.binary(value, BinaryOperator::Equal, zero));
            Some((UndefinedReason::Atan, writer.binary(is_a_zero, BinaryOperator::And, is_b_zero)))
        }
        _ => None,
    }
}

fn length_of(writer: &FunctionWriter<'_>, ty: &TypeInner) -> Option<u32> {
    match *ty {
        TypeInner::Pointer { base, .. } => length_of(writer, &writer.module.types[base].inner),
        TypeInner::Array { size: ArraySize::Constant(length), .. } => Some(length.get()),
        TypeInner::Vector { size, .. }
        | TypeInner::Matrix { columns: size, .. }
        | TypeInner::ValuePointer { size: Some(size), .. } => Some(size as u32),
        _ => None,
    }
}
