//! Dot products, and what is made of them, summed in one order on every driver.
//!
//! No specification fixes that order, and a hash such as `fract(sin(dot(p, k)) * 43758.5)` blows the
//! last bit up into another picture. We sum from the last component, as WebGL does on Mesa.

use std::collections::HashMap;

use rspirv::dr::Operand::{IdRef, LiteralBit32, LiteralExtInstInteger as Function};
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{GlslStd450Op, Op, Word};

const LENGTH: u32 = GlslStd450Op::Length as u32;
const DISTANCE: u32 = GlslStd450Op::Distance as u32;
const NORMALIZE: u32 = GlslStd450Op::Normalize as u32;

#[derive(Clone, Copy)]
struct Vector {
    ty: Word,
    scalar: Word,
    length: u32,
}

struct Writer {
    next_id: Word,
    written: Vec<Instruction>,
}

pub fn fix_order(module: &mut Module) {
    let vectors = vector_values(module);
    let Some(header) = &mut module.header else { return };
    let mut writer = Writer { next_id: header.bound, written: Vec::new() };
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for instruction in std::mem::take(&mut block.instructions) {
            if writer.expand(&instruction, &vectors).is_none() {
                writer.written.push(instruction);
            } else if let Some(last) = writer.written.last_mut() {
                // Whatever read the old instruction now reads the end of its expansion.
                last.result_id = instruction.result_id;
            }
        }
        block.instructions = std::mem::take(&mut writer.written);
    }
    header.bound = writer.next_id;
}

/// The type of every value that is a vector, by the value's id.
fn vector_values(module: &Module) -> HashMap<Word, Vector> {
    let mut types = HashMap::new();
    for declared in &module.types_global_values {
        if declared.class.opcode == Op::TypeVector
            && let Some(ty) = declared.result_id
            && let [IdRef(scalar), LiteralBit32(length)] = declared.operands[..]
        {
            types.insert(ty, Vector { ty, scalar, length });
        }
    }
    let mut values = HashMap::new();
    for value in module.all_inst_iter() {
        if let Some(id) = value.result_id
            && let Some(vector) = value.result_type.and_then(|ty| types.get(&ty))
        {
            values.insert(id, *vector);
        }
    }
    values
}

impl Writer {
    /// Writes out `dot`, `length`, `distance` or `normalize` of vectors. For anything else it writes nothing.
    fn expand(&mut self, instruction: &Instruction, vectors: &HashMap<Word, Vector>) -> Option<Word> {
        match (instruction.class.opcode, &instruction.operands[..]) {
            (Op::Dot, &[IdRef(a), IdRef(b)]) => Some(self.dot(*vectors.get(&a)?, a, b)),
            (Op::ExtInst, &[IdRef(library), Function(LENGTH), IdRef(a)]) => {
                Some(self.root_of_square(library, GlslStd450Op::Sqrt, *vectors.get(&a)?, a))
            }
            (Op::ExtInst, &[IdRef(library), Function(DISTANCE), IdRef(a), IdRef(b)]) => {
                let vector = *vectors.get(&a)?;
                let difference = self.write(Op::FSub, vector.ty, [IdRef(a), IdRef(b)]);
                Some(self.root_of_square(library, GlslStd450Op::Sqrt, vector, difference))
            }
            (Op::ExtInst, &[IdRef(library), Function(NORMALIZE), IdRef(a)]) => {
                let vector = *vectors.get(&a)?;
                let factor = self.root_of_square(library, GlslStd450Op::InverseSqrt, vector, a);
                Some(self.write(Op::VectorTimesScalar, vector.ty, [IdRef(a), IdRef(factor)]))
            }
            _ => None,
        }
    }

    /// Writes `root(dot(a, a))`. `library` is the id of GLSL's built-in functions.
    fn root_of_square(&mut self, library: Word, root: GlslStd450Op, vector: Vector, a: Word) -> Word {
        let squared = self.dot(vector, a, a);
        self.write(Op::ExtInst, vector.scalar, [IdRef(library), Function(root as u32), IdRef(squared)])
    }

    fn dot(&mut self, vector: Vector, a: Word, b: Word) -> Word {
        let products = self.write(Op::FMul, vector.ty, [IdRef(a), IdRef(b)]);
        let last = vector.length - 1;
        let mut sum = self.component(vector, products, last);
        for index in (0..last).rev() {
            let next = self.component(vector, products, index);
            sum = self.write(Op::FAdd, vector.scalar, [IdRef(sum), IdRef(next)]);
        }
        sum
    }

    fn component(&mut self, vector: Vector, value: Word, index: u32) -> Word {
        self.write(Op::CompositeExtract, vector.scalar, [IdRef(value), LiteralBit32(index)])
    }

    /// Returns the id of the result.
    fn write<const N: usize>(&mut self, opcode: Op, ty: Word, operands: [Operand; N]) -> Word {
        let id = self.next_id;
        self.next_id += 1;
        self.written.push(Instruction::new(opcode, Some(ty), Some(id), operands.into()));
        id
    }
}
