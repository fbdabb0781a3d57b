//! Moving pictures as a function of time: video through ffmpeg, and animated GIF, APNG and WebP without it.

mod animation;
mod clip;
mod drift;
mod frames;
mod playhead;
mod probe;
mod source;

pub use playhead::Playhead;
pub use source::{EXTENSIONS, Video};
