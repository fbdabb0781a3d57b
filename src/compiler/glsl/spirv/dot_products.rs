//! Expands dot products, and functions built on them, so that every driver sums them in the same order.
//!
//! No specification fixes that order, and a hash such as `fract(sin(dot(p, k)) * 43758.5)` amplifies a difference in
//! the last bit. We sum from the last component, as WebGL does on Mesa.

use rspirv::dr::Instruction;
use rspirv::spirv::{GlslStd450Op, Op, Word};

use super::queries::ids;
use super::writer::{InstructionWriter, NumericType, built_in_call};

/// Expands `dot`, `length`, `distance` or `normalize` of vectors.
pub fn in_fixed_order(writer: &mut InstructionWriter, instruction: &Instruction) -> Option<Word> {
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
fn root_of_square(writer: &mut InstructionWriter, root: GlslStd450Op, vector: NumericType, a: Word) -> Word {
    let squared = dot(writer, vector, a, a);
    writer.call(root, vector.scalar, &[squared])
}

fn dot(writer: &mut InstructionWriter, vector: NumericType, a: Word, b: Word) -> Word {
    let products = writer.write(Op::FMul, vector.ty, &[a, b]);
    let last = vector.length - 1;
    let mut sum = writer.component(vector.scalar, products, last);
    for index in (0..last).rev() {
        let next = writer.component(vector.scalar, products, index);
        sum = writer.write(Op::FAdd, vector.scalar, &[sum, next]);
    }
    sum
}
