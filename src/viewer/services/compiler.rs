//! The compile service. It works off the window's thread, and a newer request cancels an older one.

use super::tasks::Tasks;
use crate::error::Result;
use crate::loaded::{CompileOrder, Compiled};
use crate::system::progress::Progress;
use crate::viewer::state::State;
use crate::viewer::state::revision::Revision;
use crate::viewer::state::workspace::Opening;

#[derive(Default)]
pub struct Compiler {
    /// Opens the document that is to be shown next.
    opening: Slot,
    /// Compiles the layers of the document on show.
    refreshing: Slot,
    /// What `refreshing` was last asked for.
    refresh: Option<Refresh>,
}

#[derive(PartialEq)]
struct Refresh {
    files_revision: Revision,
    orders: Vec<CompileOrder>,
}

/// Room for one request at a time.
#[derive(Default)]
struct Slot(Progress);

impl Slot {
    fn cancel(&mut self) {
        std::mem::take(&mut self.0).cancel();
    }

    /// Starts `work` in place of the request before. `then` does not run if this request is replaced in its turn.
    fn start<T: Send + 'static>(
        &mut self,
        tasks: &mut Tasks,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.cancel();
        let of_work = self.0.clone();
        let of_completion = self.0.clone();
        tasks.spawn(
            move || work(&of_work),
            move |state, outcome| {
                if !of_completion.is_cancelled() {
                    then(state, outcome);
                }
            },
        );
    }
}

impl Compiler {
    /// Runs `work`, which leads to the next scene to show. Actions that are meant for that scene wait until it is done.
    pub fn open<T: Send + 'static>(
        &mut self,
        state: &mut State,
        tasks: &mut Tasks,
        opening: Opening,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut State, T) + Send + 'static,
    ) {
        state.workspace.opening = Some(opening);
        self.opening.start(tasks, work, move |state, outcome| {
            state.workspace.opening = None;
            if let Some(opened) = state.notices.check(outcome) {
                then(state, opened);
            }
        });
    }

    pub fn cancel_opening(&mut self, state: &mut State) {
        self.opening.cancel();
        state.workspace.opening = None;
    }

    /// Compiles each layer on show that is new, or whose files have changed. Call this once in every frame.
    pub fn follow(&mut self, state: &State, tasks: &mut Tasks) {
        let tab = &state.workspace.tab;
        let orders = tab.loaded().compile_orders();
        if orders.is_empty() {
            if self.refresh.take().is_some() {
                self.refreshing.cancel();
            }
            return;
        }
        let wanted = Refresh { files_revision: tab.files_revision, orders: orders.clone() };
        if self.refresh.as_ref() == Some(&wanted) {
            return;
        }
        self.refresh = Some(wanted);

        let library = state.workspace.library.clone();
        let compile = move |progress: &Progress| -> Result<Vec<Compiled>> {
            Ok(orders.iter().map(|order| order.carry_out(&library, progress)).collect())
        };
        self.refreshing.start(tasks, compile, |state, outcome| {
            if let Some(compiled) = state.notices.check(outcome) {
                state.accept_compiled(compiled);
            }
        });
    }
}
