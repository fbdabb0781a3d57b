//! Resolves a line, as a user names it, to a span of a program's source.

use std::ops::Range;

use crate::base::error::{Error, Result, unknown};
use crate::compiler::glsl::tokens;
use crate::compiler::shader::markers::{Probe, StatementChoice};
use crate::compiler::shader::{Program, SourceMap};
use crate::document::{TextId, TracePoint};

const ASSIGNMENTS: [&str; 13] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];

/// The probe for `expression` at `point`. Without an expression, it only counts the line's visits.
pub fn probe_at(program: &Program, fragment: usize, point: &TracePoint, expression: Option<&str>) -> Result<Probe> {
    let source = &program.source;
    let (text, span) = match &point.file {
        Some(name) => named_file(source, name)?,
        None => default_file(source, program.entries[fragment].offset)?,
    };
    let Some(line) = nth_line(&source.text, span.clone(), point.line) else {
        let count = source.text[span].lines().count();
        return Err(Error::Usage(format!("there is no line {}: {} has {count} lines", point.line, text.name())));
    };

    let Some(expression) = expression else {
        return Ok(Probe { line, statement: StatementChoice::WholeLine, expression: "0.0".into() });
    };
    if let Some(cause) = expression_error(expression) {
        return Err(Error::Usage(format!("cannot show `{expression}`: {cause}")));
    }
    let statement = match point.column {
        Some(column) if column < line.len() => StatementChoice::At(line.start + column),
        _ => StatementChoice::Last,
    };
    Ok(Probe { line, statement, expression: expression.into() })
}

fn named_file(source: &SourceMap, name: &str) -> Result<(TextId, Range<usize>)> {
    let found = source.texts().find(|(text, _)| text.matches(name));
    let short_name = |text: TextId| if text.tab.is_some() { text.cli_name() } else { text.name() };
    found.ok_or_else(|| Error::Usage(unknown("file", name, source.texts().map(|(text, _)| short_name(text)))))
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
        Some("it would change a variable")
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
