//! A field to type a path in, where the system has no file dialog.

use egui::{Id, Modal, TextEdit};

use crate::base::system::atomic::IfExists;
use crate::base::system::files;
use crate::document::InputId;
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::forms::PathField;
use crate::viewer::theme::widgets::{self, DialogAnswer};

pub fn show(context: &egui::Context, open: &mut Option<PathField>, actions: &mut Actions) {
    let Some(PathField { purpose, mut text }) = open.take() else { return };
    let modal = Modal::new(Id::unique("path field")).show(context, |ui| {
        widgets::dialog_heading(ui, &title(&purpose), 440.0);
        let label = ui.weak("Path");
        let field = ui.add(TextEdit::singleline(&mut text).desired_width(f32::INFINITY));
        field.labelled_by(label.id).request_focus();
        widgets::dialog_buttons_or_enter(ui, verb(&purpose), !text.trim().is_empty())
    });
    match modal.inner {
        DialogAnswer::Confirmed => actions.push(Action::UseFile(purpose, files::parse_path(&text), IfExists::Reject)),
        DialogAnswer::Undecided if !modal.should_close() => *open = Some(PathField { purpose, text }),
        DialogAnswer::Undecided | DialogAnswer::Cancelled => {}
    }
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
