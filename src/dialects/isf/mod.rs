//! The Interactive Shader Format, versions 1 and 2: GLSL after a comment of JSON.

mod effect;
mod inputs;
mod passes;

use serde_json::Value as Json;

use self::effect::Effect;
use super::credits::{self, Listed};
use super::host::{Evidence, Host};
use crate::error::Result;
use crate::glsl::FileId;
use crate::glsl::tokens::{self, mentions};
use crate::glsl_scene::{self, GlslBuilder};
use crate::params::{Kind, Notation, Param, Site, Value};
use crate::recipes::Opened;
use crate::render::MAX_PASSES;
use crate::shader::{Credit, Fault};
use crate::text::json;

pub const HOST: Host = Host { name: "isf", title: "ISF", extension: "fs", recognises, credits, open };

#[derive(Default)]
struct Header<'a> {
    json: &'a str,
    offset: usize,
}

/// The comment of JSON, which must come before any code.
fn header(text: &str) -> Option<Header<'_>> {
    let (before, inside) = text.split_once("/*")?;
    let json = inside.split("*/").next()?;
    let members = json.trim_start().strip_prefix('{')?;
    let is_object = members.trim_start().starts_with(['"', '}']);
    if !is_object || !tokens::read(before, 0).is_empty() {
        return None;
    }
    Some(Header { json, offset: text.len() - inside.len() })
}

fn recognises(&Evidence { text, own, .. }: &Evidence<'_>) -> bool {
    let is_for_shadertoy = mentions(own, &["mainImage"]) && !mentions(own, &["main"]);
    header(text).is_some() && !is_for_shadertoy
}

fn credits(text: &str) -> Vec<Listed> {
    let json = json::parse(header(text).unwrap_or_default().json, 0).unwrap_or_default();
    credits::of_only_shader(credit(&json))
}

fn credit(json: &Json) -> Credit {
    let author = json::filled(&json["CREDIT"]).map(|credit| credit.trim_start_matches("by ").to_owned());
    let tags = json::list(&json["CATEGORIES"]).iter().filter_map(json::filled).collect();
    Credit { title: None, author, tags }
}

fn open(mut builder: GlslBuilder, file: FileId) -> Result<Opened> {
    let Header { json, offset } = header(builder.files.text(file)).unwrap_or(Header { json: "{}", offset: 0 });
    let json = json::parse(json, offset).map_err(|fault| builder.error(fault))?;
    builder.about = json::text(&json["DESCRIPTION"]);
    builder.credit = credit(&json);
    builder.declared.is_shown_over_black = true;

    let mut effect = Effect::new(builder, file)?;
    declare(&mut effect, &json).map_err(|cause| effect.builder.error(Fault::at(offset, cause)))?;
    let mut builder = effect.into_builder();
    note_sites(&mut builder, file);
    glsl_scene::finish(builder)
}

/// Finds each input's `DEFAULT` in the header, or the place for one after its `NAME`.
fn note_sites(builder: &mut GlslBuilder, file: FileId) {
    let Some(Header { json, offset }) = header(builder.files.text(file)) else { return };
    let members = json::members(json);
    for name in members.iter().filter(|member| member.key == "NAME") {
        let is_named = |param: &&mut Param| param.name == json[name.value.clone()].trim_matches('"');
        let Some(param) = builder.params.iter_mut().find(is_named) else { continue };
        let value = if matches!(param.default, Value::Vector(_)) { "[{}]" } else { "{}" };
        let default = members.iter().find(|member| member.key == "DEFAULT" && member.object == name.object);
        let (place, template) = match default {
            Some(default) => (default.value.clone(), value.into()),
            None => (name.value.end..name.value.end, format!(", \"DEFAULT\": {value}")),
        };
        let notation =
            if matches!(param.kind, Kind::Integer(_) | Kind::Choice(_)) { Notation::Integer } else { Notation::Float };
        param.sites.push(Site { place: offset + place.start..offset + place.end, template, notation });
    }
}

fn declare(effect: &mut Effect, json: &Json) -> Result<(), String> {
    if json::list(&json["INPUTS"]).len() > inputs::MAX_COUNT || json::list(&json["PASSES"]).len() > MAX_PASSES {
        return Err(format!("an effect has at most {} inputs and {MAX_PASSES} passes", inputs::MAX_COUNT));
    }
    inputs::declare(effect, json)?;
    passes::declare(effect, json)
}
