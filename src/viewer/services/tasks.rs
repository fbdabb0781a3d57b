//! Work off the window's thread: compiling, loading, saving and native dialogs.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use crate::error::Result;
use crate::system::panics;
use crate::system::progress::Progress;
use crate::viewer::state::State;

/// What a finished task does to the viewer.
struct Completion {
    task: u64,
    apply: Box<dyn FnOnce(&mut State) + Send>,
}

/// How a task that writes something is shown while it runs.
#[derive(Default)]
pub struct SaveStatus {
    /// A save with no label is not shown.
    pub label: String,
    /// Only a save that has this can be cancelled.
    pub progress: Option<Progress>,
    pub frames: u32,
}

struct Running {
    task: u64,
    thread: JoinHandle<()>,
    /// Quitting waits for the tasks that have this.
    save: Option<SaveStatus>,
}

pub struct Tasks {
    pub context: egui::Context,
    sender: Sender<Completion>,
    receiver: Receiver<Completion>,
    running: Vec<Running>,
    started: u64,
}

impl SaveStatus {
    pub fn labelled(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }
}

impl Tasks {
    pub fn new(context: &egui::Context) -> Self {
        let (sender, receiver) = channel();
        Self { context: context.clone(), sender, receiver, running: Vec::new(), started: 0 }
    }

    /// Runs `work` on a thread of its own, and later `then` with its outcome on the window's thread.
    /// A panic in `work` becomes an error, so `then` always runs and nothing waits for ever.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.started += 1;
        let task = self.started;
        let sender = self.sender.clone();
        let context = self.context.clone();
        let thread = std::thread::spawn(move || {
            let outcome = panics::catch_as_error(work);
            let apply = Box::new(move |state: &mut State| then(state, outcome));
            if sender.send(Completion { task, apply }).is_ok() {
                context.request_repaint();
            }
        });
        self.running.push(Running { task, thread, save: None });
    }

    /// Spawns a task that goes on until it is told to stop, and so is not waited for.
    pub fn keep_running(
        &mut self,
        work: impl FnOnce() -> Result<()> + Send + 'static,
        then: impl FnOnce(&mut State, Result<()>) + Send + 'static,
    ) {
        self.spawn(work, then);
        self.running.pop();
    }

    /// Spawns a task that writes something. Quitting waits for it.
    pub fn save<T: Send + 'static>(
        &mut self,
        status: SaveStatus,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut State, Result<T>) + Send + 'static,
    ) {
        self.spawn(work, then);
        if let Some(spawned) = self.running.last_mut() {
            spawned.save = Some(status);
        }
    }

    pub fn saves(&self) -> impl Iterator<Item = &SaveStatus> {
        self.running.iter().filter_map(|running| running.save.as_ref())
    }

    pub fn is_saving(&self) -> bool {
        self.saves().next().is_some()
    }

    /// Whether any task is running that the user cannot cancel.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.running.iter().any(|running| running.save.as_ref().is_none_or(|save| save.progress.is_none()))
    }

    /// Applies what has finished, and says whether anything had.
    pub fn complete(&mut self, state: &mut State) -> bool {
        let count = self.running.len();
        for completion in self.receiver.try_iter() {
            self.running.retain(|running| running.task != completion.task);
            (completion.apply)(state);
        }
        self.running.len() < count
    }

    pub fn wait_for_saves(&mut self) {
        for running in self.running.extract_if(.., |running| running.save.is_some()) {
            // A panic in the work was caught, and is reported through its completion.
            let _ = running.thread.join();
        }
    }
}
