//! `bloom`: five blurred levels of the bright parts, added to a city at night.

use glam::{Vec2, Vec3};

use super::city;
use crate::base::error::Result;
use crate::render::{Planner, RowOrder, TextureRef};
use crate::scene::effects::gaussian::{AXES, ScaledImage};
use crate::scene::effects::halo::{self, BrightPassParams, LEVELS};

/// At radius 1, a level's factor f is replaced by `MIRROR - f`, which favours the wide levels.
const MIRROR: f32 = 1.2;
const CLASSIC_RADII: [f32; LEVELS] = [3.0, 5.0, 7.0, 9.0, 11.0];

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let has_image = planner.has_input("image");
    let encoded = planner.encoded_below("image");
    let bright_params = BrightPassParams {
        threshold: planner.number("threshold")?,
        smooth_width: planner.number("smooth_width")?,
        fill_color: planner.vector("fill_color")?,
        selective: planner.is_on("selective")? && !has_image,
        is_encoded: encoded.is_some(),
    };
    let linear = draw_scene(planner)?;
    // Where the layer below is read directly, the passes that convert it are culled unless they are inspected.
    let scene = encoded.unwrap_or(linear);
    if bright_params.selective {
        city::draw_object_numbers(planner)?;
    }

    let weights = weights(planner)?;
    let halo = if planner.choice("method")? == "classic" {
        classic_halo(planner, &scene, bright_params, weights)?
    } else {
        halo::tuned(planner, &scene, bright_params, weights)?
    };

    let (composite, entry) = match (planner.is_transparent(), has_image) {
        (false, _) if bright_params.is_encoded => (planner.pass("composite"), "decode_and_composite"),
        (false, _) => (planner.pass("composite"), "composite"),
        (true, true) => (planner.pass("composite"), "composite_with_alpha"),
        (true, false) => (city::with_cover(planner, "composite")?, "composite_without_sky"),
    };
    halo.bind(composite.read("lit_scene", &scene), "halo", Vec2::ONE).run(entry)?;
    Ok(())
}

fn draw_scene(planner: &mut Planner<'_>) -> Result<TextureRef> {
    match planner.input_size("image") {
        None => city::draw(planner),
        Some(size) if size != planner.size() => planner.pass("scene").run("draw_image"),
        Some(_) => {
            // An input image of the frame's size is read directly. The copy exists only for inspection.
            planner.pass("scene").run("copy_image")?;
            planner.input("image", RowOrder::TopFirst)
        }
    }
}

/// The colour that each level is multiplied by.
fn weights(planner: &Planner<'_>) -> Result<[Vec3; LEVELS]> {
    let strength = planner.number("strength")?;
    let radius = planner.number("radius")?;
    let mut weights = [Vec3::ZERO; LEVELS];
    for (number, weight) in (1..).zip(&mut weights) {
        let factor = planner.number(&format!("factor_{number}"))?;
        let tint = Vec3::from(planner.vector(&format!("tint_{number}"))?);
        *weight = strength * (factor + radius * (MIRROR - 2.0 * factor)) * tint;
    }
    Ok(weights)
}

/// Each level is a blur of the level before, at half its size.
fn classic_halo(
    planner: &mut Planner<'_>,
    scene: &TextureRef,
    bright_params: BrightPassParams,
    weights: [Vec3; LEVELS],
) -> Result<ScaledImage> {
    let mut image = halo::bright(planner, scene, bright_params, false)?.image;
    let mut size = scene.size;
    let mut levels = Vec::new();
    for (number, radius) in (1..).zip(CLASSIC_RADII) {
        for axis in AXES {
            image = planner
                .pass(format!("level_{number}_{}", axis.name))
                .size(size)
                .read("unblurred", &image)
                .set("axis.direction", axis.direction.to_array())
                .set("level.radius", [radius])
                .run("classic_blur")?;
        }
        levels.push(image.clone());
        size = (size + 1) / 2;
    }

    let padded_weights = weights.map(|weight| weight.extend(0.0).to_array());
    let mut sum = planner.pass("sum_1").set("blend.weights", padded_weights.as_flattened());
    for (number, level) in (1..).zip(&levels) {
        sum = sum.read(&format!("level_{number}"), level);
    }
    Ok(sum.run("classic_sum")?.into())
}
