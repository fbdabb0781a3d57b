//! Normals for vertices that have none: smooth over gentle bends, sharp across creases.

use glam::Vec3;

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
    /// Faces that meet at more than this are shaded apart.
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

/// Fills in every zero normal.
pub fn generate(vertices: &mut Vec<Vertex>, indices: &mut [u32], smoothing: Smoothing) {
    // A point whose faces all lie within half the angle of their mean has no crease.
    let [crease, half_crease] = [1.0, 0.5].map(|share| (share * smoothing.crease_degrees()).to_radians().cos());
    let triangles = indices.as_chunks_mut::<3>().0;
    let point_of = points(vertices);
    let point = |corner: u32| point_of[corner as usize] as usize;
    let area_of = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| Vec3::from(vertices[corner as usize].position));
        (b - a).cross(c - a)
    };
    let areas: Vec<Vec3> = triangles.iter().map(area_of).collect();

    let mut smooth = vec![Vec3::ZERO; vertices.len()];
    for (triangle, area) in triangles.iter().zip(&areas) {
        triangle.iter().for_each(|&corner| smooth[point(corner)] += area);
    }
    smooth.iter_mut().for_each(|sum| *sum = sum.normalize_or(Vec3::Y));

    let mut is_creased = vec![false; vertices.len()];
    for (triangle, area) in triangles.iter().zip(&areas) {
        let least = half_crease * area.length();
        triangle.iter().for_each(|&corner| is_creased[point(corner)] |= smooth[point(corner)].dot(*area) < least);
    }

    let mut creases: Vec<(usize, usize, usize)> = Vec::new();
    for (face, triangle) in triangles.iter().enumerate() {
        for (slot, &corner) in triangle.iter().enumerate() {
            if is_creased[point(corner)] && vertices[corner as usize].normal == [0.0; 3] {
                creases.push((point(corner), face, slot));
            }
        }
    }
    for (vertex, &point) in vertices.iter_mut().zip(&point_of).filter(|(vertex, _)| vertex.normal == [0.0; 3]) {
        vertex.normal = smooth[point as usize].into();
    }

    creases.sort_unstable();
    for around in creases.chunk_by(|a, b| a.0 == b.0) {
        let first_copy = vertices.len();
        for &(_, face, slot) in around {
            let own = areas[face].normalize_or(Vec3::Y);
            let neighbours = around.iter().take(if around.len() > MAX_FACES_COMPARED { 0 } else { around.len() });
            let alike =
                neighbours.map(|&(_, other, _)| areas[other]).filter(|area| area.dot(own) > crease * area.length());
            let corner = &mut triangles[face][slot];
            let copy = Vertex { normal: alike.sum::<Vec3>().normalize_or(own).into(), ..vertices[*corner as usize] };
            let twin = (first_copy..vertices.len()).take(MAX_FACES_COMPARED).find(|&other| vertices[other] == copy);
            *corner = twin.unwrap_or_else(|| {
                vertices.push(copy);
                vertices.len() - 1
            }) as u32;
        }
    }
}

/// For each vertex, the first one at the same position, to within a millionth of the model.
fn points(vertices: &[Vertex]) -> Vec<u32> {
    const STEPS: f32 = (1 << 19) as f32;
    let key = |vertex: &Vertex| vertex.position.map(|coordinate| (coordinate * STEPS).round() as i32);
    let mut order: Vec<([i32; 3], u32)> = vertices.iter().map(key).zip(0..).collect();
    order.sort_unstable();
    let mut first_of = vec![0; vertices.len()];
    for same in order.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|(_, vertex)| first_of[*vertex as usize] = same[0].1);
    }
    first_of
}
