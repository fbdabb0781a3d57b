//! Asking ffmpeg what a video file holds. ffprobe is not used, since some installations lack it.

use std::path::Path;
use std::process::Stdio;

use glam::UVec2;

use super::frames::Timing;
use crate::error::{Error, Result};
use crate::system::ffmpeg::{self, Lines};

/// With these, every run of ffmpeg gives a frame the same time, wherever it starts to read.
pub const SAME_TIMES: [&str; 2] = ["-copyts", "-start_at_zero"];
/// The first stream of video that is no cover picture.
pub const STREAM: [&str; 2] = ["-map", "0:V:0"];
/// Players take a video of more rows than this for Rec. 709, unless it says otherwise.
const STANDARD_DEFINITION: u32 = 576;
const LONGEST_LOG: usize = 1000;

#[derive(Clone)]
pub struct Facts {
    /// The size when the video is upright, and its pixels are square.
    pub size: UVec2,
    /// ffmpeg's name for the colour matrix that is to be used.
    pub matrix: &'static str,
    pub has_sound: bool,
    pub is_high_dynamic_range: bool,
    /// The option that keeps a variable frame rate. ffmpeg 5.1 renamed it.
    pub rate_option: &'static str,
}

/// Each of the two takes a run of ffmpeg, and those go side by side.
pub fn facts_and_timing(path: &Path) -> Result<(Facts, Timing)> {
    std::thread::scope(|scope| {
        let listing = scope.spawn(|| timing(path));
        let facts = facts(path)?;
        let timing = listing.join().map_err(|_| Error::file(path, "listing its frames failed"))??;
        Ok((facts, timing))
    })
}

/// Decodes the first frame, and reads what ffmpeg logs of it.
fn facts(path: &Path) -> Result<Facts> {
    let mut command = ffmpeg::reading(path, &[]);
    command.args(STREAM).args(["-vf", "showinfo", "-frames:v", "1", "-f", "null", "-"]);
    let mut running = ffmpeg::start(command.stderr(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stderr.take());
    let mut log = Vec::new();
    while let Some(line) = lines.next(path)?.filter(|_| log.len() < LONGEST_LOG) {
        log.push(line);
    }

    let Some(size) = log.iter().find_map(|line| size_in(line)) else { return Err(Error::file(path, refusal(&log))) };
    let says = |words: &str| log.iter().any(|line| line.contains(words));
    let is_untagged_hd = says("color_space:unknown") && size.min_element() > STANDARD_DEFINITION;
    let is_old = ["version 4.", "version n4.", "version 5.0", "version n5.0"].iter().any(|old| log[0].contains(old));
    Ok(Facts {
        size,
        matrix: if is_untagged_hd { "bt709" } else { "auto" },
        has_sound: log.iter().any(|line| line.trim_start().starts_with("Stream #0") && line.contains(": Audio:")),
        is_high_dynamic_range: says("color_trc:smpte2084") || says("color_trc:arib-std-b67"),
        rate_option: if is_old { "-vsync" } else { "-fps_mode" },
    })
}

/// The word after `label` in a line that the `showinfo` filter has logged of a frame.
pub fn logged<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let is_of_frame = line.starts_with("[Parsed_showinfo") && line.contains("] n:");
    line.split_once(label).filter(|_| is_of_frame)?.1.split_whitespace().next()
}

fn size_in(line: &str) -> Option<UVec2> {
    let (width, height) = logged(line, " s:")?.split_once('x')?;
    let pixel_aspect = logged(line, " sar:").and_then(ratio).filter(|aspect| *aspect > 0.0).unwrap_or(1.0);
    let width = width.parse::<f64>().ok()? * pixel_aspect;
    Some(UVec2::new(width.round() as u32, height.parse().ok()?).max(UVec2::ONE))
}

fn ratio(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.trim().split_once('/')?;
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?).filter(|ratio| ratio.is_finite())
}

fn refusal(log: &[String]) -> String {
    let says = |words: &str| log.iter().any(|line| line.contains(words));
    if says("not on whitelist") {
        "this is a playlist, or another kind of file that is not opened as video".into()
    } else if says("moov atom not found") {
        "this is no whole MP4 or MOV: its index is missing, as when a recording or a copy was cut off".into()
    } else if says("matches no streams") {
        "there is no video in it; to use its sound, give it with --sound".into()
    } else {
        let last = log.last().map_or("", |line| line.rsplit(": ").next().unwrap_or_default());
        format!("ffmpeg finds no frame of video in it: {last}")
    }
}

/// Lists the packets, without decoding any.
fn timing(path: &Path) -> Result<Timing> {
    let mut command = ffmpeg::reading(path, &SAME_TIMES);
    command.args(STREAM).args(["-c", "copy", "-f", "framecrc", "pipe:1"]);
    let mut running = ffmpeg::start(command.stdout(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stdout.take());

    let mut tick = 1.0;
    let mut timing = Timing { starts: Vec::new(), seconds: 0.0 };
    while let Some(line) = lines.next(path)? {
        if let Some(stated) = line.strip_prefix("#tb 0:").and_then(ratio) {
            tick = stated;
        }
        let numbers: Vec<i64> = line.split(',').map_while(|field| field.trim().parse().ok()).collect();
        let [_stream, decoded_at, shown_at, length, ..] = numbers[..] else { continue };
        let start = if shown_at == i64::MIN { decoded_at } else { shown_at };
        // A file that was trimmed without being encoded again keeps frames from before its start.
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
