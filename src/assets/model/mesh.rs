//! A model in the form that is uploaded to the GPU.

use std::path::PathBuf;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::material::Material;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// With v pointing up, as OBJ has it.
    pub uv: [f32; 2],
    /// sRGB-encoded.
    pub color: [u8; 4],
}

/// Triangles of one object and one material.
#[derive(Debug)]
pub struct Part {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub material: Material,
    /// An index into the model's `objects`.
    pub object: usize,
    /// The minimum and maximum corners of the bounding box.
    pub bounds: [Vec3; 2],
    /// Whether back faces may be culled. Users' models have either winding order and are often open, so only ours set
    /// this.
    pub cull_back_faces: bool,
}

#[derive(Debug)]
pub struct Model {
    pub parts: Vec<Arc<Part>>,
    pub objects: Vec<String>,
    /// The radius of the bounding sphere around the origin.
    pub radius: f32,
    /// The images that its materials read.
    pub texture_files: Vec<PathBuf>,
}

impl Part {
    pub(super) fn new(vertices: Vec<Vertex>, indices: Vec<u32>, material: Material, object: usize) -> Self {
        let bounds = bounds(vertices.iter().map(|vertex| vertex.position.into()));
        Self { vertices, indices, material, object, bounds, cull_back_faces: false }
    }
}

impl Model {
    pub(super) fn new(parts: Vec<Part>, objects: Vec<String>) -> Self {
        let mut radius = f32::MIN_POSITIVE;
        for vertex in parts.iter().flat_map(|part| &part.vertices) {
            radius = radius.max(Vec3::from(vertex.position).length());
        }
        Self { parts: parts.into_iter().map(Arc::new).collect(), objects, radius, texture_files: Vec::new() }
    }

    /// The largest scale, up to `default`, at which the model fits within `radius` at any rotation.
    pub fn scale_within(&self, radius: f32, default: f32) -> f32 {
        default.min(radius / self.radius)
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.indices.len() / 3).sum()
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        let corners = self.parts.iter().flat_map(|part| part.bounds);
        bounds(corners)
    }
}

fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    let mut low = Vec3::MAX;
    let mut high = Vec3::MIN;
    for point in points {
        low = low.min(point);
        high = high.max(point);
    }
    [low, high]
}
