//! The points in a program at which a probed expression can be evaluated, and how a line selects one.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::base::error::Error;
use crate::compiler::shader::SourceMap;
use crate::compiler::shader::markers::{Probe, StatementChoice};

#[derive(Clone)]
pub struct ProbePoint {
    /// The span of the statement or block head that the point belongs to.
    pub(super) span: Range<usize>,
    /// The index in the marked tokens at which the probe is inserted.
    pub(super) position: usize,
    pub(super) kind: PointKind,
    pub(super) scope: Scope,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PointKind {
    Statement,
    /// The probe is a statement, just before the condition of an `if` or a `switch`.
    BeforeBranch,
    /// These two are in a loop's head, where the probe is joined on with a comma operator.
    BeforeComma,
    AfterComma,
    /// The point follows a GLSL global, where only another global's initializer can run code.
    AmongGlobals,
}

/// The local variables in scope, as a persistent linked list. A clone is cheap, and does not see later declarations.
#[derive(Clone, Default)]
pub(super) struct Scope(Option<Arc<(SmolStr, Scope)>>);

impl Scope {
    pub fn declare(&mut self, name: &SmolStr) {
        *self = Self(Some(Arc::new((name.clone(), self.clone()))));
    }

    /// The names, with the earliest first.
    fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        let mut rest = &self.0;
        while let Some((name, outer)) = rest.as_deref() {
            if !names.contains(&name.as_str()) {
                names.push(name.as_str());
            }
            rest = &outer.0;
        }
        names.reverse();
        names
    }
}

/// The point that a probe selects. `points` are in source order, with a block's head after its parts.
pub(super) fn choose<'s>(points: &'s [ProbePoint], probe: &Probe) -> Option<&'s ProbePoint> {
    let on_line = || points.iter().filter(|point| probe.line.contains(&point.span.start));
    let narrowest_over =
        |offset: usize| points.iter().filter(|point| point.span.contains(&offset)).min_by_key(|point| point.span.len());

    let selected = match probe.statement {
        StatementChoice::Last => None,
        StatementChoice::At(offset) | StatementChoice::InPlace(offset) => narrowest_over(offset),
        StatementChoice::WholeLine => on_line().find(|point| point.kind == PointKind::BeforeBranch),
    };
    // A line on which no statement starts may continue a statement from above.
    selected.or(on_line().next_back()).or_else(|| narrowest_over(probe.line.start))
}

impl ProbePoint {
    /// The error for an expression that does not compile at this point. It lists the variables in scope.
    pub fn rejection(&self, source: &SourceMap, probe: &Probe, cause: &str) -> Error {
        let line = source.line_of(probe.line.start).map(|line| format!("{line}: ")).unwrap_or_default();
        let locals = self.scope.names().join(", ").replace("_shaderscope", "");
        let choices =
            if locals.is_empty() { "uniforms and globals".into() } else { format!("{locals}, uniforms and globals") };
        let expression = &probe.expression;
        Error::Usage(format!("{line}cannot show `{expression}`: {cause}. Choose a scalar or vector made of {choices}"))
    }
}
