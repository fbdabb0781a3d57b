//! The interface that each trace mode implements.

use naga::Statement;

use super::TraceMetadata;
use super::writer::{Expr, FunctionWriter};

/// The instrumentation for one trace mode. Each method emits code at the writer's current position.
pub trait Instrument {
    /// The WGSL that is appended to the common runtime.
    fn runtime(&self) -> &'static str;

    fn begin_function(&mut self, _: &mut FunctionWriter<'_>) {}

    /// Called at the start of each of the author's statements.
    fn begin_statement(&mut self, _: &mut FunctionWriter<'_>) {}

    /// These two are called around a probed expression.
    fn begin_probe(&mut self, _: &mut FunctionWriter<'_>) {}
    fn end_probe(&mut self, _: &mut FunctionWriter<'_>) {}

    /// These two are called around each statement that contains no other.
    fn before(&mut self, _: &mut FunctionWriter<'_>, _: &Statement) {}
    fn after(&mut self, _: &mut FunctionWriter<'_>, _: &Statement) {}

    /// Called just after `before`. Returns whether the runtime may treat the pixel as discarded after the statement.
    fn change(&mut self, _: &mut FunctionWriter<'_>, _: &mut Statement) -> bool {
        false
    }

    /// Called at the end of a basic block.
    fn end_basic_block(&mut self, _: &mut FunctionWriter<'_>) {}

    /// Called after the shader's own fragment function has returned `color`.
    fn end_shader(&mut self, _: &mut FunctionWriter<'_>, _color: Expr) {}

    fn into_metadata(self) -> Result<TraceMetadata, String>;
}
