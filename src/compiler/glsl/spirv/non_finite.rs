//! naga rejects an infinite or NaN constant, such as `1. / 0.`. So each function computes those values with a bitcast
//! on entry.

use std::collections::{HashMap, HashSet};

use rspirv::dr::{Function, Instruction, Module, Operand};
use rspirv::spirv::{Op, Word};

use super::queries::{bits, float_types, ids};

/// Allocates ids that the module does not use yet.
struct IdAllocator {
    next: Word,
}

impl IdAllocator {
    fn take(&mut self) -> Word {
        self.next += 1;
        self.next - 1
    }
}

pub fn compute_at_run_time(module: &mut Module) {
    let constants = take_constants(module);
    let Some(header) = &module.header else { return };
    if constants.is_empty() {
        return;
    }
    let mut allocator = IdAllocator { next: header.bound };
    let removed: HashSet<Word> = constants.iter().filter_map(|constant| constant.result_id).collect();
    let definitions = as_instructions(constants, module, &mut allocator);

    // A variable that had such a value as its initializer now gets it by a store. `main` stores the global ones.
    let global_stores = take_initialisers(&mut module.types_global_values, &removed);
    let main = module.entry_points.first().and_then(|entry| ids(entry).next());
    for function in &mut module.functions {
        let mut opening = definitions.clone();
        if function.def_id() == main {
            opening.extend(global_stores.clone());
        }
        let Some(first_block) = function.blocks.first_mut() else { continue };
        let instructions = &mut first_block.instructions;
        opening.extend(take_initialisers(instructions, &removed));

        // SPIR-V wants a function's variables to come first.
        let start = instructions.iter().take_while(|instruction| instruction.class.opcode == Op::Variable).count();
        instructions.splice(start..start, opening);
        renumber(function, &definitions, &mut allocator);
    }
    if let Some(header) = &mut module.header {
        header.bound = allocator.next;
    }
}

/// Removes the constants that are not finite, and the vectors and arrays that hold one.
fn take_constants(module: &mut Module) -> Vec<Instruction> {
    let floats = float_types(module);
    let mut taken: Vec<Instruction> = Vec::new();
    for value in std::mem::take(&mut module.types_global_values) {
        let is_float = value.result_type.is_some_and(|ty| floats.contains(&ty));
        let is_non_finite = match value.class.opcode {
            Op::Constant => is_float && bits(&value).is_some_and(|bits| !f32::from_bits(bits).is_finite()),
            Op::ConstantComposite => ids(&value).any(|part| taken.iter().any(|known| known.result_id == Some(part))),
            _ => false,
        };
        if is_non_finite {
            taken.push(value);
        } else {
            module.types_global_values.push(value);
        }
    }
    taken
}

/// The instructions that compute the constants at run time.
fn as_instructions(constants: Vec<Instruction>, module: &mut Module, allocator: &mut IdAllocator) -> Vec<Instruction> {
    let uint = uint_type(module, allocator);
    let mut definitions = Vec::new();
    for Instruction { class, result_type, result_id, operands } in constants {
        if class.opcode == Op::Constant {
            let bits = allocator.take();
            module.types_global_values.push(Instruction::new(Op::Constant, Some(uint), Some(bits), operands));
            definitions.push(Instruction::new(Op::Bitcast, result_type, result_id, vec![Operand::IdRef(bits)]));
        } else {
            definitions.push(Instruction::new(Op::CompositeConstruct, result_type, result_id, operands));
        }
    }
    definitions
}

fn uint_type(module: &mut Module, allocator: &mut IdAllocator) -> Word {
    let width_and_sign = [Operand::LiteralBit32(32), Operand::LiteralBit32(0)];
    let is_uint = |declared: &&Instruction| declared.class.opcode == Op::TypeInt && declared.operands == width_and_sign;
    if let Some(id) = module.types_global_values.iter().find(is_uint).and_then(|declared| declared.result_id) {
        return id;
    }
    let id = allocator.take();
    module.types_global_values.push(Instruction::new(Op::TypeInt, None, Some(id), width_and_sign.into()));
    id
}

/// Removes the initializers that use a `removed` value, and returns equivalent stores.
fn take_initialisers(instructions: &mut [Instruction], removed: &HashSet<Word>) -> Vec<Instruction> {
    let is_removed = |operand: &mut Operand| operand.id_ref_any().is_some_and(|id| removed.contains(&id));
    let mut stores = Vec::new();
    for variable in instructions {
        if variable.class.opcode == Op::Variable
            && let Some(id) = variable.result_id
            && let Some(value) = variable.operands.pop_if(is_removed)
        {
            stores.push(Instruction::new(Op::Store, None, None, vec![Operand::IdRef(id), value]));
        }
    }
    stores
}

/// Every function has a copy of `definitions`, and an id may be defined only once in a module.
fn renumber(function: &mut Function, definitions: &[Instruction], allocator: &mut IdAllocator) {
    let mut own_ids = HashMap::new();
    for id in definitions.iter().filter_map(|definition| definition.result_id) {
        own_ids.insert(id, allocator.take());
    }
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        let read = instruction.operands.iter_mut().filter_map(Operand::id_ref_any_mut);
        for id in read.chain(&mut instruction.result_id) {
            if let Some(own) = own_ids.get(id) {
                *id = *own;
            }
        }
    }
}
