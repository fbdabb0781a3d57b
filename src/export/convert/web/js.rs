//! JavaScript values, written so that no text in them can end the script that holds them.

use serde_json::Value as Json;

/// A value that is shorter than this is written on one line.
const MAX_COLUMNS: usize = 110;

#[derive(Clone)]
pub enum Js {
    /// Code that we generate.
    Code(String),
    Array(Vec<Js>),
    Object(Vec<(String, Js)>),
}

impl Js {
    pub fn of(value: impl serde::Serialize) -> Self {
        let json = serde_json::to_value(value).unwrap_or(Json::Null).to_string();
        Self::Code(json.replace('<', "\\u003c").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029"))
    }

    /// A template literal, which keeps its lines and so stays easy to edit.
    pub fn lines(text: &str) -> Self {
        let escaped = text.replace('\\', "\\\\").replace('`', "\\`").replace("${", "\\${");
        let escaped = escaped.replace("</", "<\\/").replace("<!", "<\\!").replace('\0', " ");
        Self::Code(format!("`\n{escaped}`"))
    }

    /// A field without a value is left out.
    pub fn object<const N: usize>(fields: [(&str, Option<Self>); N]) -> Self {
        Self::Object(fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect())
    }

    pub fn flag(is_set: bool) -> Option<Self> {
        is_set.then(|| Self::of(true))
    }

    pub fn text(&self, indent: &str) -> String {
        let inner = format!("{indent}  ");
        let (brackets, parts): (_, Vec<String>) = match self {
            Self::Code(code) => return code.clone(),
            Self::Array(elements) => (["[", "]"], elements.iter().map(|element| element.text(&inner)).collect()),
            Self::Object(fields) => (
                ["{ ", " }"],
                fields.iter().map(|(name, value)| format!("{}: {}", key(name), value.text(&inner))).collect(),
            ),
        };
        let [open, close] = brackets;
        let line = parts.join(", ");
        if parts.is_empty() {
            format!("{}{}", open.trim(), close.trim())
        } else if indent.len() + line.len() < MAX_COLUMNS && !line.contains('\n') {
            format!("{open}{line}{close}")
        } else {
            format!("{}\n{inner}{},\n{indent}{}", open.trim(), parts.join(&format!(",\n{inner}")), close.trim())
        }
    }
}

fn key(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    // As a literal key, `__proto__` would set the object's prototype.
    if is_plain { name.into() } else { format!("[{}]", Js::of(name).text("")) }
}
