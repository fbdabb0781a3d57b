//! A value as a picture: the probe's expression is handed to the runtime, which keeps that of the chosen visit.

use naga::{Expression, ScalarKind, Statement, TypeInner};

use super::Legend;
use super::instrument::Instrument;
use super::variables::member_suffix;
use super::writer::Writer;
use crate::shader::marks::{Probe, SHOWN};

/// What a pixel holds that did not get to the line, or not that often.
/// DirectX clears a target by way of a float, so these bits are an integer that a float can hold.
pub const UNREACHED: f32 = f32::from_bits(0xff7f_ff00);
/// With this for a visit, the picture is of the number of visits.
pub const COUNT_VISITS: u32 = u32::MAX;

pub struct Value {
    expression: String,
    /// The value's number of components, or why it cannot be shown.
    width: Result<Option<usize>, String>,
}

impl Value {
    pub fn new(probe: Option<&Probe>) -> Self {
        Self { expression: probe.map(|probe| probe.expression.clone()).unwrap_or_default(), width: Ok(None) }
    }

    /// Says what can be chosen in place of something that is no scalar or vector.
    fn refusal(&self, writer: &Writer<'_>, ty: &TypeInner) -> String {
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

impl Instrument for Value {
    fn runtime(&self) -> &'static str {
        include_str!("../../shaders/engine/trace/value.wgsl")
    }

    fn after(&mut self, writer: &mut Writer<'_>, statement: &Statement) {
        let Statement::Store { pointer, value } = *statement else { return };
        let Expression::LocalVariable(local) = writer.expression(pointer) else { return };
        if writer.function.local_variables[local].name.as_deref() != Some(SHOWN) {
            return;
        }

        let ty = writer.type_of(value);
        let Some((size, _)) = ty.vector_size_and_scalar() else {
            self.width = Err(self.refusal(writer, &ty));
            return;
        };
        let width = size.map_or(1, |size| size as usize);
        let floats = writer.convert(value, ScalarKind::Float);
        writer.call(&format!("show_{width}"), &[floats]);
        self.width = Ok(Some(width));
    }

    fn into_legend(self) -> Result<Legend, String> {
        Ok(Legend { value_width: self.width?, ..Legend::default() })
    }
}
