//! Flattens interface blocks, such as `in Corner { vec2 uv; } given;`, into plain variables.

use super::repairs;
use super::tokens::{self, Token};

/// Turns each block into declarations of its members, and each `instance.member` into that member's name.
pub fn flatten(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut index = 0;
    while index < tokens.len() {
        match InterfaceBlock::at_start_of(&tokens[index..]) {
            Some(block) => {
                let mut flattened = block.declarations();
                let declared_length = flattened.len();
                flattened.extend(block.without_instance(&tokens[index + block.length..]));
                tokens.splice(index.., flattened);
                index += declared_length;
            }
            // Blocks occur only at the top level.
            None => index += tokens::bracket_length(&tokens[index..]),
        }
    }
    tokens
}

struct InterfaceBlock {
    /// `in`, `out` or `uniform`.
    qualifier: Token,
    /// The tokens between the braces.
    members: Vec<Token>,
    instance: Option<Token>,
    /// The number of tokens from the qualifier to the closing semicolon.
    length: usize,
}

impl InterfaceBlock {
    fn at_start_of(tokens: &[Token]) -> Option<Self> {
        let [qualifier, name, rest @ ..] = tokens else { return None };
        if !qualifier.is_any(&["in", "out", "uniform"]) || name.is("struct") || !rest.first()?.is("{") {
            return None;
        }
        let (braces, after) = rest.split_at(tokens::bracket_length(rest));
        let instance = match after {
            [end, ..] if end.is(";") => None,
            [instance, end, ..] if end.is(";") => Some(instance.clone()),
            _ => return None,
        };
        Some(Self {
            qualifier: qualifier.clone(),
            members: braces.get(1..braces.len() - 1)?.to_vec(),
            length: 3 + braces.len() + usize::from(instance.is_some()),
            instance,
        })
    }

    fn declarations(&self) -> Vec<Token> {
        let mut declarations = Vec::new();
        for member in self.members.split_inclusive(|token| token.is(";")) {
            if !member.iter().any(|token| token.text == self.qualifier.text) {
                declarations.push(self.qualifier.clone());
            }
            for (index, token) in member.iter().enumerate() {
                let is_name =
                    token.is_name() && member.get(index + 1).is_some_and(|next| next.is_any(&[";", ",", "["]));
                declarations.push(if is_name && self.instance.is_some() { mangled_name(token) } else { token.clone() });
            }
        }
        declarations
    }

    fn without_instance(&self, mut code: &[Token]) -> Vec<Token> {
        let is_instance = |token: &Token| self.instance.as_ref().is_some_and(|instance| instance.text == token.text);
        let mut rewritten = Vec::new();
        while let [first, rest @ ..] = code {
            code = match rest {
                [dot, member, after @ ..] if is_instance(first) && dot.is(".") => {
                    rewritten.push(mangled_name(member));
                    after
                }
                _ => {
                    rewritten.push(first.clone());
                    rest
                }
            };
        }
        rewritten
    }
}

/// A member of an instance needs a unique name, since the author may use its name for something else. The suffix is
/// doubled, so that a member `uv` does not clash with our own `uv_shaderscope`.
fn mangled_name(member: &Token) -> Token {
    member.with_text(repairs::mangle(&repairs::mangle(&member.text)))
}
