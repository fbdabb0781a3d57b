//! DirectX 12 compiles with FXC unless DXC is installed, and FXC rejects some valid shaders. The rewrites here get such
//! shaders through, and change no value.

use naga::valid::FunctionInfo;
use naga::{
    Arena, BinaryOperator, Block, Expression, Function, Handle, Literal, Module, SampleLevel, ScalarKind, Span,
    Statement, TypeInner, UniqueArena, VectorSize,
};

use super::{Resource, ResourceKind, child_blocks, validate};

/// `resources` are in the order of their binding numbers.
pub fn rewritten(module: &Module, resources: &[Resource]) -> Module {
    let mut rewritten = module.clone();
    let Ok(info) = validate(module) else { return rewritten };

    let rewrite = |function: &mut Function, info: &FunctionInfo| {
        sample_without_derivatives(function, module, resources);
        store_whole_vectors(&mut function.body, &mut function.expressions, info, &module.types);
    };
    for (handle, function) in rewritten.functions.iter_mut() {
        rewrite(function, &info[handle]);
    }
    for (index, entry) in rewritten.entry_points.iter_mut().enumerate() {
        rewrite(&mut entry.function, info.get_entry_point(index));
    }
    rewritten
}

/// FXC rejects a derivative in a loop that may end early. A sampler that uses no mip levels needs none.
fn sample_without_derivatives(function: &mut Function, module: &Module, resources: &[Resource]) {
    let mut samplers = Vec::new();
    for (handle, expression) in function.expressions.iter() {
        if is_sampler_without_mips(expression, module, resources) {
            samplers.push(handle);
        }
    }
    for (_, expression) in function.expressions.iter_mut() {
        if let Expression::ImageSample { sampler, level, .. } = expression
            && matches!(level, SampleLevel::Auto | SampleLevel::Bias(_))
            && samplers.contains(sampler)
        {
            *level = SampleLevel::Zero;
        }
    }
}

fn is_sampler_without_mips(expression: &Expression, module: &Module, resources: &[Resource]) -> bool {
    let Expression::GlobalVariable(variable) = *expression else { return false };
    let Some(index) = &module.global_variables[variable].binding else { return false };
    match resources.get(index.binding as usize).map(|resource| &resource.kind) {
        Some(ResourceKind::Sampler(sampling)) => !sampling.filter.uses_mips(),
        _ => false,
    }
}

/// FXC rejects `v[i] = x`, so it becomes `v.x = select(v.x, x, i == 0)`, and so on for each component.
fn store_whole_vectors(
    block: &mut Block,
    expressions: &mut Arena<Expression>,
    info: &FunctionInfo,
    types: &UniqueArena<naga::Type>,
) {
    let mut rewritten = Block::new();
    for (mut statement, span) in std::mem::take(block).span_into_iter() {
        if let Statement::Store { pointer, value } = statement
            && let Expression::Access { base, index } = expressions[pointer]
            && let Some(size) = pointed_vector(info[base].ty.inner_with(types), types)
        {
            let store = IndexedStore { vector: base, index, value, span };
            for component in 0..size as u32 {
                store.add_for_component(component, &mut rewritten, expressions);
            }
            continue;
        }
        for inner in child_blocks(&mut statement) {
            store_whole_vectors(inner, expressions, info, types);
        }
        rewritten.push(statement, span);
    }
    *block = rewritten;
}

fn pointed_vector(pointer: &TypeInner, types: &UniqueArena<naga::Type>) -> Option<VectorSize> {
    match *pointer {
        TypeInner::Pointer { base, .. } if let TypeInner::Vector { size, .. } = types[base].inner => Some(size),
        TypeInner::ValuePointer { size, .. } => size,
        _ => None,
    }
}

/// The statement `vector[index] = value`.
struct IndexedStore {
    vector: Handle<Expression>,
    index: Handle<Expression>,
    value: Handle<Expression>,
    span: Span,
}

impl IndexedStore {
    fn add_for_component(&self, component: u32, block: &mut Block, expressions: &mut Arena<Expression>) {
        // A literal must not be among the expressions that an `Emit` evaluates.
        let number = expressions.append(Expression::Literal(Literal::U32(component)), self.span);
        let first_emitted = expressions.len();

        let mut add = |expression| expressions.append(expression, self.span);
        let index = add(Expression::As { expr: self.index, kind: ScalarKind::Uint, convert: Some(4) });
        let condition = add(Expression::Binary { op: BinaryOperator::Equal, left: index, right: number });
        let pointer = add(Expression::AccessIndex { base: self.vector, index: component });
        let old = add(Expression::Load { pointer });
        let value = add(Expression::Select { condition, accept: self.value, reject: old });

        block.push(Statement::Emit(expressions.range_from(first_emitted)), self.span);
        block.push(Statement::Store { pointer, value }, self.span);
    }
}
