//! What a WGSL scene declares for its user: parameters and inputs.

use naga::{Module, TypeInner};

use crate::assets::{AssetKind, Encoding};
use crate::error::unknown;
use crate::params::Param;
use crate::shader::{Docs, Documented, Fallback, Fault, Input, controls, public_name};

pub fn inputs(docs: &Docs) -> Result<Vec<Input>, Fault> {
    let mut inputs = Vec::new();
    for (documented, doc) in &docs.0 {
        let (Documented::Variable(name), Some(input)) = (documented, doc.get("input")) else { continue };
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

pub fn params(module: &Module, docs: &Docs, inputs: &[Input]) -> Result<Vec<Param>, Fault> {
    let Some((_, variable)) =
        module.global_variables.iter().find(|(_, variable)| variable.name.as_deref() == Some("params"))
    else {
        return Ok(Vec::new());
    };
    let declared = &module.types[variable.ty];
    let (TypeInner::Struct { members, .. }, Some("Params")) = (&declared.inner, declared.name.as_deref()) else {
        return Err(docs.of(&Documented::Variable("params".into())).fault("`params` must be a `struct Params`"));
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
        params.push(Param { group: group.clone(), ..controls::param(name, &module.types[member.ty].inner, &doc)? });
    }
    // A condition may name a parameter declared further down.
    for (index, member) in members.iter().enumerate() {
        params[index].conditions = controls::conditions(&doc_of(member), &params, inputs)?;
    }
    Ok(params)
}
