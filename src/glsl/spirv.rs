//! Repairs of glslang's SPIR-V, for what naga does not read or reads wrongly.

use std::collections::{HashMap, HashSet};

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{GlslStd450Op, Op, Word};

use super::dot_products;

/// Drivers inline every call, so a few nested functions can come to more code than they can compile.
const MAX_INLINED_INSTRUCTIONS: u64 = 20_000_000;
const MAX_ARRAY_LENGTH: u64 = 1 << 16;

pub fn repair(words: &[u32]) -> Result<Vec<u32>, String> {
    let mut module = rspirv::dr::load_words(words).map_err(|cause| cause.to_string())?;
    check_inlined_size(&module)?;
    check_array_lengths(&module)?;
    undefined_as_zero(&mut module);
    modulo_as_remainder(&mut module);
    scalar_normalize_as_sign(&mut module);
    dot_products::fix_order(&mut module);
    non_finite_from_bits(&mut module);
    spirv_webgpu_transform::combimgsampsplitter(&module.assemble(), &mut Default::default())
        .map_err(|()| "its samplers could not be parted from their textures".into())
}

fn instructions(module: &mut Module) -> impl Iterator<Item = &mut Instruction> {
    module.functions.iter_mut().flat_map(|function| &mut function.blocks).flat_map(|block| &mut block.instructions)
}

fn ids(instruction: &Instruction) -> impl Iterator<Item = Word> {
    instruction.operands.iter().filter_map(Operand::id_ref_any)
}

fn with_opcode(module: &Module, opcode: Op) -> impl Iterator<Item = (Word, &Instruction)> {
    let found = module.types_global_values.iter().filter(move |instruction| instruction.class.opcode == opcode);
    found.filter_map(|instruction| Some((instruction.result_id?, instruction)))
}

fn bits(constant: &Instruction) -> Option<u32> {
    if let [Operand::LiteralBit32(bits)] = constant.operands[..] { Some(bits) } else { None }
}

fn check_inlined_size(module: &Module) -> Result<(), String> {
    type Bodies<'a> = HashMap<Word, &'a rspirv::dr::Function>;
    fn size(function: Word, bodies: &Bodies<'_>, known: &mut HashMap<Word, u64>) -> u64 {
        if let Some(size) = known.get(&function) {
            return *size;
        }
        known.insert(function, 0);
        let all = bodies.get(&function).into_iter().flat_map(|body| body.all_inst_iter());
        let callee = |instruction: &Instruction| {
            ids(instruction).next().filter(|_| instruction.class.opcode == Op::FunctionCall)
        };
        let total = all
            .map(|instruction| callee(instruction).map_or(1, |callee| size(callee, bodies, known)))
            .fold(0, u64::saturating_add);
        known.insert(function, total);
        total
    }
    let bodies: Bodies<'_> =
        module.functions.iter().filter_map(|function| Some((function.def_id()?, function))).collect();
    let mut known = HashMap::new();
    if bodies.keys().any(|&function| size(function, &bodies, &mut known) > MAX_INLINED_INSTRUCTIONS) {
        return Err(format!("with its calls inlined it is over the limit of {MAX_INLINED_INSTRUCTIONS} instructions"));
    }
    Ok(())
}

fn check_array_lengths(module: &Module) -> Result<(), String> {
    let mut counts: HashMap<Word, u64> = HashMap::new();
    for declared in &module.types_global_values {
        let parts = ids(declared).map(|id| counts.get(&id).copied().unwrap_or(1));
        let count = match declared.class.opcode {
            Op::Constant => bits(declared).map_or(1, u64::from),
            Op::TypeArray => parts.fold(1, u64::saturating_mul),
            Op::TypeStruct => parts.max().unwrap_or(1),
            _ => continue,
        };
        if declared.class.opcode != Op::Constant && count > MAX_ARRAY_LENGTH {
            return Err(format!("an array is over the limit of {MAX_ARRAY_LENGTH} elements"));
        }
        counts.extend(declared.result_id.map(|id| (id, count)));
    }
    Ok(())
}

/// What a function returns when it ends without `return`.
fn undefined_as_zero(module: &mut Module) {
    let is_undefined = |value: &Instruction| value.class.opcode == Op::Undef;
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        module.types_global_values.extend(block.instructions.extract_if(.., |value| is_undefined(value)));
    }
    for value in module.types_global_values.iter_mut().filter(|value| is_undefined(value)) {
        *value = Instruction::new(Op::ConstantNull, value.result_type, value.result_id, Vec::new());
    }
}

/// naga works a signed modulo out in floats. The two differ only for negatives, where GLSL leaves `%` undefined.
fn modulo_as_remainder(module: &mut Module) {
    for modulo in instructions(module).filter(|instruction| instruction.class.opcode == Op::SMod) {
        *modulo = Instruction::new(Op::SRem, modulo.result_type, modulo.result_id, modulo.operands.clone());
    }
}

fn scalar_normalize_as_sign(module: &mut Module) {
    let floats: HashSet<Word> = with_opcode(module, Op::TypeFloat).map(|(id, _)| id).collect();
    let called = |function: GlslStd450Op| Operand::LiteralExtInstInteger(function as u32);
    for call in instructions(module).filter(|call| call.result_type.is_some_and(|ty| floats.contains(&ty))) {
        if call.class.opcode == Op::ExtInst && call.operands[1] == called(GlslStd450Op::Normalize) {
            call.operands[1] = called(GlslStd450Op::FSign);
        }
    }
}

/// naga refuses an infinite or NaN constant, such as `1. / 0.`. So each function that uses one makes
/// it from its bits, which keeps its meaning.
fn non_finite_from_bits(module: &mut Module) {
    let floats: HashSet<Word> = with_opcode(module, Op::TypeFloat).map(|(id, _)| id).collect();
    let mut unfit: Vec<Instruction> = Vec::new();
    module.types_global_values.retain(|value| {
        let is_unfit = match value.class.opcode {
            Op::Constant => {
                value.result_type.is_some_and(|ty| floats.contains(&ty))
                    && bits(value).is_some_and(|bits| !f32::from_bits(bits).is_finite())
            }
            Op::ConstantComposite => ids(value).any(|part| unfit.iter().any(|known| known.result_id == Some(part))),
            _ => false,
        };
        unfit.extend(is_unfit.then(|| value.clone()));
        !is_unfit
    });
    let Some(mut last_id) = module.header.as_ref().map(|header| header.bound).filter(|_| !unfit.is_empty()) else {
        return;
    };
    let mut fresh = || {
        last_id += 1;
        last_id
    };
    let unsigned = [Operand::LiteralBit32(32), Operand::LiteralBit32(0)];
    let known = with_opcode(module, Op::TypeInt).find(|(_, ty)| ty.operands == unsigned).map(|(id, _)| id);
    let uint = known.unwrap_or_else(|| {
        let id = fresh();
        module.types_global_values.push(Instruction::new(Op::TypeInt, None, Some(id), unsigned.into()));
        id
    });
    for constant in &mut unfit {
        let (opcode, operands) = if constant.class.opcode == Op::Constant {
            let id = fresh();
            module.types_global_values.push(Instruction::new(
                Op::Constant,
                Some(uint),
                Some(id),
                constant.operands.clone(),
            ));
            (Op::Bitcast, vec![Operand::IdRef(id)])
        } else {
            (Op::CompositeConstruct, constant.operands.clone())
        };
        *constant = Instruction::new(opcode, constant.result_type, constant.result_id, operands);
    }
    // A global that started as one is now given it as `main` begins.
    let is_unfit = |id: &Operand| unfit.iter().any(|made| made.result_id == id.id_ref_any());
    let take_initialiser = |variable: &mut Instruction| {
        let value =
            (variable.class.opcode == Op::Variable).then(|| variable.operands.pop_if(|last| is_unfit(last)))??;
        Some(Instruction::new(Op::Store, None, None, vec![Operand::IdRef(variable.result_id?), value]))
    };
    let global_stores: Vec<Instruction> = module.types_global_values.iter_mut().filter_map(take_initialiser).collect();
    let main = module.entry_points.first().and_then(|entry| ids(entry).next());
    for function in &mut module.functions {
        let stores = if function.def_id() == main { global_stores.clone() } else { Vec::new() };
        let Some(first) = function.blocks.first_mut().map(|block| &mut block.instructions) else { continue };
        let local_stores: Vec<Instruction> = first.iter_mut().filter_map(take_initialiser).collect();
        let start = first.iter().take_while(|instruction| instruction.class.opcode == Op::Variable).count();
        first.splice(start..start, [unfit.clone(), stores, local_stores].concat());
        let own_ids: HashMap<Word, Word> = unfit.iter().filter_map(|made| Some((made.result_id?, fresh()))).collect();
        for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
            let named =
                instruction.operands.iter_mut().filter_map(Operand::id_ref_any_mut).chain(&mut instruction.result_id);
            named.for_each(|id| *id = own_ids.get(id).copied().unwrap_or(*id));
        }
    }
    module.header.iter_mut().for_each(|header| header.bound = fresh());
}
