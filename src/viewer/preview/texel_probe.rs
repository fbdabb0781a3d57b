//! The exact values under the pointer and at a pinned pixel. Nothing here waits for the GPU.

use glam::{UVec2, Vec2};

use crate::base::error::Result;
use crate::render::{DrawnPass, Frame, Gpu, Readback};
use crate::viewer::state::inspector::Inspector;

#[derive(Clone, Debug, PartialEq)]
pub struct TexelValue {
    pub pass: String,
    pub texel: UVec2,
    /// As many as the pass has channels.
    pub values: Vec<f32>,
}

/// Reads one position in several passes. A new request waits until the previous one has completed.
#[derive(Default)]
pub struct TexelReader {
    pub readings: Vec<TexelValue>,
    in_flight: Vec<(TexelValue, Readback)>,
    /// The last request: its frame serial, and its texels with zeros for their values.
    requested_serial: u64,
    requested: Vec<TexelValue>,
}

#[derive(Default)]
pub struct TexelProbe {
    pub under_pointer: TexelReader,
    pub at_pin: TexelReader,
}

pub fn texel_at(uv: Vec2, size: UVec2) -> UVec2 {
    (uv * size.as_vec2()).as_uvec2().min(size - 1)
}

impl TexelProbe {
    /// Returns whether the panels should poll again soon.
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
        if !self.in_flight.iter().all(|(_, readback)| readback.is_ready()) {
            return Ok(true);
        }
        let has_changed = !self.in_flight.is_empty();
        if has_changed {
            self.readings.clear();
            for (reading, readback) in self.in_flight.drain(..) {
                let texel = readback.wait()?;
                let values = texel.floats().flatten().take(reading.values.len()).collect();
                self.readings.push(TexelValue { values, ..reading });
            }
        }

        let blank = |drawn: &DrawnPass| TexelValue {
            pass: drawn.pass.name.clone(),
            texel: texel_at(uv, drawn.pass.size),
            values: vec![0.0; drawn.pass.channels()],
        };
        let wanted: Vec<TexelValue> = passes.iter().map(blank).collect();
        if serial != self.requested_serial || wanted != self.requested {
            for (reading, drawn) in wanted.iter().zip(passes) {
                self.in_flight.push((reading.clone(), Readback::texel(gpu, &drawn.target, reading.texel)?));
            }
            self.requested_serial = serial;
            self.requested = wanted;
        }
        Ok(has_changed || !self.in_flight.is_empty())
    }
}
