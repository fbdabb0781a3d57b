//! The range and distribution of a pass's values.

use super::Lens;
use crate::render::{Display, Pixels};
use crate::trace::UNREACHED;

/// The histogram and the fitted range use about this many texels; extremes and NaNs use all.
const SAMPLES: usize = 30_000;

pub struct Statistics {
    pub lowest: [f32; 4],
    pub highest: [f32; 4],
    /// How many texels have such a value in any channel.
    pub nans: usize,
    pub infinities: usize,
    /// The share of the pixels that a traced value was not seen at.
    pub unreached: f32,
    /// Each channel's finite samples, in order.
    pub samples: [Vec<f32>; 4],
    channels: usize,
}

impl Statistics {
    /// Only the first `channels` of each texel mean anything.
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

    /// The channels that `lens` shows.
    pub fn shown_channels(&self, lens: Lens) -> std::ops::Range<usize> {
        match (lens.channel, lens.display) {
            (Some(channel), _) => channel..channel + 1,
            (None, Display::Heat) => 0..1,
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

    /// The median of the first channel.
    pub(super) fn median(&self) -> f32 {
        self.samples[0].get(self.samples[0].len() / 2).copied().unwrap_or(0.0)
    }

    /// Like `extremes`, but without the share `tail` of the values at each end.
    pub(super) fn without_outliers(&self, lens: Lens, tail: f32) -> [f32; 2] {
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
            Display::Signed | Display::Heat => self.without_outliers(lens, 0.002),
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
