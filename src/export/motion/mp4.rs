//! H.264 in MP4, by piping raw frames to `ffmpeg`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use glam::UVec2;
use image::DynamicImage;

use crate::error::{Error, InFile, Result};
use crate::system::atomic::Draft;
use crate::system::child_process;

/// Players want 4:2:0, which needs even sides. They assume Rec. 709 colours, which ffmpeg does not.
/// From version 7.1 on, ffmpeg takes the colour tags only from the filter.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,\
    setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
const ENCODING: &str = "-c:v libx264 -pix_fmt yuv420p -crf 16 \
    -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4 -y";
const OTHER_FORMATS: &str = "or write .gif, .apng or numbered PNGs";
const MAX_LOG_BYTES: u64 = 2000;

pub fn write(
    draft: &Draft,
    path: &Path,
    size: UVec2,
    fps: f64,
    frames: impl Iterator<Item = Result<DynamicImage>>,
) -> Result<()> {
    // The log is a file, since a pipe that nobody reads would fill up and stall ffmpeg.
    let log = tempfile::tempfile().in_file(path)?;
    let mut ffmpeg = start(draft, size, fps, &log).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => {
            Error::file(path, format!("MP4 needs ffmpeg, which is not on the PATH; install it, {OTHER_FORMATS}"))
        }
        _ => Error::file(path, format!("cannot start ffmpeg: {cause}")),
    })?;

    let took_all = match feed(&mut ffmpeg, frames) {
        Ok(took_all) => took_all,
        Err(error) => {
            // Our own error is the one to report. ffmpeg may have gone already.
            let _ = ffmpeg.kill();
            let _ = ffmpeg.wait();
            return Err(error);
        }
    };
    let status = ffmpeg.wait().in_file(path)?;
    let said = read_log(log).in_file(path)?;

    // Some versions report a full disk and still exit with 0.
    let could_not_write = said.contains("Error writing") || said.contains("Error closing");
    if status.success() && took_all && !could_not_write {
        Ok(())
    } else if said.contains("libx264") && said.contains("Unknown encoder") {
        Err(Error::file(path, format!("this ffmpeg has no libx264; install a full build, {OTHER_FORMATS}")))
    } else {
        Err(Error::file(path, format!("ffmpeg failed ({status}): {}", said.trim())))
    }
}

fn start(draft: &Draft, size: UVec2, fps: f64, log: &File) -> io::Result<Child> {
    // Without the prefix, ffmpeg would take a name with a colon for a protocol.
    let mut output = OsString::from("file:");
    output.push(draft.path());

    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]);
    command.args(["-s", &format!("{}x{}", size.x, size.y), "-framerate", &fps.to_string(), "-i", "pipe:0"]);
    command.args(["-vf", FILTERS]).args(ENCODING.split_whitespace()).arg(output);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log.try_clone()?);
    child_process::without_console(&mut command).spawn()
}

/// Returns whether ffmpeg took every frame. If it did not, its log says why.
fn feed(ffmpeg: &mut Child, frames: impl Iterator<Item = Result<DynamicImage>>) -> Result<bool> {
    let Some(mut pipe) = ffmpeg.stdin.take() else { return Ok(false) };
    for image in frames {
        if pipe.write_all(image?.as_bytes()).is_err() {
            return Ok(false);
        }
    }
    Ok(true)
}

fn read_log(mut log: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    log.rewind()?;
    log.take(MAX_LOG_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
