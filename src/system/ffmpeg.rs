//! Running `ffmpeg` as a child process.
//!
//! It is killed when its handle is dropped. If this program is killed instead, ffmpeg ends with its pipes.

use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::spawned::{self, Spawned};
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

/// A command whose three streams are closed.
pub fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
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

/// `purpose` names what needs ffmpeg, and `path` the file that an error is about.
pub fn start(command: &mut Command, purpose: &str, path: &Path) -> Result<Spawned> {
    Spawned::start(command).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Error::file(
            path,
            format!("{purpose} needs ffmpeg, which is not on the PATH; install it, as with `{HOW_TO_INSTALL}`"),
        ),
        _ => Error::file(path, format!("cannot start ffmpeg: {cause}")),
    })
}

/// The lines of one of ffmpeg's pipes.
pub struct Lines(Receiver<String>);

impl Lines {
    pub fn of(pipe: Option<impl Read + Send + 'static>) -> Self {
        Self(spawned::lines(pipe, ""))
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
