//! `bloom`: five blurred levels of the bright parts, added to a city at night.

use glam::{Vec2, Vec3};

use super::city;
use crate::effects::gaussian::{AXES, Scaled};
use crate::effects::halo::{self, Cut, LEVELS};
use crate::error::Result;
use crate::render::{Image, Planner};

/// At radius 1 each level's weight is mirrored about half of this.
const MIRROR: f32 = 1.2;
const CLASSIC_RADII: [f32; LEVELS] = [3.0, 5.0, 7.0, 9.0, 11.0];

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let has_image = planner.has_input("image");
    if planner.is_picking() && !has_image {
        return city::draw_object_numbers(planner);
    }
    let scene = match planner.input_size("image") {
        Some(size) if size == planner.size() => planner.pass("scene").run("copy_image")?,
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
    halo.bind(planner.pass("composite").read("lit_scene", &scene), "halo", Vec2::ONE).run("composite").map(drop)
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
