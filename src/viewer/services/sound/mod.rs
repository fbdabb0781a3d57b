//! Audio output and input. Each device is open only while it is needed, on a thread of its own.
//!
//! `speaker` decodes ahead, and `player` fills the device's buffers in sync with the clock.

mod microphone;
mod player;
mod speaker;
pub mod waveform;

pub use microphone::Microphone;
pub use speaker::Speaker;
