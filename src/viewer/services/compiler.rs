//! The compile service. It works off the window's thread, and a newer request cancels an older one.

use super::tasks::Tasks;
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::scene::loaded::{CompileOutput, CompileRequest};
use crate::viewer::state::State;
use crate::viewer::state::revision::Revision;
use crate::viewer::state::workspace::Opening;

#[derive(Default)]
pub struct Compiler {
    /// Opens the document that is to be shown next.
    opening: LatestTask,
    /// Compiles the layers of the current document.
    refreshing: LatestTask,
    /// The last request that was given to `refreshing`.
    refresh: Option<Refresh>,
}

#[derive(PartialEq)]
struct Refresh {
    files_revision: Revision,
    requests: Vec<CompileRequest>,
}

/// Runs one task at a time. Starting another cancels it.
#[derive(Default)]
struct LatestTask(Progress);

impl LatestTask {
    fn cancel(&mut self) {
        std::mem::take(&mut self.0).cancel();
    }

    /// Cancels the previous task and starts `work`. `on_done` does not run if this task is replaced too.
    fn start<T: Send + 'static>(
        &mut self,
        tasks: &mut Tasks,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.cancel();
        let work_progress = self.0.clone();
        let completion_progress = self.0.clone();
        tasks.spawn(
            move || work(&work_progress),
            move |state, outcome| {
                if !completion_progress.is_cancelled() {
                    on_done(state, outcome);
                }
            },
        );
    }
}

impl Compiler {
    /// Runs `work`, which opens the next scene. Actions for that scene wait until it is done.
    pub fn open<T: Send + 'static>(
        &mut self,
        state: &mut State,
        tasks: &mut Tasks,
        opening: Opening,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut State, T) + Send + 'static,
    ) {
        state.workspace.opening = Some(opening);
        self.opening.start(tasks, work, move |state, outcome| {
            state.workspace.opening = None;
            if let Some(opened) = state.notices.report_error(outcome) {
                on_done(state, opened);
            }
        });
    }

    pub fn cancel_opening(&mut self, state: &mut State) {
        self.opening.cancel();
        state.workspace.opening = None;
    }

    /// Compiles each layer of the current document that is new, or whose files have changed. Call this once in every
    /// frame.
    pub fn sync(&mut self, state: &State, tasks: &mut Tasks) {
        let tab = &state.workspace.tab;
        let requests = tab.loaded().compile_requests();
        if requests.is_empty() {
            if self.refresh.take().is_some() {
                self.refreshing.cancel();
            }
            return;
        }
        let wanted = Refresh { files_revision: tab.files_revision, requests: requests.clone() };
        if self.refresh.as_ref() == Some(&wanted) {
            return;
        }
        self.refresh = Some(wanted);

        let library = state.workspace.library.clone();
        let compile = move |progress: &Progress| -> Result<Vec<CompileOutput>> {
            Ok(requests.iter().map(|request| request.execute(&library, progress)).collect())
        };
        self.refreshing.start(tasks, compile, |state, outcome| {
            if let Some(compiled) = state.notices.report_error(outcome) {
                state.accept_compiled(compiled);
            }
        });
    }
}
