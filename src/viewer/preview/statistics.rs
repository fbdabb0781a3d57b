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
    /// Texels with such a value in any channel.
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
        // Odd, so that it does not keep hitting the same columns.
        let stride = (pixels.floats().len() / SAMPLES) | 1;
        for (index, texel) in pixels.floats().enumerate() {
            all.nans += usize::from(texel.iter().any(|value| value.is_nan()));
            all.infinities += usize::from(texel.iter().any(|value| value.is_infinite()));
            for (channel, value) in texel.into_iter().enumerate().filter(|(_, value)| value.is_finite()) {
                (all.lowest[channel], all.highest[channel]) =
                    (all.lowest[channel].min(value), all.highest[channel].max(value));
                if index % stride == 0 {
                    all.samples[channel].push(value);
                }
            }
        }
        all.samples.iter_mut().for_each(|samples| samples.sort_by(f32::total_cmp));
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

    pub fn extremes(&self, lens: Lens) -> [f32; 2] {
        let widen =
            |[low, high]: [f32; 2], channel: usize| [low.min(self.lowest[channel]), high.max(self.highest[channel])];
        Some(self.shown_channels(lens).fold([f32::MAX, f32::MIN], widen))
            .filter(|[low, high]| low <= high)
            .unwrap_or_default()
    }

    /// The range that shows the data best.
    pub fn fitted_range(&self, lens: Lens) -> [f32; 2] {
        let quantile = |share: f32| {
            let channels = self.shown_channels(lens).map(|channel| &self.samples[channel]);
            channels.filter_map(move |samples| samples.get((share * samples.len() as f32) as usize).copied())
        };
        let between =
            |tail: f32| [quantile(tail).fold(f32::MAX, f32::min), quantile(1.0 - tail).fold(f32::MIN, f32::max)];
        let [low, high] = match lens.display {
            Display::Color | Display::Linear => self.extremes(lens),
            // A few outliers, or a far-off sky, would leave the rest in one shade.
            Display::Signed => between(0.002),
            Display::Position | Display::Depth => between(0.04),
        };
        let [low, high] = if low < high { [low, high] } else { self.extremes(lens) };
        match lens.display {
            _ if low == high => [low.min(0.0), high.max(1.0)],
            Display::Signed => [-high.max(-low), high.max(-low)],
            _ => [low, high],
        }
    }
}

enum Work {
    Reading(Readback),
    Counting(JoinHandle<Result<Statistics>>),
}

/// Surveys one pass at a time: the selected one, and those whose display needs a range.
#[derive(Default)]
pub struct Surveyor {
    /// By pass: the frame surveyed, when, and what was found.
    known: HashMap<String, (u64, Instant, Statistics)>,
    work: Option<(String, u64, Work)>,
}

impl Surveyor {
    pub fn of(&self, pass: &str) -> Option<&Statistics> {
        self.known.get(pass).map(|(.., statistics)| statistics)
    }

    /// Says whether the panels should look again soon.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        match self.work.take() {
            Some((pass, serial, Work::Reading(readback))) if readback.has_arrived() => {
                let thread = std::thread::spawn(move || readback.wait().map(|pixels| Statistics::of(&pixels)));
                self.work = Some((pass, serial, Work::Counting(thread)));
            }
            Some((pass, serial, Work::Counting(thread))) if thread.is_finished() => {
                if let Ok(statistics) = thread.join() {
                    self.known.insert(pass, (serial, Instant::now(), statistics?));
                }
            }
            None => return self.start_next(gpu, frame, selected),
            unfinished => self.work = unfinished,
        }
        Ok(true)
    }

    fn start_next(&mut self, gpu: &Gpu, frame: &Frame, selected: &DrawnPass) -> Result<bool> {
        self.known.retain(|name, _| frame.passes.iter().any(|drawn| drawn.pass.name == *name));
        let ranged =
            frame.passes.iter().filter(|drawn| !matches!(drawn.pass.display, Display::Color | Display::Linear));
        let last_survey =
            |drawn: &DrawnPass| self.known.get(&drawn.pass.name).map(|(serial, moment, _)| (*serial, *moment));
        let stale: Vec<&DrawnPass> = std::iter::once(selected)
            .chain(ranged)
            .filter(|drawn| last_survey(drawn).is_none_or(|(serial, _)| serial != frame.serial))
            .collect();
        let is_due = |drawn: &&&DrawnPass| last_survey(drawn).is_none_or(|(_, moment)| moment.elapsed() > REFRESH);
        let age =
            |drawn: &&&DrawnPass| (drawn.pass.name != selected.pass.name, last_survey(drawn).map(|(_, moment)| moment));
        if let Some(next) = stale.iter().filter(is_due).min_by_key(age) {
            self.work =
                Some((next.pass.name.clone(), frame.serial, Work::Reading(Readback::whole(gpu, &next.target)?)));
        }
        Ok(!stale.is_empty())
    }
}
