//! Editing commands: typing, deleting, indenting and commenting. Each is one undo step.

use std::ops::Range;

use super::motion::{Motion, indent_of};
use super::{Buffer, Selection, UndoGrouping, auto_close, brackets};
use crate::base::system::files;

const DEFAULT_INDENT: &str = "    ";
/// The indent style is detected from this many lines at the start.
const SAMPLED_LINES: usize = 200;

/// One level of indent, as the file has it: a tab, or two or four spaces.
fn indent_unit(buffer: &Buffer) -> &'static str {
    for pair in Vec::from_iter(buffer.text().lines().take(SAMPLED_LINES)).windows(2) {
        if pair[0].trim_end().ends_with('{') && indent_of(pair[0]).is_empty() {
            match indent_of(pair[1]) {
                "\t" => return "\t",
                "  " => return "  ",
                DEFAULT_INDENT => break,
                _ => {}
            }
        }
    }
    DEFAULT_INDENT
}

pub fn type_text(buffer: &mut Buffer, text: &str) {
    if auto_close::type_bracket(buffer, text) {
        return;
    }
    let selected = buffer.selection.range();
    let line_start = buffer.line_at(selected.start).start;
    // A brace that closes a block lines up with the line that opened it.
    if text == "}"
        && buffer.text()[line_start..selected.start].trim().is_empty()
        && let Some(opening) = brackets::opening_before(buffer, selected.start)
    {
        let aligned = format!("{}}}", indent_of(&buffer.text()[buffer.line_at(opening)]));
        return buffer.replace(line_start..selected.end, &aligned, UndoGrouping::Typing);
    }
    buffer.replace(selected, text, UndoGrouping::Typing);
}

/// With as many lines as selections, each selection gets one line.
pub fn paste(buffer: &mut Buffer, text: &str) {
    let text = files::with_unix_line_ends(text);
    let is_spread = buffer.has_several_selections() && text.lines().count() == buffer.selections().len();
    let mut lines = text.lines().filter(|_| is_spread);
    buffer.for_each_selection(|buffer| {
        buffer.replace(buffer.selection.range(), lines.next().unwrap_or(&text), UndoGrouping::Separate);
    });
}

/// Returns the text for the clipboard, with a line for each selection.
pub fn copy(buffer: &mut Buffer, is_cut: bool) -> String {
    if buffer.selections().iter().any(|selection| selection.is_empty()) {
        buffer.keep_one_selection_per_line();
    }
    let mut copied = String::new();
    buffer.for_each_selection(|buffer| {
        let range = copy_range(buffer);
        if !copied.is_empty() && !copied.ends_with('\n') {
            copied.push('\n');
        }
        copied += &buffer.text()[range.clone()];
        if is_cut {
            buffer.replace(range, "", UndoGrouping::Separate);
        }
    });
    copied
}

pub fn delete_lines(buffer: &mut Buffer) {
    let lines = selected_lines(buffer);
    buffer.replace(lines.start..buffer.text().len().min(lines.end + 1), "", UndoGrouping::Separate);
}

/// Extends the selection to whole lines, or by one more line if it has whole lines already.
pub fn select_line(buffer: &mut Buffer) {
    let selected = buffer.selection.range();
    let end = buffer.text().len().min(buffer.line_at(selected.end).end + 1);
    buffer.selection = Selection::of(buffer.line_at(selected.start).start..end);
}

pub fn insert_line_below(buffer: &mut Buffer) {
    Motion::LineEnd.apply(buffer, false);
    new_line(buffer);
}

/// Starts a line with the indent of this one, and one level more after an opening bracket.
pub fn new_line(buffer: &mut Buffer) {
    let selected = buffer.selection.range();
    let text = buffer.text();
    let before = &text[buffer.line_at(selected.start).start..selected.start];
    let after = &text[selected.end..buffer.line_at(selected.end).end];
    let indent = indent_of(before);
    let opens = before.trim_end().ends_with(['{', '(', '[']) && buffer.comment_at(selected.start - 1).is_none();

    let mut inserted = format!("\n{indent}{}", if opens { indent_unit(buffer) } else { "" });
    let start = selected.start - (before.len() - before.trim_end().len());
    let caret = start + inserted.len();
    if opens && after.trim_start().starts_with(['}', ')', ']']) {
        inserted += &format!("\n{indent}");
    }
    let end = selected.end + indent_of(after).len();
    buffer.replace_and_select(start..end, &inserted, Selection::at(caret), UndoGrouping::Separate);
}

/// Deletes the selection, or else what the caret would pass over. Within an indent, that is one level.
pub fn delete(buffer: &mut Buffer, motion: Motion) {
    if !buffer.selection.is_empty() {
        return buffer.replace(buffer.selection.range(), "", UndoGrouping::Separate);
    }
    let caret = buffer.selection.caret;
    if motion == Motion::Left && auto_close::is_in_empty_pair(buffer) {
        return buffer.replace(caret - 1..caret + 1, "", UndoGrouping::Deleting);
    }
    let before = &buffer.text()[buffer.line_at(caret).start..caret];
    let mut target = motion.target(buffer);
    if motion == Motion::Left && !before.is_empty() && before.bytes().all(|byte| byte == b' ') {
        target -= (before.len() - 1) % indent_unit(buffer).len();
    }
    buffer.replace(caret.min(target)..caret.max(target), "", UndoGrouping::Deleting);
}

/// The whole lines that the selection touches, without the last newline.
pub fn selected_lines(buffer: &Buffer) -> Range<usize> {
    let selected = buffer.selection.range();
    let ends_before_line = !selected.is_empty() && buffer.line_at(selected.end).start == selected.end;
    buffer.line_at(selected.start).start..buffer.line_at(selected.end - usize::from(ends_before_line)).end
}

/// The range to copy: the selection, or else the caret's line.
pub fn copy_range(buffer: &Buffer) -> Range<usize> {
    if !buffer.selection.is_empty() {
        return buffer.selection.range();
    }
    let line = selected_lines(buffer);
    line.start..buffer.text().len().min(line.end + 1)
}

fn change_lines(buffer: &mut Buffer, change: impl Fn(&str) -> String) {
    let span = selected_lines(buffer);
    let lines: Vec<String> = buffer.text()[span.clone()].split('\n').map(change).collect();
    let new = lines.join("\n");
    let after = if buffer.selection.is_empty() {
        // The caret keeps its distance from the line's end.
        let to_end = span.end - buffer.selection.caret;
        Selection::at(span.start + new.floor_char_boundary(new.len().saturating_sub(to_end)))
    } else {
        Selection::of(span.start..span.start + new.len())
    };
    buffer.replace_and_select(span, &new, after, UndoGrouping::Separate);
}

/// Indents the selected lines. With nothing selected, it fills up to the next level.
pub fn indent(buffer: &mut Buffer) {
    let unit = indent_unit(buffer);
    if buffer.selection.is_empty() {
        let caret = buffer.selection.caret;
        return buffer.replace(caret..caret, &unit[buffer.column_of(caret) % unit.len()..], UndoGrouping::Typing);
    }
    indent_lines(buffer);
}

pub fn indent_lines(buffer: &mut Buffer) {
    let unit = indent_unit(buffer);
    change_lines(buffer, |line| if line.is_empty() { String::new() } else { format!("{unit}{line}") });
}

pub fn outdent(buffer: &mut Buffer) {
    let unit = indent_unit(buffer);
    let width = if unit == "\t" { DEFAULT_INDENT.len() } else { unit.len() };
    change_lines(buffer, |line| {
        let spaces = line.len() - line.trim_start_matches(' ').len();
        line.strip_prefix('\t').unwrap_or(&line[spaces.min(width)..]).to_owned()
    });
}

/// Comments the selected lines out, unless all of them are comments already.
pub fn toggle_comment(buffer: &mut Buffer) {
    let text = &buffer.text()[selected_lines(buffer)];
    let filled: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let are_comments = filled.iter().all(|line| line.trim_start().starts_with("//"));
    let margin = filled.iter().map(|line| indent_of(line).len()).min().unwrap_or(0);
    change_lines(buffer, |line| {
        if line.trim().is_empty() {
            line.to_owned()
        } else if are_comments {
            let mark = if line.trim_start().starts_with("// ") { "// " } else { "//" };
            line.replacen(mark, "", 1)
        } else {
            format!("{}// {}", &line[..margin], &line[margin..])
        }
    });
}

pub fn duplicate_lines(buffer: &mut Buffer) {
    let span = selected_lines(buffer);
    let copy = format!("{}\n", &buffer.text()[span.clone()]);
    let Selection { anchor, caret } = buffer.selection;
    let after = Selection { anchor: anchor + copy.len(), caret: caret + copy.len() };
    buffer.replace_and_select(span.start..span.start, &copy, after, UndoGrouping::Separate);
}

/// Swaps the selected lines with the line above or below.
pub fn move_lines(buffer: &mut Buffer, is_up: bool) {
    let own = selected_lines(buffer);
    let text = buffer.text();
    if (is_up && own.start == 0) || (!is_up && own.end == text.len()) {
        return;
    }
    let other = buffer.line_at(if is_up { own.start - 1 } else { own.end + 1 });
    let distance = other.len() + 1;
    let [first, second] = if is_up { [other, own] } else { [own, other] };
    let swapped = format!("{}\n{}", &text[second.clone()], &text[first.clone()]);

    let moved = |offset: usize| if is_up { offset - distance } else { text.len().min(offset + distance) };
    let after = Selection { anchor: moved(buffer.selection.anchor), caret: moved(buffer.selection.caret) };
    buffer.replace_and_select(first.start..second.end, &swapped, after, UndoGrouping::Separate);
}
