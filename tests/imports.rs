//! Checks that imports point one way: down the list of top-level folders, and with no cycle inside any folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each folder may import only those after it.
const LAYERS: [&str; 10] =
    ["cli", "viewer", "editor", "export", "scene", "render", "compiler", "document", "assets", "base"];

type ModulePath = Vec<String>;

struct Import {
    file: PathBuf,
    from: ModulePath,
    to: ModulePath,
}

/// Splits code into identifiers, `::` and single characters. Comments and the test module at the end are dropped.
fn tokenize(code: &str) -> Vec<String> {
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                ':' if rest.starts_with("::") => 2,
                _ if is_in_word(first) => rest.find(|character| !is_in_word(character)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            tokens.push(rest[..length].to_owned());
            rest = rest[length..].trim_start();
        }
    }
    tokens
}

/// Reads a path, which may end in a group such as `{a, b::c}`, and adds each full path to `paths`.
fn read_tree(tokens: &mut &[String], mut path: ModulePath, paths: &mut Vec<ModulePath>) {
    while let Some((token, rest)) = tokens.split_first() {
        *tokens = rest;
        match token.as_str() {
            "{" => return read_group(tokens, &path, paths),
            "crate" => path.clear(),
            "super" => path.truncate(path.len().saturating_sub(1)),
            "self" => {}
            _ => path.push(token.clone()),
        }
        match tokens.split_first() {
            Some((separator, rest)) if separator == "::" => *tokens = rest,
            _ => break,
        }
    }
    paths.push(path);
}

fn read_group(tokens: &mut &[String], prefix: &ModulePath, paths: &mut Vec<ModulePath>) {
    while let Some((token, rest)) = tokens.split_first() {
        match token.as_str() {
            "}" => {
                *tokens = rest;
                return;
            }
            "," => *tokens = rest,
            _ => read_tree(tokens, prefix.clone(), paths),
        }
    }
}

/// The absolute form of each path in `code` that starts with `crate` or `super`.
fn paths_in(code: &str, module: &ModulePath) -> Vec<ModulePath> {
    let tokens = tokenize(code);
    let mut rest = tokens.as_slice();
    let mut paths = Vec::new();
    while let [first, second, ..] = rest {
        if (first == "crate" || first == "super") && second == "::" {
            read_tree(&mut rest, module.clone(), &mut paths);
        } else {
            rest = &rest[1..];
        }
    }
    paths
}

fn all_imports() -> Vec<Import> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = Vec::new();
    for entry in walkdir::WalkDir::new(&root).into_iter().flatten() {
        let Ok(file) = entry.path().strip_prefix(&root) else { continue };
        let mut module: ModulePath = file.with_extension("").iter().map(|part| part.display().to_string()).collect();
        module.retain(|part| part != "mod");
        if file.extension().is_none_or(|extension| extension != "rs") || module.contains(&"tests".to_owned()) {
            continue;
        }
        let code = std::fs::read_to_string(entry.path()).unwrap_or_default();
        for to in paths_in(&code, &module) {
            imports.push(Import { file: file.to_owned(), from: module.clone(), to });
        }
    }
    imports
}

fn layer_of(path: &ModulePath) -> Option<usize> {
    LAYERS.iter().position(|layer| path.first().is_some_and(|first| first == layer))
}

fn reaches(graph: &BTreeMap<&[String], BTreeSet<&[String]>>, start: &[String], goal: &[String]) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(module) = pending.pop() {
        if seen.insert(module) {
            pending.extend(graph.get(module).into_iter().flatten());
        }
    }
    seen.contains(goal)
}

#[test]
fn groups_and_relative_paths_are_resolved() {
    let module = vec!["render".to_owned(), "plan".to_owned()];
    let code = "use crate::{base::error, cli};\n// crate::viewer\nfn f() { super::gpu::open(); }";
    let paths: Vec<String> = paths_in(code, &module).iter().map(|path| path.join("::")).collect();
    assert_eq!(paths, ["base::error", "cli", "render::gpu::open"]);
}

#[test]
fn no_folder_imports_one_above_it() {
    let imports = all_imports();
    assert!(imports.len() > 1000, "only {} imports were found", imports.len());
    let mut upward = Vec::new();
    for import in &imports {
        let file = import.file.display();
        let (Some(from), Some(to)) = (layer_of(&import.from), layer_of(&import.to)) else {
            panic!("src/{file} imports {}, and one of the two is not in LAYERS", import.to.join("::"));
        };
        if to < from {
            upward.push(format!("src/{file} imports {}", import.to.join("::")));
        }
    }
    assert!(upward.is_empty(), "{}", upward.join("\n"));
}

#[test]
fn the_modules_of_a_folder_form_no_cycle() {
    let imports = all_imports();
    let mut graph: BTreeMap<&[String], BTreeSet<&[String]>> = BTreeMap::new();
    for Import { from, to, .. } in &imports {
        // The edge joins the two siblings at which the paths part. An import from a parent has no such pair.
        if let Some(depth) = from.iter().zip(to).position(|(a, b)| a != b) {
            graph.entry(&from[..=depth]).or_default().insert(&to[..=depth]);
        }
    }
    let mut cyclic = Vec::new();
    for (from, targets) in &graph {
        for to in targets.iter().filter(|to| reaches(&graph, to, from)) {
            cyclic.push(format!("{} imports {}", from.join("::"), to.join("::")));
        }
    }
    assert!(cyclic.is_empty(), "these imports are part of a cycle:\n{}", cyclic.join("\n"));
}
