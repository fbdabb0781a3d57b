//! The statistics of the passes on show, worked out off the UI thread.

use std::collections::HashMap;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::render::lens::Statistics;
use crate::render::{DrawnPass, Frame, Gpu, Readback};

/// The pause between two surveys of one pass in a moving scene.
const REFRESH: Duration = Duration::from_millis(400);

struct Survey {
    /// The serial of the frame that was surveyed.
    serial: u64,
    finished: Instant,
    statistics: Statistics,
}

/// A survey that is under way.
struct Work {
    pass: String,
    serial: u64,
    step: Step,
}

enum Step {
    Reading { readback: Readback, channels: usize },
    Counting(JoinHandle<Result<Statistics>>),
}

/// Surveys one pass at a time: the selected one, and those whose display needs a range.
#[derive(Default)]
pub struct Surveyor {
    /// The latest survey of each pass.
    known: HashMap<String, Survey>,
    work: Option<Work>,
}

impl Surveyor {
    pub fn of(&self, pass: &str) -> Option<&Statistics> {
        self.known.get(pass).map(|survey| &survey.statistics)
    }

    /// Says whether the panels should look again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        let Some(Work { pass, serial, step }) = self.work.take() else { return self.start_next(gpu, frame, selected) };
        match step {
            Step::Reading { readback, channels } if readback.has_arrived() => {
                let thread =
                    std::thread::spawn(move || readback.wait().map(|pixels| Statistics::of(&pixels, channels)));
                self.work = Some(Work { pass, serial, step: Step::Counting(thread) });
            }
            Step::Counting(thread) if thread.is_finished() => {
                if let Ok(statistics) = thread.join() {
                    self.known.insert(pass, Survey { serial, finished: Instant::now(), statistics: statistics? });
                }
            }
            unfinished => self.work = Some(Work { pass, serial, step: unfinished }),
        }
        Ok(true)
    }

    fn start_next(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        self.known.retain(|name, _| frame.passes_and_insides().any(|drawn| drawn.pass.name == *name));
        let survey_of = |drawn: &DrawnPass| self.known.get(&drawn.pass.name);
        let is_selected = |drawn: &DrawnPass| drawn.pass.name == selected.pass.name;

        let mut stale = Vec::new();
        for drawn in frame.passes_and_insides() {
            let is_wanted = is_selected(drawn) || drawn.pass.needs_range();
            if is_wanted && survey_of(drawn).is_none_or(|survey| survey.serial != frame.serial) {
                stale.push(drawn);
            }
        }
        // The selected pass goes first, and then the one that has waited longest.
        stale.sort_by_key(|drawn| (!is_selected(drawn), survey_of(drawn).map(|survey| survey.finished)));

        let due = stale.iter().find(|drawn| survey_of(drawn).is_none_or(|survey| survey.finished.elapsed() > REFRESH));
        if let Some(next) = due {
            let step = Step::Reading { readback: Readback::whole(gpu, &next.target)?, channels: next.pass.channels() };
            self.work = Some(Work { pass: next.pass.name.clone(), serial: frame.serial, step });
        }
        Ok(!stale.is_empty())
    }
}
