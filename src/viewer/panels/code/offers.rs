//! The list of names that could complete the one being typed.

use egui::text::{LayoutJob, TextFormat};
use egui::{Area, Button, FontId, Id, Key, Order, Pos2, RichText, Sense, Ui};

use crate::code::Step;
use crate::viewer::state::editor::{Editor, Offers};
use crate::viewer::theme;

const SHOWN: usize = 7;
const WIDTH: f32 = 400.0;

/// Looks again at the word before the caret.
pub fn update(editor: &mut Editor) {
    let (Some(names), Some(text)) = (&editor.names, editor.active()) else { return };
    let completion = names.complete(text.file(), &text.buffer);
    editor.offers = completion.map(|completion| Offers { completion, chosen: 0 });
}

/// Says whether the list has taken the key.
pub fn take_key(editor: &mut Editor, key: Key) -> bool {
    let Some(Offers { completion, chosen }) = &mut editor.offers else { return false };
    let count = completion.offers.len();
    // Enter still ends the line after a name that is whole, or after a single letter.
    let is_whole = completion.offers[*chosen].name.len() == completion.typed.len();
    let takes_enter = *chosen > 0 || (!is_whole && completion.typed.len() > 1);
    match key {
        Key::ArrowDown => *chosen = (*chosen + 1) % count,
        Key::ArrowUp => *chosen = (*chosen + count - 1) % count,
        Key::Escape => editor.offers = None,
        Key::Tab => accept(editor),
        Key::Enter if takes_enter => accept(editor),
        _ => return false,
    }
    true
}

fn accept(editor: &mut Editor) {
    if let Some(Offers { completion, chosen }) = editor.offers.take() {
        editor.edit(|buffer| buffer.replace(completion.typed, &completion.offers[chosen].name, Step::Alone));
    }
}

/// `corner` is under the start of the word.
pub fn show(ui: &Ui, editor: &mut Editor, corner: Pos2) {
    let Some(Offers { completion, chosen }) = &mut editor.offers else { return };
    let first = (*chosen + 1).saturating_sub(SHOWN);
    let font = FontId::monospace(editor.font_size);
    let mut is_clicked = false;

    let area = Area::new(Id::unique("offers")).order(Order::Foreground).fade_in(false).fixed_pos(corner);
    area.show(ui.ctx(), |ui| {
        theme::card().fill(theme::RAISED).inner_margin(4).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, symbol) in completion.offers.iter().enumerate().skip(first).take(SHOWN) {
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
            let doc = &completion.offers[*chosen].doc;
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
