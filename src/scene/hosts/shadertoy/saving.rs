//! Writing one tab's code back into Shadertoy's JSON. No other character of the file changes.

use serde_json::Value as Json;

use super::{choose, shaders, tabs};
use crate::base::system::files;
use crate::compiler::text::json;
use crate::document::TextId;

/// The code that the JSON `text` has for a tab.
pub fn read_tab(text: &str, id: &TextId) -> Result<String, String> {
    let json = json::parse(text, 0).map_err(|error| error.cause)?;
    Ok(tabs::code_of(find_tab(&json, id)?))
}

/// The JSON `text` with other code in a tab.
pub fn with_tab(text: &str, id: &TextId, code: &str) -> Result<String, String> {
    let json = json::parse(text, 0).map_err(|error| error.cause)?;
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

fn find_tab<'a>(json: &'a Json, id: &TextId) -> Result<&'a Json, String> {
    let (_, part) = files::split_shader_id(&id.path);
    let list = json::list(&choose(&shaders(json), part.as_deref())?["renderpass"]);
    let index = tabs::titles(list).into_iter().position(|title| Some(title) == id.tab);
    index.map(|index| &list[index]).ok_or_else(|| format!("it no longer has a tab {}", id.name()))
}
