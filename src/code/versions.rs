//! Finding a line of one version of a text in another.

use similar::{Algorithm, DiffTag};

/// This bounds the work after a whole text has been replaced.
const MOST_SEARCHED: usize = 200;

/// For each line of `old`, its index in `new`. A line that was edited keeps its place among its neighbours.
pub fn lines_in(new: &str, old: &str) -> Vec<Option<usize>> {
    let old: Vec<&str> = old.split('\n').collect();
    let new: Vec<&str> = new.split('\n').collect();
    let mut places = vec![None; old.len()];
    let mut changes = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, old_lines, new_lines) = operation.as_tag_tuple();
        if tag != DiffTag::Equal {
            changes.push((old_lines, new_lines));
            continue;
        }
        for (from, to) in old_lines.zip(new_lines) {
            places[from] = Some(to);
        }
    }

    // Each line that has gone is first looked for among all that have come, since it may have been moved or indented.
    let come: Vec<usize> = changes.iter().flat_map(|(_, new_lines)| new_lines.clone()).take(MOST_SEARCHED).collect();
    for (old_lines, new_lines) in changes {
        for from in old_lines {
            let moved = come.iter().copied().find(|&to| new[to].trim() == old[from].trim());
            let edited = new_lines.clone().take(MOST_SEARCHED).max_by_key(|&to| shared_ends(old[from], new[to]));
            places[from] = moved.or(edited.filter(|&to| shared_ends(old[from], new[to]) > 1));
        }
    }
    places
}

/// How many bytes two lines have in common at their starts and at their ends, without their indents.
fn shared_ends(a: &str, b: &str) -> usize {
    let a = a.trim();
    let b = b.trim();
    let at_start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let at_end = a.bytes().rev().zip(b.bytes().rev()).take_while(|(a, b)| a == b).count();
    at_start + at_end
}
