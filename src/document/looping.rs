//! A loop: time that wraps, and a blend that hides where it does.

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
    pub const USUAL: Self = Self { seconds: 4.0, blend: 0.0 };

    /// This loop at another length. A blend is never longer than its loop.
    pub fn with_length(self, seconds: f64) -> Self {
        Self { seconds, blend: self.blend.min(seconds) }
    }

    /// Sets the blend of a loop that may be missing, and says what is wrong if that cannot be done.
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
        // A sum of frame times may fall just short of the end that it stands for.
        const SLACK: f64 = 1e-9;
        let laps = (time / self.seconds + SLACK).floor();
        (time - laps * self.seconds).max(0.0)
    }

    /// The stretches of the loop that the times in `span` wrap to, in order.
    pub fn laps(self, span: Range<f64>) -> Vec<Range<f64>> {
        let mut laps = Vec::new();
        let mut start = self.wrap(span.start);
        let mut end = start + (span.end - span.start);
        while end > start {
            laps.push(start..end.min(self.seconds));
            start = 0.0;
            end -= self.seconds;
        }
        laps
    }
}
