//! The callbacks that an audio device runs on its own thread.

use std::sync::Arc;
use std::time::Duration;

/// Fills a buffer of stereo frames. It also receives the device's sample rate and output latency.
pub type OutputCallback = Arc<dyn Fn(&mut [[f32; 2]], u32, Duration) + Send + Sync>;
/// Receives captured stereo frames, and the device's sample rate.
pub type InputCallback = Arc<dyn Fn(Vec<[f32; 2]>, u32) + Send + Sync>;
/// Receives the reason why a stream has stopped.
pub type ErrorCallback = Arc<dyn Fn(StreamError) + Send + Sync>;

#[derive(Debug, PartialEq)]
#[cfg_attr(not(feature = "sound"), expect(dead_code))]
pub enum StreamError {
    /// A new stream will work. Windows reports this when the default device changes, and macOS when its rate does.
    Invalidated,
    /// The device has stopped working, for example because it was unplugged.
    Failed(String),
}

/// How long to wait before replacing an invalidated stream, so that the system can finish its change.
pub const REOPEN_DELAY: Duration = Duration::from_millis(100);
