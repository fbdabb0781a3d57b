//! Keeps each GPU submission short, by drawing a slow pass one tile at a time.
//!
//! A GPU runs its queue in order, so a window on the same device can draw only between two submissions. Even with no
//! window there is a limit: Windows resets a GPU that is busy for two seconds (TDR).

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use glam::UVec2;

use super::{Gpu, Pass};
use crate::base::error::Result;
use crate::base::system::progress::Progress;

/// GPUs shade pixels in small blocks, and a tile that cuts through a block pays for all of it.
const BLOCK_SIDE: u32 = 8;
/// A tile has at most this many times the pixels of the previous one.
const MAX_GROWTH: f64 = 4.0;
/// A tile takes at least this many times as long as one pixel does, so that splitting wastes little.
const OVERHEADS_PER_TILE: f64 = 4.0;
/// A pass of unknown cost is drawn in about this many tiles, since cheap first rows say little about the rest.
const CAUTIOUS_TILES: f64 = 32.0;
/// A pixel that seems slow is timed up to this many times.
const TRIES_FOR_ONE_PIXEL: usize = 4;
/// A pass is cheap if a thin column through its middle takes less than this many seconds longer than one pixel.
const CHEAP_COLUMN_SECONDS: f64 = 0.001;
/// GPUs shade pixels in quads, so a narrower column would cost the same.
const COLUMN_WIDTH: u32 = 2;
/// The first tile of a cheap pass has this fraction of its pixels.
const FIRST_FRACTION_OF_CHEAP_PASS: f64 = 1.0 / 8.0;

struct TimeBudget {
    /// Work of up to this many seconds is submitted at once.
    max_submission: f64,
    /// The seconds that one tile of a slower pass should take.
    tile: f64,
    first_tile_pixels: f64,
}

/// This is a tenth of the Windows GPU timeout, since some rows cost far more than others.
const WITHOUT_WINDOW: TimeBudget = TimeBudget { max_submission: 0.2, tile: 0.2, first_tile_pixels: 65_536.0 };
const WITH_WINDOW: TimeBudget = TimeBudget { max_submission: 0.06, tile: 0.02, first_tile_pixels: 1024.0 };

/// The measured cost of a pass, in seconds.
#[derive(Clone, Copy)]
struct PassCost {
    per_pixel: f64,
    /// The fixed cost of any tile: the submission, the vertices, and one invocation of the shader.
    overhead: f64,
    /// Whether a setting has changed since the pass was timed. It may have changed the length of a loop.
    is_stale: bool,
}

/// Passes that run the same fragment function are assumed to cost the same.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct CostKey {
    program_address: usize,
    fragment: usize,
}

pub enum SubmitMode {
    Batched,
    /// The pass is drawn in one piece, but in a submission after that of the earlier passes.
    Separate,
    InTiles,
}

/// A rectangle of a pass's target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub corner: UVec2,
    pub size: UVec2,
    /// Whether this is the first tile, which clears the target.
    pub is_first: bool,
    /// Whether this is the last tile, which completes the target.
    pub is_last: bool,
}

/// Times passes, and decides how much to submit at once.
#[derive(Default)]
pub struct TileScheduler {
    costs: HashMap<CostKey, PassCost>,
    /// The seconds of work that this frame has queued since it last paused.
    queued: f64,
    /// Set when a submission took too long, which means that a parameter or the time has changed the costs.
    is_outdated: Arc<AtomicBool>,
}

impl CostKey {
    fn of(pass: &Pass) -> Self {
        match pass.draws.first() {
            Some(draw) => Self { program_address: Arc::as_ptr(&draw.program.0).addr(), fragment: draw.fragment },
            None => Self::default(),
        }
    }
}

impl TimeBudget {
    fn of(gpu: &Gpu) -> &'static Self {
        if gpu.is_shared_with_window { &WITH_WINDOW } else { &WITHOUT_WINDOW }
    }

    fn seconds_per_tile(&self, overhead: f64) -> f64 {
        self.tile.max(OVERHEADS_PER_TILE * overhead)
    }
}

impl TileScheduler {
    /// Call this when programs have been dropped, since a new one may reuse an old one's address.
    pub fn clear_costs(&mut self) {
        self.costs.clear();
    }

    /// Makes each pass start with a small tile the next time that it is drawn.
    pub fn invalidate_costs(&mut self) {
        for cost in self.costs.values_mut() {
            cost.is_stale = true;
        }
    }

    pub fn begin_frame(&mut self) {
        self.queued = 0.0;
    }

    pub fn submit_mode(&mut self, gpu: &Gpu, pass: &Pass) -> SubmitMode {
        if self.is_outdated.swap(false, Relaxed) {
            self.invalidate_costs();
        }
        let budget = TimeBudget::of(gpu);
        let pixels = area(pass.size);
        // Every tile runs the vertex stage again, which is worthwhile only to keep a window responsive.
        let skips_tiling = pass.has_depth() && !gpu.is_shared_with_window;
        if skips_tiling || pixels <= budget.first_tile_pixels {
            return SubmitMode::Batched;
        }

        let Some(cost) = self.costs.get(&CostKey::of(pass)).filter(|cost| !cost.is_stale) else {
            return SubmitMode::InTiles;
        };
        let seconds = cost.overhead + cost.per_pixel * pixels;
        if seconds > budget.max_submission.max(budget.seconds_per_tile(cost.overhead)) {
            return SubmitMode::InTiles;
        }
        self.queued += seconds;
        if self.queued <= budget.max_submission {
            return SubmitMode::Batched;
        }
        self.queued = seconds;
        SubmitMode::Separate
    }

    /// Calls `submit` for each tile of `pass`, and waits for each tile before the next.
    pub fn draw_in_tiles(
        &mut self,
        gpu: &Gpu,
        pass: &Pass,
        progress: &Progress,
        mut submit: impl FnMut(Tile) -> Result<wgpu::SubmissionIndex>,
    ) -> Result<()> {
        let mut time_tile = |tile: Tile| {
            progress.check()?;
            // The window's own frame goes first, and is not counted.
            gpu.wait()?;
            let started = Instant::now();
            gpu.wait_for(submit(tile)?)?;
            Ok(started.elapsed().as_secs_f64())
        };
        let known = self.costs.get(&CostKey::of(pass)).copied();
        // A pixel that was drawn twice would be counted twice in the log.
        let can_probe = known.is_none() && gpu.is_shared_with_window && !pass.writes_log();
        let overhead =
            if can_probe { time_one_pixel(&mut time_tile)? } else { known.map_or(0.0, |cost| cost.overhead) };

        let mut sizer = TileSizer::new(TimeBudget::of(gpu), pass, known, overhead);
        if can_probe && is_cheap(pass.size, overhead, &mut time_tile)? {
            sizer.start_large(area(pass.size));
        }
        let mut corner = UVec2::ZERO;
        let mut pixels_drawn = 0.0;
        let mut seconds_on_pixels = 0.0;
        while corner.y < pass.size.y {
            let tile = tile_at(corner, sizer.pixels, pass.size);
            let seconds = time_tile(tile)?;
            sizer.update(area(tile.size), seconds);
            corner = corner_after(tile, pass.size);
            pixels_drawn += area(tile.size);
            seconds_on_pixels += (seconds - overhead).max(0.0);
            progress.set_pass_fraction((pixels_drawn / area(pass.size)) as f32);

            // The cost is recorded after every tile, so that even a cancelled pass leaves an estimate.
            let per_pixel = seconds_on_pixels / pixels_drawn;
            self.costs.insert(CostKey::of(pass), PassCost { per_pixel, overhead, is_stale: !tile.is_last });
        }
        progress.set_pass_fraction(0.0);
        self.queued = 0.0;
        Ok(())
    }

    /// Call this after a plan's last submission, to detect whether it takes far longer than expected.
    pub fn monitor_submission(&mut self, gpu: &Gpu) {
        let started = Instant::now();
        let too_long = 3.0 * TimeBudget::of(gpu).max_submission;
        let is_outdated = self.is_outdated.clone();
        // After an idle period the callback comes late, which costs one tiled frame.
        gpu.queue.on_submitted_work_done(move || {
            if started.elapsed().as_secs_f64() > too_long {
                is_outdated.store(true, Relaxed);
            }
        });
    }
}

fn time_one_pixel(time_tile: &mut impl FnMut(Tile) -> Result<f64>) -> Result<f64> {
    // A driver may compile the shader at its first draw, so that draw is not timed.
    let pixel = Tile { corner: UVec2::ZERO, size: UVec2::ONE, is_first: true, is_last: false };
    time_tile(pixel)?;

    // A frame of the window may slip into the queue, and its time would make every later tile too large.
    let mut fastest = f64::INFINITY;
    for _ in 0..TRIES_FOR_ONE_PIXEL {
        fastest = fastest.min(time_tile(Tile { is_first: false, ..pixel })?);
        if OVERHEADS_PER_TILE * fastest <= WITH_WINDOW.tile {
            break;
        }
    }
    Ok(fastest)
}

/// The top rows of a scene are often empty sky, so this times a column that crosses every row.
fn is_cheap(size: UVec2, overhead: f64, time_tile: &mut impl FnMut(Tile) -> Result<f64>) -> Result<bool> {
    if OVERHEADS_PER_TILE * overhead > WITH_WINDOW.tile {
        return Ok(false);
    }
    let width = COLUMN_WIDTH.min(size.x);
    let corner = UVec2::new((size.x - width) / 2, 0);
    let column = Tile { corner, size: UVec2::new(width, size.y), is_first: false, is_last: false };
    Ok(time_tile(column)? - overhead < CHEAP_COLUMN_SECONDS)
}

/// Chooses the size of each tile from the time that the previous one took.
struct TileSizer {
    pixels: f64,
    max_pixels: f64,
    target_seconds: f64,
}

impl TileSizer {
    fn new(budget: &TimeBudget, pass: &Pass, known: Option<PassCost>, overhead: f64) -> Self {
        let all_pixels = area(pass.size);
        let target_seconds = budget.seconds_per_tile(overhead);
        if pass.has_depth() && overhead > budget.tile {
            // The vertices alone take longer than a tile should, so splitting would not help.
            return Self { pixels: all_pixels, max_pixels: all_pixels, target_seconds };
        }

        let affordable_tiles = (target_seconds / overhead).min(CAUTIOUS_TILES);
        let cautious_pixels = (all_pixels / affordable_tiles).max(budget.first_tile_pixels);
        let Some(cost) = known else {
            return Self { pixels: budget.first_tile_pixels, max_pixels: cautious_pixels, target_seconds };
        };
        let expected_pixels = (target_seconds / cost.per_pixel).min(all_pixels);
        let pixels = if cost.is_stale { expected_pixels.min(cautious_pixels) } else { expected_pixels };
        Self { pixels, max_pixels: 2.0 * expected_pixels, target_seconds }
    }

    fn start_large(&mut self, all_pixels: f64) {
        self.pixels = self.pixels.max(FIRST_FRACTION_OF_CHEAP_PASS * all_pixels);
        self.max_pixels = all_pixels;
    }

    fn update(&mut self, pixels_drawn: f64, seconds: f64) {
        let fitting_pixels = pixels_drawn * self.target_seconds / seconds;
        self.pixels = fitting_pixels.min(self.pixels.max(pixels_drawn) * MAX_GROWTH).min(self.max_pixels);
    }
}

/// A tile of about `pixels` that starts at `corner`: whole rows if there is room for them, and else part of a strip.
fn tile_at(corner: UVec2, pixels: f64, target_size: UVec2) -> Tile {
    let in_blocks = |length: f64| (length / f64::from(BLOCK_SIDE)).round().max(1.0) as u32 * BLOCK_SIDE;
    let rows = (pixels / f64::from(target_size.x)).min(target_size.y.next_multiple_of(BLOCK_SIDE).into());
    let wanted = if corner.x == 0 && rows >= f64::from(BLOCK_SIDE) {
        UVec2::new(target_size.x, in_blocks(rows.ceil()))
    } else {
        let columns = (pixels / f64::from(BLOCK_SIDE)).min(target_size.x.next_multiple_of(BLOCK_SIDE).into());
        UVec2::new(in_blocks(columns), BLOCK_SIDE)
    };
    let size = wanted.min(target_size - corner);
    Tile { corner, size, is_first: corner == UVec2::ZERO, is_last: corner + size == target_size }
}

fn corner_after(tile: Tile, target_size: UVec2) -> UVec2 {
    let end = tile.corner + tile.size;
    if end.x < target_size.x { UVec2::new(end.x, tile.corner.y) } else { UVec2::new(0, end.y) }
}

fn area(size: UVec2) -> f64 {
    f64::from(size.x) * f64::from(size.y)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::support::seeded;

    #[test]
    fn tiles_shrink_to_the_budget_and_grow_gradually() {
        let after = |seconds: f64| {
            let mut sizer = TileSizer { pixels: 1000.0, max_pixels: 1e6, target_seconds: 0.5 };
            sizer.update(1000.0, seconds);
            sizer.pixels
        };
        assert_eq!([0.0, 0.25, 2.0].map(after), [4000.0, 2000.0, 250.0]);
    }

    #[test]
    fn a_window_frame_does_not_inflate_the_measured_overhead() {
        let mut times = [2.0, 0.04, 0.04, 0.001].into_iter();
        assert_eq!(time_one_pixel(&mut |_| Ok(times.next().unwrap())).unwrap(), 0.001);
    }

    #[test]
    fn a_pass_is_cheap_only_if_its_lower_rows_are_cheap_too() {
        let size = UVec2::new(1280, 720);
        let overhead = 0.0005;
        let is_cheap_at = |seconds_per_ground_pixel: f64| {
            let mut time = |tile: Tile| {
                let ground_rows = (tile.corner.y + tile.size.y).saturating_sub(size.y / 2);
                Ok(overhead + seconds_per_ground_pixel * f64::from(ground_rows * tile.size.x))
            };
            is_cheap(size, overhead, &mut time).unwrap()
        };
        assert_eq!([1e-9, 1e-5].map(is_cheap_at), [true, false]);
    }

    #[test]
    fn a_cheap_pass_takes_three_tiles() {
        let size = UVec2::new(1920, 1080);
        let mut sizer = TileSizer { pixels: 1024.0, max_pixels: 1024.0, target_seconds: 0.02 };
        sizer.start_large(area(size));
        let mut corner = UVec2::ZERO;
        let mut count = 0;
        while corner.y < size.y {
            let tile = tile_at(corner, sizer.pixels, size);
            sizer.update(area(tile.size), 0.001);
            corner = corner_after(tile, size);
            count += 1;
        }
        assert_eq!(count, 3);
    }

    #[test]
    fn tiles_of_any_sizes_cover_each_pixel_once() {
        let sizes = proptest::collection::vec(0.0..9000.0_f64, 1..9);
        proptest!(seeded(200), |(width in 1..150_u32, height in 1..90_u32, sizes in sizes)| {
            let size = UVec2::new(width, height);
            let mut visits = vec![0; (width * height) as usize];
            let mut corner = UVec2::ZERO;
            for pixels in sizes.iter().cycle() {
                let tile = tile_at(corner, *pixels, size);
                for y in tile.corner.y..tile.corner.y + tile.size.y {
                    for x in tile.corner.x..tile.corner.x + tile.size.x {
                        visits[(y * width + x) as usize] += 1;
                    }
                }
                corner = corner_after(tile, size);
                prop_assert_eq!(tile.is_last, corner.y == height);
                if tile.is_last {
                    break;
                }
            }
            prop_assert!(visits.iter().all(|count| *count == 1));
        });
    }
}
