//! Writes H.264 in MP4, or VP9 in WebM, by piping raw frames to `ffmpeg`.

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
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709,\
    setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
const COLOR_TAGS: &str = "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1";
const OTHER_FORMATS: &str = "or write .gif, .apng or numbered PNGs";
const MAX_LOG_BYTES: u64 = 2000;

/// A container, and ffmpeg's encoders and options for it.
pub struct VideoFormat {
    name: &'static str,
    video_encoder: &'static str,
    audio_encoder: &'static str,
    options: &'static str,
}

pub const MP4: VideoFormat = VideoFormat {
    name: "MP4",
    video_encoder: "libx264",
    audio_encoder: "aac",
    options: "-crf 16 -movflags +faststart -f mp4",
};
/// libvpx has constant quality only at a bit rate of 0, and its default speed is very slow.
pub const WEBM: VideoFormat = VideoFormat {
    name: "WebM",
    video_encoder: "libvpx-vp9",
    audio_encoder: "libopus",
    options: "-crf 20 -b:v 0 -cpu-used 4 -row-mt 1 -f webm",
};

pub struct VideoWriter<'a> {
    pub format: &'a VideoFormat,
    pub has_alpha: bool,
    pub pending: &'a PendingFile,
    pub path: &'a Path,
    pub size: UVec2,
    pub fps: f64,
    /// A file of raw 16-bit stereo samples, as long as the frames.
    pub sound: Option<&'a Path>,
}

impl VideoWriter<'_> {
    pub fn write(&self, frames: impl Iterator<Item = Result<DynamicImage>>) -> Result<()> {
        let path = self.path;
        // The log is a file, since a pipe that nobody reads would fill up and stall ffmpeg.
        let log = tempfile::tempfile().in_file(path)?;
        let mut command = self.command();
        command.stdin(Stdio::piped()).stderr(log.try_clone().in_file(path)?);
        let mut running = ffmpeg::start(&mut command, self.format.name, path)
            .map_err(|error| Error::Failed(format!("{error}, {OTHER_FORMATS}")))?;

        let accepted_all = write_frames(&mut running.0, frames)?;
        let status = running.0.wait().in_file(path)?;
        let log_text = read_log(log).in_file(path)?;

        // Some versions report a full disk and still exit with 0.
        let could_not_write = log_text.contains("Error writing") || log_text.contains("Error closing");
        let encoders = [self.format.video_encoder, self.format.audio_encoder];
        if status.success() && accepted_all && !could_not_write {
            Ok(())
        } else if let Some(encoder) =
            encoders.iter().find(|name| log_text.contains(&format!("Unknown encoder '{name}'")))
        {
            Err(Error::file(path, format!("this ffmpeg has no {encoder}; install a full build, {OTHER_FORMATS}")))
        } else {
            Err(Error::file(path, format!("ffmpeg failed ({status}): {}", log_text.trim())))
        }
    }

    fn command(&self) -> Command {
        let size = format!("{}x{}", self.size.x, self.size.y);
        let (input_format, output_format) = if self.has_alpha { ("rgba", "yuva420p") } else { ("rgb24", "yuv420p") };
        let mut command = ffmpeg::command();
        command.args(["-v", "error", "-f", "rawvideo", "-pix_fmt", input_format]);
        command.args(["-s", &size, "-framerate", &self.fps.to_string(), "-i", "pipe:0"]);
        if let Some(sound) = self.sound {
            command.args(["-f", "s16le", "-ac", "2", "-ar", &RATE.to_string(), "-i"]).arg(ffmpeg::file_url(sound));
            command.args(["-c:a", self.format.audio_encoder, "-b:a", "192k"]);
        }
        command.args(["-vf", FILTERS, "-c:v", self.format.video_encoder, "-pix_fmt", output_format]);
        command.args(COLOR_TAGS.split_whitespace()).args(self.format.options.split_whitespace());
        command.arg("-y").arg(ffmpeg::file_url(self.pending.path()));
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
