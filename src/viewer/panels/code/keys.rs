//! Keyboard input in the code: typing, moving the caret, the clipboard, and the keys of `commands`.

use egui::{Event, ImeEvent, Key, Modifiers, Ui};

use super::commands::{Command, command_of, perform};
use super::{bar, completion, focus, rows};
use crate::compiler::shader::is_identifier;
use crate::editor::motion::Motion;
use crate::editor::{Buffer, UndoGrouping, commands};
use crate::viewer::state::action::Actions;
use crate::viewer::state::editor::{Editor, FileBuffer, Reveal};

/// Handles this frame's keys, if the text or the field above it has the focus.
pub fn read(ui: &Ui, editor: &mut Editor, actions: &mut Actions) {
    let is_in_text = focus::is_typing_code(ui.ctx(), editor);
    if !is_in_text {
        editor.preedit.clear();
    }
    if !is_in_text && !bar::has_focus(ui) {
        return;
    }

    let mut left_over = Vec::new();
    let mut follows_alt_command = false;
    for event in ui.input_mut(|input| std::mem::take(&mut input.events)) {
        let before = editor.active().map(|text| (text.buffer.revision(), text.buffer.selection));
        let skips_text = std::mem::take(&mut follows_alt_command);
        let is_handled = match event {
            // A letter that is pressed with Alt also arrives as text.
            Event::Text(_) if skips_text => true,
            Event::Key { key, pressed: true, modifiers, .. } => match command_of(key, modifiers) {
                // The field has its own undo and selection.
                Some(Command::Undo | Command::Redo | Command::SelectAll) if !is_in_text => false,
                Some(command) => {
                    perform(command, editor, actions);
                    follows_alt_command = modifiers.alt;
                    true
                }
                None => {
                    // While an input method is composing, it gets all keys.
                    if is_in_text && editor.preedit.is_empty() {
                        handle_key(ui, editor, key, modifiers);
                    }
                    // egui would treat an unhandled Space as a click.
                    is_in_text
                }
            },
            _ => is_in_text && handle_text(ui, editor, &event),
        };
        if !is_handled {
            left_over.push(event);
        }

        let after = editor.active().map(|text| (text.buffer.revision(), text.buffer.selection));
        if after != before {
            editor.pending_reveal.get_or_insert(Reveal::Nearby);
        }
    }
    ui.input_mut(|input| input.events = left_over);
}

/// Handles typed text, the clipboard and input methods. Returns whether the event was one of those.
fn handle_text(ui: &Ui, editor: &mut Editor, event: &Event) -> bool {
    match event {
        Event::Text(text) | Event::Ime(ImeEvent::Commit(text)) => {
            editor.preedit.clear();
            if !text.is_empty() {
                editor.edit_at_each_cursor(|buffer| commands::type_text(buffer, text));
            }
            if text.ends_with(|last: char| is_identifier(last) || last == '.') && !has_several_cursors(editor) {
                completion::update(editor);
            }
        }
        Event::Ime(ImeEvent::Preedit { text, .. }) => editor.preedit.clone_from(text),
        &Event::Ime(ImeEvent::DeleteSurrounding { before_chars, after_chars }) => editor.edit(|buffer| {
            let (before, after) = buffer.text().split_at(buffer.selection.caret);
            let start = before.len() - before.chars().rev().take(before_chars).map(char::len_utf8).sum::<usize>();
            let end = before.len() + after.chars().take(after_chars).map(char::len_utf8).sum::<usize>();
            buffer.replace(start..end, "", UndoGrouping::Deleting);
        }),
        Event::Paste(text) => editor.edit_with_cursors(|buffer| commands::paste(buffer, text)),
        Event::Copy | Event::Cut => {
            editor.edit_with_cursors(|buffer| ui.copy_text(commands::copy(buffer, *event == Event::Cut)));
        }
        _ => return false,
    }
    true
}

/// Handles a key that is not a command.
fn handle_key(ui: &Ui, editor: &mut Editor, key: Key, modifiers: Modifiers) {
    if modifiers.is_none() && completion::handle_key(editor, key) {
        return;
    }
    let had_suggestions = editor.suggestions.is_some();
    // Words are stepped over with Ctrl, and on macOS with Option.
    let by_word = modifiers.ctrl || modifiers.alt;
    match key {
        Key::Enter => editor.edit_at_each_cursor(commands::new_line),
        Key::Tab if modifiers.shift => editor.edit_lines(commands::outdent),
        Key::Tab => editor.edit_at_each_cursor(commands::indent),
        Key::Backspace => {
            editor.edit_at_each_cursor(|buffer| {
                commands::delete(buffer, if by_word { Motion::WordLeft } else { Motion::Left });
            });
        }
        Key::Delete => {
            editor.edit_at_each_cursor(|buffer| {
                commands::delete(buffer, if by_word { Motion::WordRight } else { Motion::Right });
            });
        }
        Key::Escape if editor.scrub.is_some() => editor.end_scrub(),
        Key::Escape if editor.bar.is_some() => editor.bar = None,
        Key::Escape if has_several_cursors(editor) => editor.edit_with_cursors(Buffer::keep_main_selection),
        Key::Escape => editor.has_keyboard = false,
        _ => return move_caret(ui, editor, key, modifiers),
    }
    if had_suggestions && key == Key::Backspace {
        completion::update(editor);
    }
}

fn has_several_cursors(editor: &Editor) -> bool {
    editor.active().is_some_and(|text| text.buffer.has_several_selections())
}

fn move_caret(ui: &Ui, editor: &mut Editor, key: Key, modifiers: Modifiers) {
    let page = ((ui.available_height() / rows::height(editor.font_size)) as isize - 3).max(1);
    let kept_column = editor.goal_column;
    let Some(FileBuffer { buffer, wrapped, .. }) = editor.active_mut() else { return };
    wrapped.sync(buffer);
    let caret = buffer.selection.caret;
    let column = kept_column.unwrap_or(wrapped.column_of(buffer.text(), caret));
    let down = |count: isize| Motion::To(wrapped.below(buffer.text(), caret, count, column));
    let by_word = modifiers.ctrl || modifiers.alt;
    let motion = match key {
        Key::ArrowLeft if modifiers.mac_cmd => Motion::LineStart,
        Key::ArrowRight if modifiers.mac_cmd => Motion::LineEnd,
        Key::ArrowUp if modifiers.mac_cmd => Motion::TextStart,
        Key::ArrowDown if modifiers.mac_cmd => Motion::TextEnd,
        Key::ArrowLeft if by_word => Motion::WordLeft,
        Key::ArrowRight if by_word => Motion::WordRight,
        Key::Home if modifiers.command => Motion::TextStart,
        Key::End if modifiers.command => Motion::TextEnd,
        Key::ArrowLeft => Motion::Left,
        Key::ArrowRight => Motion::Right,
        Key::Home => Motion::LineStart,
        Key::End => Motion::LineEnd,
        Key::ArrowUp => down(-1),
        Key::ArrowDown => down(1),
        Key::PageUp => down(-page),
        Key::PageDown => down(page),
        _ => return,
    };
    // The other cursors move by as many lines as the main one.
    let main_line = buffer.line_of(caret);
    editor.edit_at_each_cursor(|buffer| {
        let own = buffer.selection.caret;
        let own_motion = match motion {
            Motion::To(target) if own != caret => {
                let line = (buffer.line_of(own) + buffer.line_of(target)).saturating_sub(main_line);
                Motion::To(buffer.offset_of(line, buffer.column_of(own)))
            }
            _ => motion,
        };
        own_motion.apply(buffer, modifiers.shift);
    });
    editor.goal_column = matches!(motion, Motion::To(_)).then_some(column);
}
