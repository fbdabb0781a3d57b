//! naga puts a switch's `default` last, which is wrong where control falls into it or out of it.
//! So `default` becomes an ordinary case in its own place, with a number that no other case has.
//!
//! After cases that share their statements, naga's SPIR-V falls through to the wrong place. So those get one number.

use std::collections::HashMap;

use rspirv::dr::Operand::{IdRef, LiteralBit32};
use rspirv::dr::{Instruction, Module};
use rspirv::spirv::{Op, Word};

use super::queries::ids;
use super::writer::{self, Writer};

struct Case {
    number: u32,
    block: Word,
}

pub fn number_defaults(module: &mut Module) {
    // The block after each switch, by the block of its `default`.
    let mut exits = HashMap::new();
    for block in module.functions.iter().flat_map(|function| &function.blocks) {
        if let [.., merge, switch] = block.instructions.as_slice()
            && switch.class.opcode == Op::Switch
        {
            exits.extend(ids(switch).nth(1).zip(ids(merge).next()));
        }
    }
    if !exits.is_empty() {
        writer::rewrite(module, |writer, instruction| with_numbered_default(writer, instruction, &exits));
    }
}

fn with_numbered_default(writer: &mut Writer, switch: &Instruction, exits: &HashMap<Word, Word>) -> Option<Word> {
    let (Op::Switch, [IdRef(selector), IdRef(default), listed @ ..]) = (switch.class.opcode, &switch.operands[..])
    else {
        return None;
    };
    let exit = *exits.get(default)?;
    let mut cases = Vec::new();
    for pair in listed.chunks(2) {
        let &[LiteralBit32(number), IdRef(block)] = pair else { return None };
        cases.push(Case { number, block });
    }

    let spare = (0..).find(|number| cases.iter().all(|case| case.number != *number))?;
    let ty = writer.type_of(*selector)?;
    // The instruction before a switch must be the one that names its exit.
    let chosen = writer.write_before_last(|writer| {
        let bool_type = writer.bools(1).ty;
        let mut chosen = writer.constant(ty, spare);
        for case in &cases {
            let number = writer.constant(ty, case.number);
            let matches = writer.write(Op::IEqual, bool_type, &[*selector, number]);
            let first = cases.iter().find(|other| other.block == case.block).unwrap_or(case);
            let shared = writer.constant(ty, if case.block == *default { spare } else { first.number });
            chosen = writer.write(Op::Select, ty.ty, &[matches, shared, chosen]);
        }
        chosen
    });

    cases.retain(|case| case.block != *default);
    if *default != exit {
        cases.push(Case { number: spare, block: *default });
    }
    // glslang numbers the blocks of the cases in the source's order.
    cases.sort_by_key(|case| case.block);
    cases.dedup_by_key(|case| case.block);
    let mut operands = vec![IdRef(chosen), IdRef(exit)];
    for case in cases {
        operands.extend([LiteralBit32(case.number), IdRef(case.block)]);
    }
    writer.write_ending(Op::Switch, operands);
    Some(chosen)
}
