//! Decoding a sound file from its start, with symphonia or else with ffmpeg.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::process::Stdio;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::downmix;
use super::frame::{self, AudioFrame, RATE};
use super::resample::Resampler;
use crate::base::error::{Error, Result};
use crate::base::system::spawned::ChildGuard;
use crate::base::system::{ffmpeg, files, panics};

const PIPED_FRAMES: usize = 8192;
/// A file ends where this many packets in a row are damaged.
const MAX_BAD_PACKETS: u32 = 100;
/// Sun's AU format has the simplest header that states the number of channels.
const AU_HEADER_BYTES: usize = 24;

pub type Chunks = Box<dyn Iterator<Item = io::Result<Vec<AudioFrame>>> + Send>;

pub struct DecodedStream {
    /// The audio in chunks. It ends early if the file is truncated.
    pub chunks: Chunks,
    pub is_mono: bool,
}

pub fn file(path: &Path) -> Result<DecodedStream> {
    let file = files::open(path, u64::MAX)?;
    let cause = match panics::catch(|| Symphonia::start(file)) {
        Ok(Ok(stream)) => return Ok(stream),
        Ok(Err(cause)) | Err(cause) => cause,
    };
    // ffmpeg knows more codecs, such as Opus.
    let what = format!("this is no WAV, MP3, FLAC, Ogg Vorbis or AAC sound ({cause})");
    let piped = with_ffmpeg(path, &format!("{what}, and any other"), "anull")?;
    piped.ok_or_else(|| Error::file(path, format!("{what}, and ffmpeg finds none in it either")))
}

/// A video's audio track, aligned with its frames and padded to its length. Returns `None` if there is no audio.
pub fn of_video(path: &Path, seconds: Range<f64>) -> Result<Option<DecodedStream>> {
    let Range { start, end } = seconds;
    let alignment = format!("asetpts=PTS-({start})/TB,aresample=async=1:first_pts=0,apad,atrim=end={}", end - start);
    with_ffmpeg(path, "a video's sound", &alignment)
}

fn with_ffmpeg(path: &Path, purpose: &str, filters: &str) -> Result<Option<DecodedStream>> {
    // Mono is kept, since ffmpeg would lower it by 3 dB in making it stereo.
    let filters = format!("{filters},aresample={RATE}:lfe_mix_level=0.7,aformat=channel_layouts=mono|stereo");
    let mut command = ffmpeg::input_command(path, &["-copyts"]);
    command.args(["-map", "0:a:0", "-af", &filters, "-c:a", "pcm_s16be", "-f", "au", "pipe:1"]);
    let process = ffmpeg::start(command.stdout(Stdio::piped()), purpose, path)?;

    let mut piped = PipedSamples { process, channels: 2 };
    if piped.read_header().is_none() {
        return Ok(None);
    }
    let is_mono = piped.channels == 1;
    let Some(Ok(first)) = piped.next() else { return Ok(None) };
    Ok(Some(DecodedStream { chunks: Box::new(std::iter::once(Ok(first)).chain(piped)), is_mono }))
}

struct PipedSamples {
    process: ChildGuard,
    channels: usize,
}

impl PipedSamples {
    fn read(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        if let Some(pipe) = &mut self.process.0.stdout {
            // A broken pipe ends the samples, and the exit status says why.
            let _ = pipe.take(length as u64).read_to_end(&mut bytes);
        }
        bytes
    }

    fn read_header(&mut self) -> Option<()> {
        let header = self.read(AU_HEADER_BYTES);
        let &[_, data_offset, _, _, _, channels] = header.as_chunks::<4>().0 else { return None };
        self.channels = (u32::from_be_bytes(channels) as usize).clamp(1, 2);
        self.read((u32::from_be_bytes(data_offset) as usize).checked_sub(AU_HEADER_BYTES)?);
        Some(())
    }
}

impl Iterator for PipedSamples {
    type Item = io::Result<Vec<AudioFrame>>;

    fn next(&mut self) -> Option<Self::Item> {
        let bytes = self.read(2 * self.channels * PIPED_FRAMES);
        if bytes.is_empty() {
            return ffmpeg::interruption(&mut self.process).map(|cause| Err(io::Error::other(cause)));
        }
        // AU is big-endian.
        let to_frame = |[a, b]: [u8; 2], [c, d]: [u8; 2]| frame::to_frame(&[b, a, d, c]);
        let frames = bytes.as_chunks::<2>().0.chunks_exact(self.channels);
        Some(Ok(frames.map(|samples| to_frame(samples[0], samples[self.channels - 1])).collect()))
    }
}

struct Symphonia {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// This is made for the latest packet's rate, and is gone once the file has ended.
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
        let (track, decoder) = decoder_for(container.as_ref())?;
        let mut rest = Self { track, container, decoder, resampler: None };
        let first = rest.packet().ok_or("it holds no samples")?;
        let frames = rest.resampler.insert(Resampler::new(first.rate)?).push(first.frames);
        Ok(DecodedStream {
            chunks: Box::new(std::iter::once(frames).chain(rest).map(Ok)),
            is_mono: first.channels == 1,
        })
    }

    /// Returns `None` at the end of what can be read.
    fn packet(&mut self) -> Option<Packet> {
        let mut bad_packets = 0;
        while bad_packets < MAX_BAD_PACKETS {
            let packet = match self.container.next_packet() {
                // A chained Ogg file has begun its next stream.
                Err(CodecError::ResetRequired) => {
                    (self.track, self.decoder) = decoder_for(self.container.as_ref()).ok()?;
                    bad_packets += 1;
                    continue;
                }
                packet => packet.ok()??,
            };
            if packet.track_id != self.track {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(decoded) if decoded.is_empty() => {}
                Ok(decoded) => {
                    let mut samples: Vec<f32> = Vec::new();
                    decoded.copy_to_vec_interleaved(&mut samples);
                    let channels = decoded.num_planes();
                    let gains = downmix::gains(decoded.spec().channels());
                    let frames = samples.chunks_exact(channels).map(|frame| downmix::mix(frame, &gains)).collect();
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
        let mut frames = Vec::new();
        if packet.rate != resampler.rate {
            frames = std::mem::replace(&mut resampler, Resampler::new(packet.rate).ok()?).finish();
        }
        frames.extend(resampler.push(packet.frames));
        self.resampler = Some(resampler);
        Some(frames)
    }
}

/// The id of the container's sound track, and a decoder for it.
fn decoder_for(container: &dyn FormatReader) -> Result<(u32, Box<dyn AudioDecoder>), String> {
    let track = container.default_track(TrackType::Audio).ok_or("it has no sound track")?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or("its codec is unknown")?;
    let decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default());
    Ok((track.id, decoder.map_err(|cause| cause.to_string())?))
}
