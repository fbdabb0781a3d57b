//! Opening, undo, the inspector, comparisons and saving.

use egui::{Align, Layout, Popup, RichText, Ui, vec2};

use super::shortcuts::{BROWSE, OPEN, connect};
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::comparison::CompareMode;
use crate::viewer::state::tab::{Edit, Tab};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::widgets::{chip, icon_button, primary_button};
use crate::viewer::theme::{ACCENT, BROWSER_WIDTH, MUTED, STRONG};

/// Below these widths, first the name and then the comparison buttons are hidden.
const MIN_WIDTH_FOR_NAME: f32 = 1060.0;
const MIN_WIDTH_FOR_COMPARISONS: f32 = 920.0;
/// Below this width, everything but saving goes into one menu.
const MIN_WIDTH_FOR_TOOLS: f32 = 710.0;
const UNSAVED_WIDTH: f32 = 90.0;
const BUTTON_HEIGHT: f32 = 26.0;

/// While the grid hides the scene, the buttons that act on the scene are disabled.
pub fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let spare_width = ui.available_width() - if state.unsaved_elsewhere() > 0 { UNSAVED_WIDTH } else { 0.0 };
    let is_wide = spare_width > MIN_WIDTH_FOR_COMPARISONS;
    let shows_scene = !state.browser.shows_grid;
    ui.spacing_mut().interact_size.y = BUTTON_HEIGHT;
    ui.spacing_mut().button_padding.x = 10.0;
    ui.horizontal_centered(|ui| {
        if spare_width > MIN_WIDTH_FOR_NAME {
            wordmark(ui);
        }
        if spare_width > MIN_WIDTH_FOR_TOOLS {
            connect(ui.button("Open…"), OPEN, actions);
            connect(icon_button(ui, Icon::Folder, "Browse a folder", BUTTON_HEIGHT), BROWSE, actions);
            Popup::menu(&ui.button("New")).show(|ui| super::new_menu::show(ui, actions));
            unsaved_button(ui, state, actions);
            ui.add_enabled_ui(shows_scene, |ui| {
                undo_and_redo(ui, &state.workspace.tab, actions);
                views(ui, state, is_wide, actions);
            });
        } else {
            Popup::menu(&icon_button(ui, Icon::More, "Menu", BUTTON_HEIGHT))
                .show(|ui| collapsed_menu(ui, state, actions));
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            connect(icon_button(ui, Icon::Help, "Keys", BUTTON_HEIGHT), Action::ToggleHelp, actions);
            ui.add_enabled_ui(shows_scene, |ui| {
                connect(ui.add(primary_button("Save PNG")), Action::Screenshot, actions);
                connect(ui.button("Export…"), Action::ToggleExport, actions);
                Popup::menu(&ui.button("Copy")).show(|ui| copy_menu(ui, &state.workspace.tab, actions));
            });
        });
    });
}

fn collapsed_menu(ui: &mut Ui, state: &State, actions: &mut Actions) {
    connect(ui.button("Open…"), OPEN, actions);
    connect(ui.button("Browse a folder…"), BROWSE, actions);
    ui.menu_button("New", |ui| super::new_menu::show(ui, actions));
    unsaved_button(ui, state, actions);
    ui.separator();
    ui.add_enabled_ui(!state.browser.shows_grid, |ui| {
        ui.horizontal(|ui| undo_and_redo(ui, &state.workspace.tab, actions));
        views(ui, state, true, actions);
    });
}

/// The button appears only while some unsaved text is not part of the current shader.
fn unsaved_button(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let count = state.unsaved_elsewhere();
    if count > 0 {
        let button = ui.button(RichText::new(format!("{count} unsaved")).color(ACCENT));
        connect(button.on_hover_text("List all unsaved text"), Action::ListUnsaved, actions);
    }
}

fn undo_and_redo(ui: &mut Ui, tab: &Tab, actions: &mut Actions) {
    ui.add_enabled_ui(tab.can_undo(), |ui| {
        connect(icon_button(ui, Icon::Undo, "Undo", BUTTON_HEIGHT), Action::Apply(Edit::Undo), actions);
    });
    ui.add_enabled_ui(tab.can_redo(), |ui| {
        connect(icon_button(ui, Icon::Redo, "Redo", BUTTON_HEIGHT), Action::Apply(Edit::Redo), actions);
    });
}

/// The code, the inspector and the comparisons.
fn views(ui: &mut Ui, state: &State, is_wide: bool, actions: &mut Actions) {
    let tab = &state.workspace.tab;
    ui.add_space(4.0);
    let code = chip(ui, "Code", state.editor.is_open);
    if state.has_unsaved_text() {
        ui.painter().circle_filled(code.rect.right_top() + vec2(-3.0, 3.0), 3.5, ACCENT);
    }
    connect(code, Action::ToggleEditor, actions);
    connect(chip(ui, "Inspector", state.inspector.is_open), Action::ToggleInspector, actions);

    let compared = state.comparison.as_ref().map(|comparison| comparison.mode);
    if is_wide {
        ui.add_space(4.0);
        ui.label(RichText::new("Compare").color(MUTED));
        comparisons(ui, tab, compared, actions);
    } else {
        Popup::menu(&chip(ui, "Compare", compared.is_some())).show(|ui| comparisons(ui, tab, compared, actions));
    }
}

fn copy_menu(ui: &mut Ui, tab: &Tab, actions: &mut Actions) {
    if ui.button("Copy image").clicked() {
        actions.push(Action::CopyImage);
    }
    let command = ui.button("Copy as command").on_hover_text("The render line that draws what is on screen");
    if command.clicked() {
        actions.push(Action::CopyCommand);
    }
    let Some(scene) = tab.selected_scene() else { return };
    let lines = scene.shader.code.changed_lines(&tab.loaded().values(tab.selected()));
    if !lines.is_empty()
        && ui.button("Copy changed values").on_hover_text("As lines to paste into the shader").clicked()
    {
        actions.push(Action::CopyText {
            text: lines.join("\n") + "\n",
            notice: "Copied the changed values as source lines".into(),
        });
    }
}

fn wordmark(ui: &mut Ui) {
    let (_, logo) = ui.allocate_space(vec2(18.0, 18.0));
    ui.painter().circle_stroke(logo.center(), 7.0, (2.2, ACCENT));
    ui.painter().circle_filled(logo.center(), 2.3, STRONG);
    let name = ui.label(RichText::new("shaderscope").size(16.0).color(STRONG));
    // What follows lines up with the viewport.
    ui.add_space((BROWSER_WIDTH - name.rect.right() - ui.spacing().item_spacing.x).max(0.0));
}

fn comparisons(ui: &mut Ui, tab: &Tab, compared: Option<CompareMode>, actions: &mut Actions) {
    const CHOICES: [(CompareMode, &str, &str); 3] = [
        (CompareMode::Pinned, "Pin as A", "Keep the present settings as A, and go on editing B"),
        (CompareMode::EffectOff, "Off / on", "The scene without its effects, and with them"),
        (CompareMode::Classic, "Classic / tuned", "The published algorithm beside the tuned one"),
    ];
    ui.spacing_mut().item_spacing.x = 3.0;
    for (against, text, tooltip) in CHOICES {
        let is_shown = compared == Some(against);
        let button = ui.add_enabled_ui(against.frozen_values(tab).is_some(), |ui| chip(ui, text, is_shown)).inner;
        if button.on_hover_text(tooltip).on_disabled_hover_text("This scene has no such pair").clicked() {
            actions.push(Action::Compare((!is_shown).then_some(against)));
        }
    }
}
