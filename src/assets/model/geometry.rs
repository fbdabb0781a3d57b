//! From tobj's mesh to triangles that the GPU draws: fitted, triangulated, with every attribute.

use std::collections::HashMap;

use earcut::Earcut;
use glam::{DVec3, Vec3};

use super::mesh::{Part, Vertex};
use super::normals::{self, Smoothing};
use super::surface::Material;
use crate::math::axis::Axis;
use crate::math::color;

/// Faces of one object and one material, as a file has them.
pub struct Piece {
    pub mesh: tobj::Mesh,
    pub material: Material,
    pub object: usize,
    pub smoothing: Smoothing,
}

/// Applied in `f64`: a model far from the origin has no detail left in `f32`.
pub struct Fit {
    centre: DVec3,
    half_side: f64,
    up: Axis,
}

impl Fit {
    pub const NONE: Self = Self { centre: DVec3::ZERO, half_side: 1.0, up: Axis::Y };

    pub fn of(pieces: &[Piece], up: Axis) -> Option<Self> {
        let points =
            pieces.iter().flat_map(|piece| piece.mesh.positions.as_chunks().0).map(|&point| DVec3::from(point));
        let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
        // Halved first, so that the widest finite model does not overflow.
        let half_side = (high / 2.0 - low / 2.0).max_element();
        (half_side > 0.0).then_some(Self { centre: low / 2.0 + high / 2.0, half_side, up })
    }
}

pub fn part(Piece { mesh, material, object, smoothing }: Piece, fit: &Fit) -> Part {
    let mut vertices = vertices(&mesh, fit);

    let is_unmapped = mesh.texcoords.is_empty();
    let mut indices = triangulate(mesh, &vertices);
    if vertices.iter().any(|vertex| vertex.normal == [0.0; 3]) {
        normals::generate(&mut vertices, &mut indices, smoothing);
    }
    // A texture may be a palette, of which each face shows one texel.
    if material.is_plain() && !spans_uvs(&vertices, &indices) || is_unmapped {
        project_uvs(&mut vertices, &mut indices);
    }
    Part::new(vertices, indices, material, object)
}

/// Whether any triangle has an area in UV space.
fn spans_uvs(vertices: &[Vertex], indices: &[u32]) -> bool {
    let corners = indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|triangle| triangle.map(|corner| glam::Vec2::from(vertices[corner as usize].uv)));
    corners.into_iter().any(|[a, b, c]| (b - a).perp_dot(c - a) != 0.0)
}

fn vertices(mesh: &tobj::Mesh, fit: &Fit) -> Vec<Vertex> {
    let (normals, uvs) = (mesh.normals.as_chunks::<3>().0, mesh.texcoords.as_chunks::<2>().0);
    let colors = mesh.vertex_color.as_chunks::<3>().0;
    let full_scale = if mesh.vertex_color.iter().any(|&channel| channel > 2.0) { 255.0 } else { 1.0 };
    let vertex = |(index, &position): (usize, &[f64; 3])| {
        let [r, g, b] =
            colors.get(index).map_or([255; 3], |rgb| rgb.map(|value| color::to_byte((value / full_scale) as f32)));
        Vertex {
            position: fit.up.stand_up(((DVec3::from(position) - fit.centre) / fit.half_side).as_vec3()).into(),
            normal: normals
                .get(index)
                .map_or(Vec3::ZERO, |&normal| fit.up.stand_up(DVec3::from(normal).normalize_or_zero().as_vec3()))
                .into(),
            uv: uvs.get(index).map_or([0.0; 2], |uv| uv.map(|value| value.clamp(-1e6, 1e6) as f32)),
            color: [r, g, b, 255],
        }
    };
    mesh.positions.as_chunks().0.iter().enumerate().map(vertex).collect()
}

fn triangulate(mesh: tobj::Mesh, vertices: &[Vertex]) -> Vec<u32> {
    if mesh.face_arities.is_empty() {
        return mesh.indices;
    }
    let mut triangles = Vec::with_capacity(mesh.indices.len() * 3 / 2);
    let (mut clipper, mut outline, mut ears) = (Earcut::new(), Vec::new(), Vec::<u32>::new());
    let mut rest = mesh.indices.as_slice();
    for arity in mesh.face_arities {
        let Some(corners) = rest.split_off(..arity as usize) else { break };
        outline.clear();
        outline.extend(corners.iter().map(|&corner| Vec3::from(vertices[corner as usize].position)));
        let fan = || (2..outline.len()).map(|last| [0, last - 1, last]);
        let area = |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).cross(outline[c] - outline[a]);
        let normal: Vec3 = fan().map(area).sum();
        // A fan is right when none of its triangles folds back over the others.
        if fan().all(|triangle| area(triangle).dot(normal) >= 0.0) {
            triangles.extend(fan().flatten().map(|corner| corners[corner]));
            continue;
        }
        let (across, up) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
        clipper.earcut(outline.iter().map(|point| [point.dot(across), point.dot(up)]), &[], &mut ears);
        for ear in ears.as_chunks::<3>().0 {
            let [a, b, c] = ear.map(|corner| corner as usize);
            let wound = if area([a, b, c]).dot(normal) >= 0.0 { [a, b, c] } else { [a, c, b] };
            triangles.extend(wound.map(|corner| corners[corner]));
        }
    }
    triangles
}

/// Box projection: each triangle is mapped along the axis it most nearly faces.
fn project_uvs(vertices: &mut Vec<Vertex>, indices: &mut [u32]) {
    let mut axis_of: Vec<Option<u8>> = vec![None; vertices.len()];
    let mut copies: HashMap<(u32, u8), u32> = HashMap::new();
    for triangle in indices.as_chunks_mut::<3>().0 {
        let facing: Vec3 = triangle.iter().map(|&corner| Vec3::from(vertices[corner as usize].normal)).sum();
        let axis = facing.abs().max_position() as u8;
        for corner in triangle {
            let index = *corner as usize;
            if axis_of[index] == Some(axis) {
                continue;
            }
            let [x, y, z] = vertices[index].position.map(|coordinate| 0.5 + 0.5 * coordinate);
            let projected = Vertex { uv: [[z, y], [x, z], [x, y]][usize::from(axis)], ..vertices[index] };
            if axis_of[index].is_none() {
                (axis_of[index], vertices[index]) = (Some(axis), projected);
            } else {
                *corner = *copies.entry((*corner, axis)).or_insert_with(|| {
                    vertices.push(projected);
                    vertices.len() as u32 - 1
                });
            }
        }
    }
}
