//! What the viewer knows, and the rules for changing it. No egui and no GPU.

pub mod action;
pub mod browser;
pub mod comparison;
pub mod forms;
pub mod inspector;
pub mod notices;
mod opening;
pub mod playback;
mod stack;
mod suspension;
pub mod tab;
mod undo;
pub mod workspace;
mod zoom;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use glam::UVec2;

use self::action::{Action, Actions, Purpose};
use self::browser::{Browser, Places};
use self::comparison::{Against, Comparison};
use self::forms::{ExportForm, FileRequest, PresetBar};
use self::inspector::Inspector;
use self::notices::Notices;
use self::playback::Playback;
use self::workspace::Workspace;
use crate::document::{MAX_TIME, SceneId, Stored};
use crate::error::Error;
use crate::loaded::LoadedDocument;
use crate::loaded::presets::Config;
use crate::params::Value;
use crate::shader::Library;
use crate::system::files;

/// What is remembered of this machine's graphics.
#[derive(Default)]
pub struct Machine {
    /// The one that the user chose.
    pub adapter: Option<String>,
    pub suspended: BTreeSet<SceneId>,
}

/// What the viewer starts with.
pub struct Launch {
    /// Its input files are loaded once the window is up.
    pub loaded: LoadedDocument,
    /// It is a saved picture, to be held at its own size and time.
    pub is_saved_picture: bool,
    /// The scene that was asked for, if it does not compile yet.
    pub broken: Option<(SceneId, Error)>,
    pub inspected_pass: Option<String>,
    pub library: Library,
    pub config: Config,
    /// Each scene's settings from the last run.
    pub remembered: BTreeMap<SceneId, Stored>,
    pub places: Places,
    pub machine: Machine,
    /// Otherwise the window is made to fit its screen.
    pub is_size_given: bool,
    /// A folder to show in place of the scene.
    pub browsed: Option<PathBuf>,
    /// Where to remember this run.
    pub state_path: Option<PathBuf>,
    pub window_size: UVec2,
    pub screenshot_dir: Option<PathBuf>,
    pub warnings: Vec<String>,
}

pub struct State {
    pub workspace: Workspace,
    pub browser: Browser,
    pub machine: Machine,
    /// The names of those that can draw in the window.
    pub adapters: Vec<String>,
    last_loss: Option<std::time::Instant>,
    pub playback: Playback,
    pub inspector: Inspector,
    pub comparison: Option<Comparison>,
    pub notices: Notices,
    pub export_form: ExportForm,
    pub preset_bar: PresetBar,
    pub file_request: FileRequest,
    pub config: Config,
    pub state_path: Option<PathBuf>,
    pub screenshot_dir: Option<PathBuf>,
    pub shows_panels: bool,
    pub shows_help: bool,
    /// Taken after the scene is drawn, so that they include this frame's changes.
    pub screenshots_asked: u32,
    /// Requests to the window, and its size in points.
    pub toggles_full_screen: bool,
    pub changes_adapter: bool,
    pub is_quitting: bool,
    pub window_size: UVec2,
    /// Asked for, and not yet applied.
    pub actions: Actions,
}

impl State {
    pub fn new(launch: Launch) -> Self {
        let mut state = Self {
            workspace: Workspace::new(launch.loaded, launch.library, launch.remembered, launch.broken),
            browser: Browser::new(launch.places),
            machine: launch.machine,
            adapters: Vec::new(),
            last_loss: None,
            changes_adapter: false,
            playback: Playback::default(),
            inspector: Inspector::opened_on(launch.inspected_pass),
            comparison: None,
            notices: Notices::default(),
            export_form: ExportForm::default(),
            preset_bar: PresetBar::default(),
            file_request: FileRequest::default(),
            config: launch.config,
            state_path: launch.state_path,
            screenshot_dir: launch.screenshot_dir,
            shows_panels: true,
            shows_help: false,
            screenshots_asked: 0,
            toggles_full_screen: false,
            is_quitting: false,
            window_size: launch.window_size,
            actions: Actions::new(),
        };
        state.notices.warnings(launch.warnings);
        state.browser.note_shown(state.workspace.wanted_id());
        launch.browsed.iter().for_each(|folder| state.browser.browse(folder));
        if launch.is_saved_picture {
            state.hold_as_saved();
        }
        state
    }

    pub fn is_inspecting(&self) -> bool {
        self.inspector.is_open && self.shows_panels
    }

    /// Returns the action if it needs the GPU or a service.
    pub fn apply(&mut self, action: Action) -> Option<Action> {
        let unmet = self.carry_out(action);
        self.workspace.tab.follow_layers();
        unmet
    }

    fn carry_out(&mut self, action: Action) -> Option<Action> {
        let tab = &mut self.workspace.tab;
        match action {
            Action::Pause => self.playback.is_paused ^= true,
            Action::Step => {
                (self.playback.is_paused, self.playback.steps_asked) = (true, self.playback.steps_asked + 1)
            }
            Action::Restart => tab.restart(),
            Action::SetTime(time) => {
                (tab.loaded.document.time, self.playback.is_paused) = (time.clamp(0.0, MAX_TIME), true)
            }
            Action::SetSpeed(speed) => self.playback.speed = speed,
            Action::Undo => tab.undo.undo(&mut tab.loaded.document.look),
            Action::Redo => tab.undo.redo(&mut tab.loaded.document.look),
            Action::ShowScene(id) => self.show_scene(&id, false),
            Action::Reload => {
                self.load_scene(&self.workspace.wanted_id().clone(), true);
                if !self.workspace.tab.last_good.is_empty() {
                    self.resume();
                }
            }
            Action::Resume => self.resume(),
            Action::UseAdapter(name) => (self.machine.adapter, self.changes_adapter) = (Some(name), true),
            Action::StepThroughFolder(by) => {
                let place =
                    self.browser.place_of(self.workspace.wanted_id()).and_then(|place| place.checked_add_signed(by));
                return self.apply(Action::ShowScene(self.browser.at(place?)?.id.clone()));
            }
            Action::ToggleGrid if self.browser.shows_grid => self.browser.note_shown(self.workspace.wanted_id()),
            Action::ToggleGrid => match self.browser.folder.clone().or(self.browser.places.folders.first().cloned()) {
                Some(folder) => self.browser.browse(&folder),
                None => return Some(Action::AskForFile(Purpose::Browse)),
            },
            Action::OpenFiles(paths) => self.open_files(&paths),
            Action::AddLayer(id) => {
                let added = self.add_layer(&id);
                self.notices.check(added);
            }
            Action::SelectLayer(index) => tab.selected = index,
            Action::SwapLayers(a, b) => tab.swap_layers(a, b),
            Action::RemoveLayer(index) => tab.remove_layer(index),
            Action::UseFile(Purpose::Layer, path, _) => {
                return self.apply(Action::AddLayer(SceneId::File(files::absolute(&path))));
            }
            Action::ApplyPreset(name) => self.apply_preset(name),
            Action::Point(position) if tab.loaded.is_simulation() => self.playback.point(position),
            Action::Point(position) => tab.press(position),
            Action::Hover(position) => tab.hover(position),
            Action::SetOrbit(orbit) => tab.look().orbit = orbit,
            Action::FillWindow => tab.fixed_size = None,
            Action::Compare(against) => self.compare(against),
            Action::Screenshot => self.screenshots_asked += 1,
            Action::ToggleExport => self.export_form.is_open ^= true,
            Action::ToggleInspector => {
                self.inspector.is_open = !self.is_inspecting();
                self.shows_panels |= self.inspector.is_open;
            }
            Action::ToggleHelp => self.shows_help ^= true,
            Action::TogglePanels => self.shows_panels ^= true,
            Action::ToggleFullScreen => self.toggles_full_screen = true,
            Action::Quit => self.is_quitting = true,
            other => return Some(other),
        }
        None
    }

    /// Call when another scene is shown.
    pub fn forget_scene(&mut self) {
        self.comparison = None;
        self.inspector.forget_scene();
        self.playback.lift();
        self.playback.rest();
    }

    /// What is on screen, to be saved.
    pub fn snapshot(&mut self) -> LoadedDocument {
        let loaded = self.workspace.tab.snapshot();
        if loaded.document.history.incomplete {
            self.notices.warnings(["this simulation has outrun its record, so a replay will differ; restart it (R) for one that reopens exactly".into()]);
        }
        loaded
    }

    /// Moves time on to the wall clock's `now`, unless something is awaited.
    pub fn advance_time(&mut self, now: f64, waits: bool, max_steps: u32) {
        let tab = &mut self.workspace.tab;
        if waits || !tab.loading.is_empty() {
            self.playback.rest();
        } else if tab.loaded.is_simulation() {
            tab.limit_record();
            self.playback.steps_asked = self.playback.steps_asked.max(tab.has_event().into());
            self.playback.advance_simulation(&mut tab.loaded.document, now, max_steps);
        } else {
            let before = tab.loaded.document.time;
            self.playback.advance(&mut tab.loaded.document, now);
            tab.carry_pointer(before);
        }
    }

    fn show_scene(&mut self, id: &SceneId, has_changed: bool) {
        self.browser.note_shown(id);
        self.load_scene(id, has_changed);
    }

    fn load_scene(&mut self, id: &SceneId, has_changed: bool) {
        match self.workspace.load(id, has_changed) {
            Ok(warnings) => {
                self.workspace.broken = None;
                self.notices.warnings(warnings);
            }
            Err(error) => {
                let broken = Some((id.clone(), error));
                if let Some((_, error)) = broken.as_ref().filter(|_| broken != self.workspace.broken) {
                    notices::log(&format!("error: {error}"));
                }
                self.workspace.broken = broken;
            }
        }
    }

    fn apply_preset(&mut self, name: String) {
        let tab = &mut self.workspace.tab;
        let (layer, library) = (tab.selected, &self.workspace.library);
        let Some(warnings) = self.notices.check(self.config.apply_preset(&mut tab.loaded, layer, &name, library))
        else {
            return;
        };
        self.notices.warnings(warnings);
        self.preset_bar.chosen = Some((name, tab.look().layers[layer].values.clone()));
        // A preset shows what it means only from a clean start.
        if tab.loaded.scenes[layer].is_simulation() {
            tab.restart();
        }
    }

    fn compare(&mut self, against: Option<Against>) {
        let tab = &mut self.workspace.tab;
        let divider = self.comparison.take().map_or(0.5, |old| old.divider);
        self.comparison = against.and_then(|against| Comparison::new(against, tab, divider));
        if self.comparison.is_some() && against == Some(Against::Classic) {
            let layer = tab.selected;
            tab.look().layers[layer].values.insert("method".into(), Value::Choice("tuned".into()));
        }
        // Both sides must have the same past.
        if self.comparison.is_some() && tab.loaded.is_simulation() {
            tab.restart();
        }
    }
}
