//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

pub mod chromium;
pub mod webgl;
pub mod window;

use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shaderscope");

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Runs the program, and returns its standard output.
pub fn shaderscope(arguments: &[&str]) -> Outcome<Vec<u8>> {
    let output = Command::new(PROGRAM).args(arguments).output()?;
    if output.status.success() { Ok(output.stdout) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The most memory that a process, or `self`, has had resident. Linux only.
pub fn peak_kib(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok())
}
