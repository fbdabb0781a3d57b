//! The window with the selected pass's code.

use egui::{Align, Label, Layout, Rect, RichText, ScrollArea};

use super::highlight::highlighted;
use crate::render::Pass;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

/// About a hundred characters.
const CODE_WIDTH: f32 = 700.0;

pub fn show(context: &egui::Context, viewport: Rect, pass: &Pass, is_open: &mut bool, actions: &mut Actions) {
    let Some((language, code)) = pass.listing() else { return };
    let start = viewport.shrink(14.0);
    let window = egui::Window::new("Source")
        .title_bar(false)
        .default_pos(start.min)
        .default_size([CODE_WIDTH, start.height().min(340.0)]);
    window.show(context, |ui| {
        ui.horizontal(|ui| {
            ui.label(RichText::new(&pass.name).size(15.0).color(theme::STRONG));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                *is_open = !widgets::icon_button(ui, Icon::Close, "Close the source", theme::ROW_HEIGHT).clicked();
                if ui.button(format!("Copy {}", language.name())).clicked() {
                    actions.push(Action::CopyText {
                        text: code.clone(),
                        notice: format!("Copied the {}", language.name()),
                    });
                }
            });
        });
        // Only the lines in view are laid out: a stranger's shader may have thousands.
        let lines: Vec<&str> = code.lines().collect();
        let line_height = ui.text_style_height(&egui::TextStyle::Monospace);
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::both().auto_shrink(false).show_rows(ui, line_height, lines.len(), |ui, rows| {
            let starts_in_comment = ends_in_comment(&lines[..rows.start]);
            ui.add(Label::new(highlighted(&lines[rows].join("\n"), starts_in_comment)).extend().selectable(true))
        });
    });
}

/// Whether the last comment mark in `lines` opens a comment.
fn ends_in_comment(lines: &[&str]) -> bool {
    for line in lines.iter().rev() {
        let opening = line.rfind("/*");
        let closing = line.rfind("*/");
        if opening != closing {
            return opening > closing;
        }
    }
    false
}
