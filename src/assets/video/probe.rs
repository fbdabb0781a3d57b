//! Probing a video file with ffmpeg. ffprobe is not used, since some installations lack it.

use std::path::Path;
use std::process::Stdio;

use glam::UVec2;

use super::frames::{FrameTimes, TIMESTAMP_TOLERANCE};
use crate::base::error::{Error, Result};
use crate::base::system::ffmpeg::{self, Lines};

/// This option keeps the file's own timestamps, whichever streams ffmpeg reads and wherever it starts.
pub const OWN_TIMESTAMPS: &str = "-copyts";
/// After this filter, `showinfo` logs timestamps in microseconds.
pub const IN_MICROSECONDS: &str = "settb=AVTB";
/// The first video stream that is not cover art.
pub const STREAM: [&str; 2] = ["-map", "0:V:0"];
/// Players take a video that is larger than this on either axis for Rec. 709, unless it says otherwise.
const STANDARD_DEFINITION: UVec2 = UVec2::new(1279, 576);
/// ffmpeg's own decoders for these codecs ignore WebM's alpha, and libvpx's read it.
const ALPHA_DECODERS: [(&str, &str); 2] = [("Video: vp9", "libvpx-vp9"), ("Video: vp8", "libvpx")];
const DAMAGE_MESSAGES: [&str; 5] =
    ["partial file", "ended prematurely", "Packet corrupt", "Truncating packet", "corrupt input packet"];
const MAX_LOG_LINES: usize = 1000;

pub struct StreamInfo {
    /// The display size, after rotation and correction of the pixel aspect ratio.
    pub size: UVec2,
    /// ffmpeg's name for the colour matrix that is to be used.
    pub matrix: &'static str,
    pub has_sound: bool,
    /// The decoder to use instead of ffmpeg's default.
    pub decoder: Option<&'static str>,
    /// The timestamp of the first frame that the decoder gives.
    pub first_decoded: f64,
    /// What the user should know, without the file's name.
    pub warnings: Vec<&'static str>,
    /// The option that keeps a variable frame rate. ffmpeg 5.1 renamed it.
    pub rate_option: &'static str,
}

/// What is needed to decode a video file from any frame.
pub struct ClipIndex {
    pub stream: StreamInfo,
    /// The timestamp of the first frame's packet. In AVI, which has only decoding times, it precedes `first_decoded`.
    pub first_packet: f64,
    /// The time of each keyframe, counted from the first frame.
    pub keyframes: Vec<f64>,
}

struct Packet {
    start: f64,
    length: f64,
    is_key: bool,
}

struct PacketList {
    /// The packets that may be shown, in the file's order.
    packets: Vec<Packet>,
    is_damaged: bool,
}

/// Runs both probes in parallel, since each starts its own ffmpeg.
pub fn probe(path: &Path) -> Result<(ClipIndex, FrameTimes)> {
    let (mut stream, list) = std::thread::scope(|scope| {
        let listing = scope.spawn(|| list_packets(path));
        let stream = stream_info(path, None)?;
        let list = listing.join().map_err(|_| Error::file(path, "listing its frames failed"))??;
        Ok::<_, Error>((stream, list))
    })?;
    if list.is_damaged {
        stream.warnings.push("the file is cut off or damaged, so some of its frames are missing");
    }

    // A recording may start between keyframes, and a file that was trimmed without re-encoding keeps earlier frames.
    let first_key = list.packets.iter().find(|packet| packet.is_key).map_or(f64::MIN, |packet| packet.start);
    let is_trimmed = first_key < 0.0 && stream.first_decoded >= 0.0;
    let earliest = if is_trimmed { 0.0 } else { first_key.min(stream.first_decoded) };
    let mut packets = list.packets;
    packets.retain(|packet| packet.start > earliest - TIMESTAMP_TOLERANCE);
    packets.sort_by(|a, b| a.start.total_cmp(&b.start));

    let first_packet = packets.first().ok_or_else(|| Error::file(path, "ffmpeg finds no frame of video in it"))?.start;
    let keyframes = packets.iter().filter(|packet| packet.is_key).map(|packet| packet.start - first_packet).collect();
    Ok((ClipIndex { stream, first_packet, keyframes }, frame_times(&packets, first_packet)))
}

fn frame_times(packets: &[Packet], origin: f64) -> FrameTimes {
    let starts: Vec<f64> = packets.iter().map(|packet| packet.start - origin).collect();
    let last = starts.last().copied().unwrap_or(0.0);
    let stated_length = packets.last().map_or(0.0, |packet| packet.length);
    let intervals = starts.windows(2).map(|pair| pair[1] - pair[0]);
    let shortest = intervals.filter(|interval| *interval > 0.0).reduce(f64::min).unwrap_or(0.001);
    // Some containers state no length, or that of a field.
    FrameTimes { seconds: last + stated_length.max(shortest), starts }
}

/// Decodes the first frame, and reads what ffmpeg logs of it.
fn stream_info(path: &Path, decoder: Option<&'static str>) -> Result<StreamInfo> {
    let mut command = ffmpeg::input_command(path, &input_options(decoder));
    command.args(STREAM).args(["-vf", &format!("{IN_MICROSECONDS},showinfo"), "-frames:v", "1", "-f", "null", "-"]);
    let mut running = ffmpeg::start(command.stderr(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stderr.take());
    let mut log = Vec::new();
    while let Some(line) = lines.next(path)?.filter(|_| log.len() < MAX_LOG_LINES) {
        log.push(line);
    }
    let Some(size) = log.iter().find_map(|line| size_in(line)) else { return Err(Error::file(path, rejection(&log))) };
    let log_contains = |words: &str| log.iter().any(|line| line.contains(words));

    let mut warnings = Vec::new();
    let has_alpha = log.iter().any(|line| line.to_lowercase().replace(' ', "") == "alpha_mode:1");
    let alpha_decoder = ALPHA_DECODERS.into_iter().find(|(codec, _)| has_alpha && log_contains(codec));
    if let (None, Some((_, alpha_decoder))) = (decoder, alpha_decoder) {
        match stream_info(path, Some(alpha_decoder)) {
            Ok(with_alpha) => return Ok(with_alpha),
            Err(_) => warnings.push("this ffmpeg has no libvpx, so the video's alpha is not read"),
        }
    }
    if log_contains("color_trc:smpte2084") || log_contains("color_trc:arib-std-b67") {
        warnings.push("HDR video is not tone mapped, so it looks pale");
    }

    let is_hd = size.max_element() > STANDARD_DEFINITION.x || size.min_element() > STANDARD_DEFINITION.y;
    let is_old = ["version 4.", "version n4.", "version 5.0", "version n5.0"].iter().any(|old| log[0].contains(old));
    Ok(StreamInfo {
        size,
        matrix: if is_hd && log_contains("color_space:unknown") { "bt709" } else { "auto" },
        has_sound: log.iter().any(|line| line.trim_start().starts_with("Stream #0") && line.contains(": Audio:")),
        decoder,
        first_decoded: log.iter().find_map(|line| timestamp_in(line)).unwrap_or(0.0),
        warnings,
        rate_option: if is_old { "-vsync" } else { "-fps_mode" },
    })
}

/// The options that every run which decodes the video must share.
pub fn input_options(decoder: Option<&str>) -> Vec<&str> {
    let mut options = vec![OWN_TIMESTAMPS];
    options.extend(decoder.into_iter().flat_map(|decoder| ["-c:v", decoder]));
    options
}

/// The timestamp, in seconds, in a line that the `showinfo` filter has logged of a frame.
pub fn timestamp_in(line: &str) -> Option<f64> {
    Some(log_field(line, " pts:")?.parse::<f64>().ok()? / 1e6)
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
fn list_packets(path: &Path) -> Result<PacketList> {
    const KEY_FLAG: u32 = 1;
    const DISCARD_FLAG: u32 = 4;

    // An MPEG program stream stores the presentation times of only some frames, and `genpts` computes the others.
    let mut command = ffmpeg::input_command(path, &[OWN_TIMESTAMPS, "-fflags", "+genpts", "-v", "warning"]);
    command.args(STREAM).args(["-c", "copy", "-f", "framecrc", "pipe:1"]);
    let mut running = ffmpeg::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()), "video", path)?;
    let lines = Lines::of(running.0.stdout.take());
    let log = Lines::of(running.0.stderr.take());

    let mut tick = 1.0;
    let mut packets = Vec::new();
    while let Some(line) = lines.next(path)? {
        if let Some(stated) = line.strip_prefix("#tb 0:").and_then(ratio) {
            tick = stated;
        }
        let numbers: Vec<i64> = line.split(',').map_while(|field| field.trim().parse().ok()).collect();
        let [_stream, dts, pts, length, ..] = numbers[..] else { continue };
        // The flags are listed unless they are those of a plain keyframe.
        let stated_flags = line.split(", ").find_map(|field| u32::from_str_radix(field.strip_prefix("F=0x")?, 16).ok());
        let flags = stated_flags.unwrap_or(KEY_FLAG);
        let start = if pts == i64::MIN { dts } else { pts };
        if start != i64::MIN && (flags & DISCARD_FLAG == 0 || start < 0) {
            packets.push(Packet {
                start: start as f64 * tick,
                length: length as f64 * tick,
                is_key: flags & KEY_FLAG != 0,
            });
        }
    }
    if let Some(cause) = ffmpeg::interruption(&mut running) {
        return Err(Error::file(path, cause));
    }

    let mut is_damaged = false;
    while let Some(line) = log.next(path)? {
        is_damaged |= DAMAGE_MESSAGES.iter().any(|message| line.contains(message));
    }
    Ok(PacketList { packets, is_damaged })
}
