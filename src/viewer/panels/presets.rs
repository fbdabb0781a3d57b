//! The scene's presets and the user's own: choosing, saving, renaming and deleting.

use egui::{Id, Key, Modal, RichText, TextEdit, Ui, vec2};

use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::export::atomic::Existing;
use crate::export::presets::DEFAULT_PRESET;
use crate::params::{self, Values};
use crate::viewer::app::App;
use crate::viewer::files_dialog::Purpose;
use crate::viewer::look::icons::Icon;
use crate::viewer::look::{self, widgets};

#[derive(Default)]
pub struct PresetBar {
    /// The saved presets of a scene, read once and again after each change.
    saved: Option<(SceneId, Vec<String>)>,
    /// The saved preset last chosen, while the values are still its own.
    chosen: Option<(String, Values)>,
    naming: Option<Naming>,
}

struct Naming {
    /// The preset being managed; `None` while saving a new one.
    existing: Option<String>,
    name: String,
    is_deleting: bool,
}

pub fn show(app: &mut App, ui: &mut Ui) {
    let id = app.workspace.id().clone();
    app.preset_bar.saved.take_if(|(scene, _)| *scene != id);
    let saved = app.preset_bar.saved.get_or_insert_with(|| (id.clone(), app.config.preset_names(&id))).1.clone();
    let shader = app.workspace.tab.subject.scene.shader.clone();
    let (values, defaults) = (app.workspace.tab.look().values.clone(), params::defaults(&shader.params));
    let changes = params::differing(&values, &defaults);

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
            let is_chosen =
                app.preset_bar.chosen.as_ref().is_some_and(|(chosen, own)| chosen == name && *own == values);
            let chip = ui
                .add(egui::Button::new(RichText::new(name).italics()).selected(is_chosen))
                .on_hover_text("Yours. Right-click to rename or delete it");
            if chip.clicked() {
                clicked = Some(name.clone());
            } else if chip.secondary_clicked() {
                app.preset_bar.naming =
                    Some(Naming { existing: Some(name.clone()), name: name.clone(), is_deleting: false });
            }
        }
        if widgets::icon_button(ui, Icon::Plus, "Save a preset", look::ROW_HEIGHT)
            .on_hover_text("Save these settings as a preset")
            .clicked()
        {
            app.preset_bar.naming = Some(Naming { existing: None, name: String::new(), is_deleting: false });
        }
    });
    if let Some(name) = clicked {
        apply(app, name);
    }
    naming_dialog(app, &saved);
}

fn apply(app: &mut App, name: String) {
    let tab = &mut app.workspace.tab;
    let applied = app.config.apply_preset(&mut tab.subject, &name);
    let Some(warnings) = app.notices.check(applied) else { return };
    app.notices.warnings(warnings);
    app.preset_bar.chosen = Some((name, tab.look().values.clone()));
    // A preset shows what it means only from a clean start.
    if tab.subject.scene.is_simulation() {
        tab.restart();
    }
}

fn naming_dialog(app: &mut App, saved: &[String]) {
    let Some(mut naming) = app.preset_bar.naming.take() else { return };
    let id = app.workspace.id().clone();
    let modal = Modal::new(Id::unique("preset name")).show(&app.context.clone(), |ui| {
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
                None => app.ask_for_file(Purpose::SavePreset),
                Some(_) if !std::mem::replace(&mut naming.is_deleting, true) => return None,
                Some(existing) => drop(app.notices.check(app.config.delete_preset(&id, existing))),
            }
            return Some(false);
        }
        let can_confirm = !name.is_empty() && naming.existing.as_deref() != Some(name);
        let is_entered = can_confirm && ui.input(|input| input.key_pressed(Key::Enter));
        widgets::dialog_buttons(ui, verb, can_confirm).or(is_entered.then_some(true))
    });
    let is_done = match modal.inner {
        Some(true) => {
            let outcome = confirm(app, &naming, saved);
            app.notices.check(outcome).is_some()
        }
        Some(false) => true,
        None => modal.should_close(),
    };
    if is_done {
        app.preset_bar.saved = None;
    } else {
        app.preset_bar.naming = Some(naming);
    }
}

fn confirm(app: &mut App, naming: &Naming, saved: &[String]) -> Result<()> {
    let (subject, name) = (app.workspace.tab.snapshot(), naming.name.trim().to_owned());
    if name == DEFAULT_PRESET || subject.scene.shader.presets.iter().any(|preset| preset.name == name) {
        return Err(Error::Failed(format!("the scene has a preset called `{name}` already; choose another name")));
    }
    if let Some(existing) = &naming.existing {
        return app.config.rename_preset(&subject.scene.id, existing, &name);
    }
    let (config, existing) =
        (app.config.clone(), if saved.contains(&name) { Existing::Replace } else { Existing::Refuse });
    app.preset_bar.chosen = Some((name.clone(), subject.document.look.values.clone()));
    app.tasks.save(
        "Saving the preset".into(),
        None,
        move || config.save_preset(&subject.document, &name, existing),
        |app, written| {
            app.preset_bar.saved = None;
            app.report_saved(written);
        },
    );
    Ok(())
}
