//! The comparison's divider, and the summary of what differs.

use egui::{Align2, CursorIcon, Grid, Rect, RichText, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::base::params::{Range, Value};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::preview::{Preview, RenderedSide};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::comparison::Comparison;
use crate::viewer::theme::{self, widgets};

const GRIP_WIDTH: f32 = 22.0;
const GAINS: Range = Range::logarithmic(1.0, 256.0);

/// `x` is where the two sides meet.
pub fn divider(ui: &mut Ui, comparison: &mut Comparison, preview: &Preview, area: Rect, x: f32) {
    let grip = Rect::from_center_size(pos2(x, area.center().y), vec2(GRIP_WIDTH, area.height()));
    let handle = ui
        .interact(grip, ui.scope_id().with("wipe"), Sense::DRAG)
        .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    handle.widget_info(|| WidgetInfo::slider(true, comparison.divider.into(), "Wipe"));
    if let Some(pointer) = handle.interact_pointer_pos() {
        comparison.divider = egui::remap_clamp(pointer.x, area.x_range(), 0.0..=1.0);
        ui.request_repaint();
    }

    let painter = ui.painter();
    let center = grip.center();
    painter.vline(x, area.y_range(), (1.5, theme::STRONG));
    painter.circle(center, 12.0, theme::RAISED, (1.5, theme::STRONG));
    for side in [-1.0, 1.0] {
        let arrow = [vec2(3.0 * side, -3.5), vec2(6.5 * side, 0.0), vec2(3.0 * side, 3.5)];
        painter.add(Shape::line(arrow.map(|corner| center + corner).into(), Stroke::new(1.4, theme::STRONG)));
    }

    let [label_a, label_b] = comparison.mode.labels();
    let caption = |label: &str, side: Option<&RenderedSide>| match gpu_time(side) {
        Some(time) => format!("{label}   {time}"),
        None => label.to_owned(),
    };
    let caption_a = caption(label_a, preview.other.as_ref());
    let caption_b = caption(label_b, Some(&preview.main));
    let top = area.top() + 10.0;
    widgets::tag(painter, pos2(x - 8.0, top), Align2::RIGHT_TOP, &caption_a, theme::STRONG);
    widgets::tag(painter, pos2(x + 8.0, top), Align2::LEFT_TOP, &caption_b, theme::ACCENT);
}

fn gpu_time(side: Option<&RenderedSide>) -> Option<String> {
    let timings = side?.timings.as_ref()?;
    Some(format!("{:.2} ms", timings.total()))
}

pub fn summary(
    ui: &mut Ui,
    comparison: &mut Comparison,
    preview: &Preview,
    edited: &LoadedDocument,
    actions: &mut Actions,
) {
    widgets::section(ui, "Comparison");
    ui.horizontal(|ui| {
        widgets::chips(ui, &mut comparison.shows_difference, &[(false, "Side by side"), (true, "Difference")]);
        let stop = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| ui.button("Stop"));
        if stop.inner.clicked() {
            actions.push(Action::Compare(None));
        }
    });
    if comparison.shows_difference {
        widgets::row(ui, "Gain", widgets::LABEL_WIDTH, |ui, _| {
            widgets::slider(ui, &mut comparison.gain, GAINS, false, ui.available_width(), "Gain")
        });
    }

    let differences = comparison.differences(edited);
    let unknown_cost = if preview.gpu().has_timestamps() { "…" } else { "no timestamps" };
    let cost = |side| gpu_time(side).unwrap_or(unknown_cost.into());
    let [a, b] = comparison.mode.labels();
    let width = (ui.available_width() - 2.0 * theme::GAP) / 3.0;
    Grid::new("differences")
        .min_col_width(width)
        .max_col_width(width)
        .min_row_height(16.0)
        .spacing([theme::GAP, 3.0])
        .show(ui, |ui| {
            let mut row = |name: String, a: String, b: String| {
                for text in [RichText::new(name).weak(), RichText::new(a), RichText::new(b).color(theme::ACCENT)] {
                    ui.add(egui::Label::new(text).truncate());
                }
                ui.end_row();
            };
            row(String::new(), a.into(), b.into());
            row("GPU time".into(), cost(preview.other.as_ref()), cost(Some(&preview.main)));
            for difference in &differences {
                let title = widgets::title_of(&difference.name.replace('/', " "));
                row(title, format_short(&difference.in_a), format_short(&difference.in_b));
            }
        });
    if differences.is_empty() {
        ui.weak("Nothing differs yet. Change a parameter.");
    }
}

fn format_short(value: &Value) -> String {
    match value {
        Value::Number(number) => widgets::format_short(*number),
        Value::Vector(numbers) => numbers
            .iter()
            .map(|number| widgets::format_short((number * 100.0).round() / 100.0))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    }
}
