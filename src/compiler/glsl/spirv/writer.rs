//! Replaces instructions of a SPIR-V module with sequences of others.

use std::collections::HashMap;

use rspirv::dr::Operand::{IdRef, LiteralBit32, LiteralExtInstInteger};
use rspirv::dr::{Builder, Instruction, Module, Operand};
use rspirv::spirv::{GlslStd450Op, Op, Word};

/// The type of a scalar or a vector.
#[derive(Clone, Copy)]
pub struct NumericType {
    pub ty: Word,
    pub scalar: Word,
    /// A scalar has the length 1.
    pub length: u32,
}

/// Writes the instructions that replace one. It also declares the types and constants that they need.
pub struct InstructionWriter {
    builder: Builder,
    /// The instruction that gives each value or type, by its id.
    definitions: HashMap<Word, Instruction>,
    written: Vec<Instruction>,
}

/// Calls `replace` for each instruction. If it returns an id, the instructions that it wrote replace the old one, and
/// the last of them takes over its result id.
pub fn rewrite(module: &mut Module, replace: impl Fn(&mut InstructionWriter, &Instruction) -> Option<Word>) {
    let mut definitions = HashMap::new();
    for instruction in module.all_inst_iter() {
        definitions.extend(instruction.result_id.map(|id| (id, instruction.clone())));
    }
    let mut functions = std::mem::take(&mut module.functions);
    let builder = Builder::new_from_module(std::mem::take(module));
    let mut writer = InstructionWriter { builder, definitions, written: Vec::new() };

    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for instruction in std::mem::take(&mut block.instructions) {
            if replace(&mut writer, &instruction).is_none() {
                writer.written.push(instruction);
            } else if let Some(last) = writer.written.last_mut() {
                last.result_id = instruction.result_id;
            }
        }
        block.instructions = std::mem::take(&mut writer.written);
    }
    *module = writer.builder.module();
    module.functions = functions;
}

/// The GLSL function that an instruction calls, and the ids of its arguments.
pub fn built_in_call(instruction: &Instruction) -> Option<(GlslStd450Op, Vec<Word>)> {
    let [_library, LiteralExtInstInteger(number), arguments @ ..] = instruction.operands.as_slice() else {
        return None;
    };
    Some((GlslStd450Op::from_u32(*number)?, arguments.iter().filter_map(Operand::id_ref_any).collect()))
}

impl InstructionWriter {
    pub fn definition(&self, id: Word) -> Option<&Instruction> {
        self.definitions.get(&id)
    }

    /// The type of a value. Any type but a vector counts as a scalar.
    pub fn type_of(&self, value: Word) -> Option<NumericType> {
        let ty = self.definition(value)?.result_type?;
        let declared = self.definition(ty)?;
        match (declared.class.opcode, &declared.operands[..]) {
            (Op::TypeVector, &[IdRef(scalar), LiteralBit32(length)]) => Some(NumericType { ty, scalar, length }),
            _ => Some(NumericType { ty, scalar: ty, length: 1 }),
        }
    }

    pub fn numeric(&mut self, scalar: Word, length: u32) -> NumericType {
        let ty = if length == 1 { scalar } else { self.builder.type_vector(scalar, length) };
        NumericType { ty, scalar, length }
    }

    pub fn bools(&mut self, length: u32) -> NumericType {
        let scalar = self.builder.type_bool();
        self.numeric(scalar, length)
    }

    pub fn uints(&mut self, length: u32) -> NumericType {
        let scalar = self.builder.type_int(32, 0);
        self.numeric(scalar, length)
    }

    /// A constant that has `bits` in every component.
    pub fn constant(&mut self, ty: NumericType, bits: u32) -> Word {
        let component = self.builder.constant_bit32(ty.scalar, bits);
        if ty.length == 1 {
            return component;
        }
        self.builder.constant_composite(ty.ty, vec![component; ty.length as usize])
    }

    /// Writes an instruction whose operands are all values, and returns the id of its result.
    pub fn write(&mut self, opcode: Op, ty: Word, values: &[Word]) -> Word {
        self.write_with(opcode, ty, values.iter().copied().map(IdRef).collect())
    }

    pub fn component(&mut self, scalar: Word, vector: Word, index: u32) -> Word {
        self.write_with(Op::CompositeExtract, scalar, vec![IdRef(vector), LiteralBit32(index)])
    }

    /// Calls one of GLSL's built-in functions.
    pub fn call(&mut self, function: GlslStd450Op, ty: Word, arguments: &[Word]) -> Word {
        let library = self.builder.module_ref().ext_inst_imports.first().and_then(|import| import.result_id);
        let mut operands = vec![IdRef(library.unwrap_or_default()), LiteralExtInstInteger(function as u32)];
        operands.extend(arguments.iter().copied().map(IdRef));
        self.write_with(Op::ExtInst, ty, operands)
    }

    /// Writes an instruction just before the last one that was kept or written.
    pub fn write_before_last(&mut self, write: impl FnOnce(&mut Self) -> Word) -> Word {
        let last = self.written.pop();
        let id = write(self);
        self.written.extend(last);
        id
    }

    /// Writes an instruction that has no result, such as a branch.
    pub fn write_terminator(&mut self, opcode: Op, operands: Vec<Operand>) {
        self.written.push(Instruction::new(opcode, None, None, operands));
    }

    fn write_with(&mut self, opcode: Op, ty: Word, operands: Vec<Operand>) -> Word {
        let id = self.builder.id();
        self.written.push(Instruction::new(opcode, Some(ty), Some(id), operands));
        id
    }
}
