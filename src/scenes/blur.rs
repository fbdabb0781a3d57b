//! `blur`: a separable Gaussian, the classic way and the cheap way.

use glam::Vec2;

use crate::effects::{gaussian, nine_taps};
use crate::error::Result;
use crate::render::Planner;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let source = nine_taps::source(planner, "draw_pattern")?;
    let (axes, directions): (&[&str], _) = match planner.choice("axes")? {
        "x" => (&["x"], Vec2::X),
        "y" => (&["y"], Vec2::Y),
        _ => (&["x", "y"], Vec2::ONE),
    };
    if planner.choice("method")? == "classic" {
        return nine_taps::iterate(planner, source, axes, None).map(drop);
    }
    let blurred = gaussian::blur(planner, source.into(), directions * nine_taps::deviation(planner)?, "blur")?;
    gaussian::enlarge(planner, blurred, 1.0, "blur").map(drop)
}
