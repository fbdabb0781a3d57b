//! Constant folding of a uniform's initializer, such as `vec2(0.8, 0.) / 2.0` or `float[](0.1, 0.6)`.

use naga::ScalarKind;

use super::expression;
use super::items::Item;
use super::literal::{self, Type};
use super::tokens::{self, Token};

const MAX_DEPTH: u32 = 32;
/// The binary operators, from the lowest precedence to the highest.
const PRECEDENCE: [&[&str]; 2] = [&["+", "-"], &["*", "/"]];

struct Folded {
    /// All the numbers of the value, in the order in which a constructor takes them.
    numbers: Vec<f64>,
    is_integer: bool,
    is_matrix: bool,
}

/// The numbers of a constant expression, if it is one that we can compute. `items` holds the constants.
pub fn numbers(expression: &[Token], items: &[Item]) -> Option<Vec<f64>> {
    Some(fold(expression, items, 0)?.numbers)
}

fn fold(expression: &[Token], items: &[Item], depth: u32) -> Option<Folded> {
    if depth > MAX_DEPTH {
        return None;
    }
    let inner = |part: &[Token]| fold(part, items, depth + 1);
    if let Some(index) = lowest_precedence_operator(expression) {
        let left = inner(&expression[..index])?;
        let right = inner(&expression[index + 1..])?;
        let operator = &expression[index].text;
        let is_integer = left.is_integer && right.is_integer;
        let is_matrix = left.is_matrix || right.is_matrix;
        // A product with a matrix is component-wise only if the other operand is a scalar.
        if is_matrix && operator == "*" && left.numbers.len() > 1 && right.numbers.len() > 1 {
            return None;
        }
        let numbers = map_components(&[left, right], |pair| Some(expression::apply(operator, pair[0], pair[1])))?;
        return Some(Folded { is_matrix, ..Folded::of(numbers, is_integer) });
    }

    match expression {
        [sign, rest @ ..] if sign.is_any(&["+", "-"]) => {
            let operand = inner(rest)?;
            let factor = if sign.is("-") { -1.0 } else { 1.0 };
            Some(Folded { numbers: operand.numbers.iter().map(|number| factor * number).collect(), ..operand })
        }
        [word] => match literal::read(expression) {
            Some(literal) => Some(Folded::of(literal.numbers, literal.ty.scalar != ScalarKind::Float)),
            None => {
                let mut constants = items.iter().filter_map(Item::variable).filter(|variable| variable.is("const"));
                inner(constants.find(|constant| constant.name.text == word.text)?.value.as_deref()?)
            }
        },
        [open, inside @ .., _] if open.is("(") => inner(inside),
        _ => {
            // This is a call, an array's constructor such as `float[2](…)`, or a list in braces.
            let open = expression.iter().position(|token| token.is_any(&["(", "{"]))?;
            if open + tokens::bracket_length(&expression[open..]) != expression.len() {
                return None;
            }
            let listed = tokens::split_commas(expression.get(open + 1..expression.len() - 1)?);
            let arguments = listed.into_iter().map(inner).collect::<Option<Vec<Folded>>>()?;
            let is_struct = |item: &Item| item.struct_name().is_some_and(|name| name.text == expression[0].text);
            if open == 1 && !items.iter().any(is_struct) {
                return fold_call(&expression[0].text, &arguments);
            }
            Some(Folded::of(concatenate(&arguments), false))
        }
    }
}

/// The index of the operator that is applied last.
fn lowest_precedence_operator(expression: &[Token]) -> Option<usize> {
    for operators in PRECEDENCE {
        let mut depth = 0;
        for index in (1..expression.len()).rev() {
            depth += expression[index].nesting();
            // A sign follows another operator.
            let follows_operator = PRECEDENCE.iter().any(|known| expression[index - 1].is_any(known));
            if depth == 0 && expression[index].is_any(operators) && !follows_operator {
                return Some(index);
            }
        }
    }
    None
}

fn fold_call(name: &str, arguments: &[Folded]) -> Option<Folded> {
    let given = concatenate(arguments);
    if let Some(ty) = Type::named(name) {
        let numbers = if let [only] = given[..] { vec![only; ty.length] } else { given.get(..ty.length)?.to_vec() };
        return Some(Folded::of(numbers, ty.scalar != ScalarKind::Float));
    }
    if matches!(name, "mat2" | "mat3" | "mat4") {
        return matrix(name["mat".len()..].parse().ok()?, given);
    }
    let numbers = match name {
        "normalize" => {
            let length = given.iter().map(|number| number * number).sum::<f64>().sqrt();
            given.iter().map(|number| number / length).collect()
        }
        "clamp" => {
            map_components(arguments, |numbers| Some(numbers.first()?.max(*numbers.get(1)?).min(*numbers.get(2)?)))?
        }
        _ => map_components(arguments, |numbers| expression::call(name, numbers))?,
    };
    Some(Folded::of(numbers, false))
}

/// A matrix that is made from one of another size is not computed.
fn matrix(side: usize, given: Vec<f64>) -> Option<Folded> {
    let count = side * side;
    let numbers = match given[..] {
        [diagonal] => (0..count).map(|index| if index % (side + 1) == 0 { diagonal } else { 0.0 }).collect(),
        _ => given,
    };
    (numbers.len() == count).then_some(Folded { numbers, is_integer: false, is_matrix: true })
}

fn concatenate(parts: &[Folded]) -> Vec<f64> {
    parts.iter().flat_map(|part| part.numbers.clone()).collect()
}

/// Applies `work` component-wise. Scalars are broadcast.
fn map_components(operands: &[Folded], work: impl Fn(&[f64]) -> Option<f64>) -> Option<Vec<f64>> {
    let length = operands.iter().map(|operand| operand.numbers.len()).max()?;
    let mut results = Vec::new();
    for index in 0..length {
        let component = |operand: &Folded| match operand.numbers[..] {
            [only] => Some(only),
            _ if operand.numbers.len() == length => Some(operand.numbers[index]),
            _ => None,
        };
        results.push(work(&operands.iter().map(component).collect::<Option<Vec<f64>>>()?)?);
    }
    Some(results)
}

impl Folded {
    fn of(mut numbers: Vec<f64>, is_integer: bool) -> Self {
        if is_integer {
            numbers = numbers.into_iter().map(f64::trunc).collect();
        }
        Self { numbers, is_integer, is_matrix: false }
    }
}
