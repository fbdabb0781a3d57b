//! The editor's tabs, its Save button and its menu.

use egui::{Align, Button, Layout, Popup, RichText, ScrollArea, Ui, vec2};

use super::keys::{self, COMMANDS};
use crate::viewer::panels::shortcuts::act;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::state::editor::{CodeTab, Editor};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

/// With more tabs than this, they are also offered as a list.
const FEW_TABS: usize = 3;

pub fn show(ui: &mut Ui, editor: &mut Editor, tabs: &[CodeTab], actions: &mut Actions) {
    let is_unsaved = editor.active.as_ref().is_some_and(|id| editor.is_unsaved(id));
    ui.spacing_mut().item_spacing.x = 3.0;
    widgets::from_right(ui, |ui| {
        act(widgets::icon_button(ui, Icon::Close, "Close the code", ROW_HEIGHT), Action::ToggleEditor, actions);
        Popup::menu(&widgets::icon_button(ui, Icon::More, "Code menu", ROW_HEIGHT))
            .show(|ui| menu(ui, editor, tabs, actions));
        if ui.add_enabled(is_unsaved, Button::new("Save")).clicked() {
            actions.push(Action::SaveCode);
            editor.wants_focus = true;
        }
        if tabs.len() > FEW_TABS {
            Popup::menu(&widgets::icon_button(ui, Icon::Down, "All tabs", ROW_HEIGHT)).show(|ui| {
                ScrollArea::vertical().max_height(400.0).show(ui, |ui| tab_buttons(ui, editor, tabs));
            });
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.style_mut().always_scroll_the_only_direction = true;
            let row = ScrollArea::horizontal()
                .id_salt("tabs")
                .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden);
            row.show(ui, |ui| tab_buttons(ui, editor, tabs));
        });
    });
}

fn tab_buttons(ui: &mut Ui, editor: &mut Editor, tabs: &[CodeTab]) {
    let seen_id = ui.make_persistent_id("active tab");
    for tab in tabs {
        let is_active = editor.active.as_ref() == Some(&tab.id);
        let is_unsaved = editor.is_unsaved(&tab.id);
        let color = if is_active { theme::STRONG } else { theme::MUTED };
        let name = RichText::new(format!("{}{}", tab.id.name(), if is_unsaved { "   " } else { "" })).color(color);
        let button = ui.add(Button::new(name).frame_when_inactive(is_active).wrap_mode(egui::TextWrapMode::Extend));
        let label = format!("{}{}", tab.id.name(), if is_unsaved { ", unsaved" } else { "" });
        button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Tab, true, &label));
        if is_unsaved {
            ui.painter().circle_filled(button.rect.right_center() - vec2(10.0, 0.0), 3.0, theme::ACCENT);
        }

        if is_active && ui.data(|data| data.get_temp(seen_id)).as_ref() != Some(&tab.id) {
            ui.data_mut(|data| data.insert_temp(seen_id, tab.id.clone()));
            button.scroll_to_me(None);
        }
        if button.on_hover_text(tab.id.path.display().to_string()).clicked() {
            editor.show(tab);
            editor.wants_focus = true;
        }
    }
}

fn menu(ui: &mut Ui, editor: &mut Editor, tabs: &[CodeTab], actions: &mut Actions) {
    let Some(id) = editor.active.clone() else { return };
    ui.spacing_mut().item_spacing.y = 0.0;
    if ui.button("Save as…").clicked() {
        actions.push(Action::AskForFile(Purpose::SaveCode(id.clone())));
    }
    if ui.add_enabled(editor.is_unsaved(&id), Button::new("Discard edits")).clicked() {
        actions.push(Action::DiscardEdits);
    }
    if ui.button("Open in another editor").clicked() {
        actions.push(Action::Edit);
    }
    ui.separator();
    for (command, label, shortcuts) in COMMANDS {
        if ui.add(Button::new(label).shortcut_text(ui.format_shortcut(&shortcuts[0]))).clicked() {
            editor.wants_focus = true;
            keys::perform(command, editor, tabs, actions);
        }
    }
}
