//! The editor's tabs, its Save button and its menu.

use egui::{Align, Button, Layout, Popup, Response, RichText, ScrollArea, Ui, vec2};

use super::keys::{self, COMMANDS};
use crate::viewer::panels::shortcuts::connect;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{Editor, FileBuffer};
use crate::viewer::state::recovery::UnsavedText;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

/// With more tabs than this, they are also offered as a list.
const FEW_TABS: usize = 3;

pub fn show(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    let is_unsaved = editor.active().is_some_and(FileBuffer::is_dirty);
    ui.spacing_mut().item_spacing.x = 3.0;
    widgets::from_right(ui, |ui| {
        connect(widgets::icon_button(ui, Icon::Close, "Close the code", ROW_HEIGHT), Action::ToggleEditor, actions);
        Popup::menu(&widgets::icon_button(ui, Icon::More, "Code menu", ROW_HEIGHT))
            .show(|ui| menu(ui, editor, actions));
        if ui.add_enabled(is_unsaved, Button::new("Save")).clicked() {
            actions.push(Action::SaveCode);
        }
        if editor.tabs().len() > FEW_TABS {
            Popup::menu(&widgets::icon_button(ui, Icon::Down, "All tabs", ROW_HEIGHT)).show(|ui| {
                ScrollArea::vertical().max_height(400.0).show(ui, |ui| tab_buttons(ui, editor));
            });
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.style_mut().always_scroll_the_only_direction = true;
            let row = ScrollArea::horizontal()
                .id_salt("tabs")
                .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden);
            row.show(ui, |ui| tab_buttons(ui, editor));
        });
    });
}

fn tab_buttons(ui: &mut Ui, editor: &mut Editor) {
    let seen_id = ui.make_persistent_id("active tab");
    let mut clicked = None;
    for tab in editor.tabs() {
        let is_active = editor.active_id() == Some(tab.id);
        let button = tab_button(ui, tab, is_active);
        if is_active && ui.data(|data| data.get_temp(seen_id)) != Some(tab.id) {
            ui.data_mut(|data| data.insert_temp(seen_id, tab.id));
            button.scroll_to_me(None);
        }
        if button.on_hover_text(tab.file().path.display().to_string()).clicked() {
            clicked = Some(tab.id);
        }
    }
    if clicked.is_some() {
        editor.activate(clicked);
    }
}

/// A dirty buffer has a dot, and one that the current shader does not read is in italics.
fn tab_button(ui: &mut Ui, tab: &FileBuffer, is_active: bool) -> Response {
    let name = tab.file().name();
    let room_for_dot = if tab.is_dirty() { "   " } else { "" };
    let color = if is_active { theme::STRONG } else { theme::MUTED };
    let mut text = RichText::new(format!("{name}{room_for_dot}")).color(color);
    let mut label = name;
    if tab.is_dirty() {
        label += ", unsaved";
    }
    if tab.usage.is_none() {
        text = text.italics();
        label += ", not in use";
    }

    let button = ui.add(Button::new(text).frame_when_inactive(is_active).wrap_mode(egui::TextWrapMode::Extend));
    button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Tab, true, &label));
    if tab.is_dirty() {
        ui.painter().circle_filled(button.rect.right_center() - vec2(10.0, 0.0), 3.0, theme::ACCENT);
    }
    button
}

fn menu(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 0.0;
    if let Some(text) = editor.active() {
        connect(ui.button("Save as…"), Action::SaveUnsavedAs(UnsavedText::Buffer(text.id)), actions);
        connect(ui.add_enabled(text.is_dirty(), Button::new("Discard edits")), Action::DiscardEdits, actions);
    }
    connect(ui.button("All unsaved text…"), Action::ListUnsaved, actions);
    if ui.button("Open in another editor").clicked() {
        actions.push(Action::EditExternally);
    }
    ui.separator();
    for (command, label, shortcuts) in COMMANDS {
        if ui.add(Button::new(label).shortcut_text(ui.format_shortcut(&shortcuts[0]))).clicked() {
            keys::perform(command, editor, actions);
        }
    }
}
