//! H.264 in MP4, by piping raw frames to `ffmpeg`.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use glam::UVec2;
use image::DynamicImage;

use crate::assets::sound::RATE;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::PendingFile;
use crate::base::system::ffmpeg;

/// Players want 4:2:0, which needs even sides. They assume Rec. 709 colours, which ffmpeg does not.
/// From version 7.1 on, ffmpeg takes the colour tags only from the filter.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,\
    setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
const ENCODING: &str = "-c:v libx264 -pix_fmt yuv420p -crf 16 \
    -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4 -y";
const OTHER_FORMATS: &str = "or write .gif, .apng or numbered PNGs";
const MAX_LOG_BYTES: u64 = 2000;

pub struct Mp4<'a> {
    pub pending: &'a PendingFile,
    pub path: &'a Path,
    pub size: UVec2,
    pub fps: f64,
    /// A file of raw 16-bit stereo samples, as long as the frames.
    pub sound: Option<&'a Path>,
}

impl Mp4<'_> {
    pub fn write(&self, frames: impl Iterator<Item = Result<DynamicImage>>) -> Result<()> {
        let path = self.path;
        // The log is a file, since a pipe that nobody reads would fill up and stall ffmpeg.
        let log = tempfile::tempfile().in_file(path)?;
        let mut command = self.command();
        command.stdin(Stdio::piped()).stderr(log.try_clone().in_file(path)?);
        let mut running = ffmpeg::start(&mut command, "MP4", path)
            .map_err(|error| Error::Failed(format!("{error}, {OTHER_FORMATS}")))?;

        let accepted_all = write_frames(&mut running.0, frames)?;
        let status = running.0.wait().in_file(path)?;
        let log_text = read_log(log).in_file(path)?;

        // Some versions report a full disk and still exit with 0.
        let could_not_write = log_text.contains("Error writing") || log_text.contains("Error closing");
        if status.success() && accepted_all && !could_not_write {
            Ok(())
        } else if log_text.contains("libx264") && log_text.contains("Unknown encoder") {
            Err(Error::file(path, format!("this ffmpeg has no libx264; install a full build, {OTHER_FORMATS}")))
        } else {
            Err(Error::file(path, format!("ffmpeg failed ({status}): {}", log_text.trim())))
        }
    }

    fn command(&self) -> Command {
        let size = format!("{}x{}", self.size.x, self.size.y);
        let mut command = ffmpeg::command();
        command.args(["-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]);
        command.args(["-s", &size, "-framerate", &self.fps.to_string(), "-i", "pipe:0"]);
        if let Some(sound) = self.sound {
            command.args(["-f", "s16le", "-ac", "2", "-ar", &RATE.to_string(), "-i"]).arg(ffmpeg::file_url(sound));
            command.args(["-c:a", "aac", "-b:a", "192k"]);
        }
        command.args(["-vf", FILTERS]).args(ENCODING.split_whitespace()).arg(ffmpeg::file_url(self.pending.path()));
        command
    }
}

/// Returns whether ffmpeg accepted every frame. If it did not, its log says why.
fn write_frames(ffmpeg: &mut Child, frames: impl Iterator<Item = Result<DynamicImage>>) -> Result<bool> {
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
