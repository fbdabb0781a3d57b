//! The pattern and the classic nine-tap blur that `blur` and `glow` share.

use glam::Vec2;

use super::gaussian;
use crate::error::Result;
use crate::render::{Image, Planner};

/// The deviation of one pass of the nine weights, in taps.
const NINE_TAP_DEVIATION: f32 = 1.6894;

/// The `source` pass: the user's picture, or what the entry point `pattern` draws.
pub fn source(planner: &mut Planner<'_>, pattern: &str) -> Result<Image> {
    let entry = if planner.has_input("image") { "draw_image" } else { pattern };
    planner.pass("source").run(entry)
}

/// The deviation of all the iterations together, in pixels.
pub fn deviation(planner: &Planner<'_>) -> Result<f32> {
    Ok(NINE_TAP_DEVIATION * planner.number("spread")? * planner.number("iterations")?.sqrt() * planner.unit())
}

/// Adds a pass for each axis that `directions` has, in each iteration. The very first pass runs `first_entry`, if given.
pub fn iterate(
    planner: &mut Planner<'_>,
    mut image: Image,
    directions: Vec2,
    mut first_entry: Option<&str>,
) -> Result<Image> {
    for iteration in 1..=planner.number("iterations")? as u32 {
        for axis in gaussian::axes_of(directions) {
            let usual_entry = format!("nine_taps_{}", axis.name);
            let entry = first_entry.take().unwrap_or(&usual_entry);
            image = planner.pass(format!("blur_{}_{iteration}", axis.name)).read("unblurred", &image).run(entry)?;
        }
    }
    Ok(image)
}
