//! Traces public shaders: whether each history ends in the colour of the plain image, and what the views cost. Start it
//! with `benches/run inside FOLDER`, on a folder of shaders.

mod support;

use std::path::Path;
use std::process::ExitCode;

use serde_json::Value;
use support::{Outcome, given_paths, median, shaderscope, sorted_files};

const MIN_TRACED_FRACTION: f64 = 0.97;
const TRACED_SIZE: &str = "160x90";
const TRACED_PIXELS: [[u32; 2]; 3] = [[80, 45], [37, 20], [121, 71]];
/// An image's bytes may differ by this much from a history's floats.
const TOLERANCE: f64 = 2.0;

const TIMED_SHADERS: usize = 20;
const TIMED_FRAMES: &str = "5";
/// Each view, with the bound on its time as a multiple of the plain frame's.
const BOUNDS: [(&str, f64); 3] = [("A value as an image", 1.5), ("The heat map", 3.0), ("One pixel's history", 1.0)];

fn main() -> Outcome<ExitCode> {
    let folder = given_paths().pop().ok_or("name a folder of shaders: benches/run inside FOLDER")?;
    let paths = sorted_files(&folder)?;
    let scratch = tempfile::tempdir()?;

    let mut drawn = 0;
    let mut traced = Vec::new();
    for path in &paths {
        let shader = path.to_str().ok_or("a path is not Unicode")?;
        let Ok(image) = plain_image(shader, scratch.path()) else { continue };
        drawn += 1;
        match check_histories(shader, &image) {
            Ok(()) => traced.push(shader),
            Err(cause) => println!("{shader}: {}", cause.to_string().trim()),
        }
    }
    println!("{} of the {drawn} shaders that draw are traced to the colour of their image", traced.len());

    let mut is_within_bounds = traced.len() as f64 >= MIN_TRACED_FRACTION * f64::from(drawn);
    for ((view, bound), ratios) in BOUNDS.into_iter().zip(ratios_of_views(&traced)?) {
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        let ratio = median(ratios);
        println!("{view} takes {ratio:.3} of the plain frame (bound {bound}); the worst takes {worst:.2}");
        is_within_bounds &= ratio <= bound;
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn plain_image(shader: &str, scratch: &Path) -> Outcome<image::RgbImage> {
    let path = scratch.join("plain.png");
    shaderscope(&["render", shader, "--size", TRACED_SIZE, "--time", "0.5", "-o", &path.to_string_lossy()])?;
    Ok(image::open(path)?.into_rgb8())
}

fn history(shader: &str, [x, y]: [u32; 2]) -> Outcome<Value> {
    let pixel = format!("{x},{y}");
    let json = shaderscope(&["inspect", shader, "--size", TRACED_SIZE, "--time", "0.5", "--pixel", &pixel, "--json"])?;
    Ok(serde_json::from_slice(&json)?)
}

fn check_histories(shader: &str, image: &image::RgbImage) -> Outcome<()> {
    for [x, y] in TRACED_PIXELS {
        let color = history(shader, [x, y])?["color"].take();
        let plain = image.get_pixel(x, y).0;
        for (channel, byte) in plain.into_iter().enumerate() {
            // A NaN and a discarded pixel are black.
            let number = color[channel].as_f64().unwrap_or(f64::from(color[channel] == "inf"));
            if (255.0 * number.clamp(0.0, 1.0) - f64::from(byte)).abs() > TOLERANCE {
                return Err(format!("at {x},{y} the history ends in {color}, and the image has {plain:?}").into());
            }
        }
    }
    Ok(())
}

fn frame_ms(shader: &str, view: &[&str]) -> Outcome<f64> {
    support::frame_ms(&[&[shader, "--size", "1280x720", "--frames", TIMED_FRAMES], view].concat())
}

/// Shaders with buffers are left out, since stepping those would be in both times.
fn ratios_of_views(shaders: &[&str]) -> Outcome<[Vec<f64>; 3]> {
    let mut ratios: [Vec<f64>; 3] = Default::default();
    for shader in shaders {
        let listed: Value = serde_json::from_slice(&shaderscope(&["list", shader, "--json"])?)?;
        // The value is the last that is written, so that the driver can drop none of the shader's work.
        let history = history(shader, TRACED_PIXELS[0])?;
        let last = history["steps"].as_array().and_then(|steps| steps.last());
        let Some(last) = last.filter(|_| listed["passes"].as_array().is_some_and(|passes| passes.len() == 1)) else {
            continue;
        };
        let at = format!("{}:{}", last["file"].as_str().unwrap_or_default(), last["line"]);
        let value = ["--at", &at, "--show", last["name"].as_str().unwrap_or_default()];

        let plain = frame_ms(shader, &[])?;
        print!("{shader}: {plain:.1} ms");
        for (view, ratios) in [&value[..], &["--cost"], &["--pixel", "640,360"]].into_iter().zip(&mut ratios) {
            let ratio = frame_ms(shader, view)? / plain;
            print!(", {ratio:.3}");
            ratios.push(ratio);
        }
        println!();
        if ratios[0].len() == TIMED_SHADERS {
            return Ok(ratios);
        }
    }
    Err(format!("the folder has fewer than {TIMED_SHADERS} shaders of one pass").into())
}
