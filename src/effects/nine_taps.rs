//! The pattern and the classic nine-tap blur that `blur` and `glow` share.

use crate::error::Result;
use crate::render::{Image, Planner};

/// The deviation of one pass of the nine weights, in taps.
const NINE_TAP_DEVIATION: f32 = 1.6894;

/// The `source` pass: the user's picture, or what the entry point `pattern` draws.
pub fn source(planner: &mut Planner<'_>, pattern: &str) -> Result<Image> {
    let entry = if planner.has_input("image") { "draw_image" } else { pattern };
    planner.pass("source").run(entry)
}

/// How wide all the iterations together are, in pixels.
pub fn deviation(planner: &Planner<'_>) -> Result<f32> {
    Ok(NINE_TAP_DEVIATION * planner.number("spread")? * planner.number("iterations")?.sqrt() * planner.unit())
}

/// A pass for each of `axes` in each iteration. `first_entry` replaces the very first.
pub fn iterate(
    planner: &mut Planner<'_>,
    mut image: Image,
    axes: &[&str],
    mut first_entry: Option<&str>,
) -> Result<Image> {
    for iteration in 1..=planner.number("iterations")? as u32 {
        for axis in axes {
            let entry = first_entry.take().map_or_else(|| format!("nine_taps_{axis}"), str::to_owned);
            image = planner.pass(format!("blur_{axis}_{iteration}")).read("unblurred", &image).run(&entry)?;
        }
    }
    Ok(image)
}
