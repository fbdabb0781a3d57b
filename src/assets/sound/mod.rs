//! Sound as a function of time, from a file, the built-in beat or the microphone.
//!
//! Start with [`Sound`] in `source`. `analyser` computes its spectrum, and `textures` lays that out for each host.

mod analyser;
mod beat;
mod decode;
mod decoded_file;
mod downmix;
mod frame;
pub mod microphone;
mod resample;
mod source;
mod textures;
mod wav;
pub mod waveform;

pub use analyser::Band;
pub use beat::LOOP_SECONDS as BEAT_LOOP_SECONDS;
pub use frame::{AudioFrame, RATE, frame_at, to_bytes, to_frame};
pub use source::{EXTENSIONS, Sound};
pub use textures::SoundTexture;
pub use wav::wav_header;
