//! Resolves a line, as a user names it, to a span of a program's source.

use std::ops::Range;

use crate::base::error::{Error, Result, unknown};
use crate::compiler::glsl::tokens::{self, ASSIGNMENTS};
use crate::compiler::shader::markers::{Probe, StatementChoice};
use crate::compiler::shader::{Program, SourceMap};
use crate::document::{TextId, TracePoint};

const CHANGES_VARIABLE: &str = "it would change a variable";

/// The probe for `expression` at `point`. Without an expression, it only counts the line's visits.
pub fn probe_at(program: &Program, fragment: usize, point: &TracePoint, expression: Option<&str>) -> Result<Probe> {
    let line = line_at(program, fragment, point)?;
    let Some(expression) = expression else {
        return Ok(Probe { line, statement: StatementChoice::WholeLine, expression: "0.0".into() });
    };
    let start = point.column.filter(|column| *column < line.len()).map(|column| line.start + column);
    let text = &program.source.text;
    let is_written_at = |start: &usize| text.get(*start..).is_some_and(|rest| rest.starts_with(expression));
    let in_place = match expression_error(expression) {
        _ if point.is_in_place && start.as_ref().is_some_and(is_written_at) => start,
        // Code with a side effect can be shown only where it already is.
        Some(cause) => {
            let found = line.clone().find(is_written_at).filter(|_| cause == CHANGES_VARIABLE);
            Some(found.ok_or_else(|| Error::Usage(format!("cannot show `{expression}`: {cause}")))?)
        }
        None => None,
    };
    let statement = in_place.map(StatementChoice::InPlace).or(start.map(StatementChoice::At));
    Ok(Probe { line, statement: statement.unwrap_or(StatementChoice::Last), expression: expression.into() })
}

/// For a probe that cannot be captured in place, the one that evaluates its expression after the statement, if it can.
pub fn evaluated_again(probe: &Probe) -> Option<Probe> {
    let span = probe.captured_span().filter(|_| expression_error(&probe.expression).is_none())?;
    Some(Probe { statement: StatementChoice::At(span.start), ..probe.clone() })
}

/// The span of the line at `point`.
pub fn line_at(program: &Program, fragment: usize, point: &TracePoint) -> Result<Range<usize>> {
    let source = &program.source;
    let (text, span) = match &point.file {
        Some(name) => named_file(source, name)?,
        None => default_file(source, program.entries[fragment].offset)?,
    };
    nth_line(&source.text, span.clone(), point.line).ok_or_else(|| {
        let count = source.text[span].lines().count();
        Error::Usage(format!("there is no line {}: {} has {count} lines", point.line, text.name()))
    })
}

fn named_file(source: &SourceMap, name: &str) -> Result<(TextId, Range<usize>)> {
    let found = source.texts().find(|(text, _)| text.matches(name));
    found.ok_or_else(|| Error::Usage(unknown("file", name, source.texts().map(|(text, _)| text.short_name()))))
}

/// The file that holds the pass's function, or else the scene's.
fn default_file(source: &SourceMap, function: Option<usize>) -> Result<(TextId, Range<usize>)> {
    let holding = source.texts().find(|(_, span)| function.is_some_and(|offset| span.contains(&offset)));
    holding.or(source.texts().next()).ok_or_else(|| Error::Failed("the pass has no file".into()))
}

/// The span of a line of the file at `span`, without its newline.
fn nth_line(text: &str, span: Range<usize>, number: usize) -> Option<Range<usize>> {
    let mut start = span.start;
    for (index, line) in text[span].split_inclusive('\n').enumerate() {
        if index + 1 == number {
            return Some(start..start + line.trim_end_matches('\n').len());
        }
        start += line.len();
    }
    None
}

/// The reason why the text cannot be inserted into a shader as an expression, if there is one.
fn expression_error(expression: &str) -> Option<&'static str> {
    let code = tokens::generated(expression);
    if code.is_empty() {
        Some("name a variable, or write an expression")
    } else if tokens::mentions(&code, &ASSIGNMENTS) {
        Some(CHANGES_VARIABLE)
    } else if tokens::mentions(&code, &[";", "{", "}", "#"]) || expression.contains("/*") {
        Some("it is no single expression")
    } else if tokens::length_until(&code, &[]) < code.len()
        || code.iter().map(|token| token.nesting()).sum::<isize>() != 0
    {
        Some("its brackets do not match")
    } else {
        None
    }
}
