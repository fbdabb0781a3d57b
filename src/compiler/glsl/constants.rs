//! The `#define` and `const` values that a user might want to change.

use std::f64::consts::{E, LN_2, PI, SQRT_2};

use naga::ScalarKind;

use super::items::Variable;
use super::literal::{self, Type};
use super::repairs;
use super::stage::Stage;
use super::tokens::{NOWHERE, Token};
use crate::base::params::Value;
use crate::compiler::shader::controls::MAX_INTEGER;

const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
const SQRT_3: f64 = 1.732_050_807_568_877;
/// Mathematical constants. They get no slider, and neither do their simple multiples and reciprocals.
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
/// A constant with one of these names gets no slider either.
const EXCLUDED_NAMES: [&str; 19] = [
    "pi", "twopi", "halfpi", "tau", "eps", "epsilon", "inf", "infinity", "zero", "one", "true", "false", "yes", "no",
    "on", "off", "flt", "uint", "null",
];

#[derive(Clone, Debug)]
pub struct Constant {
    /// The parameter's name, which is the source's unless two passes disagree on its value.
    pub name: String,
    pub source_name: String,
    pub ty: Type,
    pub value: Value,
    /// The offset of its name in each definition.
    pub definitions: Vec<usize>,
    pub is_macro: bool,
    /// Whether an `#if` reads it, in which case a uniform cannot replace it.
    pub is_in_condition: bool,
}

/// The constants that the stage uses, in the order in which they are written.
pub fn find(stage: &Stage) -> Vec<Constant> {
    let mut all = Vec::new();
    for known in &stage.macros {
        if known.parameters.is_none()
            && (known.is_in_code || known.is_in_condition)
            && let Some(found) = constant(&known.name, None, &known.body)
        {
            all.push(Constant { is_macro: true, is_in_condition: known.is_in_condition, ..found });
        }
    }

    let mentions = stage.referenced_names();
    for variable in stage.variables() {
        if variable.is("const") && mentions.contains(&variable.name.text) {
            all.extend(of_variable(variable));
        }
    }
    all.sort_by_key(|constant| constant.definitions[0]);
    all
}

fn of_variable(variable: &Variable) -> Option<Constant> {
    let value = variable.value.as_deref()?;
    // A value that came out of a macro is changed by that macro's control.
    if value.iter().any(|token| token.offset <= variable.name.offset) {
        return None;
    }
    constant(&variable.name, Some(variable.plain_type()?), value)
}

fn constant(name: &Token, declared: Option<Type>, value: &[Token]) -> Option<Constant> {
    let literal = literal::read(value)?;
    let ty = declared.unwrap_or(literal.ty);
    let source_name = repairs::demangle(&name.text);
    let is_from_host = name.offset == NOWHERE;
    if is_from_host || is_excluded_value(ty, &literal.numbers) || is_excluded_name(&source_name) {
        return None;
    }
    Some(Constant {
        name: source_name.clone(),
        source_name,
        ty,
        value: ty.value(&literal.numbers)?,
        definitions: vec![name.offset],
        is_macro: false,
        is_in_condition: false,
    })
}

/// A huge number stands for infinity, or is part of a hash.
fn is_excluded_value(ty: Type, numbers: &[f64]) -> bool {
    let huge = if ty.scalar == ScalarKind::Float { 1e9 } else { MAX_INTEGER.into() };
    numbers.iter().any(|number| number.abs() >= huge) || (ty.length == 1 && is_mathematical(numbers[0].abs()))
}

/// Whether `number` is a known constant, to about four digits.
fn is_mathematical(number: f64) -> bool {
    const TOLERANCE: f64 = 3e-4;
    // A short number such as 1.57 may be near one by chance.
    let scientific = format!("{:e}", number as f32);
    let mantissa = scientific.split('e').next().unwrap_or_default();
    if mantissa.len() <= "1.57".len() {
        return false;
    }

    let is_near = |known: f64| (number / known - 1.0).abs() < TOLERANCE;
    for base in MATHEMATICAL {
        for factor in [0.25, 0.5, 1.0, 2.0, 4.0] {
            if is_near(factor * base) || is_near(1.0 / (factor * base)) {
                return true;
            }
        }
    }
    false
}

fn is_excluded_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let segments = name.split(|letter: char| !letter.is_ascii_alphabetic());
    let words: Vec<&str> = segments.filter(|word| !word.is_empty()).collect();
    match words[..] {
        [only] => EXCLUDED_NAMES.contains(&only),
        // `HALF_PI`, `KEY_LEFT` and `FLT_MAX` are examples.
        [first, ..] => words.contains(&"pi") || ["key", "flt"].contains(&first),
        [] => false,
    }
}
