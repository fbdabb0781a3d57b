//! Runs work off the window's thread: compiling, loading, saving and native dialogs.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use crate::base::error::Result;
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::viewer::state::State;

/// The callback that applies a finished task's result to the state.
struct Completion {
    task: u64,
    apply: Box<dyn FnOnce(&mut State) + Send>,
}

/// How a task that writes something is shown while it runs.
pub struct SaveStatus {
    pub label: String,
    /// Only a save that has this can be cancelled.
    pub progress: Option<Progress>,
    pub frames: u32,
}

struct RunningTask {
    task: u64,
    thread: JoinHandle<()>,
    kind: TaskKind,
}

/// Quitting waits for both kinds of save.
enum TaskKind {
    Work,
    BackgroundSave,
    VisibleSave(SaveStatus),
}

pub struct Tasks {
    pub context: egui::Context,
    sender: Sender<Completion>,
    receiver: Receiver<Completion>,
    running: Vec<RunningTask>,
    started: u64,
}

impl SaveStatus {
    pub fn labelled(label: &str) -> Self {
        Self { label: label.into(), progress: None, frames: 0 }
    }
}

impl RunningTask {
    fn is_save(&self) -> bool {
        !matches!(self.kind, TaskKind::Work)
    }

    fn status(&self) -> Option<&SaveStatus> {
        if let TaskKind::VisibleSave(status) = &self.kind { Some(status) } else { None }
    }
}

impl Tasks {
    pub fn new(context: &egui::Context) -> Self {
        let (sender, receiver) = channel();
        Self { context: context.clone(), sender, receiver, running: Vec::new(), started: 0 }
    }

    /// Runs `work` on a new thread, and later calls `on_done` with its result on the window's thread. A panic in `work`
    /// becomes an error, so `on_done` always runs.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.started += 1;
        let task = self.started;
        let sender = self.sender.clone();
        let context = self.context.clone();
        let thread = std::thread::spawn(move || {
            let outcome = panics::catch_as_error(work);
            let apply = Box::new(move |state: &mut State| on_done(state, outcome));
            if sender.send(Completion { task, apply }).is_ok() {
                context.request_repaint();
            }
        });
        self.running.push(RunningTask { task, thread, kind: TaskKind::Work });
    }

    /// Spawns a task that runs until it is told to stop, and so is never waited for.
    pub fn spawn_detached(
        &mut self,
        work: impl FnOnce() -> Result<()> + Send + 'static,
        on_done: impl FnOnce(&mut State, Result<()>) + Send + 'static,
    ) {
        self.spawn(work, on_done);
        self.running.pop();
    }

    /// Spawns a task that writes something, and shows its status. Quitting waits for it.
    pub fn save<T: Send + 'static>(
        &mut self,
        status: SaveStatus,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.spawn(work, on_done);
        self.set_last_kind(TaskKind::VisibleSave(status));
    }

    /// Like [`Self::save`], for a write that the user need not see.
    pub fn save_in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.spawn(work, on_done);
        self.set_last_kind(TaskKind::BackgroundSave);
    }

    fn set_last_kind(&mut self, kind: TaskKind) {
        if let Some(spawned) = self.running.last_mut() {
            spawned.kind = kind;
        }
    }

    pub fn visible_saves(&self) -> impl Iterator<Item = &SaveStatus> {
        self.running.iter().filter_map(RunningTask::status)
    }

    pub fn is_saving(&self) -> bool {
        self.running.iter().any(RunningTask::is_save)
    }

    /// Whether any task is running that the user cannot cancel.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.running.iter().any(|running| running.status().is_none_or(|save| save.progress.is_none()))
    }

    /// Applies the results of finished tasks, and returns whether there were any.
    pub fn complete(&mut self, state: &mut State) -> bool {
        let count = self.running.len();
        for completion in self.receiver.try_iter() {
            self.running.retain(|running| running.task != completion.task);
            (completion.apply)(state);
        }
        self.running.len() < count
    }

    pub fn wait_for_saves(&mut self) {
        for running in self.running.extract_if(.., |running| running.is_save()) {
            // A panic in the work was caught, and is reported through its completion.
            let _ = running.thread.join();
        }
    }
}
