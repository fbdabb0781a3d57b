//! Bloom's bright pass and its tuned levels: the passes of `lib/halo.wgsl`.

use glam::{Vec2, Vec3};

use super::gaussian::{self, Scaled};
use crate::error::Result;
use crate::render::{Image, Planner};

pub const LEVELS: usize = 5;
/// In frame heights: what the classic levels come to at 720 rows.
const DEVIATIONS: [f32; LEVELS] = [1.4 / 720.0, 5.1 / 720.0, 15.0 / 720.0, 40.0 / 720.0, 99.0 / 720.0];
/// Halving and doubling again blur by one pixel, so a narrower first level needs the full size.
const LEAST_DEVIATION_AT_HALF_SIZE: f32 = 0.95;

/// What enters the bright pass.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub threshold: f32,
    pub smooth_width: f32,
    pub fill_color: [f32; 3],
    /// Weigh each pixel by its alpha.
    pub selective: bool,
}

/// The `bright` pass, at the scene's size or at half of it.
pub fn bright(planner: &mut Planner<'_>, scene: &Image, cut: Cut, halved: bool) -> Result<Scaled> {
    let (entry, texel, variance) = if halved { ("cut_bright_and_halve", 2, 0.25) } else { ("cut_bright", 1, 0.0) };
    let image = (planner.pass("bright").size((scene.size + texel - 1) / texel))
        .read("lit_scene", scene)
        .set("cut.threshold", [cut.threshold])
        .set("cut.smooth_width", [cut.smooth_width])
        .set("cut.fill_color", cut.fill_color)
        .set("cut.selective", [f32::from(cut.selective)])
        .run(entry)?;
    Ok(Scaled { image, full_size: scene.size, texel: Vec2::splat(texel as f32), variance: Vec2::splat(variance) })
}

/// The weighted sum of five round blurs of the scene's bright parts.
pub fn tuned(planner: &mut Planner<'_>, scene: &Image, cut: Cut, weights: [Vec3; LEVELS]) -> Result<Scaled> {
    let deviations = DEVIATIONS.map(|deviation| deviation * scene.size.y as f32);
    let mut level = bright(planner, scene, cut, deviations[0] >= LEAST_DEVIATION_AT_HALF_SIZE)?;
    let mut finer_levels = Vec::new();
    for (index, deviation) in deviations.into_iter().enumerate() {
        let wider = gaussian::blur(planner, level.clone(), Vec2::splat(deviation), &format!("level_{}", index + 1))?;
        finer_levels.push(std::mem::replace(&mut level, wider));
    }

    let (mut sum, mut weight_of_sum) = (level, weights[LEVELS - 1]);
    // `finer_levels` starts with the bright pass, so an index in it is a level's number.
    for (number, finer) in finer_levels.into_iter().enumerate().skip(1).rev() {
        let name = format!("sum_{number}");
        let coarser = gaussian::enlarge(planner, sum, 2.0 * finer.texel.x, &name)?;
        let image = (coarser.bind(planner.pass(name).size(finer.image.size), "coarser_levels", finer.texel))
            .read("finer_level", &finer.image)
            .set("mixing.finer_weight", weights[number - 1].to_array())
            .set("mixing.coarser_weight", weight_of_sum.to_array())
            .run("add_level")?;
        (sum, weight_of_sum) = (Scaled { image, ..finer }, Vec3::ONE);
    }
    gaussian::enlarge(planner, sum, 2.0, "halo")
}
