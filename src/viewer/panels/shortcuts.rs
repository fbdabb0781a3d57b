//! The shortcuts. One table serves both the handling of keys and the page that lists them.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::viewer::state::action::{Action, Actions, FilePurpose};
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

pub const OPEN: Action = Action::AskForFile(FilePurpose::Open);

pub const BROWSE: Action = Action::AskForFile(FilePurpose::Browse);

pub struct Shortcut {
    pub action: Action,
    keys: &'static [KeyboardShortcut],
    pub description: &'static str,
}

pub const SHORTCUTS: [Shortcut; 20] = [
    Shortcut { action: Action::Pause, keys: &[plain(Key::Space)], description: "Pause or play" },
    Shortcut { action: Action::Step, keys: &[plain(Key::Period)], description: "Step one frame" },
    Shortcut { action: Action::Apply(Edit::Restart), keys: &[plain(Key::R)], description: "Restart" },
    Shortcut { action: Action::Screenshot, keys: &[plain(Key::F12)], description: "Save a PNG of the scene" },
    Shortcut {
        action: Action::Save,
        keys: &[command(Key::S)],
        description: "Save a PNG, or the code that is being edited",
    },
    Shortcut { action: Action::ToggleExport, keys: &[command(Key::E)], description: "Export a still or an animation" },
    Shortcut { action: Action::ToggleEditor, keys: &[plain(Key::C), plain(Key::F2)], description: "Show the code" },
    Shortcut { action: Action::ToggleInspector, keys: &[plain(Key::I)], description: "Inspect the passes" },
    Shortcut { action: Action::StepThrough(1), keys: &[plain(Key::F8)], description: "The pinned pixel's next step" },
    Shortcut { action: Action::StepThrough(-1), keys: &[shift(Key::F8)], description: "Its step before" },
    Shortcut { action: Action::TogglePanels, keys: &[plain(Key::H)], description: "Hide the panels" },
    Shortcut { action: Action::ToggleFullScreen, keys: &[plain(Key::F11)], description: "Full screen" },
    Shortcut { action: OPEN, keys: &[command(Key::O)], description: "Open a file" },
    Shortcut { action: BROWSE, keys: &[command_shift(Key::O)], description: "Browse a folder of shaders" },
    Shortcut { action: Action::ToggleGrid, keys: &[plain(Key::B)], description: "Back to the folder" },
    Shortcut {
        action: Action::EditExternally,
        keys: &[plain(Key::E)],
        description: "Open the shader in another editor",
    },
    Shortcut { action: Action::Apply(Edit::Undo), keys: &[command(Key::Z)], description: "Undo" },
    Shortcut {
        action: Action::Apply(Edit::Redo),
        keys: &[command_shift(Key::Z), command(Key::Y)],
        description: "Redo",
    },
    Shortcut { action: Action::Quit, keys: &[command(Key::Q)], description: "Quit" },
    Shortcut { action: Action::ToggleHelp, keys: &[plain(Key::F1)], description: "Show the keys" },
];

impl Shortcut {
    /// The keys, as this platform writes them.
    pub fn formatted(&self, context: &egui::Context) -> String {
        let keys: Vec<String> =
            self.keys.iter().map(|key| context.format_shortcut(key).replace("Period", ".")).collect();
        keys.join(" or ")
    }

    pub fn matches(&self, key: Key, modifiers: Modifiers) -> bool {
        // Some layouts have the full stop under Shift.
        let held = Modifiers { shift: modifiers.shift && key != Key::Period, ..modifiers };
        self.keys.iter().any(|own| own.logical_key == key && held.matches_exact(own.modifiers))
    }

    pub fn repeats(&self) -> bool {
        matches!(self.action, Action::Step | Action::StepThrough(_) | Action::Apply(Edit::Undo | Edit::Redo))
    }
}

/// Gives a button its action's tooltip, and emits the action when it is clicked.
pub fn connect(mut button: egui::Response, action: Action, actions: &mut Actions) {
    if let Some(shortcut) = SHORTCUTS.into_iter().find(|shortcut| shortcut.action == action) {
        let tooltip = format!("{} ({})", shortcut.description, shortcut.formatted(&button.ctx));
        button = button.on_hover_text(tooltip);
    }
    if button.clicked() {
        actions.push(action);
    }
}
