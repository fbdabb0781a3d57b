//! Removes the `const` declarations that depend on a dragged number, which is no longer a constant.

use std::ops::Range;

use crate::compiler::glsl::tokens::{self, Token};

/// Inlining constants that refer to each other can grow exponentially. The attempt fails beyond this size.
const MAX_TOKENS: usize = 1_000_000;

/// A `const` cannot read a uniform. In a function it becomes a `let`, and at module scope it is inlined at each use.
pub fn lower_constants(mut code: Vec<Token>, uniform: &str) -> Option<Vec<Token>> {
    let mut runtime_names = vec![uniform.to_owned()];
    while let Some(Declaration { span, is_local }) = first_runtime_constant(&code, &runtime_names) {
        let name = code.get(span.start + 1)?.clone();
        if is_local {
            code[span.start] = code[span.start].with_text("let");
            runtime_names.push(name.text.into());
            continue;
        }

        let declaration: Vec<Token> = code.drain(span).collect();
        let equals = declaration.iter().position(|token| token.is("="))?;
        let ty = declaration.get(3..equals).unwrap_or_default();
        let value = &declaration[equals + 1..declaration.len() - 1];
        let conversion = if let [scalar] = ty { vec![scalar.clone()] } else { Vec::new() };
        code = with_uses_replaced(
            &code,
            &name,
            &[&conversion[..], &[name.with_text("(")], value, &[name.with_text(")")]].concat(),
        );
        if code.len() > MAX_TOKENS {
            return None;
        }
    }
    Some(code)
}

struct Declaration {
    /// The token range from `const` to the semicolon.
    span: Range<usize>,
    is_local: bool,
}

fn first_runtime_constant(code: &[Token], runtime_names: &[String]) -> Option<Declaration> {
    let mut depth = 0;
    for (start, token) in code.iter().enumerate() {
        depth += token.nesting();
        if token.is("const") {
            let end = code.len().min(start + tokens::length_until(&code[start..], &[";"]) + 1);
            if code[start..end].iter().any(|word| runtime_names.iter().any(|name| word.is(name))) {
                return Some(Declaration { span: start..end, is_local: depth > 0 });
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
            replaced.extend(value.iter().map(|part| Token { call_site: token.call_site, ..part.clone() }));
        } else {
            replaced.push(token.clone());
        }
    }
    replaced
}
