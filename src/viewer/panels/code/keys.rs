//! The editor's keys. One table serves both the handling of commands and the menu that lists them.

use egui::{Event, ImeEvent, Key, KeyboardShortcut, Modifiers, Ui};

use super::{bar, completion, focus, rows};
use crate::compiler::shader::is_identifier;
use crate::editor::motion::{Motion, word_at};
use crate::editor::{Buffer, Selection, UndoGrouping, commands};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{BarKind, DEFAULT_FONT_SIZE, Editor, FileBuffer, Reveal};

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Save,
    Undo,
    Redo,
    SelectAll,
    Find,
    FindNext,
    FindPrevious,
    Replace,
    GoToLine,
    GoToDefinition,
    Complete,
    ShowValue,
    NextStep,
    PreviousStep,
    ToggleComment,
    Duplicate,
    MoveUp,
    MoveDown,
    ZoomIn,
    ZoomOut,
    DefaultSize,
}

const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn with(modifiers: Modifiers, key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(modifiers, key)
}

/// Some layouts have the slash and the plus under Shift, and macOS keeps Cmd+H for itself.
pub const COMMANDS: [(Command, &str, &[KeyboardShortcut]); 21] = [
    (Command::Save, "Save the code", &[with(COMMAND, Key::S)]),
    (Command::Undo, "Undo typing", &[with(COMMAND, Key::Z)]),
    (Command::Redo, "Redo typing", &[with(COMMAND_SHIFT, Key::Z), with(COMMAND, Key::Y)]),
    (Command::SelectAll, "Select all", &[with(COMMAND, Key::A)]),
    (Command::Find, "Find", &[with(COMMAND, Key::F)]),
    (Command::FindNext, "Find next", &[with(Modifiers::NONE, Key::F3)]),
    (Command::FindPrevious, "Find previous", &[with(Modifiers::SHIFT, Key::F3)]),
    (Command::Replace, "Find and replace", &[with(Modifiers::CTRL, Key::H), with(COMMAND, Key::R)]),
    (Command::GoToLine, "Go to line", &[with(COMMAND, Key::G)]),
    (Command::GoToDefinition, "Go to definition", &[with(COMMAND, Key::B)]),
    (Command::Complete, "Complete the name", &[with(Modifiers::CTRL, Key::Space)]),
    (Command::ShowValue, "Show the value", &[with(COMMAND, Key::I)]),
    (Command::NextStep, "Pinned pixel's next step", &[with(Modifiers::NONE, Key::F8)]),
    (Command::PreviousStep, "Pinned pixel's step before", &[with(Modifiers::SHIFT, Key::F8)]),
    (Command::ToggleComment, "Comment in or out", &[with(COMMAND, Key::Slash), with(COMMAND_SHIFT, Key::Slash)]),
    (Command::Duplicate, "Duplicate lines", &[with(COMMAND, Key::D)]),
    (Command::MoveUp, "Move lines up", &[with(Modifiers::ALT, Key::ArrowUp)]),
    (Command::MoveDown, "Move lines down", &[with(Modifiers::ALT, Key::ArrowDown)]),
    (
        Command::ZoomIn,
        "Larger text",
        &[with(COMMAND, Key::Plus), with(COMMAND, Key::Equals), with(COMMAND_SHIFT, Key::Plus)],
    ),
    (Command::ZoomOut, "Smaller text", &[with(COMMAND, Key::Minus)]),
    (Command::DefaultSize, "Usual text size", &[with(COMMAND, Key::Num0)]),
];

pub fn command_of(key: Key, modifiers: Modifiers) -> Option<Command> {
    let matches =
        |shortcut: &KeyboardShortcut| shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers);
    COMMANDS.into_iter().find(|(_, _, shortcuts)| shortcuts.iter().any(matches)).map(|(command, ..)| command)
}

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
    for event in ui.input_mut(|input| std::mem::take(&mut input.events)) {
        let before = editor.active().map(|text| (text.buffer.revision(), text.buffer.selection));
        let is_handled = match event {
            Event::Key { key, pressed: true, modifiers, .. } => match command_of(key, modifiers) {
                // The field has its own undo and selection.
                Some(Command::Undo | Command::Redo | Command::SelectAll) if !is_in_text => false,
                Some(command) => {
                    perform(command, editor, actions);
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

pub fn perform(command: Command, editor: &mut Editor, actions: &mut Actions) {
    let search = editor.search.clone();
    match command {
        Command::Save => actions.push(Action::SaveCode),
        Command::Undo => editor.edit(Buffer::undo),
        Command::Redo => editor.edit(Buffer::redo),
        Command::SelectAll => editor.edit(|buffer| buffer.selection = Selection::of(0..buffer.text().len())),
        Command::Find => bar::open(editor, BarKind::Find),
        Command::FindNext => editor.edit(|buffer| search.select_next(buffer)),
        Command::FindPrevious => editor.edit(|buffer| search.select_previous(buffer)),
        Command::Replace => bar::open(editor, BarKind::Replace),
        Command::GoToLine => bar::open(editor, BarKind::GoToLine(String::new())),
        Command::GoToDefinition => go_to_definition(editor),
        Command::Complete => completion::update(editor),
        Command::ShowValue => actions.push(Action::ShowValue(None)),
        Command::NextStep => actions.push(Action::StepThrough(1)),
        Command::PreviousStep => actions.push(Action::StepThrough(-1)),
        Command::ToggleComment => editor.edit(commands::toggle_comment),
        Command::Duplicate => editor.edit(commands::duplicate_lines),
        Command::MoveUp => editor.edit(|buffer| commands::move_lines(buffer, true)),
        Command::MoveDown => editor.edit(|buffer| commands::move_lines(buffer, false)),
        Command::ZoomIn => editor.zoom(editor.font_size.round() + 1.0),
        Command::ZoomOut => editor.zoom(editor.font_size.round() - 1.0),
        Command::DefaultSize => editor.zoom(DEFAULT_FONT_SIZE),
    }
}

fn go_to_definition(editor: &mut Editor) {
    let (Some(names), Some(text)) = (editor.symbols.clone(), editor.active()) else { return };
    if let Some((Some(position), _)) = names.definition(text.file(), text.buffer.text(), text.buffer.selection.caret) {
        editor.go_to(&position);
        editor.edit(|buffer| buffer.selection = Selection::of(word_at(buffer.text(), buffer.selection.caret)));
    }
}

/// Handles typed text, the clipboard and input methods. Returns whether the event was one of those.
fn handle_text(ui: &Ui, editor: &mut Editor, event: &Event) -> bool {
    match event {
        Event::Text(text) | Event::Ime(ImeEvent::Commit(text)) => {
            editor.preedit.clear();
            if !text.is_empty() {
                editor.edit(|buffer| commands::type_text(buffer, text));
            }
            if text.ends_with(|last: char| is_identifier(last) || last == '.') {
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
        Event::Paste(text) => editor.edit(|buffer| commands::paste(buffer, text)),
        Event::Copy | Event::Cut => editor.edit(|buffer| {
            let copied = commands::copy_range(buffer);
            ui.copy_text(buffer.text()[copied.clone()].into());
            if *event == Event::Cut {
                buffer.replace(copied, "", UndoGrouping::Separate);
            }
        }),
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
        Key::Enter => editor.edit(commands::new_line),
        Key::Tab if modifiers.shift => editor.edit(commands::outdent),
        Key::Tab => editor.edit(commands::indent),
        Key::Backspace => {
            editor.edit(|buffer| commands::delete(buffer, if by_word { Motion::WordLeft } else { Motion::Left }));
        }
        Key::Delete => {
            editor.edit(|buffer| commands::delete(buffer, if by_word { Motion::WordRight } else { Motion::Right }));
        }
        Key::Escape if editor.scrub.is_some() => editor.end_scrub(),
        Key::Escape if editor.bar.is_some() => editor.bar = None,
        Key::Escape => editor.has_keyboard = false,
        _ => return move_caret(ui, editor, key, modifiers),
    }
    if had_suggestions && key == Key::Backspace {
        completion::update(editor);
    }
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
    editor.edit(|buffer| motion.apply(buffer, modifiers.shift));
    editor.goal_column = matches!(motion, Motion::To(_)).then_some(column);
}
