//! A dialog to choose a file or a folder in, where the system has none.

use std::path::PathBuf;

use egui::{Button, Frame, Id, Label, Modal, RichText, Role, ScrollArea, TextEdit, Ui, WidgetInfo};

use crate::base::system::atomic::IfExists;
use crate::base::system::files;
use crate::document::InputId;
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::forms::{FileChooser, FolderEntry};
use crate::viewer::theme::widgets::{self, DialogAnswer};
use crate::viewer::theme::{self, ROW_HEIGHT};

const WIDTH: f32 = 440.0;
const MAX_LIST_HEIGHT: f32 = 11.0 * ROW_HEIGHT;
/// The height of all else in the dialog, with a margin round it.
const OTHER_HEIGHT: f32 = 200.0;

pub fn show(context: &egui::Context, open: &mut Option<FileChooser>, actions: &mut Actions) {
    let Some(mut chooser) = open.take() else { return };
    let wants_folder = matches!(chooser.purpose, FilePurpose::Browse | FilePurpose::ExportFolder);
    let modal = Modal::new(Id::unique("file chooser")).show(context, |ui| {
        widgets::dialog_heading(ui, &title(&chooser.purpose), WIDTH);
        location(ui, &mut chooser.folder);
        let list = Frame::new().fill(theme::PANEL).corner_radius(theme::RADIUS).inner_margin(4);
        let was_double_clicked = list.show(ui, |ui| listing(ui, &mut chooser)).inner;

        let label = ui.weak("Path");
        let hint = if wants_folder { "This folder, or any path" } else { "A name in this folder, or any path" };
        let field = ui.add(TextEdit::singleline(&mut chooser.text).hint_text(hint).desired_width(f32::INFINITY));
        field.labelled_by(label.id).request_focus();
        let can_confirm = wants_folder || !chooser.text.trim().is_empty();
        let answer = widgets::dialog_buttons_or_enter(ui, verb(&chooser.purpose), can_confirm);
        if was_double_clicked { DialogAnswer::Confirmed } else { answer }
    });
    match modal.inner {
        DialogAnswer::Confirmed => {
            let path = chooser.folder.join(files::parse_path(&chooser.text)).components().collect();
            actions.push(Action::UseFile(chooser.purpose, path, IfExists::Reject));
        }
        DialogAnswer::Undecided if !modal.should_close() => *open = Some(chooser),
        DialogAnswer::Undecided | DialogAnswer::Cancelled => {}
    }
}

fn location(ui: &mut Ui, folder: &mut PathBuf) {
    ui.horizontal(|ui| {
        if ui.add_enabled(folder.parent().is_some(), Button::new("Up")).clicked() {
            folder.pop();
        }
        if let Some(home) = std::env::home_dir()
            && ui.button("Home").clicked()
        {
            *folder = home;
        }
        ui.add(Label::new(RichText::new(folder.display().to_string()).color(theme::MUTED)).truncate());
    });
}

/// Returns whether a file was double-clicked.
fn listing(ui: &mut Ui, chooser: &mut FileChooser) -> bool {
    let height = (ui.ctx().content_rect().height() - OTHER_HEIGHT).clamp(ROW_HEIGHT, MAX_LIST_HEIGHT);
    ui.set_min_size(egui::vec2(ui.available_width(), height));
    let entries = match &chooser.entries {
        Ok(entries) => entries,
        Err(cause) => {
            ui.colored_label(theme::BAD, cause);
            return false;
        }
    };

    ui.spacing_mut().item_spacing.y = 0.0;
    let mut was_double_clicked = false;
    let area = ScrollArea::vertical().id_salt(&chooser.folder).max_height(height).auto_shrink(false);
    area.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
        for FolderEntry { name, is_folder } in &entries[rows] {
            if *is_folder {
                // The second click of a double click would land in the folder that the first has opened.
                let row = widgets::folder_button(ui, name, false);
                if row.clicked() && !row.double_clicked() {
                    chooser.folder.push(name);
                }
                continue;
            }
            let is_chosen = chooser.text == *name;
            let button = Button::new(name).selected(is_chosen).frame_when_inactive(is_chosen).truncate().right_text("");
            let row = ui.add_sized([ui.available_width(), ROW_HEIGHT], button);
            row.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
            was_double_clicked |= is_chosen && row.double_clicked();
            if row.clicked() {
                chooser.text.clone_from(name);
            }
        }
    });
    was_double_clicked
}

fn title(purpose: &FilePurpose) -> String {
    match purpose {
        FilePurpose::Open => "Open a shader, preset, image or model".into(),
        FilePurpose::Layer => "Lay a shader over this scene".into(),
        FilePurpose::Browse => "Browse a folder of shaders".into(),
        FilePurpose::Input(InputId::Sound, _) => "Choose a sound file".into(),
        FilePurpose::Input(InputId::Layer(address), kind) => {
            format!("Choose {} for {}", kind.with_article(), address.name)
        }
        FilePurpose::Channel(_, channel) => format!("Choose an image for {}", channel.variable),
        FilePurpose::ExportFolder => "Choose a folder for exports".into(),
        FilePurpose::SavePreset => "Save these settings as a file".into(),
        FilePurpose::SaveCode { name, .. } => format!("Save {name} as another file"),
    }
}

fn verb(purpose: &FilePurpose) -> &'static str {
    match purpose {
        FilePurpose::Open | FilePurpose::Layer | FilePurpose::Input(..) | FilePurpose::Channel(..) => "Open file",
        FilePurpose::Browse | FilePurpose::ExportFolder => "Open folder",
        FilePurpose::SavePreset | FilePurpose::SaveCode { .. } => "Save file",
    }
}
