//! The `#define` and `const` values that a user might want to change.

use std::f64::consts::{E, LN_2, PI, SQRT_2};

use naga::ScalarKind;

use super::literal::{self, Type};
use super::repairs;
use super::stage::Stage;
use super::tokens::{NOWHERE, Token};
use crate::params::Value;
use crate::shader::controls::MAX_WHOLE;

const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
const SQRT_3: f64 = 1.732_050_807_568_877;
/// Each stands also for its double, half, quarter and reciprocal.
const MATHEMATICAL: [f64; 10] = [
    PI,
    PI / 3.0,
    PI / 180.0,
    PI * PI,
    E,
    LN_2,
    SQRT_2,
    SQRT_3,
    GOLDEN_RATIO,
    PI * (2.0 / (GOLDEN_RATIO * GOLDEN_RATIO)),
];
const NOT_SETTINGS: [&str; 20] = [
    "pi", "twopi", "halfpi", "tau", "eps", "epsilon", "inf", "infinity", "zero", "one", "true", "false", "yes", "no",
    "on", "off", "key", "flt", "uint", "null",
];

#[derive(Clone, Debug)]
pub struct Constant {
    /// The parameter's name, which is the source's unless two passes disagree on its value.
    pub name: String,
    pub spelling: String,
    pub ty: Type,
    pub value: Value,
    /// The offset of its name in each definition.
    pub sites: Vec<usize>,
    pub is_macro: bool,
    /// An `#if` reads it, so no uniform can stand in.
    pub decides: bool,
}

pub fn find(stage: &Stage) -> Vec<Constant> {
    let mentions = stage.mentions();
    let macros = stage.macros.iter().filter(|known| known.parameters.is_none() && (known.is_used || known.decides));
    let macros = macros.filter_map(|known| {
        Some(Constant { is_macro: true, decides: known.decides, ..constant(&known.name, None, &known.body)? })
    });
    let named = stage.variables().filter(|variable| variable.is("const") && mentions.contains(&variable.name.text));
    // A value that came out of a macro is that macro's to change.
    let is_own = |name: &Token, value: &[Token]| value.iter().all(|token| token.offset > name.offset);
    let named = named.filter_map(|variable| {
        let value = variable.value.as_deref().filter(|value| is_own(&variable.name, value))?;
        constant(&variable.name, Some(variable.plain_type()?), value)
    });
    let mut all: Vec<Constant> = macros.chain(named).collect();
    all.sort_by_key(|constant| constant.sites[0]);
    all
}

fn constant(name: &Token, declared: Option<Type>, value: &[Token]) -> Option<Constant> {
    let (written, numbers) = literal::read(value).filter(|_| name.offset != NOWHERE)?;
    let (ty, spelling) = (declared.unwrap_or(written), repairs::original(&name.text));
    let limit = if ty.scalar == ScalarKind::Float { 1e9 } else { MAX_WHOLE.into() };
    let is_fixed = numbers.iter().any(|number| number.abs() >= limit)
        || (ty.length == 1 && is_mathematical(numbers[0].abs()))
        || is_fixed_name(&spelling);
    let value = ty.value(&numbers).filter(|_| !is_fixed)?;
    Some(Constant {
        name: spelling.clone(),
        spelling,
        ty,
        value,
        sites: vec![name.offset],
        is_macro: false,
        decides: false,
    })
}

/// To about four digits.
fn is_mathematical(number: f64) -> bool {
    let multiples = MATHEMATICAL.into_iter().flat_map(|base| [base, 2.0 * base, base / 2.0, base / 4.0, 4.0 * base]);
    let has_many_digits = format!("{:e}", number as f32).split('e').next().is_some_and(|digits| digits.len() > 4);
    has_many_digits && multiples.flat_map(|known| [known, 1.0 / known]).any(|known| (number / known - 1.0).abs() < 3e-4)
}

fn is_fixed_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let words: Vec<&str> =
        name.split(|letter: char| !letter.is_ascii_alphabetic()).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [only] => NOT_SETTINGS.contains(&only) && only != "key",
        [first, ..] => words.contains(&"pi") || ["key", "flt"].contains(&first),
        [] => false,
    }
}
