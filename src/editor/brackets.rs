//! Bracket matching. Brackets in comments are ignored.

use super::Buffer;

/// The search gives up after this many bytes, so that its cost does not grow with the file.
const MAX_DISTANCE: usize = 20_000;

fn nesting(buffer: &Buffer, offset: usize) -> isize {
    let nesting = match buffer.text().as_bytes().get(offset) {
        Some(b'(' | b'[' | b'{') => 1,
        Some(b')' | b']' | b'}') => -1,
        _ => return 0,
    };
    if buffer.comment_at(offset).is_some() { 0 } else { nesting }
}

/// The offsets of the bracket next to the caret and of its match.
pub fn pair_at(buffer: &Buffer, caret: usize) -> Option<[usize; 2]> {
    let own = [caret.saturating_sub(1), caret].into_iter().find(|&offset| nesting(buffer, offset) != 0)?;
    let matching = if nesting(buffer, own) > 0 { closing_after(buffer, own + 1) } else { opening_before(buffer, own) };
    Some([own, matching?])
}

/// The bracket that is still open at `offset`.
pub fn opening_before(buffer: &Buffer, offset: usize) -> Option<usize> {
    let mut depth = 0;
    (offset.saturating_sub(MAX_DISTANCE)..offset).rev().find(|&position| {
        depth += nesting(buffer, position);
        depth > 0
    })
}

fn closing_after(buffer: &Buffer, offset: usize) -> Option<usize> {
    let mut depth = 0;
    (offset..buffer.text().len().min(offset + MAX_DISTANCE)).find(|&position| {
        depth += nesting(buffer, position);
        depth < 0
    })
}
