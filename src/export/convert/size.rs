//! The size of a pass, as a formula of the frame's size that each target can write in its own language.

use super::effect::{Effect, Layer};
use crate::base::params::widen;
use crate::compiler::glsl::literal;
use crate::compiler::glsl::tokens::Token;
use crate::render::{Pass, PassSize};

/// A formula has numbers, arithmetic, `WIDTH`, `HEIGHT` and these.
const FUNCTIONS: [&str; 5] = ["floor", "ceil", "round", "min", "max"];

/// The formulas for the width and the height. Their results are still to be rounded down, and are at least 1.
#[derive(Clone, PartialEq)]
pub struct SizeFormula([String; 2]);

impl SizeFormula {
    pub fn frame() -> Self {
        Self(["WIDTH".into(), "HEIGHT".into()])
    }

    /// `frame` is the size that the pass was planned for.
    pub fn of(effect: &Effect<'_>, layer: &Layer<'_>, pass: &Pass, frame: glam::UVec2) -> Self {
        let declared = layer.declared(pass).and_then(|declared| Self::declared(effect, layer, &declared.size));
        declared.unwrap_or_else(|| Self::frame().scaled((pass.size.as_dvec2() / frame.as_dvec2()).into()))
    }

    fn declared(effect: &Effect<'_>, layer: &Layer<'_>, size: &PassSize) -> Option<Self> {
        let grid = |rows: f64| Self([format!("round({rows:?} * WIDTH / HEIGHT)"), format!("{rows:?}")]);
        Some(match size {
            PassSize::Scale(scale) => Self::frame().scaled([widen(*scale); 2]),
            PassSize::Rows(rows) => grid((*rows).into()),
            PassSize::RowsOf(name) => grid(fixed_number(effect, layer, name)?.floor()),
            PassSize::Fixed(size) => Self(size.to_array().map(|side| format!("{side}.0"))),
            PassSize::RelativeTo { pass, factor } => {
                let other = Self::declared(effect, layer, &layer.scene.declared_passes.get(*pass)?.size)?;
                let factor = if other == Self::frame() { factor.min(1.0) } else { *factor };
                other.scaled([widen(factor); 2])
            }
            PassSize::Formula { width, height } => {
                Self([formula(effect, layer, width)?, formula(effect, layer, height)?])
            }
        })
    }

    fn scaled(self, factors: [f64; 2]) -> Self {
        Self([0, 1].map(|axis| match factors[axis] {
            1.0 => self.0[axis].clone(),
            factor => format!("round({} * {factor:?})", self.0[axis]),
        }))
    }

    /// `translate` gives the target's word for `WIDTH`, `HEIGHT` or a function.
    pub fn written(&self, translate: impl Fn(&str) -> String) -> [String; 2] {
        let is_word = |letter: char| letter.is_ascii_alphabetic();
        self.0.clone().map(|formula| {
            let letters: Vec<char> = formula.chars().collect();
            let pieces = letters.chunk_by(|a, b| is_word(*a) == is_word(*b)).map(String::from_iter);
            pieces
                .map(|piece| if piece.len() > 1 && piece.starts_with(is_word) { translate(&piece) } else { piece })
                .collect()
        })
    }
}

/// Returns `None` for a formula with anything else, whose pass then keeps its proportion to the frame.
fn formula(effect: &Effect<'_>, layer: &Layer<'_>, tokens: &[Token]) -> Option<String> {
    let mut text = String::new();
    for token in tokens.iter().filter(|token| !token.is("$")) {
        if token.is_any(&FUNCTIONS) || token.is_any(&["WIDTH", "HEIGHT", "(", ")", ","]) {
            text += &token.text;
        } else if token.is_any(&["+", "-", "*", "/"]) {
            text += &format!(" {} ", token.text);
        } else {
            let number = literal::number(&token.text).map(|number| number.numbers[0]);
            text += &format!("({:?})", number.or_else(|| fixed_number(effect, layer, &token.text))?);
        }
    }
    Some(text)
}

fn fixed_number(effect: &Effect<'_>, layer: &Layer<'_>, name: &str) -> Option<f64> {
    let number = *layer.numbers(layer.param(name)?).first()?;
    effect.warn(layer, layer.first_mention(name), &format!("the size of a pass no longer follows `{name}`"));
    Some(number)
}
