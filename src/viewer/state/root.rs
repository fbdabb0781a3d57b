//! The whole state of the viewer, and the changes that touch several of its parts.

use std::path::{Path, PathBuf};
use std::time::Instant;

use glam::{UVec2, Vec2};

use super::action::{Action, Actions};
use super::browser::Browser;
use super::comparison::{Against, Comparison};
use super::editor::Editor;
use super::forms::{ChosenPreset, ExportForm, FileRequest, PresetBar};
use super::inspector::Inspector;
use super::keyboard::Keyboard;
use super::launch::{Launch, Looks, Machine};
use super::notices::{self, Notices};
use super::playback::Playback;
use super::volume::Volume;
use super::workspace::Workspace;
use crate::document::{Address, MAX_TIME, time_of_step};
use crate::loaded::presets::Config;
use crate::loaded::{Compiled, LoadedDocument};
use crate::params;

pub struct State {
    pub workspace: Workspace,
    pub browser: Browser,
    pub machine: Machine,
    /// The names of the adapters that can draw in the window.
    pub adapters: Vec<String>,
    /// When the graphics device was last lost.
    pub(super) last_loss: Option<Instant>,
    pub playback: Playback,
    pub keyboard: Keyboard,
    pub volume: Volume,
    pub inspector: Inspector,
    pub editor: Editor,
    pub comparison: Option<Comparison>,
    pub notices: Notices,
    pub export_form: ExportForm,
    pub preset_bar: PresetBar,
    pub file_request: FileRequest,
    pub config: Config,
    pub state_path: Option<PathBuf>,
    /// This window's settings as it last read them from that file, or wrote them there.
    pub written_looks: Looks,
    pub screenshot_dir: Option<PathBuf>,
    pub shows_panels: bool,
    pub shows_help: bool,
    /// The window is asked to enter or leave full screen.
    pub toggles_full_screen: bool,
    /// The window is asked to move to `machine.adapter`.
    pub changes_adapter: bool,
    pub is_quitting: bool,
    /// The window's size in points.
    pub window_size: UVec2,
    /// What has been asked for, and not yet carried out.
    pub actions: Actions,
}

impl State {
    pub fn new(launch: Launch) -> Self {
        let remembered = launch.remembered;
        let mut state = Self {
            volume: Volume::at_start(&launch.loaded.document.look, remembered.volume),
            keyboard: Keyboard::default(),
            written_looks: remembered.looks.clone(),
            workspace: Workspace::new(launch.loaded, launch.library, remembered.looks),
            browser: Browser::new(remembered.places),
            machine: remembered.machine,
            adapters: Vec::new(),
            last_loss: None,
            playback: Playback::default(),
            inspector: Inspector::opened_on(launch.inspected_pass),
            editor: Editor::default(),
            comparison: None,
            notices: Notices::default(),
            export_form: ExportForm { with_source: remembered.with_source, ..ExportForm::default() },
            preset_bar: PresetBar::default(),
            file_request: FileRequest::default(),
            config: launch.config,
            state_path: remembered.path,
            screenshot_dir: launch.screenshot_dir,
            shows_panels: true,
            shows_help: false,
            toggles_full_screen: false,
            changes_adapter: false,
            is_quitting: false,
            window_size: launch.window_size,
            actions: Actions::new(),
        };
        state.editor.width = remembered.code_width;
        state.editor.zoom(remembered.code_size.unwrap_or(state.editor.font_size));
        state.restore_drafts(remembered.drafts);
        if launch.opens_editor {
            state.editor.open();
        }
        state.notices.warnings(launch.warnings);
        state.log_compile_errors();
        state.offer_overruled_values();
        state.browser.note_shown(state.workspace.id());
        if let Some(folder) = &launch.browsed {
            state.browser.browse(folder);
        }
        if launch.is_saved_picture {
            state.hold_as_saved();
        }
        state
    }

    pub fn is_inspecting(&self) -> bool {
        self.inspector.is_open && self.shows_panels
    }

    pub fn toggle_inspector(&mut self) {
        self.inspector.is_open = !self.is_inspecting();
        self.shows_panels |= self.inspector.is_open;
    }

    /// Call when another scene is shown.
    pub fn forget_scene(&mut self) {
        self.comparison = None;
        self.inspector.forget_scene();
        self.keyboard.let_go();
        self.playback.lift();
        self.playback.rest();
    }

    /// What is on screen, as a PNG is to store it.
    pub fn snapshot(&mut self) -> LoadedDocument {
        let loaded = self.workspace.tab.snapshot();
        if loaded.document.history.incomplete {
            self.notices.warning(
                "this simulation has outrun its record or been edited as it ran, so a replay will differ; restart it (R) for one that reopens exactly",
            );
        }
        if self.has_unsaved_text() && !self.export_form.with_source {
            let text =
                "this picture is of unsaved text, so it will not reopen to the same picture; save the code first";
            self.notices.warning(format!("{text}, or tick With source under Export"));
        }
        loaded.for_picture(self.export_form.with_source)
    }

    /// Moves time on to the wall clock's `now`. A simulation takes at most `max_steps`.
    pub fn advance_time(&mut self, now: f64, max_steps: u32) {
        let tab = &mut self.workspace.tab;
        if tab.inputs.is_loading() {
            self.playback.rest();
        } else if tab.loaded.is_simulation() {
            tab.loaded.document.limit_pointer_path();
            if tab.has_event() {
                self.playback.steps_asked = self.playback.steps_asked.max(1);
            }
            let document = &mut tab.loaded.document;
            let step_before = document.step();
            self.playback.advance_simulation(document, now, max_steps);
            if document.step() > step_before {
                self.keyboard.record(document, time_of_step(step_before + 1));
            } else if self.playback.is_paused {
                self.keyboard.forget_taps();
            }
        } else {
            let time_before = tab.loaded.document.time;
            self.playback.advance(&mut tab.loaded.document, now);
            tab.pointer.carry(&mut tab.loaded.document, time_before);
            // A paused picture that has been reopened keeps the keys that were held in it.
            let time = tab.loaded.document.time;
            if time != time_before || self.keyboard.has_changes() {
                self.keyboard.record(&mut tab.loaded.document, time);
            }
        }
        self.wrap_time();
    }

    /// Starts the next lap, if time has passed the end of the loop. Strokes and presses play again in each lap.
    pub fn wrap_time(&mut self) {
        let document = &mut self.workspace.tab.loaded.document;
        let Some(wrapped) = document.look.looping.map(|looping| looping.wrap(document.time)) else { return };
        if wrapped < document.time {
            self.keyboard.start_lap(document);
            self.go_to(wrapped);
            let tab = &mut self.workspace.tab;
            if !tab.loaded.is_simulation() {
                tab.pointer.carry(&mut tab.loaded.document, f64::INFINITY);
            }
        }
    }

    fn go_to(&mut self, time: f64) {
        let tab = &mut self.workspace.tab;
        let document = &mut tab.loaded.document;
        let time_before = document.time;
        document.set_time(time);
        if document.time < time_before {
            tab.recorder.forget_changes(document);
        }
        self.playback.end_stroke();
    }

    /// A sound file that the user chooses is meant to be heard.
    pub fn give_input(&mut self, address: &Address, path: &Path) {
        self.workspace.tab.give_input(address, path);
        self.volume.is_muted &= *address != Address::sound();
    }

    pub fn set_time(&mut self, time: f64) {
        self.go_to(time.clamp(0.0, MAX_TIME));
        self.playback.is_paused = true;
    }

    /// The held pointer is at `position`, or has been lifted.
    pub fn point(&mut self, position: Option<Vec2>) {
        let tab = &mut self.workspace.tab;
        if tab.loaded.is_simulation() {
            self.playback.point(position);
        } else {
            tab.pointer.press(&mut tab.loaded.document, position);
        }
    }

    /// Call after a preset has been applied to the layer at `index`.
    pub fn note_preset(&mut self, index: usize, name: String) {
        let tab = &mut self.workspace.tab;
        self.preset_bar.chosen = Some(ChosenPreset { name, values: tab.loaded.values(index) });
        // A preset shows what it means only from a clean start.
        if tab.loaded.scene(index).is_some_and(|scene| scene.is_simulation()) {
            tab.restart();
        }
    }

    pub fn compare(&mut self, against: Option<Against>) {
        let tab = &mut self.workspace.tab;
        let divider = self.comparison.take().map_or(0.5, |old| old.divider);
        self.comparison = against.and_then(|against| Comparison::new(against, tab, divider));
        let Some(comparison) = &self.comparison else { return };
        comparison.against.prepare_side_b(tab);
        // Both sides must have the same past.
        if tab.loaded.is_simulation() {
            tab.restart();
        }
    }

    /// Takes in what the compiler made of the layers on show.
    pub fn accept_compiled(&mut self, outcomes: Vec<Compiled>) {
        for compiled in outcomes {
            let tab = &mut self.workspace.tab;
            let known_error = tab.loaded.attempts.get(&compiled.layer).and_then(|attempt| attempt.error.as_ref());
            if let Some(error) = &compiled.attempt.error
                && known_error != Some(error)
                && !compiled.attempt.has_unsaved_text()
            {
                notices::log(&format!("error: {error}"));
            }
            let is_edited = tab.accept(compiled, self.playback.is_paused);
            if is_edited {
                self.resume();
            }
        }
        self.offer_overruled_values();
    }

    /// Tells the user of the values that an edit of the file has just replaced, and offers them back.
    pub(super) fn offer_overruled_values(&mut self) {
        let loaded = &mut self.workspace.tab.loaded;
        let addresses = std::mem::take(&mut loaded.newly_overruled);
        let changes: Vec<String> = addresses.iter().filter_map(|address| describe_overruled(loaded, address)).collect();
        if changes.is_empty() {
            return;
        }
        let text = changes.join("; ");
        let label = if changes.len() == 1 { "Use my value" } else { "Use my values" };
        let actions = vec![Action::ShowScene(self.workspace.id().clone()), Action::RestoreTuned(addresses)];
        self.notices.lasting_offer(text, label, actions);
    }
}

fn describe_overruled(loaded: &LoadedDocument, address: &Address) -> Option<String> {
    let index = loaded.document.look.index_of(address.layer)?;
    let param = params::find(&loaded.scene(index)?.shader.params, &address.name).ok()?;
    let tuned = loaded.document.look.layers[index].overruled_value(param)?;
    let shader = &loaded.scene(index)?.name;
    Some(format!("the shader `{shader}` now sets {} to {}, where you had {tuned}", param.name, param.default))
}
