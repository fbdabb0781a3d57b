//! Runs the scene: advances its clock, requests frames, and handles the finished ones.

use std::time::Duration;

use glam::UVec2;

use super::App;
use crate::viewer::preview::frame_budget::FULL_SIZE_DELAY;
use crate::viewer::preview::{COMPILE_POLL_INTERVAL, FrameEvent, FrameRequest, RequestKey};
use crate::viewer::services::inputs;
use crate::viewer::state::tab::Edit;

/// How often to look for a result that the GPU has not delivered yet.
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How often the progress of a slow frame is repainted.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// How often the clock advances while the window is hidden.
const HIDDEN_TICK: Duration = Duration::from_millis(200);

/// Whether the user can see the scene.
#[derive(Clone, Copy)]
pub enum SceneView {
    /// The viewport has this many pixels.
    Visible(UVec2),
    /// Something else covers the viewport, such as the grid.
    Covered,
    WindowHidden,
}

impl App {
    /// Drops what belonged to another scene, and brings the editor up to date with this one.
    pub(super) fn sync_with_scene(&mut self) {
        if self.drawn_scene != *self.state.workspace.id() {
            self.drawn_scene = self.state.workspace.id().clone();
            self.preview.reset_for_new_scene();
            self.state.reset_for_new_scene();
        }
        self.state.sync_editor();
        self.state.sync_lesson();
    }

    pub(super) fn update_scene(&mut self, view: SceneView, now: f64) {
        self.sync_with_scene();
        match view {
            // Since the viewport was laid out, an action may have switched to a scene that must not be drawn.
            SceneView::Visible(size) if !self.state.is_suspended() => {
                self.draw(size, now);
                self.read_back_for_inspector();
                self.preview.check_for_blank_frame();
                self.schedule_next_frame();
            }
            SceneView::WindowHidden if !self.state.browser.shows_grid => self.run_hidden(now),
            _ => {
                self.preview.stop();
                self.state.playback.idle();
                self.state.keyboard.release_capture();
            }
        }
    }

    /// Nothing is drawn, so a simulation waits. Any other scene's clock keeps running, and so does its sound.
    fn run_hidden(&mut self, now: f64) {
        let is_playing = self.preview.is_ready_for_next_time() && !self.state.playback.is_paused;
        if !is_playing || self.state.workspace.tab.loaded().is_simulation() {
            return self.state.playback.idle();
        }
        self.state.advance_time(now, 0);
        self.context.request_repaint_after(HIDDEN_TICK);
    }

    fn draw(&mut self, viewport: UVec2, now: f64) {
        let state = &mut self.state;
        state.sync_watches();
        inputs::sync(state, &mut self.tasks, self.preview.gpu().max_side());
        state.apply(Edit::Resize(state.workspace.tab.frame_shape().exact_size().unwrap_or(viewport)));
        state.wrap_time();

        let tab = &state.workspace.tab;
        if tab.has_uncompiled_layer() {
            return self.preview.stop();
        }
        if tab.loaded().scene(0).is_none() {
            return self.preview.clear();
        }
        let size = self.preview.budget.size_to_draw(viewport, tab, state.playback.is_drawing());
        if self.preview.is_drawing() {
            self.preview.cancel_if_outdated(&RequestKey::of(state, size), tab);
        } else {
            self.start_frame(size, now);
        }
    }

    /// Advances the scene to the wall clock's `now`, and requests a frame if anything has changed.
    fn start_frame(&mut self, size: UVec2, now: f64) {
        let state = &mut self.state;
        let step_before = state.workspace.tab.document().step();
        if self.preview.is_ready_for_next_time() {
            state.advance_time(now, self.preview.budget.max_steps());
        } else {
            state.playback.idle();
        }
        let key = RequestKey::of(state, size);
        if !self.preview.needs_frame(&key) {
            return;
        }

        let tab = &state.workspace.tab;
        let sees_events = !tab.loaded().is_simulation() || tab.document().step() != step_before;
        let event = self.preview.start_frame(FrameRequest::of(state, key), sees_events && tab.has_event());
        if let Some(event) = event {
            self.finish_frame(event);
            // The panels were drawn before the frame arrived, and so need another pass to describe it.
            self.context.request_repaint();
        }
    }

    pub(super) fn collect_frame(&mut self) {
        // A frame of the previous scene must not be mistaken for one of this scene.
        self.sync_with_scene();
        if let Some(event) = self.preview.poll() {
            self.finish_frame(event);
        }
    }

    fn finish_frame(&mut self, event: FrameEvent) {
        let tab = &mut self.state.workspace.tab;
        let scenes = &event.request.loaded.scenes;
        match &event.error {
            None => tab.confirm_reload(scenes),
            Some(error) if !self.last_frame_failed && tab.roll_back_reload(scenes, error) => self.preview.error = None,
            Some(_) => {}
        }
        self.last_frame_failed = self.preview.error.is_some();
        if event.consumes_events {
            tab.end_events();
        }
    }

    fn read_back_for_inspector(&mut self) {
        let is_reading = self.state.viewing_inspector().map_or(Ok(false), |inspector| self.preview.inspect(inspector));
        self.preview.is_reading_back = self.state.notices.report_error(is_reading) == Some(true);
        if self.preview.is_reading_back {
            self.context.request_repaint_after(POLL_INTERVAL);
        }
    }

    /// An idle window requests no frames at all.
    fn schedule_next_frame(&self) {
        let preview = &self.preview;
        if preview.is_drawing() {
            // The render thread wakes the window when the frame is done.
            return self.context.request_repaint_after(PROGRESS_INTERVAL);
        }
        if self.state.workspace.tab.has_uncompiled_layer() {
            return;
        }

        let playback = &self.state.playback;
        let is_running = preview.is_time_dependent() && (!playback.is_paused || playback.is_drawing());
        if preview.error.is_none() && (is_running || preview.steps_behind() > 0 || preview.has_stale_parts) {
            self.context.request_repaint();
        } else if preview.error.is_none() && preview.sides().any(|side| side.is_being_timed) {
            self.context.request_repaint_after(POLL_INTERVAL);
        } else if preview.error.is_none() && preview.results.is_compiling() {
            self.context.request_repaint_after(COMPILE_POLL_INTERVAL);
        } else if preview.budget.is_being_edited() {
            self.context.request_repaint_after(FULL_SIZE_DELAY);
        }
    }
}
