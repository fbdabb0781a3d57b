//! Expands function-like macros in the source text, for a reader. Constants and all definitions stay as they are.

use std::collections::HashMap;

use super::macros::{Macro, Macros};
use super::tokens::{self, Token};
use crate::compiler::shader::SourceMap;

/// `prelude` is code whose macros `text` can use, such as a Common tab. A call that cannot be expanded safely is kept.
pub fn expand_macros(text: &str, prelude: &str) -> String {
    let prelude = tokens::tokenize(prelude, 0);
    let code = tokens::tokenize(text, 0);
    let definition_counts = count_definitions(tokens::lines(&prelude).chain(tokens::lines(&code)));
    let source = SourceMap::default();
    let mut macros = Macros::new(&source);
    let define = |line: &[Token], macros: &mut Macros<'_>| {
        if let [_, keyword, name, rest @ ..] = line
            && keyword.is("define")
            && definition_counts.get(name.text.as_str()) == Some(&1)
            && !tokens::mentions(rest, &["##", "__LINE__"])
        {
            let definition = Macro::read(name, rest);
            if definition.parameters.is_some() {
                macros.define(definition);
            }
        }
    };
    for line in tokens::lines(&prelude).filter(|line| line[0].is("#")) {
        define(line, &mut macros);
    }

    let mut expanded = String::new();
    let mut copied_to = 0;
    let mut rest = code.as_slice();
    while let Some(first) = rest.first() {
        let mut length = 1;
        if first.is("#") && first.starts_line {
            length = tokens::lines(rest).next().map_or(1, <[Token]>::len);
            define(&rest[..length], &mut macros);
        } else if macros.is_defined(&first.text) && rest.get(1).is_some_and(|next| next.is("(")) {
            length += tokens::bracket_length(&rest[1..]);
            if let Some(replacement) = replacement_of(&rest[..length], text, &mut macros) {
                expanded += &text[copied_to..first.offset];
                expanded += &replacement;
                copied_to = rest[length - 1].offset + ")".len();
            }
        }
        rest = &rest[length..];
    }
    expanded + &text[copied_to..]
}

/// How often each name is defined or undefined. A definition under an `#if` counts twice, as it may not apply.
fn count_definitions<'a>(lines: impl Iterator<Item = &'a [Token]>) -> HashMap<&'a str, usize> {
    let mut counts = HashMap::new();
    let mut depth = 0_usize;
    for line in lines.filter(|line| line[0].is("#")) {
        match line {
            [_, keyword, ..] if keyword.text.starts_with("if") => depth += 1,
            [_, keyword, ..] if keyword.is("endif") => depth = depth.saturating_sub(1),
            [_, keyword, name, ..] if keyword.is_any(&["define", "undef"]) => {
                *counts.entry(name.text.as_str()).or_default() += if depth == 0 { 1 } else { 2 };
            }
            _ => {}
        }
    }
    counts
}

/// The comments within a call, followed by its expansion.
fn replacement_of(call: &[Token], text: &str, macros: &mut Macros<'_>) -> Option<String> {
    if !call.last()?.is(")") || tokens::mentions(call, &["#", "__LINE__"]) {
        return None;
    }
    let expansion = macros.expand(call.to_vec()).ok()?;
    // The definitions stay, so a macro that names itself would be expanded a second time.
    if expansion.iter().any(|token| token.is_unexpandable) {
        return None;
    }
    let mut replacement = String::new();
    for pair in call.windows(2) {
        let gap = text.get(pair[0].offset + pair[0].text.len()..pair[1].offset)?;
        if gap.contains('/') {
            replacement += gap.trim_start();
        }
    }
    let starts_with_space = text[..call[0].offset].ends_with(['/', '*']) || replacement.is_empty();
    let space = if starts_with_space { " " } else { "" };
    Some(format!("{space}{replacement} {} ", tokens::to_source(&expansion)))
}
