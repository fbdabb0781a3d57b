//! Evaluates everything in a document that depends on time.
//!
//! The planner gets all such values from a [`FrameState`], so the window, an export and a reopened PNG always agree.

use glam::{UVec2, Vec2};

use super::{Animation, Composition, Document, KeyState, Press, STEPS_PER_SECOND, Slider, time_of_step};
use crate::assets::sound::Band;
use crate::base::error::Result;
use crate::base::params::{Kind, Value};

/// A document, evaluated for one frame or one simulation step. Sound and video are read at its `time`.
pub struct FrameState {
    pub composition: Composition,
    pub size: UVec2,
    pub time: f64,
    pub step: u32,
    /// The segments that the pointer was dragged along in this step. There are none while no button is held.
    pub path: Vec<[Vec2; 2]>,
    /// The pointer's latest stroke.
    pub press: Option<Press>,
    pub keys: KeyState,
}

/// The second image of a loop's crossfade.
pub struct LoopBlend {
    /// The same document, one loop later.
    pub later: Document,
    /// The weight of the current image in the mix.
    pub weight: f32,
}

impl FrameState {
    /// Sets a slider of this `kind` to its animation's current value, and returns that value.
    pub fn evaluate_animation(
        &mut self,
        slider: &Slider,
        kind: &Kind,
        animation: &Animation,
        loudness: impl FnOnce(Band) -> Result<f32>,
    ) -> Result<Value> {
        let periods = self.time / animation.seconds.unwrap_or(self.composition.default_period());
        // Rounding makes a sawtooth restart at 0.3 ÷ 0.1, which is just under 3 in floating point.
        let periods = (periods * 1e9).round() / 1e9;
        let value = animation.interpolate(animation.shape.fraction(periods, loudness)?, kind);
        self.composition.set_slider(slider, value.clone());
        Ok(value)
    }
}

impl Document {
    /// The state at the document's own time.
    pub fn current_frame(&self) -> FrameState {
        // The time is rounded, so that 0.5 + 1/60 and 31/60 are the same frame.
        let time = (self.time * 1e6).round() / 1e6;
        let mut frame_state = self.frame_state(self.composition.clone(), time, self.step());
        if let Some(position) = self.pointer.position(time) {
            frame_state.path.push([position; 2]);
        }
        frame_state
    }

    /// The state at a simulation step, with the settings that were in effect then.
    pub fn at_step(&self, step: u32) -> FrameState {
        let (composition, size) = self.history.settings_at(step, &self.composition, self.size);
        let time = time_of_step(step);
        let time_before = if step == 0 { -1.0 / STEPS_PER_SECOND } else { time_of_step(step - 1) };
        FrameState { size, path: self.pointer.segments(time_before, time), ..self.frame_state(composition, time, step) }
    }

    /// What the image is mixed with, if the document's time lies in the blend at the start of its loop.
    pub fn loop_blend(&self) -> Option<LoopBlend> {
        let looping = self.composition.looping.filter(|looping| self.time < looping.blend)?;
        let later = Self { time: self.time + looping.seconds, ..self.clone() };
        Some(LoopBlend { later, weight: (self.time / looping.blend) as f32 })
    }

    fn frame_state(&self, composition: Composition, time: f64, step: u32) -> FrameState {
        let press = self.pointer.latest_press(time);
        FrameState { composition, size: self.size, time, step, path: Vec::new(), press, keys: self.keys.at(time) }
    }
}
