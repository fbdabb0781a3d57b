//! A wide, faint glow around a narrow one: the passes of `lib/aura.wgsl`.

use glam::Vec2;

use super::gaussian::{self, ScaledImage};
use crate::base::error::Result;
use crate::render::Planner;

/// How much wider than the glow each of the aura's two blurs is, in units.
#[derive(Clone, Copy)]
pub struct AuraWidths {
    pub near: f32,
    pub far: f32,
}

/// The sum of two wide blurs of `glow`.
pub fn aura(planner: &mut Planner<'_>, glow: &ScaledImage, widths: AuraWidths) -> Result<ScaledImage> {
    let own_sigma = (glow.variance + glow.texel * glow.texel).map(f32::sqrt);
    let near_sigma = own_sigma + Vec2::splat(widths.near * planner.unit());
    let far_sigma = own_sigma + Vec2::splat(widths.far * planner.unit());

    let near = gaussian::blur(planner, glow.clone(), near_sigma, "aura_near")?;
    let far = gaussian::blur(planner, near.clone(), far_sigma, "aura_far")?;
    let far = gaussian::upsample(planner, far, 2.0 * near.texel.x, "aura_far")?;

    let pass = planner.pass("aura").size(near.image.size).read("near_aura", &near.image);
    let joined = far.bind(pass, "far_aura", near.texel).run("join_auras")?;
    gaussian::upsample(planner, ScaledImage { image: joined, ..near }, 2.0 * glow.texel.x.max(2.0), "aura")
}
