//! Counts the operations in an expression.
//!
//! An operation is an operator or a built-in function on one scalar. So `a + b` on two `vec3` is three, and a compound
//! function counts as its parts do. Swizzles and constructors are free.

use naga::{BinaryOperator, Expression, MathFunction, TypeInner};

use super::writer::{Expr, FunctionWriter};

/// A texture read gives four numbers.
const TEXTURE_READ: u32 = 4;

pub fn operations(writer: &FunctionWriter<'_>, value: Expr) -> u32 {
    if writer.info[value].ref_count == 0 {
        return 0;
    }
    let width = |value: Expr| component_count(&writer.type_of(value));
    match writer.expression(value) {
        Expression::Binary { op: BinaryOperator::Multiply, left, right } => {
            match (writer.type_of(left), writer.type_of(right)) {
                (TypeInner::Matrix { columns: terms, .. }, TypeInner::Vector { .. } | TypeInner::Matrix { .. })
                | (TypeInner::Vector { size: terms, .. }, TypeInner::Matrix { .. }) => width(value) * dot(terms as u32),
                _ => width(value),
            }
        }
        Expression::Binary { .. }
        | Expression::Unary { .. }
        | Expression::Select { .. }
        | Expression::Derivative { .. }
        | Expression::As { convert: Some(_), .. } => width(value),
        Expression::Relational { argument, .. } => width(argument),
        Expression::Math { fun, arg, .. } => of_function(fun, width(arg).max(width(value))),
        Expression::ImageSample { .. } | Expression::ImageLoad { .. } => TEXTURE_READ,
        _ => 0,
    }
}

fn of_function(function: MathFunction, width: u32) -> u32 {
    match function {
        MathFunction::Dot => dot(width),
        MathFunction::Length => dot(width) + 1,
        MathFunction::Distance | MathFunction::Normalize => dot(width) + 1 + width,
        MathFunction::Reflect | MathFunction::Refract | MathFunction::FaceForward => dot(width) + 1 + 2 * width,
        MathFunction::Cross | MathFunction::Mix => 3 * width,
        MathFunction::SmoothStep => 9 * width,
        MathFunction::Transpose => 0,
        _ => width,
    }
}

/// The products and sums of a dot product.
fn dot(terms: u32) -> u32 {
    2 * terms - 1
}

fn component_count(ty: &TypeInner) -> u32 {
    match *ty {
        TypeInner::Vector { size, .. } => size as u32,
        TypeInner::Matrix { columns, rows, .. } => columns as u32 * rows as u32,
        _ => 1,
    }
}
