//! The WGSL that one pass runs: its entry points, then the functions and constants they use.

use crate::shader::is_identifier;

/// A top-level `fn` or `const`.
struct Item<'a> {
    name: &'a str,
    /// Its text, with the comments and attributes above it.
    text: &'a str,
}

pub fn excerpt(text: &str, entries: &[&str]) -> String {
    let items = items(text);
    let mut wanted: Vec<&str> = Vec::new();
    add_new(&mut wanted, entries.iter().copied());

    // Each item that is shown adds the names that it uses to the end of `wanted`.
    let mut functions = Vec::new();
    let mut constants = Vec::new();
    let mut next = 0;
    while let Some(&name) = wanted.get(next) {
        next += 1;
        let Some(item) = items.iter().find(|item| item.name == name) else { continue };
        if item.text.ends_with('}') {
            functions.push(item.text);
        } else {
            constants.push(item.text);
        }
        for line in item.text.lines() {
            add_new(&mut wanted, words(code_of(line)));
        }
    }
    format!("{}\n\n{}", functions.join("\n\n"), constants.join("\n")).trim().to_owned()
}

fn add_new<'a>(known: &mut Vec<&'a str>, names: impl Iterator<Item = &'a str>) {
    for name in names {
        if !known.contains(&name) {
            known.push(name);
        }
    }
}

fn code_of(line: &str) -> &str {
    line.split("//").next().unwrap_or_default().trim()
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|character| !is_identifier(character)).filter(|word| !word.is_empty())
}

fn items(text: &str) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut end = 0;
    let mut depth = 0_isize;
    let mut name = None;

    for line in text.split_inclusive('\n') {
        end += line.len();
        let code = code_of(line);
        if depth == 0 && name.is_none() {
            name = words(code).skip_while(|word| !matches!(*word, "fn" | "const")).nth(1);
        }
        depth += code.matches('{').count() as isize;
        depth -= code.matches('}').count() as isize;

        let is_gap = name.is_none() && (line.trim().is_empty() || line.starts_with("//!"));
        if depth == 0 && (is_gap || code.ends_with(['}', ';'])) {
            if let Some(name) = name.take() {
                items.push(Item { name, text: text[start..end].trim() });
            }
            start = end;
        }
    }
    items
}
