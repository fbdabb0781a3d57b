//! Converts a parsed mesh to GPU triangles: centred, scaled, triangulated, and with all vertex attributes.

use std::collections::HashMap;

use earcut::Earcut;
use glam::{DVec3, Vec2, Vec3};

use super::material::Material;
use super::mesh::{Part, Vertex};
use super::normals::{self, Smoothing};
use crate::base::math::axis::Axis;
use crate::base::math::color;

/// The faces that share one object and one material, before any processing.
pub struct Submesh {
    pub mesh: tobj::Mesh,
    pub material: Material,
    pub object: usize,
    pub smoothing: Smoothing,
}

/// Centres a model, scales it and rotates it to y-up. This is done in `f64`, because a model that is far from the
/// origin loses its detail in `f32`.
pub struct FitTransform {
    center: DVec3,
    half_side: f64,
    up: Axis,
}

impl FitTransform {
    pub const NONE: Self = Self { center: DVec3::ZERO, half_side: 1.0, up: Axis::Y };

    /// Returns `None` if all the vertices lie at one point.
    pub fn of(submeshes: &[Submesh], up: Axis) -> Option<Self> {
        let mut low = DVec3::MAX;
        let mut high = DVec3::MIN;
        for &point in submeshes.iter().flat_map(|submesh| submesh.mesh.positions.as_chunks().0) {
            low = low.min(point.into());
            high = high.max(point.into());
        }
        // The ends are halved first, so that the widest finite model does not overflow.
        let half_side = (high / 2.0 - low / 2.0).max_element();
        (half_side > 0.0).then_some(Self { center: low / 2.0 + high / 2.0, half_side, up })
    }

    fn position(&self, position: DVec3) -> Vec3 {
        self.up.to_y_up(((position - self.center) / self.half_side).as_vec3())
    }

    fn normal(&self, normal: DVec3) -> Vec3 {
        self.up.to_y_up(normal.normalize_or_zero().as_vec3())
    }
}

pub fn part(Submesh { mesh, material, object, smoothing }: Submesh, fit: &FitTransform) -> Part {
    let mut vertices = vertices(&mesh, fit);

    let is_unmapped = mesh.texcoords.is_empty();
    let mut indices = triangulate(mesh, &vertices);
    if vertices.iter().any(|vertex| vertex.normal == [0.0; 3]) {
        normals::generate(&mut vertices, &mut indices, smoothing);
    }
    // With a texture, UVs that span no area are kept: the texture may be a palette, of which each face shows one texel.
    let has_useless_uvs = material.is_plain() && !has_uv_area(&vertices, &indices);
    if is_unmapped || has_useless_uvs {
        project_uvs(&mut vertices, &mut indices);
    }
    Part::new(vertices, indices, material, object)
}

/// Whether any triangle has an area in UV space.
fn has_uv_area(vertices: &[Vertex], indices: &[u32]) -> bool {
    indices.as_chunks::<3>().0.iter().any(|triangle| {
        let [a, b, c] = triangle.map(|corner| Vec2::from(vertices[corner as usize].uv));
        (b - a).perp_dot(c - a) != 0.0
    })
}

/// A vertex that has no normal gets a zero one.
fn vertices(mesh: &tobj::Mesh, fit: &FitTransform) -> Vec<Vertex> {
    const MAX_UV: f64 = 1e6;
    let positions = mesh.positions.as_chunks::<3>().0;
    let normals = mesh.normals.as_chunks::<3>().0;
    let uvs = mesh.texcoords.as_chunks::<2>().0;
    let colors = mesh.vertex_color.as_chunks::<3>().0;
    // Some files write colours from 0 to 255.
    let white = if mesh.vertex_color.iter().any(|&channel| channel > 2.0) { 255.0 } else { 1.0 };
    let to_byte = |channel: f64| color::to_byte((channel / white) as f32);

    let mut vertices = Vec::with_capacity(positions.len());
    for (index, &position) in positions.iter().enumerate() {
        let normal = normals.get(index).map_or(Vec3::ZERO, |&normal| fit.normal(normal.into()));
        let uv = uvs.get(index).copied().unwrap_or_default();
        let [red, green, blue] = colors.get(index).map_or([255; 3], |rgb| rgb.map(to_byte));
        vertices.push(Vertex {
            position: fit.position(position.into()).into(),
            normal: normal.into(),
            uv: uv.map(|value| value.clamp(-MAX_UV, MAX_UV) as f32),
            color: [red, green, blue, 255],
        });
    }
    vertices
}

fn triangulate(mesh: tobj::Mesh, vertices: &[Vertex]) -> Vec<u32> {
    if mesh.face_arities.is_empty() {
        return mesh.indices;
    }
    let mut triangles = Vec::with_capacity(mesh.indices.len() * 3 / 2);
    let mut outline = Vec::new();
    let mut rest = mesh.indices.as_slice();
    for arity in mesh.face_arities {
        let Some(corners) = rest.split_off(..arity as usize) else { break };
        outline.clear();
        outline.extend(corners.iter().map(|&corner| Vec3::from(vertices[corner as usize].position)));
        triangulate_polygon(&outline, |triangle| triangles.extend(triangle.map(|corner| corners[corner])));
    }
    triangles
}

/// Calls `add` with each triangle of a polygon, as indices into its outline.
fn triangulate_polygon(outline: &[Vec3], mut add: impl FnMut([usize; 3])) {
    let fan = || (2..outline.len()).map(|last| [0, last - 1, last]);
    let area = |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).cross(outline[c] - outline[a]);
    let normal: Vec3 = fan().map(area).sum();
    let faces_forward = |triangle| area(triangle).dot(normal) >= 0.0;

    // A fan is right when none of its triangles folds back over the others.
    if fan().all(faces_forward) {
        for triangle in fan() {
            add(triangle);
        }
        return;
    }

    let (across, up) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
    let flattened = outline.iter().map(|point| [point.dot(across), point.dot(up)]);
    let mut ears: Vec<usize> = Vec::new();
    Earcut::new().earcut(flattened, &[], &mut ears);
    for &[a, b, c] in ears.as_chunks::<3>().0 {
        add(if faces_forward([a, b, c]) { [a, b, c] } else { [a, c, b] });
    }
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
                axis_of[index] = Some(axis);
                vertices[index] = projected;
            } else {
                // Another triangle has mapped this vertex along another axis, so this one needs a copy.
                *corner = *copies.entry((*corner, axis)).or_insert_with(|| {
                    vertices.push(projected);
                    vertices.len() as u32 - 1
                });
            }
        }
    }
}
