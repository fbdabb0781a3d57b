//! Reads parameters and presets from annotations, which have the same syntax in every language.

use naga::{ScalarKind, TypeInner};

use super::{Annotation, Doc, Input, SourceError};
use crate::base::params::{self, Choice, Condition, Kind, LegacyDefault, Param, Preset, Range, Value, Values};

/// Integer parameters are stored as `f32`, which is exact up to this value.
pub const MAX_INTEGER: f32 = 16_777_216.0;

/// The parameter of type `declared` that `doc` describes. The caller adds its group and conditions.
pub fn param(name: &str, declared: &TypeInner, doc: &Doc) -> Result<Param, SourceError> {
    let kind = kind(declared, doc)?;
    let default = default(&kind, doc)?;
    let mut param = Param::new(name, kind, default);
    param.doc = doc.text.clone();
    param.restarts_simulation = doc.get("restart").is_some();
    if let Some(was) = doc.get("was") {
        param.legacy_defaults.push(LegacyDefault { format: 1, value: value_in(was, &param.kind)? });
    }
    Ok(param)
}

/// Reads the annotation's arguments as a value of `kind`.
pub fn value_in(annotation: &Annotation, kind: &Kind) -> Result<Value, SourceError> {
    kind.parse(&annotation.arguments).map_err(|cause| annotation.error(cause))
}

/// Reads every `@when`.
pub fn conditions(doc: &Doc, params: &[Param], inputs: &[Input]) -> Result<Vec<Condition>, SourceError> {
    let mut conditions = Vec::new();
    for when in doc.all("when") {
        conditions.push(condition(&when.arguments, params, inputs).map_err(|cause| when.error(cause))?);
    }
    Ok(conditions)
}

fn kind(declared: &TypeInner, doc: &Doc) -> Result<Kind, SourceError> {
    let default = doc.get("default").map_or("", |default| default.arguments.as_str());
    let kind = match *declared {
        TypeInner::Scalar(naga::Scalar::F32) => Kind::Float(range(doc, 1.0)?),
        TypeInner::Vector { size, scalar: naga::Scalar::F32 } => match size as usize {
            3 if doc.get("color").is_some() || default.starts_with('#') => Kind::Color(3, Range::UNIT),
            length => Kind::Vector(length, range(doc, 1.0)?),
        },
        TypeInner::Scalar(naga::Scalar { kind: ScalarKind::Sint, .. }) => integer_kind(doc, -MAX_INTEGER)?,
        TypeInner::Scalar(naga::Scalar { kind: ScalarKind::Uint, .. }) => integer_kind(doc, 0.0)?,
        _ => return Err(doc.error("a parameter must be f32, i32, u32, vec2f, vec3f or vec4f")),
    };

    let needs_kind = [("color", "color", "vec3f"), ("choices", "choice", "u32"), ("objects", "objects", "u32")];
    for (annotation, kind_name, field_type) in needs_kind {
        if let Some(annotation) = doc.get(annotation)
            && kind.name() != kind_name
        {
            return Err(annotation.error(format!("needs a {field_type} field")));
        }
    }
    Ok(kind)
}

/// The kind of an integer field whose type has the minimum `min`.
fn integer_kind(doc: &Doc, min: f32) -> Result<Kind, SourceError> {
    if let Some(choices) = doc.get("choices") {
        let names = choices.arguments.split(',');
        return Ok(Kind::Choice(names.map(|name| Choice { name: name.trim().into(), code: None }).collect()));
    }
    if doc.get("objects").is_some() {
        return Ok(Kind::Objects);
    }
    if doc.get("default").is_some_and(|default| matches!(default.arguments.as_str(), "true" | "false")) {
        return Ok(Kind::Bool);
    }

    let range = range(doc, 10.0)?;
    let is_integer = range.min.fract() == 0.0 && range.max.fract() == 0.0;
    if !is_integer || range.min < min || range.max > MAX_INTEGER {
        return Err(doc.error(format!("this field's range must be whole numbers within {min} to {MAX_INTEGER}")));
    }
    Ok(Kind::Integer(range))
}

/// Without `@range`, the range is 0 to `default_max`, widened to hold the default with room to spare.
fn range(doc: &Doc, default_max: f32) -> Result<Range, SourceError> {
    let mut range = Range::linear(0.0, default_max);
    if let Some(stated) = doc.get("range") {
        match numbers_in(stated).as_deref() {
            Some(&[min, max]) if min < max => range = Range::linear(min, max),
            _ => return Err(stated.error("expected two finite numbers, the lower first")),
        }
    } else {
        for default in doc.get("default").and_then(numbers_in).unwrap_or_default() {
            if default < 0.0 {
                range.min = range.min.min(2.0 * default);
            } else if default > default_max {
                range.max = range.max.max(2.0 * default);
            }
        }
    }
    range.logarithmic = doc.get("log").is_some();
    Ok(range)
}

fn numbers_in(annotation: &Annotation) -> Option<Vec<f32>> {
    const LARGEST: f32 = 1e30;
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.abs() < LARGEST);
    annotation.arguments.split(',').map(number).collect()
}

fn default(kind: &Kind, doc: &Doc) -> Result<Value, SourceError> {
    if let Some(default) = doc.get("default") {
        return value_in(default, kind);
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
    let (name, wanted) = text.split_once('=').ok_or("expected `name = value` or `name != value`")?;
    let negated = name.ends_with('!');
    let name = name.trim_end_matches('!').trim();
    if inputs.iter().any(|input| input.name == name) {
        return match wanted.trim() {
            "none" => Ok(Condition::Input { input: name.into(), loaded: negated }),
            _ => Err("an input can only be compared with `none`".into()),
        };
    }
    let kind = &params::find(params, name)?.kind;
    let any_of = wanted.split('|').map(|value| kind.parse(value)).collect::<Result<_, _>>()?;
    Ok(Condition::Value { param: name.into(), any_of, negated })
}

/// Reads every `@preset(name: a=1 b=0.5,0.5) What it shows.`
pub fn presets(doc: &Doc, params: &[Param]) -> Result<Vec<Preset>, SourceError> {
    let mut presets = Vec::new();
    for preset in doc.all("preset") {
        let (name, changes) = preset.arguments.split_once(':').unwrap_or((&preset.arguments, ""));
        if name.trim().is_empty() || name.contains('=') {
            return Err(preset.error("expected `name: a=1 b=2`"));
        }
        let values = assignments(changes, params).map_err(|cause| preset.error(cause))?;
        presets.push(Preset { name: name.trim().into(), doc: preset.note.clone(), values });
    }
    Ok(presets)
}

/// Reads `a=1 b=0.5,0.5`.
pub fn assignments(text: &str, params: &[Param]) -> Result<Values, String> {
    let tight = text.replace(" =", "=").replace("= ", "=").replace(", ", ",");
    tight.split_whitespace().map(|assignment| params::parse_assignment(params, assignment)).collect()
}
