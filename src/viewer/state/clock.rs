//! Advances the scene's time, and records the pointer and the keys as it goes.

use glam::Vec2;

use super::State;
use super::tab::Edit;
use crate::document::{MAX_TIME, time_of_step};

impl State {
    /// Advances time to the wall clock's `now`. A simulation takes at most `max_steps`.
    pub fn advance_time(&mut self, now: f64, max_steps: u32) {
        let tab = &self.workspace.tab;
        if tab.inputs().is_loading() {
            self.playback.idle();
        } else if tab.loaded().is_simulation() {
            self.advance_simulation(now, max_steps);
        } else {
            self.advance_animation(now);
        }
        self.wrap_time();
    }

    fn advance_simulation(&mut self, now: f64, max_steps: u32) {
        if self.workspace.tab.has_event() {
            self.playback.requested_steps = self.playback.requested_steps.max(1);
        }
        self.workspace.tab.modify(|loaded| {
            let document = &mut loaded.document;
            document.limit_pointer_path();
            let step_before = document.step();
            self.playback.advance_simulation(document, now, max_steps);
            if document.step() > step_before {
                self.keyboard.record(document, time_of_step(step_before + 1));
            } else if self.playback.is_paused {
                self.keyboard.discard_taps();
            }
        });
    }

    fn advance_animation(&mut self, now: f64) {
        let tab = &mut self.workspace.tab;
        let time_before = tab.document().time;
        tab.modify(|loaded| {
            let document = &mut loaded.document;
            self.playback.advance(document, now);
            // A paused image that has been reopened keeps the keys that were held in it.
            if document.time != time_before || self.keyboard.has_changes() {
                self.keyboard.record(document, document.time);
            }
        });
        tab.advance_pointer(time_before);
    }

    /// Wraps the time if it has passed the end of the loop. Recorded strokes and keys replay each time round.
    pub fn wrap_time(&mut self) {
        let tab = &mut self.workspace.tab;
        let time = tab.document().time;
        if tab.composition().looping.is_none_or(|looping| looping.wrap(time) >= time) {
            return;
        }
        tab.modify(|loaded| self.keyboard.wrap_loop(&mut loaded.document));
        tab.apply(Edit::Seek(time));
        if !tab.loaded().is_simulation() {
            tab.advance_pointer(f64::INFINITY);
        }
        self.playback.end_stroke();
    }

    pub fn set_time(&mut self, time: f64) {
        self.workspace.tab.apply(Edit::Seek(time.clamp(0.0, MAX_TIME)));
        self.playback.end_stroke();
        self.playback.is_paused = true;
    }

    /// The pointer is dragged to `position`, or has been released.
    pub fn move_pointer(&mut self, position: Option<Vec2>) {
        if self.workspace.tab.loaded().is_simulation() {
            self.playback.move_pointer(position);
        } else {
            self.workspace.tab.apply(Edit::Press(position));
        }
    }
}
