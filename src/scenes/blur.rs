//! `blur`: a separable Gaussian, the classic way and the cheap way.

use glam::Vec2;

use crate::effects::{gaussian, nine_taps};
use crate::error::Result;
use crate::render::Planner;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let source = nine_taps::source(planner, "draw_pattern")?;
    let directions = match planner.choice("axes")? {
        "x" => Vec2::X,
        "y" => Vec2::Y,
        _ => Vec2::ONE,
    };

    if planner.choice("method")? == "classic" {
        nine_taps::iterate(planner, source, directions, None)?;
    } else {
        let deviation = directions * nine_taps::deviation(planner)?;
        let blurred = gaussian::blur(planner, source.into(), deviation, "blur")?;
        gaussian::enlarge(planner, blurred, 1.0, "blur")?;
    }
    Ok(())
}
