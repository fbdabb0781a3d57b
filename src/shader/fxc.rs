//! Rewrites that change no value, for FXC, which DirectX 12 compiles with unless DXC is installed.

use naga::valid::FunctionInfo;
use naga::{
    Arena, BinaryOperator, Block, Expression, Function, Handle, Literal, Module, SampleLevel, ScalarKind, Span,
    Statement, TypeInner, UniqueArena, VectorSize,
};

use super::{Filter, Resource, ResourceKind, validate};

/// `resources` are by binding number.
pub fn suited(module: &Module, resources: &[Resource]) -> Module {
    let (mut suited, Ok(info)) = (module.clone(), validate(module)) else { return module.clone() };
    let Module { functions, entry_points, .. } = &mut suited;
    let entries =
        entry_points.iter_mut().enumerate().map(|(index, entry)| (&mut entry.function, info.get_entry_point(index)));
    for (function, info) in functions.iter_mut().map(|(handle, function)| (function, &info[handle])).chain(entries) {
        sample_without_slopes(function, module, resources);
        store_whole_vectors(&mut function.body, &mut function.expressions, info, &module.types);
    }
    suited
}

/// FXC refuses a slope in a loop that may end early. A sampler that uses no mip levels needs none.
fn sample_without_slopes(function: &mut Function, module: &Module, resources: &[Resource]) {
    let has_no_mips = |expression: &Expression| {
        let Expression::GlobalVariable(variable) = *expression else { return false };
        let resource =
            module.global_variables[variable].binding.as_ref().and_then(|place| resources.get(place.binding as usize));
        resource.is_some_and(|resource| matches!(&resource.kind, ResourceKind::Sampler(sampling) if matches!(sampling.filter, Filter::Nearest | Filter::Linear)))
    };
    let flat: Vec<Handle<Expression>> = function
        .expressions
        .iter()
        .filter(|(_, expression)| has_no_mips(expression))
        .map(|(handle, _)| handle)
        .collect();
    for (_, expression) in function.expressions.iter_mut() {
        if let Expression::ImageSample { sampler, level: level @ (SampleLevel::Auto | SampleLevel::Bias(_)), .. } =
            expression
            && flat.contains(sampler)
        {
            *level = SampleLevel::Zero;
        }
    }
}

/// FXC refuses `v[i] = x`, which becomes a store to each component that keeps the old value unless it is the `i`th.
fn store_whole_vectors(
    block: &mut Block,
    expressions: &mut Arena<Expression>,
    info: &FunctionInfo,
    types: &UniqueArena<naga::Type>,
) {
    let mut rewritten = Block::new();
    for (mut statement, span) in std::mem::take(block).span_into_iter() {
        let mut within = |inner: &mut Block| store_whole_vectors(inner, expressions, info, types);
        match &mut statement {
            Statement::Block(inner) => within(inner),
            Statement::If { accept: first, reject: second, .. }
            | Statement::Loop { body: first, continuing: second, .. } => [first, second].into_iter().for_each(within),
            Statement::Switch { cases, .. } => cases.iter_mut().for_each(|case| within(&mut case.body)),
            &mut Statement::Store { pointer, value } => {
                if let Expression::Access { base, index } = expressions[pointer]
                    && let Some(size) = pointed_vector(info[base].ty.inner_with(types), types)
                {
                    (0..size as u32).for_each(|component| {
                        store_if_chosen(&mut rewritten, expressions, [base, index, value], component, span)
                    });
                    continue;
                }
            }
            _ => {}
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

fn store_if_chosen(
    block: &mut Block,
    expressions: &mut Arena<Expression>,
    [base, index, value]: [Handle<Expression>; 3],
    component: u32,
    span: Span,
) {
    let number = expressions.append(Expression::Literal(Literal::U32(component)), span);
    let first = expressions.len();
    let mut add = |expression| expressions.append(expression, span);
    let unsigned = add(Expression::As { expr: index, kind: ScalarKind::Uint, convert: Some(4) });
    let condition = add(Expression::Binary { op: BinaryOperator::Equal, left: unsigned, right: number });
    let pointer = add(Expression::AccessIndex { base, index: component });
    let old = add(Expression::Load { pointer });
    let value = add(Expression::Select { condition, accept: value, reject: old });
    block.push(Statement::Emit(expressions.range_from(first)), span);
    block.push(Statement::Store { pointer, value }, span);
}
