//! `bloom`: five blurred levels of the bright parts, added to a city at night.

use glam::{Vec2, Vec3};

use super::city;
use crate::effects::gaussian::{AXES, Scaled};
use crate::effects::halo::{self, Cut, LEVELS};
use crate::error::Result;
use crate::render::{Image, Planner, Rows};

/// At radius 1 each level's weight is mirrored about half of this.
const MIRROR: f32 = 1.2;
const CLASSIC_RADII: [f32; LEVELS] = [3.0, 5.0, 7.0, 9.0, 11.0];

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let has_image = planner.has_input("image");
    if planner.is_picking() && !has_image {
        return city::draw_object_numbers(planner);
    }
    let scene = match planner.input_size("image") {
        // It is read where it lies. The copy is only there to be looked at.
        Some(size) if size == planner.size() => {
            if planner.is_kept("scene") {
                planner.pass("scene").run("copy_image")?;
            }
            planner.input("image", Rows::TopFirst)?
        }
        Some(_) => planner.pass("scene").run("draw_image")?,
        None => city::draw(planner)?,
    };
    let cut = Cut {
        threshold: planner.number("threshold")?,
        smooth_width: planner.number("smooth_width")?,
        fill_color: planner.vector("fill_color")?,
        selective: planner.is_on("selective")? && !has_image,
    };
    let levels = if planner.choice("method")? == "classic" { classic } else { halo::tuned };
    let halo = levels(planner, &scene, cut, weights(planner)?)?;
    let (pass, entry) = match (planner.is_transparent(), has_image) {
        (true, false) => (city::with_cover(planner, "composite")?, "composite_without_sky"),
        (true, true) => (planner.pass("composite"), "composite_with_alpha"),
        _ if planner.choice("tone_map")? == "neutral" => (planner.pass("composite"), "composite_neutral"),
        _ => (planner.pass("composite"), "composite"),
    };
    halo.bind(pass.read("lit_scene", &scene), "halo", Vec2::ONE).run(entry).map(drop)
}

fn weights(planner: &Planner<'_>) -> Result<[Vec3; LEVELS]> {
    let (strength, radius) = (planner.number("strength")?, planner.number("radius")?);
    let mut weights = [Vec3::ZERO; LEVELS];
    for (weight, number) in weights.iter_mut().zip(1..) {
        let factor = planner.number(&format!("factor_{number}"))?;
        let tint = Vec3::from(planner.vector(&format!("tint_{number}"))?);
        *weight = strength * (factor + radius * (MIRROR - 2.0 * factor)) * tint;
    }
    Ok(weights)
}

fn classic(planner: &mut Planner<'_>, scene: &Image, cut: Cut, weights: [Vec3; LEVELS]) -> Result<Scaled> {
    let mut image = halo::bright(planner, scene, cut, false)?.image;
    let mut size = scene.size;
    let mut levels = Vec::new();
    for (radius, number) in CLASSIC_RADII.into_iter().zip(1..) {
        for (axis, direction) in AXES {
            image = (planner.pass(format!("level_{number}_{axis}")).size(size))
                .read("unblurred", &image)
                .set("axis.direction", direction.to_array())
                .set("level.radius", [radius])
                .run("classic_blur")?;
        }
        levels.push((format!("level_{number}"), image.clone()));
        size = (size + 1) / 2;
    }
    let sum =
        planner.pass("sum_1").set("blend.weights", weights.map(|weight| weight.extend(0.0).to_array()).as_flattened());
    levels.iter().fold(sum, |sum, (variable, level)| sum.read(variable, level)).run("classic_sum").map(Scaled::from)
}
