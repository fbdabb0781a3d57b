//! Rejects small modules that would make a driver run out of time or memory.

use std::collections::HashMap;

use rspirv::dr::{Function, Module};
use rspirv::spirv::{Op, Word};

use super::queries::{bits, ids};

/// Drivers inline every call, so a few nested functions can expand to more code than they can compile.
const MAX_INLINED_INSTRUCTIONS: u64 = 20_000_000;
const MAX_ARRAY_LENGTH: u64 = 1 << 16;

pub fn check(module: &Module) -> Result<(), String> {
    check_inlined_size(module)?;
    check_array_lengths(module)
}

fn check_inlined_size(module: &Module) -> Result<(), String> {
    let functions: HashMap<Word, &Function> =
        module.functions.iter().filter_map(|function| Some((function.def_id()?, function))).collect();
    let mut known = HashMap::new();
    if functions.keys().any(|&id| inlined_size(id, &functions, &mut known) > MAX_INLINED_INSTRUCTIONS) {
        return Err(format!("with its calls inlined it is over the limit of {MAX_INLINED_INSTRUCTIONS} instructions"));
    }
    Ok(())
}

/// `known` caches the sizes that have been computed.
fn inlined_size(id: Word, functions: &HashMap<Word, &Function>, known: &mut HashMap<Word, u64>) -> u64 {
    if let Some(size) = known.get(&id) {
        return *size;
    }
    let Some(function) = functions.get(&id) else { return 0 };
    // This stops the recursion in a function that calls itself.
    known.insert(id, 0);

    let mut total: u64 = 0;
    for instruction in function.all_inst_iter() {
        let size = match ids(instruction).next() {
            Some(callee) if instruction.class.opcode == Op::FunctionCall => inlined_size(callee, functions, known),
            _ => 1,
        };
        total = total.saturating_add(size);
    }
    known.insert(id, total);
    total
}

fn check_array_lengths(module: &Module) -> Result<(), String> {
    // For a constant this holds its value, and for a type the number of its elements, nested arrays included.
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
        if let Some(id) = declared.result_id {
            counts.insert(id, count);
        }
    }
    Ok(())
}
