//! Bloom's bright pass and its tuned levels: the passes of `lib/halo.wgsl`.

use glam::{Vec2, Vec3};

use super::gaussian::{self, Kernel, Scaled};
use crate::error::Result;
use crate::render::{Image, Planner};

pub const LEVELS: usize = 5;
/// Each level's deviation in frame heights. These are the widths that the classic levels have at 720 rows.
const DEVIATIONS: [f32; LEVELS] = [1.4 / 720.0, 5.1 / 720.0, 15.0 / 720.0, 40.0 / 720.0, 99.0 / 720.0];
/// Halving and doubling again blur by one pixel, so a narrower first level needs the full size.
const LEAST_DEVIATION_AT_HALF_SIZE: f32 = 0.95;

/// What enters the bright pass.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub threshold: f32,
    pub smooth_width: f32,
    pub fill_color: [f32; 3],
    /// Each pixel is weighed by its alpha.
    pub selective: bool,
}

/// Adds the `bright` pass, at the scene's size or at half of it.
pub fn bright(planner: &mut Planner<'_>, scene: &Image, cut: Cut, is_halved: bool) -> Result<Scaled> {
    let texel = if is_halved { 2 } else { 1 };
    let image = planner
        .pass("bright")
        .size((scene.size + texel - 1) / texel)
        .read("lit_scene", scene)
        .set("cut.threshold", [cut.threshold])
        .set("cut.smooth_width", [cut.smooth_width])
        .set("cut.fill_color", cut.fill_color)
        .set("cut.selective", [f32::from(cut.selective)])
        .run(if is_halved { "cut_bright_and_halve" } else { "cut_bright" })?;
    // Averaging two pixels blurs by this much.
    let variance = if is_halved { 0.25 } else { 0.0 };
    Ok(Scaled { image, full_size: scene.size, texel: Vec2::splat(texel as f32), variance: Vec2::splat(variance) })
}

/// A level that gets the last part of its blur while it is added to the sum.
struct UnfinishedLevel {
    level: Scaled,
    remaining_blur: Kernel,
}

/// The weighted sum of five round blurs of the scene's bright parts.
pub fn tuned(planner: &mut Planner<'_>, scene: &Image, cut: Cut, weights: [Vec3; LEVELS]) -> Result<Scaled> {
    let [finer @ .., widest] = DEVIATIONS.map(|deviation| Vec2::splat(deviation * scene.size.y as f32));
    let mut coarse = bright(planner, scene, cut, finer[0].y >= LEAST_DEVIATION_AT_HALF_SIZE)?;

    // Each level's grid is as coarse as the blur allows that the level adds to the one before.
    let added_deviation =
        |deviation: Vec2, variance_before: Vec2| (deviation * deviation - variance_before).map(f32::sqrt);
    let mut variance_before = Vec2::ZERO;
    let mut finer_levels = Vec::new();
    for (number, deviation) in (1..).zip(finer) {
        let name = format!("level_{number}");
        coarse = gaussian::coarsen(planner, coarse, added_deviation(deviation, variance_before), &name)?;
        finer_levels.push(begin_level(planner, &coarse, deviation, &name)?);
        variance_before = coarse.missing_variance(deviation);
    }

    let name = format!("level_{LEVELS}");
    coarse = gaussian::coarsen(planner, coarse, added_deviation(widest, variance_before), &name)?;
    let widest_level = gaussian::convolve(planner, coarse, widest, &name)?;
    let sum = add_up(planner, widest_level, finer_levels, weights)?;
    gaussian::enlarge(planner, sum, 2.0, "halo")
}

/// The sum blurs a level in y as it adds it, and blurs a narrow level in x too.
/// A pass whose work the sum does is only there to be looked at.
fn begin_level(planner: &mut Planner<'_>, coarse: &Scaled, deviation: Vec2, name: &str) -> Result<UnfinishedLevel> {
    let along_x = Kernel::new(coarse, deviation, Vec2::X);
    let along_y = Kernel::new(coarse, deviation, Vec2::Y);
    let blurred_in_x = along_x.convolve(planner, &coarse.image, format!("{name}_x"))?;
    along_y.convolve(planner, &blurred_in_x, format!("{name}_y"))?;

    Ok(match along_x.joined(&along_y) {
        Some(both) => UnfinishedLevel { level: coarse.clone(), remaining_blur: both },
        None => UnfinishedLevel { level: Scaled { image: blurred_in_x, ..*coarse }, remaining_blur: along_y },
    })
}

/// Adds the levels from the widest to the finest, enlarging the sum on the way.
fn add_up(
    planner: &mut Planner<'_>,
    widest: Scaled,
    finer: Vec<UnfinishedLevel>,
    weights: [Vec3; LEVELS],
) -> Result<Scaled> {
    let mut sum = widest;
    let mut weight_of_sum = weights[LEVELS - 1];
    for (index, UnfinishedLevel { level, remaining_blur }) in finer.into_iter().enumerate().rev() {
        let name = format!("sum_{}", index + 1);
        let coarser = gaussian::enlarge(planner, sum, 2.0 * level.texel.x, &name)?;
        let pass = coarser
            .bind(planner.pass(name).size(level.image.size), "coarser_levels", level.texel)
            .read("unblurred", &level.image)
            .set("mixing.finer_weight", weights[index].to_array())
            .set("mixing.coarser_weight", weight_of_sum.to_array());
        sum = Scaled { image: remaining_blur.run(pass, "add_level")?, ..level };
        // From here on, the sum has its weights in it.
        weight_of_sum = Vec3::ONE;
    }
    Ok(sum)
}
