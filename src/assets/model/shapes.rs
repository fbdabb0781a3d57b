//! The built-in meshes for shaders that have no model. They are finely tessellated, to suit vertex displacement.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

use glam::{DVec2, Quat, Vec2, Vec3};

use super::material::Material;
use super::mesh::{Model, Part, Vertex};

/// The first three are closed.
pub const SHAPES: [&str; 5] = ["torus", "sphere", "cube", "plane", "ground"];
const RING_RADIUS: f32 = 0.7;
const TUBE_RADIUS: f32 = 0.3;
const SCATTERED_POINTS: u32 = 3000;

/// Each shape fits between -1 and 1.
pub fn shape(name: &str) -> Arc<Model> {
    static CACHE: [LazyLock<Arc<Model>>; 5] = [
        LazyLock::new(|| from_parts([parametric_surface([128, 64], torus)])),
        LazyLock::new(|| from_parts([parametric_surface([128, 64], sphere)])),
        LazyLock::new(|| from_parts([0, 1, 2, 3, 4, 5].map(|face| parametric_surface([32, 32], |uv| cube(face, uv))))),
        LazyLock::new(|| from_parts([parametric_surface([96, 96], plane)])),
        LazyLock::new(|| from_parts([parametric_surface([192, 192], ground)])),
    ];
    CACHE[index_of(name)].clone()
}

/// Points that are spread evenly over a shape's UVs, with no triangles. A grid's vertices would line up in rows.
pub fn point_cloud(name: &str) -> Arc<Model> {
    static CACHE: [LazyLock<Arc<Model>>; 5] = [
        LazyLock::new(|| points_on(torus)),
        // This spacing of the latitudes keeps the points from crowding at the poles.
        LazyLock::new(|| points_on(|uv| sphere(uv.with_y((1.0 - 2.0 * uv.y).acos() / PI)))),
        LazyLock::new(|| points_on(|uv| cube((6.0 * uv.x) as u8, uv.with_x((6.0 * uv.x).fract())))),
        LazyLock::new(|| points_on(plane)),
        LazyLock::new(|| points_on(ground)),
    ];
    CACHE[index_of(name)].clone()
}

/// The square from 0 to 1, whose UVs are its positions.
pub fn unit_square() -> Arc<Model> {
    static CACHE: LazyLock<Arc<Model>> = LazyLock::new(|| {
        from_parts([parametric_surface([1, 1], |uv| SurfacePoint { position: uv.extend(0.0), normal: Vec3::Z })])
    });
    CACHE.clone()
}

fn index_of(name: &str) -> usize {
    SHAPES.iter().position(|known| *known == name).unwrap_or(0)
}

struct SurfacePoint {
    position: Vec3,
    normal: Vec3,
}

fn torus(uv: Vec2) -> SurfacePoint {
    let outwards = Vec2::from_angle(TAU * uv.x).extend(0.0);
    let round_tube = Vec2::from_angle(TAU * uv.y);
    let normal = round_tube.x * outwards + round_tube.y * Vec3::Z;
    SurfacePoint { position: RING_RADIUS * outwards + TUBE_RADIUS * normal, normal }
}

fn sphere(uv: Vec2) -> SurfacePoint {
    let longitude = Vec2::from_angle(TAU * uv.x);
    let from_south = Vec2::from_angle(PI * uv.y);
    let normal = Vec3::new(-longitude.x * from_south.y, -from_south.x, longitude.y * from_south.y);
    SurfacePoint { position: normal, normal }
}

fn cube(face: u8, uv: Vec2) -> SurfacePoint {
    let turn = match face {
        4 => Quat::from_rotation_x(-PI / 2.0),
        5 => Quat::from_rotation_x(PI / 2.0),
        side => Quat::from_rotation_y(f32::from(side) * PI / 2.0),
    };
    SurfacePoint { position: turn * (2.0 * uv - 1.0).extend(1.0), normal: turn * Vec3::Z }
}

fn plane(uv: Vec2) -> SurfacePoint {
    SurfacePoint { position: (2.0 * uv - 1.0).extend(0.0), normal: Vec3::Z }
}

fn ground(uv: Vec2) -> SurfacePoint {
    SurfacePoint { position: Vec3::new(2.0 * uv.x - 1.0, 0.0, 1.0 - 2.0 * uv.y), normal: Vec3::Y }
}

fn vertex_at(uv: Vec2, SurfacePoint { position, normal }: SurfacePoint) -> Vertex {
    Vertex { position: position.into(), normal: normal.into(), uv: uv.into(), color: [255; 4] }
}

fn points_on(surface: impl Fn(Vec2) -> SurfacePoint) -> Arc<Model> {
    // The steps of Martin Roberts's R2 sequence, which leaves neither clumps nor gaps.
    const STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let mut vertices = Vec::new();
    for index in 0..SCATTERED_POINTS {
        let uv = (0.5 + STEP * f64::from(index)).fract().as_vec2();
        vertices.push(vertex_at(uv, surface(uv)));
    }
    from_parts([Part::new(vertices, Vec::new(), Material::default(), 0)])
}

/// A grid of quads over the UVs from 0 to 1, positioned by `surface`.
fn parametric_surface([columns, rows]: [u32; 2], surface: impl Fn(Vec2) -> SurfacePoint) -> Part {
    let mut vertices = Vec::new();
    for row in 0..=rows {
        for column in 0..=columns {
            let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
            vertices.push(vertex_at(uv, surface(uv)));
        }
    }

    let mut indices = Vec::new();
    for row in 0..rows {
        for column in 0..columns {
            let corner = row * (columns + 1) + column;
            let above = corner + columns + 1;
            indices.extend([corner, corner + 1, above + 1, corner, above + 1, above]);
        }
    }
    Part::new(vertices, indices, Material::default(), 0)
}

fn from_parts<const N: usize>(sheets: [Part; N]) -> Arc<Model> {
    Arc::new(Model::new(sheets.into(), vec!["shape".into()]))
}
