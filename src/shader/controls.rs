//! What annotations say of a parameter, and presets. Every language writes them alike.

use naga::{ScalarKind, TypeInner};

use super::{Annotation, Doc, Fault, Input};
use crate::params::{self, Choice, Condition, Kind, Param, Preset, Range, Value, Values};

/// Whole numbers travel as `f32`, which is exact up to here.
pub const MAX_WHOLE: f32 = 16_777_216.0;

/// The parameter of type `declared` that `doc` describes, but for its group and conditions.
pub fn param(name: &str, declared: &TypeInner, doc: &Doc) -> Result<Param, Fault> {
    let kind = kind(declared, doc)?;
    let default = default(&kind, doc)?;
    let in_format_1 =
        doc.get("was").map(|was| kind.parse(&was.arguments).map_err(|cause| was.fault(cause))).transpose()?;
    Ok(Param {
        doc: doc.prose.clone(),
        in_format_1,
        restarts: doc.get("restart").is_some(),
        ..Param::new(name, kind, default)
    })
}

pub fn conditions(doc: &Doc, params: &[Param], inputs: &[Input]) -> Result<Vec<Condition>, Fault> {
    doc.all("when").map(|when| condition(&when.arguments, params, inputs).map_err(|cause| when.fault(cause))).collect()
}

fn kind(declared: &TypeInner, doc: &Doc) -> Result<Kind, Fault> {
    let default = doc.get("default").map_or("", |default| default.arguments.as_str());
    let kind = match *declared {
        TypeInner::Scalar(naga::Scalar::F32) => Kind::Float(range(doc, 1.0)?),
        TypeInner::Vector { size, scalar: naga::Scalar::F32 } => match size as usize {
            3 if doc.get("color").is_some() || default.starts_with('#') => Kind::Color(3, Range::UNIT),
            length => Kind::Vector(length, range(doc, 1.0)?),
        },
        TypeInner::Scalar(naga::Scalar { kind: sign @ (ScalarKind::Sint | ScalarKind::Uint), .. }) => match doc
            .get("choices")
        {
            Some(choices) => Kind::Choice(
                choices.arguments.split(',').map(|name| Choice { name: name.trim().into(), code: None }).collect(),
            ),
            None if doc.get("objects").is_some() => Kind::Objects,
            None if matches!(default, "true" | "false") => Kind::Bool,
            None => {
                let range = range(doc, 10.0)?;
                let least = if sign == ScalarKind::Uint { 0.0 } else { -MAX_WHOLE };
                if range.min < least || range.max > MAX_WHOLE || range.min.fract() != 0.0 || range.max.fract() != 0.0 {
                    return Err(
                        doc.fault(format!("this field's range must be whole numbers within {least} to {MAX_WHOLE}"))
                    );
                }
                Kind::Integer(range)
            }
        },
        _ => return Err(doc.fault("a parameter must be f32, i32, u32, vec2f, vec3f or vec4f")),
    };
    let misplaced = [("color", "color", "vec3f"), ("choices", "choice", "u32"), ("objects", "objects", "u32")];
    for (annotation, kind_name, field_type) in misplaced {
        if let Some(annotation) = doc.get(annotation).filter(|_| kind.name() != kind_name) {
            return Err(annotation.fault(format!("needs a {field_type} field")));
        }
    }
    Ok(kind)
}

/// Without `@range`, 0 to `usual_max`, widened to hold the default with room to spare.
fn range(doc: &Doc, usual_max: f32) -> Result<Range, Fault> {
    let numbers = |annotation: &Annotation| -> Option<Vec<f32>> {
        annotation
            .arguments
            .split(',')
            .map(|part| part.trim().parse().ok().filter(|number: &f32| number.abs() < 1e30))
            .collect()
    };
    let (min, max) = match doc.get("range") {
        Some(range) => match numbers(range).as_deref() {
            Some(&[min, max]) if min < max => (min, max),
            _ => return Err(range.fault("expected two finite numbers, the lower first")),
        },
        None => {
            let defaults = doc.get("default").and_then(numbers).unwrap_or_default();
            let beyond = defaults.into_iter().filter(|default| !(0.0..=usual_max).contains(default));
            beyond.fold((0.0, usual_max), |(min, max), default| (f32::min(min, 2.0 * default), max.max(2.0 * default)))
        }
    };
    Ok(Range { logarithmic: doc.get("log").is_some(), ..Range::linear(min, max) })
}

fn default(kind: &Kind, doc: &Doc) -> Result<Value, Fault> {
    if let Some(default) = doc.get("default") {
        return kind.parse(&default.arguments).map_err(|cause| default.fault(cause));
    }
    let nearest_zero = |range: &Range| 0_f32.clamp(range.min, range.max);
    Ok(match kind {
        Kind::Float(range) | Kind::Integer(range) => Value::Number(nearest_zero(range)),
        Kind::Vector(length, range) => Value::Vector(vec![nearest_zero(range); *length]),
        Kind::Color(length, _) => Value::Vector(vec![1.0; *length]),
        Kind::Bool => Value::Bool(false),
        Kind::Choice(choices) => Value::Choice(choices.first().map(|first| first.name.clone()).unwrap_or_default()),
        Kind::Objects => Value::Objects(0),
    })
}

fn condition(text: &str, params: &[Param], inputs: &[Input]) -> Result<Condition, String> {
    let (subject, wanted) = text.split_once('=').ok_or("expected `name = value` or `name != value`")?;
    let negated = subject.ends_with('!');
    let subject = subject.trim_end_matches('!').trim();
    if inputs.iter().any(|input| input.name == subject) {
        return match wanted.trim() {
            "none" => Ok(Condition::Input { input: subject.into(), loaded: negated }),
            _ => Err("an input can only be compared with `none`".into()),
        };
    }
    let kind = &params::find(params, subject)?.kind;
    let any_of = wanted.split('|').map(|value| kind.parse(value)).collect::<Result<_, _>>()?;
    Ok(Condition::Value { param: subject.into(), any_of, negated })
}

/// `@preset(name: a=1 b=0.5,0.5) What it shows.`
pub fn presets(doc: &Doc, params: &[Param]) -> Result<Vec<Preset>, Fault> {
    let read = |preset: &Annotation| {
        let (name, changes) = preset.arguments.split_once(':').unwrap_or((&preset.arguments, ""));
        if name.trim().is_empty() || name.contains('=') {
            return Err(preset.fault("expected `name: a=1 b=2`"));
        }
        let values = assignments(changes, params).map_err(|cause| preset.fault(cause))?;
        Ok(Preset { name: name.trim().into(), doc: preset.note.clone(), values })
    };
    doc.all("preset").map(read).collect()
}

/// `@off(strength=0)`: the changes that switch the effect off.
pub fn effect_off(doc: &Doc, params: &[Param]) -> Result<Option<Values>, Fault> {
    doc.get("off").map(|off| assignments(&off.arguments, params).map_err(|cause| off.fault(cause))).transpose()
}

fn assignments(text: &str, params: &[Param]) -> Result<Values, String> {
    let tight = text.replace(" =", "=").replace("= ", "=").replace(", ", ",");
    tight.split_whitespace().map(|assignment| params::parse_assignment(params, assignment)).collect()
}
