//! Arithmetic on tokens: the conditions of `#if`, the lengths of arrays, and ISF's pass sizes.

use super::literal;
use super::tokens::Token;

const MAX_DEPTH: u32 = 200;
/// Loosest first.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Whole,
    Real,
}

struct Reader<'a> {
    rest: &'a [Token],
    numbers: Numbers,
    lookup: &'a dyn Fn(&str) -> Option<f64>,
}

/// `lookup` gives the value of a name.
pub fn evaluate(tokens: &[Token], numbers: Numbers, lookup: &dyn Fn(&str) -> Option<f64>) -> Result<f64, String> {
    let mut reader = Reader { rest: tokens, numbers, lookup };
    let value = reader.choice(0)?;
    reader.rest.first().map_or(Ok(value), |extra| Err(format!("`{}` was not expected", extra.text)))
}

impl Reader<'_> {
    fn takes(&mut self, text: &str) -> bool {
        self.rest.first().is_some_and(|next| next.is(text)) && self.rest.split_off_first().is_some()
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        self.takes(text).then_some(()).ok_or_else(|| format!("a `{text}` is missing"))
    }

    fn choice(&mut self, depth: u32) -> Result<f64, String> {
        let condition = self.binary(0, depth)?;
        if !self.takes("?") {
            return Ok(condition);
        }
        let (when_true, (), when_false) = (self.choice(depth + 1)?, self.expect(":")?, self.choice(depth + 1)?);
        Ok(if condition != 0.0 { when_true } else { when_false })
    }

    fn binary(&mut self, level: usize, depth: u32) -> Result<f64, String> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.operand(depth) };
        let mut value = self.binary(level + 1, depth)?;
        while let Some(operator) = operators.iter().find(|operator| self.takes(operator)) {
            value = apply(operator, value, self.binary(level + 1, depth)?);
            value = if self.numbers == Numbers::Whole { value.trunc() } else { value };
        }
        Ok(value)
    }

    fn operand(&mut self, depth: u32) -> Result<f64, String> {
        let token = self.rest.split_off_first().ok_or("the expression ends too soon")?;
        match token.text.as_str() {
            _ if depth > MAX_DEPTH => Err(format!("it is nested over {MAX_DEPTH} deep")),
            "(" => self.choice(depth + 1).and_then(|value| self.expect(")").map(|()| value)),
            "+" | "$" => self.operand(depth + 1),
            "-" => Ok(-self.operand(depth + 1)?),
            "!" => Ok((self.operand(depth + 1)? == 0.0).into()),
            "~" => Ok(!(self.operand(depth + 1)? as i64) as f64),
            name if token.is_name() && self.takes("(") => {
                let mut arguments = vec![self.choice(depth + 1)?];
                while self.takes(",") {
                    arguments.push(self.choice(depth + 1)?);
                }
                self.expect(")")?;
                call(name, &arguments)
                    .ok_or_else(|| format!("there is no function `{name}` of {} numbers", arguments.len()))
            }
            name if token.is_name() => (self.lookup)(name).ok_or_else(|| format!("`{name}` has no value here")),
            text => literal::number(text).map(|(number, _)| number).ok_or_else(|| format!("`{text}` was not expected")),
        }
    }
}

fn apply(operator: &str, a: f64, b: f64) -> f64 {
    let (whole_a, whole_b) = (a as i64, b as i64);
    match operator {
        "||" => (a != 0.0 || b != 0.0).into(),
        "&&" => (a != 0.0 && b != 0.0).into(),
        "|" => (whole_a | whole_b) as f64,
        "^" => (whole_a ^ whole_b) as f64,
        "&" => (whole_a & whole_b) as f64,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "<<" => whole_a.wrapping_shl(whole_b as u32) as f64,
        ">>" => whole_a.wrapping_shr(whole_b as u32) as f64,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        _ => a % b,
    }
}

fn call(function: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (function, arguments) {
        ("floor", [x]) => x.floor(),
        ("ceil", [x]) => x.ceil(),
        ("round", [x]) => x.round(),
        ("abs", [x]) => x.abs(),
        ("sqrt", [x]) => x.sqrt(),
        ("int" | "uint", [x]) => x.trunc(),
        ("pow", [x, y]) => x.powf(*y),
        ("min", _) => arguments.iter().copied().reduce(f64::min)?,
        ("max", _) => arguments.iter().copied().reduce(f64::max)?,
        _ => return None,
    })
}
