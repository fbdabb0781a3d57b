//! Peak memory over ten times as many frames, for every scene and for each streamed export (Linux).

mod support;

use std::process::ExitCode;

use support::{Outcome, peak_kib_of_run, shaderscope};

const FEW_FRAMES: u32 = 40;
const MAX_GROWTH: f64 = 1.1;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    std::env::set_current_dir(scratch.path())?;
    let mut cases = Vec::new();
    for line in String::from_utf8(shaderscope(&["list"])?)?.lines() {
        let scene = line.split(' ').next().unwrap_or_default();
        cases.push(format!("bench {scene} --size 64x64"));
    }
    for name in ["a.gif", "a.apng", "%04d.png"] {
        cases.push(format!("render fog --size 320x180 -o {name}"));
    }

    let mut is_within_bounds = true;
    for case in cases {
        let peak = |frames: u32| peak_kib_of_run(&format!("{case} --frames {frames}"));
        // The first run fills the driver's shader cache, which takes memory of its own.
        peak(1)?;
        let growth = peak(10 * FEW_FRAMES)? / peak(FEW_FRAMES)?;
        println!("{growth:.2}×  {case}");
        is_within_bounds &= growth <= MAX_GROWTH;
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
