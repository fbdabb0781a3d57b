//! What each kind of video gives: the times of its frames, and then the frames themselves.

use glam::UVec2;
use image::RgbaImage;

use crate::error::Result;

/// Matroska rounds its times to milliseconds, so a frame counts as due this much early.
pub const SLACK: f64 = 0.0006;

pub struct Timing {
    /// When each frame is first shown, in order. There is at least one.
    pub starts: Vec<f64>,
    pub seconds: f64,
}

pub struct Survey {
    pub timing: Timing,
    pub size: UVec2,
}

pub struct Frame {
    pub start: f64,
    pub image: RgbaImage,
}

pub type Frames = Box<dyn Iterator<Item = Result<Frame>>>;

impl Timing {
    /// The last frame that does not start after `time`. The video loops.
    pub fn index_at(&self, time: f64) -> usize {
        let within = (time + SLACK) % self.seconds;
        self.starts.partition_point(|start| *start <= within).saturating_sub(1)
    }

    /// The mean number of frames a second. One that is close to a usual rate is taken to be that.
    pub fn rate(&self) -> f64 {
        let mean = self.starts.len() as f64 / (self.seconds - self.starts[0]);
        let error = |rate: f64| (rate / mean - 1.0).abs();
        let whole = mean.round();
        let of_television = whole / 1.001;
        let nearest = if error(whole) <= error(of_television) { whole } else { of_television };
        if error(nearest) < 0.002 { nearest } else { mean }
    }
}
