//! The selected pass: its purpose, how it is shown, its values, and the timings.

use egui::{Align, ComboBox, DragValue, Grid, Label, Layout, RichText, ScrollArea, Ui, vec2};

use super::plots::{self, CHANNEL_COLORS};
use crate::render::{Display, DrawnPass, Frame};
use crate::system::files::MIB;
use crate::viewer::preview::probe::Sampler;
use crate::viewer::preview::{Preview, selected_in};
use crate::viewer::state::inspector::{Inspector, Lens};
use crate::viewer::theme::{self, widgets};

const LABEL_WIDTH: f32 = 56.0;
const CHANNELS: [(Option<usize>, &str); 5] =
    [(None, "All"), (Some(0), "R"), (Some(1), "G"), (Some(2), "B"), (Some(3), "A")];

pub fn show(ui: &mut Ui, preview: &Preview, inspector: &mut Inspector) {
    let Some(frame) = &preview.main.frame else { return };
    let Some(drawn) = selected_in(frame, inspector) else { return };
    let language = drawn.pass.draws.first().map_or("", |draw| draw.program.language.name());
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            inspector.shows_source ^= widgets::chip(ui, language, inspector.shows_source)
                .on_hover_text("The code that this pass runs")
                .clicked();
            let name = Label::new(RichText::new(&drawn.pass.name).size(17.0).color(theme::STRONG)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(name));
        });
    });
    ui.label(RichText::new(&drawn.pass.purpose).size(12.5).color(theme::MUTED));
    widgets::section(ui, "View");
    view(ui, preview, inspector, drawn);
    widgets::section(ui, "Under the pointer");
    under_pointer(ui, &preview.probe.under_pointer);
    if inspector.pinned.is_some() {
        widgets::section(ui, "Pinned pixel");
        pinned(ui, &preview.probe.at_pin, inspector, drawn);
    }
    widgets::section(ui, "Timings");
    timings(ui, preview, frame);
}

fn view(ui: &mut Ui, preview: &Preview, inspector: &mut Inspector, drawn: &DrawnPass) {
    let name = &drawn.pass.name;
    let (before, statistics) = (preview.lens(drawn, inspector), preview.surveyor.of(name));
    let mut lens = before;
    let channels = &CHANNELS[..=drawn.pass.format.channels()];
    widgets::row(ui, "Channel", LABEL_WIDTH, |ui, _| widgets::chips(ui, &mut lens.channel, channels));
    let resets = widgets::row(ui, "Show as", LABEL_WIDTH, |ui, label| {
        let list =
            ComboBox::from_id_salt("display").width(122.0).selected_text(lens.display.name()).show_ui(ui, |ui| {
                Display::ALL
                    .into_iter()
                    .for_each(|display| drop(ui.selectable_value(&mut lens.display, display, display.name())));
            });
        list.response.labelled_by(label.id);
        ui.add_enabled(inspector.lenses.contains_key(name) || inspector.zoom.factor > 1.0, egui::Button::new("Reset"))
            .clicked()
    });
    let fits = widgets::row(ui, "Range", LABEL_WIDTH, |ui, label| {
        let speed = (lens.range[1] - lens.range[0]).abs() / 200.0;
        for end in &mut lens.range {
            let field = DragValue::new(end)
                .speed(speed)
                .update_while_editing(false)
                .custom_formatter(|number, _| widgets::short(number as f32));
            ui.add_sized([58.0, theme::ROW_HEIGHT], field).labelled_by(label.id);
        }
        ui.button("Fit").on_hover_text("Fit the range to this pass's values").clicked()
    });
    let is_data = !matches!(lens.display, Display::Color | Display::Linear);
    if fits || lens.display != before.display || (is_data && lens.channel != before.channel) {
        lens.range = statistics
            .filter(|_| fits || is_data)
            .map_or(Lens::PLAIN.range, |statistics| statistics.fitted_range(lens));
    }

    plots::histogram(ui, statistics, lens);
    let [low, high] = statistics.map_or([0.0; 2], |statistics| statistics.extremes(lens)).map(widgets::short);
    ui.small(RichText::new(statistics.map_or("Reading…".into(), |_| format!("Values from {low} to {high}"))).weak());
    if let Some(statistics) = statistics.filter(|statistics| statistics.nans + statistics.infinities > 0) {
        ui.colored_label(
            theme::BAD,
            format!("{} NaN (magenta), {} infinite (cyan)", statistics.nans, statistics.infinities),
        );
    }
    if resets {
        inspector.lenses.remove(name);
        inspector.zoom = Default::default();
    } else if lens != before && lens.range.iter().all(|end| end.is_finite()) {
        inspector.lenses.insert(name.clone(), lens);
    }
}

/// Every digit that the float has.
fn exact(value: f32) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn under_pointer(ui: &mut Ui, sampler: &Sampler) {
    // A fixed height, so that nothing below jumps as the pointer comes and goes.
    ui.allocate_ui(vec2(ui.available_width(), 52.0), |ui| {
        ui.set_min_height(52.0);
        let Some(reading) = sampler.readings.first() else {
            ui.label(
                RichText::new(
                    "Point to read a texel, click to pin it, scroll to zoom. The arrow keys walk the passes.",
                )
                .size(12.5)
                .weak(),
            );
            return;
        };
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.label(RichText::new(format!("x {}  y {}", reading.texel.x, reading.texel.y)).monospace().weak());
        Grid::new("texel").min_col_width(118.0).min_row_height(15.0).spacing([theme::GAP, 2.0]).show(ui, |ui| {
            for (channel, value) in reading.values.iter().enumerate() {
                ui.label(
                    RichText::new(format!("{} {}", CHANNELS[channel + 1].1, exact(*value)))
                        .monospace()
                        .color(CHANNEL_COLORS[channel]),
                );
                if channel == 1 {
                    ui.end_row();
                }
            }
        });
    });
}

fn pinned(ui: &mut Ui, sampler: &Sampler, inspector: &mut Inspector, selected: &DrawnPass) {
    const NAME_WIDTH: f32 = 82.0;
    const VALUE_WIDTH: f32 = 41.0;
    ScrollArea::vertical().id_salt("pinned").max_height(136.0).min_scrolled_height(136.0).show(ui, |ui| {
        let (spacing, font) = (ui.spacing_mut(), egui::FontId::monospace(10.0));
        (spacing.item_spacing, spacing.interact_size.y) = (vec2(0.0, 1.0), 14.0);
        for reading in &sampler.readings {
            let (rect, row) = ui.allocate_exact_size(vec2(ui.available_width(), 14.0), egui::Sense::hover());
            let color = if reading.pass == selected.pass.name { theme::ACCENT } else { theme::MUTED };
            let name = ui.painter().with_clip_rect(rect.with_max_x(rect.left() + NAME_WIDTH).intersect(ui.clip_rect()));
            name.text(
                rect.left_center(),
                egui::Align2::LEFT_CENTER,
                &reading.pass,
                egui::FontId::proportional(11.0),
                color,
            );
            for ((value, color), column) in reading.values.iter().zip(CHANNEL_COLORS).zip(1_u8..) {
                let end = rect.left_center() + vec2(NAME_WIDTH + VALUE_WIDTH * f32::from(column), 0.0);
                ui.painter().text(end, egui::Align2::RIGHT_CENTER, six_characters(*value), font.clone(), color);
            }
            let values: Vec<String> = reading.values.iter().copied().map(exact).collect();
            let text = format!("{} at {}, {}: {}", reading.pass, reading.texel.x, reading.texel.y, values.join(", "));
            row.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &text));
            row.on_hover_text(RichText::new(text).monospace());
        }
    });
    if ui.button("Unpin").clicked() {
        inspector.pinned = None;
    }
}

/// For a table; the tooltip has the rest.
fn six_characters(value: f32) -> String {
    let fixed = (0..=3).rev().map(|decimals| format!("{value:.decimals$}")).find(|text| text.len() <= 6);
    fixed.filter(|_| value == 0.0 || value.abs() >= 0.001).unwrap_or_else(|| format!("{value:.0e}"))
}

fn timings(ui: &mut Ui, preview: &Preview, frame: &Frame) {
    plots::frame_times(ui, &preview.pace.frame_times);
    let mebibytes = |bytes: u64| format!("{:.1} MiB", bytes as f64 / MIB as f64);
    let gpu_time = match &preview.main.timings {
        Some(timings) => format!("{:.2} ms in {} passes", timings.total(), timings.0.len()),
        None if preview.gpu().has_timestamps() => "Measuring…".into(),
        None => "This adapter has no timestamps".into(),
    };
    let wall_time =
        preview.pace.frame_times.back().map(|latest| format!("{latest:.1} ms with the window")).unwrap_or_default();
    let memory = format!("{} ({} inspecting)", mebibytes(frame.target_bytes), mebibytes(preview.main.held_bytes));
    Grid::new("costs").min_col_width(LABEL_WIDTH).min_row_height(15.0).spacing([theme::GAP, 2.0]).show(ui, |ui| {
        for (label, text) in [("GPU", gpu_time), ("Frame", wall_time), ("Targets", memory)] {
            ui.label(RichText::new(label).size(12.0).weak());
            ui.label(RichText::new(text).size(12.0));
            ui.end_row();
        }
    });
}
