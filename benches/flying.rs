//! Flies the raymarchers in a folder of Shadertoy's JSON, and times a zoomed and a flown frame against the plain one.
//!
//! Start it with `benches/run flying FOLDER PICTURES`. A raymarcher is a shader that its author has tagged as one. Each that
//! flies gets a strip of three angles in PICTURES, from which to judge whether it keeps its shape and its lighting. `COUNT`
//! sets the size of the sample.

mod support;

use std::path::Path;
use std::process::ExitCode;

use image::RgbImage;
use support::targets::{SIZE, Shader, render_with};
use support::{Outcome, Random, frame_ms, given_paths, median, sorted_files};

const ORBITS: [&str; 2] = ["35,10,1", "-80,20,1.2"];
const MAX_SECONDS: f64 = 40.0;
const MIN_FOUND: f64 = 0.8;
const TIMED_SHADERS: usize = 20;
const MAX_RATIO: f64 = 1.1;
/// A region this close to the whole frame takes the same work, so the ratio is that of the mechanism alone.
const VIEWS: [[&str; 2]; 2] = [["--region", "0.5,0.5,1.001"], ["--free-camera", "auto"]];

fn main() -> Outcome<ExitCode> {
    let [folder, pictures] = &given_paths()[..] else { return Err("usage: benches/run flying FOLDER PICTURES".into()) };
    let count = std::env::var("COUNT").map_or(Ok(100), |count| count.parse())?;
    let mut shaders = Vec::new();
    for path in Random::seeded().shuffled(sorted_files(folder)?) {
        shaders.extend(Some(Shader::read(path)?).filter(is_raymarcher));
    }
    shaders.truncate(count);

    std::fs::create_dir_all(pictures)?;
    let mut flown = Vec::new();
    for shader in &shaders {
        match strip(shader) {
            Ok(strip) => {
                strip.save(pictures.join(format!("{}.png", shader.name())))?;
                flown.push(shader);
            }
            Err(cause) => println!("{}: {cause}", shader.name()),
        }
    }
    println!("A ray was found and moved in {} of {}", flown.len(), shaders.len());

    let mut is_within_bounds = flown.len() as f64 >= MIN_FOUND * shaders.len() as f64;
    flown.retain(|shader| !shader.has_buffers());
    for view in VIEWS {
        // The timed frames have another time and size, at which a ray may not be found.
        let timed = |shader: &&Shader| {
            cost_ratio(&shader.path, view).inspect_err(|cause| println!("{} is not timed: {cause}", shader.name())).ok()
        };
        let ratios: Vec<f64> = flown.iter().filter_map(timed).take(TIMED_SHADERS).collect();
        println!("A frame with {} ÷ the plain one: {ratios:.2?}", view[0]);
        let ratio = median(ratios);
        println!("The median is {ratio:.2} (bound {MAX_RATIO})");
        is_within_bounds &= ratio <= MAX_RATIO;
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn is_raymarcher(shader: &Shader) -> bool {
    shader.json["info"]["tags"].to_string().to_lowercase().contains("raymarch")
}

/// The later angles reopen the first picture, so that the ray is found once.
fn strip(shader: &Shader) -> Outcome<RgbImage> {
    let scratch = tempfile::tempdir()?;
    let first = scratch.path().join("first.png");
    // Many shaders fade in. Buffers are stepped up to the time, which would take minutes.
    let time = if shader.has_buffers() { "0.2" } else { "5" };
    let mut frames = vec![render_with(&shader.path, &["--time", time, "--free-camera", "auto"], &first, MAX_SECONDS)?];
    for orbit in ORBITS {
        frames.push(render_with(
            &first,
            &["--camera", orbit],
            &scratch.path().join(format!("{orbit}.png")),
            MAX_SECONDS,
        )?);
    }
    let mut strip = RgbImage::new(3 * SIZE[0], SIZE[1]);
    for (index, frame) in (0..).zip(&frames) {
        image::imageops::replace(&mut strip, frame, index * i64::from(SIZE[0]), 0);
    }
    Ok(strip)
}

fn cost_ratio(path: &Path, view: [&str; 2]) -> Outcome<f64> {
    let path = path.to_string_lossy();
    let plain = [&path, "--size", "320x180", "--frames", "5"];
    Ok(frame_ms(&[&plain[..], &view].concat())? / frame_ms(&plain)?)
}
