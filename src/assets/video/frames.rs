//! The types that all video decoders share: frame timestamps, and the frames themselves.

use glam::UVec2;
use image::RgbaImage;

use crate::base::error::Result;

/// Matroska rounds its times to milliseconds, so a frame counts as due this much early.
pub const TIMESTAMP_TOLERANCE: f64 = 0.0006;

/// A video has a variable rate if its short intervals are less than this fraction of the mean one.
const MIN_RELATIVE_INTERVAL: f64 = 0.85;
const MAX_VARIABLE_RATE: f64 = 120.0;

pub struct FrameTimes {
    /// The presentation time of each frame, in order. There is at least one, and the first is 0.
    pub starts: Vec<f64>,
    pub seconds: f64,
}

pub struct VideoMetadata {
    pub timing: FrameTimes,
    pub size: UVec2,
}

pub struct VideoFrame {
    pub start: f64,
    pub image: RgbaImage,
}

pub type Frames = Box<dyn Iterator<Item = Result<VideoFrame>>>;

impl FrameTimes {
    /// The last frame that does not start after `time`. The video loops.
    pub fn index_at(&self, time: f64) -> usize {
        let within = (time + TIMESTAMP_TOLERANCE) % self.seconds;
        self.starts.partition_point(|start| *start <= within).saturating_sub(1)
    }

    /// The time within the video, which loops.
    pub fn position_at(&self, time: f64) -> f64 {
        ((time + TIMESTAMP_TOLERANCE) % self.seconds - TIMESTAMP_TOLERANCE).max(0.0)
    }

    /// A constant rate at which an export shows the frames. It is the mean rate, unless that would skip some.
    pub fn rate(&self) -> f64 {
        let mean = standard_rate(self.starts.len() as f64 / self.seconds, 0.002);
        let mut intervals: Vec<f64> = self.starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        intervals.retain(|interval| *interval > 0.0);
        intervals.sort_by(f64::total_cmp);

        // A phone's timestamps jitter, so a few short intervals do not count.
        let Some(&shortest) = intervals.get(intervals.len() / 100) else { return mean };
        if shortest * mean > MIN_RELATIVE_INTERVAL {
            return mean;
        }
        // The tolerance allows for timestamps that were rounded to milliseconds.
        let highest = standard_rate(1.0 / shortest, 0.001 / shortest);
        highest.min(MAX_VARIABLE_RATE).max(mean)
    }
}

/// The whole or NTSC rate that is nearest to `rate`, if it is within the fraction `tolerance`, and otherwise `rate`.
fn standard_rate(rate: f64, tolerance: f64) -> f64 {
    let error = |candidate: f64| (candidate / rate - 1.0).abs();
    let whole = rate.round();
    let ntsc = whole / 1.001;
    let nearest = if error(whole) <= error(ntsc) { whole } else { ntsc };
    if error(nearest) < tolerance { nearest } else { rate }
}
