//! Where `fog` puts its cubes and its camera.

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3};

use crate::base::error::Result;
use crate::render::Planner;
use crate::scene::effects::camera::{self, CameraRig};

pub const GROUND_LEVEL: f32 = -0.5;
const LOWEST_EYE: f32 = GROUND_LEVEL + 0.15;

const ROW_START: Vec3 = Vec3::new(-2.0, 0.0, 0.0);
const ROW_STEP: Vec3 = Vec3::new(1.1, 0.0, -1.4);
const RING_CUBES: u16 = 8;
const RING_RADIUS: f32 = 5.0;
/// The camera in the ring turns this many degrees a second.
const RING_TURN: f32 = 6.0;
/// A floating cube turns this many radians a second about x and y.
const SPIN: Vec2 = Vec2::new(-0.4, -0.7);
/// Each floating cube is turned this many radians further than the one before.
const PHASE_STEP: f32 = 0.1;

/// The distance between two rows of the avenue.
const AVENUE_STEP: f32 = 2.3;
/// The x of each of the avenue's lines of towers.
const AVENUE_LINES: [f32; 4] = [-1.7, 1.9, -5.0, 5.4];
const HENGE_TOWERS: u16 = 20;
/// Each floor of a tower is this much smaller than the one below.
const FLOOR_SHRINK: f32 = 0.78;

pub struct CubeLayout {
    pub rig: CameraRig,
    /// The transform of each cube.
    pub transforms: Vec<Mat4>,
    pub has_ground: bool,
}

/// The layout that the scene's parameters ask for.
pub fn from_params(planner: &Planner<'_>) -> Result<CubeLayout> {
    let time = planner.time();
    let count = planner.number("count")? as u16;
    // A user's model may have a million triangles, and would not stack.
    let max_floors = if planner.has_input("model") { 1 } else { 3 };

    let mut level =
        CameraRig { distance: 2.0, fov: planner.number("fov")?, near: 0.05, far: 400.0, ..CameraRig::LEVEL };
    if planner.choice("mode")? == "frag_z" {
        // This mode reads the depth buffer, so the clip planes are part of its effect.
        level = CameraRig { near: 1.0, far: 40.0, ..level };
    }
    let turning = CameraRig { distance: RING_RADIUS, eye_offset: RING_RADIUS, yaw: RING_TURN * time, ..level };

    Ok(match (planner.choice("layout")?, planner.is_on("ground")?) {
        ("row", true) => {
            let target = Vec3::new(0.0, 0.55, -3.0);
            let yaw = 9.0 * (0.17 * time).sin() - 6.0;
            let rig = CameraRig { target, distance: 5.0, yaw, pitch: 4.0, min_eye_height: LOWEST_EYE, ..level };
            CubeLayout { rig, transforms: avenue(count, time, max_floors), has_ground: true }
        }
        ("ring", true) => {
            let rig = CameraRig { target: Vec3::Y * 0.8, pitch: 6.0, min_eye_height: LOWEST_EYE, ..turning };
            CubeLayout { rig, transforms: henge(max_floors), has_ground: true }
        }
        ("row", false) => floating(level, (0..count).map(|index| ROW_START + f32::from(index) * ROW_STEP), time),
        ("ring", false) => floating(turning, angles(RING_CUBES).map(on_ring), time),
        _ => floating(level, [Vec3::ZERO], time),
    })
}

/// Cubes that tumble in the air, one at each centre.
fn floating(rig: CameraRig, centres: impl IntoIterator<Item = Vec3>, time: f32) -> CubeLayout {
    let mut transforms = Vec::new();
    for (index, center) in centres.into_iter().enumerate() {
        let turned = SPIN * time + PHASE_STEP * index as f32;
        transforms.push(Mat4::from_translation(center) * camera::rotation_xy(turned.x, turned.y));
    }
    CubeLayout { rig, transforms, has_ground: false }
}

/// `count` angles that are spread evenly round a circle.
fn angles(count: u16) -> impl Iterator<Item = f32> {
    (0..count).map(move |index| TAU * f32::from(index) / f32::from(count))
}

fn on_ring(angle: f32) -> Vec3 {
    RING_RADIUS * Vec3::new(angle.sin(), 0.0, -angle.cos())
}

/// A stack of cubes on the ground. The lowest is rotated by `turn`, and each further one by `twist` more.
fn tower(foot: Vec3, floors: u16, turn: f32, twist: f32) -> Vec<Mat4> {
    let mut cubes = Vec::new();
    let mut top = GROUND_LEVEL;
    let mut side = 1.0;
    for floor in 0..floors {
        let position = Mat4::from_translation(foot.with_y(top + 0.5 * side));
        let rotation = Mat4::from_rotation_y(turn + twist * f32::from(floor));
        cubes.push(position * rotation * Mat4::from_scale(Vec3::splat(side)));
        top += side;
        side *= FLOOR_SHRINK;
    }
    cubes
}

/// Four lines of towers, sorted front to back for early depth testing.
fn avenue(towers: u16, time: f32, max_floors: u16) -> Vec<Mat4> {
    let line_count = AVENUE_LINES.len() as u16;
    let mut cubes = Vec::new();
    for index in 0..towers {
        let row = index / line_count;
        let line = index % line_count;
        let z = -1.4 - AVENUE_STEP * (f32::from(row) + 0.4 * f32::from(line));
        let foot = Vec3::new(AVENUE_LINES[usize::from(line)], 0.0, z);

        let floors = 1 + (2 * row + line + 1) % max_floors;
        let turn = 0.5 * (2.4 * f32::from(index) + 0.9).sin();
        let twist = 0.5 + 0.25 * time * (f32::from(index) + 0.5).cos();
        cubes.extend(tower(foot, floors, turn, twist));
    }
    cubes
}

/// A ring of towers that all face its centre.
fn henge(floors: u16) -> Vec<Mat4> {
    angles(HENGE_TOWERS).flat_map(|angle| tower(on_ring(angle), floors, -angle, 0.0)).collect()
}
