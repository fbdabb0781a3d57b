//! A field to type a path in, where the system has no file dialog.

use egui::{Id, Modal, TextEdit};

use crate::system::atomic::Existing;
use crate::system::files;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::state::forms::PathField;
use crate::viewer::theme::widgets::{self, Answer};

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
        Answer::Confirmed => actions.push(Action::UseFile(purpose, files::parse_path(&text), Existing::Refuse)),
        Answer::Undecided if !modal.should_close() => *open = Some(PathField { purpose, text }),
        Answer::Undecided | Answer::Cancelled => {}
    }
}

fn title(purpose: &Purpose) -> String {
    match purpose {
        Purpose::Open => "Open a shader, preset, picture or model".into(),
        Purpose::Layer => "Lay a shader over this scene".into(),
        Purpose::Browse => "Browse a folder of shaders".into(),
        Purpose::Input(address, kind) => format!("Choose a {} for {}", kind.name(), address.name),
        Purpose::SavePreset => "Save these settings as a file".into(),
        Purpose::SaveCode { name, .. } => format!("Save {name} as another file"),
    }
}

fn verb(purpose: &Purpose) -> &'static str {
    match purpose {
        Purpose::Open | Purpose::Layer | Purpose::Input(..) => "Open file",
        Purpose::Browse => "Open folder",
        Purpose::SavePreset | Purpose::SaveCode { .. } => "Save file",
    }
}
