//! Dispatches actions, in order.

use std::path::PathBuf;

use glam::Vec2;

use super::App;
use crate::base::system::atomic::IfExists;
use crate::base::system::files;
use crate::document::SceneId;
use crate::scene::authoring::{ChannelSource, ShaderEdit};
use crate::viewer::services::{
    authoring, capture, dialogs, flying, opening, passes, presets, recovery, save_as, saving,
};
use crate::viewer::state::action::{Action, ActionTiming, FilePurpose};
use crate::viewer::state::recovery::Quit;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::trace::TraceViewKind;

impl App {
    /// Queues the actions that the keys and the panels have emitted, and executes those that are ready.
    pub(super) fn take_new_actions(&mut self) {
        for action in std::mem::take(&mut self.state.actions) {
            if action.timing() == ActionTiming::Immediate {
                self.perform(action);
            } else {
                self.queue.push_back(action);
            }
            self.drain_queue();
        }
    }

    /// Executes queued actions until one has to wait. Follow-ups of an action or a task run first.
    pub(super) fn drain_queue(&mut self) {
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
        let waits_for_scene = action.timing() == ActionTiming::AfterOpening && self.state.workspace.is_opening();
        // A capture is taken at the end of the frame, so that it has the size and the changes of that frame.
        waits_for_scene || (action.draws_scene() && !self.is_laid_out)
    }

    /// Whether the action is allowed in the current state. If not, this may show a notice that says why.
    fn allows(&mut self, action: &Action) -> bool {
        let state = &mut self.state;
        if action.needs_visible_scene() && state.browser.shows_grid {
            return false;
        }
        if action.draws_scene() && state.is_suspended() {
            state.notices.warning("this shader is paused, so it has no image; run it again first");
            return false;
        }
        if action.draws_scene() && state.workspace.tab.loaded().scene(0).is_none() {
            state.notices.warning("this shader does not compile, so it has no image");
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

            Action::ShowStep(index) => state.show_step(index),
            Action::LeaveLesson => state.leave_lesson(),

            Action::ShowScene(id) => {
                opening::show_scene(state, tasks, compiler, id);
                self.is_laid_out = false;
            }
            Action::OfferAsLayer(shown_before) => state.offer_as_layer(shown_before),
            Action::Resume => state.resume(),
            Action::UseAdapter(name) => {
                state.gpu_preferences.adapter = Some(name);
                state.changes_adapter = true;
            }
            Action::OpenFiles(paths) => opening::open_files(state, tasks, compiler, paths),
            Action::AssignInputs(paths) => state.assign_inputs(&paths),
            Action::AskForFile(purpose) => dialogs::ask_for_file(state, tasks, self.dialog.clone(), purpose),
            Action::UseFile(purpose, path, existing) => self.use_file(purpose, path, existing),

            Action::StepThroughFolder(by) => state.step_through_folder(by),
            Action::ToggleGrid => state.toggle_grid(),
            Action::NewShader(starter, language) => authoring::new_shader(state, tasks, compiler, starter, language),
            Action::EditShader(edit) => passes::edit(state, tasks, edit),
            Action::CreateFile(file) => passes::create(tasks, file),
            Action::SaveAllCode => saving::save_all(state, tasks),
            Action::Warn(cause) => state.notices.warning(cause),
            Action::Paste(text) => authoring::paste(state, tasks, compiler, text),
            Action::EditExternally => authoring::edit(state, tasks, compiler),
            Action::OpenInEditor(path) => authoring::open_in_editor(state, tasks, path),
            Action::ToggleEditor => state.toggle_editor(),
            Action::OpenEditor => state.editor.open(),
            Action::ShowCode(position) => state.show_code(&position),
            Action::SetTraceView(view) => state.set_trace_view(view),
            Action::ShowFaults(pass) => {
                state.inspector.selected = Some(pass);
                state.set_trace_view(TraceViewKind::Faults);
            }
            Action::ShowAlpha => {
                let last = preview.main.frame.as_ref().and_then(|frame| frame.passes.last());
                state.show_alpha(last.map(|drawn| drawn.pass.name.clone()).unwrap_or_default());
            }
            Action::CancelTrace => state.cancel_trace(&preview.results),
            Action::ShowValue(expression) => state.show_value(expression.as_deref()),
            Action::ShowFunction => state.show_function(),
            Action::ToggleFlight => flying::toggle(state, tasks, preview.gpu()),
            Action::PickRayVariable(index) => flying::pick(state, tasks, preview.gpu(), index),
            Action::ShowLine(line) => state.go_to_line(&preview.results, &line),
            Action::GoToStep(step) => state.go_to_step(&preview.results, step),
            Action::StepThrough(by) => state.step_through(&preview.results, by),
            Action::Save => {
                let is_dirty = state.editor.can_save();
                let targets_editor = state.is_editing() && (state.editor.has_keyboard || is_dirty);
                state.actions.push(if targets_editor { Action::SaveCode } else { Action::Screenshot });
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
                state.notices.report_error(outcome);
            }
            Action::ExtractEmbeddedShader => authoring::extract_embedded_shader(state, tasks, compiler),

            Action::SelectLayer(index) => {
                tab.select(index);
                state.show_code_of_layer();
            }

            Action::ApplyPreset(name) => presets::apply(state, tasks, compiler, name),
            Action::SavePreset(name) => presets::save(state, tasks, name),
            Action::RenamePreset { from, to } => presets::rename(state, tasks, from, to),
            Action::DeletePreset(name) => presets::delete(state, tasks, name),

            Action::MovePointer(position) => state.move_pointer(position),
            Action::Select(uv) => self.select_object(uv),
            Action::FillWindow => tab.fixed_size = None,
            Action::Compare(against) => state.compare(against),

            Action::Screenshot => capture::save_screenshot(state, tasks, preview),
            Action::Export => capture::export(state, tasks, preview.gpu().clone()),
            Action::CopyImage => capture::copy_image(state, tasks, preview),
            Action::CopyCommand => capture::copy_command(state, tasks),
            Action::CopyText { text, notice } => {
                self.context.copy_text(text);
                state.notices.success(notice);
            }

            Action::ToggleExport => capture::toggle_export_dialog(state, tasks),
            Action::ToggleInspector => state.toggle_inspector(),
            Action::ToggleHelp => state.shows_help ^= true,
            Action::TogglePanels => state.shows_panels ^= true,
            Action::ToggleFullScreen => state.toggles_full_screen = true,
            Action::Quit => state.request_quit(),
            Action::QuitAnyway => state.quit = Quit::Confirmed,
        }
    }

    fn use_file(&mut self, purpose: FilePurpose, path: PathBuf, existing: IfExists) {
        let state = &mut self.state;
        match purpose {
            FilePurpose::Open | FilePurpose::Browse => state.actions.push(Action::OpenFiles(vec![path])),
            FilePurpose::Layer => {
                state.actions.push(Action::Apply(Edit::AddLayer(SceneId::File(files::absolute(&path)))));
            }
            FilePurpose::Input(address, _) => state.assign_input(&address, &path),
            FilePurpose::Channel(pass, mut channel) => {
                channel.source = ChannelSource::File(files::absolute(&path).to_string_lossy().into_owned());
                state.actions.push(Action::EditShader(ShaderEdit::SetChannel { pass, channel }));
            }
            FilePurpose::ExportFolder => {
                state.screenshot_dir = Some(files::absolute(&path));
                state.export_form.folder.clone_from(&state.screenshot_dir);
            }
            FilePurpose::SaveCode { buffer, .. } => save_as::save(state, &mut self.tasks, buffer, &path, existing),
            FilePurpose::SavePreset => capture::save_settings_file(state, &mut self.tasks, path, existing),
        }
    }

    /// Toggles the selection of the object at `uv`, once the GPU has picked it.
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
                if let Some(Some(object)) = state.notices.report_error(picked)
                    && let Some(tab) = state.workspace.tab_mut(&scene)
                {
                    tab.apply(Edit::ToggleObject(object));
                }
            },
        );
    }
}
