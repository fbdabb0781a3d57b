//! Dot products, and what is made of them, summed in one order on every driver.
//!
//! No specification fixes that order, and a hash such as `fract(sin(dot(p, k)) * 43758.5)` blows the
//! last bit up into another picture. We sum from the last component, as WebGL does on Mesa.

use rspirv::dr::Instruction;
use rspirv::spirv::{GlslStd450Op, Op, Word};

use super::queries::ids;
use super::writer::{Numeric, Writer, built_in_call};

/// Writes out `dot`, `length`, `distance` or `normalize` of vectors.
pub fn in_fixed_order(writer: &mut Writer, instruction: &Instruction) -> Option<Word> {
    if instruction.class.opcode == Op::Dot {
        let [a, b] = ids(instruction).collect::<Vec<_>>()[..] else { return None };
        return Some(dot(writer, writer.type_of(a)?, a, b));
    }

    let (function, arguments) = built_in_call(instruction)?;
    let vector = writer.type_of(*arguments.first()?).filter(|ty| ty.length > 1)?;
    match (function, &arguments[..]) {
        (GlslStd450Op::Length, &[a]) => Some(root_of_square(writer, GlslStd450Op::Sqrt, vector, a)),
        (GlslStd450Op::Distance, &[a, b]) => {
            let difference = writer.write(Op::FSub, vector.ty, &[a, b]);
            Some(root_of_square(writer, GlslStd450Op::Sqrt, vector, difference))
        }
        (GlslStd450Op::Normalize, &[a]) => {
            let factor = root_of_square(writer, GlslStd450Op::InverseSqrt, vector, a);
            Some(writer.write(Op::VectorTimesScalar, vector.ty, &[a, factor]))
        }
        _ => None,
    }
}

/// Writes `root(dot(a, a))`.
fn root_of_square(writer: &mut Writer, root: GlslStd450Op, vector: Numeric, a: Word) -> Word {
    let squared = dot(writer, vector, a, a);
    writer.call(root, vector.scalar, &[squared])
}

fn dot(writer: &mut Writer, vector: Numeric, a: Word, b: Word) -> Word {
    let products = writer.write(Op::FMul, vector.ty, &[a, b]);
    let last = vector.length - 1;
    let mut sum = writer.component(vector.scalar, products, last);
    for index in (0..last).rev() {
        let next = writer.component(vector.scalar, products, index);
        sum = writer.write(Op::FAdd, vector.scalar, &[sum, next]);
    }
    sum
}
