//! Expanding macros, within a budget that a runaway one soon spends.

use std::collections::HashMap;

use smol_str::SmolStr;

use super::tokens::{self, NOWHERE, Token};
use crate::shader::{Fault, Source};

/// Tokens that expansion may make or copy, in one stage.
const BUDGET: usize = 4_000_000;
const MAX_ARGUMENT_DEPTH: u32 = 200;

#[derive(Clone, Debug)]
pub struct Macro {
    pub name: Token,
    /// `None` for one that takes no brackets.
    pub parameters: Option<Vec<SmolStr>>,
    pub body: Vec<Token>,
    pub is_used: bool,
    /// An `#if` reads its value.
    pub decides: bool,
    is_expanding: bool,
}

pub struct Macros<'a> {
    source: &'a Source,
    /// Every definition, those since replaced too.
    pub all: Vec<Macro>,
    defined: HashMap<SmolStr, usize>,
    /// The call in the source that is being expanded, whose line is `__LINE__`.
    outermost: Option<Token>,
    /// How many macros are being expanded.
    open: usize,
    spent: usize,
    is_in_condition: bool,
}

enum Pending {
    Token(Token),
    /// Past this, the macro may expand again.
    End(usize),
}

pub fn fault(at: &Token, cause: impl Into<String>) -> Fault {
    Fault { offset: at.offset, cause: cause.into() }
}

impl Macro {
    /// From the tokens after `#define`.
    pub fn read(name: &Token, rest: &[Token]) -> Self {
        let takes_brackets = rest.first().is_some_and(|next| next.is("(") && !next.follows_space);
        let (brackets, body) = rest.split_at(if takes_brackets { tokens::bracket_length(rest) } else { 0 });
        let names = brackets.iter().filter(|token| token.is_name()).map(|token| token.text.clone());
        let parameters = takes_brackets.then(|| names.collect());
        Self {
            name: name.clone(),
            parameters,
            body: body.to_vec(),
            is_used: false,
            decides: false,
            is_expanding: false,
        }
    }
}

impl<'a> Macros<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            all: Vec::new(),
            defined: HashMap::new(),
            outermost: None,
            open: 0,
            spent: 0,
            is_in_condition: false,
        }
    }

    pub fn define(&mut self, definition: Macro) {
        self.defined.insert(definition.name.text.clone(), self.all.len());
        self.all.push(definition);
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name) || name == "__LINE__"
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
        self.is_in_condition = false;
        self.expand_within(tokens, 0)
    }

    pub fn expand_condition(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
        self.is_in_condition = true;
        self.expand_within(tokens, 0)
    }

    fn expand_within(&mut self, tokens: Vec<Token>, depth: u32) -> Result<Vec<Token>, Fault> {
        let mut pending: Vec<Pending> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut expanded = Vec::new();
        while let Some(token) = self.next(&mut pending) {
            if self.is_in_condition && token.is("defined") {
                let name = self.next(&mut pending).ok_or_else(|| fault(&token, "`defined` needs a name"))?;
                let name = if name.is("(") {
                    self.next(&mut pending).filter(|_| self.next(&mut pending).is_some())
                } else {
                    Some(name)
                };
                expanded.push(token.with(if name.is_some_and(|name| self.is_defined(&name.text)) { "1" } else { "0" }));
            } else if token.is("__LINE__") {
                expanded.push(token.with(self.line_of(&token)?.to_string()));
            } else if let Some((index, replacement)) = self.replacement(&token, &mut pending, depth)? {
                (self.all[index].is_expanding, self.open) = (true, self.open + 1);
                pending.push(Pending::End(index));
                pending.extend(replacement.into_iter().rev().map(Pending::Token));
            } else {
                expanded.push(token);
            }
        }
        Ok(expanded)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::End(index) => (self.all[index].is_expanding, self.open) = (false, self.open - 1),
                Pending::Token(token) => {
                    let is_own = self.defined.get(&token.text).is_some_and(|&index| self.all[index].is_expanding);
                    return Some(Token { is_spent: token.is_spent || is_own, ..token });
                }
            }
        }
    }

    fn spend(&mut self, at: &Token, tokens: usize) -> Result<(), Fault> {
        self.spent += tokens + 1;
        (self.spent <= BUDGET)
            .then_some(())
            .ok_or_else(|| fault(at, format!("macros expand to over the limit of {BUDGET} tokens")))
    }

    fn line_of(&mut self, token: &Token) -> Result<usize, Fault> {
        let before =
            self.source.file_at(token.offset).map_or("", |(span, _)| &self.source.text[span.start..token.offset]);
        self.spend(token, before.len() / 64)?;
        Ok(1 + before.matches('\n').count())
    }

    /// The macro that `call` names and what it stands for, if it is one and has its brackets.
    fn replacement(
        &mut self,
        call: &Token,
        pending: &mut Vec<Pending>,
        depth: u32,
    ) -> Result<Option<(usize, Vec<Token>)>, Fault> {
        let Some(&index) = self.defined.get(&call.text).filter(|_| !call.is_spent) else { return Ok(None) };
        if depth == 0 && self.open == 0 {
            self.outermost = Some(call.clone());
        }
        let mut arguments = Vec::new();
        if let Some(wanted) = self.all[index].parameters.as_ref().map(Vec::len) {
            let next =
                pending.iter().rev().find_map(|next| if let Pending::Token(token) = next { Some(token) } else { None });
            if !next.is_some_and(|next| next.is("(")) {
                return Ok(None);
            }
            arguments = self.arguments(call, pending)?;
            if arguments.len() != wanted && !(wanted == 0 && matches!(&arguments[..], [only] if only.is_empty())) {
                return Err(fault(
                    call,
                    format!("the macro `{}` takes {wanted} arguments, not {}", call.text, arguments.len()),
                ));
            }
        }
        if depth > MAX_ARGUMENT_DEPTH {
            return Err(fault(call, format!("macros are nested over the limit of {MAX_ARGUMENT_DEPTH} deep")));
        }
        *(if self.is_in_condition { &mut self.all[index].decides } else { &mut self.all[index].is_used }) = true;
        let Macro { parameters, body, .. } = self.all[index].clone();
        let mut replacement: Vec<Token> = Vec::new();
        for (place, token) in body.iter().enumerate() {
            let is_pasted =
                body.get(place + 1).is_some_and(|next| next.is("##")) || (place > 0 && body[place - 1].is("##"));
            let part = match parameters.iter().flatten().position(|name| *name == token.text) {
                Some(argument) if is_pasted => arguments[argument].clone(),
                Some(argument) => self.expand_within(arguments[argument].clone(), depth + 1)?,
                // A fault in a macro of the host's is shown where the author used it.
                None if token.offset == NOWHERE => vec![call.with(&token.text)],
                None if token.is("__LINE__") => vec![self.outermost.as_ref().unwrap_or(call).with(&token.text)],
                None => vec![token.clone()],
            };
            self.spend(call, part.len())?;
            replacement.extend(part);
        }
        Ok(Some((index, pasted(replacement)?)))
    }

    fn arguments(&mut self, call: &Token, pending: &mut Vec<Pending>) -> Result<Vec<Vec<Token>>, Fault> {
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let token = self
                .next(pending)
                .ok_or_else(|| fault(call, format!("the `(` after `{}` is never closed", call.text)))?;
            self.spend(call, 0)?;
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            match (depth, token.text.as_str()) {
                (1, "(") => {}
                (1, ",") => arguments.push(std::mem::take(&mut current)),
                (0, _) => return Ok([arguments, vec![current]].concat()),
                _ => current.push(token),
            }
        }
    }
}

/// Joins the tokens on each side of `##`.
fn pasted(tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
    const MAX_NAME: usize = 1024;
    let (mut joined, mut rest): (Vec<Token>, _) = (Vec::new(), tokens.into_iter());
    while let Some(token) = rest.next() {
        if !token.is("##") {
            joined.push(token);
            continue;
        }
        let text: String = joined.pop().into_iter().chain(rest.next()).map(|side| side.text.to_string()).collect();
        if text.len() > MAX_NAME {
            return Err(fault(&token, format!("a name has at most {MAX_NAME} characters")));
        }
        joined.extend(tokens::ours(&text).iter().map(|part| token.with(&part.text)));
    }
    Ok(joined)
}
