//! A shader's top-level declarations. What is not understood passes through, for glslang to judge.

use smol_str::SmolStr;

use super::literal::Type;
use super::tokens::{self, Token};

const QUALIFIERS: [&str; 12] = [
    "const",
    "uniform",
    "varying",
    "attribute",
    "in",
    "out",
    "flat",
    "smooth",
    "centroid",
    "noperspective",
    "invariant",
    "layout",
];

#[derive(Clone, Debug)]
pub enum Item {
    Variable(Variable),
    /// The body is `;` for a prototype.
    Function {
        name: Token,
        head: Vec<Token>,
        body: Vec<Token>,
    },
    Other(Vec<Token>),
}

/// One name: `float a, b;` is two of these.
#[derive(Clone, Debug)]
pub struct Variable {
    pub qualifiers: Vec<Token>,
    pub ty: Token,
    pub name: Token,
    /// With its brackets, whether they followed the type or the name.
    pub array: Vec<Token>,
    pub value: Option<Vec<Token>>,
}

impl Variable {
    pub fn is(&self, qualifier: &str) -> bool {
        self.qualifiers.iter().any(|token| token.is(qualifier))
    }

    /// `None` for a matrix, an array, a sampler or a struct.
    pub fn plain_type(&self) -> Option<Type> {
        Type::named(&self.ty.text).filter(|_| self.array.is_empty())
    }

    pub fn is_sampler(&self) -> bool {
        self.is("uniform") && self.ty.text.starts_with("sampler")
    }
}

impl Item {
    pub fn name(&self) -> Option<&SmolStr> {
        match self {
            Self::Variable(Variable { name, .. }) | Self::Function { name, .. } => Some(&name.text),
            Self::Other(tokens) => tokens.get(1).filter(|_| tokens[0].is("struct")).map(|name| &name.text),
        }
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    /// Every token but a variable's own name.
    pub fn mentions(&self) -> impl Iterator<Item = &Token> {
        let parts: [&[Token]; 3] = match self {
            Self::Variable(Variable { ty, array, value, .. }) => {
                [std::slice::from_ref(ty), array, value.as_deref().unwrap_or_default()]
            }
            Self::Function { head, body, .. } => [head, body, &[]],
            Self::Other(tokens) => [tokens, &[], &[]],
        };
        parts.into_iter().flatten()
    }

    pub fn into_tokens(self) -> Vec<Token> {
        match self {
            Self::Variable(Variable { qualifiers, ty, name, array, value }) => {
                let (equals, end) = (name.with("="), name.with(";"));
                let value = value.into_iter().flat_map(|value| [equals.clone()].into_iter().chain(value));
                qualifiers.into_iter().chain([ty, name]).chain(array).chain(value).chain([end]).collect()
            }
            Self::Function { head, body, .. } => [head, body].concat(),
            Self::Other(tokens) => tokens,
        }
    }
}

/// Declarations that we write ourselves.
pub fn ours(text: &str) -> Vec<Item> {
    read(&tokens::ours(text))
}

pub fn read(mut rest: &[Token]) -> Vec<Item> {
    let mut items = Vec::new();
    while !rest.is_empty() {
        let stop = tokens::length_until(rest, &[";", "{", "="]);
        let is_function = stop > 0 && rest[stop - 1].is(")") && rest.get(stop).is_some_and(|next| !next.is("="));
        let open = rest[..stop].iter().position(|token| token.is("(")).filter(|open| is_function && *open > 1);
        let length = match open {
            Some(_) => stop + tokens::bracket_length(&rest[stop..]),
            None => (tokens::length_until(rest, &[";"]) + 1).min(rest.len()),
        };
        let (item, after) = rest.split_at(length);
        match (open, variables(item)) {
            (Some(open), _) => items.push(Item::Function {
                name: item[open - 1].clone(),
                head: item[..stop].to_vec(),
                body: item[stop..].to_vec(),
            }),
            (None, Some(variables)) => items.extend(variables.into_iter().map(Item::Variable)),
            (None, None) => items.push(Item::Other(item.to_vec())),
        }
        rest = after;
    }
    items
}

fn variables(item: &[Token]) -> Option<Vec<Variable>> {
    let mut rest = item.split_last().filter(|(end, _)| end.is(";"))?.1;
    let mut qualifiers = Vec::new();
    while let Some((qualifier, after)) = rest.split_first().filter(|(first, _)| first.is_any(&QUALIFIERS)) {
        // Bindings and locations are numbered afresh.
        rest = if qualifier.is("layout") { &after[tokens::bracket_length(after)..] } else { after };
        qualifiers.extend(Some(qualifier.clone()).filter(|qualifier| !qualifier.is("layout")));
    }
    let (ty, after) = rest.split_first().filter(|(ty, _)| ty.is_name() && !ty.is("struct"))?;
    let (shared_array, declarators) = split_array(after);
    let declare = |declarator: &[Token]| {
        let (name, after) = declarator.split_first().filter(|(name, _)| name.is_name())?;
        let (array, value) = match split_array(after) {
            (array, []) => (array, None),
            (array, [equals, value @ ..]) if equals.is("=") => (array, Some(value.to_vec())),
            _ => return None,
        };
        Some(Variable {
            qualifiers: qualifiers.clone(),
            ty: ty.clone(),
            name: name.clone(),
            array: [array, shared_array].concat(),
            value,
        })
    };
    tokens::split_commas(declarators).into_iter().map(declare).collect()
}

/// Any `[…]` at the start, and the rest.
pub fn split_array(tokens: &[Token]) -> (&[Token], &[Token]) {
    tokens.split_at(if tokens.first().is_some_and(|first| first.is("[")) { tokens::bracket_length(tokens) } else { 0 })
}
