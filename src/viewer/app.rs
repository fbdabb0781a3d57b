//! The viewer's state, and the order of the things it does in a frame.

use std::path::PathBuf;
use std::time::Duration;

use glam::UVec2;

use super::comparison::Comparison;
use super::files_dialog::FilesDialog;
use super::inspector::Inspector;
use super::look;
use super::notices::Notices;
use super::panels::{self, ExportForm, PresetBar};
use super::playback::Playback;
use super::remembered::{Remembered, StateFile};
use super::screen::Screen;
use super::stage::{SETTLING, Stage};
use super::tab::Tab;
use super::tasks::Tasks;
use super::thumbnails::Thumbnails;
use super::watcher::Watcher;
use super::workspace::Workspace;
use crate::document::SceneId;
use crate::error::Error;
use crate::export::Subject;
use crate::export::presets::Config;
use crate::render::{Gpu, Job, Keep};
use crate::shader::Library;

/// How often to look for a result that the GPU has not delivered yet.
pub const POLLING: Duration = Duration::from_millis(25);

/// What the viewer starts with.
pub struct Launch {
    /// Its input files are loaded once the window is up.
    pub subject: Subject,
    /// It is a saved picture, to be held at its own size and time.
    pub is_saved_picture: bool,
    /// The scene that was asked for, if it does not compile yet.
    pub broken: Option<(SceneId, Error)>,
    pub inspected_pass: Option<String>,
    pub library: Library,
    pub config: Config,
    pub remembered: Remembered,
    pub window_size: UVec2,
    pub screenshot_dir: Option<PathBuf>,
    pub warnings: Vec<String>,
}

pub struct App {
    pub context: egui::Context,
    pub workspace: Workspace,
    pub playback: Playback,
    pub stage: Stage,
    pub screen: Screen,
    pub inspector: Inspector,
    pub comparison: Option<Comparison>,
    pub tasks: Tasks,
    pub notices: Notices,
    pub thumbnails: Thumbnails,
    pub config: Config,
    pub screenshot_dir: Option<PathBuf>,
    pub files_dialog: FilesDialog,
    pub export_form: ExportForm,
    pub preset_bar: PresetBar,
    pub shows_panels: bool,
    pub shows_help: bool,
    /// Taken after the scene is drawn, so that they include this frame's changes.
    pub screenshots_asked: u32,
    /// Requests to the window, and its size in points.
    pub toggles_full_screen: bool,
    pub is_quitting: bool,
    pub window_size: UVec2,
    pub state_file: StateFile,
    watcher: Watcher,
    last_scene: SceneId,
}

impl App {
    pub fn new(context: &egui::Context, gpu: &Gpu, format: wgpu::TextureFormat, launch: Launch) -> Self {
        look::install(context);
        let Launch { subject, library, broken, mut remembered, .. } = launch;
        let id = subject.scene.id.clone();
        remembered.scenes.remove(&id);
        let mut app = Self {
            context: context.clone(),
            workspace: Workspace {
                library,
                tab: Tab::new(subject),
                other_tabs: Default::default(),
                unopened: remembered.scenes,
                broken,
            },
            playback: Playback::default(),
            stage: Stage::new(gpu),
            screen: Screen::new(gpu, format),
            inspector: Inspector::opened_on(launch.inspected_pass),
            comparison: None,
            tasks: Tasks::new(context),
            notices: Notices::default(),
            thumbnails: Thumbnails::default(),
            config: launch.config,
            screenshot_dir: launch.screenshot_dir,
            files_dialog: FilesDialog::default(),
            export_form: ExportForm::default(),
            preset_bar: PresetBar::default(),
            shows_panels: true,
            shows_help: false,
            screenshots_asked: 0,
            toggles_full_screen: false,
            is_quitting: false,
            window_size: launch.window_size,
            state_file: StateFile::at(remembered.path),
            watcher: Watcher::default(),
            last_scene: id,
        };
        app.notices.warnings(launch.warnings);
        if launch.is_saved_picture {
            app.hold_as_saved();
        }
        app
    }

    pub fn is_inspecting(&self) -> bool {
        self.inspector.is_open && self.shows_panels
    }

    pub fn ui(&mut self, ui: &mut egui::Ui) {
        self.tasks.take_completed().into_iter().for_each(|completion| completion(self));
        self.thumbnails.poll(&self.context);
        let changed = self.watcher.poll(&self.context, &self.workspace);
        if self.notices.check(changed.map_err(|cause| format!("cannot watch the shader for changes: {cause}")))
            == Some(true)
        {
            self.reload();
        }
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        self.open_files(&dropped);
        self.handle_keys();

        panels::show(self, ui);

        // Finishing a long replay at once would freeze the window, so a screenshot waits for it.
        while self.screenshots_asked > 0 && (self.steps_behind() == 0 || self.is_quitting) {
            self.screenshots_asked -= 1;
            self.save_screenshot();
        }
        if let Some(error) = self.stage.gpu().take_stray_error() {
            self.notices.error(error);
        }
        self.settle();
    }

    /// Brings the scene up to date and draws it for a viewport of `size` pixels.
    pub fn draw_scene(&mut self, size: UVec2) {
        if self.last_scene != *self.workspace.id() {
            self.last_scene = self.workspace.id().clone();
            self.comparison = None;
            self.stage.forget_scene();
            self.inspector.forget_scene();
            self.playback.lift();
            self.playback.rest();
        }
        self.follow_inputs();
        let tab = &mut self.workspace.tab;
        tab.subject.document.size = tab.fixed_size.unwrap_or(size);
        tab.record_changes();
        self.advance_time();

        let (is_inspecting, is_comparing) = (self.is_inspecting(), self.comparison.is_some());
        let Tab { subject, needs_replay, .. } = &mut self.workspace.tab;
        if std::mem::take(needs_replay) {
            let sides = self.comparison.iter_mut().map(|comparison| &mut comparison.side).chain([&mut self.stage.main]);
            sides.for_each(|side| side.renderer.restart(&subject.scene.id));
        }
        let job = Job {
            size: self.stage.size_to_draw(size, subject, self.playback.is_drawing()),
            keep: if is_inspecting { Keep::Everything } else { Keep::Picture },
            max_steps: self.stage.max_steps(),
            ..subject.job()
        };
        let mut drawn = self.stage.main.draw(&job, is_inspecting || is_comparing);
        if let (Some(comparison), Ok(_)) = (&mut self.comparison, &drawn) {
            comparison.follow_params(&subject.scene.shader.params);
            drawn = comparison
                .side
                .draw(&Job { document: &comparison.document(&subject.document), ..job }, true)
                .and(drawn);
        }
        self.stage.has_drawn |= drawn == Ok(true);
        self.stage.error = drawn.err();
        if let (Some(last_good), Some(error)) = (self.workspace.tab.last_good.take(), &self.stage.error) {
            // The reloaded shader compiled, and the GPU refused it all the same.
            self.workspace.tab.replace_scene(last_good);
            self.workspace.tab.last_good = None;
            self.workspace.broken = Some((self.workspace.id().clone(), error.clone()));
            self.context.request_repaint();
        }
        self.plan_next_frame();
    }

    pub fn steps_behind(&self) -> u32 {
        self.stage
            .main
            .steps_behind()
            .max(self.comparison.as_ref().map_or(0, |comparison| comparison.side.steps_behind()))
    }

    /// Whether the picture depends on time.
    pub fn scene_moves(&self) -> bool {
        self.stage.main.frame.as_ref().is_some_and(|frame| frame.plan.moves)
    }

    fn advance_time(&mut self) {
        let now = self.context.input(|input| input.time);
        let waits = !self.scene_moves() || self.steps_behind() > 0 || !self.workspace.tab.loading.is_empty();
        let tab = &mut self.workspace.tab;
        if waits {
            self.playback.rest();
        } else if tab.subject.scene.is_simulation() {
            tab.limit_record();
            self.playback.advance_simulation(&mut tab.subject.document, now, self.stage.max_steps());
        } else {
            self.playback.advance(&mut tab.subject.document, now);
            // The hovering pointer is held at whatever the time now is.
            let document = &mut tab.subject.document;
            if let [stroke] = &mut document.pointer.strokes[..]
                && let [hovering] = &mut stroke[..]
            {
                hovering.time = document.time;
            }
        }
    }

    /// An idle window asks for no frame at all.
    fn plan_next_frame(&self) {
        let is_playing = self.scene_moves() && (!self.playback.is_paused || self.playback.is_drawing());
        // The panels were laid out before the scene was drawn, and show the frame before.
        if is_playing || self.steps_behind() > 0 || self.stage.has_drawn {
            self.context.request_repaint();
        } else if self
            .comparison
            .iter()
            .map(|comparison| &comparison.side)
            .chain([&self.stage.main])
            .any(|side| side.renderer.awaits_timings())
        {
            self.context.request_repaint_after(POLLING);
        } else if self.stage.is_being_edited() {
            self.context.request_repaint_after(SETTLING);
        }
    }

    /// Once an edit is over, it becomes one undo step and is remembered.
    fn settle(&mut self) {
        let is_mid_edit = self.context.input(|input| input.pointer.any_down() || input.is_scrolling())
            || self.context.text_edit_focused();
        let tab = &mut self.workspace.tab;
        if is_mid_edit || !tab.loading.is_empty() {
            return;
        }
        let has_changed = tab.undo.settle(&tab.subject.document.look);
        self.remember_soon(has_changed);
    }

    /// Waits for saves in progress, and remembers the state.
    pub fn shut_down(&mut self) {
        self.tasks.wait_for_saves();
        self.tasks.take_completed().into_iter().for_each(|completion| completion(self));
        self.remember_now();
    }
}
