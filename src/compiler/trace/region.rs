//! Rewrites a draw's two entry points, so that its target shows another part of the pass.

use naga::BinaryOperator::{Add, Multiply, Subtract};
use naga::{Binding, BuiltIn, Expression, Handle, Scalar, Type, TypeInner};

use super::entry::{self, Detached, is_position};
use super::writer::{Expr, FunctionWriter};
use crate::compiler::shader::Program;
use crate::compiler::shader::markers::Markable;

const RUNTIME: &str = include_str!("../../../shaders/engine/view/region.wgsl");

pub fn link(
    program: &mut Program,
    [vertex, fragment]: [usize; 2],
    moves_vertices: bool,
    front_end: &dyn Markable,
) -> Result<(), String> {
    entry::replace(program, vertex, RUNTIME, |module, runtime| {
        let write = if moves_vertices { move_vertex } else { extrapolate_varyings };
        Detached::from_module(module)?.wrap(module, runtime, front_end, write)
    })?;
    entry::replace(program, fragment, RUNTIME, |module, runtime| {
        Detached::from_module(module)?.wrap(module, runtime, front_end, |writer, mut arguments| {
            for (argument, value) in writer.function.arguments.clone().iter().zip(&mut arguments) {
                *value = with_position(writer, *value, argument.ty, argument.binding.as_ref(), "pixel_in_pass");
            }
            Ok(writer.result_of(writer.handle, &arguments))
        })
    })
}

#[expect(clippy::needless_pass_by_value, reason = "it has the signature of a wrapper's body")]
fn move_vertex(writer: &mut FunctionWriter<'_>, arguments: Vec<Expr>) -> Result<Expr, String> {
    let result = writer.function.result.clone().ok_or("its vertex function returns nothing")?;
    let own = writer.result_of(writer.handle, &arguments);
    Ok(with_position(writer, own, result.ty, result.binding.as_ref(), "clip_in_target"))
}

fn extrapolate_varyings(writer: &mut FunctionWriter<'_>, mut arguments: Vec<Expr>) -> Result<Expr, String> {
    let result = writer.function.result.clone().ok_or("its vertex function returns nothing")?;
    let own = writer.result_of(writer.handle, &arguments);
    let TypeInner::Struct { members, .. } = writer.module.types[result.ty].inner.clone() else { return Ok(own) };
    let is_index = |argument: &naga::FunctionArgument| argument.binding == Some(Binding::BuiltIn(BuiltIn::VertexIndex));
    let index = writer.function.arguments.iter().position(is_index).ok_or("its vertex function takes no index")?;
    let position = members.iter().position(|member| is_position(member.binding.as_ref())).unwrap_or(0) as u32;

    let corners = [0, 1, 2].map(|corner| {
        arguments[index] = writer.number(corner);
        writer.result_of(writer.handle, &arguments)
    });
    let positions = [own, corners[0], corners[1], corners[2]].map(|vertex| writer.component(vertex, position));
    let weights = writer.call_for_result("weights_of", &positions);
    let mut components = Vec::new();
    for (index, member) in (0..).zip(&members) {
        let is_varying = matches!(member.binding, Some(Binding::Location { .. }))
            && writer.module.types[member.ty].inner.scalar() == Some(Scalar::F32);
        let values = corners.map(|corner| writer.component(corner, index));
        components.push(if is_varying { weighted(writer, values, weights) } else { writer.component(own, index) });
    }
    Ok(writer.add(Expression::Compose { ty: result.ty, components }))
}

fn weighted(writer: &mut FunctionWriter<'_>, [first, others @ ..]: [Expr; 3], weights: Expr) -> Expr {
    let mut sum = first;
    for (index, other) in (0..).zip(others) {
        let difference = writer.binary(other, Subtract, first);
        let weight = writer.component(weights, index);
        let term = writer.binary(difference, Multiply, weight);
        sum = writer.binary(sum, Add, term);
    }
    sum
}

/// The value, with its position passed through one of the runtime's functions if it is one or has one.
fn with_position(
    writer: &mut FunctionWriter<'_>,
    value: Expr,
    ty: Handle<Type>,
    binding: Option<&Binding>,
    function: &str,
) -> Expr {
    if is_position(binding) {
        return writer.call_for_result(function, &[value]);
    }
    let TypeInner::Struct { members, .. } = writer.module.types[ty].inner.clone() else { return value };
    let mut components = Vec::new();
    for (index, member) in (0..).zip(&members) {
        let component = writer.component(value, index);
        components.push(with_position(writer, component, member.ty, member.binding.as_ref(), function));
    }
    writer.add(Expression::Compose { ty, components })
}
