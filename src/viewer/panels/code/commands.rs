//! The editor's commands. One table serves both the keys and the menus that list them.

use egui::{Button, Key, KeyboardShortcut, Modifiers, Ui};

use super::{bar, completion};
use crate::editor::motion::word_at;
use crate::editor::search::Search;
use crate::editor::{Selection, commands, cursors, format, numbers, sliders};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{BarKind, DEFAULT_FONT_SIZE, Editor, Reveal};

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
    GoBack,
    GoForward,
    Outline,
    Rename,
    Format,
    MakeSlider,
    AddNextOccurrence,
    SelectOccurrences,
    AddCursorAbove,
    AddCursorBelow,
    SelectLine,
    DeleteLines,
    InsertLine,
    Indent,
    Outdent,
    Complete,
    ShowValue,
    NextStep,
    PreviousStep,
    ToggleComment,
    Duplicate,
    MoveUp,
    MoveDown,
    ToggleWrap,
    ZoomIn,
    ZoomOut,
    DefaultSize,
}

const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const COMMAND_ALT: Modifiers = Modifiers::COMMAND.plus(Modifiers::ALT);
/// On macOS, Option and an arrow steps over a word.
const HISTORY: Modifiers = if cfg!(target_os = "macos") { COMMAND_ALT } else { Modifiers::ALT };

const fn with(modifiers: Modifiers, key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(modifiers, key)
}

/// Some layouts have the slash and the plus under Shift, and macOS keeps Cmd+H for itself.
pub const COMMANDS: &[(Command, &str, &[KeyboardShortcut])] = &[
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
    (Command::GoBack, "Go back", &[with(HISTORY, Key::ArrowLeft)]),
    (Command::GoForward, "Go forward", &[with(HISTORY, Key::ArrowRight)]),
    (Command::Outline, "Go to function", &[with(COMMAND, Key::T)]),
    (Command::Rename, "Rename", &[with(Modifiers::SHIFT, Key::F2)]),
    (Command::Format, "Format", &[with(Modifiers::SHIFT.plus(Modifiers::ALT), Key::F)]),
    (Command::MakeSlider, "Make this a slider", &[]),
    (Command::AddNextOccurrence, "Add next occurrence", &[with(COMMAND_SHIFT, Key::D)]),
    (Command::SelectOccurrences, "Select all occurrences", &[with(COMMAND_SHIFT, Key::L)]),
    (Command::AddCursorAbove, "Add cursor above", &[with(COMMAND_ALT, Key::ArrowUp)]),
    (Command::AddCursorBelow, "Add cursor below", &[with(COMMAND_ALT, Key::ArrowDown)]),
    (Command::SelectLine, "Select line", &[with(COMMAND, Key::L)]),
    (Command::DeleteLines, "Delete lines", &[with(COMMAND_SHIFT, Key::K)]),
    (Command::InsertLine, "Insert line below", &[with(COMMAND, Key::Enter)]),
    (Command::Indent, "Indent lines", &[with(COMMAND, Key::CloseBracket)]),
    (Command::Outdent, "Outdent lines", &[with(COMMAND, Key::OpenBracket)]),
    (Command::Complete, "Complete the name", &[with(Modifiers::CTRL, Key::Space)]),
    (Command::ShowValue, "Show the value", &[with(COMMAND, Key::I)]),
    (Command::NextStep, "Pinned pixel's next step", &[with(Modifiers::NONE, Key::F8)]),
    (Command::PreviousStep, "Pinned pixel's step before", &[with(Modifiers::SHIFT, Key::F8)]),
    (Command::ToggleComment, "Comment in or out", &[with(COMMAND, Key::Slash), with(COMMAND_SHIFT, Key::Slash)]),
    (Command::Duplicate, "Duplicate lines", &[with(COMMAND, Key::D)]),
    (Command::MoveUp, "Move lines up", &[with(Modifiers::ALT, Key::ArrowUp)]),
    (Command::MoveDown, "Move lines down", &[with(Modifiers::ALT, Key::ArrowDown)]),
    (Command::ToggleWrap, "Wrap or scroll long lines", &[with(Modifiers::ALT, Key::Z)]),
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
    COMMANDS.iter().find(|(_, _, shortcuts)| shortcuts.iter().any(matches)).map(|(command, ..)| *command)
}

pub fn perform(command: Command, editor: &mut Editor, actions: &mut Actions) {
    match command {
        Command::Save => actions.push(Action::SaveCode),
        Command::Undo => editor.undo(),
        Command::Redo => editor.redo(),
        Command::SelectAll => editor.edit(|buffer| buffer.selection = Selection::of(0..buffer.text().len())),
        Command::Find => bar::open(editor, BarKind::Find),
        Command::FindNext => bar::select_match(editor, Search::select_next),
        Command::FindPrevious => bar::select_match(editor, Search::select_previous),
        Command::Replace => bar::open(editor, BarKind::Replace),
        Command::GoToLine => bar::open(editor, BarKind::GoToLine(String::new())),
        Command::GoToDefinition => go_to_definition(editor),
        Command::GoBack => editor.go_back(),
        Command::GoForward => editor.go_forward(),
        Command::Outline => bar::open(editor, BarKind::Outline { filter: String::new(), chosen: 0 }),
        Command::Rename => start_rename(editor, actions),
        Command::Format => format_code(editor, actions),
        Command::MakeSlider => make_slider(editor, actions),
        Command::AddNextOccurrence => editor.edit_with_cursors(cursors::add_next_occurrence),
        Command::SelectOccurrences => editor.edit_with_cursors(cursors::select_all_occurrences),
        Command::AddCursorAbove => editor.edit_with_cursors(|buffer| cursors::add_on_next_line(buffer, true)),
        Command::AddCursorBelow => editor.edit_with_cursors(|buffer| cursors::add_on_next_line(buffer, false)),
        Command::SelectLine => editor.edit_lines(commands::select_line),
        Command::DeleteLines => editor.edit_lines(commands::delete_lines),
        Command::InsertLine => editor.edit_lines(commands::insert_line_below),
        Command::Indent => editor.edit_lines(commands::indent_lines),
        Command::Outdent => editor.edit_lines(commands::outdent),
        Command::Complete => completion::update(editor),
        Command::ShowValue => actions.push(Action::ShowValue(None)),
        Command::NextStep => actions.push(Action::StepThrough(1)),
        Command::PreviousStep => actions.push(Action::StepThrough(-1)),
        Command::ToggleComment => editor.edit_lines(commands::toggle_comment),
        Command::Duplicate => editor.edit_lines(commands::duplicate_lines),
        Command::MoveUp => editor.edit(|buffer| commands::move_lines(buffer, true)),
        Command::MoveDown => editor.edit(|buffer| commands::move_lines(buffer, false)),
        Command::ToggleWrap => editor.wraps_lines ^= true,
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

fn start_rename(editor: &mut Editor, actions: &mut Actions) {
    match editor.declaration_at_caret() {
        Some(declaration) => bar::open(editor, BarKind::Rename { name: declaration.symbol.name, error: None }),
        None => actions.push(Action::Warn("the caret is not on a name that this shader declares".into())),
    }
}

fn format_code(editor: &mut Editor, actions: &mut Actions) {
    let Some(language) = editor.active().map(|text| text.language) else { return };
    editor.edit(|buffer| {
        if let Err(error) = format::format_buffer(buffer, language) {
            actions.push(Action::Warn(format!("the code was not formatted: {}", error.cause)));
        }
    });
    editor.pending_reveal = Some(Reveal::Centered);
}

/// The new name is a guess, so the field for renaming it opens.
fn make_slider(editor: &mut Editor, actions: &mut Actions) {
    let Some(language) = editor.active().map(|text| text.language) else { return };
    let mut outcome = Err("the caret is not on a number".into());
    editor.edit(|buffer| {
        if let Some(number) = numbers::at(buffer, buffer.selection.caret, language) {
            outcome = sliders::make(buffer, &number, language);
        }
    });
    match outcome {
        Ok(()) => start_rename(editor, actions),
        Err(cause) => actions.push(Action::Warn(cause)),
    }
}

/// A menu item that runs a command.
pub fn button(ui: &mut Ui, command: Command, editor: &mut Editor, actions: &mut Actions) {
    let Some((_, label, shortcuts)) = COMMANDS.iter().find(|(listed, ..)| *listed == command) else { return };
    let shortcut = shortcuts.first().map(|shortcut| ui.format_shortcut(shortcut)).unwrap_or_default();
    if ui.add(Button::new(*label).shortcut_text(shortcut)).clicked() {
        perform(command, editor, actions);
        editor.has_keyboard = true;
    }
}
