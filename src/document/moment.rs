//! Whatever moves is a function of time, and this is where each such thing is asked for its value.
//!
//! A frame is planned from a moment alone. So the window, an export and a reopened picture cannot disagree.

use glam::{UVec2, Vec2};

use super::{Document, KeyState, Look, Press, STEPS_PER_SECOND, time_of_step};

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

    fn moment(&self, look: Look, time: f64, step: u32) -> Moment {
        let press = self.pointer.latest_press(time);
        Moment { look, size: self.size, time, step, path: Vec::new(), press, keys: self.keys.at(time) }
    }
}
