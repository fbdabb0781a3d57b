//! A video file's frames, which ffmpeg decodes into a pipe.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Stdio};

use glam::UVec2;
use image::RgbaImage;

use super::frames::{TIMESTAMP_TOLERANCE, VideoFrame};
use super::probe::{self, ClipIndex, IN_MICROSECONDS, STREAM};
use crate::base::error::Result;
use crate::base::system::ffmpeg::{self, Lines};
use crate::base::system::spawned::ChildGuard;

/// A keyframe is stored less than this long before it is shown.
const EARLY_SEEK_SECONDS: f64 = 1.0;

pub struct PipedFrames {
    path: PathBuf,
    size: UVec2,
    pixels: Option<ChildStdout>,
    /// Raw frames carry no times, so those are read from the log.
    log: Lines,
    /// The timestamp that counts as time 0.
    origin: f64,
    latest_start: f64,
}

/// Where the demuxer is told to start.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum SeekMode {
    #[default]
    AtKeyframe,
    /// A container with no index, such as MPEG-TS, resumes at the first keyframe after the position that it is given.
    BeforeKeyframe,
}

/// Starts decoding at the time `from`. The frames end when the process is dropped.
pub fn start(
    path: &Path,
    index: &ClipIndex,
    size: UVec2,
    from: f64,
    mode: SeekMode,
) -> Result<(ChildGuard, PipedFrames)> {
    let stream = &index.stream;
    let keyframe = index.keyframes.iter().rfind(|start| **start <= from + TIMESTAMP_TOLERANCE).copied().unwrap_or(0.0);
    let position = if mode == SeekMode::AtKeyframe { keyframe } else { keyframe - EARLY_SEEK_SECONDS };
    let timestamp = format!("{:.6}", index.first_packet + position + TIMESTAMP_TOLERANCE);
    let mut options = probe::input_options(stream.decoder);
    if position > 0.0 {
        options.extend(["-noaccurate_seek", "-seek_timestamp", "1", "-ss", &timestamp]);
    }

    // The frames between the keyframe and `from` are dropped before they are converted.
    let first_microsecond = ((stream.first_decoded + from - TIMESTAMP_TOLERANCE) * 1e6) as i64;
    let scale = format!("scale={}:{}:in_color_matrix={}", size.x, size.y, stream.matrix);
    let filters = format!("{IN_MICROSECONDS},trim=start_pts={first_microsecond},showinfo=checksum=0,{scale}");
    let mut command = ffmpeg::input_command(path, &options);
    command.args(STREAM).args(["-vf", &filters, stream.rate_option, "passthrough"]);
    command.args(["-pix_fmt", "rgba", "-f", "rawvideo", "pipe:1"]);

    let mut running = ffmpeg::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()), "video", path)?;
    let log = Lines::of(running.0.stderr.take());
    let pixels = running.0.stdout.take();
    let origin = stream.first_decoded;
    Ok((running, PipedFrames { path: path.to_owned(), size, pixels, log, origin, latest_start: from }))
}

impl PipedFrames {
    fn next_start(&mut self) -> Result<f64> {
        while let Some(line) = self.log.next(&self.path)? {
            if probe::log_field(&line, " pts:").is_some() {
                self.latest_start = probe::timestamp_in(&line).map_or(self.latest_start, |time| time - self.origin);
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
