//! A shader's top-level declarations. What is not understood passes through, for glslang to judge.

use smol_str::SmolStr;

use super::expression::{self, Arithmetic};
use super::literal::Type;
use super::tokens::{self, Token};

const QUALIFIERS: [&str; 17] = [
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
    "coherent",
    "volatile",
    "restrict",
    "readonly",
    "writeonly",
];

const MAX_ARRAY_LENGTH: f64 = 1e6;
/// An array's length may be a constant that is made of others, this many deep.
const MAX_CONSTANT_DEPTH: u32 = 4;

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

/// The declaration of one name. `float a, b;` is two of these.
#[derive(Clone, Debug)]
pub struct Variable {
    pub qualifiers: Vec<Token>,
    pub ty: Token,
    pub name: Token,
    /// The array's length with its brackets, whether they followed the type or the name.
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

    /// The length of an array. `items` are the stage's, where the constants in the brackets are found.
    pub fn array_length(&self, items: &[Item]) -> Result<usize, String> {
        let length = match (self.array.as_slice(), &self.value) {
            // Empty brackets take the length of the initial value.
            ([_, _], Some(value)) => {
                let open = value.iter().position(|token| token.is_any(&["(", "{"])).unwrap_or(0);
                tokens::split_commas(value.get(open + 1..value.len() - 1).unwrap_or_default()).len() as f64
            }
            ([_, inner @ .., _], _) => integer_value(inner, items, 0)?,
            _ => 1.0,
        };
        Ok(length.clamp(1.0, MAX_ARRAY_LENGTH) as usize)
    }
}

fn integer_value(expression: &[Token], items: &[Item], depth: u32) -> Result<f64, String> {
    let constant_value = |name: &str| {
        let constant = items.iter().filter_map(Item::variable).find(|variable| variable.name.is(name))?;
        let value = constant.value.as_deref().filter(|_| depth < MAX_CONSTANT_DEPTH)?;
        integer_value(value, items, depth + 1).ok()
    };
    expression::evaluate(expression, Arithmetic::Integer, &constant_value)
}

impl Item {
    pub fn name(&self) -> Option<&SmolStr> {
        match self {
            Self::Variable(Variable { name, .. }) | Self::Function { name, .. } => Some(&name.text),
            Self::Other(_) => self.struct_name().map(|name| &name.text),
        }
    }

    /// The name of the struct that the item defines, if it defines one.
    pub fn struct_name(&self) -> Option<&Token> {
        match self {
            Self::Other(tokens) if tokens.first()?.is("struct") => tokens.get(1),
            _ => None,
        }
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    pub fn uniform(&self) -> Option<&Variable> {
        self.variable().filter(|variable| variable.is("uniform"))
    }

    /// Every token but a variable's own name.
    pub fn referenced_tokens(&self) -> impl Iterator<Item = &Token> {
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
                let mut tokens = qualifiers;
                tokens.extend([ty, name.clone()]);
                tokens.extend(array);
                if let Some(value) = value {
                    tokens.push(name.with_text("="));
                    tokens.extend(value);
                }
                tokens.push(name.with_text(";"));
                tokens
            }
            Self::Function { head, body, .. } => [head, body].concat(),
            Self::Other(tokens) => tokens,
        }
    }
}

/// Parses declarations that we generate.
pub fn generated(text: &str) -> Vec<Item> {
    read(&tokens::generated(text))
}

pub fn read(mut rest: &[Token]) -> Vec<Item> {
    let mut items = Vec::new();
    while !rest.is_empty() {
        if let Some(function) = take_function(&mut rest) {
            items.push(function);
            continue;
        }
        let length = (tokens::length_until(rest, &[";"]) + 1).min(rest.len());
        let (statement, after) = rest.split_at(length);
        rest = after;
        // Drivers accept a stray semicolon, but glslang does not.
        if matches!(statement, [only] if only.is(";")) {
            continue;
        }
        if let Some([definition, declaration]) = split_uniform_struct(statement) {
            items.push(Item::Other(definition));
            items.extend(read(&declaration));
            continue;
        }
        match variables(statement) {
            Some(variables) => items.extend(variables.into_iter().map(Item::Variable)),
            None => items.push(Item::Other(statement.to_vec())),
        }
    }
    items
}

/// Turns `uniform struct Light {…} sun;` into `struct Light {…};` and `uniform Light sun;`.
fn split_uniform_struct(statement: &[Token]) -> Option<[Vec<Token>; 2]> {
    let [uniform, keyword, rest @ ..] = statement else { return None };
    if !uniform.is("uniform") || !keyword.is("struct") {
        return None;
    }
    let open = rest.iter().position(|token| token.is("{"))?;
    let (braces, variables) = rest[open..].split_at(tokens::bracket_length(&rest[open..]));
    let ty =
        if open == 1 { rest[0].clone() } else { keyword.with_text(format!("type_of_{}", variables.first()?.text)) };
    let definition = [&[keyword.clone(), ty.clone()], braces, &[keyword.with_text(";")]].concat();
    Some([definition, [&[uniform.clone(), ty], variables].concat()])
}

/// Reads the function or prototype that `rest` starts with, if it starts with one, and moves `rest` past it.
fn take_function(rest: &mut &[Token]) -> Option<Item> {
    let (head, after_head) = rest.split_at(tokens::length_until(rest, &[";", "{", "="]));
    if !head.last()?.is(")") || after_head.first()?.is("=") {
        return None;
    }
    // A type and a name come before the bracket.
    let open = head.iter().position(|token| token.is("(")).filter(|open| *open >= 2)?;
    let (body, after) = after_head.split_at(tokens::bracket_length(after_head));
    *rest = after;
    Some(Item::Function { name: head[open - 1].clone(), head: head.to_vec(), body: body.to_vec() })
}

/// Returns `None` unless the whole statement is a declaration of variables.
fn variables(statement: &[Token]) -> Option<Vec<Variable>> {
    let (end, mut rest) = statement.split_last()?;
    if !end.is(";") {
        return None;
    }
    let qualifiers = take_qualifiers(&mut rest);
    let (ty, after_type) = rest.split_first()?;
    if !ty.is_name() || ty.is("struct") {
        return None;
    }

    let (shared_array, declarators) = split_array(after_type);
    let mut variables = Vec::new();
    for declarator in tokens::split_commas(declarators) {
        let (name, after_name) = declarator.split_first().filter(|(name, _)| name.is_name())?;
        let (own_array, initialiser) = split_array(after_name);
        let value = match initialiser {
            [] => None,
            [equals, value @ ..] if equals.is("=") => Some(value.to_vec()),
            _ => return None,
        };
        let array = [own_array, shared_array].concat();
        variables.push(Variable { qualifiers: qualifiers.clone(), ty: ty.clone(), name: name.clone(), array, value });
    }
    Some(variables)
}

/// `layout(…)` is dropped, because bindings and locations are numbered from scratch.
fn take_qualifiers(rest: &mut &[Token]) -> Vec<Token> {
    let mut qualifiers = Vec::new();
    while let [qualifier, after @ ..] = rest
        && qualifier.is_any(&QUALIFIERS)
    {
        if qualifier.is("layout") {
            *rest = &after[tokens::bracket_length(after)..];
        } else {
            qualifiers.push(qualifier.clone());
            *rest = after;
        }
    }
    qualifiers
}

/// Splits off any `[…]` at the start.
pub fn split_array(tokens: &[Token]) -> (&[Token], &[Token]) {
    let is_array = tokens.first().is_some_and(|first| first.is("["));
    tokens.split_at(if is_array { tokens::bracket_length(tokens) } else { 0 })
}
