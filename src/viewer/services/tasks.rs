//! Work off the UI thread: loading, saving and native dialogs.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use crate::loaded::Progress;
use crate::viewer::state::State;

/// What a finished task does to the viewer.
type Completion = Box<dyn FnOnce(&mut State) + Send>;

/// A task that writes something: it is shown while it runs, and quitting waits for it.
pub struct Save {
    pub label: String,
    /// For work that can be cancelled: its progress, and the frames it will draw.
    pub progress: Option<(Progress, u32)>,
    id: u64,
    thread: JoinHandle<()>,
}

pub struct Tasks {
    context: egui::Context,
    sender: Sender<(u64, Completion)>,
    receiver: Receiver<(u64, Completion)>,
    pub saves: Vec<Save>,
    started: u64,
}

impl Tasks {
    pub fn new(context: &egui::Context) -> Self {
        let (sender, receiver) = channel();
        Self { context: context.clone(), sender, receiver, saves: Vec::new(), started: 0 }
    }

    /// Runs `work` on a thread of its own, and later `then` with its result on the UI thread.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut State, T) + Send + 'static,
    ) -> JoinHandle<()> {
        self.started += 1;
        let (id, sender, context) = (self.started, self.sender.clone(), self.context.clone());
        std::thread::spawn(move || {
            // A decoder that panics on a bad file must not leave the viewer waiting for ever.
            let completion: Completion = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)) {
                Ok(result) => Box::new(move |state| then(state, result)),
                Err(_) => Box::new(|state| state.notices.error("a background task failed; see the terminal")),
            };
            if sender.send((id, completion)).is_ok() {
                context.request_repaint();
            }
        })
    }

    pub fn save<T: Send + 'static>(
        &mut self,
        label: String,
        progress: Option<(Progress, u32)>,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut State, T) + Send + 'static,
    ) {
        let thread = self.spawn(work, then);
        self.saves.push(Save { label, progress, id: self.started, thread });
    }

    pub fn is_saving(&self) -> bool {
        !self.saves.is_empty()
    }

    /// Applies what has finished.
    pub fn complete(&mut self, state: &mut State) {
        let completed: Vec<(u64, Completion)> = self.receiver.try_iter().collect();
        self.saves.retain(|save| completed.iter().all(|(id, _)| *id != save.id));
        completed.into_iter().for_each(|(_, completion)| completion(state));
    }

    pub fn wait_for_saves(&mut self) {
        for save in self.saves.drain(..) {
            // A panic in the work was caught, and is reported through the channel.
            let _ = save.thread.join();
        }
    }
}
