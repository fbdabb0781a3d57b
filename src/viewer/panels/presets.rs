//! The scene's presets and the user's own: choosing, saving, renaming and deleting.

use egui::{Id, Key, Modal, RichText, TextEdit, Ui, vec2};

use crate::loaded::presets::DEFAULT_PRESET;
use crate::params::{self, Values};
use crate::shader::Shader;
use crate::viewer::state::action::{Action, Actions, Purpose};
use crate::viewer::state::forms::{Naming, PresetBar};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

pub fn show(ui: &mut Ui, shader: &Shader, values: &Values, bar: &mut PresetBar, actions: &mut Actions) {
    let (saved, defaults) = (bar.saved.clone(), params::defaults(&shader.params));
    let changes = params::differing(values, &defaults);

    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        let built_in = shader
            .presets
            .iter()
            .map(|preset| (preset.name.as_str(), preset.doc.as_str(), params::differing(&preset.values, &defaults)));
        for (name, doc, own_changes) in
            [(DEFAULT_PRESET, "Every parameter at its default.", Values::new())].into_iter().chain(built_in)
        {
            let chip = widgets::chip(ui, name, own_changes == changes);
            clicked = (if doc.is_empty() { chip } else { chip.on_hover_text(doc) })
                .clicked()
                .then(|| name.to_owned())
                .or(clicked.take());
        }
        for name in &saved {
            let is_chosen = bar.chosen.as_ref().is_some_and(|chosen| chosen.name == *name && chosen.values == *values);
            let chip = ui
                .add(egui::Button::new(RichText::new(name).italics()).selected(is_chosen))
                .on_hover_text("Yours. Right-click to rename or delete it");
            if chip.clicked() {
                clicked = Some(name.clone());
            } else if chip.secondary_clicked() {
                bar.naming = Some(Naming { existing: Some(name.clone()), name: name.clone(), is_deleting: false });
            }
        }
        if widgets::icon_button(ui, Icon::Plus, "Save a preset", theme::ROW_HEIGHT)
            .on_hover_text("Save these settings as a preset")
            .clicked()
        {
            bar.naming = Some(Naming::default());
        }
    });
    actions.extend(clicked.map(Action::ApplyPreset));
    naming_dialog(ui.ctx(), &mut bar.naming, &saved, actions);
}

/// It is closed by the action that it emits, if that succeeds.
fn naming_dialog(context: &egui::Context, open: &mut Option<Naming>, saved: &[String], actions: &mut Actions) {
    let Some(naming) = open else { return };
    let modal = Modal::new(Id::unique("preset name")).show(context, |ui| {
        widgets::dialog_heading(ui, if naming.existing.is_some() { "Your preset" } else { "Save a preset" }, 320.0);
        let label = ui.weak("Name");
        ui.add(TextEdit::singleline(&mut naming.name).desired_width(f32::INFINITY))
            .labelled_by(label.id)
            .request_focus();
        let name = naming.name.trim();
        let is_taken = saved.iter().any(|known| known == name);
        let (verb, other) = match (&naming.existing, naming.is_deleting) {
            (None, _) => (if is_taken { "Replace" } else { "Save" }, "Save as a file…"),
            (Some(_), false) => ("Rename", "Delete…"),
            (Some(_), true) => ("Rename", "Delete for good"),
        };
        if ui.button(other).clicked() {
            match &naming.existing {
                None => actions.push(Action::AskForFile(Purpose::SavePreset)),
                Some(_) if !std::mem::replace(&mut naming.is_deleting, true) => return None,
                Some(existing) => actions.push(Action::DeletePreset(existing.clone())),
            }
            return Some(false);
        }
        let can_confirm = !name.is_empty() && naming.existing.as_deref() != Some(name);
        let is_entered = can_confirm && ui.input(|input| input.key_pressed(Key::Enter));
        widgets::dialog_buttons(ui, verb, can_confirm).or(is_entered.then_some(true))
    });
    let name = naming.name.trim().to_owned();
    match (modal.inner, naming.existing.clone()) {
        (Some(true), Some(from)) => actions.push(Action::RenamePreset { from, to: name }),
        (Some(true), None) => actions.push(Action::SavePreset(name)),
        (None, _) if !modal.should_close() => {}
        _ => *open = None,
    }
}
