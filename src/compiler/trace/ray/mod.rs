//! Finds a raymarcher's ray in the histories of a few pixels, without looking at any name.
//!
//! The marched points lie on a line. Its direction is a variable that differs between pixels, and its origin is one that
//! does not. An orthographic camera has it the other way round.
//!
//! `pixel` finds the marches in one history, `search` their variables, and `pivot` the point to orbit.

mod pivot;
mod pixel;
mod search;

use glam::Vec2;

pub use pivot::measure;
pub use pixel::calls_along_ray;
pub use search::find;

/// The pixels to record, from the top left. The first is the centre, and the second lies straight below it.
pub const PIXELS: [Vec2; 5] =
    [Vec2::new(0.5, 0.5), Vec2::new(0.5, 0.75), Vec2::new(0.3, 0.6), Vec2::new(0.7, 0.65), Vec2::new(0.62, 0.35)];
