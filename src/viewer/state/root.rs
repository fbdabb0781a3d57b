//! The whole state of the viewer, and the changes that touch several of its parts.

use std::path::{Path, PathBuf};
use std::time::Instant;

use glam::UVec2;

use super::action::{Action, Actions};
use super::browser::Browser;
use super::comparison::{CompareMode, Comparison};
use super::editing::EditorSync;
use super::editor::Editor;
use super::flight::Flight;
use super::forms::{ChosenPreset, ExportForm, FileRequest, PresetBar, SoundOutline};
use super::inspector::Inspector;
use super::keyboard::Keyboard;
use super::launch::{GpuPreferences, Launch, SceneCompositions};
use super::lesson::LessonView;
use super::notices::{self, Notices};
use super::playback::Playback;
use super::recovery::{Quit, Recovery};
use super::tab::Edit;
use super::volume::Volume;
use super::workspace::Workspace;
use crate::base::params;
use crate::document::{Address, InputId, MAX_LAYERS};
use crate::scene::loaded::presets::Config;
use crate::scene::loaded::{CompileOutput, LoadedDocument};

pub struct State {
    pub workspace: Workspace,
    pub browser: Browser,
    pub flight: Flight,
    pub gpu_preferences: GpuPreferences,
    /// The names of the adapters that can draw in the window.
    pub adapters: Vec<String>,
    /// When the graphics device was last lost.
    pub(super) last_loss: Option<Instant>,
    pub playback: Playback,
    pub keyboard: Keyboard,
    pub volume: Volume,
    pub inspector: Inspector,
    pub(super) lesson_view: LessonView,
    pub editor: Editor,
    pub(super) editor_sync: EditorSync,
    pub recovery: Recovery,
    pub comparison: Option<Comparison>,
    pub notices: Notices,
    pub export_form: ExportForm,
    pub waveform: SoundOutline,
    pub preset_bar: PresetBar,
    pub file_request: FileRequest,
    pub config: Config,
    pub state_path: Option<PathBuf>,
    /// This window's settings as it last read them from that file, or wrote them there.
    pub written_compositions: SceneCompositions,
    pub is_writing_state: bool,
    pub screenshot_dir: Option<PathBuf>,
    pub shows_panels: bool,
    pub shows_help: bool,
    /// A request for the window to enter or leave full screen.
    pub toggles_full_screen: bool,
    /// A request for the window to switch to the adapter in `gpu_preferences`.
    pub changes_adapter: bool,
    pub quit: Quit,
    /// The window's size in points, while it is not maximised.
    pub window_size: UVec2,
    pub is_maximized: bool,
    /// The actions that have been requested and not yet executed.
    pub actions: Actions,
}

impl State {
    pub fn new(launch: Launch) -> Self {
        let persisted = launch.persisted;
        let mut state = Self {
            volume: Volume::at_start(&launch.loaded.document.composition, persisted.volume),
            keyboard: Keyboard::default(),
            written_compositions: persisted.compositions.clone(),
            workspace: Workspace::new(launch.loaded, launch.library, persisted.compositions),
            browser: Browser::new(persisted.recent_paths),
            gpu_preferences: persisted.gpu_preferences,
            adapters: Vec::new(),
            flight: Flight::default(),
            last_loss: None,
            playback: Playback::default(),
            inspector: Inspector::opened_on(launch.inspected_pass),
            lesson_view: LessonView::default(),
            editor: Editor::default(),
            editor_sync: EditorSync::default(),
            recovery: Recovery::default(),
            comparison: None,
            notices: Notices::default(),
            waveform: SoundOutline::default(),
            export_form: ExportForm { with_source: persisted.with_source, ..ExportForm::default() },
            preset_bar: PresetBar::default(),
            file_request: FileRequest::default(),
            config: launch.config,
            state_path: persisted.path,
            is_writing_state: false,
            screenshot_dir: launch.screenshot_dir,
            shows_panels: true,
            shows_help: false,
            toggles_full_screen: false,
            changes_adapter: false,
            quit: Quit::No,
            window_size: launch.window_size,
            is_maximized: persisted.is_maximized,
            actions: Actions::new(),
        };
        state.editor.width = persisted.code_width;
        state.editor.zoom(persisted.code_size.unwrap_or(state.editor.font_size));
        state.editor.wraps_lines = persisted.code_wrap.unwrap_or(true);
        state.restore_unsaved(launch.recovered);
        if launch.opens_editor {
            state.editor.open();
        }
        state.notices.warnings(launch.warnings);
        state.log_compile_errors();
        state.offer_overridden_values();
        state.browser.record_shown(state.workspace.id());
        if let Some(folder) = &launch.browsed {
            state.browser.browse(folder);
        }
        if launch.is_saved_image {
            state.keep_saved_size_and_time();
        }
        if let Some(index) = launch.step {
            state.show_step(index);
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
    pub fn reset_for_new_scene(&mut self) {
        self.comparison = None;
        self.flight = Flight::default();
        self.inspector.reset_for_new_scene();
        self.keyboard.release_capture();
        self.playback.discard_stroke();
        self.playback.idle();
    }

    /// What is on screen, in the form that a PNG stores.
    pub fn snapshot(&mut self) -> LoadedDocument {
        let loaded = self.workspace.tab.snapshot();
        if loaded.document.history.incomplete {
            self.notices.warning(
                "this simulation has outrun its record or been edited as it ran, so a replay will differ; restart it (R) for one that reopens exactly",
            );
        }
        if self.has_unsaved_text() && !self.export_form.with_source {
            let text = "this image is of unsaved text, so it will not reopen to the same image; save the code first";
            self.notices.warning(format!("{text}, or tick With source under Export"));
        }
        self.with_step_view(loaded).for_image(self.export_form.with_source)
    }

    pub fn apply(&mut self, edit: Edit) {
        if matches!(edit, Edit::AddLayer(_)) && self.workspace.tab.composition().layers.len() >= MAX_LAYERS {
            return self.notices.error(format!("a stack has at most {MAX_LAYERS} layers"));
        }
        self.workspace.tab.apply(edit);
    }

    /// Choosing a sound file also unmutes the window.
    pub fn assign_input(&mut self, input_id: &InputId, path: &Path) {
        self.workspace.tab.apply(Edit::SetInput(input_id.clone(), path.into()));
        self.volume.is_muted &= *input_id != InputId::Sound;
    }

    /// Call after a preset has been applied to the layer at `index`.
    pub fn record_preset(&mut self, index: usize, name: String) {
        let tab = &mut self.workspace.tab;
        self.preset_bar.chosen = Some(ChosenPreset { name, values: tab.loaded().values(index) });
        // A simulation's preset looks as intended only from a clean start.
        if tab.loaded().scene(index).is_some_and(|scene| scene.is_simulation()) {
            tab.apply(Edit::Restart);
        }
    }

    pub fn compare(&mut self, mode: Option<CompareMode>) {
        let tab = &mut self.workspace.tab;
        let divider = self.comparison.take().map_or(0.5, |old| old.divider);
        self.comparison = mode.and_then(|mode| Comparison::new(mode, tab, divider));
        let Some(comparison) = &self.comparison else { return };
        comparison.mode.prepare_side_b(tab);
        // Both sides must have the same history.
        if tab.loaded().is_simulation() {
            tab.apply(Edit::Restart);
        }
    }

    /// Stores the compiler's results for the current layers.
    pub fn accept_compiled(&mut self, outcomes: Vec<CompileOutput>) {
        for compiled in outcomes {
            let tab = &mut self.workspace.tab;
            let known_error = tab.loaded().attempts.get(&compiled.layer).and_then(|attempt| attempt.error.as_ref());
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
        self.offer_overridden_values();
    }

    /// Tells the user which tuned values an edit of the file has just overridden, and offers to restore them.
    pub(super) fn offer_overridden_values(&mut self) {
        let addresses = self.workspace.tab.modify(|loaded| std::mem::take(&mut loaded.newly_overridden));
        let loaded = self.workspace.tab.loaded();
        let changes: Vec<String> =
            addresses.iter().filter_map(|address| describe_overridden(loaded, address)).collect();
        if changes.is_empty() {
            return;
        }
        let text = changes.join("; ");
        let label = if changes.len() == 1 { "Use my value" } else { "Use my values" };
        let actions =
            vec![Action::ShowScene(self.workspace.id().clone()), Action::Apply(Edit::RestoreTuned(addresses))];
        self.notices.persistent_offer(text, label, actions);
    }
}

fn describe_overridden(loaded: &LoadedDocument, address: &Address) -> Option<String> {
    let index = loaded.document.composition.index_of(address.layer)?;
    let param = params::find(&loaded.scene(index)?.shader.params, &address.name).ok()?;
    let tuned = loaded.document.composition.layers[index].overridden_value(param)?;
    let shader = &loaded.scene(index)?.name;
    Some(format!("the shader `{shader}` now sets {} to {}, where you had {tuned}", param.name, param.default))
}
