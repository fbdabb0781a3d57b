//! The Interactive Shader Format, versions 1 and 2: GLSL after a JSON header in a comment.
//!
//! `open` reads the header. `inputs` declares its controls and images, and `passes` its passes.

mod effect;
mod inputs;
mod passes;

use serde_json::Value as Json;

use self::effect::Effect;
use super::credits::{self, ListedShader};
use super::host::{Evidence, Host};
use crate::base::error::Result;
use crate::base::params::{DefaultSite, Kind, Notation, Param, Value};
use crate::compiler::glsl::FileId;
use crate::compiler::glsl::tokens::{self, mentions};
use crate::compiler::shader::{Credit, SourceError};
use crate::compiler::text::json;
use crate::render::MAX_PASSES;
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::passes::ParsedScene;

pub const HOST: Host = Host { name: "isf", title: "ISF", extension: "fs", recognises, credits, open };

#[derive(Default)]
struct Header<'a> {
    json: &'a str,
    offset: usize,
}

/// The JSON comment, which must come before any code.
fn header(text: &str) -> Option<Header<'_>> {
    let (before, inside) = text.split_once("/*")?;
    let json = inside.split("*/").next()?;
    let members = json.trim_start().strip_prefix('{')?;
    let is_object = members.trim_start().starts_with(['"', '}']);
    if !is_object || !tokens::tokenize(before, 0).is_empty() {
        return None;
    }
    Some(Header { json, offset: text.len() - inside.len() })
}

fn recognises(&Evidence { text, tokens: own, .. }: &Evidence<'_>) -> bool {
    let is_for_shadertoy = mentions(own, &["mainImage"]) && !mentions(own, &["main"]);
    header(text).is_some() && !is_for_shadertoy
}

fn credits(text: &str) -> Vec<ListedShader> {
    let json = json::parse(header(text).unwrap_or_default().json, 0).unwrap_or_default();
    credits::of_only_shader(credit(&json))
}

fn credit(json: &Json) -> Credit {
    let author = json::non_empty_text(&json["CREDIT"]).map(|credit| credit.trim_start_matches("by ").to_owned());
    let tags = json::list(&json["CATEGORIES"]).iter().filter_map(json::non_empty_text).collect();
    Credit { title: None, author, tags }
}

fn open(mut builder: GlslBuilder, file: FileId) -> Result<ParsedScene> {
    let Header { json, offset } = header(builder.files.text(file)).unwrap_or(Header { json: "{}", offset: 0 });
    let json = json::parse(json, offset).map_err(|error| builder.error(error))?;
    builder.about = json::text(&json["DESCRIPTION"]);
    builder.credit = credit(&json);
    builder.annotations.is_shown_over_black = true;

    let mut effect = Effect::new(builder, file)?;
    declare(&mut effect, &json).map_err(|cause| effect.builder.error(SourceError::at(offset, cause)))?;
    let mut builder = effect.into_builder();
    add_default_sites(&mut builder, file);
    common::finish(builder)
}

/// Finds the span of each input's `DEFAULT` in the header, or where to insert one after its `NAME`.
fn add_default_sites(builder: &mut GlslBuilder, file: FileId) {
    let Some(Header { json, offset }) = header(builder.files.text(file)) else { return };
    let members = json::members(json);
    for name in members.iter().filter(|member| member.key == "NAME") {
        let is_named = |param: &&mut Param| param.name == json[name.value.clone()].trim_matches('"');
        let Some(param) = builder.params.iter_mut().find(is_named) else { continue };
        let value = if matches!(param.default, Value::Vector(_)) { "[{}]" } else { "{}" };
        let default = members.iter().find(|member| member.key == "DEFAULT" && member.object == name.object);
        let (span, template) = match default {
            Some(default) => (default.value.clone(), value.into()),
            None => (name.value.end..name.value.end, format!(", \"DEFAULT\": {value}")),
        };
        let notation =
            if matches!(param.kind, Kind::Integer(_) | Kind::Choice(_)) { Notation::Integer } else { Notation::Float };
        param.sites.push(DefaultSite { span: offset + span.start..offset + span.end, template, notation });
    }
}

fn declare(effect: &mut Effect, json: &Json) -> Result<(), String> {
    if json::list(&json["INPUTS"]).len() > inputs::MAX_COUNT || json::list(&json["PASSES"]).len() > MAX_PASSES {
        return Err(format!("an effect has at most {} inputs and {MAX_PASSES} passes", inputs::MAX_COUNT));
    }
    inputs::declare(effect, json)?;
    passes::declare(effect, json)
}
