//! The entry point of a traced program, which wraps the shader's own fragment function.

use naga::{Binding, BuiltIn, Expression, FunctionArgument, Handle, Scalar, Statement, Type, TypeInner};

use super::instrument::Instrument;
use super::writer::{Expr, FunctionWriter};

const NO_COLOR: &str = "its fragment function returns no vec4f";

/// Writes `begin(position); return as_bits(finish(shader(…), position));`.
pub fn write(writer: &mut FunctionWriter<'_>, instrument: &mut impl Instrument) -> Result<(), String> {
    let count = writer.function.arguments.len() as u32;
    let arguments: Vec<Expr> = (0..count).map(|index| writer.add(Expression::FunctionArgument(index))).collect();
    let position = position(writer, &arguments);
    let mut result = writer.function.result.take().ok_or(NO_COLOR)?;

    writer.call("begin", &[position]);
    let returned = writer.result_of(writer.handle, &arguments);
    let mut finish = |writer: &mut FunctionWriter<'_>, color: Expr, ty: &mut Handle<Type>| {
        if writer.module.types[*ty].inner.vector_size_and_scalar() != Some((Some(naga::VectorSize::Quad), Scalar::F32))
        {
            return Err(NO_COLOR);
        }
        *ty = writer.vec4_type(Scalar::U32);
        instrument.end_shader(writer, color);
        let finished = writer.call_for_result("finish", &[color, position]);
        Ok(writer.call_for_result("as_bits", &[finished]))
    };

    // A function that also sets the depth returns a struct.
    let value = if let TypeInner::Struct { mut members, span } = writer.module.types[result.ty].inner.clone() {
        let is_color =
            |member: &naga::StructMember| matches!(member.binding, Some(Binding::Location { location: 0, .. }));
        let color = members.iter().position(is_color).ok_or(NO_COLOR)?;
        let mut components: Vec<Expr> =
            (0..members.len()).map(|index| writer.component(returned, index as u32)).collect();
        components[color] = finish(writer, components[color], &mut members[color].ty)?;
        result.ty = writer.ty(TypeInner::Struct { members, span });
        writer.add(Expression::Compose { ty: result.ty, components })
    } else {
        finish(writer, returned, &mut result.ty)?
    };
    writer.push(Statement::Return { value: Some(value) });
    writer.function.result = Some(result);
    Ok(())
}

/// The pixel's position. If the shader does not take it, the entry point gets one more argument.
fn position(writer: &mut FunctionWriter<'_>, arguments: &[Expr]) -> Expr {
    let is_position = |binding: &Option<Binding>| matches!(binding, Some(Binding::BuiltIn(BuiltIn::Position { .. })));
    for (argument, &value) in writer.function.arguments.clone().iter().zip(arguments) {
        if is_position(&argument.binding) {
            return value;
        }
        if let TypeInner::Struct { members, .. } = &writer.module.types[argument.ty].inner
            && let Some(index) = members.iter().position(|member| is_position(&member.binding))
        {
            return writer.component(value, index as u32);
        }
    }
    let binding = Some(Binding::BuiltIn(BuiltIn::Position { invariant: false }));
    let argument = FunctionArgument { name: None, ty: writer.vec4_type(Scalar::F32), binding };
    writer.function.arguments.push(argument);
    writer.add(Expression::FunctionArgument(arguments.len() as u32))
}
