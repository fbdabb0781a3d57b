//! Running `ffmpeg` as a child process.
//!
//! The child is killed when its handle is dropped. If this program is killed instead, ffmpeg exits when its pipes
//! close.

use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::spawned::{self, ChildGuard};
use crate::base::error::{Error, Result};

/// The allowed demuxers. None is a playlist format, so one file cannot make ffmpeg open another.
const CONTAINERS: &str = "mov,matroska,avi,ogg,mpegts,mpeg,flv,asf,mxf,ivf,yuv4mpegpipe,mp3,aac,flac,wav,w64,aiff,caf";
/// ffmpeg is considered hung if it produces no output for this long.
pub const IDLE_TIMEOUT: Duration = Duration::from_secs(60);

const HOW_TO_INSTALL: &str = if cfg!(windows) {
    "winget install ffmpeg"
} else if cfg!(target_os = "macos") {
    "brew install ffmpeg"
} else {
    "sudo apt install ffmpeg"
};

/// An ffmpeg command with its standard streams closed.
pub fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// An ffmpeg command that can read only the local file at `path`. `options` apply to that input.
pub fn input_command(path: &Path, options: &[&str]) -> Command {
    let mut command = command();
    command.args(["-nostdin", "-nostats", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]);
    command.args(options).arg("-i").arg(file_url(path));
    command
}

/// Without the prefix, ffmpeg would take a name with a colon for a protocol.
pub fn file_url(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// `purpose` names what needs ffmpeg, and `path` the file that an error is about.
pub fn start(command: &mut Command, purpose: &str, path: &Path) -> Result<ChildGuard> {
    let started = ChildGuard::start(command).inspect(enlarge_pipes);
    started.map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Error::file(
            path,
            format!("{purpose} needs ffmpeg, which is not on the PATH; install it, as with `{HOW_TO_INSTALL}`"),
        ),
        _ => Error::file(path, format!("cannot start ffmpeg: {cause}")),
    })
}

/// A frame is many times a pipe's default capacity, and each refill costs two context switches.
#[cfg(target_os = "linux")]
fn enlarge_pipes(ChildGuard(child): &ChildGuard) {
    use std::os::fd::AsFd;
    const PIPE_BYTES: usize = 1 << 20;

    for pipe in child.stdin.iter().map(AsFd::as_fd).chain(child.stdout.iter().map(AsFd::as_fd)) {
        // The system may limit the size, and a small pipe works too.
        let _ = rustix::pipe::fcntl_setpipe_size(pipe, PIPE_BYTES);
    }
}

#[cfg(not(target_os = "linux"))]
fn enlarge_pipes(_: &ChildGuard) {}

/// Waits for an ffmpeg whose output has ended. Returns a message if it was killed or crashed, in which case that output
/// is incomplete. A damaged file is not such a case, although some versions then exit with an error.
pub fn interruption(process: &mut ChildGuard) -> Option<String> {
    /// ffmpeg exits with this after a signal that it handles.
    const SIGNALLED: i32 = 255;

    let status = process.0.wait().ok()?;
    // Windows has no signals. A process that is terminated there has the status 1, and a crash has a negative one.
    let is_interrupted =
        status.code().is_none_or(|code| code == SIGNALLED || (cfg!(windows) && (code == 1 || code < 0)));
    is_interrupted.then(|| format!("ffmpeg was stopped while it decoded this file ({status})"))
}

/// The lines of one of ffmpeg's pipes.
pub struct Lines(Receiver<String>);

impl Lines {
    pub fn of(pipe: Option<impl Read + Send + 'static>) -> Self {
        Self(spawned::lines(pipe, ""))
    }

    /// Returns `None` at the end. `path` is the file that ffmpeg is reading.
    pub fn next(&self, path: &Path) -> Result<Option<String>> {
        match self.0.recv_timeout(IDLE_TIMEOUT) {
            Ok(line) => Ok(Some(line)),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => Err(Error::file(path, timeout_cause())),
        }
    }
}

pub fn timeout_cause() -> String {
    format!("ffmpeg gave nothing for {} seconds, and was stopped", IDLE_TIMEOUT.as_secs())
}
