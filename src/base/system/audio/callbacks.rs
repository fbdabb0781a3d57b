//! The callbacks that an audio device runs on its own thread.

use std::sync::Arc;
use std::time::Duration;

/// Fills a buffer of stereo frames. It also receives the device's sample rate and output latency.
pub type OutputCallback = Arc<dyn Fn(&mut [[f32; 2]], u32, Duration) + Send + Sync>;
/// Receives captured stereo frames, and the device's sample rate.
pub type InputCallback = Arc<dyn Fn(Vec<[f32; 2]>, u32) + Send + Sync>;
/// Receives the error when a device stops working, for example because it was unplugged.
pub type ErrorCallback = Arc<dyn Fn(String) + Send + Sync>;
