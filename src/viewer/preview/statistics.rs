//! The range and distribution of a pass's values, worked out off the UI thread.

use std::collections::HashMap;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::render::{Display, DrawnPass, Frame, Gpu, Pixels, Readback};
use crate::viewer::state::inspector::Lens;

/// The histogram and the fitted range use about this many texels; extremes and NaNs use all.
const SAMPLES: usize = 30_000;
/// The pause between two surveys of one pass in a moving scene.
const REFRESH: Duration = Duration::from_millis(400);

pub struct Statistics {
    pub lowest: [f32; 4],
    pub highest: [f32; 4],
    /// How many texels have such a value in any channel.
    pub nans: usize,
    pub infinities: usize,
    /// Each channel's finite samples, in order.
    pub samples: [Vec<f32>; 4],
    channels: usize,
}

impl Statistics {
    pub fn of(pixels: &Pixels) -> Self {
        let channels = pixels.format.channels();
        let mut all = Self {
            lowest: [f32::MAX; 4],
            highest: [f32::MIN; 4],
            nans: 0,
            infinities: 0,
            samples: Default::default(),
            channels,
        };
        // An odd stride does not keep hitting the same columns.
        let stride = (pixels.floats().len() / SAMPLES) | 1;
        for (index, texel) in pixels.floats().enumerate() {
            all.nans += usize::from(texel.iter().any(|value| value.is_nan()));
            all.infinities += usize::from(texel.iter().any(|value| value.is_infinite()));
            for (channel, value) in texel.into_iter().enumerate().filter(|(_, value)| value.is_finite()) {
                all.lowest[channel] = all.lowest[channel].min(value);
                all.highest[channel] = all.highest[channel].max(value);
                if index % stride == 0 {
                    all.samples[channel].push(value);
                }
            }
        }
        for samples in &mut all.samples {
            samples.sort_by(f32::total_cmp);
        }
        all
    }

    /// The channels that `lens` shows.
    pub fn shown_channels(&self, lens: Lens) -> std::ops::Range<usize> {
        match (lens.channel, lens.display) {
            (Some(channel), _) => channel..channel + 1,
            (None, Display::Depth) => 2..3,
            (None, Display::Signed) => 0..self.channels.min(2),
            (None, _) => 0..self.channels.min(3),
        }
    }

    /// The lowest and highest finite values that `lens` shows, or zeros if there are none.
    pub fn extremes(&self, lens: Lens) -> [f32; 2] {
        let mut low = f32::MAX;
        let mut high = f32::MIN;
        for channel in self.shown_channels(lens) {
            low = low.min(self.lowest[channel]);
            high = high.max(self.highest[channel]);
        }
        if low <= high { [low, high] } else { [0.0; 2] }
    }

    /// Like `extremes`, but without the share `tail` of the values at each end.
    fn without_outliers(&self, lens: Lens, tail: f32) -> [f32; 2] {
        let mut low = f32::MAX;
        let mut high = f32::MIN;
        for samples in &self.samples[self.shown_channels(lens)] {
            let quantile = |share: f32| samples.get((share * samples.len() as f32) as usize).copied();
            low = low.min(quantile(tail).unwrap_or(low));
            high = high.max(quantile(1.0 - tail).unwrap_or(high));
        }
        if low < high { [low, high] } else { self.extremes(lens) }
    }

    /// The range that shows the data best.
    pub fn fitted_range(&self, lens: Lens) -> [f32; 2] {
        let [low, high] = match lens.display {
            Display::Color | Display::Linear => self.extremes(lens),
            // A few outliers, or a far-off sky, would leave the rest in one shade.
            Display::Signed => self.without_outliers(lens, 0.002),
            Display::Position | Display::Depth => self.without_outliers(lens, 0.04),
        };
        if low == high {
            [low.min(0.0), high.max(1.0)]
        } else if lens.display == Display::Signed {
            let reach = high.max(-low);
            [-reach, reach]
        } else {
            [low, high]
        }
    }
}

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
    Reading(Readback),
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
            Step::Reading(readback) if readback.has_arrived() => {
                let thread = std::thread::spawn(move || readback.wait().map(|pixels| Statistics::of(&pixels)));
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
        self.known.retain(|name, _| frame.passes.iter().any(|drawn| drawn.pass.name == *name));
        let survey_of = |drawn: &DrawnPass| self.known.get(&drawn.pass.name);
        let is_selected = |drawn: &DrawnPass| drawn.pass.name == selected.pass.name;

        let mut stale = Vec::new();
        for drawn in &frame.passes {
            let is_wanted = is_selected(drawn) || !drawn.pass.display.is_color();
            if is_wanted && survey_of(drawn).is_none_or(|survey| survey.serial != frame.serial) {
                stale.push(drawn);
            }
        }
        // The selected pass goes first, and then the one that has waited longest.
        stale.sort_by_key(|drawn| (!is_selected(drawn), survey_of(drawn).map(|survey| survey.finished)));

        let due = stale.iter().find(|drawn| survey_of(drawn).is_none_or(|survey| survey.finished.elapsed() > REFRESH));
        if let Some(next) = due {
            let step = Step::Reading(Readback::whole(gpu, &next.target)?);
            self.work = Some(Work { pass: next.pass.name.clone(), serial: frame.serial, step });
        }
        Ok(!stale.is_empty())
    }
}
