//! What each purpose has to supply for a module to be traced.

use naga::Statement;

use super::Legend;
use super::writer::{Value, Writer};

/// What is added to a shader for one purpose. Each method writes at the place that the walk has got to.
pub trait Instrument {
    /// The WGSL that follows the common runtime.
    fn runtime(&self) -> &'static str;

    fn begin_function(&mut self, _: &mut Writer<'_>) {}

    /// One of the author's statements starts, on the writer's line.
    fn begin_statement(&mut self, _: &mut Writer<'_>) {}

    /// These two are called round each statement that holds no other.
    fn before(&mut self, _: &mut Writer<'_>, _: &Statement) {}
    fn after(&mut self, _: &mut Writer<'_>, _: &Statement) {}

    /// A run of statements ends, of which either all are carried out or none.
    fn end_run(&mut self, _: &mut Writer<'_>) {}

    /// The shader's own fragment function has returned `color`.
    fn end_shader(&mut self, _: &mut Writer<'_>, _color: Value) {}

    fn into_legend(self) -> Result<Legend, String>;
}
