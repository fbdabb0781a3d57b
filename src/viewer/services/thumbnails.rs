//! The thumbnails of the scenes in view. One thread reads them from the cache, and another has a
//! child process draw those that are not there.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use egui::{TextureHandle, TextureOptions};

use super::thumbnail_cache::{Cache, Outcome};
use crate::document::SceneId;
use crate::dry_run::DryRunner;

const TIME_LIMIT: Duration = Duration::from_secs(20);
/// How many are kept besides those in view.
const KEPT_IN_MEMORY: usize = 96;
const DRAWN_BETWEEN_PRUNINGS: usize = 200;

pub struct Thumbnail {
    pub outcome: Result<TextureHandle, String>,
    is_stale: bool,
    last_seen: u64,
}

pub struct Thumbnails {
    cache: Cache,
    known: HashMap<SceneId, Thumbnail>,
    /// Those asked for in this frame that are missing or stale.
    wanted: Vec<SceneId>,
    frame: u64,
    board: Arc<Board>,
    arrivals: Option<Receiver<(SceneId, Outcome)>>,
}

/// Where the window posts what it lacks, and the two threads take their work.
#[derive(Default)]
struct Board {
    jobs: Mutex<Jobs>,
    changed: Condvar,
}

#[derive(Default)]
struct Jobs {
    in_view: Vec<SceneId>,
    /// A scene that is not here has not been looked for.
    states: HashMap<SceneId, JobState>,
    is_closed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum JobState {
    Taken,
    NotCached,
}

impl Board {
    fn change(&self, change: impl FnOnce(&mut Jobs)) {
        change(&mut self.jobs.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    /// Waits for a scene in view that is in `state`, and marks it as taken. Returns `None` once the board is closed.
    fn take(&self, state: Option<JobState>) -> Option<SceneId> {
        let next = |jobs: &Jobs| jobs.in_view.iter().find(|id| jobs.states.get(id).copied() == state).cloned();
        let is_idle = |jobs: &mut Jobs| !jobs.is_closed && next(jobs).is_none();
        let mut jobs = self.changed.wait_while(self.jobs.lock().ok()?, is_idle).ok()?;
        if jobs.is_closed {
            return None;
        }
        let id = next(&jobs)?;
        jobs.states.insert(id.clone(), JobState::Taken);
        Some(id)
    }
}

impl Thumbnails {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            cache: Cache { folder },
            known: HashMap::new(),
            wanted: Vec::new(),
            frame: 0,
            board: Arc::default(),
            arrivals: None,
        }
    }

    /// Call for each scene in view, in every frame.
    pub fn get(&mut self, id: &SceneId) -> Option<&Thumbnail> {
        let known = self.known.get_mut(id);
        if known.as_ref().is_none_or(|known| known.is_stale) {
            self.wanted.push(id.clone());
        }
        let known = known?;
        known.last_seen = self.frame;
        Some(known)
    }

    /// Call when files have changed. The old pictures stay until new ones come.
    pub fn doubt(&mut self) {
        for (id, known) in &mut self.known {
            known.is_stale |= matches!(id, SceneId::File(_));
        }
    }

    /// No more are read or drawn after this.
    pub fn stop(&self) {
        self.board.change(|jobs| jobs.is_closed = true);
    }

    /// Takes in what has arrived, and hands on what this frame lacked.
    pub fn end_frame(&mut self, context: &egui::Context) {
        let mut wanted = std::mem::take(&mut self.wanted);
        let arrived: Vec<_> = self.arrivals.iter().flat_map(Receiver::try_iter).collect();
        let has_arrived = |id: &SceneId| arrived.iter().any(|(done, _)| done == id);
        wanted.retain(|id| !has_arrived(id));

        // The threads are not started in the first frame, which should wait for nothing.
        if self.frame == 0 {
            context.request_repaint();
        } else if self.arrivals.is_none() && !wanted.is_empty() {
            self.arrivals = Some(self.start(context));
        }
        self.board.change(|jobs| {
            jobs.states.retain(|id, state| wanted.contains(id) || (*state == JobState::Taken && !has_arrived(id)));
            jobs.in_view = wanted;
        });

        for (id, outcome) in arrived {
            let outcome = outcome.map(|image| context.load_texture(id.name(), image, TextureOptions::LINEAR));
            self.known.insert(id, Thumbnail { outcome, is_stale: false, last_seen: self.frame });
            context.request_repaint();
        }
        self.forget_oldest();
        self.frame += 1;
    }

    fn forget_oldest(&mut self) {
        let mut ages: Vec<u64> = self.known.values().map(|known| known.last_seen).collect();
        ages.retain(|seen| *seen < self.frame);
        if ages.len() > KEPT_IN_MEMORY {
            ages.sort();
            let surplus = ages.len() - KEPT_IN_MEMORY;
            self.known.retain(|_, known| known.last_seen > ages[surplus - 1]);
        }
    }

    fn start(&self, context: &egui::Context) -> Receiver<(SceneId, Outcome)> {
        let (sender, arrivals) = channel();
        for work in [read_cached, draw_missing] {
            let cache = self.cache.clone();
            let board = self.board.clone();
            let sender = sender.clone();
            let context = context.clone();
            let deliver = move |id, outcome| {
                if sender.send((id, outcome)).is_ok() {
                    context.request_repaint();
                }
            };
            std::thread::spawn(move || work(&cache, &board, &deliver));
        }
        arrivals
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.stop();
    }
}

fn read_cached(cache: &Cache, board: &Board, deliver: &dyn Fn(SceneId, Outcome)) {
    while let Some(id) = board.take(None) {
        match cache.read(&id) {
            Some(outcome) => deliver(id, outcome),
            None => board.change(|jobs| {
                jobs.states.insert(id, JobState::NotCached);
            }),
        }
    }
}

fn draw_missing(cache: &Cache, board: &Board, deliver: &dyn Fn(SceneId, Outcome)) {
    let mut runner = DryRunner::new(TIME_LIMIT);
    let mut count = 0;
    while let Some(id) = board.take(Some(JobState::NotCached)) {
        deliver(id.clone(), cache.draw(&id, &mut runner));
        if count % DRAWN_BETWEEN_PRUNINGS == 0 {
            cache.prune();
        }
        count += 1;
    }
}
