//! Bloom's bright pass and its tuned levels: the passes of `lib/halo.wgsl`.

use glam::{Vec2, Vec3};

use super::gaussian::{self, Kernel, Scaled};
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

/// A level, and the blur that its sum has yet to give it.
struct Unfinished {
    level: Scaled,
    rest: Kernel,
}

/// The weighted sum of five round blurs of the scene's bright parts.
pub fn tuned(planner: &mut Planner<'_>, scene: &Image, cut: Cut, weights: [Vec3; LEVELS]) -> Result<Scaled> {
    let [finer @ .., widest] = DEVIATIONS.map(|deviation| Vec2::splat(deviation * scene.size.y as f32));
    let mut coarse = bright(planner, scene, cut, finer[0].y >= LEAST_DEVIATION_AT_HALF_SIZE)?;
    // A level's grid suits the blur that it adds to the level before. That settles which passes there are.
    let beyond = |deviation: Vec2, variance: Vec2| (deviation * deviation - variance).map(f32::sqrt);
    let (mut finer_levels, mut last_blur) = (Vec::new(), Vec2::ZERO);
    for (deviation, number) in finer.into_iter().zip(1..) {
        let name = format!("level_{number}");
        coarse = gaussian::coarsen(planner, coarse, beyond(deviation, last_blur), &name)?;
        finer_levels.push(begin_level(planner, &coarse, deviation, &name)?);
        last_blur = coarse.lacks(deviation);
    }

    let name = format!("level_{LEVELS}");
    coarse = gaussian::coarsen(planner, coarse, beyond(widest, last_blur), &name)?;
    let mut sum = gaussian::convolve(planner, coarse, widest, &name)?;
    let mut weight_of_sum = weights[LEVELS - 1];
    for (index, Unfinished { level, rest }) in finer_levels.into_iter().enumerate().rev() {
        let name = format!("sum_{}", index + 1);
        let coarser = gaussian::enlarge(planner, sum, 2.0 * level.texel.x, &name)?;
        let pass = (coarser.bind(planner.pass(name).size(level.image.size), "coarser_levels", level.texel))
            .read("unblurred", &level.image)
            .set("mixing.finer_weight", weights[index].to_array())
            .set("mixing.coarser_weight", weight_of_sum.to_array());
        (sum, weight_of_sum) = (Scaled { image: rest.run(pass, "add_level")?, ..level }, Vec3::ONE);
    }
    gaussian::enlarge(planner, sum, 2.0, "halo")
}

/// The sum blurs a level in y as it adds it, and a narrow one in x too. Those passes are drawn only to be looked at.
fn begin_level(planner: &mut Planner<'_>, coarse: &Scaled, deviation: Vec2, name: &str) -> Result<Unfinished> {
    let [sideways, upright] = [Vec2::X, Vec2::Y].map(|direction| Kernel::new(coarse, deviation, direction));
    let (x_name, y_name) = (format!("{name}_x"), format!("{name}_y"));
    let (joined, shows_y) = (sideways.joined(&upright), planner.is_kept(&y_name));
    let mut image = coarse.image.clone();
    if joined.is_none() || shows_y || planner.is_kept(&x_name) {
        image = sideways.convolve(planner, &image, x_name)?;
    }
    if shows_y {
        upright.convolve(planner, &image, y_name)?;
    }
    Ok(match joined {
        Some(rest) => Unfinished { level: coarse.clone(), rest },
        None => Unfinished { level: Scaled { image, ..*coarse }, rest: upright },
    })
}
