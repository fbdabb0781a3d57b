//! The editor in the real window: how soon a key becomes a new image, against a WebGL 2 editor in Chromium's window;
//! what a key costs in a long file; and what the editor costs at rest. Start it with `benches/run versus_webgl_typing
//! FOLDER`, on a folder of Shadertoy shaders. It needs X11.

mod support;

use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use serde_json::json;
use support::chromium::{self, Chromium};
use support::webgl::{self, Case};
use support::window::{Patch, Window, XWindow};
use support::{Outcome, PROGRAM, Random, given_paths, median, sorted_files};

const SHADERS: usize = 40;
const KEYS_FOR_EACH: usize = 3;
const MAX_IMAGE_RATIO: f64 = 1.5;
const MAX_SINGLE_RATIO: f64 = 3.0;
/// The goal is none. One shader of the sample has a large array, whose zero initializer llvmpipe is slow to compile.
const MAX_OUTLIERS: usize = 1;
const MAX_KEY_RATIO: f64 = 2.0;
const KEYS_IN_A_FILE: usize = 15;
/// Both editors wait this long after a key before they compile.
const PAUSE_MS: f64 = 120.0;
const IDLE_TIME: Duration = Duration::from_millis(400);

/// These are for a window of 1280 × 720 with the editor open. `web/editor.html` has its canvas in the same place.
const CANVAS_SIZE: &str = "443x640";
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

    let ratios = image_ratios(&folder, scratch.path())?;
    let outliers = ratios.iter().filter(|ratio| **ratio > MAX_SINGLE_RATIO).count();
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    let count = ratios.len();
    let ratio = median(ratios);
    println!("Over {count} shaders, a new image takes {ratio:.2} of Chromium's time; the worst takes {worst:.2}");

    let is_within_bounds =
        ratio <= MAX_IMAGE_RATIO && outliers <= MAX_OUTLIERS && key_ratio <= MAX_KEY_RATIO && long.ticks_at_rest == 0;
    Ok(if is_within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Opens `text` paused, with the caret at the end of its first line.
fn open_editor(text: &str, name: &str, scratch: &Path) -> Outcome<Window> {
    let path = scratch.join(format!("{name}.glsl"));
    std::fs::write(&path, text)?;
    let arguments = [path.as_os_str(), "--frame".as_ref(), CANVAS_SIZE.as_ref()];
    let window = Window::open(PROGRAM.as_ref(), &arguments, &scratch.join(name))?;
    window.xdotool("key space")?;
    window.wait_until_idle(IDLE_TIME)?;
    window.xdotool("key F2")?;
    window.wait_until_idle(IDLE_TIME)?;
    window.xdotool("key End")?;
    window.wait_until_idle(IDLE_TIME)?;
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
        window.wait_until_idle(IDLE_TIME)?;
    }

    // The viewer writes its state some time after the last change.
    window.wait_until_idle(Duration::from_secs(2))?;
    let before = window.ticks()?;
    std::thread::sleep(Duration::from_secs(3));
    Ok(Typing { milliseconds: median(times), ticks_at_rest: window.ticks()? - before })
}

/// A shader whose bottom left corner changes with each `1` that is typed at the end of its first line.
/// The process id keeps the drivers from finding it in their caches.
fn stamped(code: &str) -> String {
    format!(
        "#define STAMP 1
{}
void mainImage(out vec4 stamp_color, in vec2 stamp_pixel) {{
    ownImage(stamp_color, stamp_pixel);
    if (stamp_pixel.x < 16.0 && stamp_pixel.y < 16.0) stamp_color = vec4(vec3(fract(0.13720{} * float(STAMP))), 1.0);
}}
",
        code.replace("mainImage", "ownImage").replace("#line 1\n", ""),
        std::process::id()
    )
}

/// The median time from a key to the new image, without the pause. `wait` returns when the program is idle again.
fn key_to_image_ms(window: &XWindow, wait: impl Fn() -> Outcome<()>) -> Outcome<f64> {
    let mut times = Vec::new();
    for _ in 0..KEYS_FOR_EACH {
        times.push(1000.0 * window.time_from_key("1", CORNER_OF_SCENE)?.as_secs_f64() - PAUSE_MS);
        wait()?;
    }
    Ok(median(times))
}

/// Returns `None` if the shader does not compile there.
fn in_chromium(browser: &Chromium, adapter: &str, code: &str) -> Outcome<Option<f64>> {
    const TIMEOUT: Duration = Duration::from_secs(60);
    browser.send_job(&json!({ "code": code, "pause": PAUSE_MS }))?;
    let report = browser.report(TIMEOUT)?.json;
    chromium::check_driver(adapter, &report["renderer"])?;
    if report["compiles"] != true {
        return Ok(None);
    }
    let window = XWindow::find("WebGL.editor")?;
    window.xdotool("windowraise WINDOW windowfocus --sync WINDOW sleep 1")?;
    let wait = || browser.report(TIMEOUT).map(|_| std::thread::sleep(IDLE_TIME));
    key_to_image_ms(&window, wait).map(Some)
}

fn open_browser() -> Outcome<Chromium> {
    Chromium::open("editor.html", Path::new(""))
}

fn image_ratios(folder: &Path, scratch: &Path) -> Outcome<Vec<f64>> {
    let adapter = webgl::own_adapter()?;
    let mut browser = open_browser()?;
    let sample = Random::seeded().shuffled(sorted_files(folder)?);
    let mut ratios = Vec::new();
    for case in sample.into_iter().filter_map(Case::read).filter(|case| case.passes.len() == 1) {
        let code = stamped(case.passes[0]["code"].as_str().ok_or("a pass has no code")?);
        let theirs = match in_chromium(&browser, &adapter, &code) {
            Ok(Some(milliseconds)) => milliseconds,
            Ok(None) => {
                println!("{}: left out, as it does not compile in Chromium", case.name());
                continue;
            }
            Err(error) if error.is::<RecvTimeoutError>() => {
                println!("{}: left out, as it hangs Chromium", case.name());
                drop(browser);
                browser = open_browser()?;
                continue;
            }
            Err(error) => return Err(error),
        };
        let window = open_editor(&code, &case.name(), scratch)?;
        let ours = key_to_image_ms(&window, || window.wait_until_idle(IDLE_TIME))?;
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
