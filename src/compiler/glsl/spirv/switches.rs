//! Works around two faults in naga's handling of `switch`.
//!
//! naga moves `default` to the end, which breaks fallthrough into or out of it. So `default` becomes an ordinary case
//! with an unused number.
//!
//! After cases that share a body, naga falls through to the wrong block. So such cases are merged into one number.

use std::collections::HashMap;

use rspirv::dr::Operand::{IdRef, LiteralBit32};
use rspirv::dr::{Instruction, Module};
use rspirv::spirv::{Op, Word};

use super::queries::ids;
use super::writer::{self, InstructionWriter};

struct Case {
    number: u32,
    block: Word,
}

pub fn number_defaults(module: &mut Module) {
    // The merge block of each switch, by the block of its `default`.
    let mut merge_blocks = HashMap::new();
    for block in module.functions.iter().flat_map(|function| &function.blocks) {
        if let [.., merge, switch] = block.instructions.as_slice()
            && switch.class.opcode == Op::Switch
        {
            merge_blocks.extend(ids(switch).nth(1).zip(ids(merge).next()));
        }
    }
    if !merge_blocks.is_empty() {
        writer::rewrite(module, |writer, instruction| with_numbered_default(writer, instruction, &merge_blocks));
    }
}

fn with_numbered_default(
    writer: &mut InstructionWriter,
    switch: &Instruction,
    merge_blocks: &HashMap<Word, Word>,
) -> Option<Word> {
    let (Op::Switch, [IdRef(selector), IdRef(default), listed @ ..]) = (switch.class.opcode, &switch.operands[..])
    else {
        return None;
    };
    let merge_block = *merge_blocks.get(default)?;
    let mut cases = Vec::new();
    for pair in listed.chunks(2) {
        let &[LiteralBit32(number), IdRef(block)] = pair else { return None };
        cases.push(Case { number, block });
    }

    let unused_number = (0..).find(|number| cases.iter().all(|case| case.number != *number))?;
    let ty = writer.type_of(*selector)?;
    // `OpSelectionMerge` must come directly before the switch.
    let chosen = writer.write_before_last(|writer| {
        let bool_type = writer.bools(1).ty;
        let mut chosen = writer.constant(ty, unused_number);
        for case in &cases {
            let number = writer.constant(ty, case.number);
            let matches = writer.write(Op::IEqual, bool_type, &[*selector, number]);
            let first = cases.iter().find(|other| other.block == case.block).unwrap_or(case);
            let shared = writer.constant(ty, if case.block == *default { unused_number } else { first.number });
            chosen = writer.write(Op::Select, ty.ty, &[matches, shared, chosen]);
        }
        chosen
    });

    cases.retain(|case| case.block != *default);
    if *default != merge_block {
        cases.push(Case { number: unused_number, block: *default });
    }
    // glslang numbers the blocks of the cases in the source's order.
    cases.sort_by_key(|case| case.block);
    cases.dedup_by_key(|case| case.block);
    let mut operands = vec![IdRef(chosen), IdRef(merge_block)];
    for case in cases {
        operands.extend([LiteralBit32(case.number), IdRef(case.block)]);
    }
    writer.write_terminator(Op::Switch, operands);
    Some(chosen)
}
