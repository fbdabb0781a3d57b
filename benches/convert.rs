//! Converts a folder of Shadertoy's JSON for every target, runs each result there, and compares it with our own frame.
//!
//! Start it with `benches/run convert FOLDER [PICTURES]`. The pairs that differ are written to PICTURES, with ours on the
//! left. `TARGETS=godot,unity` chooses targets, and `COUNT` the size of the sample. `ISF_PLAYER` names a command that takes
//! an ISF file, a time, a width, a height and a PNG to write; without it, only our own reader draws ISF.

mod support;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use image::RgbImage;
use support::targets::{Failure, Runner, SIZE, Shader, TARGETS, render};
use support::webgl::{Case, Player, differing_fraction, save_pair};
use support::{Outcome, Random, given_paths, median, shaderscope, sorted_files};

const MAX_PIXELS_OFF: f64 = 0.02;
/// A shader that takes longer than this to open and draw would take most of the run.
const MAX_SECONDS: f64 = 6.0;
const TIMED_PAGES: usize = 10;
const TIMED_SIZE: [u32; 2] = [640, 360];
const MAX_FRAME_RATIO: f64 = 1.1;

#[derive(Default)]
struct Tally {
    tried: usize,
    loaded: usize,
    matching: usize,
}

fn main() -> Outcome<ExitCode> {
    let arguments = given_paths();
    let folder = arguments.first().ok_or("name a folder of shaders: benches/run convert FOLDER")?;
    let count = std::env::var("COUNT").map_or(Ok(200), |count| count.parse())?;
    let chosen = std::env::var("TARGETS").unwrap_or_default();
    let mut runner = Runner::new()?;
    let mut original = Player::default();
    let mut tallies: BTreeMap<(&str, &str), Tally> = BTreeMap::new();
    let mut left_out: BTreeMap<&str, usize> = BTreeMap::new();
    let mut compared = Vec::new();

    for path in Random::seeded().shuffled(sorted_files(folder)?).into_iter().take(count) {
        let shader = Shader::read(path)?;
        let ours = match reference(&shader, &mut original) {
            Ok(ours) => ours,
            Err(reason) => {
                *left_out.entry(reason).or_default() += 1;
                continue;
            }
        };
        for target in
            TARGETS.into_iter().filter(|target| chosen.is_empty() || chosen.split(',').any(|name| name == *target))
        {
            let Some(outcome) = runner.run(target, &shader) else { continue };
            let tally = tallies.entry((target, shader.group())).or_default();
            tally.tried += 1;
            match outcome {
                Ok(theirs) => {
                    tally.loaded += 1;
                    tally.matching += usize::from(matches(target, &shader, &ours, &theirs, arguments.get(1))?);
                }
                Err(Failure(cause)) => println!("{} in {target}: {}", shader.name(), cause.trim()),
            }
        }
        compared.push(shader);
    }

    println!("\nLeft out: {left_out:?}");
    for ((target, group), Tally { tried, loaded, matching }) in &tallies {
        println!("{target}, {group}: of {tried}, {loaded} load and {matching} match");
    }
    let is_quick =
        !chosen.is_empty() || (compare_frames(&compared, &mut runner, &mut original)? & compare_opening(&compared)?);
    Ok(if is_quick && meets_bounds(&tallies) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Our own frame, or else why the shader is left out.
fn reference(shader: &Shader, original: &mut Player) -> Result<RgbImage, &'static str> {
    let ours = render(&shader.path, shader.time(), MAX_SECONDS).map_err(|_| "too slow, or not drawn by us")?;
    // The original is played without textures, so a shader that has some is never left out for differing.
    if let Some(case) = Case::read(shader.path.clone()) {
        let played = original.play(&case.passes, SIZE, shader.frames()).map_err(|_| "not drawn by Chromium")?;
        if differing_fraction(&ours, &played.image) > MAX_PIXELS_OFF {
            return Err("already different in Chromium");
        }
    }
    Ok(ours)
}

fn matches(
    target: &str,
    shader: &Shader,
    ours: &RgbImage,
    theirs: &RgbImage,
    pictures: Option<&PathBuf>,
) -> Outcome<bool> {
    let off = differing_fraction(ours, theirs);
    if off > MAX_PIXELS_OFF {
        println!("{} in {target}, {}: {:.1}% of its pixels differ", shader.name(), shader.group(), 100.0 * off);
        if let Some(folder) = pictures {
            save_pair(ours, theirs, &folder.join(format!("{target}-{}.png", shader.name())))?;
        }
    }
    Ok(off <= MAX_PIXELS_OFF)
}

fn meets_bounds(tallies: &BTreeMap<(&str, &str), Tally>) -> bool {
    let mut is_within_bounds = true;
    for target in TARGETS {
        let (min_loaded, min_matching) = match target {
            "html" | "three" => (0.98, 0.98),
            "godot" | "unity" => (0.95, 0.9),
            "shadertoy" => (0.99, 0.99),
            _ => (0.95, 0.95),
        };
        let is_counted = |&(&(own, group), _): &(&(&str, &str), &Tally)| {
            own == target && (target != "godot" || !group.contains("buffers"))
        };
        let sum = |field: fn(&Tally) -> usize| {
            tallies.iter().filter(is_counted).map(|(_, tally)| field(tally)).sum::<usize>() as f64
        };
        let tried = sum(|tally| tally.tried);
        is_within_bounds &=
            sum(|tally| tally.loaded) >= min_loaded * tried && sum(|tally| tally.matching) >= min_matching * tried;
    }
    is_within_bounds
}

/// The longest shaders without buffers, as a page and as their own source.
fn compare_frames(shaders: &[Shader], runner: &mut Runner, original: &mut Player) -> Outcome<bool> {
    let mut plain: Vec<&Shader> = shaders.iter().filter(|shader| shader.group() == "plain").collect();
    plain.sort_by_key(|shader| std::cmp::Reverse(shader.line_count()));
    let mut ratios = Vec::new();
    for shader in plain.into_iter().take(TIMED_PAGES) {
        let case = Case::read(shader.path.clone()).ok_or("the shader has changed")?;
        let source = original.play(&case.passes, TIMED_SIZE, 0..=7)?.times;
        let page = runner.time_page(shader, TIMED_SIZE, 0..=7).map_err(|Failure(cause)| cause)?;
        ratios.push(median(page[1..].to_vec()) / median(source[1..].to_vec()));
    }
    println!("A page's frame ÷ the source's: {ratios:.2?}");
    let ratio = median(ratios);
    println!("The median is {ratio:.2} (bound {MAX_FRAME_RATIO})");
    Ok(ratio <= MAX_FRAME_RATIO)
}

/// `list` opens a shader and draws nothing. `convert` opens it too, so that time is taken off.
fn compare_opening(shaders: &[Shader]) -> Outcome<bool> {
    let shader =
        shaders.iter().min_by_key(|shader| shader.line_count().abs_diff(1000)).ok_or("no shader was compared")?;
    let scratch = tempfile::tempdir()?;
    let seconds = |arguments: &[&str]| -> Outcome<f64> {
        let mut times = Vec::new();
        for _ in 0..5 {
            let started = Instant::now();
            shaderscope(&[&[arguments[0], &shader.path.to_string_lossy()], &arguments[1..]].concat())?;
            times.push(started.elapsed().as_secs_f64());
        }
        Ok(median(times))
    };
    let opening = seconds(&["list"])?;
    let mut worst: f64 = 0.0;
    for target in ["html", "godot", "unity"] {
        let output = Path::new(scratch.path()).join(target);
        worst = worst.max(seconds(&["convert", "--to", target, "-o", &output.to_string_lossy()])? / opening - 1.0);
    }
    println!("Converting {} lines ÷ opening them: {worst:.2} at most (bound 1)", shader.line_count());
    Ok(worst <= 1.0)
}
