//! Single operations that naga lacks or translates wrongly, written out in others.

use rspirv::dr::Instruction;
use rspirv::spirv::{GlslStd450Op, Op, Word};

use super::queries::ids;
use super::writer::{Numeric, Writer, built_in_call};

const WITHOUT_SIGN: u32 = 0x7fff_ffff;

pub fn written_out(writer: &mut Writer, instruction: &Instruction) -> Option<Word> {
    let ty = instruction.result_type?;
    let values: Vec<Word> = ids(instruction).collect();
    match (instruction.class.opcode, &values[..]) {
        // naga works a signed modulo out in floats. The two differ only for negatives, where `%` is undefined.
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
        (Op::ExtInst, _) => built_in_written_out(writer, instruction),
        _ => None,
    }
}

fn built_in_written_out(writer: &mut Writer, instruction: &Instruction) -> Option<Word> {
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

/// Once `smoothstep` is written out, a trace cannot check its edges. So it is called as well, and its result is not used.
pub fn repeat_smoothstep(writer: &mut Writer, instruction: &Instruction) {
    if let Some((GlslStd450Op::SmoothStep, arguments)) = built_in_call(instruction)
        && let Some(ty) = instruction.result_type
    {
        writer.call(GlslStd450Op::SmoothStep, ty, &arguments);
    }
}

/// With equal edges, Mesa makes garbage of the division by zero. A reciprocal gives infinity, and so a sharp step.
fn smoothstep(writer: &mut Writer, ty: Numeric, [low, high]: [Word; 2], value: Word) -> Word {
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

/// Tests a float by its bits, because Metal's and FXC's fast math take every float to be finite.
fn compared_with_infinity(writer: &mut Writer, comparison: Op, value: Word) -> Option<Word> {
    let length = writer.type_of(value)?.length;
    let uints = writer.uints(length);
    let bools = writer.bools(length);
    let mask = writer.constant(uints, WITHOUT_SIGN);
    let infinity = writer.constant(uints, f32::INFINITY.to_bits());

    let bits = writer.write(Op::Bitcast, uints.ty, &[value]);
    let magnitude = writer.write(Op::BitwiseAnd, uints.ty, &[bits, mask]);
    Some(writer.write(comparison, bools.ty, &[magnitude, infinity]))
}

/// Whether two values are one variable read twice in a row, as in `x != x`.
fn is_same_variable(writer: &Writer, a: Word, b: Word) -> bool {
    let pointer = |value: Word| {
        let load = writer.definition(value).filter(|definition| definition.class.opcode == Op::Load)?;
        ids(load).next()
    };
    // glslang numbers its results in order, so nothing can have been stored between two neighbours.
    b == a + 1 && pointer(a).is_some() && pointer(a) == pointer(b)
}
