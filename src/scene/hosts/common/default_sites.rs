//! Finds the span where the source gives a constant or a uniform its value.

use std::ops::Range;

use naga::ScalarKind;

use super::guesses;
use crate::base::params::{DefaultSite, Notation};
use crate::compiler::glsl::SourceFiles;
use crate::compiler::glsl::literal::Type;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::DocTarget;

/// The tokens that follow the name at `offset`, to the end of its file.
fn after_name(files: &SourceFiles, offset: usize) -> &[Token] {
    let tokens = files.tokens_at(offset);
    &tokens[tokens.partition_point(|token| token.offset <= offset)..]
}

fn span(tokens: &[Token]) -> Option<Range<usize>> {
    let last = tokens.last()?;
    Some(tokens.first()?.offset..last.offset + last.text.len())
}

pub fn of_value(span: Range<usize>, ty: Type) -> DefaultSite {
    let notation = match ty.scalar {
        ScalarKind::Sint => Notation::Integer,
        ScalarKind::Uint => Notation::Unsigned,
        _ => Notation::Float,
    };
    DefaultSite { span, template: if ty.length == 1 { "{}".into() } else { format!("{}({{}})", ty.name()) }, notation }
}

/// The body of the macro whose name is at `offset`.
pub fn of_macro(files: &SourceFiles, offset: usize, ty: Type) -> Option<DefaultSite> {
    let rest = after_name(files, offset);
    let length = rest.iter().position(|token| token.starts_line).unwrap_or(rest.len());
    Some(of_value(span(&rest[..length])?, ty))
}

/// The initial value of the variable whose name is at `offset`.
pub fn of_initialiser(files: &SourceFiles, offset: usize, ty: Type) -> Option<DefaultSite> {
    let [equals, rest @ ..] = after_name(files, offset) else { return None };
    // The last two end the value in an `#iUniform` line, which needs no semicolon.
    let mut value = &rest[..tokens::length_until(rest, &[",", ";", "in", "step"])];
    if files.tokens_at(offset).iter().rfind(|token| token.starts_line && token.offset <= offset)?.is("#") {
        value = &value[..value.iter().position(|token| token.starts_line).unwrap_or(value.len())];
    }
    Some(of_value(span(value).filter(|_| equals.is("="))?, ty))
}

/// A uniform's `@default`, its initial value, or a comment such as `// = 0.3`, which is added if there is none.
pub fn of_uniform(files: &SourceFiles, offset: usize, ty: Type) -> Option<DefaultSite> {
    let text = &files.source.text;
    let comment = files.comment(offset);
    if let Ok(doc) = guesses::doc(&comment, &DocTarget::Param(String::new()))
        && let Some(default) = doc.get("default")
    {
        return default.default_site(text);
    }
    if let Some(site) = of_initialiser(files, offset, ty) {
        return Some(site);
    }

    // A comment is about every uniform on its line.
    let [end, rest @ ..] = after_name(files, offset) else { return None };
    let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    if !end.is(";")
        || rest.first().is_some_and(|next| !next.starts_line)
        || text[line_start..offset].contains([',', ';'])
    {
        return None;
    }
    let mut remainder = comment.clone();
    let (span, before, after) = if guesses::take_commented_value(&mut remainder).is_some() {
        (comment.offset..remainder.offset, " = ", if remainder.text.is_empty() { "" } else { "; " })
    } else if comment.offset > offset {
        (comment.offset..comment.offset, " = ", ";")
    } else {
        (end.offset + 1..end.offset + 1, " // = ", "")
    };
    let site = of_value(span, ty);
    Some(DefaultSite { template: format!("{before}{}{after}", site.template), ..site })
}
