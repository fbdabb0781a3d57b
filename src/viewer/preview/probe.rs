//! The exact values under the pointer and at a pinned pixel. Nothing here waits for the GPU.

use glam::{UVec2, Vec2};

use crate::error::Result;
use crate::render::{DrawnPass, Frame, Gpu, Readback};
use crate::viewer::state::inspector::Inspector;

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub pass: String,
    pub texel: UVec2,
    /// As many as the pass has channels.
    pub values: Vec<f32>,
}

/// Reads one place in some passes. A new request waits until the last has arrived.
#[derive(Default)]
pub struct TexelReader {
    pub readings: Vec<Reading>,
    in_flight: Vec<(Reading, Readback)>,
    /// What was last asked for: the frame, and the texels with zeros for their values.
    asked_serial: u64,
    asked: Vec<Reading>,
}

#[derive(Default)]
pub struct Probe {
    pub under_pointer: TexelReader,
    pub at_pin: TexelReader,
}

pub fn texel_at(uv: Vec2, size: UVec2) -> UVec2 {
    (uv * size.as_vec2()).as_uvec2().min(size - 1)
}

impl Probe {
    /// Says whether the panels should look again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass, inspector: &Inspector) -> Result<bool> {
        let only_selected = std::slice::from_ref(selected);
        let is_pointer_busy = self.under_pointer.update(gpu, frame.serial, inspector.hovered, only_selected)?;
        let is_pin_busy = self.at_pin.update(gpu, frame.serial, inspector.pinned, &frame.passes)?;
        Ok(is_pointer_busy || is_pin_busy)
    }
}

impl TexelReader {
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
            self.readings.clear();
            for (reading, readback) in self.in_flight.drain(..) {
                let texel = readback.wait()?;
                let values = texel.floats().flatten().take(reading.values.len()).collect();
                self.readings.push(Reading { values, ..reading });
            }
        }

        let blank = |drawn: &DrawnPass| Reading {
            pass: drawn.pass.name.clone(),
            texel: texel_at(uv, drawn.pass.size),
            values: vec![0.0; drawn.pass.channels()],
        };
        let wanted: Vec<Reading> = passes.iter().map(blank).collect();
        if serial != self.asked_serial || wanted != self.asked {
            for (reading, drawn) in wanted.iter().zip(passes) {
                self.in_flight.push((reading.clone(), Readback::texel(gpu, &drawn.target, reading.texel)?));
            }
            self.asked_serial = serial;
            self.asked = wanted;
        }
        Ok(has_news || !self.in_flight.is_empty())
    }
}
