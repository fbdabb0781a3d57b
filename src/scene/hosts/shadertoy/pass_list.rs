//! A shader's tabs and channels as a text of their own: the `renderpass` list without its code.
//!
//! The editor holds that text in a buffer like any tab's. So adding a tab or choosing a channel can be undone, is
//! recovered after a crash, and reaches the file only when it is saved.

use std::path::Path;

use serde_json::Value as Json;

use super::tabs;
use crate::compiler::text::json;
use crate::document::TextId;

const TITLE: &str = "Passes";

pub fn id(path: &Path) -> TextId {
    TextId::new(path, Some(TITLE.into()))
}

pub fn is_pass_list(id: &TextId) -> bool {
    id.tab.as_deref() == Some(TITLE)
}

pub fn to_text(tabs: &[Json]) -> String {
    let mut list = tabs.to_vec();
    for tab in list.iter_mut().filter_map(Json::as_object_mut) {
        tab.remove("code");
    }
    format!("{:#}\n", Json::from(list))
}

pub fn parse(text: &str) -> Result<Vec<Json>, String> {
    match json::parse(text, 0).map_err(|error| error.cause)? {
        Json::Array(list) if list.iter().all(Json::is_object) => Ok(list),
        _ => Err("the list of passes is not a list of objects".into()),
    }
}

/// The tabs that `text` lists, each with the code that it has in `old`. A new tab gets a template.
pub fn with_code(text: &str, old: &[Json]) -> Result<Vec<Json>, String> {
    let mut list = parse(text)?;
    let old_titles = tabs::titles(old);
    for (title, tab) in tabs::titles(&list).into_iter().zip(&mut list) {
        tab["code"] = match old_titles.iter().position(|old_title| *old_title == title) {
            Some(index) => old[index]["code"].clone(),
            None => template(&json::text(&tab["type"])).into(),
        };
    }
    Ok(list)
}

/// The code of a new tab of one of Shadertoy's types.
pub fn template(tab_type: &str) -> &'static str {
    match tab_type {
        "common" => include_str!("../../../../shaders/starters/parts/common.glsl"),
        "sound" => include_str!("../../../../shaders/starters/parts/sound.glsl"),
        "cubemap" => include_str!("../../../../shaders/starters/parts/cubemap.glsl"),
        _ => include_str!("../../../../shaders/starters/parts/buffer.glsl"),
    }
}
