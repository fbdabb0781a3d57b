//! Building models from simple solids, and writing them as OBJ.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, vec3};

/// A point, with its sRGB colour if it has one.
type Point = (Vec3, Option<Vec3>);

#[derive(Default)]
pub struct Model {
    points: Vec<Point>,
    /// Each group's `o` and `usemtl` lines, and its faces.
    groups: Vec<(String, Vec<Vec<usize>>)>,
    /// The colour of the points added next.
    pub color: Option<Vec3>,
}

impl Model {
    pub fn begin(&mut self, object: &str, material: &str) {
        self.groups.push((format!("o {object}\nusemtl {material}\n"), Vec::new()));
    }

    pub fn point(&mut self, position: Vec3) -> usize {
        self.points.push((position, self.color));
        self.points.len() - 1
    }

    pub fn face(&mut self, corners: &[usize]) {
        if let Some((_, faces)) = self.groups.last_mut() {
            faces.push(corners.to_vec());
        }
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Vec3>) {
        let corners: Vec<usize> = corners.into_iter().map(|corner| self.point(corner)).collect();
        self.face(&corners);
    }

    /// Skins a series of rings that have equally many points, and caps the last.
    pub fn loft(&mut self, rings: impl IntoIterator<Item = Vec<Vec3>>) {
        let mut below: Vec<usize> = Vec::new();
        for ring in rings {
            let above: Vec<usize> = ring.into_iter().map(|point| self.point(point)).collect();
            for this in 0..below.len() {
                let next = (this + 1) % below.len();
                self.face(&[below[this], below[next], above[next], above[this]]);
            }
            below = above;
        }
        self.face(&below);
    }

    /// An upright box, from the middle of its base, turned by `angle` about y.
    pub fn block(&mut self, base: Vec3, size: Vec3, angle: f32) {
        let corner = |x: f32, z: f32| Vec2::from_angle(-angle).rotate(0.5 * Vec2::new(x * size.x, z * size.z));
        let plan = [corner(-1.0, 1.0), corner(1.0, 1.0), corner(1.0, -1.0), corner(-1.0, -1.0)];
        self.loft(
            [0.0, size.y].map(|height| plan.iter().map(|corner| base + vec3(corner.x, height, corner.y)).collect()),
        );
    }

    /// A solid of revolution about the vertical through `base`; the profile is (radius, height).
    pub fn lathe(&mut self, base: Vec3, sides: usize, profile: &[(f32, f32)]) {
        self.loft(profile.iter().map(|&(radius, height)| circle(base + Vec3::Y * height, radius, sides)));
    }

    /// A tube of square section along a path.
    pub fn tube(&mut self, path: &[Vec3], radius: f32) {
        let mut side = Vec3::ZERO;
        self.loft((0..path.len()).map(|index| {
            let along = (path[(index + 1).min(path.len() - 1)] - path[index.saturating_sub(1)]).normalize();
            // Carried over from the last ring, so that the tube does not twist.
            side = side.reject_from(along).normalize_or(along.any_orthonormal_vector());
            [side, along.cross(side), -side, side.cross(along)].map(|outwards| path[index] + radius * outwards).to_vec()
        }));
    }

    pub fn hoop(&mut self, center: Vec3, radius: f32, thickness: f32) {
        let mut path = circle(center, radius, (16.0 + 12.0 * radius) as usize);
        path.push(path[0]);
        self.tube(&path, thickness);
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> {
        let faces = self.groups.iter().flat_map(|(_, faces)| faces);
        faces.flat_map(|face| (2..face.len()).map(|last| [0, last - 1, last].map(|corner| self.points[face[corner]].0)))
    }

    pub fn to_obj(&self) -> String {
        let mut text = String::from(HEADER);
        for (position, color) in &self.points {
            text += &line("v", position.to_array().into_iter().chain(color.iter().flat_map(Vec3::to_array)));
        }
        for (heading, faces) in &self.groups {
            text += heading;
            text.extend(faces.iter().map(|face| line("f", face.iter().map(|corner| (corner + 1) as f32))));
        }
        text
    }
}

const HEADER: &str = "# Made by examples/make_assets.\nmtllib materials.mtl\n";

/// Anticlockwise, seen from above.
pub fn circle(center: Vec3, radius: f32, sides: usize) -> Vec<Vec3> {
    let angles = (0..sides).map(|side| TAU * (side as f32 + 0.5) / sides as f32);
    angles.map(|angle| center + radius * vec3(angle.sin(), 0.0, angle.cos())).collect()
}

pub fn line(keyword: &str, numbers: impl IntoIterator<Item = f32>) -> String {
    let words = numbers.into_iter().map(|number| format!(" {}", (f64::from(number) * 1e4).round() / 1e4 + 0.0));
    format!("{keyword}{}\n", words.collect::<String>())
}

/// Each corner has a position and a UV of the same number.
fn textured_quad(corners: [usize; 4]) -> String {
    format!("f{}\n", corners.map(|corner| format!(" {0}/{0}", corner + 1)).concat())
}

pub fn torus_obj() -> String {
    const RADIUS: f32 = 0.65;
    const TUBE: f32 = 0.3;
    const AROUND_RING: usize = 80;
    const AROUND_TUBE: usize = 32;
    let mut points = String::from(HEADER);
    let mut faces = String::new();
    let index = |ring: usize, tube: usize| ring * (AROUND_TUBE + 1) + tube;
    for ring in 0..=AROUND_RING {
        for tube in 0..=AROUND_TUBE {
            let uv = Vec2::new(ring as f32 / AROUND_RING as f32, tube as f32 / AROUND_TUBE as f32);
            let section = TUBE * Vec2::from_angle(TAU * uv.y);
            points += &line("v", (Vec2::from_angle(TAU * uv.x) * (RADIUS + section.x)).extend(section.y).to_array());
            points += &format!("vt {} {}\n", uv.x, uv.y);
            if ring > 0 && tube > 0 {
                faces += &textured_quad([
                    index(ring - 1, tube - 1),
                    index(ring, tube - 1),
                    index(ring, tube),
                    index(ring - 1, tube),
                ]);
            }
        }
    }
    points + &faces
}

pub fn cube_obj() -> String {
    let sides = [
        (Vec3::Z, Vec3::Y),
        (Vec3::X, Vec3::Y),
        (-Vec3::Z, Vec3::Y),
        (-Vec3::X, Vec3::Y),
        (Vec3::Y, -Vec3::Z),
        (-Vec3::Y, Vec3::Z),
    ];
    let mut text = String::from(HEADER);
    for (side, (outwards, up)) in sides.into_iter().enumerate() {
        for uv in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            text += &line("v", (0.5 * outwards + (uv.x - 0.5) * up.cross(outwards) + (uv.y - 0.5) * up).to_array());
            text += &line("vt", uv.to_array());
        }
        text += &textured_quad([0, 1, 2, 3].map(|corner| 4 * side + corner));
    }
    text
}
