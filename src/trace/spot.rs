//! From a line as a user names it, to a place in a program's source.

use std::ops::Range;

use crate::document::{Spot, TextId};
use crate::error::{Error, Result, unknown};
use crate::glsl::tokens;
use crate::shader::marks::{Aim, Probe};
use crate::shader::{Program, Source};

const ASSIGNMENTS: [&str; 13] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];

/// The probe for `expression` at `spot`. Without an expression, it only counts the line's visits.
pub fn probe_at(program: &Program, fragment: usize, spot: &Spot, expression: Option<&str>) -> Result<Probe> {
    let source = &program.source;
    let (text, span) = match &spot.file {
        Some(name) => named_file(source, name)?,
        None => own_file(source, program.entries[fragment].offset)?,
    };
    let Some(line) = nth_line(&source.text, span.clone(), spot.line) else {
        let count = source.text[span].lines().count();
        return Err(Error::Usage(format!("there is no line {}: {} has {count} lines", spot.line, text.name())));
    };

    let Some(expression) = expression else { return Ok(Probe { line, aim: Aim::Whole, expression: "0.0".into() }) };
    if let Some(cause) = fault_of(expression) {
        return Err(Error::Usage(format!("cannot show `{expression}`: {cause}")));
    }
    let aim = match spot.column {
        Some(column) if column < line.len() => Aim::At(line.start + column),
        _ => Aim::Last,
    };
    Ok(Probe { line, aim, expression: expression.into() })
}

fn named_file(source: &Source, name: &str) -> Result<(TextId, Range<usize>)> {
    let found = source.texts().find(|(text, _)| text.is_called(name));
    let short_name = |text: TextId| if text.tab.is_some() { text.spelled() } else { text.name() };
    found.ok_or_else(|| Error::Usage(unknown("file", name, source.texts().map(|(text, _)| short_name(text)))))
}

/// The file that holds the pass's function, or else the scene's.
fn own_file(source: &Source, function: Option<usize>) -> Result<(TextId, Range<usize>)> {
    let holding = source.texts().find(|(_, span)| function.is_some_and(|offset| span.contains(&offset)));
    holding.or(source.texts().next()).ok_or_else(|| Error::Failed("the pass has no file".into()))
}

/// The place of a line of the file at `span`, without its newline.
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

/// Why the text is no expression that can be put among a shader's own, if it is none.
fn fault_of(expression: &str) -> Option<&'static str> {
    let code = tokens::ours(expression);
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
