//! What a sound device calls, on a thread of its own.

use std::sync::Arc;
use std::time::Duration;

/// Fills stereo frames. It is given the device's rate, and how long it will be until the first frame is heard.
pub type Fill = Arc<dyn Fn(&mut [[f32; 2]], u32, Duration) + Send + Sync>;
/// Takes stereo frames, with the device's rate.
pub type Hear = Arc<dyn Fn(Vec<[f32; 2]>, u32) + Send + Sync>;
/// Takes the cause when a device stops working, as when it is unplugged.
pub type OnFailure = Arc<dyn Fn(String) + Send + Sync>;
