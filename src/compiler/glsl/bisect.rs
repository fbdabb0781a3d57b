//! Finds the source line behind an error that has no location.
//!
//! naga sees only SPIR-V. So the stage is recompiled with fewer statements, in a binary search for the one that causes
//! the error.

use super::items::Item;
use super::stage::Stage;
use super::tokens::{self, NOWHERE, Token};

/// The offset of the first statement with which `fails` is true, or else of the stage's first declaration.
pub fn first_failing(stage: &Stage, fails: impl Fn(&Stage) -> bool) -> usize {
    let mut starts = Vec::new();
    for item in &stage.items {
        starts.extend(top_level_statements(item).iter().map(|statement| statement[0].offset));
    }
    let counts: Vec<usize> = (0..=starts.len()).collect();
    let first_bad = counts.partition_point(|&count| !fails(&with_statements(stage, count)));
    match first_bad.checked_sub(1).and_then(|index| starts.get(index)) {
        Some(offset) => *offset,
        None => {
            let mut offsets = stage.items.iter().flat_map(Item::referenced_tokens).map(|token| token.offset);
            offsets.find(|offset| *offset != NOWHERE).unwrap_or(NOWHERE)
        }
    }
}

/// The stage with only the first `count` statements of the author's functions. Every function is still called.
fn with_statements(stage: &Stage, mut count: usize) -> Stage {
    let mut shortened = stage.clone();
    for (item, original) in shortened.items.iter_mut().zip(&stage.items) {
        let statements = top_level_statements(original);
        let kept = count.min(statements.len());
        count -= kept;
        if let Item::Function { head, body, .. } = item
            && kept < statements.len()
        {
            *body = tokens::generated("{");
            body.extend(statements[..kept].concat());
            body.extend(calls_of_all(stage, original));
            let ty = &head[0];
            if !ty.is("void") {
                body.extend(tokens::generated(&format!("{0} none_shaderscope; return none_shaderscope;", ty.text)));
            }
            body.extend(tokens::generated("}"));
        }
    }
    shortened
}

/// Calls each function that `caller` calls, with zeros as arguments, because glslang drops unused functions.
fn calls_of_all(stage: &Stage, caller: &Item) -> Vec<Token> {
    let mut calls = String::new();
    for item in &stage.items {
        let Item::Function { name, head, .. } = item else { continue };
        let is_called = caller.name() != item.name() && caller.referenced_tokens().any(|token| token.text == name.text);
        let Some(open) = head.iter().position(|token| token.is("(")).filter(|_| is_called) else { continue };

        let mut declarations = String::new();
        let mut arguments = Vec::new();
        for parameter in tokens::split_commas(&head[open + 1..head.len() - 1]) {
            let words: Vec<&Token> =
                parameter.iter().filter(|word| !word.is_any(&["in", "out", "inout", "const"])).collect();
            if let [ty, _name] = words[..] {
                let argument = format!("argument{}_shaderscope", arguments.len());
                declarations += &format!("{} {argument};", ty.text);
                arguments.push(argument);
            }
        }
        if !declarations.contains("sampler") && !head.iter().any(|token| token.is("[")) {
            calls += &format!("{{ {declarations} {}({}); }}", name.text, arguments.join(", "));
        }
    }
    tokens::generated(&calls)
}

/// The outermost statements of one of the author's functions.
fn top_level_statements(item: &Item) -> Vec<&[Token]> {
    let Item::Function { name, body, .. } = item else { return Vec::new() };
    let Some(mut rest) = body.get(1..body.len().saturating_sub(1)).filter(|_| name.offset != NOWHERE) else {
        return Vec::new();
    };
    let mut statements = Vec::new();
    while !rest.is_empty() {
        let (statement, after) = rest.split_at(statement_length(rest));
        statements.push(statement);
        rest = after;
    }
    statements
}

fn statement_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        let continues = |next: &Token| next.is_any(&["else", ";"]) || (next.is("while") && tokens[0].is("do"));
        if depth == 0 && token.is_any(&[";", "}"]) && !tokens.get(index + 1).is_some_and(continues) {
            return index + 1;
        }
    }
    tokens.len()
}
