//! One part of a model, with its instances.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};

use super::ByAddress;
use crate::assets::model::Part;

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub part: ByAddress<Part>,
    pub instances: Vec<Instance>,
}

/// Mesh shaders read this as their `Instance`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Instance {
    pub transform: [f32; 16],
    pub diffuse: Vec3,
    pub object: u32,
    pub emissive: Vec3,
}

impl Mesh {
    pub fn new(part: &Arc<Part>, transforms: &[Mat4]) -> Self {
        let instance = |transform: &Mat4| Instance {
            transform: transform.to_cols_array(),
            diffuse: part.material.diffuse,
            object: part.object as u32,
            emissive: part.material.emissive,
        };
        Self { part: ByAddress(part.clone()), instances: transforms.iter().map(instance).collect() }
    }

    /// The faces that can be culled. That needs a closed surface, and a mirroring transform swaps front and back.
    pub fn cull_mode(&self) -> Option<wgpu::Face> {
        if !self.part.cull_back_faces {
            return None;
        }
        let is_mirrored = self.instances.first()?.world_from_model().determinant() < 0.0;
        Some(if is_mirrored { wgpu::Face::Front } else { wgpu::Face::Back })
    }
}

impl Instance {
    pub fn world_from_model(&self) -> Mat4 {
        Mat4::from_cols_array(&self.transform)
    }
}
