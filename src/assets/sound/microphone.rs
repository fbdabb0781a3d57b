//! The last few seconds of microphone input. The buffer is silent until the viewer opens the device.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::frame::{AudioFrame, RATE};
use super::resample::Resampler;

/// This is longer than any smoothing window.
const CAPACITY: usize = 3 * RATE as usize;

struct CaptureBuffer {
    latest: VecDeque<AudioFrame>,
    /// How many frames there have been in all.
    count: i64,
    resampler: Option<Resampler>,
}

fn capture_buffer() -> MutexGuard<'static, CaptureBuffer> {
    static BUFFER: Mutex<CaptureBuffer> =
        Mutex::new(CaptureBuffer { latest: VecDeque::new(), count: 0, resampler: None });
    BUFFER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn push(frames: Vec<AudioFrame>, rate: u32) {
    let mut capture_buffer = capture_buffer();
    if capture_buffer.resampler.as_ref().is_none_or(|resampler| resampler.rate != rate) {
        capture_buffer.resampler = Resampler::new(rate).ok();
    }
    let frames = capture_buffer.resampler.as_mut().map(|resampler| resampler.push(frames)).unwrap_or_default();
    capture_buffer.count += frames.len() as i64;
    capture_buffer.latest.extend(frames);
    let excess = capture_buffer.latest.len().saturating_sub(CAPACITY);
    capture_buffer.latest.drain(..excess);
}

/// Call when the device is closed.
pub fn clear() {
    let mut capture_buffer = capture_buffer();
    capture_buffer.latest.clear();
    capture_buffer.count += CAPACITY as i64;
}

pub(super) fn count() -> i64 {
    capture_buffer().count
}

pub(super) fn read(start: i64, frames: &mut [AudioFrame]) {
    let capture_buffer = capture_buffer();
    let oldest = capture_buffer.count - capture_buffer.latest.len() as i64;
    for (index, frame) in (start - oldest..).zip(frames) {
        let kept = usize::try_from(index).ok().and_then(|index| capture_buffer.latest.get(index));
        *frame = kept.copied().unwrap_or_default();
    }
}
