//! Running `ffmpeg` as a child process.
//!
//! It is killed when its handle is dropped. If this program is killed instead, ffmpeg ends with its pipes.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use super::child_process;
use crate::error::{Error, Result};

/// No playlist is among these, so a file cannot lead ffmpeg to another.
const CONTAINERS: &str = "mov,matroska,avi,ogg,mpegts,mpeg,flv,asf,mxf,ivf,yuv4mpegpipe,mp3,aac,flac,wav,w64,aiff,caf";
/// An ffmpeg that has given nothing for this long is taken to hang.
pub const LONGEST_SILENCE: Duration = Duration::from_secs(60);

const HOW_TO_INSTALL: &str = if cfg!(windows) {
    "winget install ffmpeg"
} else if cfg!(target_os = "macos") {
    "brew install ffmpeg"
} else {
    "sudo apt install ffmpeg"
};

pub struct Ffmpeg(pub Child);

/// A command whose three streams are closed.
pub fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    child_process::without_console(&mut command);
    command
}

/// A command that reads the local file at `path`, and nothing else. `options` are about that input.
pub fn reading(path: &Path, options: &[&str]) -> Command {
    let mut command = command();
    command.args(["-nostdin", "-nostats", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]);
    command.args(options).arg("-i").arg(as_file(path));
    command
}

/// Without the prefix, ffmpeg would take a name with a colon for a protocol.
pub fn as_file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

impl Ffmpeg {
    /// `purpose` names what needs ffmpeg, and `path` the file that an error is about.
    pub fn start(command: &mut Command, purpose: &str, path: &Path) -> Result<Self> {
        match command.spawn() {
            Ok(child) => Ok(Self(child)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Err(Error::file(
                path,
                format!("{purpose} needs ffmpeg, which is not on the PATH; install it, as with `{HOW_TO_INSTALL}`"),
            )),
            Err(cause) => Err(Error::file(path, format!("cannot start ffmpeg: {cause}"))),
        }
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The lines of one of ffmpeg's pipes. A thread reads them, so that the pipe never fills up.
pub struct Lines(Receiver<String>);

impl Lines {
    pub fn of(pipe: Option<impl Read + Send + 'static>) -> Self {
        let (sender, lines) = channel();
        if let Some(pipe) = pipe {
            std::thread::spawn(move || {
                for line in BufReader::new(pipe).split(b'\n').map_while(std::io::Result::ok) {
                    if sender.send(String::from_utf8_lossy(&line).trim_end().to_owned()).is_err() {
                        return;
                    }
                }
            });
        }
        Self(lines)
    }

    /// Returns `None` at the end. `path` is the file that ffmpeg is reading.
    pub fn next(&self, path: &Path) -> Result<Option<String>> {
        match self.0.recv_timeout(LONGEST_SILENCE) {
            Ok(line) => Ok(Some(line)),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => Err(hung(path)),
        }
    }
}

pub fn hung(path: &Path) -> Error {
    Error::file(path, format!("ffmpeg gave nothing for {} seconds, and was stopped", LONGEST_SILENCE.as_secs()))
}
