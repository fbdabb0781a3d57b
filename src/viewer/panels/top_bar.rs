//! Opening, undo, the inspector, comparisons and saving.

use egui::{Align, Layout, Popup, RichText, Ui, vec2};

use crate::viewer::app::App;
use crate::viewer::comparison::Against;
use crate::viewer::look::icons::Icon;
use crate::viewer::look::widgets::{chip, icon_button, primary_button};
use crate::viewer::look::{ACCENT, MUTED, STRONG};
use crate::viewer::shortcuts::Action;

/// Narrower than this, the name and the comparisons make room for the rest.
const ROOMY: f32 = 880.0;

pub fn show(app: &mut App, ui: &mut Ui) {
    let is_roomy = ui.available_width() > ROOMY;
    ui.spacing_mut().interact_size.y = 26.0;
    ui.spacing_mut().button_padding.x = 10.0;
    ui.horizontal_centered(|ui| {
        if is_roomy {
            wordmark(ui);
        }
        act(app, ui.button("Open…"), Action::Open);
        let tab = &app.workspace.tab;
        let (can_undo, can_redo) = (tab.undo.can_undo(&tab.subject.document.look), tab.undo.can_redo());
        act(app, ui.add_enabled_ui(can_undo, |ui| icon_button(ui, Icon::Undo, "Undo", 26.0)).inner, Action::Undo);
        act(app, ui.add_enabled_ui(can_redo, |ui| icon_button(ui, Icon::Redo, "Redo", 26.0)).inner, Action::Redo);
        ui.add_space(10.0);
        act(app, chip(ui, "Inspector", app.inspector.is_open), Action::Inspector);
        if is_roomy {
            ui.add_space(10.0);
            ui.label(RichText::new("Compare").color(MUTED));
            comparisons(app, ui);
        } else {
            Popup::menu(&chip(ui, "Compare", app.comparison.is_some())).show(|ui| comparisons(app, ui));
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            act(app, icon_button(ui, Icon::Help, "Keys", 26.0), Action::Help);
            act(app, ui.add(primary_button("Save PNG")), Action::Screenshot);
            act(app, ui.button("Export…"), Action::Export);
            Popup::menu(&ui.button("Copy")).show(|ui| {
                if ui.button("Copy picture").clicked() {
                    app.copy_picture();
                }
                if ui.button("Copy as command").on_hover_text("The render line that draws what is on screen").clicked()
                {
                    app.copy_command();
                }
            });
        });
    });
}

/// Gives a button its action's tooltip, and performs the action when it is clicked.
pub fn act(app: &mut App, button: egui::Response, action: Action) {
    if button.on_hover_text(action.tooltip(&app.context)).clicked() {
        app.perform(action);
    }
}

fn wordmark(ui: &mut Ui) {
    let (_, lens) = ui.allocate_space(vec2(18.0, 18.0));
    ui.painter().circle_stroke(lens.center(), 7.0, (2.2, ACCENT));
    ui.painter().circle_filled(lens.center(), 2.3, STRONG);
    let name = ui.label(RichText::new("shaderscope").size(16.0).color(STRONG));
    // What follows lines up with the viewport.
    ui.add_space((super::BROWSER_WIDTH - name.rect.right() - ui.spacing().item_spacing.x).max(0.0));
}

fn comparisons(app: &mut App, ui: &mut Ui) {
    const CHOICES: [(Against, &str, &str); 3] = [
        (Against::Pinned, "Pin as A", "Keep the present settings as A, and go on editing B"),
        (Against::EffectOff, "Off / on", "The scene without its effect, and with it"),
        (Against::Classic, "Classic / tuned", "The published algorithm beside the tuned one"),
    ];
    ui.spacing_mut().item_spacing.x = 3.0;
    for (against, text, tooltip) in CHOICES {
        let is_shown = app.comparison.as_ref().is_some_and(|comparison| comparison.against == against);
        let button = ui.add_enabled_ui(app.held_values(against).is_some(), |ui| chip(ui, text, is_shown)).inner;
        match button.on_hover_text(tooltip).on_disabled_hover_text("This scene has no such pair").clicked() {
            true if is_shown => app.comparison = None,
            true => app.compare(against),
            false => {}
        }
    }
}
