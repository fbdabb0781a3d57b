//! The trace controls that are about functions: their ranking by cost, and the plane on which one is drawn.

use egui::{Align2, FontId, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::base::math::axis::Axis;
use crate::base::params::Range;
use crate::compiler::trace::cost::FunctionCost;
use crate::document::Plot;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::{self, widgets};

const RANKING_HEIGHT: f32 = 90.0;
const ROW_HEIGHT: f32 = 18.0;
const COLUMN_WIDTH: f32 = 84.0;
const PLANES: [(Axis, &str); 3] = [(Axis::X, "x"), (Axis::Y, "y"), (Axis::Z, "z")];
/// The plane's slider reaches this many extents to each side.
const OFFSET_REACH: f32 = 2.0;

/// A bar behind each row shows the function's share, and its brighter part the function's own.
pub fn ranking(ui: &mut Ui, functions: &[FunctionCost], actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 0.0;
    row(ui, ["Function", "calls a pixel", "own", "with calls"].map(String::from), None);
    let area =
        ScrollArea::vertical().id_salt("functions").max_height(RANKING_HEIGHT).min_scrolled_height(RANKING_HEIGHT);
    area.show(ui, |ui| {
        for function in functions.iter().filter(|function| function.calls > 0.0) {
            let [own, inclusive] =
                [function.cost, function.inclusive_cost].map(|share| format!("{:.1}%", 100.0 * share));
            let cells = [function.name.clone(), widgets::format_short(function.calls as f32), own, inclusive];
            if row(ui, cells, Some(function)) {
                actions.push(Action::ShowLine(function.line.clone()));
            }
        }
    });
}

/// Returns whether the row was clicked. The heading has no function.
fn row(ui: &mut Ui, [name, numbers @ ..]: [String; 4], function: Option<&FunctionCost>) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, &name));
    let painter = ui.painter_at(rect);
    for share in function.iter().flat_map(|function| [function.inclusive_cost, function.cost]) {
        let bar = rect.shrink2(vec2(0.0, 1.0)).with_max_x(rect.left() + share as f32 * rect.width());
        painter.rect_filled(bar, 2, theme::ACCENT.gamma_multiply(0.13));
    }
    let (font, color) = match function {
        Some(_) => (FontId::monospace(11.5), if response.hovered() { theme::STRONG } else { theme::TEXT }),
        None => (FontId::proportional(11.5), theme::MUTED),
    };
    let column_width = COLUMN_WIDTH.min(rect.width() / 4.5);
    let name_cell = painter.with_clip_rect(rect.with_max_x(rect.right() - 2.7 * column_width));
    name_cell.text(rect.left_center() + vec2(4.0, 0.0), Align2::LEFT_CENTER, name, font.clone(), color);
    for (index, number) in numbers.iter().rev().enumerate() {
        let end = rect.right_center() - vec2(8.0 + index as f32 * column_width, 0.0);
        painter.text(end, Align2::RIGHT_CENTER, number, font.clone(), color);
    }
    response.clicked()
}

pub fn plot_controls(ui: &mut Ui, plot: &mut Plot, argument_width: usize) {
    widgets::from_right(ui, |ui| {
        if argument_width > 1 {
            let chip = widgets::chip(ui, "Steep", plot.marks_steep);
            plot.marks_steep ^=
                chip.on_hover_text("Mark in red where the gradient is over 1, so that a ray can overshoot").clicked();
        }
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            if argument_width < 3 {
                ui.add(
                    egui::Label::new(
                        egui::RichText::new("Drag the plot to move it, and scroll to zoom.").size(12.0).weak(),
                    )
                    .truncate(),
                );
                return;
            }
            widgets::chips(ui, &mut plot.plane, &PLANES);
            let reach = (OFFSET_REACH * plot.extent).max(plot.offset.abs());
            widgets::slider(ui, &mut plot.offset, Range::linear(-reach, reach), false, ui.available_width(), "Plane");
        });
    });
}
