//! Normals for vertices that have none: smooth over gentle bends, sharp across creases.

use glam::{Vec3, Vec3A};

use super::mesh::Vertex;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Smoothing {
    /// The file does not say.
    #[default]
    ByAngle,
    Flat,
    /// One of OBJ's smoothing groups.
    Group(u32),
}

impl Smoothing {
    /// Faces that meet at a larger angle than this get separate normals.
    fn crease_degrees(self) -> f32 {
        match self {
            Self::ByAngle => 50.0,
            Self::Flat => 0.5,
            Self::Group(_) => 170.0,
        }
    }
}

/// At a point with more faces than this, such as a cone's tip, each keeps its own normal.
const MAX_FACES_COMPARED: usize = 64;

/// One corner of one face, at a point where faces meet at a sharp angle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CreaseCorner {
    point: usize,
    face: usize,
    /// Which of the face's three corners this is.
    slot: usize,
}

/// Fills in every zero normal. A "point" here is a position, which several vertices may share.
pub fn generate(vertices: &mut Vec<Vertex>, indices: &mut [u32], smoothing: Smoothing) {
    let crease_angle = smoothing.crease_degrees().to_radians();
    let triangles = indices.as_chunks_mut::<3>().0;
    let points = points(vertices);
    let point_of = |corner: u32| points[corner as usize] as usize;

    // A face normal's length is proportional to the face's area, so the sum is weighted by area.
    let mut face_normals = Vec::with_capacity(triangles.len());
    let mut smooth = vec![Vec3::ZERO; vertices.len()];
    for triangle in triangles.iter() {
        let [a, b, c] = triangle.map(|corner| Vec3::from(vertices[corner as usize].position));
        let normal = (b - a).cross(c - a);
        face_normals.push(normal);
        for &corner in triangle {
            smooth[point_of(corner)] += normal;
        }
    }
    for sum in &mut smooth {
        *sum = sum.normalize_or(Vec3::Y);
    }

    // A point whose faces all lie within half the crease angle of their mean has no crease.
    let min_cosine = (0.5 * crease_angle).cos();
    let mut is_creased = vec![false; vertices.len()];
    for (triangle, normal) in triangles.iter().zip(&face_normals) {
        let least = min_cosine * normal.length();
        for point in triangle.map(point_of) {
            is_creased[point] |= smooth[point].dot(*normal) < least;
        }
    }

    let mut creases = Vec::new();
    for (face, triangle) in triangles.iter().enumerate() {
        for (slot, &corner) in triangle.iter().enumerate() {
            let point = point_of(corner);
            if is_creased[point] && vertices[corner as usize].normal == [0.0; 3] {
                creases.push(CreaseCorner { point, face, slot });
            }
        }
    }
    for (vertex, &point) in vertices.iter_mut().zip(&points) {
        if vertex.normal == [0.0; 3] {
            vertex.normal = smooth[point as usize].into();
        }
    }

    creases.sort_unstable();
    for around in creases.chunk_by(|a, b| a.point == b.point) {
        split_point(around, &face_normals, crease_angle.cos(), vertices, triangles);
    }
}

/// Gives each face at a crease its own vertex, with the mean normal of the faces within the crease angle.
fn split_point(
    around: &[CreaseCorner],
    face_normals: &[Vec3],
    min_cosine: f32,
    vertices: &mut Vec<Vertex>,
    triangles: &mut [[u32; 3]],
) {
    let compared = if around.len() > MAX_FACES_COMPARED { &[] } else { around };
    let first_copy = vertices.len();
    for &CreaseCorner { face, slot, .. } in around {
        let own = face_normals[face].normalize_or(Vec3::Y);
        let mut sum = Vec3::ZERO;
        for other in compared {
            let normal = face_normals[other.face];
            if normal.dot(own) > min_cosine * normal.length() {
                sum += normal;
            }
        }

        let corner = &mut triangles[face][slot];
        let copy = Vertex { normal: sum.normalize_or(own).into(), ..vertices[*corner as usize] };
        let same = (first_copy..vertices.len()).take(MAX_FACES_COMPARED).find(|&other| vertices[other] == copy);
        *corner = same.unwrap_or(vertices.len()) as u32;
        if same.is_none() {
            vertices.push(copy);
        }
    }
}

/// For each vertex, the first one at the same position, to within a millionth of the model.
fn points(vertices: &[Vertex]) -> Vec<u32> {
    const STEPS: f32 = (1 << 19) as f32;
    // One integer sorts faster than a tuple. A key has the rounded position above the 32 bits of the vertex's index.
    let mut keys: Vec<u128> = Vec::with_capacity(vertices.len());
    for (index, vertex) in vertices.iter().enumerate() {
        let rounded = (Vec3A::from(vertex.position) * STEPS).round().as_ivec3().as_uvec3();
        let [x, y, z] = rounded.to_array().map(u128::from);
        keys.push(x << 96 | y << 64 | z << 32 | index as u128);
    }
    keys.sort_unstable();

    let mut first_of = vec![0; vertices.len()];
    for same in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
        let first = same[0] as u32;
        for &key in same {
            first_of[key as u32 as usize] = first;
        }
    }
    first_of
}
