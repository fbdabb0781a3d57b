//! Turns the input that no single widget owns into actions: shortcuts, pasted text and dropped files.

use egui::{Event, Key, Modifiers};

use super::code;
use super::shortcuts::SHORTCUTS;
use crate::scene::builtin::BUILT_IN;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions};

const SCENE_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

/// The UI state that decides what a key does.
struct KeyContext {
    /// Whether unmodified keys belong to the grid's search field, or to a dialog.
    ignores_plain_keys: bool,
    is_inspecting: bool,
    /// The index of the lesson's step that is shown.
    step: Option<usize>,
    has_open_popup: bool,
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
    let key_context = KeyContext {
        ignores_plain_keys: is_in_grid || is_in_dialog,
        is_inspecting: state.is_inspecting(),
        step: state.workspace.tab.step().map(|(index, _)| index),
        has_open_popup: egui::Popup::is_any_open(context),
        is_typing,
        is_in_code: state.is_editing() && code::focus::is_typing_code(context, &state.editor),
        has_focus: context.memory(|memory| memory.focused().is_some()),
    };
    let actions = &mut state.actions;
    // Handled keys are removed, or Space would also press the focused button. So is the text event that follows, or the
    // C that opens the code would be typed into it.
    let mut follows_shortcut = false;
    let is_left_over = |event: &Event| {
        let is_own_text = follows_shortcut && matches!(event, Event::Text(_));
        follows_shortcut = !is_own_text && key_context.handle(event, actions);
        !is_own_text && !follows_shortcut
    };
    context.input_mut(|input| input.events.retain(is_left_over));
}

/// While the user types code, the viewer gets only the keys that produce no text and that the editor does not use.
fn is_global_while_typing(event: &Event) -> bool {
    let Event::Key { key, modifiers, .. } = *event else { return false };
    // Windows reports AltGr, which types braces on many layouts, as Ctrl and Alt.
    let types_nothing = (modifiers.command && !modifiers.alt) || matches!(key, Key::F1 | Key::F2 | Key::F11 | Key::F12);
    types_nothing && code::commands::command_of(key, modifiers).is_none()
}

impl KeyContext {
    /// Emits the event's action, if it has one. Returns whether to hide the event from the widgets.
    fn handle(&self, event: &Event, actions: &mut Actions) -> bool {
        if self.is_in_code && !is_global_while_typing(event) {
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
        if self.ignores_plain_keys && !modifiers.command && !matches!(key, Key::F1 | Key::F11) {
            return false;
        }

        if let Some(action) = self.lesson_action(key).filter(|_| modifiers.is_none()) {
            actions.push(action);
            return true;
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
        // The physical key counts too, as some layouts have the digits under Shift.
        for (digit, scene) in SCENE_KEYS.into_iter().zip(&BUILT_IN) {
            let is_digit = digit == key || (Some(digit) == physical_key && !modifiers.shift);
            if is_digit && !modifiers.command && !modifiers.alt {
                actions.push(Action::ShowScene(scene.id()));
                break;
            }
        }
        false
    }

    fn lesson_action(&self, key: Key) -> Option<Action> {
        let index = self.step.filter(|_| !self.has_focus && !self.has_open_popup && !self.is_inspecting)?;
        match key {
            Key::ArrowLeft => Some(Action::ShowStep(index.saturating_sub(1))),
            Key::ArrowRight => Some(Action::ShowStep(index + 1)),
            Key::Escape => Some(Action::LeaveLesson),
            _ => None,
        }
    }

    /// In the inspector, the left and right arrows step through the passes instead.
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
