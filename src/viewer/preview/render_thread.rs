//! The thread that draws scenes, so that the window's own thread has only the panels to draw.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::renderers::Renderers;
use crate::base::error::{Error, Result};
use crate::base::system::panics;
use crate::render::Gpu;

type RenderTask = Box<dyn FnOnce(&mut Renderers) + Send>;

pub struct RenderThread {
    tasks: Option<Sender<RenderTask>>,
    thread: Option<JoinHandle<()>>,
}

/// The result of a task that may still be running.
pub struct PendingResult<T> {
    outcome: Receiver<Result<T>>,
    /// The window to wake when the result is ready.
    waker: Arc<OnceLock<egui::Context>>,
    time_taken: Arc<OnceLock<Duration>>,
}

impl RenderThread {
    pub fn start(gpu: &Gpu) -> Self {
        let (tasks, received) = channel::<RenderTask>();
        let mut renderers = Renderers::new(gpu);
        let thread = std::thread::spawn(move || {
            for task in received {
                task(&mut renderers);
            }
            // The renderers are dropped on this thread, and freeing the targets of a lost device may panic.
            let _ = panics::catch(|| drop(renderers));
        });
        Self { tasks: Some(tasks), thread: Some(thread) }
    }

    /// Queues `work` after all earlier tasks.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Renderers) -> Result<T> + Send + 'static,
    ) -> PendingResult<T> {
        let (sender, outcome) = channel();
        let waker = Arc::new(OnceLock::<egui::Context>::new());
        let time_taken = Arc::new(OnceLock::new());
        let pending = PendingResult { outcome, waker: waker.clone(), time_taken: time_taken.clone() };
        let task = move |renderers: &mut Renderers| {
            let started = Instant::now();
            let outcome = panics::catch(|| work(renderers));
            time_taken.get_or_init(|| started.elapsed());
            let outcome = outcome.unwrap_or_else(|cause| Err(Error::Failed(format!("drawing failed: {cause}"))));
            if sender.send(outcome).is_ok()
                && let Some(window) = waker.get()
            {
                window.request_repaint();
            }
        };
        if let Some(tasks) = &self.tasks {
            // If the thread has ended, the result reports that.
            let _ = tasks.send(Box::new(task));
        }
        pending
    }
}

/// The thread is joined, because some drivers crash if the process exits while they are compiling.
impl Drop for RenderThread {
    fn drop(&mut self) {
        self.tasks = None;
        if let Some(thread) = self.thread.take() {
            // A panic in a task was caught, and reported through its result.
            let _ = thread.join();
        }
    }
}

impl<T> PendingResult<T> {
    /// Returns the result if it arrives within `timeout`. Otherwise `window` is woken when it arrives.
    pub fn poll(&self, timeout: Duration, window: &egui::Context) -> Option<Result<T>> {
        if let Some(outcome) = self.receive(timeout) {
            return Some(outcome);
        }
        self.waker.get_or_init(|| window.clone());
        // The result may have arrived just before the waker was set.
        self.receive(Duration::ZERO)
    }

    /// How long the render thread spent on the task. It is zero until the result is ready.
    pub fn time_taken(&self) -> Duration {
        self.time_taken.get().copied().unwrap_or_default()
    }

    /// Waits for the outcome. The window's thread must not call this.
    pub fn wait(self) -> Result<T> {
        self.outcome.recv().unwrap_or_else(|_| Err(thread_ended()))
    }

    fn receive(&self, timeout: Duration) -> Option<Result<T>> {
        match self.outcome.recv_timeout(timeout) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(thread_ended())),
        }
    }
}

fn thread_ended() -> Error {
    Error::Failed("the render thread has ended".into())
}
