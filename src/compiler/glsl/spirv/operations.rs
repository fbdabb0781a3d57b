//! Expands instructions that naga lacks or translates wrongly into equivalent ones.

use rspirv::dr::Instruction;
use rspirv::spirv::{GlslStd450Op, Op, Word};

use super::queries::ids;
use super::writer::{InstructionWriter, NumericType, built_in_call};

const ABS_MASK: u32 = 0x7fff_ffff;

pub fn expand(writer: &mut InstructionWriter, instruction: &Instruction) -> Option<Word> {
    let ty = instruction.result_type?;
    let values: Vec<Word> = ids(instruction).collect();
    match (instruction.class.opcode, &values[..]) {
        // naga computes a signed modulo in floats. `SRem` differs only for negative operands, where `%` is undefined.
        (Op::SMod, _) => Some(writer.write(Op::SRem, ty, &values)),
        // naga cannot negate an unsigned number.
        (Op::SNegate, &[value]) => {
            let zero = writer.constant(writer.type_of(value)?, 0);
            Some(writer.write(Op::ISub, ty, &[zero, value]))
        }
        (Op::IsNan, &[value]) => compared_with_infinity(writer, Op::UGreaterThan, value),
        (Op::IsInf, &[value]) => compared_with_infinity(writer, Op::IEqual, value),
        (Op::FUnordNotEqual, &[a, b]) if is_same_variable(writer, a, b) => {
            compared_with_infinity(writer, Op::UGreaterThan, a)
        }
        // naga's `!=` is false for a NaN.
        (Op::FUnordNotEqual, _) => {
            let is_equal = writer.write(Op::FOrdEqual, ty, &values);
            Some(writer.write(Op::LogicalNot, ty, &[is_equal]))
        }
        (Op::ExtInst, _) => expand_built_in(writer, instruction),
        _ => None,
    }
}

fn expand_built_in(writer: &mut InstructionWriter, instruction: &Instruction) -> Option<Word> {
    let (function, arguments) = built_in_call(instruction)?;
    let ty = writer.type_of(instruction.result_id?)?;
    match (function, &arguments[..]) {
        (GlslStd450Op::Normalize, _) if ty.length == 1 => Some(writer.call(GlslStd450Op::FSign, ty.ty, &arguments)),
        (GlslStd450Op::Reflect | GlslStd450Op::Refract | GlslStd450Op::FaceForward, _) if ty.length == 1 => {
            // naga has these only for vectors, so each argument gets a second component of zero.
            let pair = writer.numeric(ty.scalar, 2);
            let zero = writer.constant(ty, 0);
            let vector_count = if function == GlslStd450Op::FaceForward { 3 } else { 2 };
            let mut widened = arguments.clone();
            for argument in widened.iter_mut().take(vector_count) {
                *argument = writer.write(Op::CompositeConstruct, pair.ty, &[*argument, zero]);
            }
            let result = writer.call(function, pair.ty, &widened);
            Some(writer.component(ty.scalar, result, 0))
        }
        (GlslStd450Op::SmoothStep, &[low, high, value]) => Some(smoothstep(writer, ty, [low, high], value)),
        _ => None,
    }
}

/// A trace cannot check the edges of an expanded `smoothstep`. So the original call is kept too, with its result
/// unused.
pub fn repeat_smoothstep(writer: &mut InstructionWriter, instruction: &Instruction) {
    if let Some((GlslStd450Op::SmoothStep, arguments)) = built_in_call(instruction)
        && let Some(ty) = instruction.result_type
    {
        writer.call(GlslStd450Op::SmoothStep, ty, &arguments);
    }
}

/// With equal edges, Mesa's division by zero gives garbage. A reciprocal gives infinity, and so a sharp step.
fn smoothstep(writer: &mut InstructionWriter, ty: NumericType, [low, high]: [Word; 2], value: Word) -> Word {
    let [zero, one, two, three] = [0.0_f32, 1.0, 2.0, 3.0].map(|number| writer.constant(ty, number.to_bits()));
    let width = writer.write(Op::FSub, ty.ty, &[high, low]);
    let slope = writer.write(Op::FDiv, ty.ty, &[one, width]);
    let distance = writer.write(Op::FSub, ty.ty, &[value, low]);
    let ramp = writer.write(Op::FMul, ty.ty, &[distance, slope]);
    let t = writer.call(GlslStd450Op::FClamp, ty.ty, &[ramp, zero, one]);

    // This is t * (t * (3 - 2 * t)).
    let doubled = writer.write(Op::FMul, ty.ty, &[two, t]);
    let rest = writer.write(Op::FSub, ty.ty, &[three, doubled]);
    let inner = writer.write(Op::FMul, ty.ty, &[t, rest]);
    writer.write(Op::FMul, ty.ty, &[t, inner])
}

/// Tests a float by its bits, because the fast math of Metal and FXC assumes that every float is finite.
fn compared_with_infinity(writer: &mut InstructionWriter, comparison: Op, value: Word) -> Option<Word> {
    let length = writer.type_of(value)?.length;
    let uints = writer.uints(length);
    let bools = writer.bools(length);
    let mask = writer.constant(uints, ABS_MASK);
    let infinity = writer.constant(uints, f32::INFINITY.to_bits());

    let bits = writer.write(Op::Bitcast, uints.ty, &[value]);
    let magnitude = writer.write(Op::BitwiseAnd, uints.ty, &[bits, mask]);
    Some(writer.write(comparison, bools.ty, &[magnitude, infinity]))
}

/// Whether two values are one variable read twice in a row, as in `x != x`.
fn is_same_variable(writer: &InstructionWriter, a: Word, b: Word) -> bool {
    let pointer = |value: Word| {
        let load = writer.definition(value).filter(|definition| definition.class.opcode == Op::Load)?;
        ids(load).next()
    };
    // glslang numbers its results in order, so there is no store between two consecutive ids.
    b == a + 1 && pointer(a).is_some() && pointer(a) == pointer(b)
}
