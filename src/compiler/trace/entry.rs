//! Gives one entry point of a program a module of its own, and wraps it in a new entry point.

use std::collections::HashSet;

use naga::valid::ModuleInfo;
use naga::{
    Binding, Block, BuiltIn, Expression, Function, FunctionArgument, Handle, Module, Scalar, Span, Statement, Type,
    TypeInner,
};

use super::runtime::{self, Runtime};
use super::writer::{Expr, FunctionWriter};
use crate::compiler::shader::markers::Markable;
use crate::compiler::shader::{EntryPoint, Program, validate};

const NO_COLOR: &str = "its fragment function returns no vec4f";

/// Links a runtime into a copy of an entry point's module, and lets `rewrite` change that. The other entry points are
/// unaffected, even if they share its helpers.
pub fn replace(
    program: &mut Program,
    index: usize,
    runtime_source: &str,
    rewrite: impl FnOnce(&mut Module, &Runtime) -> Result<(), String>,
) -> Result<(), String> {
    let entry = program.entries[index].clone();
    let mut module = program.modules[entry.module].clone();
    module.entry_points.retain(|point| point.name == entry.name);
    let runtime = runtime::import(&mut module, runtime_source, &mut program.resources)?;
    rewrite(&mut module, &runtime)?;

    let info = validate(&module).map_err(|invalid| invalid.cause)?;
    let EntryPoint { used_bindings, sampled_textures, .. } = EntryPoint::of(&module, &info, 0);
    program.entries[index] = EntryPoint { module: program.modules.len(), used_bindings, sampled_textures, ..entry };
    program.modules.push(module);
    Ok(())
}

/// An entry point that has become an ordinary function, so that a wrapper can run code after any of its returns.
pub struct Detached {
    entry: naga::EntryPoint,
    pub function: Handle<Function>,
    pub info: ModuleInfo,
}

impl Detached {
    pub fn from_module(module: &mut Module) -> Result<Self, String> {
        let entry = module.entry_points.pop().ok_or("the pass has no entry point")?;
        let mut function = entry.function.clone();
        for argument in &mut function.arguments {
            argument.binding = None;
        }
        if let Some(result) = &mut function.result {
            result.binding = None;
        }
        let function = module.functions.append(function, Span::UNDEFINED);
        Ok(Self { entry, function, info: validate(module).map_err(|invalid| invalid.cause)? })
    }

    /// Adds an entry point with the old signature, whose body `write` writes. The writer's handle is the old function.
    pub fn wrap(
        self,
        module: &mut Module,
        runtime: &Runtime,
        front_end: &dyn Markable,
        write: impl FnOnce(&mut FunctionWriter<'_>, Vec<Expr>) -> Result<Expr, String>,
    ) -> Result<(), String> {
        let Function { name, arguments, result, .. } = self.entry.function;
        let count = arguments.len() as u32;
        let mut writer = FunctionWriter {
            module,
            function: Function { name, arguments, result, ..Function::default() },
            handle: self.function,
            info: &self.info[self.function],
            runtime,
            front_end,
            block: Block::new(),
            line: None,
            is_repeated: false,
            is_in_loop: false,
            looping: &HashSet::new(),
        };
        let arguments = (0..count).map(|index| writer.add(Expression::FunctionArgument(index))).collect();
        let value = write(&mut writer, arguments)?;
        writer.push(Statement::Return { value: Some(value) });
        let function = Function { body: writer.block, ..writer.function };
        module.entry_points.push(naga::EntryPoint { function, ..self.entry });
        Ok(())
    }
}

/// Writes `begin(position); finish(shader(…), position)`. `finish` returns a vector of the `output` scalar.
pub fn replace_color(
    writer: &mut FunctionWriter<'_>,
    arguments: &[Expr],
    output: Scalar,
    mut finish: impl FnMut(&mut FunctionWriter<'_>, Expr, Expr) -> Expr,
) -> Result<Expr, String> {
    let position = position(writer, arguments);
    let mut result = writer.function.result.take().ok_or(NO_COLOR)?;

    writer.call("begin", &[position]);
    let returned = writer.result_of(writer.handle, arguments);
    let mut replaced = |writer: &mut FunctionWriter<'_>, color: Expr, ty: &mut Handle<Type>| {
        if writer.module.types[*ty].inner.vector_size_and_scalar() != Some((Some(naga::VectorSize::Quad), Scalar::F32))
        {
            return Err(NO_COLOR);
        }
        *ty = writer.vec4_type(output);
        Ok(finish(writer, color, position))
    };

    // A function that also sets the depth returns a struct.
    let value = if let TypeInner::Struct { mut members, span } = writer.module.types[result.ty].inner.clone() {
        let is_color =
            |member: &naga::StructMember| matches!(member.binding, Some(Binding::Location { location: 0, .. }));
        let color = members.iter().position(is_color).ok_or(NO_COLOR)?;
        let mut components: Vec<Expr> =
            (0..members.len()).map(|index| writer.component(returned, index as u32)).collect();
        components[color] = replaced(writer, components[color], &mut members[color].ty)?;
        result.ty = writer.ty(TypeInner::Struct { members, span });
        writer.add(Expression::Compose { ty: result.ty, components })
    } else {
        replaced(writer, returned, &mut result.ty)?
    };
    writer.function.result = Some(result);
    Ok(value)
}

pub fn is_position(binding: Option<&Binding>) -> bool {
    matches!(binding, Some(Binding::BuiltIn(BuiltIn::Position { .. })))
}

/// The pixel's position. If the shader does not take it, the entry point gets one more argument.
fn position(writer: &mut FunctionWriter<'_>, arguments: &[Expr]) -> Expr {
    for (argument, &value) in writer.function.arguments.clone().iter().zip(arguments) {
        if is_position(argument.binding.as_ref()) {
            return value;
        }
        if let TypeInner::Struct { members, .. } = &writer.module.types[argument.ty].inner
            && let Some(index) = members.iter().position(|member| is_position(member.binding.as_ref()))
        {
            return writer.component(value, index as u32);
        }
    }
    let binding = Some(Binding::BuiltIn(BuiltIn::Position { invariant: false }));
    let argument = FunctionArgument { name: None, ty: writer.vec4_type(Scalar::F32), binding };
    writer.function.arguments.push(argument);
    writer.add(Expression::FunctionArgument(arguments.len() as u32))
}
