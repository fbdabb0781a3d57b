//! The window on a folder of 1,000 shaders: its first frame against a plain start's, its memory while
//! scrolling through all of them, and its processor time at rest. Start it with `benches/run browse`. X11 only.

mod support;

use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use support::{Outcome, median, peak_kib};

const SHADERS: usize = 1000;
const ROUNDS: usize = 9;
const MOST_START: f64 = 1.2;
/// Peak memory after all of them, over that after the first quarter.
const MOST_GROWTH: f64 = 1.1;

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let (folder, config) = (scratch.path().join("shaders"), scratch.path().join("config"));
    std::fs::create_dir(&folder)?;
    for number in 0..SHADERS {
        let code = format!(
            "void mainImage(out vec4 c, vec2 p) {{ c = 0.5 + 0.5 * sin(p.xyxy / {}.0 + vec4(0, 2, 4, 0)); }}",
            5 + number
        );
        std::fs::write(folder.join(format!("{number:04}.glsl")), code)?;
    }
    let start = |folder: Option<&Path>| Viewer::open(folder, &config).map(|viewer| viewer.first_frame.as_secs_f64());
    let rounds = (0..ROUNDS).map(|_| Ok(start(Some(&folder))? / start(None)?)).collect::<Outcome<Vec<f64>>>()?;

    let viewer = Viewer::open(Some(&folder), &config)?;
    let cached = || config.join("cache/thumbnails").read_dir().map_or(0, |files| files.count() / 2);
    let mut early = None;
    for _ in 0..SHADERS {
        viewer.wait_for_rest(Duration::from_millis(400))?;
        early = early.or(peak_kib(&viewer.process.id().to_string()).filter(|_| cached() > SHADERS / 4));
        if cached() >= SHADERS {
            break;
        }
        output("xdotool", &["key", "Down", "Down"])?;
    }
    let (early, late) = early.zip(peak_kib(&viewer.process.id().to_string())).ok_or("memory cannot be read here")?;
    let before = viewer.ticks()?;
    std::thread::sleep(Duration::from_secs(5));
    let (start, growth, idle) = (median(rounds), late / early, viewer.ticks()? - before);
    println!("First frame ÷ a plain start's: {start:.2} (bound {MOST_START})");
    println!(
        "Peak memory after {} thumbnails ÷ after {}: {growth:.2}, at {:.0} MiB (bound {MOST_GROWTH})",
        cached(),
        SHADERS / 4,
        late / 1024.0
    );
    println!("Processor ticks in 5 s at rest: {idle}");
    Ok(if start <= MOST_START && growth <= MOST_GROWTH && idle == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn output(program: &str, arguments: &[&str]) -> Outcome<Vec<u8>> {
    Ok(Command::new(program).args(arguments).output()?.stdout)
}

struct Viewer {
    process: Child,
    first_frame: Duration,
}

impl Viewer {
    fn open(folder: Option<&Path>, config: &Path) -> Outcome<Self> {
        /// A dump's header and colour table are no longer than this.
        const HEADER: usize = 4096;
        let mut command = Command::new(env!("CARGO_BIN_EXE_shaderscope"));
        let started = Instant::now();
        let process = command.args(folder).env("SHADERSCOPE_CONFIG", config).stderr(Stdio::null()).spawn()?;
        let mut viewer = Self { process, first_frame: Duration::ZERO };
        let window =
            String::from_utf8(output("xdotool", &["search", "--sync", "--onlyvisible", "--name", "shaderscope"])?)?;
        let is_drawn =
            |dump: Vec<u8>| dump.get(HEADER..).is_some_and(|pixels| pixels.iter().step_by(4).any(|blue| *blue > 0));
        while !is_drawn(output("xwd", &["-silent", "-id", window.trim()])?) {}
        viewer.first_frame = started.elapsed();
        output("xdotool", &["windowfocus", "--sync", window.trim()])?;
        Ok(viewer)
    }

    fn ticks(&self) -> Outcome<u64> {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id()))?;
        Ok(stat.split(' ').skip(13).take(2).map(str::parse::<u64>).sum::<Result<_, _>>()?)
    }

    fn wait_for_rest(&self, span: Duration) -> Outcome<()> {
        let mut before = None;
        while before != Some(self.ticks()?) {
            before = Some(self.ticks()?);
            std::thread::sleep(span);
        }
        Ok(())
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
