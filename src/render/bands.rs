//! Keeping each submission short. Windows resets a GPU that is busy for two seconds, and the others are not much kinder.
//!
//! A large pass whose cost is unknown, or known to be high, is drawn in bands of rows, and each is timed.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::{Gpu, Pass};
use crate::error::Result;

/// A tenth of the watchdog's patience, since some rows cost far more than others.
const BUDGET_SECONDS: f64 = 0.2;
const FIRST_BAND_PIXELS: u32 = 1 << 16;

#[derive(Default)]
pub struct Bands {
    /// Seconds for a pixel, by program and fragment function.
    costs: HashMap<(usize, usize), f64>,
    /// The cost of what has been encoded and not submitted.
    pending: f64,
    /// A whole submission took too long, so a parameter or the time has changed the costs.
    is_outdated: Arc<AtomicBool>,
}

pub enum Treatment {
    Whole,
    /// Whole, once what came before is submitted.
    Apart,
    InBands,
}

fn key(pass: &Pass) -> (usize, usize) {
    pass.draws.first().map_or((0, 0), |draw| (Arc::as_ptr(&draw.program.0).addr(), draw.fragment))
}

impl Bands {
    /// Call when programs have gone, as a new one may get the address of an old.
    pub fn forget(&mut self) {
        self.costs.clear();
    }

    pub fn treatment(&mut self, pass: &Pass) -> Treatment {
        if self.is_outdated.swap(false, Relaxed) {
            self.forget();
        }
        let pixels = f64::from(pass.size.x) * f64::from(pass.size.y);
        // Depth and samples are not kept from one band to the next.
        if pass.has_depth() || pass.multisampled || pixels <= FIRST_BAND_PIXELS.into() {
            return Treatment::Whole;
        }
        let seconds = self.costs.get(&key(pass)).map(|cost| cost * pixels).filter(|seconds| *seconds <= BUDGET_SECONDS);
        let Some(seconds) = seconds else { return Treatment::InBands };
        self.pending += seconds;
        if self.pending <= BUDGET_SECONDS {
            return Treatment::Whole;
        }
        self.pending = seconds;
        Treatment::Apart
    }

    /// `submit` draws some rows.
    pub fn draw(&mut self, gpu: &Gpu, pass: &Pass, mut submit: impl FnMut(Range<u32>) -> Result<()>) -> Result<()> {
        gpu.wait()?;
        let ([width, height], started) = (pass.size.to_array(), Instant::now());
        let (mut top, mut rows) = (0, (FIRST_BAND_PIXELS / width).max(1));
        while top < height {
            let (band, band_started) = (top..height.min(top + rows), Instant::now());
            top = band.end;
            submit(band)?;
            gpu.wait()?;
            rows = next_rows(rows, band_started.elapsed().as_secs_f64());
        }
        self.pending = 0.0;
        self.costs.insert(key(pass), started.elapsed().as_secs_f64() / (f64::from(width) * f64::from(height)));
        Ok(())
    }

    /// Call after a plan's last submission.
    pub fn watch(&mut self, gpu: &Gpu) {
        let (started, is_outdated) = (Instant::now(), self.is_outdated.clone());
        self.pending = 0.0;
        // After a rest it is called late, which costs one frame in bands.
        gpu.queue.on_submitted_work_done(move || {
            _ = is_outdated.fetch_or(started.elapsed().as_secs_f64() > 3.0 * BUDGET_SECONDS, Relaxed)
        });
    }
}

fn next_rows(rows: u32, seconds: f64) -> u32 {
    const MOST_GROWTH: f64 = 2.0;
    ((f64::from(rows) * (BUDGET_SECONDS / seconds).min(MOST_GROWTH)) as u32).max(1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_band_shrinks_to_the_budget_and_grows_with_care() {
        assert_eq!([0.0, 0.16, 0.8, 1e3].map(|seconds| super::next_rows(40, seconds)), [80, 50, 10, 1]);
    }
}
