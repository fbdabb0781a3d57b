//! `fog`: seven ways to fade cubes into the distance.

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::assets::embedded;
use crate::effects::camera::{self, Camera, Rig};
use crate::effects::gaussian;
use crate::error::Result;
use crate::render::{Format, PassBuilder, Planner};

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
/// Of the ball round a cube.
const CUBE_RADIUS: f32 = 0.866;

const GROUND_LEVEL: f32 = -0.5;
const SUN_DIRECTION: Vec3 = Vec3::new(0.74, 0.45, -0.5);

/// What one light casts on the ground.
struct Shadow {
    name: &'static str,
    towards_light: Vec3,
    /// The frame's pixels in one of its texels.
    texel: u32,
    /// In units. The ground is seen at a slant, so it is blurred more across than up.
    softness: Vec2,
}

const SUN_SHADOW: Shadow =
    Shadow { name: "shadows", towards_light: SUN_DIRECTION, texel: 2, softness: Vec2::new(2.8, 1.4) };
/// Without it the cubes would seem to float on their sunny side.
const SKY_SHADOW: Shadow =
    Shadow { name: "sky_shadows", towards_light: Vec3::Y, texel: 4, softness: Vec2::new(16.0, 6.0) };

/// Between two rows, and from the middle to the inner and outer lines.
const AVENUE_STEP: f32 = 2.3;
const AVENUE_LINES: [f32; 4] = [-1.7, 1.9, -5.0, 5.4];
const HENGE_CUBES: u16 = 20;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let time = planner.time();
    // `frag_z` reads the depth buffer, so its clip planes are part of the effect.
    let (near, far) = if planner.choice("mode")? == "frag_z" { (1.0, 40.0) } else { (0.05, 400.0) };
    let level = Rig { distance: 2.0, fov: planner.number("fov")?, near, far, ..Rig::LEVEL };
    let turning = Rig { distance: RING_RADIUS, lead: RING_RADIUS, yaw: RING_TURN * time, ..level };
    let outdoors =
        Rig { target: Vec3::new(0.0, 0.55, -3.0), distance: 5.0, pitch: 4.0, lowest_eye: GROUND_LEVEL + 0.15, ..level };
    // A user's model may have a million triangles, and would not stack.
    let tallest = if planner.has_input("model") { 1 } else { 3 };
    let (count, wants_ground) = (planner.number("count")? as u16, planner.is_on("ground")?);
    let (rig, places, has_ground) = match planner.choice("layout")? {
        "row" if wants_ground => {
            (Rig { yaw: 9.0 * (0.17 * time).sin() - 6.0, ..outdoors }, avenue(count, time, tallest), true)
        }
        "ring" if wants_ground => (
            Rig { target: Vec3::Y * 0.8, pitch: 6.0, lowest_eye: outdoors.lowest_eye, ..turning },
            henge(tallest),
            true,
        ),
        "row" => (level, tumbling((0..count).map(|index| ROW_START + f32::from(index) * ROW_STEP), time), false),
        "ring" => (turning, tumbling(ring(RING_CUBES).map(|(_, place)| place), time), false),
        _ => (level, tumbling([Vec3::ZERO].into_iter(), time), false),
    };
    let (model, entry) = match planner.model() {
        Some(model) if planner.has_input("image") => (model, "with_repeating_image"),
        Some(model) => (model, "with_material"),
        None => (embedded::model("models/cube.obj")?, "with_image"),
    };
    let fitting = match (planner.has_input("model"), has_ground) {
        (false, _) => Mat4::IDENTITY,
        (true, false) => Mat4::from_scale(Vec3::splat(model.scale_within(CUBE_RADIUS, MODEL_SCALE))),
        (true, true) => camera::standing_on(&model, Vec3::NEG_Y * 0.5, MODEL_SCALE),
    };
    let meshes =
        |first: Mat4| camera::meshes(&model, &places.iter().map(|place| first * *place * fitting).collect::<Vec<_>>());
    let camera = rig.camera(planner);
    if !has_ground {
        let background =
            Vec3::from(planner.vector(if planner.is_on("match_background")? { "color" } else { "background" })?);
        let cover = f32::from(!planner.is_transparent());
        let pass = scene_pass(planner, &camera).clear(background * cover, cover);
        return pass.meshes(entry, meshes(Mat4::IDENTITY)).finish().map(drop);
    }
    let shadow_entry = if planner.has_input("model") { "model_shadow" } else { "cube_shadow" };
    let mut cast = |shadow: Shadow| {
        let size = (planner.size() + shadow.texel - 1) / shadow.texel;
        let hard = (camera.pass(planner, shadow.name).size(size))
            .format(Format::R16)
            .meshes(shadow_entry, meshes(onto_ground(shadow.towards_light)))
            .finish()?;
        let softness = shadow.softness * planner.unit() / shadow.texel as f32;
        gaussian::blur(planner, hard.into(), softness, &format!("soft_{}", shadow.name))
    };
    let (from_sun, from_sky) = (cast(SUN_SHADOW)?, cast(SKY_SHADOW)?);
    let pass = scene_pass(planner, &camera).read("shadows", &from_sun.image).read("sky_shadows", &from_sky.image);
    pass.meshes(entry, meshes(Mat4::IDENTITY)).run("ground_and_sky").map(drop)
}

fn scene_pass<'p, 'a>(planner: &'p mut Planner<'a>, camera: &Camera) -> PassBuilder<'p, 'a> {
    (camera.pass(planner, "scene").multisampled())
        .set("plain.towards_sun", SUN_DIRECTION.to_array())
        .set("plain.ground_level", [GROUND_LEVEL])
}

fn tumbling(places: impl Iterator<Item = Vec3>, time: f32) -> Vec<Mat4> {
    let transform = |(place, index): (Vec3, u16)| {
        let turned = SPIN * time + PHASE_STEP * f32::from(index);
        Mat4::from_translation(place) * camera::tumbled(turned.x, turned.y)
    };
    places.zip(0..).map(transform).collect()
}

/// Each one's angle and place.
fn ring(count: u16) -> impl Iterator<Item = (f32, Vec3)> {
    let angles = (0..count).map(move |index| TAU * f32::from(index) / f32::from(count));
    angles.map(|angle| (angle, RING_RADIUS * Vec3::new(angle.sin(), 0.0, -angle.cos())))
}

/// Towers of one to three cubes, each smaller than the one below and turning on it.
fn tower(foot: Vec3, floors: u16, turn: f32, twist: f32) -> impl Iterator<Item = Mat4> {
    const SHRINK: f32 = 0.78;
    (0..floors).scan((GROUND_LEVEL, 1.0), move |(top, side), floor| {
        let placed = Mat4::from_translation(foot.with_y(*top + 0.5 * *side))
            * Mat4::from_rotation_y(turn + twist * f32::from(floor));
        let cube = placed * Mat4::from_scale(Vec3::splat(*side));
        (*top, *side) = (*top + *side, SHRINK * *side);
        Some(cube)
    })
}

/// Nearest first, so that the depth test spares what they hide.
fn avenue(count: u16, time: f32, tallest: u16) -> Vec<Mat4> {
    let feet = (0..).flat_map(|row| (0..).zip(AVENUE_LINES).map(move |(line, x)| (row, line, x))).take(count.into());
    let towers = feet.flat_map(|(row, line, x): (u16, u16, f32)| {
        let (foot, number) = (
            Vec3::new(x, 0.0, -1.4 - AVENUE_STEP * (f32::from(row) + 0.4 * f32::from(line))),
            f32::from(4 * row + line),
        );
        tower(
            foot,
            1 + (2 * row + line + 1) % tallest,
            0.5 * (2.4 * number + 0.9).sin(),
            0.5 + 0.25 * time * (number + 0.5).cos(),
        )
    });
    towers.collect()
}

fn henge(floors: u16) -> Vec<Mat4> {
    ring(HENGE_CUBES).flat_map(|(angle, foot)| tower(foot, floors, -angle, 0.0)).collect()
}

/// Slides every point along a light's rays to the ground.
fn onto_ground(towards_light: Vec3) -> Mat4 {
    let slide = towards_light / towards_light.y;
    Mat4::from_cols(Vec4::X, (Vec3::Y - slide).extend(0.0), Vec4::Z, (GROUND_LEVEL * slide).extend(1.0))
}
