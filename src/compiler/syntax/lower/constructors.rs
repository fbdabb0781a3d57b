//! Gives each constructor exactly the components that it needs, in its own scalar type. GLSL also converts, truncates
//! and regroups them.

use crate::compiler::syntax::effects::Effects;
use crate::compiler::syntax::printer::{self, Language, type_name};
use crate::compiler::syntax::tree::{Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, Type};

/// Godot builds a matrix only from its columns, and HLSL from any list of components.
#[derive(Clone, Copy, PartialEq)]
pub enum MatrixArguments {
    Columns,
    Components,
}

pub fn make_exact(module: &mut Module, matrix_arguments: MatrixArguments) {
    let effects = Effects::of(module);
    module.rewrite(|module, expression| {
        let (Operator::Construct, Some(scalar)) = (&expression.operator, expression.ty.scalar()) else { return };
        let is_resize = expression.ty.is_matrix() && expression.operands[0].ty.is_matrix();
        if is_resize && expression.operands.len() == 1 {
            return;
        }
        let is_pure = !effects.of_expression(module, expression).has_side_effects();
        split_matrices(expression, is_pure);
        truncate(expression);
        // A constructor of one argument of its own size is a conversion.
        if expression.operands[0].ty.components() != expression.ty.components() || expression.ty.is_matrix() {
            expression.operands = expression.operands.drain(..).map(|operand| operand.converted(scalar)).collect();
        }
        if let (&Type::Matrix { rows, .. }, MatrixArguments::Columns) = (&expression.ty, matrix_arguments) {
            group_in_columns(module, expression, rows);
        }
    });
}

fn split_matrices(constructor: &mut Expression, is_pure: bool) {
    for operand in std::mem::take(&mut constructor.operands) {
        match operand.ty {
            Type::Matrix { columns, .. } if is_pure => {
                let column = |index: usize| operand.clone().index(Expression::number(Scalar::Int, index as f64));
                constructor.operands.extend((0..columns).map(column));
            }
            _ => constructor.operands.push(operand),
        }
    }
}

fn truncate(constructor: &mut Expression) {
    let mut room = constructor.ty.components();
    for operand in std::mem::take(&mut constructor.operands) {
        let count = operand.ty.components().min(room);
        if count > 0 {
            constructor.operands.push(if operand.ty.is_matrix() { operand } else { operand.slice(0, count) });
        }
        room -= count;
    }
}

fn group_in_columns(module: &mut Module, matrix: &mut Expression, rows: usize) {
    if matrix.operands.len() == 1 && matrix.operands[0].ty.is_scalar() {
        return;
    }
    let mut start = 0;
    let mut repeats_work = false;
    for operand in &matrix.operands {
        let end = start + operand.ty.components();
        repeats_work |= start / rows != (end - 1) / rows && !operand.is_trivial();
        start = end;
    }
    // A constant cannot call a function.
    if repeats_work && !module.is_constant(matrix) {
        return call_helper(module, matrix, rows);
    }

    let mut column: Vec<Expression> = Vec::new();
    for operand in std::mem::take(&mut matrix.operands) {
        let mut used = 0;
        while used < operand.ty.components() {
            let filled: usize = column.iter().map(|part| part.ty.components()).sum();
            let count = (rows - filled).min(operand.ty.components() - used);
            column.push(operand.clone().slice(used, count));
            used += count;
            if filled + count == rows {
                matrix.operands.push(vector_of(std::mem::take(&mut column), rows));
            }
        }
    }
}

fn vector_of(mut parts: Vec<Expression>, length: usize) -> Expression {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let line_break = parts[0].line_break.take();
    Expression { line_break, ..Expression::new(Operator::Construct, parts, Type::Vector(Scalar::Float, length)) }
}

/// Replaces the constructor with a function that takes the same arguments, so that each is evaluated once.
fn call_helper(module: &mut Module, matrix: &mut Expression, rows: usize) {
    let name_of = |module: &Module, ty: &Type| type_name(module, ty, Language::Glsl);
    let types: Vec<String> = matrix.operands.iter().map(|operand| name_of(module, &operand.ty)).collect();
    let name = format!("{}_from_{}", name_of(module, &matrix.ty), types.join("_"));

    let mut helper = Module::default();
    let function = helper.add_symbol(&name, matrix.ty.clone(), Storage::Function, true);
    let mut operands = Vec::new();
    for (operand, letter) in matrix.operands.iter().zip('a'..) {
        let parameter = helper.add_local(&format!("part_{letter}"), operand.ty.clone());
        helper.symbols[function].members.push(parameter);
        operands.push(helper.variable(parameter));
    }
    let mut result = Expression::new(Operator::Construct, operands, matrix.ty.clone());
    group_in_columns(&mut helper, &mut result, rows);
    helper.items.push(Statement::Function(function, vec![Statement::Return(Some(result))]));

    module.add_helper(printer::print(&helper, Language::Glsl, &|_| false));
    matrix.operator = Operator::BuiltIn(name.into());
}
