//! What video and sound cost, in time and in memory. It needs ffmpeg, and Linux for the memory.

mod support;

use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use support::{Outcome, PROGRAM, median, peak_kib, shaderscope};

const CLIP_FRAMES: u32 = 120;
const ENCODING: &str = "-c:v libx264 -pix_fmt yuv420p -crf 16";
const SEARCHLIGHT: &str = include_str!("../shaders/searchlight.wgsl");
/// Frame times vary by more than the bound does, so many pairs are timed.
const ROUNDS: usize = 25;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    std::env::set_current_dir(scratch.path())?;
    let results = [
        ("Blurring a video / drawing, decoding and encoding by themselves", filtering()?, 1.3),
        ("Peak memory with ten times the video", video_memory(30)? / video_memory(3)?, 1.2),
        ("Peak memory with ten times the sound", sound_memory(600)? / sound_memory(60)?, 1.2),
        ("searchlight with a sound texture / without", sound_texture()?, 1.05),
    ];

    let mut is_within_bounds = true;
    for (what, ratio, bound) in results {
        println!("{what}: {ratio:.3} (bound {bound})");
        is_within_bounds &= ratio <= bound;
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn seconds_of(program: &str, arguments: &str) -> Outcome<f64> {
    let started = Instant::now();
    let output = Command::new(program).args(arguments.split_whitespace()).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(started.elapsed().as_secs_f64())
}

fn ffmpeg(arguments: &str) -> Outcome<f64> {
    seconds_of("ffmpeg", &format!("-v error -y {arguments}"))
}

fn frame_ms(arguments: &str) -> Outcome<f64> {
    let line = format!("bench {arguments} --size 1280x720 --frames 30 --json");
    let report: Value = serde_json::from_slice(&shaderscope(&Vec::from_iter(line.split_whitespace()))?)?;
    Ok(report["frame_ms"].as_f64().ok_or("the report has no frame time")?)
}

fn filtering() -> Outcome<f64> {
    ffmpeg(&format!(
        "-f lavfi -i testsrc2=s=1280x720:r=30 -frames:v {CLIP_FRAMES} {ENCODING} clip.mp4 -frames:v 1 still.png"
    ))?;
    let drawing = f64::from(CLIP_FRAMES) * frame_ms("blur still.png")? / 1000.0;
    let whole = seconds_of(PROGRAM, "render blur clip.mp4 -o out.mp4")?;

    let decoding = ffmpeg("-i clip.mp4 -pix_fmt rgba -f null -")?;
    // Blurred frames are quicker to encode than the clip's own, so those are the ones that are timed.
    ffmpeg("-i out.mp4 -pix_fmt rgb24 -f rawvideo blurred")?;
    let encoding = ffmpeg(&format!("-f rawvideo -pix_fmt rgb24 -s 1280x720 -r 30 -i blurred {ENCODING} again.mp4"))?;
    println!("{whole:.2} s, against {drawing:.2} to draw, {decoding:.2} to decode and {encoding:.2} to encode");
    Ok(whole / (drawing + decoding + encoding))
}

fn peak_of(arguments: &str) -> Outcome<f64> {
    let mut child = Command::new(PROGRAM).args(arguments.split_whitespace()).stderr(Stdio::null()).spawn()?;
    let mut peak = 0.0;
    while child.try_wait()?.is_none() {
        peak = peak_kib(&child.id().to_string()).unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    if child.wait()?.success() { Ok(peak) } else { Err(format!("{arguments} failed").into()) }
}

fn video_memory(seconds: u32) -> Outcome<f64> {
    ffmpeg(&format!("-f lavfi -i testsrc2=s=320x180:r=30 -f lavfi -i sine -t {seconds} -preset ultrafast long.mp4"))?;
    peak_of("render searchlight long.mp4 -o out.mp4")
}

fn sound_memory(seconds: u32) -> Outcome<f64> {
    write_searchlights()?;
    ffmpeg(&format!("-f lavfi -i anoisesrc=r=44100 -t {seconds} long.flac"))?;
    peak_of(&format!("render hearing.wgsl long.flac --size 64x36 --time {} -o out.png", seconds - 1))
}

/// The second file's last pass reads the sound too.
fn write_searchlights() -> Outcome<()> {
    let (before, body) = SEARCHLIGHT.rsplit_once("-> @location(0) vec4f {").ok_or("searchlight has no pass")?;
    let read = "if textureLoad(heard, vec2i(0), 0).g > 0.5 { return vec4f(0.0); }";
    let hearing = format!("{before}-> @location(0) vec4f {{ {read}{body}\n/// @sound\nvar heard: texture_2d<f32>;");
    std::fs::write("plain.wgsl", SEARCHLIGHT)?;
    Ok(std::fs::write("hearing.wgsl", hearing)?)
}

fn sound_texture() -> Outcome<f64> {
    write_searchlights()?;
    let mut ratios = Vec::new();
    for _ in 0..ROUNDS {
        ratios.push(frame_ms("hearing.wgsl long.flac --time 5")? / frame_ms("plain.wgsl --time 5")?);
    }
    Ok(median(ratios))
}
