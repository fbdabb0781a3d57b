//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

pub mod chromium;
mod hlsl;
pub mod targets;
pub mod webgl;
pub mod window;

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shaderscope");
/// A software driver needs far longer than this to compile the trace of a few public shaders.
const TIMEOUT: Duration = Duration::from_secs(150);

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Runs the program, and returns its standard output.
pub fn shaderscope(arguments: &[&str]) -> Outcome<Vec<u8>> {
    // A file, unlike a pipe, cannot fill up while we poll.
    let stdout = tempfile::NamedTempFile::new()?;
    let stderr = tempfile::NamedTempFile::new()?;
    let mut child = Command::new(PROGRAM).args(arguments).stdout(stdout.reopen()?).stderr(stderr.reopen()?).spawn()?;
    if !wait_or_kill(&mut child, TIMEOUT)? {
        return Err(format!("it reached the timeout of {TIMEOUT:?}").into());
    }
    if child.wait()?.success() { Ok(std::fs::read(stdout)?) } else { Err(std::fs::read_to_string(stderr)?.into()) }
}

/// Returns whether the process ended by itself within `timeout`.
fn wait_or_kill(child: &mut Child, timeout: Duration) -> Outcome<bool> {
    let started = Instant::now();
    while child.try_wait()?.is_none() {
        if started.elapsed() > timeout {
            child.kill()?;
            child.wait()?;
            return Ok(false);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(true)
}

/// The time of one frame under `shaderscope bench`.
pub fn frame_ms(arguments: &[&str]) -> Outcome<f64> {
    let report: serde_json::Value = serde_json::from_slice(&shaderscope(&[&["bench", "--json"], arguments].concat())?)?;
    Ok(report["frame_ms"].as_f64().ok_or("the report has no frame time")?)
}

/// The benchmark's own arguments, without the flag that Cargo adds.
pub fn given_paths() -> Vec<PathBuf> {
    std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect()
}

pub fn sorted_files(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = folder.read_dir()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

/// Random numbers that are the same in every run, unless the variable `SEED` is set. This is Vigna's SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn seeded() -> Self {
        Self(std::env::var("SEED").ok().and_then(|seed| seed.parse().ok()).unwrap_or(1))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % limit as u64) as usize
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
        items
    }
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

/// Runs the program to its end, and returns its peak memory.
pub fn peak_kib_of_run(arguments: &str) -> Outcome<f64> {
    let mut command = Command::new(PROGRAM);
    let mut child = command.args(arguments.split_whitespace()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak = f64::NAN;
    while child.try_wait()?.is_none() {
        peak = peak_kib(&child.id().to_string()).unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    if child.wait()?.success() { Ok(peak) } else { Err(format!("`{arguments}` failed").into()) }
}
