//! The keyboard. One table serves both the handling of keys and the page that lists them.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

use crate::scenes::BUILT_IN;
use crate::viewer::state::action::{Action, Actions, Purpose};

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// Ctrl, or Cmd on macOS.
const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

pub const OPEN: Action = Action::AskForFile(Purpose::Open);

pub const BROWSE: Action = Action::AskForFile(Purpose::Browse);

pub const SHORTCUTS: [(Action, &[KeyboardShortcut], &str); 16] = [
    (Action::Pause, &[plain(Key::Space)], "Pause or play"),
    (Action::Step, &[plain(Key::Period)], "Step one frame"),
    (Action::Restart, &[plain(Key::R)], "Restart"),
    (Action::Screenshot, &[plain(Key::F12), command(Key::S)], "Save a PNG of the scene"),
    (Action::ToggleExport, &[command(Key::E)], "Export a still or an animation"),
    (Action::ToggleInspector, &[plain(Key::I)], "Inspect the passes"),
    (Action::TogglePanels, &[plain(Key::H)], "Hide the panels"),
    (Action::ToggleFullScreen, &[plain(Key::F11)], "Full screen"),
    (OPEN, &[command(Key::O)], "Open a file"),
    (BROWSE, &[KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::O)], "Browse a folder of shaders"),
    (Action::ToggleGrid, &[plain(Key::B)], "Back to the folder"),
    (Action::Edit, &[plain(Key::E)], "Open the shader in your editor"),
    (Action::Undo, &[command(Key::Z)], "Undo"),
    (
        Action::Redo,
        &[KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z), command(Key::Y)],
        "Redo",
    ),
    (Action::Quit, &[command(Key::Q)], "Quit"),
    (Action::ToggleHelp, &[plain(Key::F1)], "Show the keys"),
];

const SCENE_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

/// An action's keys as this platform writes them, and what it does.
pub fn describe(context: &egui::Context, action: &Action) -> (String, &'static str) {
    let found = SHORTCUTS.into_iter().find(|(known, ..)| known == action);
    let (keys, meaning) = found.map_or((&[][..], ""), |(_, keys, meaning)| (keys, meaning));
    let keys: Vec<String> = keys.iter().map(|key| context.format_shortcut(key).replace("Period", ".")).collect();
    (keys.join(" or "), meaning)
}

/// Gives a button its action's tooltip, and emits the action when it is clicked.
pub fn act(button: egui::Response, action: Action, actions: &mut Actions) {
    let (keys, meaning) = describe(&button.ctx, &action);
    actions.extend(button.on_hover_text(format!("{meaning} ({keys})")).clicked().then_some(action));
}

/// Turns this frame's keys, pasted text and dropped files into actions. In the grid, plain keys are the search's.
pub fn read(context: &egui::Context, is_in_grid: bool, is_inspecting: bool, actions: &mut Actions) {
    let dropped: Vec<_> =
        context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    actions.extend((!dropped.is_empty()).then_some(Action::OpenFiles(dropped)));
    let (is_typing, has_focus) = (context.text_edit_focused(), context.memory(|memory| memory.focused().is_some()));
    if is_typing && (!is_in_grid || context.memory(|memory| memory.top_modal_layer().is_some())) {
        return;
    }
    // Handled keys are taken out, or Space would also press whichever button has the focus.
    context.input_mut(|input| {
        input.events.retain(|event| {
            if let Event::Paste(text) = event
                && (!is_typing || text.contains(['\n', '{']))
            {
                actions.push(Action::Paste(text.clone()));
                return false;
            }
            let Event::Key { key, physical_key, pressed: true, repeat, modifiers } = *event else { return true };
            if is_in_grid && !modifiers.command && !matches!(key, Key::F1 | Key::F11) {
                return true;
            }
            let step = match key {
                _ if has_focus || !modifiers.is_none() => None,
                Key::ArrowUp => Some(-1),
                Key::ArrowDown => Some(1),
                Key::ArrowLeft | Key::ArrowRight => {
                    (!is_inspecting).then_some(if key == Key::ArrowLeft { -1 } else { 1 })
                }
                _ => None,
            };
            if let Some(by) = step {
                actions.push(Action::StepThroughFolder(by));
                return false;
            }
            let is_pressed = |shortcut: &KeyboardShortcut| {
                // Some layouts have the full stop under Shift.
                let held = Modifiers { shift: modifiers.shift && key != Key::Period, ..modifiers };
                shortcut.logical_key == key && held.matches_exact(shortcut.modifiers)
            };
            if let Some((action, ..)) = SHORTCUTS.into_iter().find(|(_, keys, _)| keys.iter().any(is_pressed)) {
                actions.extend(
                    (!repeat || matches!(action, Action::Step | Action::Undo | Action::Redo)).then_some(action),
                );
                return false;
            }
            // By its place too, as some layouts have the digits under Shift.
            let number = SCENE_KEYS.iter().position(|&digit| digit == key || Some(digit) == physical_key);
            let scene = number.filter(|_| !modifiers.command && !modifiers.alt).and_then(|index| BUILT_IN.get(index));
            actions.extend(scene.map(|scene| Action::ShowScene(scene.id())));
            true
        });
    });
}
