//! The keyboard. One table serves both the handling of keys and the page that lists them.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

use super::app::App;
use super::files_dialog::Purpose;
use crate::scenes::BUILT_IN;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Pause,
    Step,
    Restart,
    Screenshot,
    Export,
    HidePanels,
    FullScreen,
    Inspector,
    Open,
    Undo,
    Redo,
    Quit,
    Help,
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// Ctrl, or Cmd on macOS.
const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

pub const SHORTCUTS: [(Action, &[KeyboardShortcut], &str); 13] = [
    (Action::Pause, &[plain(Key::Space)], "Pause or play"),
    (Action::Step, &[plain(Key::Period)], "Step one frame"),
    (Action::Restart, &[plain(Key::R)], "Restart"),
    (Action::Screenshot, &[plain(Key::F12), command(Key::S)], "Save a PNG of the scene"),
    (Action::Export, &[command(Key::E)], "Export a still or an animation"),
    (Action::Inspector, &[plain(Key::I)], "Inspect the passes"),
    (Action::HidePanels, &[plain(Key::H)], "Hide the panels"),
    (Action::FullScreen, &[plain(Key::F11)], "Full screen"),
    (Action::Open, &[command(Key::O)], "Open a file"),
    (Action::Undo, &[command(Key::Z)], "Undo"),
    (
        Action::Redo,
        &[KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z), command(Key::Y)],
        "Redo",
    ),
    (Action::Quit, &[command(Key::Q)], "Quit"),
    (Action::Help, &[plain(Key::F1)], "Show the keys"),
];

const SCENE_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

impl Action {
    /// Its keys as this platform writes them, and what it does.
    pub fn describe(self, context: &egui::Context) -> (String, &'static str) {
        let (_, keys, meaning) = SHORTCUTS.into_iter().find(|(action, ..)| *action == self).unwrap_or((self, &[], ""));
        let keys: Vec<String> = keys.iter().map(|key| context.format_shortcut(key).replace("Period", ".")).collect();
        (keys.join(" or "), meaning)
    }

    pub fn tooltip(self, context: &egui::Context) -> String {
        let (keys, meaning) = self.describe(context);
        format!("{meaning} ({keys})")
    }
}

impl App {
    pub fn handle_keys(&mut self) {
        if self.context.text_edit_focused() {
            return;
        }
        let (mut actions, mut scene) = (Vec::new(), None);
        // Handled keys are taken out, or Space would also press whichever button has the focus.
        self.context.input_mut(|input| {
            input.events.retain(|event| {
                let Event::Key { key, physical_key, pressed: true, repeat, modifiers } = *event else { return true };
                let is_pressed = |shortcut: &KeyboardShortcut| {
                    shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers)
                };
                if let Some((action, ..)) = SHORTCUTS.iter().find(|(_, keys, _)| keys.iter().any(is_pressed)) {
                    actions.extend(
                        (!repeat || matches!(action, Action::Step | Action::Undo | Action::Redo)).then_some(*action),
                    );
                    return false;
                }
                // By its place too, as some layouts have the digits under Shift.
                let number = SCENE_KEYS.iter().position(|&digit| digit == key || Some(digit) == physical_key);
                scene = number.filter(|_| !modifiers.command && !modifiers.alt).or(scene);
                true
            });
        });
        if let Some(built_in) = scene.and_then(|index| BUILT_IN.get(index)) {
            self.show_scene(&built_in.id());
        }
        actions.into_iter().for_each(|action| self.perform(action));
    }

    pub fn perform(&mut self, action: Action) {
        let tab = &mut self.workspace.tab;
        match action {
            Action::Pause => self.playback.is_paused ^= true,
            Action::Step => {
                self.playback.is_paused = true;
                self.playback.steps_asked += 1;
            }
            Action::Restart => tab.restart(),
            Action::Screenshot => self.screenshots_asked += 1,
            Action::Export => self.export_form.is_open ^= true,
            Action::HidePanels => self.shows_panels ^= true,
            Action::FullScreen => self.toggles_full_screen = true,
            Action::Inspector => {
                self.inspector.is_open = !self.is_inspecting();
                self.shows_panels |= self.inspector.is_open;
            }
            Action::Open => self.ask_for_file(Purpose::Open),
            Action::Undo => tab.undo.undo(&mut tab.subject.document.look),
            Action::Redo => tab.undo.redo(&mut tab.subject.document.look),
            Action::Quit => self.is_quitting = true,
            Action::Help => self.shows_help ^= true,
        }
        self.context.request_repaint();
    }
}
