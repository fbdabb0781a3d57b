//! Dot products, and what is made of them, summed in one order on every driver.
//!
//! No specification fixes that order, and a hash such as `fract(sin(dot(p, k)) * 43758.5)` blows the
//! last bit up into another picture. We sum from the last component, as WebGL does on Mesa.

use std::collections::HashMap;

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
    let vector = |declared: &Instruction| match (declared.class.opcode, declared.result_id, &declared.operands[..]) {
        (Op::TypeVector, Some(ty), &[Operand::IdRef(scalar), Operand::LiteralBit32(length)]) => {
            Some((ty, Vector { ty, scalar, length }))
        }
        _ => None,
    };
    let types: HashMap<Word, Vector> = module.types_global_values.iter().filter_map(vector).collect();
    let typed = module.all_inst_iter().filter_map(|value| Some((value.result_id?, *types.get(&value.result_type?)?)));
    let vectors: HashMap<Word, Vector> = typed.collect();
    let Some(header) = &mut module.header else { return };
    let mut writer = Writer { next_id: header.bound, written: Vec::new() };
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for instruction in std::mem::take(&mut block.instructions) {
            match (writer.expand(&instruction, &vectors), writer.written.last_mut()) {
                (Some(_), Some(last)) => last.result_id = instruction.result_id,
                _ => writer.written.push(instruction),
            }
        }
        block.instructions = std::mem::take(&mut writer.written);
    }
    header.bound = writer.next_id;
}

impl Writer {
    /// Writes what `instruction` works out, if it is one of these.
    fn expand(&mut self, instruction: &Instruction, vectors: &HashMap<Word, Vector>) -> Option<Word> {
        use Operand::{IdRef, LiteralExtInstInteger as Function};
        let (set, function, a, b) = match (instruction.class.opcode, &instruction.operands[..]) {
            (Op::Dot, &[IdRef(a), IdRef(b)]) => return Some(self.dot(*vectors.get(&a)?, a, b)),
            (Op::ExtInst, &[IdRef(set), Function(function @ (LENGTH | NORMALIZE)), IdRef(a)]) => {
                (set, function, a, None)
            }
            (Op::ExtInst, &[IdRef(set), Function(DISTANCE), IdRef(a), IdRef(b)]) => (set, DISTANCE, a, Some(b)),
            _ => return None,
        };
        let vector = *vectors.get(&a)?;
        let a = b.map_or(a, |b| self.write(Op::FSub, vector.ty, [IdRef(a), IdRef(b)]));
        let squared = self.dot(vector, a, a);
        let root = if function == NORMALIZE { GlslStd450Op::InverseSqrt } else { GlslStd450Op::Sqrt };
        let root = self.write(Op::ExtInst, vector.scalar, [IdRef(set), Function(root as u32), IdRef(squared)]);
        Some(if function == NORMALIZE {
            self.write(Op::VectorTimesScalar, vector.ty, [IdRef(a), IdRef(root)])
        } else {
            root
        })
    }

    fn dot(&mut self, vector: Vector, a: Word, b: Word) -> Word {
        let products = self.write(Op::FMul, vector.ty, [a, b].map(Operand::IdRef));
        let part = |writer: &mut Self, index| {
            writer.write(Op::CompositeExtract, vector.scalar, [Operand::IdRef(products), Operand::LiteralBit32(index)])
        };
        let last = part(self, vector.length - 1);
        (0..vector.length - 1).rev().fold(last, |sum, index| {
            let next = part(self, index);
            self.write(Op::FAdd, vector.scalar, [sum, next].map(Operand::IdRef))
        })
    }

    fn write<const N: usize>(&mut self, opcode: Op, ty: Word, operands: [Operand; N]) -> Word {
        self.written.push(Instruction::new(opcode, Some(ty), Some(self.next_id), operands.into()));
        self.next_id += 1;
        self.next_id - 1
    }
}
