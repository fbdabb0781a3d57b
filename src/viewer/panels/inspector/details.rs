//! The details of the selected pass: its description, visualization, values and timings.

use egui::{Align, Align2, ComboBox, DragValue, FontId, Grid, Label, Layout, RichText, ScrollArea, Ui, vec2};

use super::plots;
use crate::base::system::files::MIB;
use crate::compiler::trace::UNREACHED;
use crate::render::visualization::{Statistics, Visualization};
use crate::render::{DrawnPass, Frame, ViewMode};
use crate::viewer::preview::texel_probe::{TexelReader, TexelValue};
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::trace::{FAULTS, TraceViewKind};
use crate::viewer::theme::{self, CHANNEL_COLORS, widgets};

const LABEL_WIDTH: f32 = 56.0;
const PINNED_ROW_HEIGHT: f32 = 14.0;
const CHANNELS: [(Option<usize>, &str); 5] =
    [(None, "All"), (Some(0), "R"), (Some(1), "G"), (Some(2), "B"), (Some(3), "A")];

pub fn show(ui: &mut Ui, preview: &Preview, inspector: &mut Inspector, is_editing: bool, actions: &mut Actions) {
    let Some(frame) = &preview.main.frame else { return };
    let Some(drawn) = selected_in(frame, inspector) else { return };
    let language = drawn.pass.draws.first().map_or("", |draw| draw.program.language.name());
    widgets::from_right(ui, |ui| {
        if let Some(position) = drawn.pass.source_position()
            && ui.button(language).on_hover_text("Go to the code that this pass runs").clicked()
        {
            actions.push(Action::ShowCode(position));
        }
        let name = Label::new(RichText::new(drawn.title()).size(17.0).color(theme::STRONG)).truncate();
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(name));
    });
    ui.label(RichText::new(&drawn.pass.description).size(12.5).color(theme::MUTED));
    if !drawn.is_used {
        let note = "The image does not use this pass. It is drawn only while you inspect.";
        ui.label(RichText::new(note).size(12.5).color(theme::ACCENT));
    }

    if !is_editing {
        let button = ui.button("Look inside").on_hover_text("See any value of this pass's code as an image");
        if button.clicked() {
            actions.push(Action::SetTraceView(TraceViewKind::Value));
            actions.extend(drawn.pass.source_position().map(Action::ShowCode));
        }
    }
    // The faults image holds highlight colours, so its values mean nothing.
    if drawn.pass.name == FAULTS {
        return;
    }

    widgets::section(ui, "View");
    view(ui, preview, inspector, drawn, actions);
    widgets::section(ui, "Under the pointer");
    under_pointer(ui, &preview.probe.under_pointer);
    // In a trace view, the sliders are more useful than the details of the other passes.
    if drawn.title.is_some() {
        return;
    }
    if inspector.pinned.is_some() {
        widgets::section(ui, "Pinned pixel");
        pinned(ui, &preview.probe.at_pin, inspector, drawn);
    }
    widgets::section(ui, "Timings");
    timings(ui, preview, frame);
}

fn view(ui: &mut Ui, preview: &Preview, inspector: &mut Inspector, drawn: &DrawnPass, actions: &mut Actions) {
    let name = &drawn.pass.name;
    let statistics = preview.histogram_reader.of(name);
    let before = preview.visualization(drawn, inspector);
    let mut visualization = before;

    let channels = &CHANNELS[..=drawn.pass.channels()];
    widgets::row(ui, "Channel", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut visualization.channel, channels));
    let reset = widgets::row(ui, "Show as", LABEL_WIDTH, |ui, label| {
        mode_list(ui, &mut visualization.mode).labelled_by(label.id);
        let is_changed = inspector.visualizations.contains_key(name) || inspector.zoom.factor > 1.0;
        ui.add_enabled(is_changed, egui::Button::new("Reset"))
    });
    let fit = widgets::row(ui, "Range", LABEL_WIDTH, |ui, label| {
        range_fields(ui, &mut visualization.range, label.id);
        ui.button("Fit").on_hover_text("Fit the range to this pass's values")
    });

    // A colour is shown from 0 to 1. Other data has no natural range, so it is fitted whenever its view changes.
    let is_data = !visualization.mode.is_color();
    if fit.clicked() || visualization.mode != before.mode || (is_data && visualization.channel != before.channel) {
        visualization.range = match statistics {
            Some(statistics) if fit.clicked() || is_data => statistics.fitted_range(visualization),
            _ => Visualization::PLAIN.range,
        };
    }
    plots::histogram(ui, statistics, visualization);
    summary(ui, statistics, visualization, actions);

    if reset.clicked() {
        inspector.visualizations.remove(name);
        inspector.zoom = Default::default();
    } else if visualization != before && visualization.range.iter().all(|end| end.is_finite()) {
        inspector.visualizations.insert(name.clone(), visualization);
    }
}

fn mode_list(ui: &mut Ui, chosen: &mut ViewMode) -> egui::Response {
    let list = ComboBox::from_id_salt("display").width(122.0).selected_text(chosen.name());
    let shown = list.show_ui(ui, |ui| {
        for mode in ViewMode::ALL {
            ui.selectable_value(chosen, mode, mode.name());
        }
    });
    shown.response
}

fn range_fields(ui: &mut Ui, range: &mut [f32; 2], label: egui::Id) {
    let speed = (range[1] - range[0]).abs() / 200.0;
    for end in range {
        let field = DragValue::new(end)
            .speed(speed)
            .update_while_editing(false)
            .custom_formatter(|number, _| widgets::format_short(number as f32));
        ui.add_sized([58.0, theme::ROW_HEIGHT], field).labelled_by(label);
    }
}

fn summary(ui: &mut Ui, statistics: Option<&Statistics>, visualization: Visualization, actions: &mut Actions) {
    let Some(statistics) = statistics else {
        ui.small(RichText::new("Reading…").weak());
        return;
    };
    let [low, high] = statistics.extremes(visualization).map(widgets::format_short);
    let Statistics { nans, infinities, unreached, .. } = statistics;
    let hatched = format!(". {:.0}% do not get here", 100.0 * unreached);
    ui.small(
        RichText::new(format!("Values from {low} to {high}{}", if *unreached > 0.0 { &hatched } else { "" })).weak(),
    );
    if nans + infinities > 0 {
        ui.colored_label(theme::BAD, format!("{nans} NaN (magenta), {infinities} infinite (cyan)"));
        if ui.button("Find where they arise").clicked() {
            actions.push(Action::SetTraceView(TraceViewKind::Faults));
        }
    }
}

/// Formats a float with all of its digits.
fn exact(value: f32) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn under_pointer(ui: &mut Ui, reader: &TexelReader) {
    // The height is fixed, so that nothing below jumps as the pointer comes and goes.
    ui.allocate_ui(vec2(ui.available_width(), 52.0), |ui| {
        ui.set_min_height(52.0);
        let Some(reading) = reader.readings.first() else {
            let hint = "Point to read a texel, click to pin it, scroll to zoom. The arrow keys walk the passes.";
            ui.label(RichText::new(hint).size(12.5).weak());
            return;
        };
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.label(RichText::new(format!("x {}  y {}", reading.texel.x, reading.texel.y)).monospace().weak());
        if reading.values.first() == Some(&UNREACHED) {
            ui.weak("This pixel does not get here.");
            return;
        }
        Grid::new("texel").min_col_width(118.0).min_row_height(15.0).spacing([theme::GAP, 2.0]).show(ui, |ui| {
            for (channel, value) in reading.values.iter().enumerate() {
                let (_, letter) = CHANNELS[channel + 1];
                ui.label(
                    RichText::new(format!("{letter} {}", exact(*value))).monospace().color(CHANNEL_COLORS[channel]),
                );
                if channel == 1 {
                    ui.end_row();
                }
            }
        });
    });
}

fn pinned(ui: &mut Ui, reader: &TexelReader, inspector: &mut Inspector, selected: &DrawnPass) {
    ScrollArea::vertical().id_salt("pinned").max_height(136.0).min_scrolled_height(136.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(0.0, 1.0);
        ui.spacing_mut().interact_size.y = PINNED_ROW_HEIGHT;
        for reading in &reader.readings {
            pinned_row(ui, reading, reading.pass == selected.pass.name);
        }
    });
    if ui.button("Unpin").clicked() {
        inspector.pin(None);
    }
}

fn pinned_row(ui: &mut Ui, reading: &TexelValue, is_selected: bool) {
    const NAME_WIDTH: f32 = 82.0;
    const VALUE_WIDTH: f32 = 41.0;
    let (rect, row) = ui.allocate_exact_size(vec2(ui.available_width(), PINNED_ROW_HEIGHT), egui::Sense::hover());
    let color = if is_selected { theme::ACCENT } else { theme::MUTED };
    let name_cell = ui.painter().with_clip_rect(rect.with_max_x(rect.left() + NAME_WIDTH).intersect(ui.clip_rect()));
    name_cell.text(rect.left_center(), Align2::LEFT_CENTER, &reading.pass, FontId::proportional(11.0), color);

    let mut cell_end = rect.left_center() + vec2(NAME_WIDTH, 0.0);
    for (value, color) in reading.values.iter().zip(CHANNEL_COLORS) {
        cell_end.x += VALUE_WIDTH;
        ui.painter().text(
            cell_end,
            Align2::RIGHT_CENTER,
            widgets::format_six_characters(*value),
            FontId::monospace(10.0),
            color,
        );
    }

    let values: Vec<String> = reading.values.iter().copied().map(exact).collect();
    let text = format!("{} at {}, {}: {}", reading.pass, reading.texel.x, reading.texel.y, values.join(", "));
    row.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &text));
    row.on_hover_text(RichText::new(text).monospace());
}

fn timings(ui: &mut Ui, preview: &Preview, frame: &Frame) {
    plots::frame_times(ui, &preview.budget.frame_times);
    let mebibytes = |bytes: u64| format!("{:.1} MiB", bytes as f64 / MIB as f64);
    let gpu_time = match &preview.main.timings {
        Some(timings) => {
            format!("{:.2} ms in {}", timings.total(), widgets::pluralize(timings.0.len(), "pass", "passes"))
        }
        None if preview.gpu().has_timestamps() => "Measuring…".into(),
        None => "This adapter has no timestamps".into(),
    };
    let wall_time =
        preview.budget.frame_times.back().map(|latest| format!("{latest:.1} ms with the window")).unwrap_or_default();
    let memory = format!("{} ({} inspecting)", mebibytes(frame.target_bytes), mebibytes(preview.main.target_memory));
    Grid::new("costs").min_col_width(LABEL_WIDTH).min_row_height(15.0).spacing([theme::GAP, 2.0]).show(ui, |ui| {
        for (label, text) in [("GPU", gpu_time), ("Frame", wall_time), ("Targets", memory)] {
            ui.label(RichText::new(label).size(12.0).weak());
            ui.label(RichText::new(text).size(12.0));
            ui.end_row();
        }
    });
}
