//! What video and sound cost, in time and in memory. It needs ffmpeg, and Linux for the memory.

mod support;

use std::process::{Command, ExitCode};
use std::time::Instant;

use support::{Outcome, PROGRAM, median, peak_kib_of_run};

const CLIP_FRAMES: u32 = 120;
const ENCODING: &str = "-c:v libx264 -pix_fmt yuv420p -crf 16";
const SEARCHLIGHT: &str = include_str!("../shaders/searchlight.wgsl");
/// With this line the texture is made, uploaded and bound in each frame, which is all of our own work.
const BINDS_SOUND: &str = "if textureDimensions(heard).x == 0u { return vec4f(0.0); }";
/// The texture has no green, so this line does not change the image either.
const READS_SOUND: &str = "if textureLoad(heard, vec2i(0), 0).g > 0.5 { return vec4f(0.0); }";
const VIDEO_ROUNDS: usize = 7;
/// Frame times vary by more than the bound does, so many pairs are timed.
const SOUND_ROUNDS: usize = 25;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    std::env::set_current_dir(scratch.path())?;
    let results = [
        ("Blurring a video / drawing, decoding and encoding by themselves", filtering()?, 1.45),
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
    let line = format!("{arguments} --size 1280x720 --frames 30");
    support::frame_ms(&Vec::from_iter(line.split_whitespace()))
}

fn filtering() -> Outcome<f64> {
    ffmpeg(&format!(
        "-f lavfi -i testsrc2=s=1280x720:r=30 -frames:v {CLIP_FRAMES} {ENCODING} clip.mp4 -frames:v 1 still.png"
    ))?;
    let mut ratios = Vec::new();
    for _ in 0..VIDEO_ROUNDS {
        ratios.push(filtering_round()?);
    }
    Ok(median(ratios))
}

fn filtering_round() -> Outcome<f64> {
    let drawing = f64::from(CLIP_FRAMES) * frame_ms("blur still.png")? / 1000.0;
    let whole = seconds_of(PROGRAM, "render blur clip.mp4 -o out.mp4")?;

    let decoding = ffmpeg("-i clip.mp4 -pix_fmt rgba -f null -")?;
    // Blurred frames are quicker to encode than the clip's own, so those are the ones that are timed.
    ffmpeg("-i out.mp4 -pix_fmt rgb24 -f rawvideo blurred")?;
    let encoding = ffmpeg(&format!("-f rawvideo -pix_fmt rgb24 -s 1280x720 -r 30 -i blurred {ENCODING} again.mp4"))?;
    println!("{whole:.2} s, against {drawing:.2} to draw, {decoding:.2} to decode and {encoding:.2} to encode");
    Ok(whole / (drawing + decoding + encoding))
}

fn video_memory(seconds: u32) -> Outcome<f64> {
    ffmpeg(&format!("-f lavfi -i testsrc2=s=320x180:r=30 -f lavfi -i sine -t {seconds} -preset ultrafast long.mp4"))?;
    peak_kib_of_run("render searchlight long.mp4 -o out.mp4")
}

fn sound_memory(seconds: u32) -> Outcome<f64> {
    write_searchlights(READS_SOUND, seconds)?;
    peak_kib_of_run(&format!("render hearing.wgsl noise.flac --size 64x36 --time {} -o out.png", seconds - 1))
}

/// Writes the unchanged scene, the scene with `line` in its last pass, and `seconds` of sound for it.
fn write_searchlights(line: &str, seconds: u32) -> Outcome<()> {
    let (before, body) = SEARCHLIGHT.rsplit_once("-> @location(0) vec4f {").ok_or("searchlight has no pass")?;
    let with_sound = format!("{before}-> @location(0) vec4f {{ {line}{body}\n/// @sound\nvar heard: texture_2d<f32>;");
    std::fs::write("plain.wgsl", SEARCHLIGHT)?;
    std::fs::write("hearing.wgsl", with_sound)?;
    ffmpeg(&format!("-f lavfi -i anoisesrc=r=44100 -t {seconds} noise.flac"))?;
    Ok(())
}

fn sound_texture() -> Outcome<f64> {
    write_searchlights(BINDS_SOUND, 10)?;
    let mut ratios = Vec::new();
    for _ in 0..SOUND_ROUNDS {
        ratios.push(frame_ms("hearing.wgsl noise.flac --time 5")? / frame_ms("plain.wgsl --time 5")?);
    }
    Ok(median(ratios))
}
