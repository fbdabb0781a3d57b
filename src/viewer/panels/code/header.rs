//! The editor's tabs, its Save button and its menu.

use std::path::Path;

use egui::{Align, Button, Layout, Popup, Response, RichText, ScrollArea, Ui, vec2};

use super::bar;
use super::commands::{self, COMMANDS};
use crate::base::system::files;
use crate::compiler::shader::TextRole;
use crate::scene::authoring::{Notation, Part, PartKind, ShaderEdit};
use crate::viewer::panels::shortcuts::connect;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{BarKind, Editor, FileBuffer, ShaderOutline};
use crate::viewer::state::recovery::UnsavedText;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

/// With more tabs than this, they are also offered as a list.
const FEW_TABS: usize = 3;
const COMMAND_LIST_HEIGHT: f32 = 440.0;

pub fn show(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 3.0;
    widgets::from_right(ui, |ui| {
        connect(widgets::icon_button(ui, Icon::Close, "Close the code", ROW_HEIGHT), Action::ToggleEditor, actions);
        Popup::menu(&widgets::icon_button(ui, Icon::More, "Code menu", ROW_HEIGHT))
            .show(|ui| menu(ui, editor, actions));
        if ui.add_enabled(editor.can_save(), Button::new("Save")).clicked() {
            actions.push(Action::SaveCode);
        }
        if editor.tabs().len() > FEW_TABS {
            Popup::menu(&widgets::icon_button(ui, Icon::Down, "All tabs", ROW_HEIGHT)).show(|ui| {
                ScrollArea::vertical().max_height(400.0).show(ui, |ui| tab_buttons(ui, editor, actions));
            });
        }
        if let Some(outline) = editor.current_outline() {
            Popup::menu(&widgets::icon_button(ui, Icon::Plus, "Add a tab", ROW_HEIGHT))
                .show(|ui| add_menu(ui, &outline, editor, actions));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.style_mut().always_scroll_the_only_direction = true;
            let row = ScrollArea::horizontal()
                .id_salt("tabs")
                .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden);
            row.show(ui, |ui| tab_buttons(ui, editor, actions));
        });
    });
}

fn add_menu(ui: &mut Ui, outline: &ShaderOutline, editor: &Editor, actions: &mut Actions) {
    let used_text = editor.active().filter(|text| outline.shader.texts.iter().any(|(id, _)| id == text.file()));
    let beside = used_text.map_or(&outline.shader.main, FileBuffer::file);
    for &kind in &outline.addable_parts {
        let description = match kind {
            PartKind::Buffer => "A pass that other passes can read, and that can read its own last frame",
            PartKind::Cubemap => "A pass that draws the six faces of a cube",
            PartKind::Common => "Code that every pass can use",
            PartKind::Sound => "A mainSound function, which makes the shader's sound",
            PartKind::Include => "A file of code for this tab",
        };
        if ui.button(format!("Add {}", kind.name())).on_hover_text(description).clicked() {
            actions.push(Action::EditShader(ShaderEdit::Add { kind, beside: beside.clone() }));
        }
    }
}

/// The menu items that rename or remove a tab or a pass.
pub fn part_items(ui: &mut Ui, part: Part, name: &str, editor: &mut Editor, actions: &mut Actions) {
    if ui.button("Rename…").clicked() {
        bar::open(editor, BarKind::RenamePart { part: part.clone(), name: name.into() });
    }
    if ui.button("Remove").clicked() {
        actions.push(Action::EditShader(ShaderEdit::Remove(part)));
    }
}

fn tab_buttons(ui: &mut Ui, editor: &mut Editor, actions: &mut Actions) {
    let seen_id = ui.make_persistent_id("active tab");
    let outline = editor.current_outline();
    // The list of passes has no tab, so the Image tab shows that it is unsaved.
    let has_dirty_pass_list = editor.buffers.dirty_in_use().any(FileBuffer::is_pass_list);
    let mut buttons = Vec::new();
    for tab in editor.tabs() {
        let is_active = editor.active_id() == Some(tab.id);
        let is_image = tab.usage.as_ref().is_some_and(|usage| usage.read.role == TextRole::ImageTab);
        let title = title_of(tab, outline.as_deref());
        let button = tab_button(ui, tab, title, tab.is_dirty() || (is_image && has_dirty_pass_list), is_active);
        if is_active && ui.data(|data| data.get_temp(seen_id)) != Some(tab.id) {
            ui.data_mut(|data| data.insert_temp(seen_id, tab.id));
            button.scroll_to_me(None);
        }
        buttons.push((tab.id, tab.file().clone(), button.on_hover_text(tab.file().path.display().to_string())));
    }

    for (id, file, button) in buttons {
        if button.clicked() {
            editor.activate(Some(id));
        }
        let Some(shader) = outline.as_ref().map(|outline| &outline.shader) else { continue };
        if file != shader.main && shader.texts.iter().any(|(text, _)| *text == file) {
            let name = file.tab.clone().unwrap_or_else(|| files::stem(&file.path));
            button.context_menu(|ui| part_items(ui, Part::Text(file), &name, editor, actions));
        }
    }
}

/// A Shadertoy tab may have a name of its own. The other files of a shader drop the prefix that they share.
fn title_of(tab: &FileBuffer, outline: Option<&ShaderOutline>) -> String {
    let name = tab.file().name();
    let Some(outline) = outline.filter(|_| tab.usage.is_some()) else { return name };
    if outline.shader.notation == Notation::Json {
        return outline.pass_at(tab).map_or(name, |pass| pass.title.clone());
    }
    let prefix = format!("{}-", files::stem(&outline.shader.main.path));
    name.strip_prefix(&prefix).map_or(name.clone(), |part| files::stem(Path::new(part)))
}

/// A dirty buffer has a dot, and one that the current shader does not read is in italics.
fn tab_button(ui: &mut Ui, tab: &FileBuffer, name: String, is_dirty: bool, is_active: bool) -> Response {
    let room_for_dot = if is_dirty { "   " } else { "" };
    let color = if is_active { theme::STRONG } else { theme::MUTED };
    let mut text = RichText::new(format!("{name}{room_for_dot}")).color(color);
    let mut label = name;
    if is_dirty {
        label += ", unsaved";
    }
    if tab.usage.is_none() {
        text = text.italics();
        label += ", not in use";
    }

    let button = ui.add(Button::new(text).frame_when_inactive(is_active).wrap_mode(egui::TextWrapMode::Extend));
    button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Tab, true, &label));
    if is_dirty {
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
    let has_dirty_text = editor.buffers.dirty_in_use().next().is_some();
    connect(ui.add_enabled(has_dirty_text, Button::new("Save all")), Action::SaveAllCode, actions);
    connect(ui.button("All unsaved text…"), Action::ListUnsaved, actions);
    if ui.button("Open in another editor").clicked() {
        actions.push(Action::EditExternally);
    }
    ui.separator();
    ScrollArea::vertical().max_height(COMMAND_LIST_HEIGHT).show(ui, |ui| {
        for (command, ..) in COMMANDS {
            commands::button(ui, *command, editor, actions);
        }
    });
}
