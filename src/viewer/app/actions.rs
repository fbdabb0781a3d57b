//! Who carries out each action, and when.

use std::path::PathBuf;

use glam::Vec2;

use super::App;
use crate::document::SceneId;
use crate::system::atomic::Existing;
use crate::system::files;
use crate::viewer::services::{authoring, capture, dialogs, opening, presets, recovery, save_as, saving};
use crate::viewer::state::action::{Action, Purpose, Timing};
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::state::recovery::Quit;
use crate::viewer::state::tab::Edit;

impl App {
    /// Carries out the actions that the keys and the panels have asked for, as far as it is their turn.
    pub(super) fn take_new_actions(&mut self) {
        for action in std::mem::take(&mut self.state.actions) {
            if action.timing() == Timing::AtOnce {
                self.perform(action);
            } else {
                self.queue.push_back(action);
            }
            self.work_through_queue();
        }
    }

    /// Carries out queued actions until one has to wait. Whatever an action or a task has led to goes first.
    pub(super) fn work_through_queue(&mut self) {
        loop {
            for follow_up in std::mem::take(&mut self.state.actions).into_iter().rev() {
                self.queue.push_front(follow_up);
            }
            if self.queue.front().is_none_or(|next| self.must_wait(next)) {
                return;
            }
            if let Some(next) = self.queue.pop_front() {
                self.perform(next);
            }
        }
    }

    fn must_wait(&self, action: &Action) -> bool {
        let waits_for_scene = action.timing() == Timing::OnceOpen && self.state.workspace.is_opening();
        // A capture is taken at the end of the frame, so that it has the size and the changes of that frame.
        waits_for_scene || (action.draws_scene() && !self.is_laid_out)
    }

    /// Whether the action may be carried out with what the window now shows. If not, the user may be told why.
    fn allows(&mut self, action: &Action) -> bool {
        let state = &mut self.state;
        if action.needs_visible_scene() && state.browser.shows_grid {
            return false;
        }
        if action.draws_scene() && state.is_suspended() {
            state.notices.warning("this shader is paused, so it has no picture; run it again first");
            return false;
        }
        if action.draws_scene() && state.workspace.tab.loaded().scene(0).is_none() {
            state.notices.warning("this shader does not compile, so it has no picture");
            return false;
        }
        true
    }

    #[expect(clippy::too_many_lines, reason = "it is one table, with a line for each action")]
    fn perform(&mut self, action: Action) {
        self.context.request_repaint();
        if !self.allows(&action) {
            return;
        }
        let Self { state, tasks, compiler, preview, .. } = self;
        let tab = &mut state.workspace.tab;
        match action {
            Action::Pause => state.playback.is_paused ^= true,
            Action::Step => state.playback.step(),
            Action::SetTime(time) => state.set_time(time),
            Action::SetSpeed(speed) => state.playback.speed = speed,
            Action::Apply(edit) => state.apply(edit),

            Action::ShowScene(id) => {
                opening::show_scene(state, tasks, compiler, id);
                self.is_laid_out = false;
            }
            Action::OfferAsLayer(shown_before) => state.offer_as_layer(shown_before),
            Action::Resume => state.resume(),
            Action::UseAdapter(name) => {
                state.machine.adapter = Some(name);
                state.changes_adapter = true;
            }
            Action::OpenFiles(paths) => opening::open_files(state, tasks, compiler, paths),
            Action::GiveFiles(paths) => state.give_files(&paths),
            Action::AskForFile(purpose) => dialogs::ask_for_file(state, tasks, self.dialog.clone(), purpose),
            Action::UseFile(purpose, path, existing) => self.use_file(purpose, path, existing),

            Action::StepThroughFolder(by) => state.step_through_folder(by),
            Action::ToggleGrid => state.toggle_grid(),
            Action::NewShader(language) => authoring::new_shader(state, tasks, compiler, language),
            Action::Paste(text) => authoring::paste(state, tasks, compiler, text),
            Action::EditExternally => authoring::edit(state, tasks, compiler),
            Action::OpenInEditor(path) => authoring::open_in_editor(state, tasks, path),
            Action::ToggleEditor => state.toggle_editor(),
            Action::OpenEditor => state.editor.open(),
            Action::ShowCode(place) => state.show_code(&place),
            Action::LookInside(view) => state.look_inside(view),
            Action::CancelTrace => state.cancel_trace(&preview.findings),
            Action::ShowValue(expression) => state.show_value(expression.as_deref()),
            Action::ShowLine(line) => state.go_to_line(&preview.findings, &line),
            Action::GoToStep(step) => state.go_to_step(&preview.findings, step),
            Action::StepThrough(by) => state.step_through(&preview.findings, by),
            Action::Save => {
                let is_dirty = state.editor.active().is_some_and(FileBuffer::is_dirty);
                let means_code = state.is_editing() && (state.editor.has_keyboard || is_dirty);
                state.actions.push(if means_code { Action::SaveCode } else { Action::Screenshot });
            }
            Action::SaveCode => saving::save(state, tasks),
            Action::DiscardEdits => state.revert_active_buffer(),
            Action::ResolveConflict(kept) => saving::resolve_conflict(state, tasks, kept),
            Action::ListUnsaved => state.list_unsaved(),
            Action::OpenUnsaved(entry) => state.open_unsaved(&entry),
            Action::SaveUnsavedAs(entry) => save_as::ask(state, &entry),
            Action::DiscardUnsaved(entry) => recovery::discard(state, tasks, entry),
            Action::ShowBuffer(id) => state.show_buffer(id),
            Action::WriteBack(address) => {
                let outcome = state.write_back(&address);
                state.notices.check(outcome);
            }
            Action::SaveHeldShader => authoring::save_held_shader(state, tasks, compiler),

            Action::SelectLayer(index) => {
                tab.select(index);
                state.show_code_of_layer();
            }

            Action::ApplyPreset(name) => presets::apply(state, tasks, compiler, name),
            Action::SavePreset(name) => presets::save(state, tasks, name),
            Action::RenamePreset { from, to } => presets::rename(state, tasks, from, to),
            Action::DeletePreset(name) => presets::delete(state, tasks, name),

            Action::Point(position) => state.point(position),
            Action::Select(uv) => self.select_object(uv),
            Action::FillWindow => tab.fixed_size = None,
            Action::Compare(against) => state.compare(against),

            Action::Screenshot => capture::save_screenshot(state, tasks, preview),
            Action::Export => capture::export(state, tasks, preview.gpu().clone()),
            Action::CopyPicture => capture::copy_picture(state, tasks, preview),
            Action::CopyCommand => capture::copy_command(state, tasks),
            Action::CopyText { text, notice } => {
                self.context.copy_text(text);
                state.notices.done(notice);
            }

            Action::ToggleExport => state.export_form.is_open ^= true,
            Action::ToggleInspector => state.toggle_inspector(),
            Action::ToggleHelp => state.shows_help ^= true,
            Action::TogglePanels => state.shows_panels ^= true,
            Action::ToggleFullScreen => state.toggles_full_screen = true,
            Action::Quit => state.request_quit(),
            Action::QuitAnyway => state.quit = Quit::Confirmed,
        }
    }

    fn use_file(&mut self, purpose: Purpose, path: PathBuf, existing: Existing) {
        let state = &mut self.state;
        match purpose {
            Purpose::Open | Purpose::Browse => state.actions.push(Action::OpenFiles(vec![path])),
            Purpose::Layer => state.actions.push(Action::Apply(Edit::AddLayer(SceneId::File(files::absolute(&path))))),
            Purpose::Input(address, _) => state.give_input(&address, &path),
            Purpose::SaveCode { buffer, .. } => save_as::save(state, &mut self.tasks, buffer, &path, existing),
            Purpose::SavePreset => capture::save_settings_file(state, &mut self.tasks, path, existing),
        }
    }

    /// Toggles the object that is seen at `uv`, once the GPU has said which that is.
    fn select_object(&mut self, uv: Vec2) {
        let tab = &self.state.workspace.tab;
        if tab.selection().is_none() {
            return;
        }
        let scene = tab.id().clone();
        let picked = self.preview.pick(tab.loaded().clone(), uv);
        self.tasks.spawn(
            move || picked.wait(),
            move |state, picked| {
                if let Some(Some(object)) = state.notices.check(picked)
                    && let Some(tab) = state.workspace.tab_mut(&scene)
                {
                    tab.apply(Edit::ToggleObject(object));
                }
            },
        );
    }
}
