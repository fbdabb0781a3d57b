//! Video as a function of time. ffmpeg decodes video files, and the image crate decodes GIF, APNG and WebP.
//!
//! Start with [`Video`] in `source`, which knows when each frame starts. A [`Playhead`] fetches the frames.

mod animation;
mod clip;
mod frames;
mod placeholder;
mod playhead;
mod probe;
mod source;

pub use playhead::Playhead;
pub use source::{EXTENSIONS, Video};
