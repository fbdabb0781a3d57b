//! Shadertoy's JSON, from its API or from an export.
//!
//! `tabs` makes the passes, `channels` binds their inputs, `site` has what Shadertoy declares, and `saving` writes an
//! edited tab back. `pass_list` lets the editor change which tabs there are.

mod channels;
pub mod pass_list;
pub mod saving;
pub mod site;
pub mod tabs;

use std::path::Path;

use serde_json::Value as Json;

use super::credits::{self, ListedShader};
use crate::base::error::{Error, Result, unknown};
use crate::base::system::files;
use crate::compiler::shader::{Credit, Notice, ShaderFile, SourceMap, TextProvider, TextRole};
use crate::compiler::text::json;
use crate::document::TextId;
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::passes::ParsedScene;

const MARKUP_TAGS: [&str; 7] = ["url", "b", "i", "u", "code", "img", "video"];

pub fn recognises(json: &str) -> bool {
    json.contains("\"renderpass\"")
}

/// A file holds one shader, a list of them, or an account with a list. The API wraps a shader in `Shader`.
fn shaders(json: &Json) -> Vec<&Json> {
    let mut candidates = Vec::from_iter(json::list(json));
    candidates.extend(json::list(&json["shaders"]));
    candidates.push(json);

    let unwrapped = candidates.into_iter().map(|shader| shader.get("Shader").unwrap_or(shader));
    unwrapped.filter(|shader| shader["renderpass"].is_array()).collect()
}

fn id(shader: &Json) -> String {
    json::text(&shader["info"]["id"])
}

/// A broken file counts as one shader, so that it is listed with its error.
pub fn credits(text: &str) -> Vec<ListedShader> {
    let json = json::parse(text, 0).unwrap_or_default();
    let listed =
        |shader: &&Json| ListedShader { id: json::non_empty_text(&shader["info"]["id"]), credit: credit(shader) };
    match shaders(&json).as_slice() {
        [] => vec![ListedShader::default()],
        [only] => credits::of_only_shader(credit(only)),
        several => several.iter().map(listed).collect(),
    }
}

fn credit(shader: &Json) -> Credit {
    let info = &shader["info"];
    let tags = json::list(&info["tags"]).iter().filter_map(json::non_empty_text).collect();
    Credit { title: json::non_empty_text(&info["name"]), author: json::non_empty_text(&info["username"]), tags }
}

pub fn open(file: ShaderFile, part: Option<&str>, texts: &TextProvider) -> Result<ParsedScene> {
    let json = json::parse(&file.text, 0).map_err(|error| {
        let mut source = SourceMap::default();
        source.add(file.clone());
        source.error(error)
    })?;
    let all = shaders(&json);
    let mut shader = choose(&all, part).map_err(|cause| Error::file(&file.path, cause))?.clone();
    let path = match part {
        Some(id) => file.path.with_file_name(format!("{}#{id}", files::name(&file.path))),
        None => file.path.clone(),
    };
    apply_unsaved_list(&mut shader, &path, texts)?;
    apply_unsaved_tabs(&mut shader, &path, texts);
    // An account's export holds other shaders too, which are not part of this scene and may be private.
    texts.restrict_content(&file.path, &format!("{shader:#}"));

    let mut notices = Vec::new();
    if part.is_none() && all.len() > 1 {
        notices.push(Notice::new(format!(
            "this is the first of {} shaders; choose another as FILE#{}",
            all.len(),
            id(all[1])
        )));
    }
    let has_sound = json::list(&shader["renderpass"]).iter().any(|tab| tab["type"] == "sound");
    site::with_or_without_sound(has_sound, texts, |has_sound| {
        let mut builder = GlslBuilder::new(texts);
        builder.notices.clone_from(&notices);
        builder.about = without_markup(&json::text(&shader["info"]["description"]));
        builder.credit = credit(&shader);

        let passes = tabs::add_passes(&mut builder, json::list(&shader["renderpass"]), &path, has_sound)?;
        channels::bind_all(&mut builder, &passes);
        common::finish(builder)
    })
}

fn apply_unsaved_list(shader: &mut Json, path: &Path, texts: &TextProvider) -> Result<()> {
    let tabs = json::list(&shader["renderpass"]);
    let saved = pass_list::to_text(tabs);
    let text = texts.tab(pass_list::id(path), TextRole::PassList, &saved);
    if *text != saved {
        shader["renderpass"] = pass_list::with_code(&text, tabs).map_err(|cause| Error::file(path, cause))?.into();
    }
    Ok(())
}

/// Replaces each tab's code with the editor's unsaved text, if there is any.
fn apply_unsaved_tabs(shader: &mut Json, path: &Path, texts: &TextProvider) {
    let Some(list) = shader["renderpass"].as_array_mut() else { return };
    let titles = tabs::titles(list);
    for (tab, title) in list.iter_mut().zip(titles).filter(|(tab, _)| tab.is_object()) {
        let saved = tabs::code_of(tab);
        let role = match tab["type"].as_str() {
            Some("image") => TextRole::ImageTab,
            Some("common") => TextRole::CommonTab,
            _ => TextRole::OtherTab,
        };
        let text = texts.tab(TextId::new(path, Some(title)), role, &saved);
        if *text != saved {
            tab["code"] = tabs::with_line_ends_of(tab, &text).into();
        }
    }
}

/// The shader with the id `wanted`, or else the first.
fn choose<'a>(all: &[&'a Json], wanted: Option<&str>) -> Result<&'a Json, String> {
    let Some(first) = all.first() else {
        return Err("holds no Shadertoy shader: there is no `renderpass` list".into());
    };
    let Some(wanted) = wanted else { return Ok(first) };
    match all.iter().find(|shader| id(shader) == wanted) {
        Some(shader) => Ok(shader),
        None => Err(unknown("shader", wanted, all.iter().map(|shader| id(shader)))),
    }
}

/// Drops tags such as `[url=…]` and `[/b]`.
fn without_markup(text: &str) -> String {
    let is_tag = |inside: &str| {
        let name = inside.trim_start_matches('/').split('=').next().unwrap_or_default();
        MARKUP_TAGS.contains(&name)
    };
    let mut parts = text.split('[');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once(']') {
            Some((inside, after)) if is_tag(inside) => plain += after,
            _ => plain += &format!("[{part}"),
        }
    }
    plain
}
