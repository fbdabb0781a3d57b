//! The order of the things that the viewer does in a frame, and who carries out each action.

use std::time::Duration;

use egui::{CentralPanel, Frame, Rect, Ui};
use glam::UVec2;

use super::panels::viewport::Viewport;
use super::panels::{gestures, grid, layout, shortcuts, suspended};
use super::preview::Preview;
use super::preview::pace::SETTLING;
use super::preview::screen::Screen;
use super::preview::side::Side;
use super::services::remembered::StateFile;
use super::services::scanner::Scanner;
use super::services::tasks::Tasks;
use super::services::thumbnails::Thumbnails;
use super::services::watcher::Watcher;
use super::services::{authoring, capture, dialogs, loading, presets};
use super::state::State;
use super::state::action::{Action, Purpose};
use super::theme;
use crate::document::SceneId;
use crate::error::Result;
use crate::render::Gpu;

/// How often to look for a result that the GPU or a compiler has not delivered yet.
const POLLING: Duration = Duration::from_millis(25);

pub struct App {
    pub state: State,
    pub preview: Preview,
    pub tasks: Tasks,
    pub thumbnails: Thumbnails,
    /// It knows the window, so that it stays in front of that.
    pub dialog: rfd::AsyncFileDialog,
    context: egui::Context,
    screen: Screen,
    watcher: Watcher,
    scanner: Scanner,
    state_file: StateFile,
    last_scene: SceneId,
}

impl App {
    pub fn new(context: &egui::Context, gpu: &Gpu, format: wgpu::TextureFormat, state: State) -> Self {
        theme::install(context);
        Self {
            preview: Preview::new(gpu),
            tasks: Tasks::new(context),
            thumbnails: Thumbnails::new(state.config.cache.join("thumbnails")),
            dialog: rfd::AsyncFileDialog::new(),
            context: context.clone(),
            screen: Screen::new(gpu, format),
            watcher: Watcher::default(),
            scanner: Scanner::default(),
            state_file: StateFile::default(),
            last_scene: state.workspace.id().clone(),
            state,
        }
    }

    /// Goes on with another device, and with all else as it was.
    pub fn move_to(&mut self, context: &egui::Context, gpu: &Gpu, format: wgpu::TextureFormat) {
        theme::install(context);
        if let Some(cause) = self.preview.gpu().loss() {
            self.state.note_loss(&cause);
            StateFile::write_now(&mut self.state);
        }
        (self.preview, self.screen, self.context) = (Preview::new(gpu), Screen::new(gpu, format), context.clone());
        self.thumbnails = Thumbnails::new(self.state.config.cache.join("thumbnails"));
    }

    pub fn ui(&mut self, ui: &mut Ui) {
        self.hear_from_services();
        shortcuts::read(
            &self.context,
            self.state.browser.shows_grid,
            self.state.is_inspecting(),
            &mut self.state.actions,
        );
        self.apply_actions();

        presets::list(&mut self.state);
        layout::surroundings(ui, &mut self.state, &self.preview, &mut self.screen, &mut self.thumbnails);
        let area =
            CentralPanel::default().frame(Frame::new().fill(theme::BACKDROP)).show(ui, |ui| self.centre(ui)).inner;
        layout::floating(&self.context, area, &mut self.state, &self.preview, &self.tasks.saves);
        self.apply_actions();

        // Finishing a long replay at once would freeze the window, so a screenshot waits for it.
        let is_settled = self.preview.steps_behind() == 0 && !self.preview.is_compiling;
        while self.state.screenshots_asked > 0 && (is_settled || self.state.is_quitting) {
            self.state.screenshots_asked -= 1;
            if let Some(picture) = self.state.notices.check(self.preview.capture(&self.state.workspace.tab.loaded)) {
                capture::save_screenshot(&mut self.state, &mut self.tasks, picture);
            }
        }
        if let Some(error) = self.preview.gpu().take_stray_error() {
            self.state.notices.error(error);
        }
        self.thumbnails.end_frame(&self.context);
        self.settle();
    }

    /// Waits for saves in progress, and remembers the state.
    pub fn shut_down(&mut self) {
        self.tasks.wait_for_saves();
        self.tasks.complete(&mut self.state);
        StateFile::write_now(&mut self.state);
    }

    fn hear_from_services(&mut self) {
        self.tasks.complete(&mut self.state);
        if self.scanner.poll(&self.context, &mut self.state.browser) {
            self.thumbnails.doubt();
        }
        let workspace = &self.state.workspace;
        let changed = self.watcher.poll(&self.context, workspace.files(), || workspace.is_stale());
        if self.state.notices.check(changed.map_err(|cause| format!("cannot watch the shader for changes: {cause}")))
            == Some(true)
        {
            self.state.actions.push(Action::Reload);
            self.thumbnails.doubt();
        }
    }

    fn apply_actions(&mut self) {
        while !self.state.actions.is_empty() {
            std::mem::take(&mut self.state.actions).into_iter().for_each(|action| self.perform(action));
        }
    }

    pub fn perform(&mut self, action: Action) {
        let (state, tasks) = (&mut self.state, &mut self.tasks);
        self.context.request_repaint();
        let report = |outcome: Result<()>, state: &mut State| _ = state.notices.check(outcome);
        match state.apply(action) {
            Some(Action::AskForFile(purpose)) => dialogs::ask_for_file(state, tasks, self.dialog.clone(), purpose),
            Some(Action::UseFile(Purpose::Open | Purpose::Browse, path, _)) => {
                state.actions.push(Action::OpenFiles(vec![path]))
            }
            Some(Action::UseFile(Purpose::Input(input, _), path, _)) => state.workspace.tab.set_input(&input, &path),
            Some(Action::UseFile(Purpose::SavePreset, path, existing)) => {
                capture::save_settings_file(state, tasks, path, existing)
            }
            Some(Action::NewShader(language)) => report(authoring::new_shader(state, language), state),
            Some(Action::Paste(text)) => report(authoring::paste(state, &text), state),
            Some(Action::Edit) => report(authoring::edit(state, tasks), state),
            Some(Action::SavePreset(name)) => presets::save(state, tasks, name),
            Some(Action::RenamePreset { from, to }) => presets::rename(state, &from, &to),
            Some(Action::DeletePreset(name)) => presets::delete(state, &name),
            Some(Action::Export) => capture::export(state, tasks, self.preview.gpu().clone()),
            Some(Action::CopyCommand) => capture::copy_command(state, tasks),
            Some(Action::CopyPicture) if !state.is_suspended() => {
                if let Some(picture) = state.notices.check(self.preview.capture(&state.workspace.tab.loaded)) {
                    capture::copy_picture(tasks, self.context.clone(), picture);
                }
            }
            Some(Action::CopyText { text, notice }) => {
                self.context.copy_text(text);
                state.notices.done(notice);
            }
            Some(Action::Select(uv)) => {
                let tab = &mut state.workspace.tab;
                let picked = tab.selection().and_then(|_| state.notices.check(self.preview.pick(&tab.loaded, uv)));
                picked.flatten().into_iter().for_each(|object| tab.toggle_object(object));
            }
            _ => {}
        }
    }

    /// The folder's grid, or the scene. Returns the area that it had.
    fn centre(&mut self, ui: &mut Ui) -> Rect {
        let area = ui.max_rect();
        match (self.state.browser.shows_grid, self.state.is_suspended()) {
            (false, false) => return self.scene(ui),
            (true, _) => grid::show(ui, &mut self.state.browser, &mut self.thumbnails, &mut self.state.actions),
            (false, true) => {
                self.state.screenshots_asked = 0;
                suspended::show(ui, &mut self.state.actions);
            }
        }
        self.state.playback.rest();
        area
    }

    /// Takes the pointer's gestures, then draws the scene and shows it.
    fn scene(&mut self, ui: &mut Ui) -> Rect {
        let viewport = Viewport::allocate(ui, self.state.workspace.tab.fixed_size);
        let Some(size) = viewport.pixels(self.preview.gpu().max_side()) else { return viewport.area };
        if let Some(frame) = &self.preview.main.frame {
            let State { workspace, inspector, playback, actions, shows_panels, .. } = &mut self.state;
            let inspector = Some(inspector).filter(|inspector| inspector.is_open && *shows_panels);
            gestures::read(ui, &viewport, frame.traits, &workspace.tab, playback.is_held(), inspector, actions);
        }
        self.apply_actions();
        self.draw(size);
        if self.state.is_inspecting()
            && self.state.notices.check(self.preview.inspect(&self.state.inspector)) == Some(true)
        {
            self.context.request_repaint_after(POLLING);
        }
        let inspector = self.state.is_inspecting().then_some(&self.state.inspector);
        viewport.show(ui, &self.preview, &mut self.screen, inspector, self.state.comparison.as_mut());
        viewport.area
    }

    fn draw(&mut self, size: UVec2) {
        let state = &mut self.state;
        if self.last_scene != *state.workspace.id() {
            self.last_scene = state.workspace.id().clone();
            self.preview.forget_scene();
            state.forget_scene();
        }
        loading::follow_inputs(state, &mut self.tasks, self.preview.gpu().max_side());
        let tab = &mut state.workspace.tab;
        tab.loaded.document.size = tab.fixed_size.unwrap_or(size);
        tab.record_changes();
        self.preview.draw(state, size, self.context.input(|input| input.time));
        if !self.preview.is_compiling && state.workspace.settle_reload(self.preview.error.as_ref()) {
            self.context.request_repaint();
        }
        self.plan_next_frame();
    }

    /// An idle window asks for no frame at all.
    fn plan_next_frame(&self) {
        let (preview, playback) = (&self.preview, &self.state.playback);
        let is_playing =
            preview.scene_moves() && preview.error.is_none() && (!playback.is_paused || playback.is_drawing());
        if preview.is_compiling || preview.sides().any(Side::is_being_timed) {
            self.context.request_repaint_after(POLLING);
        }
        // The panels were laid out before the scene was drawn, and show the frame before.
        if is_playing || preview.steps_behind() > 0 || preview.pace.has_drawn {
            self.context.request_repaint();
        } else if preview.pace.is_being_edited() {
            self.context.request_repaint_after(SETTLING);
        }
    }

    /// Once an edit is over, it becomes one undo step and is remembered.
    fn settle(&mut self) {
        let is_mid_edit = self.context.input(|input| input.pointer.any_down() || input.is_scrolling())
            || self.context.text_edit_focused();
        let tab = &mut self.state.workspace.tab;
        if is_mid_edit || !tab.loading.is_empty() || tab.has_event() {
            return;
        }
        let may_differ =
            tab.undo.settle(&tab.loaded.document.look) || self.context.input(|input| !input.events.is_empty());
        if let Some(wait) = self.state_file.write_soon(&self.state, &mut self.tasks, may_differ) {
            self.context.request_repaint_after(wait.max(SETTLING));
        }
    }
}
