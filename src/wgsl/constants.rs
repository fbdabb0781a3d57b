//! Doing without the constants that a dragged number has made variable.

use std::ops::Range;

use crate::glsl::tokens::{self, Token};

/// Constants that are made of one another grow as they are written out. Beyond this, the attempt is given up.
const MAX_TOKENS: usize = 1_000_000;

/// A `const` cannot read a uniform. Within a function it becomes a `let`. Outside one it is written out at each use.
pub fn without_those_of(mut code: Vec<Token>, uniform: &str) -> Option<Vec<Token>> {
    let mut varying = vec![uniform.to_owned()];
    while let Some(Declaration { place, is_local }) = first_varying_constant(&code, &varying) {
        let name = code.get(place.start + 1)?.clone();
        if is_local {
            code[place.start] = code[place.start].with("let");
            varying.push(name.text.into());
            continue;
        }

        let declaration: Vec<Token> = code.drain(place).collect();
        let equals = declaration.iter().position(|token| token.is("="))?;
        let ty = declaration.get(3..equals).unwrap_or_default();
        let value = &declaration[equals + 1..declaration.len() - 1];
        let conversion = if let [scalar] = ty { vec![scalar.clone()] } else { Vec::new() };
        code =
            with_uses_replaced(&code, &name, &[&conversion[..], &[name.with("(")], value, &[name.with(")")]].concat());
        if code.len() > MAX_TOKENS {
            return None;
        }
    }
    Some(code)
}

struct Declaration {
    /// From `const` to the semicolon, in tokens.
    place: Range<usize>,
    is_local: bool,
}

fn first_varying_constant(code: &[Token], varying: &[String]) -> Option<Declaration> {
    let mut depth = 0;
    for (start, token) in code.iter().enumerate() {
        depth += token.nesting();
        if token.is("const") {
            let end = code.len().min(start + tokens::length_until(&code[start..], &[";"]) + 1);
            if code[start..end].iter().any(|word| varying.iter().any(|name| word.is(name))) {
                return Some(Declaration { place: start..end, is_local: depth > 0 });
            }
        }
    }
    None
}

fn with_uses_replaced(code: &[Token], name: &Token, value: &[Token]) -> Vec<Token> {
    let mut replaced: Vec<Token> = Vec::new();
    for token in code {
        let is_member = replaced.last().is_some_and(|before| before.is("."));
        if token.text == name.text && !is_member {
            replaced.extend(value.iter().map(|part| Token { used_at: token.used_at, ..part.clone() }));
        } else {
            replaced.push(token.clone());
        }
    }
    replaced
}
