//! The types that all video decoders share: frame timestamps, and the frames themselves.

use glam::UVec2;
use image::RgbaImage;

use crate::base::error::Result;

/// Matroska rounds its times to milliseconds, so a frame counts as due this much early.
pub const TIMESTAMP_TOLERANCE: f64 = 0.0006;

pub struct FrameTimes {
    /// The presentation time of each frame, in order. There is at least one.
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

    /// The mean frame rate, snapped to a standard rate if one is close.
    pub fn rate(&self) -> f64 {
        let mean = self.starts.len() as f64 / (self.seconds - self.starts[0]);
        let error = |rate: f64| (rate / mean - 1.0).abs();
        let whole = mean.round();
        let ntsc = whole / 1.001;
        let nearest = if error(whole) <= error(ntsc) { whole } else { ntsc };
        if error(nearest) < 0.002 { nearest } else { mean }
    }
}
