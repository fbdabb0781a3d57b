//! Reflects the parameters and inputs that a WGSL scene declares.

use naga::{Module, TypeInner};

use crate::assets::{AssetKind, Encoding};
use crate::base::error::unknown;
use crate::base::params::{DefaultSite, Notation, Param};
use crate::compiler::shader::{Doc, DocTarget, Docs, Fallback, Input, SourceError, controls, public_name};

pub fn inputs(docs: &Docs) -> Result<Vec<Input>, SourceError> {
    let mut inputs = Vec::new();
    for (documented, doc) in &docs.0 {
        let DocTarget::Variable(name) = documented else { continue };
        let Some(input) = doc.get("input") else { continue };
        let encoding = match input.arguments.as_str() {
            "" => Encoding::Display,
            "linear" => Encoding::Linear,
            "data" => Encoding::Data,
            other => return Err(input.error(unknown("encoding", other, ["linear", "data"]))),
        };
        let fallback = doc.get("default").map(|default| Fallback::Embedded(default.arguments.clone()));
        inputs.push(Input { fallback, ..Input::new(public_name(name), AssetKind::Image(encoding), &doc.text) });
    }
    if let Some(model) = docs.of(&DocTarget::Module).get("model") {
        inputs.push(Input::new("model", AssetKind::Model, &model.note));
    }
    Ok(inputs)
}

pub fn params(source: &str, module: &Module, docs: &Docs, inputs: &[Input]) -> Result<Vec<Param>, SourceError> {
    let found = module.global_variables.iter().find(|(_, variable)| variable.name.as_deref() == Some("params"));
    let Some((_, variable)) = found else { return Ok(Vec::new()) };
    let declared = &module.types[variable.ty];
    let members = match &declared.inner {
        TypeInner::Struct { members, .. } if declared.name.as_deref() == Some("Params") => members,
        _ => return Err(docs.of(&DocTarget::Variable("params".into())).error("`params` must be a `struct Params`")),
    };
    let doc_of = |member: &naga::StructMember| docs.of(&DocTarget::Param(member.name.clone().unwrap_or_default()));
    let mut group = "Parameters".to_owned();
    let mut params = Vec::new();
    for member in members {
        let doc = doc_of(member);
        if let Some(named) = doc.get("group") {
            group.clone_from(&named.arguments);
        }
        let name = public_name(member.name.as_deref().unwrap_or_default());
        let param = controls::param(name, &module.types[member.ty].inner, &doc)?;
        params.push(Param { group: group.clone(), sites: Vec::from_iter(default_site(source, &doc)), ..param });
    }

    // A condition may name a parameter declared further down.
    for (index, member) in members.iter().enumerate() {
        params[index].conditions = controls::conditions(&doc_of(member), &params, inputs)?;
    }
    Ok(params)
}

/// The field's `@default`, or else a new line for one above the field.
fn default_site(source: &str, doc: &Doc) -> Option<DefaultSite> {
    if let Some(default) = doc.get("default") {
        return default.default_site(source);
    }
    let line_start = source.get(..doc.offset)?.rfind('\n')? + 1;
    let line = source[line_start..].lines().next()?;
    let indent = &line[..line.len() - line.trim_start().len()];
    let template = format!("{indent}/// @default({{}})\n");
    // Where the field shares its line with `struct`, a comment above would be about the struct.
    (!line.contains("struct")).then_some(DefaultSite {
        span: line_start..line_start,
        template,
        notation: Notation::Setting,
    })
}
