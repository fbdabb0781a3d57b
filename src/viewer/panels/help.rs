//! The help dialog, which lists the keys.

use egui::{Grid, Id, Modal, RichText};

use super::shortcuts::SHORTCUTS;
use crate::render::{Gpu, adapters};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::{self, widgets};

const GESTURES: [(&str, &str); 8] = [
    ("1 to 9", "Choose a scene"),
    ("Drag", "Orbit in 3D; draw in smoke and fluid"),
    ("Right-drag, wheel", "Pan and zoom: the camera, a flat image, or the inspected pass"),
    ("With Ctrl", "Pan and zoom any image, and redraw that part"),
    ("Click", "Pin a pixel in the inspector; select in bloom"),
    ("Drop a file", "Open a shader, folder, preset, image or model"),
    ("Paste", "Open the shader on the clipboard"),
    ("Arrow keys", "Step through a folder's shaders"),
];

pub fn show(context: &egui::Context, is_open: &mut bool, gpu: &Gpu, others: &[String], actions: &mut Actions) {
    if !*is_open {
        return;
    }
    let modal = Modal::new(Id::unique("keys")).show(context, |ui| {
        widgets::dialog_heading(ui, "Keys", 470.0);
        Grid::new("keys").spacing([22.0, 2.0]).min_row_height(17.0).show(ui, |ui| {
            for (gesture, description) in GESTURES {
                row(ui, gesture, description);
            }
            for shortcut in SHORTCUTS {
                row(ui, &shortcut.formatted(context), shortcut.description);
            }
        });
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| adapter(ui, gpu, others, actions));
    });
    *is_open = !modal.should_close();
}

fn row(ui: &mut egui::Ui, input: &str, description: &str) {
    ui.label(RichText::new(input).color(theme::ACCENT));
    ui.label(description);
    ui.end_row();
}

fn adapter(ui: &mut egui::Ui, gpu: &Gpu, others: &[String], actions: &mut Actions) {
    egui::ComboBox::from_id_salt("adapter").selected_text(gpu.name()).width(340.0).truncate().show_ui(ui, |ui| {
        for name in others {
            if ui.selectable_label(*name == gpu.name(), name).clicked() {
                actions.push(Action::UseAdapter(name.clone()));
            }
        }
    });
    if ui.button("Copy details").on_hover_text("For a bug report").clicked() {
        actions.push(Action::CopyText {
            text: adapters::report([&gpu.adapter]),
            notice: "Copied the adapter's details".into(),
        });
    }
}
