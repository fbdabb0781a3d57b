//! Macro expansion, with a budget that stops runaway macros.

use std::collections::HashMap;

use smol_str::SmolStr;

use super::tokens::{self, NOWHERE, Token};
use crate::compiler::shader::{SourceError, SourceMap};

/// How many tokens expansion may make or copy in one stage.
const BUDGET: usize = 4_000_000;
const MAX_ARGUMENT_DEPTH: u32 = 200;

#[derive(Clone, Debug)]
pub struct Macro {
    pub name: Token,
    /// `None` for a macro that is written without brackets.
    pub parameters: Option<Vec<SmolStr>>,
    pub body: Vec<Token>,
    /// Whether the code uses the macro.
    pub is_in_code: bool,
    /// Whether an `#if` reads the macro's value.
    pub is_in_condition: bool,
    is_expanding: bool,
}

/// A run of tokens that came from one macro use, or from one of its arguments.
#[derive(Clone, Copy)]
pub struct Expansion {
    /// The index of the expansion that contains this one.
    pub parent: Option<u32>,
    /// A number that a macro use shares only with its arguments and its copies.
    pub call: usize,
    pub expanded: Expanded,
}

#[derive(Clone, Copy)]
pub enum Expanded {
    /// The index of the macro's definition.
    Macro(usize),
    /// The index of the parameter.
    Argument(usize),
}

pub struct Macros<'a> {
    source: &'a SourceMap,
    /// Every definition, including those that were later replaced.
    pub all: Vec<Macro>,
    /// Expansions are recorded only if this is set.
    pub expansions: Option<Vec<Expansion>>,
    /// The index in `all` of each macro that is defined now.
    defined: HashMap<SmolStr, usize>,
    /// The call in the source that is being expanded, whose line is `__LINE__`.
    outermost: Option<Token>,
    /// How many macros are being expanded.
    depth_in_macros: usize,
    tokens_spent: usize,
    is_in_condition: bool,
}

/// An entry in the stack of unread input.
enum Pending {
    Token(Token),
    /// The end of a macro's replacement. After it, that macro may expand again.
    End(usize),
}

pub fn error_at(at: &Token, cause: impl Into<String>) -> SourceError {
    SourceError::at(at.offset, cause.into())
}

impl Macro {
    /// `rest` is what follows `#define name`.
    pub fn read(name: &Token, rest: &[Token]) -> Self {
        let takes_brackets = rest.first().is_some_and(|next| next.is("(") && !next.follows_space);
        let (brackets, body) = rest.split_at(if takes_brackets { tokens::bracket_length(rest) } else { 0 });
        let names = brackets.iter().filter(|token| token.is_name()).map(|token| token.text.clone());
        let parameters = takes_brackets.then(|| names.collect());
        Self {
            name: name.clone(),
            parameters,
            body: body.to_vec(),
            is_in_code: false,
            is_in_condition: false,
            is_expanding: false,
        }
    }
}

impl<'a> Macros<'a> {
    pub fn new(source: &'a SourceMap) -> Self {
        Self {
            source,
            all: Vec::new(),
            expansions: None,
            defined: HashMap::new(),
            outermost: None,
            depth_in_macros: 0,
            tokens_spent: 0,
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

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, SourceError> {
        self.is_in_condition = false;
        self.expand_within(tokens, 0)
    }

    pub fn expand_condition(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, SourceError> {
        self.is_in_condition = true;
        self.expand_within(tokens, 0)
    }

    /// `depth` is the nesting depth of `tokens` in macro arguments.
    fn expand_within(&mut self, tokens: Vec<Token>, depth: u32) -> Result<Vec<Token>, SourceError> {
        let mut pending: Vec<Pending> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut expanded = Vec::new();
        while let Some(token) = self.next(&mut pending) {
            if self.is_in_condition && token.is("defined") {
                let is_defined = self.read_defined(&token, &mut pending)?;
                expanded.push(token.with_text(if is_defined { "1" } else { "0" }));
            } else if token.is("__LINE__") {
                expanded.push(token.with_text(self.line_of(&token)?.to_string()));
            } else if let Some(index) = self.called_by(&token, &pending) {
                self.expand_call(index, &token, &mut pending, depth)?;
            } else {
                expanded.push(token);
            }
        }
        Ok(expanded)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::End(index) => {
                    self.all[index].is_expanding = false;
                    self.depth_in_macros -= 1;
                }
                Pending::Token(mut token) => {
                    token.is_unexpandable |=
                        self.defined.get(&token.text).is_some_and(|&index| self.all[index].is_expanding);
                    return Some(token);
                }
            }
        }
    }

    /// Reads the `NAME` or `(NAME)` that follows `defined`.
    fn read_defined(&mut self, keyword: &Token, pending: &mut Vec<Pending>) -> Result<bool, SourceError> {
        let first = self.next(pending).ok_or_else(|| error_at(keyword, "`defined` needs a name"))?;
        if !first.is("(") {
            return Ok(self.is_defined(&first.text));
        }
        let name = self.next(pending);
        let is_closed = self.next(pending).is_some();
        Ok(is_closed && name.is_some_and(|name| self.is_defined(&name.text)))
    }

    fn spend(&mut self, at: &Token, tokens: usize) -> Result<(), SourceError> {
        self.tokens_spent += tokens + 1;
        if self.tokens_spent > BUDGET {
            return Err(error_at(at, format!("macros expand to over the limit of {BUDGET} tokens")));
        }
        Ok(())
    }

    fn line_of(&mut self, token: &Token) -> Result<usize, SourceError> {
        const BYTES_PER_TOKEN_OF_BUDGET: usize = 64;
        let before = match self.source.file_at(token.offset) {
            Some((span, _)) => &self.source.text[span.start..token.offset],
            None => "",
        };
        self.spend(token, before.len() / BYTES_PER_TOKEN_OF_BUDGET)?;
        Ok(1 + before.matches('\n').count())
    }

    /// The macro that `token` calls. A macro with parameters is called only where a bracket follows its name.
    fn called_by(&self, token: &Token, pending: &[Pending]) -> Option<usize> {
        let index = *self.defined.get(&token.text)?;
        let following = pending.iter().rfind(|next| matches!(next, Pending::Token(_)));
        let has_bracket = matches!(following, Some(Pending::Token(next)) if next.is("("));
        let is_call = !token.is_unexpandable && (has_bracket || self.all[index].parameters.is_none());
        is_call.then_some(index)
    }

    /// Takes the call's arguments from `pending`, and puts the macro's replacement there to be read next.
    fn expand_call(
        &mut self,
        index: usize,
        call: &Token,
        pending: &mut Vec<Pending>,
        depth: u32,
    ) -> Result<(), SourceError> {
        if depth == 0 && self.depth_in_macros == 0 {
            self.outermost = Some(call.clone());
        }
        let definition = self.all[index].clone();
        let arguments = match &definition.parameters {
            Some(parameters) => self.arguments(call, parameters.len(), pending)?,
            None => Vec::new(),
        };
        if depth > MAX_ARGUMENT_DEPTH {
            return Err(error_at(call, format!("macros are nested over the limit of {MAX_ARGUMENT_DEPTH} deep")));
        }
        if self.is_in_condition {
            self.all[index].is_in_condition = true;
        } else {
            self.all[index].is_in_code = true;
        }

        let number = self.expansions.as_ref().map_or(0, Vec::len);
        let own = self.record(Expansion { parent: call.expansion, call: number, expanded: Expanded::Macro(index) });
        let replacement = paste_tokens(self.substitute(&definition, call, &arguments, own, depth)?)?;
        self.all[index].is_expanding = true;
        self.depth_in_macros += 1;
        pending.push(Pending::End(index));
        pending.extend(replacement.into_iter().rev().map(Pending::Token));
        Ok(())
    }

    /// The macro's body, with the arguments instead of the parameters.
    fn substitute(
        &mut self,
        definition: &Macro,
        call: &Token,
        arguments: &[Vec<Token>],
        expansion: Option<u32>,
        depth: u32,
    ) -> Result<Vec<Token>, SourceError> {
        let body = &definition.body;
        let mut replacement = Vec::new();
        for (index, token) in body.iter().enumerate() {
            let follows_paste = index > 0 && body[index - 1].is("##");
            let precedes_paste = body.get(index + 1).is_some_and(|next| next.is("##"));
            let parameter = definition.parameters.iter().flatten().position(|name| *name == token.text);
            let mut part = match parameter {
                Some(argument) if follows_paste || precedes_paste => arguments[argument].clone(),
                Some(argument) => self.expand_within(arguments[argument].clone(), depth + 1)?,
                // An error in one of the host's macros is reported where the author used it.
                None if token.offset == NOWHERE => vec![call.with_text(&token.text)],
                None if token.is("__LINE__") => vec![self.outermost.as_ref().unwrap_or(call).with_text(&token.text)],
                None if call.call_site == NOWHERE => vec![token.clone()],
                None => vec![Token { call_site: call.call_site, ..token.clone() }],
            };
            self.spend(call, part.len())?;
            if let Some(own) = expansion {
                self.record_part(&mut part, parameter, own);
            }
            replacement.extend(part);
        }
        Ok(replacement)
    }

    fn record(&mut self, expansion: Expansion) -> Option<u32> {
        let all = self.expansions.as_mut()?;
        all.push(expansion);
        Some(all.len() as u32 - 1)
    }

    /// Records that `part` is a token of the macro use `own`, or the argument for one of its parameters.
    fn record_part(&mut self, part: &mut [Token], parameter: Option<usize>, own: u32) {
        let Some(&Expansion { parent: outer, call, .. }) =
            self.expansions.as_ref().and_then(|all| all.get(own as usize))
        else {
            return;
        };
        let Some(index) = parameter else {
            for token in part {
                token.expansion = Some(own);
            }
            return;
        };
        let argument = self.record(Expansion { parent: Some(own), call, expanded: Expanded::Argument(index) });
        let mut copies = HashMap::from([(outer, argument), (None, argument)]);
        for token in part {
            token.expansion = self.copy_of(token.expansion, &mut copies);
        }
    }

    /// An argument may be used several times, so each use gets its own copy of the expansions within it.
    fn copy_of(&mut self, original: Option<u32>, copies: &mut HashMap<Option<u32>, Option<u32>>) -> Option<u32> {
        if let Some(&copy) = copies.get(&original) {
            return copy;
        }
        let expansion = *self.expansions.as_ref()?.get(original? as usize)?;
        let parent = self.copy_of(expansion.parent, copies);
        let copy = self.record(Expansion { parent, ..expansion });
        copies.insert(original, copy);
        copy
    }

    /// Reads the brackets after `call`, which must hold `wanted` arguments.
    fn arguments(
        &mut self,
        call: &Token,
        wanted: usize,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>, SourceError> {
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut depth = 0;
        loop {
            let unclosed = || error_at(call, format!("the `(` after `{}` is never closed", call.text));
            let token = self.next(pending).ok_or_else(unclosed)?;
            self.spend(call, 0)?;
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            match (depth, token.text.as_str()) {
                (0, _) => break,
                (1, "(") => {}
                (1, ",") => arguments.push(std::mem::take(&mut current)),
                _ => current.push(token),
            }
        }

        // Empty brackets hold one empty argument, unless the macro takes none.
        if wanted > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != wanted {
            let cause = format!("the macro `{}` takes {wanted} arguments, not {}", call.text, arguments.len());
            return Err(error_at(call, cause));
        }
        Ok(arguments)
    }
}

/// Joins the tokens on each side of `##`.
fn paste_tokens(tokens: Vec<Token>) -> Result<Vec<Token>, SourceError> {
    const MAX_NAME: usize = 1024;
    let mut joined: Vec<Token> = Vec::new();
    let mut rest = tokens.into_iter();
    while let Some(token) = rest.next() {
        if !token.is("##") {
            joined.push(token);
            continue;
        }
        let left = joined.pop().map(|left| left.text).unwrap_or_default();
        let right = rest.next().map(|right| right.text).unwrap_or_default();
        if left.len() + right.len() > MAX_NAME {
            return Err(error_at(&token, format!("a name has at most {MAX_NAME} characters")));
        }
        for part in tokens::generated(&format!("{left}{right}")) {
            joined.push(token.with_text(part.text));
        }
    }
    Ok(joined)
}
