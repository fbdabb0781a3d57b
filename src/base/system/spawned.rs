//! Helpers for child processes: killing one on drop, and draining its pipes.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};

/// A child process that is killed when this is dropped.
pub struct ChildGuard(pub Child);

impl ChildGuard {
    pub fn start(command: &mut Command) -> std::io::Result<Self> {
        without_console(command).spawn().map(Self)
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        // The child may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The lines of a pipe that start with `prefix`, with the prefix removed. A thread drains the pipe, so it never fills
/// up.
pub fn lines(pipe: Option<impl Read + Send + 'static>, prefix: &'static str) -> Receiver<String> {
    let (sender, lines) = channel();
    let Some(pipe) = pipe else { return lines };
    std::thread::spawn(move || {
        for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
            if let Some(text) = String::from_utf8_lossy(&line).strip_prefix(prefix)
                && sender.send(text.trim_end().to_owned()).is_err()
            {
                return;
            }
        }
    });
    lines
}

/// On Windows, the child of a program that has no console would open one.
fn without_console(command: &mut Command) -> &mut Command {
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
    }
    command
}
