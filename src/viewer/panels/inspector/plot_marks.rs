//! What is drawn over the plot of a function: the numbers on its axes, the probed point, and a pixel's steps.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::{DVec3, Vec2};

use crate::compiler::trace::ray;
use crate::render::PlotDesc;
use crate::viewer::preview::Preview;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::{self, widgets};

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
const MIN_LABEL_SPACING: f32 = 48.0;
const STEP_COLOR: Color32 = Color32::from_rgb(150, 255, 176);

struct PlotPainter {
    painter: Painter,
    rect: Rect,
    desc: PlotDesc,
    /// Points on the screen for one of the function's units.
    scale: f32,
}

pub fn show(painter: &Painter, rect: Rect, desc: PlotDesc, preview: &Preview, inspector: &Inspector) {
    let scale = rect.height() / (2.0 * desc.plot.extent);
    let plot = PlotPainter { painter: painter.with_clip_rect(rect), rect, desc, scale };
    plot.axis_labels();
    if let (Some(indexed), Some((name, _))) = (preview.results.history(), &inspector.trace.function) {
        plot.steps(&ray::calls_along_ray(&indexed.history, name));
    }
    if let (Some(uv), Some(reading)) = (inspector.hovered, preview.probe.under_pointer.readings.first()) {
        plot.probe(uv, &reading.values);
    }
}

impl PlotPainter {
    fn on_screen(&self, point: Vec2) -> Pos2 {
        let from_center = self.scale * (point - Vec2::from(self.desc.plot.center));
        self.rect.center() + vec2(from_center.x, -from_center.y)
    }

    /// The numbers run along the bottom and the left edge, so that they stay in view wherever the axes are.
    fn axis_labels(&self) {
        let plot = self.desc.plot;
        let steps = [1.0, 2.0, 5.0, 10.0, 20.0].map(|factor| factor * plot.grid_step());
        let step = steps.into_iter().find(|step| step * self.scale >= MIN_LABEL_SPACING).unwrap_or(steps[4]);
        let [low, high] = [Vec2::Y, Vec2::X].map(|corner| plot.at(corner, self.rect.aspect_ratio()) / step);
        let inner = self.rect.shrink(5.0);
        let write = |at: Pos2, anchor: Align2, text: &str| {
            for (offset, color) in [(1.0, Color32::BLACK), (0.0, theme::STRONG)] {
                self.painter.text(at + vec2(offset, offset), anchor, text, FontId::monospace(10.5), color);
            }
        };
        for (axis, anchor) in [Align2::CENTER_BOTTOM, Align2::LEFT_CENTER].into_iter().enumerate() {
            for number in (low[axis] + 0.5).ceil() as i64..=(high[axis] - 0.5).floor() as i64 {
                let value = number as f32 * step;
                let at = self.on_screen(Vec2::splat(value));
                let at = if axis == 0 { Pos2::new(at.x, inner.bottom()) } else { Pos2::new(inner.left(), at.y) };
                write(at, anchor, &widgets::format_short(value));
            }
        }
        let [right, up, _] = plot.axes(self.desc.argument_width).map(|index| AXIS_NAMES[index]);
        write(inner.right_bottom(), Align2::RIGHT_BOTTOM, right);
        write(inner.left_top(), Align2::LEFT_TOP, if self.desc.argument_width == 1 { "f(x)" } else { up });
    }

    /// Each step is projected onto the plane, with a circle as large as the step that follows it.
    fn steps(&self, points: &[DVec3]) {
        let [right, up, _] = self.desc.plot.axes(3);
        let on_screen = |point: &DVec3| self.on_screen(Vec2::new(point[right] as f32, point[up] as f32));
        self.painter.line(points.iter().map(on_screen).collect(), Stroke::new(1.5, STEP_COLOR));
        for [point, next] in points.array_windows() {
            let radius = self.scale * point.distance(*next) as f32;
            self.painter.circle_stroke(on_screen(point), radius, (1.0, STEP_COLOR.gamma_multiply(0.4)));
        }
        for point in points {
            self.painter.circle(on_screen(point), 2.5, STEP_COLOR, (1.0, Color32::BLACK));
        }
    }

    fn probe(&self, uv: Vec2, values: &[f32]) {
        let PlotDesc { plot, argument_width, .. } = self.desc;
        let mut point = [plot.offset; 3];
        let [right, up, _] = plot.axes(argument_width);
        [point[right], point[up]] = plot.at(uv, self.rect.aspect_ratio()).to_array();
        let listed = |numbers: &[f32]| {
            numbers.iter().map(|number| widgets::format_short(*number)).collect::<Vec<_>>().join(", ")
        };
        let text = format!("({}) gives {}", listed(&point[..argument_width]), listed(values));
        widgets::tag(&self.painter, self.rect.right_top() + vec2(-10.0, 10.0), Align2::RIGHT_TOP, &text, theme::STRONG);
    }
}
