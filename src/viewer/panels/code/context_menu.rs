//! The menu of a right click in the code.

use egui::{Response, Ui, ViewportCommand};

use super::commands::{Command, button};
use super::pointer;
use super::ray_marks::RayMarks;
use crate::editor::{Buffer, colors, commands, motion, numbers};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::Editor;

pub fn show(response: &Response, editor: &mut Editor, offers_ray: bool, actions: &mut Actions) {
    response.context_menu(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        if offers_ray {
            RayMarks::menu_items(ui, actions);
        }
        literal_items(ui, editor, actions);
        if editor.active().is_some_and(|text| is_at_call(&text.buffer)) && ui.button("Draw the function").clicked() {
            actions.push(Action::ShowFunction);
        }
        for command in [Command::ShowValue, Command::GoToDefinition, Command::Rename, Command::SelectOccurrences] {
            button(ui, command, editor, actions);
        }
        ui.separator();
        for (label, is_cut) in [("Cut", true), ("Copy", false)] {
            if ui.button(label).clicked() {
                editor.edit_with_cursors(|buffer| ui.copy_text(commands::copy(buffer, is_cut)));
            }
        }
        if ui.button("Paste").clicked() {
            editor.has_keyboard = true;
            ui.send_viewport_cmd(ViewportCommand::RequestPaste);
        }
        ui.separator();
        button(ui, Command::Outline, editor, actions);
        button(ui, Command::Format, editor, actions);
    });
}

fn is_at_call(buffer: &Buffer) -> bool {
    let name = motion::word_at(buffer.text(), buffer.selection.caret);
    motion::end_of_call(buffer.text(), name.end).is_some()
}

/// The items for a number or a vector at the caret.
fn literal_items(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    let Some(text) = editor.active() else { return };
    let (buffer, caret, language) = (&text.buffer, text.buffer.selection.caret, text.language);
    let is_number = numbers::at(buffer, caret, language).is_some();
    let is_vector =
        colors::vector_at(buffer, caret, language).is_some() || colors::splat_at(buffer, caret, language).is_some();
    if is_number {
        button(ui, Command::MakeSlider, editor, actions);
    }
    if is_vector && ui.button("Pick a colour").clicked() {
        pointer::pick_color_at_caret(editor, ui.min_rect().left_top());
    }
    if is_number || is_vector {
        ui.separator();
    }
}
