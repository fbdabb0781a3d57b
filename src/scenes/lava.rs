//! `lava`: a molten torus with a Gaussian glow.

use glam::{Vec2, Vec3};

use crate::assets::embedded;
use crate::effects::camera::{self, Rig};
use crate::effects::gaussian::{self, AXES, Scaled};
use crate::error::Result;
use crate::render::{Image, Planner};

const RIG: Rig = Rig { distance: 4.0, fov: 35.0, near: 1.0, far: 3000.0, ..Rig::LEVEL };
const TILT: f32 = 0.3;
/// Radians a second about x and y.
const SPIN: Vec2 = Vec2::new(0.25, 0.0625);
/// As in the shader's classic blur.
const MAX_TAPS_PER_SIDE: f32 = 12.0;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let model = planner.model().map_or_else(|| embedded::model("models/torus.obj"), Ok)?;
    let turned = SPIN * planner.time();
    let meshes = camera::meshes(&model, &[camera::tumbled(TILT + turned.x, turned.y)]);
    let scene = RIG
        .camera(planner)
        .pass(planner, "scene")
        .multisampled()
        .clear(Vec3::ZERO, 1.0)
        .meshes("molten_surface", meshes)
        .finish()?;

    let glow = if planner.choice("method")? == "classic" {
        classic_glow(planner, &scene)?
    } else {
        tuned_glow(planner, &scene)?
    };
    glow.bind(planner.pass("composite").read("scene", &scene), "blurred", Vec2::ONE).run("composite").map(drop)
}

fn classic_glow(planner: &mut Planner<'_>, scene: &Image) -> Result<Scaled> {
    let blurred = AXES.into_iter().try_fold(scene.clone(), |image, (axis, direction)| {
        planner
            .pass(format!("blur_{axis}"))
            .read("unblurred", &image)
            .set("axis.direction", direction.to_array())
            .run("classic_blur")
    });
    blurred.map(Scaled::from)
}

fn tuned_glow(planner: &mut Planner<'_>, scene: &Image) -> Result<Scaled> {
    // As wide as the classic kernel really is, cut short as that may be.
    let sigma = planner.number("sigma")?;
    let classic_kernel = gaussian::bell(sigma, (3.0 * sigma).ceil().min(MAX_TAPS_PER_SIDE) as usize);
    let deviation = gaussian::variance_of(&classic_kernel).sqrt() * planner.unit();
    let blurred = gaussian::blur(planner, scene.clone().into(), Vec2::splat(deviation), "blur")?;
    gaussian::enlarge(planner, blurred, 2.0, "blur")
}
