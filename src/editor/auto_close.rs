//! Inserts a closing bracket with each opening one, and steps over it when the user types it too.

use super::{Buffer, Selection, UndoGrouping};

const PAIRS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];
/// Older closing brackets count as the user's own.
const MAX_TRACKED: usize = 2000;

/// Handles a typed bracket. Returns false if `typed` is to be inserted as it is.
pub fn type_bracket(buffer: &mut Buffer, typed: &str) -> bool {
    match PAIRS.into_iter().find(|(opening, _)| *opening == typed) {
        Some((opening, closing)) => open(buffer, opening, closing),
        None => PAIRS.iter().any(|(_, closing)| *closing == typed) && step_over(buffer, typed),
    }
}

/// Whether the caret is between two brackets that were inserted together.
pub fn is_in_empty_pair(buffer: &Buffer) -> bool {
    let caret = buffer.selection.caret;
    let (before, after) = buffer.text().split_at(caret);
    let is_between = |(opening, closing): &(&str, &str)| before.ends_with(opening) && after.starts_with(closing);
    buffer.auto_closed.contains(&caret) && PAIRS.iter().any(is_between)
}

fn open(buffer: &mut Buffer, opening: &str, closing: &str) -> bool {
    let selected = buffer.selection.range();
    // Before a word, the bracket is more likely the start of a pair around that word.
    let is_before_word =
        buffer.text()[selected.end..].starts_with(|next: char| !next.is_whitespace() && !")]};,".contains(next));
    let is_in_comment = buffer.comment_at(selected.start.saturating_sub(1)).is_some();
    if selected.is_empty() && (is_before_word || is_in_comment) {
        return false;
    }
    let inner = Selection { anchor: buffer.selection.anchor + 1, caret: buffer.selection.caret + 1 };
    let wrapped = format!("{opening}{}{closing}", buffer.selected());
    let old_revision = buffer.revision();
    buffer.replace_and_select(selected.clone(), &wrapped, inner, UndoGrouping::Typing);
    if selected.is_empty() && buffer.revision() != old_revision {
        buffer.auto_closed.drain(..buffer.auto_closed.len().saturating_sub(MAX_TRACKED));
        buffer.auto_closed.push(inner.caret);
    }
    true
}

/// A brace may be on a later line. The blank line that the caret is on is then removed.
fn step_over(buffer: &mut Buffer, closing: &str) -> bool {
    let caret = buffer.selection.caret;
    let text = buffer.text();
    let next = if closing == "}" { text.len() - text[caret..].trim_start().len() } else { caret };
    if !buffer.selection.is_empty() || !text[next..].starts_with(closing) || !buffer.auto_closed.contains(&next) {
        return false;
    }
    let own_line = buffer.line_at(caret);
    let is_on_blank_line = text[own_line.clone()].trim().is_empty();
    let removed = if is_on_blank_line { own_line.start..buffer.line_at(next).start } else { caret..caret };

    buffer.auto_closed.retain(|offset| *offset != next);
    let after = Selection::at(next + closing.len() - removed.len());
    buffer.replace_and_select(removed, "", after, UndoGrouping::Typing);
    true
}
