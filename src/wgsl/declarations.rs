//! What a WGSL scene declares for its user: parameters and inputs.

use naga::{Module, TypeInner};

use crate::assets::{AssetKind, Encoding};
use crate::error::unknown;
use crate::params::{Notation, Param, Site};
use crate::shader::{Doc, Docs, Documented, Fallback, Fault, Input, controls, public_name};

pub fn inputs(docs: &Docs) -> Result<Vec<Input>, Fault> {
    let mut inputs = Vec::new();
    for (documented, doc) in &docs.0 {
        let Documented::Variable(name) = documented else { continue };
        let Some(input) = doc.get("input") else { continue };
        let encoding = match input.arguments.as_str() {
            "" => Encoding::Display,
            "linear" => Encoding::Linear,
            "data" => Encoding::Data,
            other => return Err(input.fault(unknown("encoding", other, ["linear", "data"]))),
        };
        let fallback = doc.get("default").map(|default| Fallback::Embedded(default.arguments.clone()));
        inputs.push(Input { fallback, ..Input::new(public_name(name), AssetKind::Picture(encoding), &doc.prose) });
    }
    if let Some(model) = docs.of(&Documented::Module).get("model") {
        inputs.push(Input::new("model", AssetKind::Model, &model.note));
    }
    Ok(inputs)
}

pub fn params(source: &str, module: &Module, docs: &Docs, inputs: &[Input]) -> Result<Vec<Param>, Fault> {
    let found = module.global_variables.iter().find(|(_, variable)| variable.name.as_deref() == Some("params"));
    let Some((_, variable)) = found else { return Ok(Vec::new()) };
    let declared = &module.types[variable.ty];
    let members = match &declared.inner {
        TypeInner::Struct { members, .. } if declared.name.as_deref() == Some("Params") => members,
        _ => return Err(docs.of(&Documented::Variable("params".into())).fault("`params` must be a `struct Params`")),
    };
    let doc_of = |member: &naga::StructMember| docs.of(&Documented::Param(member.name.clone().unwrap_or_default()));
    let mut group = "Parameters".to_owned();
    let mut params = Vec::new();
    for member in members {
        let doc = doc_of(member);
        if let Some(named) = doc.get("group") {
            group.clone_from(&named.arguments);
        }
        let name = public_name(member.name.as_deref().unwrap_or_default());
        let param = controls::param(name, &module.types[member.ty].inner, &doc)?;
        params.push(Param { group: group.clone(), sites: Vec::from_iter(site(source, &doc)), ..param });
    }

    // A condition may name a parameter declared further down.
    for (index, member) in members.iter().enumerate() {
        params[index].conditions = controls::conditions(&doc_of(member), &params, inputs)?;
    }
    Ok(params)
}

/// The field's `@default`, or else a new line for one above the field.
fn site(source: &str, doc: &Doc) -> Option<Site> {
    if let Some(default) = doc.get("default") {
        return default.site(source);
    }
    let line_start = source.get(..doc.offset)?.rfind('\n')? + 1;
    let line = source[line_start..].lines().next()?;
    let indent = &line[..line.len() - line.trim_start().len()];
    let template = format!("{indent}/// @default({{}})\n");
    // Where the field shares its line with `struct`, a comment above would be about the struct.
    (!line.contains("struct")).then_some(Site { place: line_start..line_start, template, notation: Notation::Setting })
}
