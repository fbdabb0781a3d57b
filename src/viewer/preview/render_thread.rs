//! The thread that draws scenes, so that the window's own thread has only the panels to draw.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::renderers::Renderers;
use crate::error::{Error, Result};
use crate::render::Gpu;
use crate::system::panics;

type Order = Box<dyn FnOnce(&mut Renderers) + Send>;

pub struct RenderThread {
    orders: Option<Sender<Order>>,
    thread: Option<JoinHandle<()>>,
}

/// The outcome of an order, on its way back.
pub struct Answer<T> {
    outcome: Receiver<Result<T>>,
    /// The window that is to be woken when the outcome is there.
    sleeper: Arc<OnceLock<egui::Context>>,
    time_taken: Arc<OnceLock<Duration>>,
}

impl RenderThread {
    pub fn start(gpu: &Gpu) -> Self {
        let (orders, received) = channel::<Order>();
        let mut renderers = Renderers::new(gpu);
        let thread = std::thread::spawn(move || {
            for order in received {
                order(&mut renderers);
            }
            // The renderers go on this thread, and freeing the targets of a lost device may panic.
            let _ = panics::catch(|| drop(renderers));
        });
        Self { orders: Some(orders), thread: Some(thread) }
    }

    /// Has `work` done after all that was ordered before.
    pub fn order<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Renderers) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        let (sender, outcome) = channel();
        let sleeper = Arc::new(OnceLock::<egui::Context>::new());
        let time_taken = Arc::new(OnceLock::new());
        let answer = Answer { outcome, sleeper: sleeper.clone(), time_taken: time_taken.clone() };
        let order = move |renderers: &mut Renderers| {
            let started = Instant::now();
            let outcome = panics::catch(|| work(renderers));
            time_taken.get_or_init(|| started.elapsed());
            let outcome = outcome.unwrap_or_else(|cause| Err(Error::Failed(format!("drawing failed: {cause}"))));
            if sender.send(outcome).is_ok()
                && let Some(window) = sleeper.get()
            {
                window.request_repaint();
            }
        };
        if let Some(orders) = &self.orders {
            // If the thread has ended, the answer says so.
            let _ = orders.send(Box::new(order));
        }
        answer
    }
}

/// The thread is waited for, because some drivers crash if the process ends while they are compiling.
impl Drop for RenderThread {
    fn drop(&mut self) {
        self.orders = None;
        if let Some(thread) = self.thread.take() {
            // A panic in an order was caught, and reported through its answer.
            let _ = thread.join();
        }
    }
}

impl<T> Answer<T> {
    /// Returns the outcome if it comes within `patience`. If it does not, `window` is woken when it comes.
    pub fn take(&self, patience: Duration, window: &egui::Context) -> Option<Result<T>> {
        if let Some(outcome) = self.receive(patience) {
            return Some(outcome);
        }
        self.sleeper.get_or_init(|| window.clone());
        // The outcome may have come just before the window was named.
        self.receive(Duration::ZERO)
    }

    /// How long the render thread worked on the order. It is zero until the outcome is there.
    pub fn time_taken(&self) -> Duration {
        self.time_taken.get().copied().unwrap_or_default()
    }

    /// Waits for the outcome. The window's thread must not call this.
    pub fn wait(self) -> Result<T> {
        self.outcome.recv().unwrap_or_else(|_| Err(thread_ended()))
    }

    fn receive(&self, patience: Duration) -> Option<Result<T>> {
        match self.outcome.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(thread_ended())),
        }
    }
}

fn thread_ended() -> Error {
    Error::Failed("the render thread has ended".into())
}
