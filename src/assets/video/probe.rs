//! Probing a video file with ffmpeg. ffprobe is not used, since some installations lack it.

use std::path::Path;
use std::process::Stdio;

use glam::UVec2;

use super::frames::FrameTimes;
use crate::base::error::{Error, Result};
use crate::base::system::ffmpeg::{self, Lines};

/// These options give a frame the same timestamp wherever ffmpeg starts to read.
pub const STABLE_TIMESTAMPS: [&str; 2] = ["-copyts", "-start_at_zero"];
/// The first video stream that is not cover art.
pub const STREAM: [&str; 2] = ["-map", "0:V:0"];
/// Players take a video of more rows than this for Rec. 709, unless it says otherwise.
const STANDARD_DEFINITION: u32 = 576;
const MAX_LOG_LINES: usize = 1000;

#[derive(Clone)]
pub struct StreamInfo {
    /// The display size, after rotation and correction of the pixel aspect ratio.
    pub size: UVec2,
    /// ffmpeg's name for the colour matrix that is to be used.
    pub matrix: &'static str,
    pub has_sound: bool,
    pub is_high_dynamic_range: bool,
    /// The option that keeps a variable frame rate. ffmpeg 5.1 renamed it.
    pub rate_option: &'static str,
}

/// Runs both probes in parallel, since each starts its own ffmpeg.
pub fn probe(path: &Path) -> Result<(StreamInfo, FrameTimes)> {
    std::thread::scope(|scope| {
        let listing = scope.spawn(|| timing(path));
        let stream_info = stream_info(path)?;
        let timing = listing.join().map_err(|_| Error::file(path, "listing its frames failed"))??;
        Ok((stream_info, timing))
    })
}

/// Decodes the first frame, and reads what ffmpeg logs of it.
fn stream_info(path: &Path) -> Result<StreamInfo> {
    let mut command = ffmpeg::input_command(path, &[]);
    command.args(STREAM).args(["-vf", "showinfo", "-frames:v", "1", "-f", "null", "-"]);
    let mut running = ffmpeg::start(command.stderr(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stderr.take());
    let mut log = Vec::new();
    while let Some(line) = lines.next(path)?.filter(|_| log.len() < MAX_LOG_LINES) {
        log.push(line);
    }

    let Some(size) = log.iter().find_map(|line| size_in(line)) else { return Err(Error::file(path, rejection(&log))) };
    let log_contains = |words: &str| log.iter().any(|line| line.contains(words));
    let is_untagged_hd = log_contains("color_space:unknown") && size.min_element() > STANDARD_DEFINITION;
    let is_old = ["version 4.", "version n4.", "version 5.0", "version n5.0"].iter().any(|old| log[0].contains(old));
    Ok(StreamInfo {
        size,
        matrix: if is_untagged_hd { "bt709" } else { "auto" },
        has_sound: log.iter().any(|line| line.trim_start().starts_with("Stream #0") && line.contains(": Audio:")),
        is_high_dynamic_range: log_contains("color_trc:smpte2084") || log_contains("color_trc:arib-std-b67"),
        rate_option: if is_old { "-vsync" } else { "-fps_mode" },
    })
}

/// The word after `label` in a line that the `showinfo` filter has logged of a frame.
pub fn log_field<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let is_of_frame = line.starts_with("[Parsed_showinfo") && line.contains("] n:");
    line.split_once(label).filter(|_| is_of_frame)?.1.split_whitespace().next()
}

fn size_in(line: &str) -> Option<UVec2> {
    let (width, height) = log_field(line, " s:")?.split_once('x')?;
    let pixel_aspect = log_field(line, " sar:").and_then(ratio).filter(|aspect| *aspect > 0.0).unwrap_or(1.0);
    let width = width.parse::<f64>().ok()? * pixel_aspect;
    Some(UVec2::new(width.round() as u32, height.parse().ok()?).max(UVec2::ONE))
}

fn ratio(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.trim().split_once('/')?;
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?).filter(|ratio| ratio.is_finite())
}

fn rejection(log: &[String]) -> String {
    let log_contains = |words: &str| log.iter().any(|line| line.contains(words));
    if log_contains("not on whitelist") {
        "this is a playlist, or another kind of file that is not opened as video".into()
    } else if log_contains("moov atom not found") {
        "this is no whole MP4 or MOV: its index is missing, as when a recording or a copy was cut off".into()
    } else if log_contains("matches no streams") {
        "there is no video in it; to use its sound, give it with --sound".into()
    } else {
        let last = log.last().map_or("", |line| line.rsplit(": ").next().unwrap_or_default());
        format!("ffmpeg finds no frame of video in it: {last}")
    }
}

/// Lists the packets, without decoding any.
fn timing(path: &Path) -> Result<FrameTimes> {
    let mut command = ffmpeg::input_command(path, &STABLE_TIMESTAMPS);
    command.args(STREAM).args(["-c", "copy", "-f", "framecrc", "pipe:1"]);
    let mut running = ffmpeg::start(command.stdout(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stdout.take());

    let mut tick = 1.0;
    let mut timing = FrameTimes { starts: Vec::new(), seconds: 0.0 };
    while let Some(line) = lines.next(path)? {
        if let Some(stated) = line.strip_prefix("#tb 0:").and_then(ratio) {
            tick = stated;
        }
        let numbers: Vec<i64> = line.split(',').map_while(|field| field.trim().parse().ok()).collect();
        let [_stream, dts, pts, length, ..] = numbers[..] else { continue };
        let start = if pts == i64::MIN { dts } else { pts };
        // A file that was trimmed without re-encoding keeps frames with negative timestamps.
        if start >= 0 {
            timing.starts.push(start as f64 * tick);
            timing.seconds = timing.seconds.max((start as f64 + length as f64) * tick);
        }
    }

    timing.starts.sort_by(f64::total_cmp);
    let last = *timing.starts.last().ok_or_else(|| Error::file(path, "ffmpeg finds no frame of video in it"))?;
    if timing.seconds <= last {
        let mean_length = last / (timing.starts.len() - 1).max(1) as f64;
        timing.seconds = last + mean_length.max(0.001);
    }
    Ok(timing)
}
