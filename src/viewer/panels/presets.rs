//! The scene's presets and the user's own: choosing, saving, renaming and deleting.

use egui::{Id, Modal, RichText, TextEdit, Ui, vec2};

use crate::base::params::{self, Values};
use crate::compiler::shader::Shader;
use crate::scene::loaded::presets::DEFAULT_PRESET;
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::forms::{PresetBar, PresetNameDialog};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::DialogAnswer;
use crate::viewer::theme::{self, widgets};

/// `is_animated` is true if any parameter is animated, in which case no built-in preset matches.
pub fn show(
    ui: &mut Ui,
    shader: &Shader,
    values: &Values,
    is_animated: bool,
    bar: &mut PresetBar,
    actions: &mut Actions,
) {
    let defaults = params::defaults(&shader.params);
    let changes = params::differing(values, &defaults);

    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        built_in_chip(
            ui,
            DEFAULT_PRESET,
            "Every parameter at its default.",
            changes.is_empty() && !is_animated,
            actions,
        );
        for preset in &shader.presets {
            let is_chosen = params::differing(&preset.values, &defaults) == changes && !is_animated;
            built_in_chip(ui, &preset.name, &preset.doc, is_chosen, actions);
        }
        saved_chips(ui, values, bar, actions);

        let add = widgets::icon_button(ui, Icon::Plus, "Save a preset", theme::ROW_HEIGHT);
        if add.on_hover_text("Save these settings as a preset").clicked() {
            bar.name_dialog = Some(PresetNameDialog::default());
        }
    });
    naming_dialog(ui.ctx(), &mut bar.name_dialog, &bar.saved, actions);
}

fn built_in_chip(ui: &mut Ui, name: &str, doc: &str, is_chosen: bool, actions: &mut Actions) {
    let chip = widgets::chip(ui, name, is_chosen);
    if chip.clicked() {
        actions.push(Action::ApplyPreset(name.into()));
    }
    if !doc.is_empty() {
        chip.on_hover_text(doc);
    }
}

fn saved_chips(ui: &mut Ui, values: &Values, bar: &mut PresetBar, actions: &mut Actions) {
    for name in &bar.saved {
        let is_chosen = bar.chosen.as_ref().is_some_and(|chosen| chosen.name == *name && chosen.values == *values);
        let chip = ui.add(egui::Button::new(RichText::new(name).italics()).selected(is_chosen));
        if chip.clicked() {
            actions.push(Action::ApplyPreset(name.clone()));
        } else if chip.secondary_clicked() {
            bar.name_dialog =
                Some(PresetNameDialog { existing: Some(name.clone()), name: name.clone(), is_deleting: false });
        }
        chip.on_hover_text("Yours. Right-click to rename or delete it");
    }
}

/// Saving or renaming leaves the dialog open. The action closes it, if the action succeeds.
fn naming_dialog(
    context: &egui::Context,
    open: &mut Option<PresetNameDialog>,
    saved: &[String],
    actions: &mut Actions,
) {
    let Some(naming) = open else { return };
    let modal = Modal::new(Id::unique("preset name")).show(context, |ui| {
        widgets::dialog_heading(ui, if naming.existing.is_some() { "Your preset" } else { "Save a preset" }, 320.0);
        let label = ui.weak("Name");
        let field = ui.add(TextEdit::singleline(&mut naming.name).desired_width(f32::INFINITY));
        field.labelled_by(label.id).request_focus();

        if let Some(action) = side_button(ui, naming) {
            actions.push(action);
            return DialogAnswer::Cancelled;
        }
        let name = naming.name.trim();
        let verb = match naming.existing {
            Some(_) => "Rename",
            None if saved.iter().any(|known| known == name) => "Replace",
            None => "Save",
        };
        widgets::dialog_buttons_or_enter(ui, verb, !name.is_empty() && naming.existing.as_deref() != Some(name))
    });

    let name = naming.name.trim().to_owned();
    match modal.inner {
        DialogAnswer::Confirmed => actions.push(match naming.existing.clone() {
            Some(from) => Action::RenamePreset { from, to: name },
            None => Action::SavePreset(name),
        }),
        DialogAnswer::Undecided if !modal.should_close() => {}
        DialogAnswer::Undecided | DialogAnswer::Cancelled => *open = None,
    }
}

/// A new preset can be saved as a file instead. An old one can be deleted, which takes two clicks.
fn side_button(ui: &mut Ui, naming: &mut PresetNameDialog) -> Option<Action> {
    match &naming.existing {
        None => ui.button("Save as a file…").clicked().then_some(Action::AskForFile(FilePurpose::SavePreset)),
        Some(name) if naming.is_deleting => {
            ui.button("Delete for good").clicked().then(|| Action::DeletePreset(name.clone()))
        }
        Some(_) => {
            naming.is_deleting = ui.button("Delete…").clicked();
            None
        }
    }
}
