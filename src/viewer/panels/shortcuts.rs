//! The keyboard. One table serves both the handling of keys and the page that lists them.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

use super::code;
use crate::scenes::BUILT_IN;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::state::tab::Edit;

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::SHIFT, key)
}

/// Ctrl, or Cmd on macOS.
const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn command_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

pub const OPEN: Action = Action::AskForFile(Purpose::Open);

pub const BROWSE: Action = Action::AskForFile(Purpose::Browse);

pub struct Shortcut {
    action: Action,
    keys: &'static [KeyboardShortcut],
    pub meaning: &'static str,
}

pub const SHORTCUTS: [Shortcut; 20] = [
    Shortcut { action: Action::Pause, keys: &[plain(Key::Space)], meaning: "Pause or play" },
    Shortcut { action: Action::Step, keys: &[plain(Key::Period)], meaning: "Step one frame" },
    Shortcut { action: Action::Apply(Edit::Restart), keys: &[plain(Key::R)], meaning: "Restart" },
    Shortcut { action: Action::Screenshot, keys: &[plain(Key::F12)], meaning: "Save a PNG of the scene" },
    Shortcut {
        action: Action::Save,
        keys: &[command(Key::S)],
        meaning: "Save a PNG, or the code that is being edited",
    },
    Shortcut { action: Action::ToggleExport, keys: &[command(Key::E)], meaning: "Export a still or an animation" },
    Shortcut { action: Action::ToggleEditor, keys: &[plain(Key::C), plain(Key::F2)], meaning: "Show the code" },
    Shortcut { action: Action::ToggleInspector, keys: &[plain(Key::I)], meaning: "Inspect the passes" },
    Shortcut { action: Action::StepThrough(1), keys: &[plain(Key::F8)], meaning: "The pinned pixel's next step" },
    Shortcut { action: Action::StepThrough(-1), keys: &[shift(Key::F8)], meaning: "Its step before" },
    Shortcut { action: Action::TogglePanels, keys: &[plain(Key::H)], meaning: "Hide the panels" },
    Shortcut { action: Action::ToggleFullScreen, keys: &[plain(Key::F11)], meaning: "Full screen" },
    Shortcut { action: OPEN, keys: &[command(Key::O)], meaning: "Open a file" },
    Shortcut { action: BROWSE, keys: &[command_shift(Key::O)], meaning: "Browse a folder of shaders" },
    Shortcut { action: Action::ToggleGrid, keys: &[plain(Key::B)], meaning: "Back to the folder" },
    Shortcut { action: Action::EditExternally, keys: &[plain(Key::E)], meaning: "Open the shader in another editor" },
    Shortcut { action: Action::Apply(Edit::Undo), keys: &[command(Key::Z)], meaning: "Undo" },
    Shortcut { action: Action::Apply(Edit::Redo), keys: &[command_shift(Key::Z), command(Key::Y)], meaning: "Redo" },
    Shortcut { action: Action::Quit, keys: &[command(Key::Q)], meaning: "Quit" },
    Shortcut { action: Action::ToggleHelp, keys: &[plain(Key::F1)], meaning: "Show the keys" },
];

const SCENE_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

impl Shortcut {
    /// The keys, as this platform writes them.
    pub fn spelled(&self, context: &egui::Context) -> String {
        let keys: Vec<String> =
            self.keys.iter().map(|key| context.format_shortcut(key).replace("Period", ".")).collect();
        keys.join(" or ")
    }

    fn matches(&self, key: Key, modifiers: Modifiers) -> bool {
        // Some layouts have the full stop under Shift.
        let held = Modifiers { shift: modifiers.shift && key != Key::Period, ..modifiers };
        self.keys.iter().any(|own| own.logical_key == key && held.matches_exact(own.modifiers))
    }

    fn repeats(&self) -> bool {
        matches!(self.action, Action::Step | Action::StepThrough(_) | Action::Apply(Edit::Undo | Edit::Redo))
    }
}

/// Gives a button its action's tooltip, and emits the action when it is clicked.
pub fn act(mut button: egui::Response, action: Action, actions: &mut Actions) {
    if let Some(shortcut) = SHORTCUTS.into_iter().find(|shortcut| shortcut.action == action) {
        let tooltip = format!("{} ({})", shortcut.meaning, shortcut.spelled(&button.ctx));
        button = button.on_hover_text(tooltip);
    }
    if button.clicked() {
        actions.push(action);
    }
}

/// What decides the meaning of a key.
struct Situation {
    /// Plain keys belong to the grid's search field, or to a dialog.
    leaves_plain_keys: bool,
    is_inspecting: bool,
    is_typing: bool,
    is_in_code: bool,
    has_focus: bool,
}

/// Turns this frame's keys, pasted text and dropped files into actions.
pub fn read(context: &egui::Context, state: &mut State) {
    let dropped: Vec<_> =
        context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    if !dropped.is_empty() {
        state.actions.push(Action::OpenFiles(dropped));
    }

    let is_typing = context.text_edit_focused();
    let is_in_dialog = context.memory(|memory| memory.top_modal_layer().is_some());
    let is_in_grid = state.browser.shows_grid;
    if is_typing && (is_in_dialog || !is_in_grid) {
        return;
    }
    let situation = Situation {
        leaves_plain_keys: is_in_grid || is_in_dialog,
        is_inspecting: state.is_inspecting(),
        is_typing,
        is_in_code: state.is_editing() && code::focus::is_typing_code(context, &state.editor),
        has_focus: context.memory(|memory| memory.focused().is_some()),
    };
    let actions = &mut state.actions;
    // Handled keys are taken out, or Space would also press whichever button has the focus.
    // So is the text that follows such a key, or the C that opens the code would be typed into it.
    let mut follows_shortcut = false;
    let is_left_over = |event: &Event| {
        let is_own_text = follows_shortcut && matches!(event, Event::Text(_));
        follows_shortcut = !is_own_text && situation.takes(event, actions);
        !is_own_text && !follows_shortcut
    };
    context.input_mut(|input| input.events.retain(is_left_over));
}

/// While the user types code, the viewer gets only the keys that type nothing and that the editor has no use for.
fn reaches_past_code(event: &Event) -> bool {
    let Event::Key { key, modifiers, .. } = *event else { return false };
    // Windows reports AltGr, which types braces on many layouts, as Ctrl and Alt.
    let types_nothing = (modifiers.command && !modifiers.alt) || matches!(key, Key::F1 | Key::F2 | Key::F11 | Key::F12);
    types_nothing && code::keys::command_of(key, modifiers).is_none()
}

impl Situation {
    /// Emits the event's action, if it has one. Returns whether the widgets should be kept from seeing it.
    fn takes(&self, event: &Event, actions: &mut Actions) -> bool {
        if self.is_in_code && !reaches_past_code(event) {
            return false;
        }
        if let Event::Paste(text) = event {
            // A word that is pasted into the search field is no shader.
            let is_shader = !self.is_typing || text.contains(['\n', '{']);
            if is_shader {
                actions.push(Action::Paste(text.clone()));
            }
            return is_shader;
        }
        let Event::Key { key, physical_key, pressed: true, repeat, modifiers } = *event else { return false };
        if self.leaves_plain_keys && !modifiers.command && !matches!(key, Key::F1 | Key::F11) {
            return false;
        }

        if let Some(step) = self.step_through_folder(key, modifiers) {
            actions.push(Action::StepThroughFolder(step));
            return true;
        }
        if let Some(shortcut) = SHORTCUTS.into_iter().find(|shortcut| shortcut.matches(key, modifiers)) {
            if !repeat || shortcut.repeats() {
                actions.push(shortcut.action);
            }
            return true;
        }
        // The key's place counts too, as some layouts have the digits under Shift.
        for (digit, scene) in SCENE_KEYS.into_iter().zip(&BUILT_IN) {
            let is_digit = digit == key || (Some(digit) == physical_key && !modifiers.shift);
            if is_digit && !modifiers.command && !modifiers.alt {
                actions.push(Action::ShowScene(scene.id()));
                break;
            }
        }
        false
    }

    /// In the inspector, the left and right arrows walk the passes instead.
    fn step_through_folder(&self, key: Key, modifiers: Modifiers) -> Option<isize> {
        if self.has_focus || !modifiers.is_none() {
            return None;
        }
        match key {
            Key::ArrowUp => Some(-1),
            Key::ArrowDown => Some(1),
            Key::ArrowLeft if !self.is_inspecting => Some(-1),
            Key::ArrowRight if !self.is_inspecting => Some(1),
            _ => None,
        }
    }
}
