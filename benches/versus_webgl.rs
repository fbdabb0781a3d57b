//! Draws a folder of Shadertoy shaders here and in Chromium's WebGL 2, on one driver, and compares the pixels and the
//! times. Start it with `benches/run versus_webgl FOLDER [IMAGES]`; the pairs that differ are written to PICTURES, with
//! ours on the left.

mod support;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use image::RgbImage;
use serde_json::Value;
use support::webgl::{Case, Played, Player, differing_fraction, save_pair};
use support::{Outcome, given_paths, median, shaderscope, sorted_files};

const COMPARED_SIZE: [u32; 2] = [320, 180];
const MAX_PIXELS_OFF: f64 = 0.02;
const MIN_MATCHING: f64 = 0.95;
const HEAVY: usize = 20;
const TIMED_FRAMES: u32 = 5;
const MAX_TIME: f64 = 1.25;

/// The shaders with buffers, or those without.
struct Group {
    wanted: usize,
    /// The frames that are drawn. The last is compared, and the one before it compiles the shader.
    frames: RangeInclusive<u32>,
    compared: usize,
    matching: usize,
}

struct TimedCase {
    case: Case,
    /// What one frame took in Chromium.
    milliseconds: f64,
}

fn main() -> Outcome<ExitCode> {
    let arguments = given_paths();
    let folder = arguments.first().ok_or("name a folder of shaders: benches/run versus_webgl FOLDER")?;

    let mut player = Player::default();
    let mut plain = Group { wanted: 160, frames: 119..=120, compared: 0, matching: 0 };
    let mut buffered = Group { wanted: 40, frames: 0..=9, compared: 0, matching: 0 };
    let mut timed = Vec::new();
    for case in sorted_files(folder)?.into_iter().filter_map(Case::read) {
        let group = if case.passes.len() > 1 { &mut buffered } else { &mut plain };
        if group.compared == group.wanted {
            continue;
        }
        match player.play(&case.passes, COMPARED_SIZE, group.frames.clone()) {
            Ok(Played { times, image, .. }) => {
                group.compared += 1;
                group.matching += usize::from(compare(&case, *group.frames.end(), &image, arguments.get(1))?);
                timed.push(TimedCase { case, milliseconds: times[times.len() - 1] });
            }
            Err(cause) => println!("{}: left out; in Chromium {cause}", case.name()),
        }
    }
    if timed.is_empty() {
        return Err("the folder has no Shadertoy shader that needs no media".into());
    }

    timed.sort_by(|a, b| b.milliseconds.total_cmp(&a.milliseconds));
    let mut ratios = Vec::new();
    for heavy in timed.iter().take(HEAVY) {
        ratios.push(time_ratio(&mut player, &heavy.case)?);
    }

    let fraction = (plain.matching + buffered.matching) as f64 / timed.len() as f64;
    println!("\n{} of {} without buffers match", plain.matching, plain.compared);
    println!("{} of {} with buffers match: {:.1}% in all", buffered.matching, buffered.compared, 100.0 * fraction);
    let count = ratios.len();
    let ratio = median(ratios);
    println!("Over the {count} heaviest, the median frame takes {ratio:.2} of Chromium's");
    Ok(if fraction >= MIN_MATCHING && ratio <= MAX_TIME { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Runs a command of ours on a case, at the compared size.
fn run(case: &Case, command: &str, more: &[&str]) -> Outcome<Vec<u8>> {
    let size = format!("{}x{}", COMPARED_SIZE[0], COMPARED_SIZE[1]);
    shaderscope(&[&[command, &case.path.to_string_lossy(), "--size", &size], more].concat())
}

fn compare(case: &Case, frame: u32, theirs: &RgbImage, images: Option<&PathBuf>) -> Outcome<bool> {
    let scratch = tempfile::tempdir()?;
    let file = scratch.path().join("ours.png");
    let time = (f64::from(frame) / 60.0).to_string();
    if let Err(cause) = run(case, "render", &["--time", &time, "-o", &file.to_string_lossy()]) {
        println!("{}: {}", case.name(), cause.to_string().trim());
        return Ok(false);
    }
    let ours = image::open(file)?.into_rgb8();
    let off = differing_fraction(&ours, theirs);
    if off > MAX_PIXELS_OFF {
        println!("{}: {:.1}% of its pixels differ", case.name(), 100.0 * off);
        if let Some(folder) = images {
            save_pair(&ours, theirs, &folder.join(case.name() + ".png"))?;
        }
    }
    Ok(off <= MAX_PIXELS_OFF)
}

fn time_ratio(player: &mut Player, case: &Case) -> Outcome<f64> {
    // `bench` warms up on frames 1 to 3.
    let times = player.play(&case.passes, COMPARED_SIZE, 0..=3 + TIMED_FRAMES)?.times;
    let report: Value =
        serde_json::from_slice(&run(case, "bench", &["--json", "--frames", &TIMED_FRAMES.to_string()])?)?;
    let ours = report["frame_ms"].as_f64().ok_or("bench printed no frame_ms")?;
    let theirs = median(times[4..].to_vec());
    println!("{}: {ours:.1} ms ÷ {theirs:.1} ms = {:.2}", case.name(), ours / theirs);
    Ok(ours / theirs)
}
