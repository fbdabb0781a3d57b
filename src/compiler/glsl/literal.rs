//! Literal values: `1.5`, `-2`, `true`, `vec3(.2, .4, .9)`.

use naga::ScalarKind;

use super::tokens::{self, Token};
use crate::base::params::Value;

/// A scalar or a vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Type {
    pub scalar: ScalarKind,
    pub length: usize,
}

pub struct Literal {
    pub ty: Type,
    pub numbers: Vec<f64>,
}

const SCALARS: [ScalarKind; 4] = [ScalarKind::Float, ScalarKind::Sint, ScalarKind::Uint, ScalarKind::Bool];
/// No literal has more tokens in its brackets. The limit also bounds how deeply `read` recurses.
const MAX_INNER_TOKENS: usize = 15;

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        for scalar in SCALARS {
            for length in 1..=4 {
                let ty = Self { scalar, length };
                if ty.name() == name {
                    return Some(ty);
                }
            }
        }
        None
    }

    pub fn name(self) -> String {
        let [scalar, vector] = match self.scalar {
            ScalarKind::Sint => ["int", "ivec"],
            ScalarKind::Uint => ["uint", "uvec"],
            ScalarKind::Bool => ["bool", "bvec"],
            _ => ["float", "vec"],
        };
        if self.length == 1 { scalar.into() } else { format!("{vector}{}", self.length) }
    }

    /// A parameter's value of this type. As in GLSL, one number fills a whole vector.
    pub fn value(self, numbers: &[f64]) -> Option<Value> {
        let mut numbers: Vec<f32> = numbers.iter().map(|&number| number as f32).collect();
        if let [only] = numbers[..] {
            numbers = vec![only; self.length];
        }
        match (self.scalar, self.length) {
            _ if numbers.len() != self.length => None,
            (ScalarKind::Bool, 1) => Some(Value::Bool(numbers[0] != 0.0)),
            (ScalarKind::Bool, _) => None,
            (_, 1) => Some(Value::Number(numbers[0])),
            _ => Some(Value::Vector(numbers)),
        }
    }

    /// Writes the numbers as GLSL of this type.
    pub fn format(self, numbers: &[f32]) -> String {
        let one = |number: &f32| match self.scalar {
            ScalarKind::Bool => (*number != 0.0).to_string(),
            ScalarKind::Sint => (*number as i32).to_string(),
            ScalarKind::Uint => format!("{}u", *number as u32),
            _ => format!("{number:?}"),
        };
        let list = numbers.iter().map(one).collect::<Vec<_>>().join(", ");
        if self.length == 1 { list } else { format!("{}({list})", self.name()) }
    }
}

impl Literal {
    fn scalar(scalar: ScalarKind, number: f64) -> Self {
        Self { ty: Type { scalar, length: 1 }, numbers: vec![number] }
    }
}

/// Reads one number, with no sign.
pub fn number(text: &str) -> Option<Literal> {
    let unsigned = text.strip_suffix(['u', 'U']);
    let digits = unsigned.unwrap_or(text);
    let integer = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&digits[2..], 16),
        [b'0', ..] => u32::from_str_radix(digits, 8),
        _ => digits.parse(),
    };
    if let Ok(integer) = integer {
        let kind = if unsigned.is_some() { ScalarKind::Uint } else { ScalarKind::Sint };
        return Some(Literal::scalar(kind, integer.into()));
    }

    let real: f64 = text.trim_end_matches(['f', 'F']).parse().ok()?;
    (real as f32).is_finite().then(|| Literal::scalar(ScalarKind::Float, real))
}

/// Reads a literal, or a constructor of literals.
pub fn read(tokens: &[Token]) -> Option<Literal> {
    match tokens {
        [word] if word.is_any(&["true", "false"]) => Some(Literal::scalar(ScalarKind::Bool, word.is("true").into())),
        [word] => number(&word.text),
        [sign, word] if sign.is("+") => number(&word.text),
        [sign, word] if sign.is("-") => {
            let mut literal = number(&word.text)?;
            literal.numbers[0] *= -1.0;
            Some(literal)
        }
        [name, call @ ..] if name.is_name() => constructed(Type::named(&name.text)?, within_brackets(call)?),
        _ => read(within_brackets(tokens)?),
    }
}

fn within_brackets(tokens: &[Token]) -> Option<&[Token]> {
    match tokens {
        [open, inner @ .., close] if open.is("(") && close.is(")") && inner.len() <= MAX_INNER_TOKENS => Some(inner),
        _ => None,
    }
}

fn constructed(ty: Type, arguments: &[Token]) -> Option<Literal> {
    let mut numbers = Vec::new();
    for argument in tokens::split_commas(arguments) {
        let scalar = read(argument).filter(|literal| literal.ty.length == 1)?;
        let number = scalar.numbers[0];
        numbers.push(if ty.scalar == ScalarKind::Float { number } else { number.trunc() });
    }
    Some(Literal { ty, numbers })
}
