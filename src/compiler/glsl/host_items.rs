//! Merges the host's declarations with the author's. Only those that the shader needs are compiled.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::Item;
use super::tokens::Token;

/// The names that a stage's own `main` uses.
const ALWAYS_NEEDED: [&str; 6] = [
    "main",
    "rows_shaderscope",
    "FragColor_host_shaderscope",
    "uv_shaderscope",
    "uv_scale_shaderscope",
    "random_shaderscope",
];

/// The host's declarations come before the author's, except for its `main`, which calls the author's code. `epilogue`
/// is code that runs after that `main`.
pub fn join(mut user: Vec<Item>, mut host: Vec<Item>, epilogue: &[Token]) -> Vec<Item> {
    drop_repeated_uniforms(&mut user);
    let mentioned =
        user.iter().flat_map(Item::referenced_tokens).chain(epilogue).map(|token| token.text.clone()).collect();
    move_copied_uniforms(&mut user, &mut host);

    let is_main = |item: &Item| item.name().is_some_and(|name| name == "main");
    let (main, before): (Vec<Item>, Vec<Item>) = needed(host, &user, mentioned).into_iter().partition(is_main);
    [before, user, main].concat()
}

/// A shader that is meant for several hosts may declare one uniform twice.
fn drop_repeated_uniforms(user: &mut Vec<Item>) {
    let mut seen = HashSet::new();
    user.retain(|item| item.uniform().is_none_or(|uniform| seen.insert(uniform.name.text.clone())));
}

/// If the author redeclares a host uniform, that declaration moves up to where the host's functions can see it.
fn move_copied_uniforms(user: &mut Vec<Item>, host: &mut [Item]) {
    for item in std::mem::take(user) {
        let is_copied =
            |known: &&mut Item| item.uniform().is_some() && known.uniform().is_some() && known.name() == item.name();
        match host.iter_mut().find(is_copied) {
            Some(original) => *original = item,
            None => user.push(item),
        }
    }
}

/// The host's declarations that are `wanted`, directly or through one another, and that the author has not made.
fn needed(host: Vec<Item>, user: &[Item], mut wanted: HashSet<SmolStr>) -> Vec<Item> {
    wanted.extend(ALWAYS_NEEDED.map(SmolStr::new));
    let declared: HashSet<&SmolStr> = user.iter().filter_map(Item::name).collect();

    // A declaration uses only earlier ones, so one pass from the end finds them all.
    let mut kept = Vec::new();
    for item in host.into_iter().rev() {
        if item.name().is_some_and(|name| wanted.contains(name) && !declared.contains(name)) {
            wanted.extend(item.referenced_tokens().map(|token| token.text.clone()));
            kept.push(item);
        }
    }
    kept.reverse();
    kept
}
