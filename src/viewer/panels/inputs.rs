//! A row for each input: the file that it holds, and ways to choose or clear it.

use egui::{Button, RichText, Ui};

use crate::assets::AssetKind;
use crate::base::math::axis::Axis;
use crate::base::system::files;
use crate::compiler::shader::Input;
use crate::document::{Composition, InputId};
use crate::viewer::state::action::{Action, Actions, FilePurpose};
use crate::viewer::state::tab::{Edit, Tab};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::{self, LABEL_WIDTH};
use crate::viewer::theme::{BAD, GAP, ROW_HEIGHT};

const CLEAR_WIDTH: f32 = 16.0;

/// Shows the inputs of the selected layer.
pub fn show(ui: &mut Ui, tab: &Tab, has_video: bool, actions: &mut Actions) {
    let inputs: Vec<Input> = tab.loaded().file_inputs(tab.selected()).into_iter().cloned().collect();
    if inputs.is_empty() {
        return;
    }
    widgets::section(ui, "Your own files");
    for input in &inputs {
        widgets::row(ui, &widgets::title_of(&input.name), LABEL_WIDTH, |ui, label| {
            label.on_hover_text(&input.doc);
            file_buttons(ui, tab, input, actions);
        });
    }

    let given = &tab.selected_layer().inputs;
    let has_model = inputs.iter().any(|input| input.kind == AssetKind::Model && given.contains_key(&input.name));
    if !given.is_empty() {
        file_options(ui, tab.composition(), has_model, actions);
    }
    if has_video {
        let description = "Keep videos and animated images at their first frame.";
        if is_toggled(ui, "Hold still", description, tab.composition().is_still) {
            actions.push(Action::Apply(Edit::SetStill(!tab.composition().is_still)));
        }
    }
}

fn file_buttons(ui: &mut Ui, tab: &Tab, input: &Input, actions: &mut Actions) {
    let layer = tab.selected_layer();
    let input_id = InputId::of_layer(layer.id, &input.name);
    let path = layer.inputs.get(&input.name);
    let (text, tooltip) = match path {
        Some(path) if tab.inputs().has_failed(&input_id) => {
            (RichText::new(files::name(path)).color(BAD), format!("{} could not be loaded", path.display()))
        }
        Some(path) => (RichText::new(files::name(path)), path.display().to_string()),
        None => {
            let prompt = RichText::new(format!("Choose {}…", input.kind.with_article())).weak();
            (prompt, format!("{} Or drop one on the window.", input.doc))
        }
    };

    let size = [ui.available_width() - CLEAR_WIDTH - GAP, ROW_HEIGHT];
    if ui.add_sized(size, Button::new(text).truncate()).on_hover_text(tooltip).clicked() {
        actions.push(Action::AskForFile(FilePurpose::Input(input_id.clone(), input.kind)));
    }
    if path.is_some() {
        let clear = widgets::icon_button(ui, Icon::Close, &format!("Clear {}", input.name), CLEAR_WIDTH);
        if clear.on_hover_text("Clear").clicked() {
            actions.push(Action::Apply(Edit::ClearInput(input_id)));
        }
    }
}

/// The settings that matter only for the user's own files.
fn file_options(ui: &mut Ui, composition: &Composition, has_model: bool, actions: &mut Actions) {
    if has_model {
        let mut choices = vec![(None, "auto")];
        choices.extend(Axis::ALL.map(|axis| (Some(axis), axis.name())));
        let mut up = composition.up;
        widgets::row(ui, "Up axis", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut up, &choices));
        if up != composition.up {
            actions.push(Action::Apply(Edit::SetUpAxis(up)));
        }
    }
    if is_toggled(
        ui,
        "Sharp texels",
        "Enlarge images and textures without blending, for pixel art.",
        composition.is_sharp,
    ) {
        actions.push(Action::Apply(Edit::SetSharp(!composition.is_sharp)));
    }
}

/// Shows a row with a checkbox, and returns whether it was clicked.
fn is_toggled(ui: &mut Ui, title: &str, description: &str, mut is_on: bool) -> bool {
    widgets::row(ui, title, LABEL_WIDTH, |ui, label| {
        label.on_hover_text(description);
        widgets::checkbox(ui, &mut is_on, title).changed()
    })
}
