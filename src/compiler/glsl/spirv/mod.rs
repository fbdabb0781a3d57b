//! Rewrites of glslang's SPIR-V, for constructs that naga rejects or translates wrongly.
//!
//! [`repair`] runs them in order. Each has a file of its own, and `writer` has the helpers that they share.

mod dot_products;
mod limits;
mod lookup_tables;
mod non_finite;
mod operations;
mod queries;
mod switches;
mod writer;

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module};
use rspirv::spirv::Op;

use self::lookup_tables::LookupTable;

pub struct Repaired {
    pub words: Vec<u32>,
    /// The contents of the uniforms that the rewrites have added.
    pub tables: Vec<LookupTable>,
}

/// `is_marked` is true if the module has trace markers.
pub fn repair(words: &[u32], is_marked: bool) -> Result<Repaired, String> {
    let mut module = rspirv::dr::load_words(words).map_err(|cause| cause.to_string())?;
    limits::check(&module)?;

    undefined_as_zero(&mut module);
    switches::number_defaults(&mut module);
    // A trace must see an index that is out of range, and counts only the author's operations.
    let tables = if is_marked { Vec::new() } else { lookup_tables::move_to_uniform(&mut module) };
    writer::rewrite(&mut module, |writer, instruction| {
        if is_marked {
            operations::repeat_smoothstep(writer, instruction);
        }
        operations::expand(writer, instruction).or_else(|| dot_products::in_fixed_order(writer, instruction))
    });
    non_finite::compute_at_run_time(&mut module);

    // GLSL's `sampler2D` combines a texture and a sampler, which wgpu binds separately.
    let words = spirv_webgpu_transform::combimgsampsplitter(&module.assemble(), &mut Default::default())
        .map_err(|()| "its samplers could not be parted from their textures")?;
    Ok(Repaired { words, tables })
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
