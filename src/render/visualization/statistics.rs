//! The range and distribution of a pass's values.

use super::Visualization;
use crate::compiler::trace::UNREACHED;
use crate::render::{Pixels, ViewMode};

/// The histogram and the fitted range use about this many texels; extremes and NaNs use all.
const SAMPLES: usize = 30_000;

pub struct Statistics {
    pub lowest: [f32; 4],
    pub highest: [f32; 4],
    /// How many texels have such a value in any channel.
    pub nans: usize,
    pub infinities: usize,
    /// The fraction of the pixels that never reached the traced value.
    pub unreached: f32,
    /// Each channel's finite samples, sorted.
    pub samples: [Vec<f32>; 4],
    channels: usize,
}

impl Statistics {
    /// Only the first `channels` of each texel are meaningful.
    pub fn of(pixels: &Pixels, channels: usize) -> Self {
        let mut all = Self {
            lowest: [f32::MAX; 4],
            highest: [f32::MIN; 4],
            nans: 0,
            infinities: 0,
            unreached: 0.0,
            samples: Default::default(),
            channels,
        };
        // An odd stride does not keep hitting the same columns.
        let stride = (pixels.floats().len() / SAMPLES) | 1;
        let mut unreached = 0;
        for (index, texel) in pixels.floats().enumerate() {
            if texel[0] == UNREACHED {
                unreached += 1;
                continue;
            }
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
        all.unreached = unreached as f32 / pixels.floats().len() as f32;
        for samples in &mut all.samples {
            samples.sort_by(f32::total_cmp);
        }
        all
    }

    /// The channels that `visualization` shows.
    pub fn shown_channels(&self, visualization: Visualization) -> std::ops::Range<usize> {
        match (visualization.channel, visualization.mode) {
            (Some(channel), _) => channel..channel + 1,
            (None, ViewMode::Heat) => 0..1,
            (None, ViewMode::Depth) => 2..3,
            (None, ViewMode::Signed) => 0..self.channels.min(2),
            (None, _) => 0..self.channels.min(3),
        }
    }

    /// The lowest and highest finite values that `visualization` shows, or zeros if there are none.
    pub fn extremes(&self, visualization: Visualization) -> [f32; 2] {
        let mut low = f32::MAX;
        let mut high = f32::MIN;
        for channel in self.shown_channels(visualization) {
            low = low.min(self.lowest[channel]);
            high = high.max(self.highest[channel]);
        }
        if low <= high { [low, high] } else { [0.0; 2] }
    }

    /// The median of the first channel.
    pub(super) fn median(&self) -> f32 {
        self.samples[0].get(self.samples[0].len() / 2).copied().unwrap_or(0.0)
    }

    /// Like `extremes`, but without the fraction `tail` of the values at each end.
    pub(super) fn without_outliers(&self, visualization: Visualization, tail: f32) -> [f32; 2] {
        let mut low = f32::MAX;
        let mut high = f32::MIN;
        for samples in &self.samples[self.shown_channels(visualization)] {
            let quantile = |fraction: f32| samples.get((fraction * samples.len() as f32) as usize).copied();
            low = low.min(quantile(tail).unwrap_or(low));
            high = high.max(quantile(1.0 - tail).unwrap_or(high));
        }
        if low < high { [low, high] } else { self.extremes(visualization) }
    }

    /// The range that shows the data best.
    pub fn fitted_range(&self, visualization: Visualization) -> [f32; 2] {
        let [low, high] = match visualization.mode {
            ViewMode::Color | ViewMode::Linear => self.extremes(visualization),
            // A few outliers, or a far-off sky, would leave the rest in one shade.
            ViewMode::Signed | ViewMode::Heat => self.without_outliers(visualization, 0.002),
            ViewMode::Position | ViewMode::Depth => self.without_outliers(visualization, 0.04),
        };
        if low == high {
            [low.min(0.0), high.max(1.0)]
        } else if visualization.mode == ViewMode::Signed {
            let reach = high.max(-low);
            [-reach, reach]
        } else {
            [low, high]
        }
    }
}
