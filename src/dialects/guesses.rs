//! A control for a value that was never meant to have one: its range and kind, from its name, value and comment.

use naga::{ScalarKind, TypeInner, VectorSize};

use crate::glsl::literal::{self, Type};
use crate::glsl::tokens;
use crate::params::{Kind, Param, Range, Value};
use crate::shader::{Annotation, Doc, Documented, Fault, controls};

const COLOR_WORDS: &str = "col color colour colors clr rgb rgba tint albedo diffuse ambient specular emission emissive background \
    bg fg sky fog water ink paper skin red green blue yellow orange purple pink cyan magenta brown white black grey gray gold violet";
const NOT_COLOR_WORDS: &str =
    "pos position dir direction size offset axis scale normal center centre origin vec vector speed angle weights";
/// At 0 these would leave nothing to see.
const FACTOR_WORDS: &str = "opacity alpha intensity strength scale zoom speed gain exposure gamma contrast amount size radius factor \
    frequency freq amplitude power aspect saturation";

/// `skyColor` and `SKY_COLOR_2` are both "sky" and "color".
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let runs =
        letters.chunk_by(|a, b| a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase()));
    runs.map(|run| run.iter().collect::<String>().to_lowercase()).collect()
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| list.split_whitespace().any(|known| known == word))
}

fn is_color(name: &str, ty: Type, numbers: &[f32], comment: &str) -> bool {
    let is_named =
        has_word(name, COLOR_WORDS) || name.to_lowercase().contains("colo") || has_word(comment, "color colour");
    let could_be =
        ty.scalar == ScalarKind::Float && ty.length > 2 && numbers.iter().all(|number| (0.0..=1.0).contains(number));
    could_be && is_named && !has_word(name, NOT_COLOR_WORDS)
}

/// Round ends, with the value well inside.
pub fn range(numbers: &[f32], is_whole: bool) -> Range {
    let largest = numbers.iter().fold(0.0, |largest: f32, number| largest.max(number.abs()));
    let wanted = match largest {
        0.0 => 1.0,
        0.1..1.0 => (2.0 * largest).min(1.0),
        _ => 2.0 * largest,
    };
    let wanted = f64::from(if is_whole { wanted.max(4.0) } else { wanted });
    let decade = 10_f64.powf(wanted.log10().floor());
    let steps = [1.0, 2.0, 3.0, 4.0, 5.0, 10.0].map(|step| step * decade);
    let max = (steps.into_iter().find(|end| *end >= 0.9999 * wanted).unwrap_or(wanted) as f32).min(f32::MAX);
    let is_signed = numbers.iter().any(|number| *number < 0.0) || (numbers.len() > 1 && numbers.contains(&0.0));
    Range { is_guess: true, ..Range::linear(if is_signed { -max } else { 0.0 }, max) }
}

/// What a uniform starts at when nothing says.
pub fn unset_value(name: &str, ty: Type) -> Option<Value> {
    let is_one = ty.scalar != ScalarKind::Bool && (has_word(name, FACTOR_WORDS) || is_color(name, ty, &[], ""));
    ty.value(&[is_one.into()])
}

/// gl-transitions' `// = value`: the numbers, and the rest of the comment.
pub fn commented_value(comment: &str) -> Option<(Vec<f64>, &str)> {
    let written = comment.trim_start().strip_prefix('=')?;
    let tokens = tokens::read(written, 0);
    (1..=tokens.len().min(20)).rev().find_map(|length| {
        let last = &tokens[length - 1];
        Some((
            literal::read(&tokens[..length])?.1,
            written[last.offset + last.text.len()..].trim_start_matches([';', ' ', '/']),
        ))
    })
}

/// A stranger's comment may hold an `@` for any reason; only our own annotations count.
pub fn doc(comment: &str, offset: usize, documented: &Documented) -> Result<Doc, Fault> {
    let is_annotated = documented.annotations().iter().any(|name| comment.contains(&format!("@{name}")));
    let plain = Doc { prose: comment.trim().into(), offset, ..Doc::default() };
    if is_annotated { Doc::read(comment, documented, offset) } else { Ok(plain) }
}

/// The control for `name`, which the source sets to `value`. Annotations in `doc` overrule the guesses.
pub fn param(name: &str, ty: Type, value: Value, doc: &Doc) -> Result<Param, Fault> {
    let numbers = match &value {
        Value::Number(number) => vec![*number],
        Value::Vector(numbers) => numbers.clone(),
        _ => Vec::new(),
    };
    let guessed = range(&numbers, ty.scalar != ScalarKind::Float);
    let guessed = Range { logarithmic: doc.get("log").is_some(), ..guessed };
    let kind = match (ty.scalar, ty.length) {
        (ScalarKind::Bool, _) => Kind::Bool,
        (_, length) if is_color(name, ty, &numbers, &doc.prose) || (doc.get("color").is_some() && length > 2) => {
            Kind::Color(length, Range { is_guess: true, ..Range::UNIT })
        }
        (ScalarKind::Float, 1) => Kind::Float(guessed),
        (_, 1) => Kind::Integer(guessed),
        (_, length) => Kind::Vector(length, guessed),
    };
    let mut param =
        Param { doc: doc.prose.clone(), restarts: doc.get("restart").is_some(), ..Param::new(name, kind, value) };
    if ty.scalar != ScalarKind::Bool
        && doc.get("color").is_none()
        && ["range", "choices"].iter().any(|name| doc.get(name).is_some())
    {
        param = stated(name, ty, &param.default, doc)?;
    } else if let Some(default) = doc.get("default") {
        param.default = param.kind.parse(&default.arguments).map_err(|cause| default.fault(cause))?;
    }
    Ok(param)
}

/// As the annotations would make a field of WGSL's `Params`.
fn stated(name: &str, ty: Type, value: &Value, doc: &Doc) -> Result<Param, Fault> {
    let size = [VectorSize::Bi, VectorSize::Tri, VectorSize::Quad].into_iter().find(|size| *size as usize == ty.length);
    let declared = size.map_or(TypeInner::Scalar(naga::Scalar { kind: ty.scalar, width: 4 }), |size| {
        TypeInner::Vector { size, scalar: naga::Scalar::F32 }
    });
    let chosen =
        doc.get("choices").and_then(|choices| choices.arguments.split(',').nth(value.to_string().parse().ok()?));
    let arguments = chosen.map_or(value.to_string(), String::from);
    let mut doc = doc.clone();
    doc.annotations.push(Annotation { name: "default".into(), arguments, note: String::new(), offset: doc.offset });
    controls::param(name, &declared, &doc)
}
