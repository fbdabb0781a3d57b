//! A field to type a path in, where the system has no file dialog.

use std::path::PathBuf;

use egui::{Id, Modal, TextEdit};

use crate::system::atomic::Existing;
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
        Answer::Confirmed => actions.push(Action::UseFile(purpose, typed_path(&text), Existing::Refuse)),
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
        Purpose::SaveCode(id) => format!("Save {} as another file", id.name()),
    }
}

fn verb(purpose: &Purpose) -> &'static str {
    match purpose {
        Purpose::Open | Purpose::Layer | Purpose::Input(..) => "Open file",
        Purpose::Browse => "Open folder",
        Purpose::SavePreset | Purpose::SaveCode(_) => "Save file",
    }
}

/// Takes a path as it is pasted from a file manager or typed in a shell.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.strip_prefix("file://").unwrap_or(text).into())
}
