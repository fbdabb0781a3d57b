//! `fog`: seven ways to fade cubes into the distance.

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3};

use crate::assets::embedded;
use crate::effects::camera::{self, Rig};
use crate::error::Result;
use crate::render::Planner;

const ROW_START: Vec3 = Vec3::new(-2.0, 0.0, 0.0);
const ROW_STEP: Vec3 = Vec3::new(1.1, 0.0, -1.4);
const RING_CUBES: u16 = 8;
const RING_RADIUS: f32 = 5.0;
/// Degrees a second.
const RING_TURN: f32 = 6.0;
/// Radians a second about x and y.
const SPIN: Vec2 = Vec2::new(-0.4, -0.7);
const PHASE_STEP: f32 = 0.1;
/// A user's model is two units across, and a sphere needs more than a cube's side to look as big.
const MODEL_SCALE: f32 = 0.65;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let time = planner.time();
    // `frag_z` reads the depth buffer, so its clip planes are part of the effect.
    let (near, far) = if planner.choice("mode")? == "frag_z" { (1.0, 40.0) } else { (0.05, 400.0) };
    let mut rig = Rig { distance: 2.0, fov: planner.number("fov")?, near, far, ..Rig::LEVEL };
    let places: Vec<Vec3> = match planner.choice("layout")? {
        "row" => (0..planner.number("count")? as u16).map(|index| ROW_START + f32::from(index) * ROW_STEP).collect(),
        "ring" => {
            rig = Rig { distance: RING_RADIUS, lead: RING_RADIUS, yaw: RING_TURN * time, ..rig };
            let angles = (0..RING_CUBES).map(|index| TAU * f32::from(index) / f32::from(RING_CUBES));
            angles.map(|angle| RING_RADIUS * Vec3::new(angle.sin(), 0.0, -angle.cos())).collect()
        }
        _ => vec![Vec3::ZERO],
    };
    let (model, scale, entry) = match planner.model() {
        Some(model) if planner.has_input("image") => (model, MODEL_SCALE, "with_repeating_image"),
        Some(model) => (model, MODEL_SCALE, "with_material"),
        None => (embedded::model("models/cube.obj")?, 1.0, "with_image"),
    };
    let transform = |(place, index): (Vec3, u16)| {
        let turned = SPIN * time + PHASE_STEP * f32::from(index);
        Mat4::from_translation(place) * camera::tumbled(turned.x, turned.y) * Mat4::from_scale(Vec3::splat(scale))
    };
    let meshes = camera::meshes(&model, &places.into_iter().zip(0..).map(transform).collect::<Vec<_>>());
    let background = planner.vector(if planner.is_on("match_background")? { "color" } else { "background" })?;
    rig.camera(planner)
        .pass(planner, "scene")
        .multisampled()
        .clear(background.into(), 1.0)
        .meshes(entry, meshes)
        .finish()
        .map(drop)
}
