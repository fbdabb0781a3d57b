//! Guesses a control's kind and range from a value's name, its literal and its comment.

use naga::{ScalarKind, TypeInner, VectorSize};

use crate::base::params::{Kind, Param, Range, Value};
use crate::compiler::glsl::literal::{self, Type};
use crate::compiler::glsl::{Comment, tokens};
use crate::compiler::shader::{Annotation, Doc, DocTarget, SourceError, controls};

const COLOR_WORDS: &str = "col color colour colors clr rgb rgba tint albedo diffuse ambient specular emission emissive background \
    bg fg sky fog water ink paper skin red green blue yellow orange purple pink cyan magenta brown white black grey gray gold violet";
/// These outweigh the colour words: `skyPosition` is no colour.
const NOT_COLOR_WORDS: &str =
    "pos position dir direction size offset axis scale normal center centre origin vec vector speed angle weights";

/// `skyColor` and `SKY_COLOR_2` are both "sky" and "color".
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let are_in_one_word =
        |a: &char, b: &char| a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase());
    let runs = letters.chunk_by(are_in_one_word);
    runs.map(|run| run.iter().collect::<String>().to_lowercase()).collect()
}

/// Whether one of the words of `name` is in `list`, which has spaces between its words.
pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| list.split_whitespace().any(|known| known == word))
}

pub fn is_color(name: &str, ty: Type, numbers: &[f32], comment: &str) -> bool {
    let is_named =
        has_word(name, COLOR_WORDS) || name.to_lowercase().contains("colo") || has_word(comment, "color colour");
    let could_be =
        ty.scalar == ScalarKind::Float && ty.length > 2 && numbers.iter().all(|number| (0.0..=1.0).contains(number));
    could_be && is_named && !has_word(name, NOT_COLOR_WORDS)
}

/// A range with round ends, and with `numbers` well inside.
pub fn range(numbers: &[f32], is_integer: bool) -> Range {
    let largest = numbers.iter().map(|number| number.abs()).fold(0.0, f32::max);
    let mut magnitude = match largest {
        0.0 => 1.0,
        // Such a number is usually a fraction, whose range ends at 1.
        0.1..1.0 => (2.0 * largest).min(1.0),
        _ => 2.0 * largest,
    };
    if is_integer {
        magnitude = magnitude.max(4.0);
    }
    let max = (rounded_up(magnitude.into()) as f32).min(f32::MAX);

    // A vector with a zero in it is usually a position or a direction.
    let is_signed = numbers.iter().any(|number| *number < 0.0) || (numbers.len() > 1 && numbers.contains(&0.0));
    let min = if is_signed { -max } else { 0.0 };
    Range { is_guess: true, ..Range::linear(min, max) }
}

/// The next number that is 1, 2, 3, 4 or 5 times a power of ten.
fn rounded_up(number: f64) -> f64 {
    let decade = 10_f64.powf(number.log10().floor());
    let candidates = [1.0, 2.0, 3.0, 4.0, 5.0, 10.0].map(|step| step * decade);
    // An `f32` such as 0.2 is slightly above the round number that it represents.
    candidates.into_iter().find(|candidate| *candidate >= 0.9999 * number).unwrap_or(number)
}

/// Reads gl-transitions' `// = value`, and leaves the rest of the comment.
pub fn take_commented_value(comment: &mut Comment) -> Option<Vec<f64>> {
    const MAX_VALUE_TOKENS: usize = 20;
    let written = comment.text.trim_start().strip_prefix('=')?;
    let tokens = tokens::tokenize(written, 0);

    // Nothing marks the value's end, so it is the longest prefix of the comment that parses as a value.
    for length in (1..=tokens.len().min(MAX_VALUE_TOKENS)).rev() {
        let Some(value) = literal::read(&tokens[..length]) else { continue };
        let last = &tokens[length - 1];
        let rest = written[last.offset + last.text.len()..].trim_start_matches([';', ' ', '/']);
        *comment = Comment { text: rest.into(), offset: comment.offset + comment.text.len() - rest.len() };
        return Some(value.numbers);
    }
    None
}

/// A comment may contain an `@` for any reason, so it is plain text unless it has one of our annotations.
pub fn doc(comment: &Comment, documented: &DocTarget) -> Result<Doc, SourceError> {
    let is_annotated = documented.annotations().iter().any(|name| comment.text.contains(&format!("@{name}")));
    if is_annotated { Doc::read(&comment.text, documented, comment.offset) } else { Ok(plain_doc(comment)) }
}

pub fn plain_doc(comment: &Comment) -> Doc {
    Doc { text: comment.text.trim().into(), offset: comment.offset, ..Doc::default() }
}

/// The control for `name`, which the source sets to `value`. Annotations in `doc` override the guesses.
pub fn param(name: &str, ty: Type, value: Value, doc: &Doc) -> Result<Param, SourceError> {
    let states_kind = doc.get("range").is_some() || doc.get("choices").is_some();
    if states_kind && ty.scalar != ScalarKind::Bool && doc.get("color").is_none() {
        return annotated_param(name, ty, &value, doc);
    }

    let mut param = Param::new(name, guessed_kind(name, ty, &value, doc), value);
    param.doc = doc.text.clone();
    param.restarts_simulation = doc.get("restart").is_some();
    if let Some(default) = doc.get("default") {
        param.default = controls::value_in(default, &param.kind)?;
    }
    Ok(param)
}

fn guessed_kind(name: &str, ty: Type, value: &Value, doc: &Doc) -> Kind {
    let numbers = match value {
        Value::Number(number) => std::slice::from_ref(number),
        Value::Vector(numbers) => numbers,
        _ => &[],
    };
    let is_integer = ty.scalar != ScalarKind::Float;
    let range = Range { logarithmic: doc.get("log").is_some(), ..range(numbers, is_integer) };
    let is_marked_as_color = doc.get("color").is_some() && ty.length > 2;

    if ty.scalar == ScalarKind::Bool {
        Kind::Bool
    } else if is_marked_as_color || is_color(name, ty, numbers, &doc.text) {
        Kind::Color(ty.length, Range { is_guess: true, ..Range::UNIT })
    } else if ty.length > 1 {
        Kind::Vector(ty.length, range)
    } else if is_integer {
        Kind::Integer(range)
    } else {
        Kind::Float(range)
    }
}

/// The control that the same annotations would give a field of WGSL's `Params`.
fn annotated_param(name: &str, ty: Type, value: &Value, doc: &Doc) -> Result<Param, SourceError> {
    let vector = |size| TypeInner::Vector { size, scalar: naga::Scalar::F32 };
    let declared = match ty.length {
        2 => vector(VectorSize::Bi),
        3 => vector(VectorSize::Tri),
        4 => vector(VectorSize::Quad),
        _ => TypeInner::Scalar(naga::Scalar { kind: ty.scalar, width: 4 }),
    };

    // The value in the source is the default. With `@choices`, that value is an index.
    let mut default = value.to_string();
    if let Some(choices) = doc.get("choices")
        && let Ok(index) = default.parse()
        && let Some(choice) = choices.arguments.split(',').nth(index)
    {
        default = choice.into();
    }
    let mut doc = doc.clone();
    doc.annotations.push(Annotation {
        name: "default".into(),
        arguments: default,
        note: String::new(),
        offset: doc.offset,
    });
    controls::param(name, &declared, &doc)
}
