//! The histogram and the frame-time plot.

use std::collections::VecDeque;

use egui::{Rect, Shape, Stroke, Ui, pos2, vec2};

use crate::render::visualization::{Statistics, Visualization};
use crate::viewer::theme::{self, CHANNEL_COLORS};

const BINS: usize = 62;

fn canvas(ui: &mut Ui, height: f32) -> Rect {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    ui.painter().rect_filled(rect, theme::RADIUS, theme::BACKDROP);
    rect.shrink(4.0)
}

/// The histogram spans the visualization's range, and values beyond that are counted at its ends. Heights are
/// logarithmic.
pub fn histogram(ui: &mut Ui, statistics: Option<&Statistics>, visualization: Visualization) {
    let plot = canvas(ui, 56.0);
    let Some(statistics) = statistics else { return };
    let channels = statistics.shown_channels(visualization);
    let [low, high] = visualization.range;
    for channel in channels.clone() {
        let samples = &statistics.samples[channel];
        let mut counts = [0_u32; BINS];
        for sample in samples {
            let bin = ((sample - low) / (high - low) * BINS as f32) as usize;
            counts[bin.min(BINS - 1)] += 1;
        }
        // The colours are additive, so that the bars are grey where all three overlap.
        let color =
            if channels.len() == 1 { theme::MUTED } else { CHANNEL_COLORS[channel].gamma_multiply(0.42).additive() };
        for (bin, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0) {
            let [left, right] = [bin, bin + 1].map(|edge| egui::lerp(plot.x_range(), edge as f32 / BINS as f32));
            let height = plot.height() * (count as f32).ln_1p() / (samples.len() as f32).ln_1p();
            let bar = Rect::from_x_y_ranges(left..=right, plot.bottom() - height..=plot.bottom());
            ui.painter().rect_filled(bar, 0, color);
        }
    }
}

/// Plots times in milliseconds, with the newest on the right and a line at 60 frames a second.
pub fn frame_times(ui: &mut Ui, times: &VecDeque<f32>) {
    const SIXTY_HERTZ: f32 = 1000.0 / 60.0;
    const POINTS_PER_FRAME: f32 = 2.0;
    let plot = canvas(ui, 36.0);
    let painter = ui.painter().with_clip_rect(plot.expand(1.0).intersect(ui.clip_rect()));
    let top = 1.15 * times.iter().copied().fold(SIXTY_HERTZ, f32::max);
    let y = |milliseconds: f32| plot.bottom() - plot.height() * milliseconds / top;
    painter.hline(plot.x_range(), y(SIXTY_HERTZ), (1.0, theme::HOVERED));
    let points =
        times.iter().rev().enumerate().map(|(age, time)| pos2(plot.right() - POINTS_PER_FRAME * age as f32, y(*time)));
    painter.add(Shape::line(points.collect(), Stroke::new(1.3, theme::ACCENT)));
}
