//! What a scene declares for its user: parameters, presets and inputs.

use naga::{Module, ScalarKind, TypeInner};

use super::annotation::{Annotation, Doc, Docs, Fault, Subject};
use super::public_name;
use crate::assets::{AssetKind, Encoding};
use crate::error::unknown;
use crate::params::{self, Condition, Kind, Param, Preset, Range, Value, Values};

/// Whole numbers travel as `f32`, which is exact up to here.
const MAX_WHOLE: f32 = 16_777_216.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub name: String,
    pub doc: String,
    pub kind: AssetKind,
    /// The embedded picture that stands in while no file is given.
    pub fallback: Option<String>,
}

pub fn inputs(docs: &Docs) -> Result<Vec<Input>, Fault> {
    let mut inputs = Vec::new();
    for (subject, doc) in &docs.0 {
        let (Subject::Variable(name), Some(input)) = (subject, doc.get("input")) else { continue };
        let encoding = match input.arguments.as_str() {
            "" => Encoding::Display,
            "linear" => Encoding::Linear,
            "data" => Encoding::Data,
            other => return Err(input.fault(unknown("encoding", other, ["linear", "data"]))),
        };
        let fallback = doc.get("default").map(|default| default.arguments.clone());
        inputs.push(Input {
            name: public_name(name).into(),
            doc: doc.prose.clone(),
            kind: AssetKind::Picture(encoding),
            fallback,
        });
    }
    if let Some(model) = docs.of(&Subject::Module).get("model") {
        inputs.push(Input { name: "model".into(), doc: model.note.clone(), kind: AssetKind::Model, fallback: None });
    }
    Ok(inputs)
}

pub fn params(module: &Module, docs: &Docs, inputs: &[Input]) -> Result<Vec<Param>, Fault> {
    let Some((_, variable)) =
        module.global_variables.iter().find(|(_, variable)| variable.name.as_deref() == Some("params"))
    else {
        return Ok(Vec::new());
    };
    let declared = &module.types[variable.ty];
    let (TypeInner::Struct { members, .. }, Some("Params")) = (&declared.inner, declared.name.as_deref()) else {
        return Err(docs.of(&Subject::Variable("params".into())).fault("`params` must be a `struct Params`"));
    };
    let doc_of = |member: &naga::StructMember| docs.of(&Subject::Param(member.name.clone().unwrap_or_default()));
    let mut group = "Parameters".to_owned();
    let mut params = Vec::new();
    for member in members {
        let doc = doc_of(member);
        if let Some(named) = doc.get("group") {
            group.clone_from(&named.arguments);
        }
        let kind = kind(&module.types[member.ty].inner, &doc)?;
        params.push(Param {
            name: public_name(member.name.as_deref().unwrap_or_default()).into(),
            group: group.clone(),
            default: default(&kind, &doc)?,
            kind,
            conditions: Vec::new(),
            restarts: doc.get("restart").is_some(),
            offset: member.offset as usize,
            doc: doc.prose,
        });
    }
    // A condition may name a parameter declared further down.
    for (index, member) in members.iter().enumerate() {
        let read = |when: &Annotation| condition(&when.arguments, &params, inputs).map_err(|cause| when.fault(cause));
        params[index].conditions = doc_of(member).all("when").map(read).collect::<Result<_, _>>()?;
    }
    Ok(params)
}

fn kind(declared: &TypeInner, doc: &Doc) -> Result<Kind, Fault> {
    let default = doc.get("default").map_or("", |default| default.arguments.as_str());
    let kind = match *declared {
        TypeInner::Scalar(naga::Scalar::F32) => Kind::Float(range(doc, 1.0)?),
        TypeInner::Vector { size, scalar: naga::Scalar::F32 } => match size as usize {
            3 if doc.get("color").is_some() || default.starts_with('#') => Kind::Color,
            length => Kind::Vector(length, range(doc, 1.0)?),
        },
        TypeInner::Scalar(naga::Scalar { kind: sign @ (ScalarKind::Sint | ScalarKind::Uint), .. }) => match doc
            .get("choices")
        {
            Some(choices) => Kind::Choice(choices.arguments.split(',').map(|choice| choice.trim().into()).collect()),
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
    Ok(Range { min, max, logarithmic: doc.get("log").is_some() })
}

fn default(kind: &Kind, doc: &Doc) -> Result<Value, Fault> {
    if let Some(default) = doc.get("default") {
        return kind.parse(&default.arguments).map_err(|cause| default.fault(cause));
    }
    let nearest_zero = |range: &Range| 0_f32.clamp(range.min, range.max);
    Ok(match kind {
        Kind::Float(range) | Kind::Integer(range) => Value::Number(nearest_zero(range)),
        Kind::Vector(length, range) => Value::Vector(vec![nearest_zero(range); *length]),
        Kind::Color => Value::Vector(vec![1.0; 3]),
        Kind::Bool => Value::Bool(false),
        Kind::Choice(choices) => Value::Choice(choices.first().cloned().unwrap_or_default()),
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
