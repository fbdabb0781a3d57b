//! The order of the things that the viewer does in one frame.

use std::time::{Duration, Instant};

use egui::{CentralPanel, Frame, Rect, Ui};
use glam::UVec2;

use super::App;
use crate::viewer::panels::viewport::Viewport;
use crate::viewer::panels::{gestures, grid, layout, shader_keys, shortcuts, sound, suspended};
use crate::viewer::preview::pace::SETTLING;
use crate::viewer::services::watcher::News;
use crate::viewer::services::{inputs, presets};
use crate::viewer::state::State;
use crate::viewer::theme;

/// How often to look for a result that the GPU has not delivered yet.
const POLLING: Duration = Duration::from_millis(25);
/// How often the progress of a slow frame is shown afresh.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

impl App {
    pub fn ui(&mut self, ui: &mut Ui) {
        let started = Instant::now();
        self.is_laid_out = false;
        let has_news = self.hear_from_services();
        let state = &mut self.state;
        shader_keys::read(&self.context, &mut state.keyboard);
        shortcuts::read(&self.context, state.browser.shows_grid, state.is_inspecting(), &mut state.actions);
        self.take_new_actions();

        self.screen.shown.clear();
        let code_tabs = self.state.follow_texts();
        layout::surroundings(ui, &mut self.state, &code_tabs, &self.preview, &mut self.screen, &mut self.thumbnails);
        if self.state.is_editing() {
            self.name_finder.follow(&self.state, &code_tabs, &mut self.tasks);
        }
        if let Some(wait) = self.state.pass_on_edits() {
            self.context.request_repaint_after(wait);
        }
        let backdrop = CentralPanel::default().frame(Frame::new().fill(theme::BACKDROP));
        let area = backdrop.show(ui, |ui| self.centre(ui)).inner;
        layout::floating(&self.context, area, &mut self.state, &self.preview, &self.tasks);

        self.is_laid_out = true;
        self.take_new_actions();
        self.work_through_queue();
        self.start_services();
        self.follow_sound(area, started);
        self.settle(has_news);
    }

    /// Takes in what other threads have finished. Says whether there was anything.
    fn hear_from_services(&mut self) -> bool {
        let has_news = self.tasks.complete(&mut self.state);
        self.work_through_queue();
        if self.scanner.poll(&self.context, &mut self.state.browser) {
            self.thumbnails.doubt();
        }
        if let Some(error) = self.preview.gpu().take_stray_error() {
            self.state.notices.error(error);
        }
        has_news
    }

    /// Has other threads catch up with what this frame has changed.
    fn start_services(&mut self) {
        let tab = &mut self.state.workspace.tab;
        let files = tab.loaded.shader_files().map(|file| file.path.clone()).collect();
        match self.watcher.poll(&self.context, files) {
            Ok(News::None) => {}
            Ok(News::MayHaveChanged) => tab.doubt_files(),
            Ok(News::Saved(names)) => {
                tab.note_saved(&names);
                self.thumbnails.doubt();
            }
            Err(cause) => self.state.notices.error(format!("cannot watch the shader for changes: {cause}")),
        }
        let loaded = &self.state.workspace.tab.loaded;
        let has_nothing_to_draw = loaded.scene(0).is_none() && !self.state.is_suspended();
        if !self.state.editor.texts.is_empty() && (has_nothing_to_draw || self.preview.has_drawn(&loaded.scenes)) {
            self.state.note_harmless_texts();
        }
        self.drafts.follow(&self.state, &mut self.tasks);
        self.compiler.follow(&self.state, &mut self.tasks);
        presets::list(&mut self.state, &mut self.tasks);
        self.thumbnails.end_frame(&self.context);
    }

    fn follow_sound(&mut self, viewport: Rect, frame_start: Instant) {
        self.speaker.follow(&mut self.state, &mut self.tasks, self.preview.gpu(), frame_start);
        self.microphone.follow(&self.state, &mut self.tasks);
        if self.microphone.is_on() {
            sound::microphone_sign(&self.context, viewport);
        }
    }

    /// Shows the folder's grid, or the scene. Returns the area that it had.
    fn centre(&mut self, ui: &mut Ui) -> Rect {
        let area = ui.max_rect();
        if self.state.browser.shows_grid {
            grid::show(ui, &mut self.state.browser, &mut self.thumbnails, &mut self.state.actions);
        } else if self.state.is_suspended() {
            suspended::show(ui, &mut self.state.actions);
        } else {
            return self.scene(ui);
        }
        self.preview.stop();
        self.state.playback.rest();
        self.state.keyboard.let_go();
        area
    }

    /// Takes the pointer's gestures, has the scene drawn, and shows its last whole picture.
    fn scene(&mut self, ui: &mut Ui) -> Rect {
        let viewport = Viewport::allocate(ui, self.state.workspace.tab.fixed_size);
        let Some(size) = viewport.pixels(self.preview.gpu().max_side()) else { return viewport.area };
        let is_inspecting = self.state.is_inspecting();
        gestures::note_motion(ui);
        if let Some(frame) = &self.preview.main.frame {
            let State { workspace, inspector, playback, actions, .. } = &mut self.state;
            let inspector = is_inspecting.then_some(inspector);
            gestures::read(ui, &viewport, frame.traits, &workspace.tab, playback.is_held(), inspector, actions);
        }
        let reads_keys = self.preview.traits().reads_keys;
        shader_keys::follow_pointer(ui, &viewport.response, reads_keys, &mut self.state.keyboard);
        self.take_new_actions();
        // One of those actions may have shown a scene that must not be drawn.
        if !self.state.is_suspended() {
            self.draw(size);
        }

        if is_inspecting {
            let is_reading = self.preview.inspect(&self.state.inspector);
            if self.state.notices.check(is_reading) == Some(true) {
                self.context.request_repaint_after(POLLING);
            }
        }
        let inspector = is_inspecting.then_some(&self.state.inspector);
        viewport.show(ui, &self.preview, &mut self.screen, inspector, self.state.comparison.as_mut());
        if reads_keys && (self.state.shows_panels || self.state.keyboard.is_captured) {
            shader_keys::show(ui, viewport.area, &self.state.keyboard);
        }
        viewport.area
    }

    fn draw(&mut self, size: UVec2) {
        let state = &mut self.state;
        if self.drawn_scene != *state.workspace.id() {
            self.drawn_scene = state.workspace.id().clone();
            self.preview.forget_scene();
            state.forget_scene();
        }
        state.follow_watches();
        inputs::follow(state, &mut self.tasks, self.preview.gpu().max_side());
        let tab = &mut state.workspace.tab;
        tab.loaded.document.size = tab.fixed_size.unwrap_or(size);
        tab.recorder.follow(&mut tab.loaded);
        state.wrap_time();

        self.preview.draw(state, size, self.context.input(|input| input.time));
        self.plan_next_frame();
    }

    /// An idle window asks for no frame at all.
    fn plan_next_frame(&self) {
        let preview = &self.preview;
        if preview.is_drawing() {
            // The render thread wakes the window when the frame is done.
            return self.context.request_repaint_after(PROGRESS_INTERVAL);
        }
        if self.state.workspace.tab.has_untried_layer() {
            return;
        }

        let playback = &self.state.playback;
        let is_running = preview.scene_moves() && (!playback.is_paused || playback.is_drawing());
        let has_more_to_draw =
            preview.error.is_none() && (is_running || preview.steps_behind() > 0 || preview.has_stale_parts);
        // The panels were laid out before a new picture arrived, and so need another frame to describe it.
        if has_more_to_draw || preview.pace.has_new_picture() {
            self.context.request_repaint();
        } else if preview.error.is_none() && preview.sides().any(|side| side.is_being_timed) {
            self.context.request_repaint_after(POLLING);
        } else if preview.pace.is_being_edited() {
            self.context.request_repaint_after(SETTLING);
        }
    }

    /// Once an edit is over, it becomes one undo step and is remembered.
    fn settle(&mut self, has_news: bool) {
        let is_pointer_busy = self.context.input(|input| input.pointer.any_down() || input.is_scrolling());
        let tab = &mut self.state.workspace.tab;
        let is_incomplete = tab.inputs.is_loading() || tab.has_untried_layer() || tab.has_event();
        if is_pointer_busy || self.context.text_edit_focused() || is_incomplete {
            return;
        }

        let is_new_step = tab.undo.settle(&tab.loaded.document.look);
        let may_differ = is_new_step || has_news || self.context.input(|input| !input.events.is_empty());
        if let Some(wait) = self.state_file.write_soon(&mut self.state, &mut self.tasks, may_differ) {
            self.context.request_repaint_after(wait.max(SETTLING));
        }
    }
}
