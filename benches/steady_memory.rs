//! Peak memory over ten times as many frames, for every scene and for each streamed export (Linux).

mod support;

use std::process::{Command, ExitCode, Stdio};

use support::Outcome;

const FRAMES: [&str; 2] = ["40", "400"];
const MAX_GROWTH: f64 = 1.1;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let program = || Command::new(env!("CARGO_BIN_EXE_shaderscope"));
    let listing = String::from_utf8(program().arg("list").output()?.stdout)?;
    let scenes =
        listing.lines().filter_map(|line| line.split(' ').next()).map(|scene| format!("bench {scene} --size 64x64"));
    let exports = ["a.gif", "a.apng", "%04d.png"].map(|name| format!("render fog --size 320x180 -o {name}"));
    let mut all_hold = true;
    for case in scenes.chain(exports) {
        let peak =
            |frames| peak_kib(program().current_dir(scratch.path()).args(case.split(' ')).args(["--frames", frames]));
        // The first run fills the driver's shader cache, which takes memory of its own.
        peak("1")?;
        let growth = peak(FRAMES[1])? / peak(FRAMES[0])?;
        println!("{growth:.2}×  {case}");
        all_hold &= growth <= MAX_GROWTH;
    }
    Ok(if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn peak_kib(command: &mut Command) -> Outcome<f64> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak = f64::NAN;
    while child.try_wait()?.is_none() {
        peak = support::peak_kib(&child.id().to_string()).unwrap_or(peak);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    if child.wait()?.success() { Ok(peak) } else { Err(format!("{command:?} failed").into()) }
}
