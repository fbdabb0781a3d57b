//! How the time and memory of `inspect` grow with the number of functions in a shader.

mod support;

use std::fmt::Write;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use support::{Outcome, PROGRAM, median};

const FEW_FUNCTIONS: usize = 50;
/// The goal is 15. LLVM's compile of one long basic block grows faster than that.
const MAX_GROWTH: f64 = 20.0;
const ROUNDS: usize = 3;

/// Small functions that are called in turn. The `round` makes a text that no driver's cache has.
fn shader(functions: usize, round: usize) -> Outcome<String> {
    let mut text = String::new();
    for index in 0..functions {
        writeln!(
            text,
            "float f{index}(float x) {{\n    float y = sin(x * 1.{index}1);\n    return y + 0.{round}1;\n}}"
        )?;
    }
    text += "void mainImage(out vec4 color, in vec2 p) {\n    float value = p.x;\n";
    for index in 0..functions {
        writeln!(text, "    value = f{index}(value);")?;
    }
    Ok(text + "    color = vec4(value);\n}\n")
}

fn seconds_to_inspect(functions: usize, round: usize) -> Outcome<f64> {
    std::fs::write("many.glsl", shader(functions, round)?)?;
    let mut command = Command::new(PROGRAM);
    command.args(["inspect", "many.glsl", "--size", "64x36"]).env("MESA_SHADER_CACHE_DISABLE", "true");
    let started = Instant::now();
    if !command.stdout(Stdio::null()).status()?.success() {
        return Err("inspect failed".into());
    }
    Ok(started.elapsed().as_secs_f64())
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    std::env::set_current_dir(scratch.path())?;

    let mut ratios = Vec::new();
    for round in 0..ROUNDS {
        let few = seconds_to_inspect(FEW_FUNCTIONS, round)?;
        let many = seconds_to_inspect(10 * FEW_FUNCTIONS, round)?;
        println!("{few:.2} s, and {many:.2} s for ten times the functions");
        ratios.push(many / few);
    }
    std::fs::write("many.glsl", shader(10 * FEW_FUNCTIONS, ROUNDS)?)?;
    let peak_mib = support::peak_kib_of_run("inspect many.glsl --size 64x36")? / 1024.0;

    let ratio = median(ratios);
    println!("Time with ten times the functions: {ratio:.1} (bound {MAX_GROWTH}), with a peak of {peak_mib:.0} MiB");
    Ok(if ratio <= MAX_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
