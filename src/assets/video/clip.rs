//! A video file's frames, which ffmpeg decodes into a pipe.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Stdio};

use glam::UVec2;
use image::RgbaImage;

use super::frames::{TIMESTAMP_TOLERANCE, VideoFrame};
use super::probe::{self, STABLE_TIMESTAMPS, STREAM, StreamInfo};
use crate::base::error::Result;
use crate::base::system::ffmpeg::{self, Lines};
use crate::base::system::spawned::ChildGuard;

pub struct PipedFrames {
    path: PathBuf,
    size: UVec2,
    pixels: Option<ChildStdout>,
    /// Raw frames carry no times, so those are read from the log.
    log: Lines,
    latest_start: f64,
}

/// Starts decoding at the time `from`. The frames end when the process is dropped.
pub fn start(path: &Path, info: &StreamInfo, size: UVec2, from: f64) -> Result<(ChildGuard, PipedFrames)> {
    let seek = format!("{:.6}", from - TIMESTAMP_TOLERANCE);
    let options = if from > TIMESTAMP_TOLERANCE {
        [&STABLE_TIMESTAMPS[..], &["-ss", &seek]].concat()
    } else {
        STABLE_TIMESTAMPS.to_vec()
    };
    let filters = format!("settb=AVTB,showinfo=checksum=0,scale={}:{}:in_color_matrix={}", size.x, size.y, info.matrix);

    let mut command = ffmpeg::input_command(path, &options);
    command.args(STREAM).args(["-vf", &filters, info.rate_option, "passthrough"]);
    command.args(["-pix_fmt", "rgba", "-f", "rawvideo", "pipe:1"]);
    let mut running = ffmpeg::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()), "video", path)?;
    let log = Lines::of(running.0.stderr.take());
    let pixels = running.0.stdout.take();
    Ok((running, PipedFrames { path: path.to_owned(), size, pixels, log, latest_start: from }))
}

impl PipedFrames {
    fn next_start(&mut self) -> Result<f64> {
        while let Some(line) = self.log.next(&self.path)? {
            if let Some(microseconds) = probe::log_field(&line, " pts:") {
                self.latest_start = microseconds.parse::<f64>().map_or(self.latest_start, |number| number / 1e6);
                break;
            }
        }
        Ok(self.latest_start)
    }
}

impl Iterator for PipedFrames {
    type Item = Result<VideoFrame>;

    fn next(&mut self) -> Option<Result<VideoFrame>> {
        let mut image = RgbaImage::new(self.size.x, self.size.y);
        self.pixels.as_mut()?.read_exact(&mut image).ok()?;
        Some(self.next_start().map(|start| VideoFrame { start, image }))
    }
}
