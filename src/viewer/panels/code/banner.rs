//! The banner above a text whose file has changed or been deleted, or that the current shader does not read.

use egui::{Panel, RichText, Ui};

use crate::base::system::files;
use crate::viewer::panels::unsaved;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, KeepVersion};
use crate::viewer::state::recovery::UnsavedText;
use crate::viewer::theme;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(text) = state.editor.active() else { return };
    let entry = UnsavedText::Buffer(text.id);
    let save_as = ("Save as…", Action::SaveUnsavedAs(entry.clone()));
    let name = text.file().name();

    let mut buttons = Vec::new();
    let message = if text.conflict.is_some() {
        buttons.push(("Keep my edits", Action::ResolveConflict(KeepVersion::Edits)));
        buttons.push(("Use the file's", Action::ResolveConflict(KeepVersion::File)));
        format!("{name} has changed on disk. The version that you do not choose is kept as a copy.")
    } else if text.usage.is_none() {
        if state.can_use(text) {
            buttons.push(("Use this text", Action::OpenUnsaved(entry.clone())));
        }
        buttons.push(save_as);
        "The current shader does not use this text.".into()
    } else if text.usage.as_ref().is_some_and(|usage| usage.is_file_missing) {
        buttons.push(save_as);
        format!("{} is no longer on the disk.", files::name(&text.file().file()))
    } else {
        return;
    };
    let offers_discard = text.usage.is_none() && text.is_dirty();

    Panel::top("code banner").frame(theme::panel(10, 6).fill(theme::ACCENT_FILL)).show(ui, |ui| {
        ui.label(RichText::new(message).color(theme::STRONG));
        ui.horizontal_wrapped(|ui| {
            for (label, action) in buttons {
                if ui.button(label).clicked() {
                    state.actions.push(action);
                }
            }
            if offers_discard {
                unsaved::discard_button(ui, &entry, "this text", &mut state.recovery.confirming, &mut state.actions);
            }
        });
    });
}
