//! Peak memory of the real window after 3,000 random actions, against that after the first 300 (Linux).
//! Start it with `benches/run random_walk`. It needs X11.

mod support;

use std::process::ExitCode;
use std::time::Duration;

use support::window::Window;
use support::{Outcome, PROGRAM, Random, peak_kib};

const FEW_ACTIONS: usize = 300;
const MAX_GROWTH: f64 = 1.25;
/// A folder of this many shaders outnumbers every cache of scenes.
const SHADERS: usize = 200;
/// The next action comes when the window has been idle this long.
const IDLE_TIME: Duration = Duration::from_millis(30);

fn shader(number: usize) -> String {
    format!(
        "//\nconst float SCALE = {number}.5;
        void mainImage(out vec4 c, vec2 p) {{
            vec2 uv = p / iResolution.xy;
            c = 0.5 + 0.5 * sin(SCALE * uv.xyxy + vec4(0, 1, 2, 3));
        }}"
    )
}

/// A script for xdotool, in a window of 1024 × 600. It starts and ends with the keys in the viewer, and the code closed.
fn action(random: &mut Random) -> String {
    let mut point = |left: usize, width: usize| {
        format!("mousemove --window WINDOW {} {}", left + random.below(width), 100 + random.below(300))
    };
    let in_scene = point(450, 200);
    let on_slider = point(850, 80);
    match random.below(12) {
        0 | 1 => format!("key {}", 1 + random.below(9)),
        // An earlier action may have left the keys in the code, or in the grid's search field.
        2 | 3 => "key Escape Escape b sleep 0.1 key Right Return".into(),
        4 => "key i".into(),
        5 => format!("{in_scene} click 1"),
        6 => format!("{on_slider} mousedown 1 mousemove_relative 12 0 mouseup 1 key Escape"),
        7 => "key ctrl+z".into(),
        8 => "key period".into(),
        9 => format!("key F2 ctrl+Home End {} sleep 0.2 key F2", random.below(10)),
        10 => "key F2 ctrl+Home End space sleep 0.2 key ctrl+z sleep 0.2 key F2".into(),
        _ => format!("key F2 ctrl+{} F2", ["plus", "minus", "0"][random.below(3)]),
    }
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join("shaders");
    std::fs::create_dir(&folder)?;
    for number in 0..SHADERS {
        std::fs::write(folder.join(format!("{number:03}.glsl")), shader(number))?;
    }
    let arguments = [folder.as_os_str(), "--size".as_ref(), "1024x600".as_ref()];
    let window = Window::open(PROGRAM.as_ref(), &arguments, &scratch.path().join("config"))?;
    window.xdotool("sleep 2 key Return space")?;

    let mut random = Random::seeded();
    let mut peaks = Vec::new();
    for done in 1..=10 * FEW_ACTIONS {
        window.xdotool(&action(&mut random))?;
        window.wait_until_idle(IDLE_TIME)?;
        if done % FEW_ACTIONS == 0 {
            let peak = peak_kib(&window.process.id().to_string()).ok_or("the viewer has ended")? / 1024.0;
            println!("{peak:.0} MiB after {done} actions");
            peaks.push(peak);
        }
    }
    let growth = peaks[peaks.len() - 1] / peaks[0];
    println!("The peak grew to {growth:.2} times (bound {MAX_GROWTH})");
    Ok(if growth <= MAX_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
