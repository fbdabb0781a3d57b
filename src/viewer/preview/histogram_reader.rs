//! Reads back the displayed passes, and computes their statistics off the UI thread.

use std::collections::HashMap;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::base::error::Result;
use crate::render::visualization::Statistics;
use crate::render::{DrawnPass, Frame, Gpu, Readback};

/// The interval between two readbacks of one pass in an animated scene.
const REFRESH_INTERVAL: Duration = Duration::from_millis(400);

struct CachedStatistics {
    /// The serial of the frame that was read.
    serial: u64,
    finished: Instant,
    statistics: Statistics,
}

/// A readback or a computation that is in progress.
struct PendingStatistics {
    pass: String,
    serial: u64,
    phase: Phase,
}

enum Phase {
    Reading { readback: Readback, channels: usize },
    Counting(JoinHandle<Result<Statistics>>),
}

/// Reads one pass at a time: the selected one, and those whose visualization needs a range.
#[derive(Default)]
pub struct HistogramReader {
    /// The latest statistics of each pass.
    cache: HashMap<String, CachedStatistics>,
    pending: Option<PendingStatistics>,
}

impl HistogramReader {
    pub fn of(&self, pass: &str) -> Option<&Statistics> {
        self.cache.get(pass).map(|cached| &cached.statistics)
    }

    /// Returns whether the panels should poll again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        let Some(PendingStatistics { pass, serial, phase }) = self.pending.take() else {
            return self.start_next(gpu, frame, selected);
        };
        match phase {
            Phase::Reading { readback, channels } if readback.is_ready() => {
                let thread =
                    std::thread::spawn(move || readback.wait().map(|pixels| Statistics::of(&pixels, channels)));
                self.pending = Some(PendingStatistics { pass, serial, phase: Phase::Counting(thread) });
            }
            Phase::Counting(thread) if thread.is_finished() => {
                if let Ok(statistics) = thread.join() {
                    self.cache
                        .insert(pass, CachedStatistics { serial, finished: Instant::now(), statistics: statistics? });
                }
            }
            unfinished => self.pending = Some(PendingStatistics { pass, serial, phase: unfinished }),
        }
        Ok(true)
    }

    fn start_next(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        self.cache.retain(|name, _| frame.all_passes().any(|drawn| drawn.pass.name == *name));
        let cached_for = |drawn: &DrawnPass| self.cache.get(&drawn.pass.name);
        let is_selected = |drawn: &DrawnPass| drawn.pass.name == selected.pass.name;

        let mut stale = Vec::new();
        for drawn in frame.all_passes() {
            let is_wanted = is_selected(drawn) || drawn.pass.needs_range();
            if is_wanted && cached_for(drawn).is_none_or(|cached| cached.serial != frame.serial) {
                stale.push(drawn);
            }
        }
        // The selected pass goes first, and then the one that has waited longest.
        stale.sort_by_key(|drawn| (!is_selected(drawn), cached_for(drawn).map(|cached| cached.finished)));

        let due = stale
            .iter()
            .find(|drawn| cached_for(drawn).is_none_or(|cached| cached.finished.elapsed() > REFRESH_INTERVAL));
        if let Some(next) = due {
            let phase =
                Phase::Reading { readback: Readback::whole(gpu, &next.target)?, channels: next.pass.channels() };
            self.pending = Some(PendingStatistics { pass: next.pass.name.clone(), serial: frame.serial, phase });
        }
        Ok(!stale.is_empty())
    }
}
