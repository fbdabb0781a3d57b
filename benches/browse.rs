//! The window on a folder of 1,000 shaders: its first frame against a plain start's, its memory while
//! scrolling through all of them, and its processor time at rest. Start it with `benches/run browse`. It needs X11.

mod support;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use support::window::Window;
use support::{Outcome, PROGRAM, median, peak_kib};

const SHADERS: usize = 1000;
const ROUNDS: usize = 9;
const MAX_START: f64 = 1.2;
/// The bound on the peak memory after all the thumbnails, divided by that after the first quarter.
const MAX_GROWTH: f64 = 1.1;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join("shaders");
    let config = scratch.path().join("config");
    write_shaders(&folder)?;

    let mut start_ratios = Vec::new();
    for _ in 0..ROUNDS {
        let browsing = Window::open(PROGRAM.as_ref(), &[folder.as_os_str()], &config)?.first_frame;
        let plain = Window::open(PROGRAM.as_ref(), &[], &config)?.first_frame;
        start_ratios.push(browsing.div_duration_f64(plain));
    }
    let start = median(start_ratios);
    println!("First frame ÷ a plain start's: {start:.2} (bound {MAX_START})");

    let window = Window::open(PROGRAM.as_ref(), &[folder.as_os_str()], &config)?;
    let early_kib = scroll_until(&window, &config, SHADERS / 4)?;
    let late_kib = scroll_until(&window, &config, SHADERS)?;
    let growth = late_kib / early_kib;
    let late_mib = late_kib / 1024.0;
    println!(
        "Peak memory after all thumbnails ÷ after a quarter: {growth:.2}, at {late_mib:.0} MiB (bound {MAX_GROWTH})"
    );

    let ticks_before = window.ticks()?;
    std::thread::sleep(Duration::from_secs(5));
    let idle_ticks = window.ticks()? - ticks_before;
    println!("Processor ticks in 5 s at rest: {idle_ticks}");

    let is_within_bounds = start <= MAX_START && growth <= MAX_GROWTH && idle_ticks == 0;
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn write_shaders(folder: &Path) -> Outcome<()> {
    std::fs::create_dir(folder)?;
    for number in 0..SHADERS {
        let period = 5 + number;
        let code = format!(
            "void mainImage(out vec4 c, vec2 p) {{ c = 0.5 + 0.5 * sin(p.xyxy / {period}.0 + vec4(0, 2, 4, 0)); }}"
        );
        std::fs::write(folder.join(format!("{number:04}.glsl")), code)?;
    }
    Ok(())
}

/// Scrolls down until `count` thumbnails are in the cache, and returns the peak memory so far in KiB.
fn scroll_until(window: &Window, config: &Path, count: usize) -> Outcome<f64> {
    for _ in 0..SHADERS {
        window.wait_until_idle(Duration::from_millis(400))?;
        // Each thumbnail is an image and a metadata file.
        let cached = config.join("cache/thumbnails").read_dir().map_or(0, |files| files.count() / 2);
        if cached >= count {
            return Ok(peak_kib(&window.process.id().to_string()).ok_or("memory cannot be read here")?);
        }
        window.xdotool("key Down Down")?;
    }
    Err("some thumbnails were never drawn".into())
}
