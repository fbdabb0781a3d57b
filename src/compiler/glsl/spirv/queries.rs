//! Queries on a SPIR-V module that several rewrites share.

use std::collections::HashSet;

use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Op, Word};

/// The ids that an instruction reads.
pub fn ids(instruction: &Instruction) -> impl Iterator<Item = Word> {
    instruction.operands.iter().filter_map(Operand::id_ref_any)
}

pub fn float_types(module: &Module) -> HashSet<Word> {
    let types = module.types_global_values.iter().filter(|declared| declared.class.opcode == Op::TypeFloat);
    types.filter_map(|declared| declared.result_id).collect()
}

/// The bits of a 32-bit scalar constant.
pub fn bits(constant: &Instruction) -> Option<u32> {
    if let [Operand::LiteralBit32(bits)] = constant.operands[..] { Some(bits) } else { None }
}
