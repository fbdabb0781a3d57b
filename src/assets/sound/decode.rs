//! Decoding a sound file from its start, with symphonia or else with ffmpeg.

use std::io::Read;
use std::path::Path;
use std::process::Stdio;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::frame::{self, AudioFrame, FRAME_BYTES, RATE};
use super::resample::Resampler;
use crate::base::error::{Error, Result};
use crate::base::system::ffmpeg;
use crate::base::system::{files, panics};

const PIPED_FRAMES: usize = 8192;
/// A file ends where this many packets in a row are damaged.
const MAX_BAD_PACKETS: u32 = 100;
/// A centre channel goes to each side at half its power.
const CENTER_GAIN: f32 = std::f32::consts::FRAC_1_SQRT_2;

pub struct DecodedStream {
    /// The audio in chunks. It ends early if the file is truncated.
    pub chunks: Box<dyn Iterator<Item = Vec<AudioFrame>> + Send>,
    pub is_mono: bool,
}

pub fn file(path: &Path) -> Result<DecodedStream> {
    let file = files::open(path, u64::MAX)?;
    let cause = match panics::catch(|| Symphonia::start(file)) {
        Ok(Ok(decoding)) => return Ok(decoding),
        Ok(Err(cause)) | Err(cause) => cause,
    };
    // ffmpeg knows more codecs, such as Opus.
    let what = format!("this is no WAV, MP3, FLAC, Ogg Vorbis or AAC sound ({cause})");
    let piped = with_ffmpeg(path, &format!("{what}, and any other"), "anull")?;
    piped.ok_or_else(|| Error::file(path, format!("{what}, and ffmpeg finds none in it either")))
}

/// A video's audio track, aligned with its frames and padded to its length. Returns `None` if there is no audio.
pub fn of_video(path: &Path, seconds: f64) -> Result<Option<DecodedStream>> {
    with_ffmpeg(path, "a video's sound", &format!("aresample=async=1:first_pts=0,apad,atrim=end={seconds}"))
}

fn with_ffmpeg(path: &Path, purpose: &str, filters: &str) -> Result<Option<DecodedStream>> {
    let mut command = ffmpeg::input_command(path, &[]);
    command.args(["-map", "0:a:0", "-af", filters, "-ac", "2", "-ar", &RATE.to_string(), "-f", "s16le", "pipe:1"]);
    let mut running = ffmpeg::start(command.stdout(Stdio::piped()), purpose, path)?;

    let mut next = move || {
        let mut bytes = Vec::new();
        running.0.stdout.as_mut()?.take((FRAME_BYTES * PIPED_FRAMES) as u64).read_to_end(&mut bytes).ok()?;
        let frames: Vec<AudioFrame> = bytes.as_chunks().0.iter().map(frame::to_frame).collect();
        (!frames.is_empty()).then_some(frames)
    };
    let Some(first) = next() else { return Ok(None) };
    let chunks = Box::new(std::iter::once(first).chain(std::iter::from_fn(next)));
    Ok(Some(DecodedStream { chunks, is_mono: false }))
}

struct Symphonia {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// This is made for the first packet's rate, and is gone once the file has ended.
    resampler: Option<Resampler>,
}

struct Packet {
    frames: Vec<AudioFrame>,
    rate: u32,
    channels: usize,
}

impl Symphonia {
    fn start(file: std::fs::File) -> Result<DecodedStream, String> {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let found = symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default());
        let container = found.map_err(|cause| cause.to_string())?;
        let track = container.default_track(TrackType::Audio).ok_or("it has no sound track")?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or("its codec is unknown")?;
        let decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default());
        let decoder = decoder.map_err(|cause| cause.to_string())?;

        let mut rest = Self { track: track.id, container, decoder, resampler: None };
        let first = rest.packet().ok_or("it holds no samples")?;
        let frames = rest.resampler.insert(Resampler::new(first.rate)?).push(first.frames);
        Ok(DecodedStream { chunks: Box::new(std::iter::once(frames).chain(rest)), is_mono: first.channels == 1 })
    }

    /// Returns `None` at the end of what can be read.
    fn packet(&mut self) -> Option<Packet> {
        let mut bad_packets = 0;
        while bad_packets < MAX_BAD_PACKETS {
            let packet = self.container.next_packet().ok()??;
            if packet.track_id != self.track {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(decoded) if decoded.is_empty() => {}
                Ok(decoded) => {
                    let mut samples: Vec<f32> = Vec::new();
                    decoded.copy_to_vec_interleaved(&mut samples);
                    let channels = decoded.num_planes();
                    let frames = samples.chunks_exact(channels).map(as_stereo).collect();
                    return Some(Packet { frames, rate: decoded.spec().rate(), channels });
                }
                Err(CodecError::DecodeError(_) | CodecError::IoError(_)) => bad_packets += 1,
                Err(_) => return None,
            }
        }
        None
    }
}

impl Iterator for Symphonia {
    type Item = Vec<AudioFrame>;

    fn next(&mut self) -> Option<Vec<AudioFrame>> {
        let mut resampler = self.resampler.take()?;
        let Ok(Some(packet)) = panics::catch(|| self.packet()) else { return Some(resampler.finish()) };
        let frames = resampler.push(packet.frames);
        self.resampler = Some(resampler);
        Some(frames)
    }
}

fn as_stereo(samples: &[f32]) -> AudioFrame {
    match *samples {
        [left, right, center, ..] => [left, right].map(|side| side + CENTER_GAIN * center),
        [left, right] => [left, right],
        _ => [samples[0]; 2],
    }
}
