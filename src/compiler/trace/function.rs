//! Draws a function. Its first call gets the pixel's point of the plot as an argument, and the run ends with its result.

use naga::{Function, Handle, Scalar, ScalarKind, Statement, Type, TypeInner};

use super::TraceMetadata;
use super::instrument::Instrument;
use super::writer::FunctionWriter;

pub struct FunctionProbe {
    name: String,
    /// The overload that is drawn, or why none can be.
    found: Result<Option<Signature>, String>,
}

#[derive(Clone, Copy)]
struct Signature {
    function: Handle<Function>,
    argument: usize,
    argument_width: usize,
    /// Of a struct, this member is drawn.
    member: Option<u32>,
    result_width: usize,
}

impl FunctionProbe {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), found: Ok(None) }
    }

    fn signature_of(&mut self, writer: &FunctionWriter<'_>, function: Handle<Function>) -> Option<Signature> {
        if !matches!(self.found, Ok(Some(_))) && writer.name_of(function) == self.name {
            let cause = format!(
                "cannot draw `{}`: it needs a float, a vec2 or a vec3 as an argument, and a number or a vector as its result",
                self.name
            );
            self.found = Signature::of(writer, function).map(Some).ok_or(cause);
        }
        self.found.clone().ok()?.filter(|signature| signature.function == function)
    }
}

impl Signature {
    fn of(writer: &FunctionWriter<'_>, function: Handle<Function>) -> Option<Self> {
        let types = &writer.module.types;
        let shape = |ty: Handle<Type>| {
            let value = if let TypeInner::Pointer { base, .. } = types[ty].inner { base } else { ty };
            let (size, scalar) = types[value].inner.vector_size_and_scalar()?;
            Some((size.map_or(1, |size| size as usize), scalar))
        };
        let float_width = |ty| shape(ty).filter(|(_, scalar)| *scalar == Scalar::F32).map(|(width, _)| width);

        let callee = &writer.module.functions[function];
        let mut arguments = callee.arguments.iter().enumerate();
        let (argument, argument_width) =
            arguments.find_map(|(index, own)| Some((index, float_width(own.ty).filter(|width| *width <= 3)?)))?;
        let result = callee.result.as_ref()?.ty;
        let (member, result_width) = match &types[result].inner {
            TypeInner::Struct { members, .. } => {
                (0..).zip(members).find_map(|(index, member)| Some((Some(index), float_width(member.ty)?)))?
            }
            _ => (None, shape(result)?.0),
        };
        Some(Self { function, argument, argument_width, member, result_width })
    }
}

impl Instrument for FunctionProbe {
    fn runtime(&self) -> &'static str {
        include_str!("../../../shaders/engine/trace/function.wgsl")
    }

    fn change(&mut self, writer: &mut FunctionWriter<'_>, statement: &mut Statement) -> bool {
        let Statement::Call { function, arguments, .. } = statement else { return false };
        let Some(signature) = self.signature_of(writer, *function) else { return false };
        let replace = format!("argument_{}", signature.argument_width);
        let argument = &mut arguments[signature.argument];
        // glslang passes a pointer to a copy.
        if matches!(writer.type_of(*argument), TypeInner::Pointer { .. }) {
            let own = writer.load(*argument);
            let point = writer.call_for_result(&replace, &[own]);
            writer.store(*argument, point);
        } else {
            *argument = writer.call_for_result(&replace, &[*argument]);
        }
        true
    }

    fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        let Statement::Call { function, result: Some(result), .. } = *statement else { return };
        let Some(signature) = self.signature_of(writer, function) else { return };
        let value = signature.member.map_or(result, |member| writer.component(result, member));
        let floats = writer.convert(value, ScalarKind::Float);
        writer.call(&format!("result_{}", signature.result_width), &[floats]);
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        let found = self.found?;
        Ok(TraceMetadata {
            value_width: found.map(|signature| signature.result_width),
            argument_width: found.map_or(0, |signature| signature.argument_width),
            ..TraceMetadata::default()
        })
    }
}
