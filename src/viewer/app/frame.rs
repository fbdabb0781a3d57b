//! The steps of one tick of the viewer, in order.

use std::time::Instant;

use egui::{CentralPanel, Frame, Rect, Ui};
use glam::UVec2;

use super::App;
use super::scene::SceneView;
use crate::viewer::panels::viewport::Viewport;
use crate::viewer::panels::{gestures, global_input, grid, layout, shader_keys, sound, suspended};
use crate::viewer::preview::frame_budget::FULL_SIZE_DELAY;
use crate::viewer::services::sound::waveform;
use crate::viewer::services::watcher::FileChanges;
use crate::viewer::services::{dialogs, presets, recovery};
use crate::viewer::state::State;
use crate::viewer::theme;

impl App {
    /// Runs the viewer for one frame. `now` is the wall clock in seconds, and `ui` is `None` while the window is hidden.
    pub fn tick(&mut self, now: f64, ui: Option<&mut Ui>) {
        let started = Instant::now();
        self.is_laid_out = false;
        self.collect_results();
        if ui.is_some() {
            shader_keys::read(&self.context, &mut self.state.keyboard);
            global_input::read(&self.context, &mut self.state);
        }
        self.take_new_actions();
        self.sync_with_scene();

        let view = ui.map_or(SceneView::WindowHidden, |ui| self.ui(ui));
        if let Some(wait) = self.state.submit_edits() {
            self.context.request_repaint_after(wait);
        }
        self.take_new_actions();
        self.update_scene(view, now);

        self.is_laid_out = true;
        self.drain_queue();
        self.sync_services(started);
        self.end_edit();
    }

    /// Collects the results that other threads have finished.
    fn collect_results(&mut self) {
        self.tasks.complete(&mut self.state);
        self.drain_queue();
        self.collect_frame();
        if self.scanner.poll(&self.context, &mut self.state.browser) {
            self.thumbnails.invalidate();
        }
        if let Some(error) = self.preview.gpu().take_uncaptured_error() {
            self.state.notices.error(error);
        }
    }

    /// Draws the panels and the last complete image. The user's input becomes actions.
    fn ui(&mut self, ui: &mut Ui) -> SceneView {
        self.screen.shown.clear();
        layout::docked_panels(ui, &mut self.state, &self.preview, &mut self.screen, &mut self.thumbnails);
        let backdrop = CentralPanel::default().frame(Frame::new().fill(theme::BACKDROP));
        let (area, size) = backdrop.show(ui, |ui| self.center(ui)).inner;
        layout::overlays(&self.context, area, &mut self.state, &self.preview, &self.tasks);
        if self.microphone.is_on() {
            sound::microphone_indicator(&self.context, area);
        }
        self.thumbnails.end_frame(&self.context);
        size.map_or(SceneView::Covered, SceneView::Visible)
    }

    /// Shows the folder's grid, or the scene. Returns the area that it had, and the scene's size in pixels.
    fn center(&mut self, ui: &mut Ui) -> (Rect, Option<UVec2>) {
        let area = ui.max_rect();
        if self.state.browser.shows_grid {
            theme::fill_center(ui);
            grid::show(ui, &mut self.state.browser, &mut self.thumbnails, &mut self.state.actions);
            return (area, None);
        }
        layout::release_keyboard_on_press(ui, area, &mut self.state.editor);
        if self.state.is_suspended() {
            theme::fill_center(ui);
            suspended::show(ui, &mut self.state.actions);
            return (area, None);
        }
        let viewport = Viewport::allocate(ui, layout::frame_shape(ui, &self.state));
        let size = viewport.pixels(self.preview.gpu().max_side());
        if size.is_some() {
            self.viewport(ui, &viewport);
        }
        (viewport.area, size)
    }

    /// Reads the pointer's gestures over the scene, and shows its image.
    fn viewport(&mut self, ui: &mut Ui, viewport: &Viewport) {
        let is_inspecting = self.state.is_inspecting();
        gestures::record_motion(ui);
        if let Some(frame) = &self.preview.main.frame {
            let State { workspace, inspector, playback, actions, .. } = &mut self.state;
            let inspector = is_inspecting.then_some(inspector);
            gestures::read(ui, viewport, frame.info, &workspace.tab, playback.is_held(), inspector, actions);
        }
        let reads_keys = self.preview.info().reads_keys;
        shader_keys::update_capture(ui, &viewport.response, reads_keys, &mut self.state.keyboard);

        let mut comparison = self.state.comparison.take();
        viewport.show(ui, &self.preview, &mut self.screen, self.state.viewing_inspector(), comparison.as_mut());
        self.state.comparison = comparison;
        let has_error = self.preview.error.is_some() || self.state.workspace.tab.loaded().error(0).is_some();
        if !self.preview.shows_current_scene()
            && !has_error
            && let Some(thumbnail) = self.thumbnails.placeholder(self.state.workspace.id())
        {
            viewport.show_placeholder(ui, thumbnail);
        }
        if reads_keys && (self.state.shows_panels || self.state.keyboard.is_captured) {
            shader_keys::show(ui, viewport.area, &self.state.keyboard);
        }
    }

    /// Sends this tick's changes to the background services.
    fn sync_services(&mut self, tick_start: Instant) {
        self.sync_watcher();
        let loaded = self.state.workspace.tab.loaded();
        let has_nothing_to_draw = loaded.scene(0).is_none() && !self.state.is_suspended();
        if has_nothing_to_draw || self.preview.has_drawn(&loaded.scenes) {
            for text in self.state.editor.buffers.iter_mut() {
                text.mark_rendered();
            }
        }
        if let Some(wait) = recovery::sync(&mut self.state, &mut self.tasks, &self.recovery_folder) {
            self.context.request_repaint_after(wait);
        }
        self.compiler.sync(&self.state, &mut self.tasks);
        if self.state.is_editing() {
            self.symbol_indexer.sync(&mut self.state, &mut self.tasks);
            self.outliner.sync(&mut self.state, &mut self.tasks);
        }
        waveform::sync(&mut self.state, &mut self.tasks);
        dialogs::sync_chooser(&mut self.state, &mut self.tasks);
        presets::list(&mut self.state, &mut self.tasks);
        self.speaker.sync(&mut self.state, &mut self.tasks, self.preview.gpu(), tick_start);
        self.microphone.sync(&self.state, &mut self.tasks);
    }

    fn sync_watcher(&mut self) {
        let tab = &mut self.state.workspace.tab;
        let files = tab.loaded().shader_files().map(|file| file.path.clone()).collect();
        match self.watcher.poll(&self.context, files) {
            Ok(FileChanges::None) => {}
            Ok(FileChanges::MayHaveChanged) => tab.invalidate_files(),
            Ok(FileChanges::Saved(names)) => {
                tab.mark_saved(&names);
                self.thumbnails.invalidate();
            }
            Err(cause) => self.state.notices.error(format!("cannot watch the shader for changes: {cause}")),
        }
    }

    /// When an edit ends, it becomes one undo step and is persisted.
    fn end_edit(&mut self) {
        let is_pointer_busy = self.context.input(|input| input.pointer.any_down() || input.is_scrolling());
        let tab = &mut self.state.workspace.tab;
        let is_incomplete = tab.inputs().is_loading() || tab.has_uncompiled_layer() || tab.has_event();
        if is_pointer_busy || self.context.text_edit_focused() || is_incomplete {
            return;
        }
        tab.end_undo_step();
        if let Some(wait) = self.state_file.write_soon(&mut self.state, &mut self.tasks) {
            self.context.request_repaint_after(wait.max(FULL_SIZE_DELAY));
        }
    }
}
