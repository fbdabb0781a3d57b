//! `blur`: a separable Gaussian, by the classic method or by downsampling.

use glam::Vec2;

use crate::base::error::Result;
use crate::render::Planner;
use crate::scene::effects::{gaussian, nine_taps};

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
        let sigma = directions * nine_taps::sigma(planner)?;
        let blurred = gaussian::blur(planner, source.into(), sigma, "blur")?;
        gaussian::upsample(planner, blurred, 1.0, "blur")?;
    }
    Ok(())
}
