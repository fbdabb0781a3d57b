//! The WGSL that one pass runs: its entry points, then the functions and constants they use.

use crate::shader::is_identifier;

pub fn excerpt(text: &str, entries: &[&str]) -> String {
    let items = items(text);
    let mut wanted: Vec<&str> = Vec::new();
    let mut shown = Vec::new();
    for entry in entries {
        if !wanted.contains(entry) {
            wanted.push(entry);
        }
    }
    let mut next = 0;
    while let Some(&name) = wanted.get(next) {
        next += 1;
        let Some(&(_, item)) = items.iter().find(|(declared, _)| *declared == name) else { continue };
        shown.push(item);
        for word in item.lines().map(code_of).flat_map(|code| code.split(|c| !is_identifier(c))) {
            if !wanted.contains(&word) {
                wanted.push(word);
            }
        }
    }
    let (functions, constants): (Vec<&str>, Vec<&str>) = shown.into_iter().partition(|item| item.ends_with('}'));
    format!("{}\n\n{}", functions.join("\n\n"), constants.join("\n")).trim().to_owned()
}

fn code_of(line: &str) -> &str {
    line.split("//").next().unwrap_or_default().trim()
}

/// Each top-level `fn` and `const` by name, with the comments and attributes above it.
fn items(text: &str) -> Vec<(&str, &str)> {
    let mut items = Vec::new();
    let (mut start, mut end, mut depth) = (0, 0, 0_isize);
    let mut name = None;
    for line in text.split_inclusive('\n') {
        end += line.len();
        let code = code_of(line);
        if depth == 0 && name.is_none() {
            let mut words = code.split(|c| !is_identifier(c)).filter(|word| !word.is_empty());
            name = words.find(|word| matches!(*word, "fn" | "const")).and_then(|_| words.next());
        }
        depth += code.matches('{').count() as isize - code.matches('}').count() as isize;
        let is_gap = name.is_none() && (line.trim().is_empty() || line.starts_with("//!"));
        if depth == 0 && (is_gap || code.ends_with(['}', ';'])) {
            items.extend(name.take().map(|name| (name, text[start..end].trim())));
            start = end;
        }
    }
    items
}
