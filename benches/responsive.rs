//! Measures how soon the real window responds to keys and clicks, and quits. It does so under a shader that takes five
//! seconds a frame, and while the driver compiles the trace of a large one. Given another build of the program, it also
//! compares the two on light scenes. Start it with `benches/run responsive [OTHER_BUILD]`. It needs X11.

mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use support::window::{Patch, Window};
use support::{Outcome, PROGRAM, frame_ms, given_paths, median};

const SLOW_FRAME_MS: f64 = 5000.0;
const MAX_LATENCY_MS: f64 = 150.0;
const MAX_QUIT_MS: f64 = 1000.0;
const MAX_LIGHT_RATIO: f64 = 1.05;
const INPUTS_OF_EACH_KIND: u64 = 60;
const LIGHT_ROUNDS: usize = 5;

/// The viewport of a window of 1280 × 720.
const VIEWPORT_SIZE: &str = "808x640";
const PAUSE_BUTTON: Patch = Patch { x: 170, y: 693, side: 16 };
const CHECKBOX: Patch = Patch { x: 1095, y: 220, side: 12 };
const MIDDLE_OF_SCENE: Patch = Patch { x: 530, y: 380, side: 64 };

/// These are for the same window with the code and the inspector open.
const FIRST_LINE: Patch = Patch { x: 30, y: 140, side: 80 };
const CODE_MENU: Patch = Patch { x: 468, y: 54, side: 60 };
const COMPILING_NOTICE: Patch = Patch { x: 760, y: 544, side: 20 };

const LIGHT_SHADER: &str = "void mainImage(out vec4 c, vec2 p) { c = 0.5 + 0.5 * sin(p.xyxy / 9.0 + 7.0 * iTime); }";

fn slow_shader(iterations: u32) -> String {
    format!(
        "uniform bool negative;
        void mainImage(out vec4 c, vec2 p) {{
            float a = p.x * 0.01 + iTime;
            for (int i = 0; i < {iterations}; i++) a = sin(a * 1.01 + p.y) + cos(a * 0.7);
            c = vec4((negative ? -a : a) * 0.25 + 0.5, 0, 0, 1);
        }}"
    )
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let mut is_within_bounds = responds_under_slow_shader(scratch.path())?;
    is_within_bounds &= responds_while_trace_compiles(scratch.path())?;
    if let Some(other) = given_paths().pop() {
        let light = scratch.path().join("light.glsl");
        std::fs::write(&light, LIGHT_SHADER)?;
        for scene in [light, "lava".into(), "smoke".into()] {
            is_within_bounds &= compare_frames(&scene, &other, scratch.path())?;
        }
    }
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Writes a shader that takes this machine about `SLOW_FRAME_MS` for the viewport.
fn write_slow_shader(folder: &Path) -> Outcome<PathBuf> {
    let path = folder.join("slow.glsl");
    let mut iterations = 100;
    for _ in 0..2 {
        std::fs::write(&path, slow_shader(iterations))?;
        let milliseconds = frame_ms(&[&path.to_string_lossy(), "--size", VIEWPORT_SIZE, "--frames", "1"])?;
        iterations = (f64::from(iterations) * SLOW_FRAME_MS / milliseconds) as u32;
    }
    std::fs::write(&path, slow_shader(iterations))?;
    Ok(path)
}

fn responds_under_slow_shader(folder: &Path) -> Outcome<bool> {
    let shader = write_slow_shader(folder)?;
    let mut window = Window::open(PROGRAM.as_ref(), &[shader.as_os_str()], &folder.join("config"))?;
    let empty = window.pixels(MIDDLE_OF_SCENE)?;
    window.wait_until(|| Ok(window.pixels(MIDDLE_OF_SCENE)? != empty))?;

    println!("Under a slow shader:");
    // A key pauses and plays, which leaves the pending frame running. A click changes a setting, which cancels it.
    let keys = time_inputs(&window, "key space", PAUSE_BUTTON)?;
    let clicks = time_clicks(&window, CHECKBOX)?;
    quit_and_report(&mut window, keys, clicks)
}

/// A raymarcher that is quick to draw and slow to trace. The process id keeps it out of the driver's cache.
fn large_shader() -> String {
    let shape = "q = q.yzx - 0.3; e = length(max(abs(q) - 0.2, 0.0)); if (e < d) d = e;\n";
    let march = "t += map(vec3(p * 0.01, t));\n";
    format!(
        "    float map(vec3 q) {{ float e, d = 9.{}; {} return d; }}
        void mainImage(out vec4 c, vec2 p) {{ float t = 0.0; if (iMouse.z > 1e9) {{ {} }} c = vec4(0.5 + t); }}",
        std::process::id(),
        shape.repeat(40),
        march.repeat(28)
    )
}

fn responds_while_trace_compiles(folder: &Path) -> Outcome<bool> {
    let shader = folder.join("large.glsl");
    std::fs::write(&shader, large_shader())?;
    let mut window = Window::open(PROGRAM.as_ref(), &[shader.as_os_str(), "--edit".as_ref()], &folder.join("tracing"))?;
    window.xdotool("key Escape i")?;
    window.wait_until_idle(Duration::from_secs(1))?;
    window.xdotool("mousemove --window WINDOW 740 200 click 1 sleep 3")?;
    let compiling_notice = window.pixels(COMPILING_NOTICE)?;

    println!("While a trace compiles:");
    window.xdotool("mousemove --window WINDOW 450 188 click 1 key ctrl+Home")?;
    let keys = time_inputs(&window, "key Home", FIRST_LINE)?;
    let clicks = time_clicks(&window, CODE_MENU)?;
    if window.pixels(COMPILING_NOTICE)? != compiling_notice {
        return Err("the trace compiled before every input had been timed".into());
    }
    quit_and_report(&mut window, keys, clicks)
}

fn time_clicks(window: &Window, patch: Patch) -> Outcome<Vec<f64>> {
    window.xdotool(&format!("mousemove --window WINDOW {} {} sleep 1", patch.x + 6, patch.y + 6))?;
    time_inputs(window, "click 1", patch)
}

/// Returns whether every figure is within its bound.
fn quit_and_report(window: &mut Window, keys: Vec<f64>, clicks: Vec<f64>) -> Outcome<bool> {
    std::thread::sleep(Duration::from_secs(2));
    let started = Instant::now();
    window.xdotool("key ctrl+q")?;
    window.process.wait()?;
    let quit_ms = started.elapsed().as_secs_f64() * 1000.0;

    let mut is_within_bounds = quit_ms < MAX_QUIT_MS;
    for (kind, times) in [("key", keys), ("click", clicks)] {
        let p95 = times[times.len() * 95 / 100];
        println!(
            "A {kind} is answered in {:.0} ms, at the 95th percentile {p95:.0} ms (bound {MAX_LATENCY_MS})",
            times[times.len() / 2]
        );
        is_within_bounds &= p95 <= MAX_LATENCY_MS;
    }
    println!("Quitting takes {quit_ms:.0} ms (bound {MAX_QUIT_MS})");
    Ok(is_within_bounds)
}

/// The milliseconds until `patch` changes after each run of `script`, in rising order.
fn time_inputs(window: &Window, script: &str, patch: Patch) -> Outcome<Vec<f64>> {
    let mut times = Vec::new();
    for round in 0..INPUTS_OF_EACH_KIND {
        // Uneven pauses let the inputs fall on every part of a frame.
        std::thread::sleep(Duration::from_millis(500 + round * 37 % 300));
        times.push(window.time_to_change(script, patch)?.as_secs_f64() * 1000.0);
    }
    times.sort_by(f64::total_cmp);
    Ok(times)
}

fn compare_frames(scene: &Path, other_build: &Path, folder: &Path) -> Outcome<bool> {
    let mut ratios = Vec::new();
    for _ in 0..LIGHT_ROUNDS {
        let own = seconds_per_frame(PROGRAM.as_ref(), scene, &folder.join("own"))?;
        ratios.push(own / seconds_per_frame(other_build, scene, &folder.join("other"))?);
    }
    let ratio = median(ratios);
    let name = scene.file_stem().unwrap_or_default().display();
    println!("A frame of {name} ÷ the other build's: {ratio:.2} (bound {MAX_LIGHT_RATIO})");
    Ok(ratio <= MAX_LIGHT_RATIO)
}

/// Counts the images that reach the display.
fn seconds_per_frame(program: &Path, scene: &Path, config: &Path) -> Outcome<f64> {
    const FRAMES: u32 = 100;
    // The first start also draws the thumbnails.
    let warm_up = Duration::from_secs(if config.exists() { 2 } else { 15 });
    let window = Window::open(program, &[scene.as_os_str()], config)?;
    std::thread::sleep(warm_up);

    let started = Instant::now();
    for _ in 0..FRAMES {
        let before = window.pixels(MIDDLE_OF_SCENE)?;
        window.wait_until(|| Ok(window.pixels(MIDDLE_OF_SCENE)? != before))?;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(FRAMES))
}
