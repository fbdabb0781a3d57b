//! Evaluates constant expressions: the conditions of `#if`, the lengths of arrays, and ISF's pass sizes.

use super::literal;
use super::tokens::Token;

const MAX_DEPTH: u32 = 200;
/// The binary operators, from the lowest precedence to the highest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||", "or"],
    &["&&", "and"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!=", "="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    /// The preprocessor's and GLSL's integers.
    Integer,
    /// The formulas of ISF's reference library, ExprTk. There `^` is a power, and `and`, `or` and `=` are operators.
    Real,
}

/// A recursive-descent parser that computes the value as it goes.
struct Evaluator<'a> {
    rest: &'a [Token],
    arithmetic: Arithmetic,
    lookup: &'a dyn Fn(&str) -> Option<f64>,
}

/// `lookup` gives the value of a name.
pub fn evaluate(tokens: &[Token], arithmetic: Arithmetic, lookup: &dyn Fn(&str) -> Option<f64>) -> Result<f64, String> {
    let mut evaluator = Evaluator { rest: tokens, arithmetic, lookup };
    let value = evaluator.expression(0)?;
    match evaluator.rest.first() {
        Some(extra) => Err(format!("`{}` was not expected", extra.text)),
        None => Ok(value),
    }
}

impl Evaluator<'_> {
    /// Consumes the next token if it is `text`.
    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.rest.first().is_some_and(|next| next.is(text));
        if is_next {
            self.rest = &self.rest[1..];
        }
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        if self.accept(text) { Ok(()) } else { Err(format!("a `{text}` is missing")) }
    }

    /// Reads a whole expression, which may be `a ? b : c`.
    fn expression(&mut self, depth: u32) -> Result<f64, String> {
        let condition = self.binary(0, depth)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let when_true = self.expression(depth + 1)?;
        self.expect(":")?;
        let when_false = self.expression(depth + 1)?;
        Ok(if condition != 0.0 { when_true } else { when_false })
    }

    fn binary(&mut self, level: usize, depth: u32) -> Result<f64, String> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.power(depth) };
        let mut value = self.binary(level + 1, depth)?;
        while let Some(operator) = operators.iter().find(|operator| self.accept(operator)) {
            value = apply(operator, value, self.binary(level + 1, depth)?);
            if self.arithmetic == Arithmetic::Integer {
                value = value.trunc();
            }
        }
        Ok(value)
    }

    /// Only ISF formulas have powers. They are right-associative, and bind more tightly than a sign.
    fn power(&mut self, depth: u32) -> Result<f64, String> {
        let base = self.operand(depth)?;
        if self.arithmetic == Arithmetic::Real && self.accept("^") {
            return Ok(base.powf(self.power(depth + 1)?));
        }
        Ok(base)
    }

    fn operand(&mut self, depth: u32) -> Result<f64, String> {
        let token = self.rest.split_off_first().ok_or("the expression ends too soon")?;
        match token.text.as_str() {
            _ if depth > MAX_DEPTH => Err(format!("it is nested over {MAX_DEPTH} deep")),
            "(" => {
                let value = self.expression(depth + 1)?;
                self.expect(")")?;
                Ok(value)
            }
            // ISF writes `$WIDTH` for `WIDTH`.
            "+" | "$" => self.operand(depth + 1),
            "-" => Ok(-self.power(depth + 1)?),
            "!" => Ok((self.operand(depth + 1)? == 0.0).into()),
            "~" => Ok(!(self.operand(depth + 1)? as i64) as f64),
            name if token.is_name() && self.accept("(") => {
                let mut arguments = vec![self.expression(depth + 1)?];
                while self.accept(",") {
                    arguments.push(self.expression(depth + 1)?);
                }
                self.expect(")")?;
                call(name, &arguments)
                    .ok_or_else(|| format!("there is no function `{name}` of {} numbers", arguments.len()))
            }
            name if token.is_name() => (self.lookup)(name).ok_or_else(|| format!("`{name}` has no value here")),
            text => match literal::number(text) {
                Some(literal) => Ok(literal.numbers[0]),
                None => Err(format!("`{text}` was not expected")),
            },
        }
    }
}

pub fn apply(operator: &str, a: f64, b: f64) -> f64 {
    let integer_a = a as i64;
    let integer_b = b as i64;
    match operator {
        "||" | "or" => (a != 0.0 || b != 0.0).into(),
        "&&" | "and" => (a != 0.0 && b != 0.0).into(),
        "|" => (integer_a | integer_b) as f64,
        "^" => (integer_a ^ integer_b) as f64,
        "&" => (integer_a & integer_b) as f64,
        "==" | "=" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "<<" => integer_a.wrapping_shl(integer_b as u32) as f64,
        ">>" => integer_a.wrapping_shr(integer_b as u32) as f64,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        _ => a % b,
    }
}

/// The functions that GLSL and ExprTk have for numbers. Only ExprTk's `clamp` is here, which takes the value second.
pub fn call(function: &str, arguments: &[f64]) -> Option<f64> {
    let sum: f64 = arguments.iter().sum();
    Some(match (function, arguments) {
        ("min", _) => arguments.iter().copied().reduce(f64::min)?,
        ("max", _) => arguments.iter().copied().reduce(f64::max)?,
        ("sum", _) => sum,
        ("avg", _) => sum / arguments.len() as f64,
        ("mul", _) => arguments.iter().product(),
        (_, &[x]) => return call_with_one(function, x),
        ("pow", &[x, y]) => x.powf(y),
        ("root", &[x, degree]) => x.powf(degree.recip()),
        ("logn", &[x, base]) => x.log(base),
        ("hypot", &[x, y]) => x.hypot(y),
        ("atan2", &[y, x]) => y.atan2(x),
        ("roundn", &[x, decimals]) => (x * 10_f64.powf(decimals)).round() / 10_f64.powf(decimals),
        ("clamp", &[low, x, high]) => x.max(low).min(high),
        ("inrange", &[low, x, high]) => (low..=high).contains(&x).into(),
        ("if", &[0.0, _, otherwise]) => otherwise,
        ("if", &[_, then, _]) => then,
        _ => return None,
    })
}

fn call_with_one(function: &str, x: f64) -> Option<f64> {
    Some(match function {
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        "round" => x.round(),
        "trunc" | "int" | "uint" => x.trunc(),
        "frac" => x.fract(),
        "abs" => x.abs(),
        "sgn" | "sign" if x == 0.0 => 0.0,
        "sgn" | "sign" => x.signum(),
        "not" => (x == 0.0).into(),
        "sqrt" => x.sqrt(),
        "exp" => x.exp(),
        "exp2" => x.exp2(),
        "expm1" => x.exp_m1(),
        "log" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "log1p" => x.ln_1p(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        "deg2rad" | "radians" => x.to_radians(),
        "rad2deg" | "degrees" => x.to_degrees(),
        _ => return None,
    })
}
