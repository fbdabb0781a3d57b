//! The thumbnails of the scenes in view. One thread reads them from the cache, and another has a
//! child process draw those that are not there.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use egui::{TextureHandle, TextureOptions};

use super::thumbnail_cache::{self, ThumbnailCache, ThumbnailResult};
use crate::document::SceneId;
use crate::export::dry_run::DryRunner;

const TIMEOUT: Duration = Duration::from_secs(20);
/// How many are kept besides those in view.
const KEPT_IN_MEMORY: usize = 96;
const DRAWN_BETWEEN_PRUNINGS: usize = 200;

pub struct Thumbnail {
    pub outcome: Result<TextureHandle, String>,
    is_stale: bool,
    last_seen: u64,
}

pub struct Thumbnails {
    cache: ThumbnailCache,
    known: HashMap<SceneId, Thumbnail>,
    /// Those asked for in this frame that are missing or stale.
    wanted: Vec<SceneId>,
    frame: u64,
    queue: Arc<WorkQueue>,
    results: Option<Receiver<(SceneId, ThumbnailResult)>>,
}

/// The queue of missing thumbnails, which the window fills and the two threads take from.
#[derive(Default)]
struct WorkQueue {
    jobs: Mutex<Jobs>,
    changed: Condvar,
}

#[derive(Default)]
struct Jobs {
    in_view: Vec<SceneId>,
    /// A scene that is not here has not been looked up yet.
    states: HashMap<SceneId, JobState>,
    is_closed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum JobState {
    InProgress,
    NotCached,
}

impl WorkQueue {
    fn change(&self, change: impl FnOnce(&mut Jobs)) {
        change(&mut self.jobs.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    /// Waits for a visible scene that is in `state`, and marks it as in progress. Returns `None` once the queue is
    /// closed.
    fn take(&self, state: Option<JobState>) -> Option<SceneId> {
        let next = |jobs: &Jobs| jobs.in_view.iter().find(|id| jobs.states.get(id).copied() == state).cloned();
        let is_idle = |jobs: &mut Jobs| !jobs.is_closed && next(jobs).is_none();
        let mut jobs = self.changed.wait_while(self.jobs.lock().ok()?, is_idle).ok()?;
        if jobs.is_closed {
            return None;
        }
        let id = next(&jobs)?;
        jobs.states.insert(id.clone(), JobState::InProgress);
        Some(id)
    }
}

impl Thumbnails {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            cache: ThumbnailCache { folder },
            known: HashMap::new(),
            wanted: Vec::new(),
            frame: 0,
            queue: Arc::default(),
            results: None,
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

    /// An image to show until the scene's first frame. None is drawn for this, which would delay that frame.
    pub fn placeholder(&mut self, id: &SceneId) -> Option<&TextureHandle> {
        let known = if let SceneId::BuiltIn(_) = id { self.get(id) } else { self.known.get(id) };
        known?.outcome.as_ref().ok()
    }

    /// Call when files have changed. The old images stay until new ones come.
    pub fn invalidate(&mut self) {
        for (id, known) in &mut self.known {
            known.is_stale |= matches!(id, SceneId::File(_));
        }
    }

    /// No more are read or drawn after this.
    pub fn stop(&self) {
        self.queue.change(|jobs| jobs.is_closed = true);
    }

    /// Collects the finished thumbnails, and queues those that this frame was missing.
    pub fn end_frame(&mut self, context: &egui::Context) {
        let mut wanted = std::mem::take(&mut self.wanted);
        let mut arrived: Vec<_> = self.results.iter().flat_map(Receiver::try_iter).collect();
        arrived.extend(wanted.iter().filter_map(|id| Some((id.clone(), Ok(thumbnail_cache::embedded(id)?)))));
        let has_arrived = |id: &SceneId| arrived.iter().any(|(done, _)| done == id);
        wanted.retain(|id| !has_arrived(id));

        // The threads are not started in the first frame, which should wait for nothing.
        if self.frame == 0 {
            context.request_repaint();
        } else if self.results.is_none() && !wanted.is_empty() {
            self.results = Some(self.start(context));
        }
        self.queue.change(|jobs| {
            jobs.states.retain(|id, state| wanted.contains(id) || (*state == JobState::InProgress && !has_arrived(id)));
            jobs.in_view = wanted;
        });

        for (id, outcome) in arrived {
            let outcome = outcome.map(|image| context.load_texture(id.name(), image, TextureOptions::LINEAR));
            self.known.insert(id, Thumbnail { outcome, is_stale: false, last_seen: self.frame });
            context.request_repaint();
        }
        self.evict_oldest();
        self.frame += 1;
    }

    fn evict_oldest(&mut self) {
        let mut ages: Vec<u64> = self.known.values().map(|known| known.last_seen).collect();
        ages.retain(|seen| *seen < self.frame);
        if ages.len() > KEPT_IN_MEMORY {
            ages.sort();
            let surplus = ages.len() - KEPT_IN_MEMORY;
            self.known.retain(|_, known| known.last_seen > ages[surplus - 1]);
        }
    }

    fn start(&self, context: &egui::Context) -> Receiver<(SceneId, ThumbnailResult)> {
        let (sender, results) = channel();
        for work in [read_cached, draw_missing] {
            let cache = self.cache.clone();
            let queue = self.queue.clone();
            let sender = sender.clone();
            let context = context.clone();
            let deliver = move |id, outcome| {
                if sender.send((id, outcome)).is_ok() {
                    context.request_repaint();
                }
            };
            std::thread::spawn(move || work(&cache, &queue, &deliver));
        }
        results
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.stop();
    }
}

fn read_cached(cache: &ThumbnailCache, queue: &WorkQueue, deliver: &dyn Fn(SceneId, ThumbnailResult)) {
    while let Some(id) = queue.take(None) {
        match cache.read(&id) {
            Some(outcome) => deliver(id, outcome),
            None => queue.change(|jobs| {
                jobs.states.insert(id, JobState::NotCached);
            }),
        }
    }
}

fn draw_missing(cache: &ThumbnailCache, queue: &WorkQueue, deliver: &dyn Fn(SceneId, ThumbnailResult)) {
    let mut runner = DryRunner::new(TIMEOUT);
    let mut count = 0;
    while let Some(id) = queue.take(Some(JobState::NotCached)) {
        deliver(id.clone(), cache.draw(&id, &mut runner));
        if count % DRAWN_BETWEEN_PRUNINGS == 0 {
            cache.prune();
        }
        count += 1;
    }
}
