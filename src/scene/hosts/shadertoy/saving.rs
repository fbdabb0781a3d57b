//! Writes a tab's code, or the list of passes, back into Shadertoy's JSON. No other character of the file changes.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value as Json;

use super::{choose, pass_list, shaders, tabs};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::{files, text_encoding};
use crate::compiler::text::json;
use crate::document::TextId;

/// The code that the JSON `text` has for a tab.
pub fn read_tab(text: &str, id: &TextId) -> Result<String, String> {
    let json = json::parse(text, 0).map_err(|error| error.cause)?;
    if pass_list::is_pass_list(id) {
        return Ok(pass_list::to_text(tabs_of(&json, id)?));
    }
    Ok(tabs::code_of(find_tab(&json, id)?))
}

/// The JSON `text` with other code in a tab.
pub fn with_tab(text: &str, id: &TextId, code: &str) -> Result<String, String> {
    let json = json::parse(text, 0).map_err(|error| error.cause)?;
    if pass_list::is_pass_list(id) {
        return with_pass_list(text, tabs_of(&json, id)?, id, code);
    }
    let tab = find_tab(&json, id)?;
    let formatted = Json::from(tabs::with_line_ends_of(tab, code)).to_string();

    // Two tabs may hold the same code, so each string that could be this one's is tried.
    for member in json::members(text).into_iter().filter(|member| member.key == "code") {
        if json::parse(&text[member.value.clone()], 0).is_ok_and(|old| old == tab["code"]) {
            let mut changed = text.to_owned();
            changed.replace_range(member.value, &formatted);
            if read_tab(&changed, id).is_ok_and(|read| read == code) {
                return Ok(changed);
            }
        }
    }
    Err(format!("its tab {} has no `code` to replace", id.name()))
}

fn with_pass_list(text: &str, old: &[Json], id: &TextId, list: &str) -> Result<String, String> {
    if pass_list::to_text(old) == list {
        return Ok(text.into());
    }
    let new = Json::from(pass_list::with_code(list, old)?);
    for member in json::members(text).into_iter().filter(|member| member.key == "renderpass") {
        let written = &text[member.value.clone()];
        if !json::parse(written, 0).is_ok_and(|found| json::list(&found) == old) {
            continue;
        }
        // The list keeps its style: on one line, or indented as its last line is.
        let formatted = match written.rsplit_once('\n') {
            Some((_, last_line)) => {
                let indent = &last_line[..last_line.len() - last_line.trim_start().len()];
                text_encoding::with_line_ends_of(written, &format!("{new:#}").replace('\n', &format!("\n{indent}")))
            }
            None => new.to_string(),
        };
        let mut changed = text.to_owned();
        changed.replace_range(member.value, &formatted);
        if read_tab(&changed, id).is_ok_and(|read| read == pass_list::to_text(json::list(&new))) {
            return Ok(changed);
        }
    }
    Err("its `renderpass` list cannot be replaced".into())
}

/// The title and the code of each tab of `text` that the pass list `list` no longer has.
pub fn removed_tabs(text: &str, id: &TextId, list: &str) -> Result<Vec<(String, String)>, String> {
    let json = json::parse(text, 0).map_err(|error| error.cause)?;
    let old = tabs_of(&json, id)?;
    let kept = tabs::titles(&pass_list::parse(list)?);
    let titled = tabs::titles(old).into_iter().zip(old.iter().map(tabs::code_of));
    Ok(titled.filter(|(title, _)| !kept.contains(title)).collect())
}

/// The JSON `text` with the code of every tab changed. `change` gets a tab's title, its code and its Common's code.
pub fn map_tabs(path: &Path, text: &str, change: impl Fn(&str, &str, &str) -> Result<String>) -> Result<String> {
    let json = json::parse(text, 0).map_err(|error| Error::file(path, error.cause))?;
    let all = shaders(&json);
    choose(&all, None).in_file(path)?;

    let mut new_codes: HashMap<&str, String> = HashMap::new();
    for list in all.iter().map(|shader| json::list(&shader["renderpass"])) {
        let common = list.iter().find(|tab| tab["type"] == "common").map(tabs::code_of).unwrap_or_default();
        for (tab, title) in list.iter().zip(tabs::titles(list)) {
            let Some(old) = tab["code"].as_str() else { continue };
            // Tabs are found by their code, so two with the same code must not depend on their Common.
            let sees_common = tab["type"] != "common" && !new_codes.contains_key(old);
            let new = change(&title, &tabs::code_of(tab), if sees_common { &common } else { "" })?;
            new_codes.insert(old, tabs::with_line_ends_of(tab, &new));
        }
    }

    let mut changed = String::new();
    let mut copied_to = 0;
    for member in json::members(text).into_iter().filter(|member| member.key == "code") {
        let old = json::parse(&text[member.value.clone()], 0).unwrap_or_default();
        if let Some(new) = old.as_str().and_then(|old| new_codes.get(old).filter(|new| *new != old)) {
            changed += &text[copied_to..member.value.start];
            changed += &Json::from(new.as_str()).to_string();
            copied_to = member.value.end;
        }
    }
    Ok(changed + &text[copied_to..])
}

fn tabs_of<'a>(json: &'a Json, id: &TextId) -> Result<&'a [Json], String> {
    let (_, part) = files::split_shader_id(&id.path);
    Ok(json::list(&choose(&shaders(json), part.as_deref())?["renderpass"]))
}

fn find_tab<'a>(json: &'a Json, id: &TextId) -> Result<&'a Json, String> {
    let list = tabs_of(json, id)?;
    let index = tabs::titles(list).into_iter().position(|title| Some(title) == id.tab);
    index.map(|index| &list[index]).ok_or_else(|| format!("it no longer has a tab {}", id.name()))
}
