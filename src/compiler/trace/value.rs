//! Draws a value as an image. The probed expression is passed to the runtime, which keeps its value at the chosen
//! visit.

use naga::valid::GlobalUse;
use naga::{AddressSpace, Expression, ScalarKind, Statement, TypeInner};

use super::TraceMetadata;
use super::instrument::Instrument;
use super::variables::member_suffix;
use super::writer::{Expr, FunctionWriter};
use crate::compiler::shader::markers::{PROBE_VARIABLE, Probe};

/// The value of a pixel that never reached the chosen visit. DirectX clears a target through a float, so this integer
/// is one that a float can represent.
pub const UNREACHED: f32 = f32::from_bits(0xff7f_ff00);
/// The visit number that draws the count of visits instead.
pub const COUNT_VISITS: u32 = u32::MAX;

pub struct ValueProbe {
    expression: String,
    /// The value's number of components, or why it cannot be shown.
    width: Result<Option<usize>, String>,
    /// A pointer to each variable that the expression could write, with its value before the expression.
    saved: Vec<(Expr, Expr)>,
}

impl ValueProbe {
    pub fn new(probe: Option<&Probe>) -> Self {
        Self {
            expression: probe.map(|probe| probe.expression.clone()).unwrap_or_default(),
            width: Ok(None),
            saved: Vec::new(),
        }
    }

    /// Suggests what to probe instead of a value that is neither a scalar nor a vector.
    fn unsupported_type_message(&self, writer: &FunctionWriter<'_>, ty: &TypeInner) -> String {
        let expression = &self.expression;
        let advice = match ty {
            TypeInner::Struct { members, .. } => {
                let names: Vec<String> =
                    members.iter().map(|member| format!("{expression}{}", member_suffix(writer, member))).collect();
                format!("it is a struct. Choose one of its members: {}", names.join(", "))
            }
            TypeInner::Matrix { .. } => format!("it is a matrix. Choose one of its columns, such as {expression}[0]"),
            _ => format!("it is an array. Choose one of its elements, such as {expression}[0]"),
        };
        format!("cannot show `{expression}`: {advice}")
    }
}

impl Instrument for ValueProbe {
    fn runtime(&self) -> &'static str {
        include_str!("../../../shaders/engine/trace/value.wgsl")
    }

    /// A function that the expression calls may write variables, and the run must continue as if it had not.
    fn begin_probe(&mut self, writer: &mut FunctionWriter<'_>) {
        writer.call("begin_probe", &[]);
        for pointer in writable_variables(writer) {
            self.saved.push((pointer, writer.load(pointer)));
        }
    }

    fn end_probe(&mut self, writer: &mut FunctionWriter<'_>) {
        for (pointer, value) in self.saved.drain(..) {
            writer.store(pointer, value);
        }
        writer.call("end_probe", &[]);
    }

    fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement) {
        let Statement::Store { pointer, value } = *statement else { return };
        let Expression::LocalVariable(local) = writer.expression(pointer) else { return };
        if writer.function.local_variables[local].name.as_deref() != Some(PROBE_VARIABLE) {
            return;
        }

        let ty = writer.type_of(value);
        let Some((size, _)) = ty.vector_size_and_scalar() else {
            self.width = Err(self.unsupported_type_message(writer, &ty));
            return;
        };
        let width = size.map_or(1, |size| size as usize);
        let floats = writer.convert(value, ScalarKind::Float);
        writer.call(&format!("show_{width}"), &[floats]);
        self.width = Ok(Some(width));
    }

    fn into_metadata(self) -> Result<TraceMetadata, String> {
        Ok(TraceMetadata { value_width: self.width?, ..TraceMetadata::default() })
    }
}

/// Pointers to the current function's locals and pointer arguments, and to the globals that it or its callees write.
fn writable_variables(writer: &mut FunctionWriter<'_>) -> Vec<Expr> {
    let mut variables = Vec::new();
    for (local, _) in writer.function.local_variables.iter() {
        variables.push(Expression::LocalVariable(local));
    }
    for (index, argument) in (0..).zip(&writer.function.arguments) {
        if matches!(writer.module.types[argument.ty].inner, TypeInner::Pointer { .. }) {
            variables.push(Expression::FunctionArgument(index));
        }
    }
    for (handle, global) in writer.module.global_variables.iter() {
        if global.space == AddressSpace::Private && writer.info[handle].contains(GlobalUse::WRITE) {
            variables.push(Expression::GlobalVariable(handle));
        }
    }
    variables.into_iter().map(|variable| writer.add(variable)).collect()
}
