//! Wraps a part of an expression in the probe's function, so that its value is captured where it is evaluated.

use std::ops::Range;

use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::markers::PROBE_FUNCTION;

/// The binary operators, from the loosest to the tightest. The first three rows group to the right.
const LEVELS: [&str; 14] = [
    ",",
    "= += -= *= /= %= &= |= ^= <<= >>=",
    "? :",
    "||",
    "^^",
    "&&",
    "|",
    "^",
    "&",
    "== !=",
    "< > <= >=",
    "<< >>",
    "+ -",
    "* / %",
];
const LAST_RIGHT_GROUPING: usize = 2;
const PREFIX: usize = LEVELS.len();
const POSTFIX: usize = PREFIX + 1;

#[derive(PartialEq)]
pub enum Capture {
    Wrapped,
    /// The code has none of the span's tokens.
    Absent,
    /// The span is not a node of the expression's tree, as `a + b` is not in `a + b * c`.
    Partial,
}

/// A span within a macro is wrapped in each of its expansions.
pub fn capture(code: &mut Vec<Token>, span: &Range<usize>) -> Capture {
    let is_selected = |token: &Token| span.contains(&token.offset) || span.contains(&token.call_site);
    let mut outcome = Capture::Absent;
    let mut wrapped = Vec::new();
    let mut start = 0;
    for run in code.chunk_by(|a, b| is_selected(a) == is_selected(b)) {
        let range = start..start + run.len();
        start = range.end;
        let is_wanted = is_selected(&run[0]);
        if is_wanted && is_subexpression(code, &range) {
            wrapped.extend(tokens::generated(&format!(" {PROBE_FUNCTION}((")));
            wrapped.extend_from_slice(run);
            wrapped.extend(tokens::generated("))"));
            outcome = Capture::Wrapped;
            continue;
        }
        if is_wanted && outcome == Capture::Absent {
            outcome = Capture::Partial;
        }
        wrapped.extend_from_slice(run);
    }
    *code = wrapped;
    outcome
}

fn is_subexpression(code: &[Token], range: &Range<usize>) -> bool {
    let Some(before) = range.start.checked_sub(1) else { return false };
    let mut depth = 0;
    let mut loosest = POSTFIX;
    for index in range.clone() {
        depth += code[index].nesting();
        if depth < 0 || code[index].is_any(&[";", "{"]) {
            return false;
        }
        if depth == 0 {
            loosest = loosest.min(level_at(code, index).unwrap_or(POSTFIX));
        }
    }

    let is_postfix = |token: &Token| token.is_any(&[".", "[", "(", "++", "--"]);
    let ends_postfix_early = code.get(range.end).is_some_and(is_postfix) && loosest < POSTFIX;
    let starts_late = code[before].is(".") || (ends_operand(&code[before]) && !code[before].is(")"));
    let fits_left =
        level_at(code, before).is_none_or(|level| level < loosest || level <= LAST_RIGHT_GROUPING.min(loosest));
    let fits_right = level_at(code, range.end).is_none_or(|level| level <= loosest);
    depth == 0 && loosest > 0 && !ends_postfix_early && !starts_late && fits_left && fits_right
}

/// How tightly the operator at `index` binds, if the token is one.
fn level_at(code: &[Token], index: usize) -> Option<usize> {
    let token = code.get(index)?;
    if token.is_any(&["-", "+", "!", "~"]) && !ends_operand(&code[index.saturating_sub(1)]) {
        return Some(PREFIX);
    }
    LEVELS.iter().position(|level| level.split(' ').any(|operator| token.is(operator)))
}

fn ends_operand(token: &Token) -> bool {
    let is_word = token.text.starts_with(|first: char| first.is_alphanumeric() || first == '_' || first == '.');
    token.is_any(&[")", "]", "++", "--"])
        || (is_word && !token.is_any(&["return", "else", "if", "while", "do", "switch"]))
}
