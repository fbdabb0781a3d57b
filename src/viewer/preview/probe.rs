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
    pub under_pointer: Sampler,
    pub at_pin: Sampler,
}

pub fn texel_at(uv: Vec2, size: UVec2) -> UVec2 {
    (uv * size.as_vec2()).as_uvec2().min(size - 1)
}

impl Probe {
    /// Says whether the panels should look again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass, inspector: &Inspector) -> Result<bool> {
        let hovering =
            self.under_pointer.update(gpu, frame.serial, inspector.hovered, std::slice::from_ref(selected))?;
        Ok(self.at_pin.update(gpu, frame.serial, inspector.pinned, &frame.passes)? || hovering)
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
