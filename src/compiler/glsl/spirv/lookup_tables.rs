//! Moving constant arrays that are indexed at run time into a uniform buffer, as OpenGL's compilers do.
//!
//! For each such read, glslang copies the whole array into a local variable. Drivers that keep those copies are
//! many times slower to compile the shader, and to run it.

use std::collections::{HashMap, HashSet};

use rspirv::dr::Operand::{IdRef, LiteralBit32, LiteralString};
use rspirv::dr::{Builder, Instruction, Module};
use rspirv::spirv::{Decoration, GlslStd450Op, Op, StorageClass, Word};

use super::queries::{bits, ids};
use super::writer::{self, InstructionWriter};

/// The name of the variables that glslang copies arrays into.
const COPY_NAME: &str = "indexable";
/// Each element is padded to four components, which is the stride of an array in a uniform buffer.
const ELEMENT_BYTES: u32 = 16;
/// This fills the 16 KiB that every adapter allows in one binding. Arrays that do not fit stay as they are.
const MAX_ELEMENTS: usize = 1024;

/// The contents of one member of the uniform block.
pub struct LookupTable {
    pub name: String,
    pub words: Vec<u32>,
}

struct Table {
    constant: Word,
    scalar_type: Word,
    elements: Vec<[u32; 4]>,
}

/// An access chain into a copy of a table.
struct Access {
    table: usize,
    index: Word,
    component: Option<Word>,
}

/// The uniform variable, and for each table the type of a pointer to an element.
struct Block {
    variable: Word,
    pointer_types: Vec<Word>,
}

pub fn move_to_uniform(module: &mut Module) -> Vec<LookupTable> {
    let (tables, copies) = find_tables(module);
    if tables.is_empty() {
        return Vec::new();
    }
    let accesses = remove_copies(module, &copies);
    let block = declare_block(module, &tables);
    writer::rewrite(module, |writer, instruction| {
        let access = accesses.get(&ids(instruction).next()?).filter(|_| instruction.class.opcode == Op::Load)?;
        load(writer, &block, &tables[access.table], access, instruction)
    });
    let contents =
        |(index, table): (usize, &Table)| LookupTable { name: member_name(index), words: table.elements.concat() };
    tables.iter().enumerate().map(contents).collect()
}

fn member_name(index: usize) -> String {
    format!("table{index}_shaderscope")
}

fn instructions(module: &Module) -> impl Iterator<Item = &Instruction> {
    module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instructions)
}

/// Returns the tables, and the index of the table that each copy holds.
fn find_tables(module: &Module) -> (Vec<Table>, HashMap<Word, usize>) {
    let is_copy_name = |name: &&Instruction| name.operands.get(1) == Some(&LiteralString(COPY_NAME.into()));
    let mut candidates: HashSet<Word> = module.debug_names.iter().filter(is_copy_name).flat_map(ids).collect();
    // An author's variable of the same name is used in other ways than one store and one read.
    let mut use_counts: HashMap<Word, usize> = HashMap::new();
    for id in instructions(module).flat_map(ids) {
        *use_counts.entry(id).or_default() += 1;
    }
    let loaded: HashSet<Word> =
        instructions(module).filter(|load| load.class.opcode == Op::Load).flat_map(ids).collect();
    let is_read_once = |chain: &&Instruction| {
        let is_loaded = |pointer: Word| loaded.contains(&pointer) && use_counts.get(&pointer) == Some(&1);
        chain.class.opcode == Op::AccessChain && chain.result_id.is_some_and(is_loaded)
    };
    let read: HashSet<Word> = instructions(module).filter(is_read_once).filter_map(|chain| ids(chain).next()).collect();
    candidates.retain(|copy| read.contains(copy) && use_counts.get(copy) == Some(&2));

    let globals: HashMap<Word, &Instruction> =
        module.types_global_values.iter().filter_map(|global| Some((global.result_id?, global))).collect();
    let mut tables: Vec<Table> = Vec::new();
    let mut copies = HashMap::new();
    for store in instructions(module).filter(|store| store.class.opcode == Op::Store) {
        let [IdRef(copy), IdRef(constant), ..] = store.operands[..] else { continue };
        if !candidates.contains(&copy) {
            continue;
        }
        let room = MAX_ELEMENTS - tables.iter().map(|table| table.elements.len()).sum::<usize>();
        if tables.iter().all(|table| table.constant != constant) {
            tables.extend(read_table(constant, &globals).filter(|table| table.elements.len() <= room));
        }
        copies.extend(tables.iter().position(|table| table.constant == constant).map(|index| (copy, index)));
    }
    (tables, copies)
}

/// Returns `None` unless the constant is an array of numbers or of vectors of numbers.
fn read_table(constant: Word, globals: &HashMap<Word, &Instruction>) -> Option<Table> {
    let type_kind = |value: &Instruction| Some(globals.get(&value.result_type?)?.class.opcode);
    let array = globals.get(&constant).filter(|array| type_kind(array) == Some(Op::TypeArray))?;
    let mut scalar_type = None;
    let mut elements = Vec::new();
    for id in ids(array) {
        let element = globals.get(&id)?;
        let components = if type_kind(element)? == Op::TypeVector { ids(element).collect() } else { vec![id] };
        let mut words = [0; 4];
        for (word, component) in words.iter_mut().zip(components) {
            let number = globals.get(&component).filter(|number| number.class.opcode == Op::Constant)?;
            *word = bits(number)?;
            scalar_type = number.result_type;
        }
        elements.push(words);
    }
    Some(Table { constant, scalar_type: scalar_type?, elements })
}

/// Removes the copies with their stores and access chains. Returns what each of those chains pointed to.
fn remove_copies(module: &mut Module, copies: &HashMap<Word, usize>) -> HashMap<Word, Access> {
    let mut accesses = HashMap::new();
    for chain in instructions(module).filter(|chain| chain.class.opcode == Op::AccessChain) {
        if let ([IdRef(copy), IdRef(index), ..], Some(pointer)) = (&chain.operands[..], chain.result_id)
            && let Some(&table) = copies.get(copy)
        {
            accesses.insert(pointer, Access { table, index: *index, component: ids(chain).nth(2) });
        }
    }
    let is_of_copy = |instruction: &Instruction| {
        instruction.result_id.into_iter().chain(ids(instruction)).any(|id| copies.contains_key(&id))
    };
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        block.instructions.retain(|instruction| !is_of_copy(instruction));
    }
    module.debug_names.retain(|name| !is_of_copy(name));
    module.annotations.retain(|decoration| !is_of_copy(decoration));
    accesses
}

fn declare_block(module: &mut Module, tables: &[Table]) -> Block {
    let mut builder = Builder::new_from_module(std::mem::take(module));
    let uint = builder.type_int(32, 0);
    let mut members = Vec::new();
    let mut pointer_types = Vec::new();
    for table in tables {
        let element = builder.type_vector(table.scalar_type, 4);
        let length = builder.constant_bit32(uint, table.elements.len() as u32);
        // The type gets an id of its own, because an equal one that the shader declares has no stride.
        let array = builder.id();
        builder.type_array_id(Some(array), element, length);
        builder.decorate(array, Decoration::ArrayStride, [LiteralBit32(ELEMENT_BYTES)]);
        members.push(array);
        pointer_types.push(builder.type_pointer(None, StorageClass::Uniform, element));
    }

    let block = builder.type_struct(members);
    builder.decorate(block, Decoration::Block, []);
    let mut offset = 0;
    for (index, table) in tables.iter().enumerate() {
        builder.member_name(block, index as u32, member_name(index));
        builder.member_decorate(block, index as u32, Decoration::Offset, [LiteralBit32(offset)]);
        offset += ELEMENT_BYTES * table.elements.len() as u32;
    }

    let pointer_type = builder.type_pointer(None, StorageClass::Uniform, block);
    let variable = builder.variable(pointer_type, None, StorageClass::Uniform, None);
    // The linker numbers all bindings again. Set 1 keeps this one apart from glslang's until then.
    builder.decorate(variable, Decoration::DescriptorSet, [LiteralBit32(1)]);
    builder.decorate(variable, Decoration::Binding, [LiteralBit32(0)]);
    *module = builder.module();
    Block { variable, pointer_types }
}

fn load(
    writer: &mut InstructionWriter,
    block: &Block,
    table: &Table,
    access: &Access,
    old_load: &Instruction,
) -> Option<Word> {
    let result = writer.type_of(old_load.result_id?)?;
    let uint = writer.uints(1);
    let member = writer.constant(uint, access.table as u32);
    let last = writer.constant(uint, table.elements.len() as u32 - 1);
    // An index out of range reads the last element, as it does in any other array.
    let unsigned = writer.write(Op::Bitcast, uint.ty, &[access.index]);
    let index = writer.call(GlslStd450Op::UMin, uint.ty, &[unsigned, last]);
    let pointer = writer.write(Op::AccessChain, block.pointer_types[access.table], &[block.variable, member, index]);
    let padded_type = writer.numeric(table.scalar_type, 4);
    let padded = writer.write(Op::Load, padded_type.ty, &[pointer]);

    if let Some(component) = access.component {
        return Some(writer.write(Op::VectorExtractDynamic, result.ty, &[padded, component]));
    }
    let components: Vec<Word> =
        (0..result.length).map(|index| writer.component(result.scalar, padded, index)).collect();
    match components[..] {
        [scalar] => Some(scalar),
        _ => Some(writer.write(Op::CompositeConstruct, result.ty, &components)),
    }
}
