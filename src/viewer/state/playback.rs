//! The scene's clock, and recording the real pointer as a document's pointer path.

use glam::Vec2;

use crate::document::{Document, MAX_TIME, PointerSample, STEPS_PER_SECOND, time_of_step};

/// After a longer stall the scene continues from where it was, instead of jumping ahead.
const MAX_FRAME_SECONDS: f64 = 0.25;
const MAX_FRAME_SECONDS_WITH_SOUND: f64 = 2.0;

pub struct Playback {
    pub is_paused: bool,
    pub speed: f64,
    /// Single steps that were asked for, and not yet taken.
    pub requested_steps: u32,
    /// Whether the last frame took fewer simulation steps than the clock called for.
    pub is_lagging: bool,
    /// Whether a sound is playing, which would stutter if the clock waited for slow frames.
    pub keeps_up_with_sound: bool,
    /// The wall clock at the last frame, if time was running then.
    last_frame: Option<f64>,
    /// The fraction of a simulation step that has elapsed but not been taken.
    step_remainder: f64,
    /// The pointer positions since the last step, with `None` for a release.
    pending: Vec<Option<Vec2>>,
    held_at: Option<Vec2>,
    /// Whether the document's last stroke is still in progress.
    is_stroke_open: bool,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            is_paused: false,
            speed: 1.0,
            requested_steps: 0,
            is_lagging: false,
            keeps_up_with_sound: false,
            last_frame: None,
            step_remainder: 0.0,
            pending: Vec::new(),
            held_at: None,
            is_stroke_open: false,
        }
    }
}

impl Playback {
    /// The pointer is dragged to `position`, or has been released.
    pub fn move_pointer(&mut self, position: Option<Vec2>) {
        if position != self.held_at {
            self.held_at = position;
            self.pending.push(position);
        }
    }

    /// Pauses, and asks for one more step.
    pub fn step(&mut self) {
        self.is_paused = true;
        self.requested_steps += 1;
    }

    /// Whether scene time moved on with the clock in the last frame.
    pub fn is_running(&self) -> bool {
        self.last_frame.is_some() && !self.is_paused
    }

    pub fn is_held(&self) -> bool {
        self.held_at.is_some()
    }

    /// Drawing runs a paused simulation, or the stroke would not appear.
    pub fn is_drawing(&self) -> bool {
        self.is_held() || self.pending.iter().any(Option::is_some)
    }

    /// Call this in a frame in which the clock is stopped.
    pub fn idle(&mut self) {
        self.last_frame = None;
        self.is_lagging = false;
        self.requested_steps = 0;
    }

    /// Discards a stroke that no step has consumed, as when the scene changes.
    pub fn discard_stroke(&mut self) {
        self.held_at = None;
        self.is_stroke_open = false;
        self.pending.clear();
    }

    /// Call this when time jumps. A pointer that is still held begins a new stroke, since a stroke's times must
    /// increase.
    pub fn end_stroke(&mut self) {
        self.is_stroke_open = false;
    }

    /// Advances a scene that is a pure function of time. `now` is the wall clock.
    pub fn advance(&mut self, document: &mut Document, now: f64) {
        let steps = std::mem::take(&mut self.requested_steps);
        let seconds = self.elapsed(now, !self.is_paused) + f64::from(steps) / STEPS_PER_SECOND;
        document.time = (document.time + seconds).min(MAX_TIME);
    }

    /// Advances a simulation by whole steps, at most `max_steps`. Time that it cannot keep up with is dropped.
    pub fn advance_simulation(&mut self, document: &mut Document, now: f64, max_steps: u32) {
        self.step_remainder += self.elapsed(now, !self.is_paused || self.is_drawing()) * STEPS_PER_SECOND;
        let due = self.step_remainder as u32;
        self.step_remainder = self.step_remainder.fract();
        self.is_lagging = due > max_steps;
        let steps = due.min(max_steps) + std::mem::take(&mut self.requested_steps);
        if steps > 0 {
            let from = time_of_step(document.step());
            document.time = time_of_step(document.step() + steps);
            self.record(document, from);
        }
    }

    /// The scene time that has passed since the last frame.
    fn elapsed(&mut self, now: f64, is_running: bool) -> f64 {
        if !is_running {
            self.last_frame = None;
            return 0.0;
        }
        let last = self.last_frame.replace(now).unwrap_or(now);
        let max_seconds = if self.keeps_up_with_sound { MAX_FRAME_SECONDS_WITH_SOUND } else { MAX_FRAME_SECONDS };
        (now - last).clamp(0.0, max_seconds) * self.speed
    }

    /// Spreads the pending positions over the steps just added. The last falls on the document's
    /// time exactly, so no later sample can change a step that has been taken.
    fn record(&mut self, document: &mut Document, from: f64) {
        if self.pending.is_empty() {
            self.pending.push(self.held_at);
        }
        let count = self.pending.len();
        let span = document.time - from;
        for (index, position) in self.pending.drain(..).enumerate() {
            let was_open = self.is_stroke_open;
            self.is_stroke_open = position.is_some();
            let Some(position) = position else { continue };

            let samples_after = count - 1 - index;
            let sample = PointerSample { time: document.time - span * samples_after as f64 / count as f64, position };
            match document.pointer.strokes.last_mut() {
                Some(stroke) if was_open => extend_stroke(stroke, sample),
                _ => document.pointer.strokes.push(vec![sample]),
            }
        }
    }
}

/// A resting pointer needs only its first and last samples.
fn extend_stroke(stroke: &mut Vec<PointerSample>, sample: PointerSample) {
    if let [.., before, last] = stroke[..]
        && before.position == sample.position
        && last.position == sample.position
    {
        stroke.pop();
    }
    stroke.push(sample);
}
