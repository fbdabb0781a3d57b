//! A field to type a path in, where the system has no file dialog.

use std::path::PathBuf;

use egui::{Id, Key, Modal, TextEdit};

use crate::system::atomic::Existing;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::theme::widgets;

pub fn show(context: &egui::Context, field: &mut Option<(Purpose, String)>, actions: &mut Actions) {
    let Some((purpose, mut text)) = field.take() else { return };
    let (title, verb) = match &purpose {
        Purpose::Open => ("Open a shader, preset, picture or model".into(), "Open file"),
        Purpose::Layer => ("Lay a shader over this scene".into(), "Open file"),
        Purpose::Browse => ("Browse a folder of shaders".into(), "Open folder"),
        Purpose::Input(address, kind) => (format!("Choose a {} for {}", kind.name(), address.name), "Open file"),
        Purpose::SavePreset => ("Save these settings as a file".into(), "Save file"),
    };
    let modal = Modal::new(Id::unique("path field")).show(context, |ui| {
        widgets::dialog_heading(ui, &title, 440.0);
        let label = ui.weak("Path");
        let field = ui.add(TextEdit::singleline(&mut text).desired_width(f32::INFINITY)).labelled_by(label.id);
        let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
        field.request_focus();
        widgets::dialog_buttons(ui, verb, !text.trim().is_empty()).or(is_entered.then_some(true))
    });
    match modal.inner {
        Some(true) if !text.trim().is_empty() => {
            actions.push(Action::UseFile(purpose, typed_path(&text), Existing::Refuse))
        }
        None if !modal.should_close() => *field = Some((purpose, text)),
        _ => {}
    }
}

/// Takes a path as it is pasted from a file manager or typed in a shell.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.strip_prefix("file://").unwrap_or(text).into())
}
