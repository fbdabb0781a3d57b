//! The kinds of parameter, and their values as text and as uniform bytes.

use std::fmt;

use crate::base::error::unknown;

/// An object selection is a bitmask in one `u32`.
pub const MAX_OBJECTS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f32,
    pub max: f32,
    pub logarithmic: bool,
    /// Whether the range is a guess, which only sets the slider's ends and allows any finite value.
    pub is_guess: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub name: String,
    /// The integer that the shader reads, if it is not the choice's index. Users may also select the choice by it.
    pub code: Option<i32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Float(Range),
    Integer(Range),
    Vector(usize, Range),
    /// Three channels, or four with alpha.
    Color(usize, Range),
    Bool,
    Choice(Vec<Choice>),
    /// A set of the model's objects, numbered from 1.
    Objects,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f32),
    Vector(Vec<f32>),
    Bool(bool),
    Choice(String),
    Objects(u32),
    /// The default of a parameter that can override a uniform which the host provides.
    FromHost,
}

impl Range {
    pub const UNIT: Self = Self::linear(0.0, 1.0);

    pub const fn linear(min: f32, max: f32) -> Self {
        Self { min, max, logarithmic: false, is_guess: false }
    }

    pub const fn logarithmic(min: f32, max: f32) -> Self {
        Self { logarithmic: true, ..Self::linear(min, max) }
    }

    /// The smallest range that holds all of `numbers`, unless they are all the same.
    pub fn around(numbers: &[f32]) -> Option<Self> {
        let min = numbers.iter().copied().reduce(f32::min)?;
        let max = numbers.iter().copied().reduce(f32::max)?;
        (min < max).then_some(Self::linear(min, max))
    }

    /// The nearest number that the range allows.
    pub fn clamp(&self, number: f32) -> f32 {
        if self.is_guess { number.clamp(f32::MIN, f32::MAX) } else { number.clamp(self.min, self.max) }
    }

    /// Rounds `number` to the precision of a slider over this range.
    pub fn rounded(&self, number: f32) -> f32 {
        let span = if self.logarithmic && self.min > 0.0 { number } else { self.max - self.min };
        let decimals = (2.0 - span.log10().floor()).clamp(0.0, 30.0) as usize;
        self.clamp(format!("{number:.decimals$}").parse().unwrap_or(number))
    }

    fn describe(&self) -> String {
        if self.is_guess { "a finite range".into() } else { format!("the range {} to {}", self.min, self.max) }
    }

    fn parse(&self, text: &str) -> Result<f32, String> {
        let text = text.trim();
        match text.parse() {
            Ok(number) if self.clamp(number) == number => Ok(number),
            _ => Err(format!("`{text}` is not a number in {}", self.describe())),
        }
    }

    fn parse_list(&self, text: &str, length: usize) -> Result<Value, String> {
        if text.split(',').count() != length {
            let each = if self.is_guess { String::new() } else { format!(", each from {} to {}", self.min, self.max) };
            return Err(format!("`{text}` is not {length} numbers with commas between{each}"));
        }
        let numbers = text.split(',').map(|part| self.parse(part)).collect::<Result<_, _>>()?;
        Ok(Value::Vector(numbers))
    }
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Float(_) => "float",
            Self::Integer(_) => "int",
            Self::Vector(..) => "vector",
            Self::Color(..) => "color",
            Self::Bool => "bool",
            Self::Choice(_) => "choice",
            Self::Objects => "objects",
        }
    }

    /// Only numbers, vectors and colours have a range.
    pub fn range(&self) -> Option<Range> {
        match self {
            Self::Float(range) | Self::Integer(range) | Self::Vector(_, range) | Self::Color(_, range) => Some(*range),
            Self::Bool | Self::Choice(_) | Self::Objects => None,
        }
    }

    /// Reads a value as `Value`'s `Display` writes it. Every value that enters the program is checked here.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        let text = text.trim();
        match self {
            Self::Float(range) => range.parse(text).map(Value::Number),
            Self::Integer(range) => match range.parse(text)? {
                whole if whole.fract() == 0.0 => Ok(Value::Number(whole)),
                _ => Err(format!("`{text}` is not a whole number in {}", range.describe())),
            },
            Self::Vector(length, range) => range.parse_list(text, *length),
            Self::Color(length, _) if text.starts_with('#') => parse_hex(text, *length),
            Self::Color(4, range) if text.split(',').count() == 3 => range.parse_list(&format!("{text},1"), 4),
            Self::Color(length, range) => range.parse_list(text, *length),
            Self::Bool => match text.to_lowercase().as_str() {
                "true" | "on" | "1" => Ok(Value::Bool(true)),
                "false" | "off" | "0" => Ok(Value::Bool(false)),
                _ => Err(format!("`{text}` is neither true nor false")),
            },
            Self::Choice(choices) => parse_choice(text, choices),
            Self::Objects => parse_objects(text),
        }
    }

    /// Converts a value of any kind, such as one read from a file, to this kind.
    pub fn convert(&self, value: &Value) -> Result<Value, String> {
        // This runs for every tuned slider in every frame, so the common case avoids formatting and parsing.
        if let (Self::Float(range), Value::Number(number)) = (self, value)
            && range.clamp(*number) == *number
        {
            return Ok(value.clone());
        }
        self.parse(&value.to_string())
    }

    /// The integer that a shader reads for a boolean, a choice or an object selection.
    pub fn code(&self, value: &Value) -> Option<u32> {
        match (self, value) {
            (_, Value::Bool(on)) => Some(u32::from(*on)),
            (_, Value::Objects(bits)) => Some(*bits),
            (Self::Choice(choices), Value::Choice(chosen)) => {
                let Some(index) = choices.iter().position(|choice| choice.name == *chosen) else { return Some(0) };
                Some(choices[index].code.unwrap_or(index as i32).cast_unsigned())
            }
            _ => None,
        }
    }
}

fn parse_hex(text: &str, length: usize) -> Result<Value, String> {
    let digits: Option<Vec<u32>> = text.chars().skip(1).map(|digit| digit.to_digit(16)).collect();
    let bytes = match digits.as_deref() {
        Some(&[r, g, b]) => [r * 17, g * 17, b * 17, 255],
        Some(&[r1, r0, g1, g0, b1, b0]) => [r1 * 16 + r0, g1 * 16 + g0, b1 * 16 + b0, 255],
        Some(&[r1, r0, g1, g0, b1, b0, a1, a0]) if length == 4 => {
            [r1 * 16 + r0, g1 * 16 + g0, b1 * 16 + b0, a1 * 16 + a0]
        }
        _ => return Err(format!("`{text}` is not a colour such as #cce6ff")),
    };
    Ok(Value::Vector(bytes.map(|byte| byte as f32 / 255.0)[..length].to_vec()))
}

fn parse_choice(text: &str, choices: &[Choice]) -> Result<Value, String> {
    let code = text.parse().ok();
    let by_name = choices.iter().find(|choice| choice.name.eq_ignore_ascii_case(text));
    let by_code = choices.iter().find(|choice| code.is_some() && choice.code == code);
    match by_name.or(by_code) {
        Some(choice) => Ok(Value::Choice(choice.name.clone())),
        None => Err(unknown("choice", text, choices.iter().map(|choice| &choice.name))),
    }
}

fn parse_objects(text: &str) -> Result<Value, String> {
    match text {
        "all" => return Ok(Value::Objects(u32::MAX)),
        "none" | "" => return Ok(Value::Objects(0)),
        _ => {}
    }
    let mut bits = 0;
    for part in text.split(',') {
        match part.trim().parse() {
            Ok(number @ 1..=MAX_OBJECTS) => bits |= 1 << (number - 1),
            _ => return Err(format!("`{text}` is not all, none, or object numbers from 1 to {MAX_OBJECTS}")),
        }
    }
    Ok(Value::Objects(bits))
}

impl Value {
    /// A number's or a vector's components. Any other value has none.
    pub fn numbers(&self) -> &[f32] {
        match self {
            Self::Number(number) => std::slice::from_ref(number),
            Self::Vector(numbers) => numbers,
            _ => &[],
        }
    }

    pub fn numbers_mut(&mut self) -> &mut [f32] {
        match self {
            Self::Number(number) => std::slice::from_mut(number),
            Self::Vector(numbers) => numbers,
            _ => &mut [],
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |parts: Vec<String>| parts.join(",");
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Vector(numbers) => out.write_str(&list(numbers.iter().map(f32::to_string).collect())),
            Self::Bool(on) => write!(out, "{on}"),
            Self::Choice(choice) => out.write_str(choice),
            Self::FromHost => out.write_str("what the host feeds"),
            Self::Objects(0) => out.write_str("none"),
            Self::Objects(u32::MAX) => out.write_str("all"),
            Self::Objects(bits) => {
                let numbers = (1..=MAX_OBJECTS).filter(|number| bits >> (number - 1) & 1 == 1);
                out.write_str(&list(numbers.map(|number| number.to_string()).collect()))
            }
        }
    }
}

/// Serializes the value as TOML and JSON store it.
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e9 => out.serialize_i32(*number as i32),
            Self::Number(number) => out.serialize_f64(widen(*number)),
            Self::Vector(numbers) => out.collect_seq(numbers.iter().copied().map(widen)),
            Self::Bool(on) => out.serialize_bool(*on),
            Self::Choice(_) | Self::Objects(_) | Self::FromHost => out.collect_str(self),
        }
    }
}

/// The `f64` that prints as `number` does: 0.1, where a cast gives 0.10000000149.
pub fn widen(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::from(number))
}
