//! Maps the lines of one version of a text to those of another.

use similar::{Algorithm, DiffTag};

/// This bounds the work after a whole text has been replaced.
const MAX_SEARCHED: usize = 200;

/// For each line of `old`, its index in `new`. An edited line is matched by its position among its neighbours.
pub fn map_lines(new: &str, old: &str) -> Vec<Option<usize>> {
    let old: Vec<&str> = old.split('\n').collect();
    let new: Vec<&str> = new.split('\n').collect();
    let mut mapping = vec![None; old.len()];
    let mut changes = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, old_lines, new_lines) = operation.as_tag_tuple();
        if tag != DiffTag::Equal {
            changes.push((old_lines, new_lines));
            continue;
        }
        for (from, to) in old_lines.zip(new_lines) {
            mapping[from] = Some(to);
        }
    }

    // Each deleted line is first looked for among all inserted lines, since it may have been moved or indented.
    let inserted: Vec<usize> = changes.iter().flat_map(|(_, new_lines)| new_lines.clone()).take(MAX_SEARCHED).collect();
    for (old_lines, new_lines) in changes {
        for from in old_lines {
            let moved = inserted.iter().copied().find(|&to| new[to].trim() == old[from].trim());
            let edited = new_lines.clone().take(MAX_SEARCHED).max_by_key(|&to| common_affix_length(old[from], new[to]));
            mapping[from] = moved.or(edited.filter(|&to| common_affix_length(old[from], new[to]) > 1));
        }
    }
    mapping
}

/// How many bytes two lines have in common at their starts and at their ends, without their indents.
fn common_affix_length(a: &str, b: &str) -> usize {
    let a = a.trim();
    let b = b.trim();
    let at_start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let at_end = a.bytes().rev().zip(b.bytes().rev()).take_while(|(a, b)| a == b).count();
    at_start + at_end
}
