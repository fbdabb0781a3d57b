//! Light that reaches far beyond a glow: the passes of `lib/aura.wgsl`.

use glam::Vec2;

use super::gaussian::{self, Scaled};
use crate::error::Result;
use crate::render::Planner;

/// How much wider than the glow each of the aura's two blurs is, in units.
#[derive(Clone, Copy)]
pub struct Reach {
    pub near: f32,
    pub far: f32,
}

/// The sum of two wide blurs of `glow`.
pub fn aura(planner: &mut Planner<'_>, glow: &Scaled, reach: Reach) -> Result<Scaled> {
    let own_deviation = (glow.variance + glow.texel * glow.texel).map(f32::sqrt);
    let near_deviation = own_deviation + Vec2::splat(reach.near * planner.unit());
    let far_deviation = own_deviation + Vec2::splat(reach.far * planner.unit());

    let near = gaussian::blur(planner, glow.clone(), near_deviation, "aura_near")?;
    let far = gaussian::blur(planner, near.clone(), far_deviation, "aura_far")?;
    let far = gaussian::enlarge(planner, far, 2.0 * near.texel.x, "aura_far")?;

    let pass = planner.pass("aura").size(near.image.size).read("near_aura", &near.image);
    let joined = far.bind(pass, "far_aura", near.texel).run("join_auras")?;
    gaussian::enlarge(planner, Scaled { image: joined, ..near }, 2.0 * glow.texel.x.max(2.0), "aura")
}
