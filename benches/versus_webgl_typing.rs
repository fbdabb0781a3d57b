//! The editor in the real window: how soon a key becomes a new picture, against Chromium's compile, link and
//! first draw; what a key costs in a long file; and what the editor costs at rest.
//! Start it with `benches/run versus_webgl_typing FOLDER`, on a folder of Shadertoy shaders. It needs X11.

mod support;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use serde_json::json;
use support::webgl::{Case, Player};
use support::window::{Patch, Window};
use support::{Outcome, PROGRAM, given_paths, median, sorted_files};

const SHADERS: usize = 20;
const KEYS_FOR_EACH: usize = 3;
const MOST_PICTURE_RATIO: f64 = 1.5;
const MOST_KEY_RATIO: f64 = 2.0;
const KEYS_IN_A_FILE: usize = 15;
/// The editor waits this long after a key before it compiles.
const PAUSE_MS: f64 = 120.0;
const REST: Duration = Duration::from_millis(400);

/// These are for a window of 1280 × 720 with the editor open.
const VIEWPORT_SIZE: [u32; 2] = [443, 640];
const CORNER_OF_SCENE: Patch = Patch { x: 525, y: 674, side: 4 };
const START_OF_CODE: Patch = Patch { x: 44, y: 80, side: 200 };

fn main() -> Outcome<ExitCode> {
    let folder = given_paths().pop().ok_or("name a folder of shaders: benches/run versus_webgl_typing FOLDER")?;
    let scratch = tempfile::tempdir()?;

    let short = key_in_a_file(100, scratch.path())?;
    let long = key_in_a_file(5000, scratch.path())?;
    let key_ratio = long.milliseconds / short.milliseconds;
    println!(
        "A key shows after {:.1} ms in 5,000 lines ÷ {:.1} ms in 100 = {key_ratio:.2}",
        long.milliseconds, short.milliseconds
    );
    println!("At rest the editor used {} ticks of processor time in 3 s", long.ticks_at_rest);

    let ratios = picture_ratios(&folder, scratch.path())?;
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    let count = ratios.len();
    let ratio = median(ratios);
    println!("Over {count} shaders, a new picture takes {ratio:.2} of Chromium's time; the worst takes {worst:.2}");

    let is_within_bounds = ratio <= MOST_PICTURE_RATIO && key_ratio <= MOST_KEY_RATIO && long.ticks_at_rest == 0;
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Opens `text` paused, with the caret at the end of its first line.
fn open_editor(text: &str, name: &str, scratch: &Path) -> Outcome<Window> {
    let path = scratch.join(format!("{name}.glsl"));
    std::fs::write(&path, text)?;
    let window = Window::open(PROGRAM.as_ref(), &[path.as_os_str()], &scratch.join(name))?;
    window.xdotool("key space")?;
    window.wait_for_rest(REST)?;
    window.xdotool("key F2")?;
    window.wait_for_rest(REST)?;
    window.xdotool("key End")?;
    window.wait_for_rest(REST)?;
    Ok(window)
}

struct Typing {
    /// The median time from a key to its letter on the display.
    milliseconds: f64,
    ticks_at_rest: u64,
}

/// The keys go into the first line, so that all the others have to move.
fn key_in_a_file(lines: usize, scratch: &Path) -> Outcome<Typing> {
    let mut text = String::from("//\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(0.5); }\n");
    for index in 2..lines {
        text += &format!("float wave{index}(float x) {{ return sin(x * {index}.0); }}\n");
    }
    let window = open_editor(&text, &format!("lines-{lines}"), scratch)?;
    let mut times = Vec::new();
    for _ in 0..KEYS_IN_A_FILE {
        times.push(1000.0 * window.time_from_key("1", START_OF_CODE)?.as_secs_f64());
        window.wait_for_rest(REST)?;
    }

    // The viewer writes its state some time after the last change.
    window.wait_for_rest(Duration::from_secs(2))?;
    let before = window.ticks()?;
    std::thread::sleep(Duration::from_secs(3));
    Ok(Typing { milliseconds: median(times), ticks_at_rest: window.ticks()? - before })
}

/// A shader whose bottom left corner changes with each `1` that is typed at the end of its first line.
/// The process id keeps the drivers from finding it in their caches.
fn stamped(code: &str, keys: usize) -> String {
    format!(
        "#define STAMP 0.13720{}*1{}
{}
void mainImage(out vec4 stamp_color, in vec2 stamp_pixel) {{
    ownImage(stamp_color, stamp_pixel);
    if (stamp_pixel.x < 16.0 && stamp_pixel.y < 16.0) stamp_color = vec4(vec3(fract(STAMP)), 1.0);
}}
",
        std::process::id(),
        "1".repeat(keys),
        code.replace("mainImage", "ownImage").replace("#line 1\n", "")
    )
}

fn picture_ratios(folder: &Path, scratch: &Path) -> Outcome<Vec<f64>> {
    let mut player = Player::default();
    let mut ratios = Vec::new();
    for case in sorted_files(folder)?.into_iter().filter_map(Case::read).filter(|case| case.passes.len() == 1) {
        let code = case.passes[0]["code"].as_str().ok_or("a pass has no code")?;
        // Chromium adds `.0` to the typed digits, as its GLSL turns no whole number into a float.
        let mut in_chromium = |keys: usize| -> Outcome<f64> {
            let pass = json!({ "code": stamped(code, keys).replacen('\n', ".0\n", 1), "inputs": [] });
            let played = player.play(&[pass], VIEWPORT_SIZE, 0..=0)?;
            Ok(played.linking + played.times[0])
        };
        if let Err(cause) = in_chromium(0) {
            println!("{}: left out; in Chromium {cause}", case.name());
            continue;
        }

        let window = open_editor(&stamped(code, 0), &case.name(), scratch)?;
        let mut our_times = Vec::new();
        let mut their_times = Vec::new();
        for keys in 1..=KEYS_FOR_EACH {
            our_times.push(1000.0 * window.time_from_key("1", CORNER_OF_SCENE)?.as_secs_f64() - PAUSE_MS);
            window.wait_for_rest(REST)?;
            their_times.push(in_chromium(keys)?);
        }

        let ours = median(our_times);
        let theirs = median(their_times);
        println!("{}: {ours:.0} ms ÷ {theirs:.0} ms = {:.2}", case.name(), ours / theirs);
        ratios.push(ours / theirs);
        if ratios.len() == SHADERS {
            break;
        }
    }
    if ratios.is_empty() {
        return Err("the folder has no Shadertoy shader of one pass that needs no media".into());
    }
    Ok(ratios)
}
