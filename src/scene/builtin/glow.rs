//! `glow`: the bright parts, blurred and added back.

use glam::Vec2;

use crate::base::error::Result;
use crate::render::{Planner, TextureRef};
use crate::scene::effects::aura::{AuraWidths, aura};
use crate::scene::effects::gaussian::{self, ScaledImage};
use crate::scene::effects::nine_taps;

const AURA_WIDTHS: AuraWidths = AuraWidths { near: 5.0, far: 26.0 };

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let motif = if planner.choice("motif")? == "neon" { "draw_neon" } else { "draw_pattern" };
    let source = nine_taps::source(planner, motif)?;

    let is_classic = planner.choice("method")? == "classic";
    // The classic method applies its threshold in its first blur. With no iterations it uses the tuned method's.
    let mut halo = if is_classic && planner.number("iterations")? > 0.0 {
        nine_taps::iterate(planner, source.clone(), Vec2::ONE, Some("nine_taps_x_if_bright"))?.into()
    } else {
        tuned_halo(planner, &source)?
    };
    if !is_classic && planner.number("aura")? != 0.0 {
        halo = with_aura(planner, halo)?;
    }

    let composite = planner.pass("composite").read("source", &source);
    halo.bind(composite, "blurred", Vec2::ONE).run("composite")?;
    Ok(())
}

fn tuned_halo(planner: &mut Planner<'_>, source: &TextureRef) -> Result<ScaledImage> {
    let bright = planner.pass("bright").read("source", source).run("cut_bright")?;
    let sigma = Vec2::splat(nine_taps::sigma(planner)?);
    let blurred = gaussian::blur(planner, bright.into(), sigma, "blur")?;
    gaussian::upsample(planner, blurred, 2.0, "blur")
}

fn with_aura(planner: &mut Planner<'_>, halo: ScaledImage) -> Result<ScaledImage> {
    let size = halo.image.size;
    let deepened = planner.pass("deepened").size(size).read("blurred", &halo.image).run("deepen")?;
    let aura = aura(planner, &ScaledImage { image: deepened, ..halo }, AURA_WIDTHS)?;

    let sum = planner.pass("halo").size(size).read("blurred", &halo.image);
    let image = aura.bind(sum, "aura", halo.texel).run("add_aura")?;
    Ok(ScaledImage { image, ..halo })
}
