//! Audio devices. Opening one may take a while, so the window's thread never does.
//!
//! `device` wraps cpal, or is a stub in a build without the `sound` feature.

mod callbacks;
#[cfg_attr(not(feature = "sound"), path = "no_device.rs")]
mod device;

pub use callbacks::{ErrorCallback, REOPEN_DELAY, StreamError};
pub use device::{Stream, open_microphone, open_speaker};
