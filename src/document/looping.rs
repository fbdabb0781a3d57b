//! A loop, which wraps time and can crossfade to hide the seam.

use std::ops::{Range, RangeInclusive};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    pub seconds: f64,
    /// For this many seconds at its start, the loop fades in from what follows its end.
    pub blend: f64,
}

impl Loop {
    pub const LENGTHS: RangeInclusive<f64> = 0.01..=3600.0;
    /// This is also the period of an animation when there is no loop.
    pub const DEFAULT: Self = Self { seconds: 4.0, blend: 0.0 };

    /// This loop with another length. The blend is clamped to that length.
    pub fn with_length(self, seconds: f64) -> Self {
        Self { seconds, blend: self.blend.min(seconds) }
    }

    /// Sets the blend of an optional loop, or explains why it cannot be set.
    pub fn with_blend(looping: Option<Self>, blend: f64) -> Result<Self, String> {
        match looping {
            Some(looping) if (0.0..=looping.seconds).contains(&blend) => Ok(Self { blend, ..looping }),
            Some(Self { seconds, .. }) => {
                Err(format!("a blend of {blend} is not in the range 0 to the loop's {seconds} seconds"))
            }
            None => Err("a blend needs a loop, such as --loop 4".into()),
        }
    }

    pub fn wrap(self, time: f64) -> f64 {
        // A sum of frame times may fall just short of the loop's end, through rounding.
        const EPSILON: f64 = 1e-9;
        let wraps = (time / self.seconds + EPSILON).floor();
        (time - wraps * self.seconds).max(0.0)
    }

    /// The time ranges within the loop that `span` wraps to, in order.
    pub fn wrapped_ranges(self, span: Range<f64>) -> Vec<Range<f64>> {
        let mut ranges = Vec::new();
        let mut start = self.wrap(span.start);
        let mut end = start + (span.end - span.start);
        while end > start {
            ranges.push(start..end.min(self.seconds));
            start = 0.0;
            end -= self.seconds;
        }
        ranges
    }
}
