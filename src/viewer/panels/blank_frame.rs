//! The card that says why the image is blank, and offers the next step.

use egui::{Align2, Id, Rect, RichText};

use super::overlays;
use crate::document::Slider;
use crate::export::blank_frame::{Diagnosis, TRIAL_POINTER};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme;

const MAX_WIDTH: f32 = 360.0;

pub fn show(context: &egui::Context, viewport: Rect, diagnosis: &Diagnosis, actions: &mut Actions) {
    let mut text = format!("{diagnosis}.");
    text[..1].make_ascii_uppercase();
    let dismissed = Id::unique("dismissed diagnosis");
    if context.data(|data| data.get_temp::<String>(dismissed)).as_ref() == Some(&text) {
        return;
    }

    // The card keeps clear of the centre, where the user may be about to press.
    overlays::float(context, "blank frame", viewport, Align2::CENTER_TOP, |ui, width| {
        theme::card().show(ui, |ui| {
            ui.set_width(width.min(MAX_WIDTH));
            ui.label(RichText::new(&text).color(theme::STRONG));
            ui.horizontal(|ui| {
                let (label, next_step) = next_step(diagnosis);
                if ui.button(label).clicked() {
                    actions.extend(next_step);
                }
                if ui.button("It is meant to be").clicked() {
                    ui.data_mut(|data| data.insert_temp(dismissed, text.clone()));
                }
            });
        });
    });
}

fn next_step(diagnosis: &Diagnosis) -> (&'static str, Vec<Action>) {
    match diagnosis {
        Diagnosis::Nan { pass, .. } => ("Show the line", vec![Action::ShowFaults(pass.clone())]),
        Diagnosis::OnlyAlpha => ("Show the alpha", vec![Action::ShowAlpha]),
        Diagnosis::NeedsPointer => {
            let drag = [Some(glam::Vec2::ONE - TRIAL_POINTER), Some(TRIAL_POINTER), None];
            ("Drag it for me", drag.map(Action::MovePointer).into())
        }
        Diagnosis::UnsetUniforms { suggestion, .. } if suggestion.is_empty() => {
            ("Show the code", vec![Action::OpenEditor])
        }
        Diagnosis::UnsetUniforms { suggestion, .. } => {
            let set = suggestion
                .iter()
                .map(|uniform| Edit::SetSlider(Slider::Param(uniform.address.clone()), uniform.value.clone()));
            ("Try other values", set.map(Action::Apply).collect())
        }
    }
}
