//! Light that reaches far beyond a glow: the passes of `lib/aura.wgsl`.

use glam::Vec2;

use super::gaussian::{self, Scaled};
use crate::error::Result;
use crate::render::Planner;

/// The sum of two blurs of `glow`, whose deviations exceed its own by these many units.
pub fn aura(planner: &mut Planner<'_>, glow: &Scaled, [near, far]: [f32; 2]) -> Result<Scaled> {
    let deviation =
        |units: f32| (glow.variance + glow.texel * glow.texel).map(f32::sqrt) + Vec2::splat(units * planner.unit());
    let deviations = [near, far].map(deviation);
    let near = gaussian::blur(planner, glow.clone(), deviations[0], "aura_near")?;
    let far = gaussian::blur(planner, near.clone(), deviations[1], "aura_far")?;
    let far = gaussian::enlarge(planner, far, 2.0 * near.texel.x, "aura_far")?;
    let pass = planner.pass("aura").size(near.image.size).read("near_aura", &near.image);
    let image = far.bind(pass, "far_aura", near.texel).run("join_auras")?;
    gaussian::enlarge(planner, Scaled { image, ..near }, 2.0 * glow.texel.x.max(2.0), "aura")
}
