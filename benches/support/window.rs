//! The real window on an X11 display, driven by xdotool.

use std::ffi::OsStr;
use std::io::Write;
use std::ops::Deref;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

use super::Outcome;

/// No wait in a benchmark is expected to come near this.
const TIMEOUT: Duration = Duration::from_secs(120);
/// xdotool is ready for its script after this long.
const XDOTOOL_STARTUP: Duration = Duration::from_millis(150);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// A square of the window, by its top left corner.
#[derive(Clone, Copy)]
pub struct Patch {
    pub x: i16,
    pub y: i16,
    pub side: u16,
}

/// Any program's window.
pub struct XWindow {
    id: u32,
    display: RustConnection,
}

/// The viewer, with its window.
pub struct Window {
    pub process: Child,
    /// The time from the start of the program to its first frame.
    pub first_frame: Duration,
    window: XWindow,
}

impl Deref for Window {
    type Target = XWindow;

    fn deref(&self) -> &XWindow {
        &self.window
    }
}

impl XWindow {
    /// Waits for a window whose title has `name` in it.
    pub fn find(name: &str) -> Outcome<Self> {
        let mut window = Self { id: 0, display: RustConnection::connect(None)?.0 };
        window.id = window.xdotool(&format!("search --sync --onlyvisible --name {name}"))?.trim().parse()?;
        Ok(window)
    }

    /// Runs a line of xdotool's commands, in which `WINDOW` represents this window.
    pub fn xdotool(&self, script: &str) -> Outcome<String> {
        let script = script.replace("WINDOW", &self.id.to_string());
        Ok(String::from_utf8(Command::new("xdotool").args(script.split(' ')).output()?.stdout)?)
    }

    /// The bytes that the display now holds for a patch.
    pub fn pixels(&self, Patch { x, y, side }: Patch) -> Outcome<Vec<u8>> {
        Ok(self.display.get_image(ImageFormat::Z_PIXMAP, self.id, x, y, side, side, u32::MAX)?.reply()?.data)
    }

    /// The time from the start of `script` until `patch` looks different.
    pub fn time_to_change(&self, script: &str, patch: Patch) -> Outcome<Duration> {
        let before = self.pixels(patch)?;
        let started = Instant::now();
        let mut input = Command::new("xdotool").args(script.split(' ')).spawn()?;
        self.wait_until(|| Ok(self.pixels(patch)? != before))?;
        let elapsed = started.elapsed();
        input.wait()?;
        Ok(elapsed)
    }

    /// The time from the press of `key` until `patch` looks different. Starting xdotool is left out.
    pub fn time_from_key(&self, key: &str, patch: Patch) -> Outcome<Duration> {
        let before = self.pixels(patch)?;
        let mut xdotool = Command::new("xdotool").arg("-").stdin(Stdio::piped()).spawn()?;
        let mut script = xdotool.stdin.take().ok_or("xdotool takes no script")?;
        std::thread::sleep(XDOTOOL_STARTUP);
        let started = Instant::now();
        writeln!(script, "key {key}")?;
        drop(script);
        self.wait_until(|| Ok(self.pixels(patch)? != before))?;
        let elapsed = started.elapsed();
        xdotool.wait()?;
        Ok(elapsed)
    }

    pub fn wait_until(&self, mut condition: impl FnMut() -> Outcome<bool>) -> Outcome<()> {
        let started = Instant::now();
        while !condition()? {
            if started.elapsed() > TIMEOUT {
                return Err("the window never showed what was waited for".into());
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }
}

impl Window {
    /// Starts `program`, with its settings kept in `config`, and waits for its first frame.
    pub fn open(program: &Path, arguments: &[&OsStr], config: &Path) -> Outcome<Self> {
        let started = Instant::now();
        let process =
            Command::new(program).args(arguments).env("SHADERSCOPE_CONFIG", config).stderr(Stdio::null()).spawn()?;
        let mut window = Self { process, first_frame: Duration::ZERO, window: XWindow::find("shaderscope")? };

        let top_bar = Patch { x: 2, y: 2, side: 1 };
        window.wait_until(|| Ok(window.pixels(top_bar)?[0] > 0))?;
        window.first_frame = started.elapsed();
        window.xdotool("windowfocus --sync WINDOW")?;
        Ok(window)
    }

    /// The CPU time that the program has used, in the kernel's ticks. Linux only.
    pub fn ticks(&self) -> Outcome<u64> {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id()))?;
        let fields: Vec<&str> = stat.split(' ').collect();
        Ok(fields[13].parse::<u64>()? + fields[14].parse::<u64>()?)
    }

    /// Waits until the program has used no CPU time for a whole `span`.
    pub fn wait_until_idle(&self, span: Duration) -> Outcome<()> {
        loop {
            let before = self.ticks()?;
            std::thread::sleep(span);
            if self.ticks()? == before {
                return Ok(());
            }
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // The program may have quit already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
