//! The shapes that a user's shader is drawn on while it is given no model. They are finely divided, to be displaced.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

use glam::{Quat, Vec2, Vec3};

use super::mesh::{Model, Part, Vertex};
use super::surface::Material;

pub const SHAPES: [&str; 4] = ["torus", "sphere", "cube", "plane"];
const RING_RADIUS: f32 = 0.7;
const TUBE_RADIUS: f32 = 0.3;

/// Each fits between -1 and 1.
pub fn shape(name: &str) -> Arc<Model> {
    static MADE: [LazyLock<Arc<Model>>; 4] = [
        LazyLock::new(|| of_sheets([sheet([128, 64], torus)])),
        LazyLock::new(|| of_sheets([sheet([128, 64], sphere)])),
        LazyLock::new(|| of_sheets([0, 1, 2, 3, 4, 5].map(|face| sheet([32, 32], |uv| cube(face, uv))))),
        LazyLock::new(|| of_sheets([sheet([96, 96], |uv| ((2.0 * uv - 1.0).extend(0.0), Vec3::Z))])),
    ];
    MADE[SHAPES.iter().position(|known| *known == name).unwrap_or(0)].clone()
}

/// These give the position and the normal.
fn torus(uv: Vec2) -> (Vec3, Vec3) {
    let (outwards, round) = (Vec2::from_angle(TAU * uv.x).extend(0.0), Vec2::from_angle(TAU * uv.y));
    let normal = round.x * outwards + round.y * Vec3::Z;
    (RING_RADIUS * outwards + TUBE_RADIUS * normal, normal)
}

fn sphere(uv: Vec2) -> (Vec3, Vec3) {
    let (round, up) = (Vec2::from_angle(TAU * uv.x), Vec2::from_angle(PI * uv.y));
    let normal = Vec3::new(-round.x * up.y, -up.x, round.y * up.y);
    (normal, normal)
}

fn cube(face: u8, uv: Vec2) -> (Vec3, Vec3) {
    let turn = if face < 4 {
        Quat::from_rotation_y(f32::from(face) * PI / 2.0)
    } else {
        Quat::from_rotation_x((f32::from(face) - 4.5) * PI)
    };
    (turn * (2.0 * uv - 1.0).extend(1.0), turn * Vec3::Z)
}

fn sheet([columns, rows]: [u32; 2], surface: impl Fn(Vec2) -> (Vec3, Vec3)) -> Part {
    let vertex = |index: u32| {
        let uv =
            Vec2::new((index % (columns + 1)) as f32 / columns as f32, (index / (columns + 1)) as f32 / rows as f32);
        let (position, normal) = surface(uv);
        Vertex { position: position.into(), normal: normal.into(), uv: uv.into(), color: [255; 4] }
    };
    let corners = (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column));
    let indices = corners.flat_map(|corner| [0, 1, columns + 2, 0, columns + 2, columns + 1].map(|step| corner + step));
    Part::new((0..(columns + 1) * (rows + 1)).map(vertex).collect(), indices.collect(), Material::default(), 0)
}

fn of_sheets<const N: usize>(sheets: [Part; N]) -> Arc<Model> {
    Arc::new(Model::new(sheets.into(), vec!["shape".into()]))
}
