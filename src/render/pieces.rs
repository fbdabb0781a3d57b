//! Keeping each submission to the GPU short, by drawing a slow pass a piece at a time.
//!
//! A GPU runs its queue in order, so a window on the same device can draw only between two submissions.
//! Even with no window there is a limit: Windows resets a GPU that is busy for two seconds.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use glam::UVec2;

use super::{Gpu, Pass};
use crate::error::Result;
use crate::system::progress::Progress;

/// GPUs shade pixels in small blocks, and a piece that cuts through a block pays for all of it.
const BLOCK_SIDE: u32 = 8;
/// A piece has at most this many times the pixels of the one before.
const MOST_GROWTH: f64 = 4.0;
/// A piece takes at least this many times as long as one pixel does, so that splitting wastes little.
const OVERHEADS_PER_PIECE: f64 = 4.0;
/// A pass of unknown cost is drawn in about this many pieces, since its cheap first rows say little of the rest.
const CAUTIOUS_PIECES: f64 = 32.0;
/// A pixel that seems slow is timed up to this many times.
const TRIES_FOR_ONE_PIXEL: usize = 4;
/// A pass is cheap if a thin column through its middle takes less than this many seconds longer than one pixel.
const CHEAP_COLUMN_SECONDS: f64 = 0.001;
/// GPUs shade pixels in quads, so a narrower column would cost the same.
const COLUMN_WIDTH: u32 = 2;
/// The first piece of a cheap pass has this share of its pixels.
const FIRST_SHARE_OF_CHEAP_PASS: f64 = 1.0 / 8.0;

struct Budget {
    /// Work of up to this many seconds is submitted at once.
    whole: f64,
    /// The seconds that one piece of a slower pass should take.
    piece: f64,
    first_piece_pixels: f64,
}

/// This is a tenth of the patience of Windows, since some rows cost far more than others.
const WITHOUT_WINDOW: Budget = Budget { whole: 0.2, piece: 0.2, first_piece_pixels: 65_536.0 };
const BESIDE_WINDOW: Budget = Budget { whole: 0.06, piece: 0.02, first_piece_pixels: 1024.0 };

/// What a pass was found to take, in seconds.
#[derive(Clone, Copy)]
struct Cost {
    per_pixel: f64,
    /// What even a single pixel takes: the submission, the vertices, and one run of the shader.
    overhead: f64,
    /// A setting has changed since the pass was timed, and may have changed the length of a loop.
    is_doubtful: bool,
}

/// Passes that run the same fragment function are taken to cost the same.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct CostKey {
    program_address: usize,
    fragment: usize,
}

pub enum Treatment {
    Whole,
    /// The pass is drawn whole, but only after the passes before it have been submitted.
    Apart,
    InPieces,
}

/// A rectangle of a pass's target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    pub corner: UVec2,
    pub size: UVec2,
    /// The first piece clears the target.
    pub is_first: bool,
    /// The last piece completes the target.
    pub is_last: bool,
}

/// Times passes, and decides how much to submit at once.
#[derive(Default)]
pub struct Pacer {
    costs: HashMap<CostKey, Cost>,
    /// The seconds of work that this frame has queued since it last paused.
    queued: f64,
    /// A whole submission took too long, so a parameter or the time has changed the costs.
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

impl Budget {
    fn of(gpu: &Gpu) -> &'static Self {
        if gpu.serves_window { &BESIDE_WINDOW } else { &WITHOUT_WINDOW }
    }

    fn seconds_per_piece(&self, overhead: f64) -> f64 {
        self.piece.max(OVERHEADS_PER_PIECE * overhead)
    }
}

impl Pacer {
    /// Call when programs have gone, as a new one may get the address of an old one.
    pub fn forget_costs(&mut self) {
        self.costs.clear();
    }

    /// Makes each pass start with a small piece the next time that it is drawn.
    pub fn doubt_costs(&mut self) {
        for cost in self.costs.values_mut() {
            cost.is_doubtful = true;
        }
    }

    pub fn begin_frame(&mut self) {
        self.queued = 0.0;
    }

    pub fn treatment(&mut self, gpu: &Gpu, pass: &Pass) -> Treatment {
        if self.is_outdated.swap(false, Relaxed) {
            self.doubt_costs();
        }
        let budget = Budget::of(gpu);
        let pixels = area(pass.size);
        // Every piece runs all the vertices again, which only a waiting window is worth.
        let spares_vertices = pass.has_depth() && !gpu.serves_window;
        if spares_vertices || pixels <= budget.first_piece_pixels {
            return Treatment::Whole;
        }

        let Some(cost) = self.costs.get(&CostKey::of(pass)).filter(|cost| !cost.is_doubtful) else {
            return Treatment::InPieces;
        };
        let seconds = cost.overhead + cost.per_pixel * pixels;
        if seconds > budget.whole.max(budget.seconds_per_piece(cost.overhead)) {
            return Treatment::InPieces;
        }
        self.queued += seconds;
        if self.queued <= budget.whole {
            return Treatment::Whole;
        }
        self.queued = seconds;
        Treatment::Apart
    }

    /// Has `submit` draw `pass` piece by piece, and waits for each piece before the next.
    pub fn draw_in_pieces(
        &mut self,
        gpu: &Gpu,
        pass: &Pass,
        progress: &Progress,
        mut submit: impl FnMut(Piece) -> Result<wgpu::SubmissionIndex>,
    ) -> Result<()> {
        let mut time_piece = |piece: Piece| {
            progress.check()?;
            // The window's own frame goes first, and is not counted.
            gpu.wait()?;
            let started = Instant::now();
            gpu.wait_for(submit(piece)?)?;
            Ok(started.elapsed().as_secs_f64())
        };
        let known = self.costs.get(&CostKey::of(pass)).copied();
        // A pixel that was drawn twice would be counted twice in the log.
        let can_probe = known.is_none() && gpu.serves_window && !pass.writes_log();
        let overhead =
            if can_probe { time_one_pixel(&mut time_piece)? } else { known.map_or(0.0, |cost| cost.overhead) };

        let mut sizer = PieceSizer::new(Budget::of(gpu), pass, known, overhead);
        if can_probe && is_cheap(pass.size, overhead, &mut time_piece)? {
            sizer.start_large(area(pass.size));
        }
        let mut corner = UVec2::ZERO;
        let mut pixels_drawn = 0.0;
        let mut seconds_on_pixels = 0.0;
        while corner.y < pass.size.y {
            let piece = piece_at(corner, sizer.pixels, pass.size);
            let seconds = time_piece(piece)?;
            sizer.follow(area(piece.size), seconds);
            corner = corner_after(piece, pass.size);
            pixels_drawn += area(piece.size);
            seconds_on_pixels += (seconds - overhead).max(0.0);
            progress.set_share_of_pass((pixels_drawn / area(pass.size)) as f32);

            // The cost is noted after every piece, so that a cancelled pass still teaches the next one.
            let per_pixel = seconds_on_pixels / pixels_drawn;
            self.costs.insert(CostKey::of(pass), Cost { per_pixel, overhead, is_doubtful: !piece.is_last });
        }
        progress.set_share_of_pass(0.0);
        self.queued = 0.0;
        Ok(())
    }

    /// Call after a plan's last submission, to notice if that takes far longer than was expected.
    pub fn watch(&mut self, gpu: &Gpu) {
        let started = Instant::now();
        let too_long = 3.0 * Budget::of(gpu).whole;
        let is_outdated = self.is_outdated.clone();
        // After a rest the callback comes late, which costs one frame in pieces.
        gpu.queue.on_submitted_work_done(move || {
            if started.elapsed().as_secs_f64() > too_long {
                is_outdated.store(true, Relaxed);
            }
        });
    }
}

fn time_one_pixel(time_piece: &mut impl FnMut(Piece) -> Result<f64>) -> Result<f64> {
    // A driver may compile the shader when it is first drawn with, so the first drawing does not count.
    let pixel = Piece { corner: UVec2::ZERO, size: UVec2::ONE, is_first: true, is_last: false };
    time_piece(pixel)?;

    // A frame of the window may slip into the queue, and its time would make every later piece too large.
    let mut least = f64::INFINITY;
    for _ in 0..TRIES_FOR_ONE_PIXEL {
        least = least.min(time_piece(Piece { is_first: false, ..pixel })?);
        if OVERHEADS_PER_PIECE * least <= BESIDE_WINDOW.piece {
            break;
        }
    }
    Ok(least)
}

/// The top rows of a scene are often empty sky, so this times a column that crosses every row.
fn is_cheap(size: UVec2, overhead: f64, time_piece: &mut impl FnMut(Piece) -> Result<f64>) -> Result<bool> {
    if OVERHEADS_PER_PIECE * overhead > BESIDE_WINDOW.piece {
        return Ok(false);
    }
    let width = COLUMN_WIDTH.min(size.x);
    let corner = UVec2::new((size.x - width) / 2, 0);
    let column = Piece { corner, size: UVec2::new(width, size.y), is_first: false, is_last: false };
    Ok(time_piece(column)? - overhead < CHEAP_COLUMN_SECONDS)
}

/// Chooses the number of pixels in each piece from the time that the piece before took.
struct PieceSizer {
    pixels: f64,
    most_pixels: f64,
    wanted_seconds: f64,
}

impl PieceSizer {
    fn new(budget: &Budget, pass: &Pass, known: Option<Cost>, overhead: f64) -> Self {
        let all_pixels = area(pass.size);
        let wanted_seconds = budget.seconds_per_piece(overhead);
        if pass.has_depth() && overhead > budget.piece {
            // The vertices alone take longer than a piece should, so splitting would not help.
            return Self { pixels: all_pixels, most_pixels: all_pixels, wanted_seconds };
        }

        let affordable_pieces = (wanted_seconds / overhead).min(CAUTIOUS_PIECES);
        let cautious_pixels = (all_pixels / affordable_pieces).max(budget.first_piece_pixels);
        let Some(cost) = known else {
            return Self { pixels: budget.first_piece_pixels, most_pixels: cautious_pixels, wanted_seconds };
        };
        let expected_pixels = (wanted_seconds / cost.per_pixel).min(all_pixels);
        let pixels = if cost.is_doubtful { expected_pixels.min(cautious_pixels) } else { expected_pixels };
        Self { pixels, most_pixels: 2.0 * expected_pixels, wanted_seconds }
    }

    fn start_large(&mut self, all_pixels: f64) {
        self.pixels = self.pixels.max(FIRST_SHARE_OF_CHEAP_PASS * all_pixels);
        self.most_pixels = all_pixels;
    }

    fn follow(&mut self, pixels_drawn: f64, seconds: f64) {
        let fitting_pixels = pixels_drawn * self.wanted_seconds / seconds;
        self.pixels = fitting_pixels.min(self.pixels.max(pixels_drawn) * MOST_GROWTH).min(self.most_pixels);
    }
}

/// A piece of about `pixels` that starts at `corner`: whole rows if there is room for them, and else part of a strip.
fn piece_at(corner: UVec2, pixels: f64, whole: UVec2) -> Piece {
    let in_blocks = |length: f64| (length / f64::from(BLOCK_SIDE)).round().max(1.0) as u32 * BLOCK_SIDE;
    let rows = (pixels / f64::from(whole.x)).min(whole.y.next_multiple_of(BLOCK_SIDE).into());
    let wanted = if corner.x == 0 && rows >= f64::from(BLOCK_SIDE) {
        UVec2::new(whole.x, in_blocks(rows.ceil()))
    } else {
        let columns = (pixels / f64::from(BLOCK_SIDE)).min(whole.x.next_multiple_of(BLOCK_SIDE).into());
        UVec2::new(in_blocks(columns), BLOCK_SIDE)
    };
    let size = wanted.min(whole - corner);
    Piece { corner, size, is_first: corner == UVec2::ZERO, is_last: corner + size == whole }
}

fn corner_after(piece: Piece, whole: UVec2) -> UVec2 {
    let end = piece.corner + piece.size;
    if end.x < whole.x { UVec2::new(end.x, piece.corner.y) } else { UVec2::new(0, end.y) }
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
    fn a_piece_shrinks_to_the_budget_and_grows_with_care() {
        let after = |seconds: f64| {
            let mut sizer = PieceSizer { pixels: 1000.0, most_pixels: 1e6, wanted_seconds: 0.5 };
            sizer.follow(1000.0, seconds);
            sizer.pixels
        };
        assert_eq!([0.0, 0.25, 2.0].map(after), [4000.0, 2000.0, 250.0]);
    }

    #[test]
    fn a_frame_of_the_window_is_not_taken_for_the_time_of_one_pixel() {
        let mut times = [2.0, 0.04, 0.04, 0.001].into_iter();
        assert_eq!(time_one_pixel(&mut |_| Ok(times.next().unwrap())).unwrap(), 0.001);
    }

    #[test]
    fn a_pass_is_cheap_only_if_its_lower_rows_are_cheap_too() {
        let size = UVec2::new(1280, 720);
        let overhead = 0.0005;
        let is_cheap_at = |seconds_per_ground_pixel: f64| {
            let mut time = |piece: Piece| {
                let ground_rows = (piece.corner.y + piece.size.y).saturating_sub(size.y / 2);
                Ok(overhead + seconds_per_ground_pixel * f64::from(ground_rows * piece.size.x))
            };
            is_cheap(size, overhead, &mut time).unwrap()
        };
        assert_eq!([1e-9, 1e-5].map(is_cheap_at), [true, false]);
    }

    #[test]
    fn a_cheap_pass_takes_three_pieces() {
        let size = UVec2::new(1920, 1080);
        let mut sizer = PieceSizer { pixels: 1024.0, most_pixels: 1024.0, wanted_seconds: 0.02 };
        sizer.start_large(area(size));
        let mut corner = UVec2::ZERO;
        let mut count = 0;
        while corner.y < size.y {
            let piece = piece_at(corner, sizer.pixels, size);
            sizer.follow(area(piece.size), 0.001);
            corner = corner_after(piece, size);
            count += 1;
        }
        assert_eq!(count, 3);
    }

    #[test]
    fn pieces_of_any_sizes_cover_each_pixel_once() {
        let sizes = proptest::collection::vec(0.0..9000.0_f64, 1..9);
        proptest!(seeded(200), |(width in 1..150_u32, height in 1..90_u32, sizes in sizes)| {
            let whole = UVec2::new(width, height);
            let mut visits = vec![0; (width * height) as usize];
            let mut corner = UVec2::ZERO;
            for pixels in sizes.iter().cycle() {
                let piece = piece_at(corner, *pixels, whole);
                for y in piece.corner.y..piece.corner.y + piece.size.y {
                    for x in piece.corner.x..piece.corner.x + piece.size.x {
                        visits[(y * width + x) as usize] += 1;
                    }
                }
                corner = corner_after(piece, whole);
                prop_assert_eq!(piece.is_last, corner.y == height);
                if piece.is_last {
                    break;
                }
            }
            prop_assert!(visits.iter().all(|count| *count == 1));
        });
    }
}
