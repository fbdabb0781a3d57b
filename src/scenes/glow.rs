//! `glow`: the bright parts, blurred and added back.

use glam::Vec2;

use crate::effects::{gaussian, nine_taps};
use crate::error::Result;
use crate::render::Planner;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let source = nine_taps::source(planner)?;
    // With no iterations classic has no pass to hold its threshold, and borrows tuned's.
    let halo = if planner.choice("method")? == "classic" && planner.number("iterations")? > 0.0 {
        nine_taps::iterate(planner, source.clone(), &["x", "y"], Some("nine_taps_x_if_bright"))?.into()
    } else {
        let bright = planner.pass("bright").read("source", &source).run("cut_bright")?;
        let blurred = gaussian::blur(planner, bright.into(), Vec2::splat(nine_taps::deviation(planner)?), "blur")?;
        gaussian::enlarge(planner, blurred, 2.0, "blur")?
    };
    halo.bind(planner.pass("composite").read("source", &source), "blurred", Vec2::ONE).run("composite").map(drop)
}
