//! The completion popup.

use egui::text::{LayoutJob, TextFormat};
use egui::{Area, Button, FontId, Id, Key, Order, Pos2, RichText, Sense, Ui};

use crate::editor::UndoGrouping;
use crate::viewer::state::editor::{Editor, Suggestions};
use crate::viewer::theme;

const VISIBLE_ROWS: usize = 7;
const WIDTH: f32 = 400.0;

/// Recomputes the suggestions for the word before the caret.
pub fn update(editor: &mut Editor) {
    let (Some(names), Some(text)) = (&editor.symbols, editor.active()) else { return };
    let completion = names.complete(text.file(), &text.buffer);
    editor.suggestions = completion.map(|completion| Suggestions { completion, chosen: 0 });
}

/// Returns whether the popup consumed the key.
pub fn handle_key(editor: &mut Editor, key: Key) -> bool {
    let Some(Suggestions { completion, chosen }) = &mut editor.suggestions else { return false };
    let count = completion.suggestions.len();
    // Enter still inserts a newline after a complete name, or after a single letter.
    let is_complete = completion.suggestions[*chosen].name.len() == completion.prefix.len();
    let takes_enter = *chosen > 0 || (!is_complete && completion.prefix.len() > 1);
    match key {
        Key::ArrowDown => *chosen = (*chosen + 1) % count,
        Key::ArrowUp => *chosen = (*chosen + count - 1) % count,
        Key::Escape => editor.suggestions = None,
        Key::Tab => accept(editor),
        Key::Enter if takes_enter => accept(editor),
        _ => return false,
    }
    true
}

fn accept(editor: &mut Editor) {
    if let Some(Suggestions { completion, chosen }) = editor.suggestions.take() {
        editor.edit(|buffer| {
            buffer.replace(completion.prefix, &completion.suggestions[chosen].name, UndoGrouping::Separate);
        });
    }
}

/// `corner` is under the start of the word.
pub fn show(ui: &Ui, editor: &mut Editor, corner: Pos2) {
    let Some(Suggestions { completion, chosen }) = &mut editor.suggestions else { return };
    let first = (*chosen + 1).saturating_sub(VISIBLE_ROWS);
    let font = FontId::monospace(editor.font_size);
    let mut is_clicked = false;

    let area = Area::new(Id::unique("offers")).order(Order::Foreground).fade_in(false).fixed_pos(corner);
    area.show(ui.ctx(), |ui| {
        theme::card().fill(theme::RAISED).inner_margin(4).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, symbol) in completion.suggestions.iter().enumerate().skip(first).take(VISIBLE_ROWS) {
                // The name stands out within its signature.
                let (before, after) = symbol.signature.split_once(&symbol.name).unwrap_or_default();
                let mut text = LayoutJob::default();
                for (part, color) in [(before, theme::MUTED), (&symbol.name, theme::STRONG), (after, theme::MUTED)] {
                    text.append(part, 0.0, TextFormat::simple(font.clone(), color));
                }
                let button = Button::selectable(index == *chosen, text).truncate().min_size([WIDTH, 20.0].into());
                if ui.add(button.sense(Sense::CLICK)).is_pointer_button_down_on() {
                    *chosen = index;
                    is_clicked = true;
                }
            }
            let doc = &completion.suggestions[*chosen].doc;
            if !doc.is_empty() {
                egui::Frame::new()
                    .inner_margin(6)
                    .show(ui, |ui| ui.label(RichText::new(doc).size(12.0).color(theme::TEXT)));
            }
        });
    });
    if is_clicked {
        accept(editor);
    }
}
