//! The speaker and the microphone. Each is open only while it is wanted, on a thread of its own.

mod microphone;
mod player;
mod speaker;

pub use microphone::Microphone;
pub use speaker::Speaker;
