//! The exact values under the pointer and at a pinned pixel. Nothing here waits for the GPU.

use egui::{Align2, Color32, Rect, StrokeKind, Ui, vec2};
use glam::{UVec2, Vec2};

use crate::error::Result;
use crate::render::{DrawnPass, Frame, Gpu, Readback};
use crate::viewer::app::App;
use crate::viewer::look::{self, widgets};

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub pass: String,
    pub texel: UVec2,
    /// As many as the pass has channels.
    pub values: Vec<f32>,
}

/// One place, read in some passes. A new request waits until the last has arrived.
#[derive(Default)]
pub struct Sampler {
    pub readings: Vec<Reading>,
    in_flight: Vec<(Reading, Readback)>,
    /// The frame and the texels last asked for.
    asked: (u64, Vec<Reading>),
}

#[derive(Default)]
pub struct Probe {
    /// In uv, so that they mean the same place in passes of any size.
    pub hovered: Option<Vec2>,
    pub pinned: Option<Vec2>,
    pub under_pointer: Sampler,
    pub at_pin: Sampler,
}

fn texel_at(uv: Vec2, size: UVec2) -> UVec2 {
    (uv * size.as_vec2()).as_uvec2().min(size - 1)
}

impl Probe {
    /// Says whether the panels should look again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        let hovering = self.under_pointer.update(gpu, frame.serial, self.hovered, std::slice::from_ref(selected))?;
        Ok(self.at_pin.update(gpu, frame.serial, self.pinned, &frame.passes)? || hovering)
    }
}

impl Sampler {
    fn update(&mut self, gpu: &Gpu, serial: u64, uv: Option<Vec2>, passes: &[DrawnPass]) -> Result<bool> {
        let Some(uv) = uv else {
            *self = Self::default();
            return Ok(false);
        };
        if !self.in_flight.iter().all(|(_, readback)| readback.has_arrived()) {
            return Ok(true);
        }
        let has_news = !self.in_flight.is_empty();
        if has_news {
            let read = |(reading, readback): (Reading, Readback)| {
                let texel = readback.wait()?;
                Ok(Reading { values: texel.floats().flatten().take(texel.format.channels()).collect(), ..reading })
            };
            self.readings = self.in_flight.drain(..).map(read).collect::<Result<_>>()?;
        }
        let blank = |drawn: &DrawnPass| Reading {
            pass: drawn.pass.name.clone(),
            texel: texel_at(uv, drawn.pass.size),
            values: Vec::new(),
        };
        let wanted = (serial, passes.iter().map(blank).collect::<Vec<_>>());
        if wanted != self.asked {
            let start = |(reading, drawn): (&Reading, &DrawnPass)| {
                Ok((reading.clone(), Readback::texel(gpu, &drawn.target, reading.texel)?))
            };
            self.in_flight = wanted.1.iter().zip(passes).map(start).collect::<Result<_>>()?;
            self.asked = wanted;
        }
        Ok(has_news || !self.in_flight.is_empty())
    }
}

/// Outlines the pinned texel of a pass of `size` that lies over `place`, and names the zoom.
pub fn markers(app: &App, ui: &Ui, place: Rect, area: Rect, size: UVec2) {
    let painter = ui.painter().with_clip_rect(area);
    let texel_size = place.size() / vec2(size.x as f32, size.y as f32);
    if let Some(uv) = app.inspector.probe.pinned {
        let middle = texel_at(uv, size).as_vec2() + 0.5;
        let outline =
            Rect::from_center_size(place.min + vec2(middle.x, middle.y) * texel_size, texel_size.max(vec2(7.0, 7.0)));
        painter.rect_stroke(outline, 1, (3.5, Color32::BLACK), StrokeKind::Outside);
        painter.rect_stroke(outline.expand(1.0), 1, (1.5, look::STRONG), StrokeKind::Outside);
    }
    if app.inspector.zoom.factor > 1.0 {
        let text = format!("{}×", widgets::short((app.inspector.zoom.factor * 10.0).round() / 10.0));
        widgets::tag(&painter, area.right_bottom() - vec2(12.0, 12.0), Align2::RIGHT_BOTTOM, &text, look::TEXT);
    }
}
