//! Repairs of glslang's SPIR-V, for what naga does not read or reads wrongly.

mod dot_products;
mod limits;
mod non_finite;
mod queries;

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{GlslStd450Op, Op};

use self::queries::{float_types, instructions};

pub fn repair(words: &[u32]) -> Result<Vec<u32>, String> {
    let mut module = rspirv::dr::load_words(words).map_err(|cause| cause.to_string())?;
    limits::check(&module)?;

    undefined_as_zero(&mut module);
    modulo_as_remainder(&mut module);
    scalar_normalize_as_sign(&mut module);
    dot_products::fix_order(&mut module);
    non_finite::make_from_bits(&mut module);

    // GLSL's `sampler2D` is a texture and a sampler in one, which wgpu binds apart.
    spirv_webgpu_transform::combimgsampsplitter(&module.assemble(), &mut Default::default())
        .map_err(|()| "its samplers could not be parted from their textures".into())
}

/// A function that ends without `return` gives an undefined value, which naga cannot read.
fn undefined_as_zero(module: &mut Module) {
    let is_undefined = |value: &Instruction| value.class.opcode == Op::Undef;
    // A constant must be declared outside all functions.
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        module.types_global_values.extend(block.instructions.extract_if(.., |value| is_undefined(value)));
    }
    for value in &mut module.types_global_values {
        if is_undefined(value) {
            *value = Instruction::new(Op::ConstantNull, value.result_type, value.result_id, Vec::new());
        }
    }
}

/// naga works a signed modulo out in floats. The two differ only for negatives, where GLSL leaves `%` undefined.
fn modulo_as_remainder(module: &mut Module) {
    for modulo in instructions(module).filter(|instruction| instruction.class.opcode == Op::SMod) {
        *modulo = Instruction::new(Op::SRem, modulo.result_type, modulo.result_id, modulo.operands.clone());
    }
}

/// naga normalizes only vectors.
fn scalar_normalize_as_sign(module: &mut Module) {
    let floats = float_types(module);
    let operand = |function: GlslStd450Op| Operand::LiteralExtInstInteger(function as u32);
    for call in instructions(module).filter(|instruction| instruction.class.opcode == Op::ExtInst) {
        let is_scalar = call.result_type.is_some_and(|ty| floats.contains(&ty));
        if is_scalar && call.operands[1] == operand(GlslStd450Op::Normalize) {
            call.operands[1] = operand(GlslStd450Op::FSign);
        }
    }
}
