//! Values that are written out: `1.5`, `-2`, `true`, `vec3(.2, .4, .9)`.

use naga::ScalarKind;

use super::tokens::{self, Token};
use crate::params::Value;

/// A scalar or a vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Type {
    pub scalar: ScalarKind,
    pub length: usize,
}

const TYPES: [(ScalarKind, &str, &str); 4] = [
    (ScalarKind::Float, "float", "vec"),
    (ScalarKind::Sint, "int", "ivec"),
    (ScalarKind::Uint, "uint", "uvec"),
    (ScalarKind::Bool, "bool", "bvec"),
];

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        let mut all = TYPES.into_iter().flat_map(|(scalar, ..)| (1..=4).map(move |length| Self { scalar, length }));
        all.find(|ty| ty.name() == name)
    }

    pub fn name(self) -> String {
        let (_, one, several) = TYPES.into_iter().find(|(scalar, ..)| *scalar == self.scalar).unwrap_or(TYPES[0]);
        if self.length == 1 { one.into() } else { format!("{several}{}", self.length) }
    }

    /// One number fills a vector.
    pub fn value(self, numbers: &[f64]) -> Option<Value> {
        match (self.scalar, self.length, numbers) {
            (ScalarKind::Bool, 1, [on]) => Some(Value::Bool(*on != 0.0)),
            (ScalarKind::Bool, ..) => None,
            (_, 1, [number]) => Some(Value::Number(*number as f32)),
            (_, length, [number]) => Some(Value::Vector(vec![*number as f32; length])),
            (_, length, _) => {
                (numbers.len() == length).then(|| Value::Vector(numbers.iter().map(|&number| number as f32).collect()))
            }
        }
    }

    pub fn spell(self, numbers: &[f32]) -> String {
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

pub fn number(text: &str) -> Option<(f64, ScalarKind)> {
    let (digits, kind) =
        text.strip_suffix(['u', 'U']).map_or((text, ScalarKind::Sint), |digits| (digits, ScalarKind::Uint));
    let whole = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&digits[2..], 16),
        [b'0', ..] => u32::from_str_radix(digits, 8),
        _ => digits.parse(),
    };
    let real = || text.trim_end_matches(['f', 'F']).parse().ok().filter(|number: &f64| (*number as f32).is_finite());
    whole.ok().map(|whole| (whole.into(), kind)).or_else(|| Some((real()?, ScalarKind::Float)))
}

/// The type and numbers of a literal, or of a constructor of literals.
pub fn read(tokens: &[Token]) -> Option<(Type, Vec<f64>)> {
    let scalar = |scalar, number| Some((Type { scalar, length: 1 }, vec![number]));
    match tokens {
        [word] if word.is_any(&["true", "false"]) => scalar(ScalarKind::Bool, word.is("true").into()),
        [word] => number(&word.text).and_then(|(number, kind)| scalar(kind, number)),
        [sign, word] if sign.is_any(&["+", "-"]) => {
            number(&word.text).and_then(|(number, kind)| scalar(kind, if sign.is("-") { -number } else { number }))
        }
        [open, inner @ .., close] if open.is("(") && close.is(")") && inner.len() < 16 => read(inner),
        [name, open, inner @ .., close] if open.is("(") && close.is(")") && inner.len() < 16 => {
            let ty = Type::named(&name.text)?;
            let parts = tokens::split_commas(inner).into_iter().map(|part| read(part).filter(|(ty, _)| ty.length == 1));
            let numbers: Vec<f64> = parts.map(|part| Some(part?.1[0])).collect::<Option<_>>()?;
            let is_whole = ty.scalar != ScalarKind::Float;
            Some((ty, numbers.into_iter().map(|number| if is_whole { number.trunc() } else { number }).collect()))
        }
        _ => None,
    }
}
