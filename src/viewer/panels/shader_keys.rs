//! Keyboard capture for a shader that reads keys, and its indicator.

use egui::{Align2, Event, Key, Rect, Response, StrokeKind, Ui, vec2};

use crate::document::KeyCode;
use crate::viewer::state::keyboard::Keyboard;
use crate::viewer::theme::{self, widgets};

/// The viewer keeps these keys, so that a game can be saved as an image and played full screen.
const RESERVED_KEYS: [Key; 3] = [Key::F1, Key::F11, Key::F12];

/// Removes this frame's key events from egui while the shader has captured the keyboard.
pub fn read(context: &egui::Context, keyboard: &mut Keyboard) {
    if !keyboard.is_captured {
        return;
    }
    // egui has seen Tab and the arrows already, and would move its focus.
    context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    context.input_mut(|input| input.events.retain(|event| !consumes(event, keyboard)));
}

fn consumes(event: &Event, keyboard: &mut Keyboard) -> bool {
    match *event {
        Event::WindowFocused(false) => {
            keyboard.release_capture();
            false
        }
        _ if !keyboard.is_captured => false,
        Event::Key { key, .. } if RESERVED_KEYS.contains(&key) => false,
        Event::Key { key: Key::Escape, .. } => {
            keyboard.release_capture();
            true
        }
        Event::Key { key, physical_key, pressed, repeat, .. } => {
            if let Some(code) = code_of(key, physical_key).filter(|_| !repeat) {
                keyboard.change(code, pressed);
            }
            true
        }
        Event::Text(_) | Event::Copy | Event::Cut | Event::Paste(_) => true,
        _ => false,
    }
}

/// As in a browser, a letter follows the layout. Any other key is identified by its physical position, which Shift does
/// not change.
fn code_of(key: Key, physical_key: Option<Key>) -> Option<KeyCode> {
    let is_letter = matches!(key.name().as_bytes(), [only] if only.is_ascii_alphabetic());
    let name = if is_letter { key.name() } else { physical_key.unwrap_or(key).name() };
    let modifier = ["Shift", "Control", "Alt"].into_iter().find(|modifier| name.starts_with(modifier));
    modifier.unwrap_or(name).parse().ok()
}

/// A press on the image captures the keyboard, and a press anywhere else releases it.
pub fn update_capture(ui: &Ui, scene: &Response, reads_keys: bool, keyboard: &mut Keyboard) {
    let is_pressed = ui.input(|input| input.pointer.any_pressed());
    if reads_keys && is_pressed && (scene.is_pointer_button_down_on() || scene.clicked()) {
        keyboard.is_captured = true;
        ui.memory_mut(egui::Memory::stop_text_input);
    } else if is_pressed || !reads_keys {
        keyboard.release_capture();
    }
}

/// Call for a scene that reads keys, and lies in `area`.
pub fn show(ui: &Ui, area: Rect, keyboard: &Keyboard) {
    let painter = ui.painter_at(area);
    let corner = area.right_top() + vec2(-10.0, 10.0);
    if keyboard.is_captured {
        painter.rect_stroke(area, 0, (2.0, theme::ACCENT), StrokeKind::Inside);
        widgets::tag(&painter, corner, Align2::RIGHT_TOP, "Esc takes the keys back", theme::ACCENT);
    } else {
        widgets::tag(&painter, corner, Align2::RIGHT_TOP, "Click to give the shader the keys", theme::TEXT);
    }
}
