//! Finds how the code uses each global, which tells whether a uniform that is 0 would leave nothing to see.

use std::collections::HashMap;

use smol_str::SmolStr;

use super::items::Item;
use super::literal::Type;
use super::repairs;
use super::tokens::{self, Token};

/// A value is followed through this many copies and calls.
const MAX_COPIES: usize = 4;
/// What the stages' header calls `gl_FragCoord`.
pub const FRAG_COORD: &str = "FragCoord_host_shaderscope";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub is_divisor: bool,
    pub is_factor: bool,
    /// Whether `gl_FragCoord` is divided by it, as it is by the frame's size.
    pub divides_position: bool,
    /// Whether it is a condition by itself, as in `if (name)`.
    pub is_condition: bool,
    /// Whether it is compared with 0 or 1, as an integer that stands for a boolean is.
    pub is_flag: bool,
}

/// A variable or a member, by its function and its name. The initializers of globals have an empty function name.
type Key = (SmolStr, SmolStr);

#[derive(Default)]
struct Analysis {
    usages: HashMap<Key, Usage>,
    /// Each pair is a variable, and one that it is assigned or passed to.
    copies: Vec<(Key, Key)>,
    parameters: HashMap<SmolStr, Vec<SmolStr>>,
}

impl Usage {
    pub fn merge(&mut self, other: Self) {
        self.is_divisor |= other.is_divisor;
        self.divides_position |= other.divides_position;
        self.is_factor |= other.is_factor;
        self.is_condition |= other.is_condition;
        self.is_flag |= other.is_flag;
    }

    /// The usage of an operand that stands between two runs of tokens.
    fn between(before: &[Token], after: &[Token]) -> Self {
        let follows = |texts: &[&str]| before.last().is_some_and(|token| token.is_any(texts));
        let precedes = |texts: &[&str]| after.first().is_some_and(|token| token.is_any(texts));
        let is_flag_value =
            |token: &Token| token.is("true") || token.text.parse().is_ok_and(|n: f32| (0.0..=1.0).contains(&n));
        Self {
            is_divisor: follows(&["/", "/=", "%"]),
            divides_position: match before {
                [.., position, dot, _, slash] if dot.is(".") => position.is(FRAG_COORD) && slash.is("/"),
                _ => false,
            },
            is_factor: follows(&["*", "*="]) || precedes(&["*"]),
            is_condition: follows(&["if", "&&", "||", "!"]) || precedes(&["?", "&&", "||"]),
            is_flag: precedes(&["==", "!=", ">"]) && after.get(1).is_some_and(is_flag_value),
        }
    }
}

/// The usage of each name that is not a function's parameter. A member of a struct is listed under its own name.
pub fn find(items: &[Item]) -> HashMap<String, Usage> {
    let mut analysis = Analysis::default();
    for item in items {
        match item {
            Item::Function { name, head, body } => {
                analysis.parameters.insert(name.text.clone(), parameter_names(head));
                analysis.scan(&name.text, body);
            }
            Item::Variable(variable) => {
                analysis.scan(&SmolStr::default(), variable.value.as_deref().unwrap_or_default());
            }
            Item::Other(_) => {}
        }
    }
    for _ in 0..MAX_COPIES {
        for (source, copy) in &analysis.copies {
            let usage = analysis.usages.get(copy).copied().unwrap_or_default();
            analysis.usages.entry(source.clone()).or_default().merge(usage);
        }
    }

    let mut by_name: HashMap<String, Usage> = HashMap::new();
    for ((function, name), usage) in analysis.usages {
        if !analysis.parameters.get(&function).is_some_and(|parameters| parameters.contains(&name)) {
            by_name.entry(repairs::demangle(&name)).or_default().merge(usage);
        }
    }
    by_name
}

fn parameter_names(head: &[Token]) -> Vec<SmolStr> {
    let list = head.iter().position(|token| token.is("(")).map_or(&[][..], |open| &head[open + 1..]);
    let parameters = tokens::split_commas(&list[..tokens::length_until(list, &[])]);
    let name_of = |parameter: &[Token]| parameter.last().map(|name| name.text.clone()).unwrap_or_default();
    parameters.into_iter().map(name_of).collect()
}

impl Analysis {
    fn scan(&mut self, function: &SmolStr, code: &[Token]) {
        for (index, token) in code.iter().enumerate() {
            if !token.is_name() || (index > 0 && code[index - 1].is(".")) {
                continue;
            }
            let rest = &code[index + 1..];
            if rest.first().is_some_and(|next| next.is("(")) {
                self.add_call(function, &token.text, &rest[1..tokens::bracket_length(rest)]);
                continue;
            }

            let (names, length) = access_chain(&code[index..]);
            let (before, after) = without_brackets(&code[..index], &code[index + length..]);
            for name in names {
                let key = (function.clone(), name);
                if let ([.., copy, equals], [end, ..]) = (before, after)
                    && equals.is("=")
                    && end.is_any(&[";", ","])
                {
                    self.copies.push((key.clone(), (function.clone(), copy.text.clone())));
                }
                self.usages.entry(key).or_default().merge(Usage::between(before, after));
            }
        }
    }

    fn add_call(&mut self, caller: &SmolStr, callee: &SmolStr, arguments: &[Token]) {
        if callee != "mod" && !self.parameters.contains_key(callee) {
            return;
        }
        let arguments = tokens::split_commas(&arguments[..tokens::length_until(arguments, &[])]);
        for (position, argument) in arguments.into_iter().enumerate() {
            let (names, length) = access_chain(argument);
            for name in names.into_iter().filter(|_| length == argument.len()) {
                let key = (caller.clone(), name);
                match self.parameters.get(callee).and_then(|parameters| parameters.get(position)) {
                    Some(parameter) => self.copies.push((key, (callee.clone(), parameter.clone()))),
                    None => self.usages.entry(key).or_default().is_divisor |= position == 1,
                }
            }
        }
    }
}

/// The names in the `lights[i].color.r` that `code` starts with, and its length in tokens.
fn access_chain(code: &[Token]) -> (Vec<SmolStr>, usize) {
    let mut names = Vec::from_iter(code.first().map(|first| first.text.clone()));
    let mut length = names.len();
    loop {
        match &code[length..] {
            [dot, member, ..] if dot.is(".") => {
                names.push(member.text.clone());
                length += 2;
            }
            rest @ [open, ..] if open.is("[") => length += tokens::bracket_length(rest),
            _ => return (names, length),
        }
    }
}

/// Skips the brackets and conversions that enclose only the operand between `before` and `after`.
fn without_brackets<'a>(mut before: &'a [Token], mut after: &'a [Token]) -> (&'a [Token], &'a [Token]) {
    while let ([outer @ .., open], [close, rest @ ..]) = (before, after)
        && open.is("(")
        && close.is(")")
    {
        before = match outer {
            [earlier @ .., name] if Type::named(&name.text).is_some() => earlier,
            [.., name] if name.is_name() && !name.is_any(&["if", "return"]) => break,
            _ => outer,
        };
        after = rest;
    }
    (before, after)
}
