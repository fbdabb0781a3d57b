//! What a stack costs against its layers apart, and what an export costs against drawing its frames.

mod support;

use std::process::ExitCode;
use std::time::Instant;

use support::{Outcome, median, shaderscope};

const ROUNDS: usize = 5;
const FRAMES: u32 = 60;

struct Case<'a> {
    name: &'a str,
    bound: f64,
    /// Measures the ratio once.
    measure: &'a dyn Fn() -> Outcome<f64>,
}

fn frame_ms(arguments: &[&str]) -> Outcome<f64> {
    support::frame_ms(&[arguments, &["--frames", "20"]].concat())
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let file = |name: &str| scratch.path().join(name).to_string_lossy().into_owned();
    let image = file("picture.png");
    shaderscope(&["render", "lava", "-o", &image])?;
    let stack = |first: &str, second: &str| -> Outcome<f64> {
        let before = frame_ms(&[first])?;
        let together = frame_ms(&[first, "--then", second])?;
        Ok(together / (before + frame_ms(&[second, &image])?))
    };
    // An export's time includes starting the program and compiling.
    let export = |name: &str| -> Outcome<f64> {
        let started = Instant::now();
        shaderscope(&["render", "lava", "--frames", &FRAMES.to_string(), "--fps", "30", "-o", &file(name)])?;
        let milliseconds = started.elapsed().as_secs_f64() * 1000.0 / f64::from(FRAMES);
        Ok(milliseconds / frame_ms(&["lava"])?)
    };

    let cases: [Case<'_>; 5] = [
        Case { name: "`fog --then bloom` ÷ the two apart", bound: 1.3, measure: &|| stack("fog", "bloom") },
        Case { name: "`lava --then blur` ÷ the two apart", bound: 1.15, measure: &|| stack("lava", "blur") },
        Case { name: "Exporting `lava` as GIF ÷ drawing it", bound: 2.5, measure: &|| export("out.gif") },
        Case { name: "As APNG", bound: 1.8, measure: &|| export("out.apng") },
        Case { name: "As numbered PNGs", bound: 1.8, measure: &|| export("%04d.png") },
    ];
    println!("| Ratio | Median | Bound |\n|---|---|---|");
    let mut is_within_bounds = true;
    for Case { name, bound, measure } in cases {
        let ratio = median((0..ROUNDS).map(|_| measure()).collect::<Outcome<_>>()?);
        is_within_bounds &= ratio <= bound;
        println!("| {name} | {ratio:.2}{} | {bound} |", if ratio > bound { " MISSED" } else { "" });
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
