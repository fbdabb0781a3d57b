//! The Interactive Shader Format, versions 1 and 2: GLSL after a comment of JSON.

mod host;
mod inputs;
mod passes;

use serde_json::Value as Json;

use self::host::Host;
use super::credits::{self, Listed};
use crate::error::Result;
use crate::glsl::tokens::{self, Token, mentions};
use crate::glsl_scene::{self, Draft, GlslBuilder};
use crate::recipes::Opened;
use crate::render::MAX_PASSES;
use crate::shader::{Credit, Fault};
use crate::text::json;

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

pub fn recognises(text: &str, tokens: &[Token]) -> bool {
    let is_for_shadertoy = mentions(tokens, &["mainImage"]) && !mentions(tokens, &["main"]);
    header(text).is_some() && !is_for_shadertoy
}

pub fn credits(text: &str) -> Vec<Listed> {
    let json = json::parse(header(text).unwrap_or_default().json, 0).unwrap_or_default();
    credits::of_only_shader(credit(&json))
}

fn credit(json: &Json) -> Credit {
    let author = json::filled(&json["CREDIT"]).map(|credit| credit.trim_start_matches("by ").to_owned());
    let tags = json::list(&json["CATEGORIES"]).iter().filter_map(json::filled).collect();
    Credit { title: None, author, tags }
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let mut builder = GlslBuilder::beside(&draft.file.path, draft.texts);
    let file = builder.files.add(draft.file);
    let Header { json, offset } = header(builder.files.text(file)).unwrap_or_default();
    let json = json::parse(json, offset).map_err(|fault| builder.error(fault))?;
    builder.about = json::text(&json["DESCRIPTION"]);
    builder.credit = credit(&json);

    let mut host = Host::new(builder, file)?;
    declare(&mut host, &json).map_err(|cause| host.builder.error(Fault { offset, cause }))?;
    glsl_scene::finish(host.into_builder())
}

fn declare(host: &mut Host, json: &Json) -> Result<(), String> {
    if json::list(&json["INPUTS"]).len() > inputs::MAX_COUNT || json::list(&json["PASSES"]).len() > MAX_PASSES {
        return Err(format!("an effect has at most {} inputs and {MAX_PASSES} passes", inputs::MAX_COUNT));
    }
    inputs::declare(host, json)?;
    passes::declare(host, json)
}
