//! What the microphone has heard in the last few seconds. It is silent until the viewer opens the device and feeds it.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::frame::{Frame, RATE};
use super::resample::Resampler;

/// This is more than any smoothing looks back.
const KEPT_FRAMES: usize = 3 * RATE as usize;

struct Heard {
    latest: VecDeque<Frame>,
    /// How many frames there have been in all.
    count: i64,
    resampler: Option<Resampler>,
}

fn heard() -> MutexGuard<'static, Heard> {
    static HEARD: Mutex<Heard> = Mutex::new(Heard { latest: VecDeque::new(), count: 0, resampler: None });
    HEARD.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn hear(frames: Vec<Frame>, rate: u32) {
    let mut heard = heard();
    if heard.resampler.as_ref().is_none_or(|resampler| resampler.rate != rate) {
        heard.resampler = Resampler::new(rate).ok();
    }
    let frames = heard.resampler.as_mut().map(|resampler| resampler.push(frames)).unwrap_or_default();
    heard.count += frames.len() as i64;
    heard.latest.extend(frames);
    let excess = heard.latest.len().saturating_sub(KEPT_FRAMES);
    heard.latest.drain(..excess);
}

/// Call when the device is closed.
pub fn forget() {
    let mut heard = heard();
    heard.latest.clear();
    heard.count += KEPT_FRAMES as i64;
}

pub(super) fn count() -> i64 {
    heard().count
}

pub(super) fn read(start: i64, frames: &mut [Frame]) {
    let heard = heard();
    let oldest = heard.count - heard.latest.len() as i64;
    for (index, frame) in (start - oldest..).zip(frames) {
        let kept = usize::try_from(index).ok().and_then(|index| heard.latest.get(index));
        *frame = kept.copied().unwrap_or_default();
    }
}
