//! The places among a program's statements where an expression can be worked out, and which of them a line means.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::error::Error;
use crate::shader::Source;
use crate::shader::marks::{Aim, Probe};

#[derive(Clone)]
pub struct Stop {
    /// The part of the source that the stop belongs to: a statement, or the head of a block.
    pub(super) code: Range<usize>,
    /// The index in the marked tokens at which an expression goes.
    pub(super) position: usize,
    pub(super) form: Form,
    pub(super) scope: Scope,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Statement,
    /// The stop is a statement too, and comes just before an `if` or a `switch` chooses.
    BeforeChoice,
    /// These two lie in a loop's head, among expressions with commas between.
    BeforeComma,
    AfterComma,
    /// The stop follows a global of GLSL, where only the value of another global can run code.
    AmongGlobals,
}

/// The local variables that can be seen at some place. A copy is cheap, and does not see later variables.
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

/// The stop that a probe means. `stops` are in the order of the source, with a block's head after its parts.
pub(super) fn choose<'s>(stops: &'s [Stop], probe: &Probe) -> Option<&'s Stop> {
    let on_line = || stops.iter().filter(|stop| probe.line.contains(&stop.code.start));
    let narrowest_over =
        |offset: usize| stops.iter().filter(|stop| stop.code.contains(&offset)).min_by_key(|stop| stop.code.len());

    let aimed = match probe.aim {
        Aim::Last => None,
        Aim::At(offset) => narrowest_over(offset),
        Aim::Whole => on_line().find(|stop| stop.form == Form::BeforeChoice),
    };
    // A line on which nothing starts may be the rest of a statement above it.
    aimed.or(on_line().next_back()).or_else(|| narrowest_over(probe.line.start))
}

impl Stop {
    /// The error for an expression that does not compile at this stop. It says what can be chosen.
    pub fn refusal(&self, source: &Source, probe: &Probe, cause: &str) -> Error {
        let line = source.line_of(probe.line.start).map(|line| format!("{line}: ")).unwrap_or_default();
        let locals = self.scope.names().join(", ").replace("_shaderscope", "");
        let choices =
            if locals.is_empty() { "uniforms and globals".into() } else { format!("{locals}, uniforms and globals") };
        let expression = &probe.expression;
        Error::Usage(format!("{line}cannot show `{expression}`: {cause}. Choose a scalar or vector made of {choices}"))
    }
}
