//! The panel that is shown instead of a shader which caused a device loss.

use egui::{RichText, Ui};

use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::{self, widgets};

const EXPLANATION: &str = "The system reset the graphics device while it was being drawn. The usual cause is a loop that never ends, \
    or far too many steps. Your settings are kept. Lower a count here and run it again, or mend the file and save it.";

pub fn show(ui: &mut Ui, actions: &mut Actions) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.3 * ui.available_height());
        ui.set_max_width(380.0_f32.min(ui.available_width()));
        ui.label(RichText::new("This shader is paused").heading().color(theme::STRONG));
        ui.add_space(theme::GAP);
        ui.weak(EXPLANATION);
        ui.add_space(2.0 * theme::GAP);
        if ui.add(widgets::primary_button("Run it again")).clicked() {
            actions.push(Action::Resume);
        }
    });
}
