//! Bloom's bright pass and its tuned levels: the passes of `lib/halo.wgsl`.

use glam::{Vec2, Vec3};

use super::gaussian::{self, Kernel, ScaledImage};
use crate::base::error::Result;
use crate::render::{Planner, TextureRef};

pub const LEVELS: usize = 5;
/// Each level's sigma in frame heights. These are the widths that the classic levels have at 720 rows.
const SIGMAS: [f32; LEVELS] = [1.4 / 720.0, 5.1 / 720.0, 15.0 / 720.0, 40.0 / 720.0, 99.0 / 720.0];
/// Halving and doubling again blur by one pixel, so a narrower first level needs the full size.
const MIN_SIGMA_AT_HALF_SIZE: f32 = 0.95;

/// The parameters of the bright pass.
#[derive(Clone, Copy, Debug)]
pub struct BrightPassParams {
    pub threshold: f32,
    pub smooth_width: f32,
    pub fill_color: [f32; 3],
    /// Whether each pixel is weighted by its alpha.
    pub selective: bool,
    /// Whether the scene is sRGB-encoded, and not linear.
    pub is_encoded: bool,
}

/// Adds the `bright` pass, at the scene's size or at half of it.
pub fn bright(
    planner: &mut Planner<'_>,
    scene: &TextureRef,
    params: BrightPassParams,
    is_halved: bool,
) -> Result<ScaledImage> {
    let texel = if is_halved { 2 } else { 1 };
    let entry = match (params.is_encoded, is_halved) {
        (false, false) => "cut_bright",
        (false, true) => "cut_bright_and_halve",
        (true, false) => "decode_cut_bright",
        (true, true) => "decode_cut_bright_and_halve",
    };
    let image = planner
        .pass("bright")
        .size((scene.size + texel - 1) / texel)
        .read("lit_scene", scene)
        .set("cut.threshold", [params.threshold])
        .set("cut.smooth_width", [params.smooth_width])
        .set("cut.fill_color", params.fill_color)
        .set("cut.selective", [f32::from(params.selective)])
        .run(entry)?;
    // Averaging two pixels blurs by this much.
    let variance = if is_halved { 0.25 } else { 0.0 };
    Ok(ScaledImage { image, full_size: scene.size, texel: Vec2::splat(texel as f32), variance: Vec2::splat(variance) })
}

/// A level that gets the last part of its blur while it is added to the sum.
struct UnfinishedLevel {
    level: ScaledImage,
    remaining_blur: Kernel,
}

/// The weighted sum of five Gaussian blurs of the scene's bright parts.
pub fn tuned(
    planner: &mut Planner<'_>,
    scene: &TextureRef,
    params: BrightPassParams,
    weights: [Vec3; LEVELS],
) -> Result<ScaledImage> {
    let [finer @ .., widest] = SIGMAS.map(|sigma| Vec2::splat(sigma * scene.size.y as f32));
    let mut coarse = bright(planner, scene, params, finer[0].y >= MIN_SIGMA_AT_HALF_SIZE)?;

    // Each level's grid is as coarse as its additional blur allows.
    let added_sigma = |sigma: Vec2, variance_before: Vec2| (sigma * sigma - variance_before).map(f32::sqrt);
    let mut variance_before = Vec2::ZERO;
    let mut finer_levels = Vec::new();
    for (number, sigma) in (1..).zip(finer) {
        let name = format!("level_{number}");
        coarse = gaussian::downsample(planner, coarse, added_sigma(sigma, variance_before), &name)?;
        finer_levels.push(begin_level(planner, &coarse, sigma, &name)?);
        variance_before = coarse.missing_variance(sigma);
    }

    let name = format!("level_{LEVELS}");
    coarse = gaussian::downsample(planner, coarse, added_sigma(widest, variance_before), &name)?;
    let widest_level = gaussian::convolve(planner, coarse, widest, &name)?;
    let sum = sum_levels(planner, widest_level, finer_levels, weights)?;
    gaussian::upsample(planner, sum, 2.0, "halo")
}

/// The summing pass blurs a level in y as it adds it, and blurs a narrow level in x too. The separate blur pass is then
/// drawn only for inspection.
fn begin_level(planner: &mut Planner<'_>, coarse: &ScaledImage, sigma: Vec2, name: &str) -> Result<UnfinishedLevel> {
    let along_x = Kernel::new(coarse, sigma, Vec2::X);
    let along_y = Kernel::new(coarse, sigma, Vec2::Y);
    let blurred_in_x = along_x.convolve(planner, &coarse.image, format!("{name}_x"))?;
    along_y.convolve(planner, &blurred_in_x, format!("{name}_y"))?;

    Ok(match along_x.combined(&along_y) {
        Some(both) => UnfinishedLevel { level: coarse.clone(), remaining_blur: both },
        None => UnfinishedLevel { level: ScaledImage { image: blurred_in_x, ..*coarse }, remaining_blur: along_y },
    })
}

/// Adds the levels from the widest to the finest, upsampling the sum on the way.
fn sum_levels(
    planner: &mut Planner<'_>,
    widest: ScaledImage,
    finer: Vec<UnfinishedLevel>,
    weights: [Vec3; LEVELS],
) -> Result<ScaledImage> {
    let mut sum = widest;
    let mut weight_of_sum = weights[LEVELS - 1];
    for (index, UnfinishedLevel { level, remaining_blur }) in finer.into_iter().enumerate().rev() {
        let name = format!("sum_{}", index + 1);
        let coarser = gaussian::upsample(planner, sum, 2.0 * level.texel.x, &name)?;
        let pass = coarser
            .bind(planner.pass(name).size(level.image.size), "coarser_levels", level.texel)
            .read("unblurred", &level.image)
            .set("mixing.finer_weight", weights[index].to_array())
            .set("mixing.coarser_weight", weight_of_sum.to_array());
        sum = ScaledImage { image: remaining_blur.run(pass, "add_level")?, ..level };
        // From here on, the sum has its weights in it.
        weight_of_sum = Vec3::ONE;
    }
    Ok(sum)
}
