//! `glow`: the bright parts, blurred and added back.

use glam::Vec2;

use crate::effects::aura::aura;
use crate::effects::{gaussian, nine_taps};
use crate::error::Result;
use crate::render::Planner;

/// In units.
const AURA_REACH: [f32; 2] = [5.0, 26.0];

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let source =
        nine_taps::source(planner, if planner.choice("motif")? == "neon" { "draw_neon" } else { "draw_pattern" })?;
    let is_classic = planner.choice("method")? == "classic";
    // With no iterations classic has no pass to hold its threshold, and borrows tuned's.
    let halo = if is_classic && planner.number("iterations")? > 0.0 {
        nine_taps::iterate(planner, source.clone(), &["x", "y"], Some("nine_taps_x_if_bright"))?.into()
    } else {
        let bright = planner.pass("bright").read("source", &source).run("cut_bright")?;
        let blurred = gaussian::blur(planner, bright.into(), Vec2::splat(nine_taps::deviation(planner)?), "blur")?;
        gaussian::enlarge(planner, blurred, 2.0, "blur")?
    };
    let halo = if is_classic || planner.number("aura")? == 0.0 {
        halo
    } else {
        let deep = planner.pass("deepened").size(halo.image.size).read("blurred", &halo.image).run("deepen")?;
        let aura = aura(planner, &gaussian::Scaled { image: deep, ..halo }, AURA_REACH)?;
        let pass = planner.pass("halo").size(halo.image.size).read("blurred", &halo.image);
        gaussian::Scaled { image: aura.bind(pass, "aura", halo.texel).run("add_aura")?, ..halo }
    };
    halo.bind(planner.pass("composite").read("source", &source), "blurred", Vec2::ONE).run("composite").map(drop)
}
