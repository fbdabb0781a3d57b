//! Moving the scene's time on, and recording the pointer and the keys as it goes.

use glam::Vec2;

use super::State;
use super::tab::Edit;
use crate::document::{MAX_TIME, time_of_step};

impl State {
    /// Moves time on to the wall clock's `now`. A simulation takes at most `max_steps`.
    pub fn advance_time(&mut self, now: f64, max_steps: u32) {
        let tab = &self.workspace.tab;
        if tab.inputs().is_loading() {
            self.playback.rest();
        } else if tab.loaded().is_simulation() {
            self.advance_simulation(now, max_steps);
        } else {
            self.advance_animation(now);
        }
        self.wrap_time();
    }

    fn advance_simulation(&mut self, now: f64, max_steps: u32) {
        if self.workspace.tab.has_event() {
            self.playback.steps_asked = self.playback.steps_asked.max(1);
        }
        self.workspace.tab.modify(|loaded| {
            let document = &mut loaded.document;
            document.limit_pointer_path();
            let step_before = document.step();
            self.playback.advance_simulation(document, now, max_steps);
            if document.step() > step_before {
                self.keyboard.record(document, time_of_step(step_before + 1));
            } else if self.playback.is_paused {
                self.keyboard.forget_taps();
            }
        });
    }

    fn advance_animation(&mut self, now: f64) {
        let tab = &mut self.workspace.tab;
        let time_before = tab.document().time;
        tab.modify(|loaded| {
            let document = &mut loaded.document;
            self.playback.advance(document, now);
            // A paused picture that has been reopened keeps the keys that were held in it.
            if document.time != time_before || self.keyboard.has_changes() {
                self.keyboard.record(document, document.time);
            }
        });
        tab.carry_pointer(time_before);
    }

    /// Starts the next lap, if time has passed the end of the loop. Strokes and presses play again in each lap.
    pub fn wrap_time(&mut self) {
        let tab = &mut self.workspace.tab;
        let time = tab.document().time;
        if tab.look().looping.is_none_or(|looping| looping.wrap(time) >= time) {
            return;
        }
        tab.modify(|loaded| self.keyboard.start_lap(&mut loaded.document));
        tab.apply(Edit::Seek(time));
        if !tab.loaded().is_simulation() {
            tab.carry_pointer(f64::INFINITY);
        }
        self.playback.end_stroke();
    }

    pub fn set_time(&mut self, time: f64) {
        self.workspace.tab.apply(Edit::Seek(time.clamp(0.0, MAX_TIME)));
        self.playback.end_stroke();
        self.playback.is_paused = true;
    }

    /// The held pointer is at `position`, or has been lifted.
    pub fn point(&mut self, position: Option<Vec2>) {
        if self.workspace.tab.loaded().is_simulation() {
            self.playback.point(position);
        } else {
            self.workspace.tab.apply(Edit::Press(position));
        }
    }
}
