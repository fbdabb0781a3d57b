//! Sound as a function of time: files, our own beat and the microphone, and what shaders are told of them.

mod analyser;
mod beat;
mod decode;
mod frame;
pub mod microphone;
mod recording;
mod resample;
mod source;
mod textures;

pub use analyser::Band;
pub use frame::{Frame, RATE, frame_at, to_bytes, to_frame};
pub use source::{EXTENSIONS, Sound};
pub use textures::SoundTexture;
