//! Whatever moves is a function of time, and this is where each such thing is asked for its value.
//!
//! A frame is planned from a moment alone. So the window, an export and a reopened picture cannot disagree.

use glam::{UVec2, Vec2};

use super::{Animation, Document, KeyState, Look, Press, STEPS_PER_SECOND, Slider, time_of_step};
use crate::assets::sound::Band;
use crate::error::Result;
use crate::params::{Kind, Value};

/// A document as it stands in one frame or one simulation step. Sound and video are read at its `time`.
pub struct Moment {
    pub look: Look,
    pub size: UVec2,
    pub time: f64,
    pub step: u32,
    /// The path that the held pointer covered. It is empty while the pointer is not held.
    pub path: Vec<[Vec2; 2]>,
    /// The pointer's latest stroke.
    pub press: Option<Press>,
    pub keys: KeyState,
}

/// The second picture of a loop's blend.
pub struct Blending {
    /// The same document, one loop later.
    pub later: Document,
    /// The share of the present picture in the mix.
    pub share: f32,
}

impl Moment {
    /// Moves a slider of this `kind` to where its animation is now, and returns that value.
    pub fn move_slider(
        &mut self,
        slider: &Slider,
        kind: &Kind,
        animation: &Animation,
        loudness: impl FnOnce(Band) -> Result<f32>,
    ) -> Result<Value> {
        let periods = self.time / animation.seconds.unwrap_or(self.look.usual_period());
        // This is rounded, so that a saw starts again at 0.3 ÷ 0.1, which is just under 3 in floats.
        let periods = (periods * 1e9).round() / 1e9;
        let value = animation.between_ends(animation.shape.share(periods, loudness)?, kind);
        self.look.set_slider(slider, value.clone());
        Ok(value)
    }
}

impl Document {
    /// The moment of the document's own time.
    pub fn now(&self) -> Moment {
        // The time is rounded, so that 0.5 + 1/60 and 31/60 are the same frame.
        let time = (self.time * 1e6).round() / 1e6;
        let mut moment = self.moment(self.look.clone(), time, self.step());
        if let Some(position) = self.pointer.position(time) {
            moment.path.push([position; 2]);
        }
        moment
    }

    /// The moment of a simulation's step, with the settings that were in force then.
    pub fn at_step(&self, step: u32) -> Moment {
        let (look, size) = self.history.settings_at(step, &self.look, self.size);
        let time = time_of_step(step);
        let time_before = if step == 0 { -1.0 / STEPS_PER_SECOND } else { time_of_step(step - 1) };
        Moment { size, path: self.pointer.segments(time_before, time), ..self.moment(look, time, step) }
    }

    /// What the picture is mixed with, if the document's time lies in the blend at the start of its loop.
    pub fn blending(&self) -> Option<Blending> {
        let looping = self.look.looping.filter(|looping| self.time < looping.blend)?;
        let later = Self { time: self.time + looping.seconds, ..self.clone() };
        Some(Blending { later, share: (self.time / looping.blend) as f32 })
    }

    fn moment(&self, look: Look, time: f64, step: u32) -> Moment {
        let press = self.pointer.latest_press(time);
        Moment { look, size: self.size, time, step, path: Vec::new(), press, keys: self.keys.at(time) }
    }
}
