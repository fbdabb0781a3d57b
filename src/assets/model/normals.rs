//! Normals for vertices that have none: smooth over gentle bends, sharp across creases.

use std::collections::HashMap;

use glam::Vec3;

use super::Vertex;

/// cos 50°: faces that meet at more than this angle are shaded apart.
const CREASE: f32 = 0.643;
/// cos 25°: a point whose faces all lie this near their mean has no crease.
const HALF_CREASE: f32 = 0.906;
/// At a point with more faces than this, such as a cone's tip, each keeps its own normal.
const MAX_FACES_COMPARED: usize = 64;

/// Fills in every zero normal. `has_seams` says that one point may be several vertices.
pub fn generate(vertices: &mut Vec<Vertex>, indices: &mut [u32], has_seams: bool) {
    let triangles = indices.as_chunks_mut::<3>().0;
    let point_of = points(vertices, has_seams);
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
        let least = HALF_CREASE * area.length();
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
                neighbours.map(|&(_, other, _)| areas[other]).filter(|area| area.dot(own) > CREASE * area.length());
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

/// For each vertex, the first one at the same position.
fn points(vertices: &[Vertex], has_seams: bool) -> Vec<u32> {
    if !has_seams {
        return (0..vertices.len() as u32).collect();
    }
    let mut first_at = HashMap::with_capacity(vertices.len());
    vertices
        .iter()
        .zip(0..)
        .map(|(vertex, index)| *first_at.entry(vertex.position.map(f32::to_bits)).or_insert(index))
        .collect()
}
