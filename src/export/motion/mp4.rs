//! H.264 in MP4, by piping raw frames to `ffmpeg`.

use std::io::{ErrorKind, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use image::DynamicImage;

use crate::error::{Error, InFile, Result};
use crate::system::atomic::Draft;
use crate::system::child_process;

/// Players want 4:2:0, which wants even sides; and they assume Rec. 709, which ffmpeg does not.
/// From 7.1 on it takes the colour tags only from the filter.
const ENCODING: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 \
    -c:v libx264 -pix_fmt yuv420p -crf 16 \
    -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4 -y";

pub fn write(
    draft: &Draft,
    path: &Path,
    size: (u32, u32),
    fps: f64,
    mut frames: impl Iterator<Item = Result<DynamicImage>>,
) -> Result<()> {
    // A file, since a pipe that nobody reads would fill up and stall ffmpeg.
    let mut log = tempfile::tempfile().in_file(path)?;
    let mut output = std::ffi::OsString::from("file:");
    output.push(draft.path());
    let mut ffmpeg = (child_process::without_console(&mut Command::new("ffmpeg"))
        .args(["-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]))
    .args(["-s", &format!("{}x{}", size.0, size.1), "-framerate", &fps.to_string(), "-i", "pipe:0"])
    .args(ENCODING.split_whitespace())
    .arg(output)
    .stdin(Stdio::piped())
    .stdout(Stdio::null())
    .stderr(log.try_clone().in_file(path)?)
    .spawn()
    .map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Error::file(
            path,
            "MP4 needs ffmpeg, which is not on the PATH; install it, or write .gif, .apng or numbered PNGs",
        ),
        _ => Error::file(path, format!("cannot start ffmpeg: {cause}")),
    })?;

    let mut pipe = ffmpeg.stdin.take().ok_or_else(|| Error::file(path, "ffmpeg took no input"))?;
    let fed = frames.try_fold(true, |_, image| match image {
        Ok(image) => pipe.write_all(image.as_bytes()).map(|()| true).map_err(|_| None),
        Err(error) => Err(Some(error)),
    });
    drop(pipe);
    if let Err(Some(error)) = fed {
        // Our own error is the one to report; ffmpeg may have gone already.
        let _ = ffmpeg.kill().and_then(|()| ffmpeg.wait());
        return Err(error);
    }
    let status = ffmpeg.wait().in_file(path)?;
    let mut said = Vec::new();
    log.rewind().and_then(|()| log.take(2000).read_to_end(&mut said)).in_file(path)?;
    let said = String::from_utf8_lossy(&said);
    // Some versions report a full disk and still exit with 0.
    if status.success() && fed.is_ok() && !said.contains("Error writing") && !said.contains("Error closing") {
        return Ok(());
    }
    if said.contains("libx264") && said.contains("Unknown encoder") {
        return Err(Error::file(
            path,
            "this ffmpeg has no libx264; install a full build, or write .gif, .apng or numbered PNGs",
        ));
    }
    Err(Error::file(path, format!("ffmpeg failed ({status}): {}", said.trim())))
}
