//! The pattern and the classic nine-tap blur that `blur` and `glow` share.

use glam::Vec2;

use super::gaussian;
use crate::base::error::Result;
use crate::render::{Planner, TextureRef};

/// The sigma of one pass of the nine weights, in taps.
const NINE_TAP_SIGMA: f32 = 1.6894;

/// The `source` pass: the user's image, or what the entry point `pattern` draws.
pub fn source(planner: &mut Planner<'_>, pattern: &str) -> Result<TextureRef> {
    let entry = if planner.has_input("image") { "draw_image" } else { pattern };
    planner.pass("source").run(entry)
}

/// The sigma of all the iterations together, in pixels.
pub fn sigma(planner: &Planner<'_>) -> Result<f32> {
    Ok(NINE_TAP_SIGMA * planner.number("spread")? * planner.number("iterations")?.sqrt() * planner.unit())
}

/// Adds a pass for each axis that `directions` has, in each iteration. The very first pass runs `first_entry`, if given.
pub fn iterate(
    planner: &mut Planner<'_>,
    mut image: TextureRef,
    directions: Vec2,
    mut first_entry: Option<&str>,
) -> Result<TextureRef> {
    for iteration in 1..=planner.number("iterations")? as u32 {
        for axis in gaussian::axes_of(directions) {
            let default_entry = format!("nine_taps_{}", axis.name);
            let entry = first_entry.take().unwrap_or(&default_entry);
            image = planner.pass(format!("blur_{}_{iteration}", axis.name)).read("unblurred", &image).run(entry)?;
        }
    }
    Ok(image)
}
