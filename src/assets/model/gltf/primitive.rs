//! One glTF primitive, as a mesh in world space.

use glam::{DMat3, DMat4, Vec2, Vec3};
use gltf::mesh::Mode;

use super::materials;
use super::sources::BufferSources;
use crate::base::math::color;

/// How a node transforms its mesh.
pub struct NodePose {
    pub transform: DMat4,
    /// A skinned mesh uses these matrices instead of `transform`.
    pub joints: Vec<DMat4>,
    /// The default weight of each morph target.
    pub morph_weights: Vec<f32>,
}

/// A primitive's vertices in its own space.
struct LocalVertices {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
}

impl LocalVertices {
    /// Reads the vertices, and applies the morph targets.
    fn read(primitive: &gltf::Primitive<'_>, sources: &BufferSources<'_>, weights: &[f32]) -> Option<Self> {
        let reader = primitive.reader(|buffer| sources.buffer(&buffer));
        let mut positions: Vec<Vec3> = reader.read_positions()?.map(Vec3::from).collect();
        let mut normals: Vec<Vec3> = reader.read_normals().into_iter().flatten().map(Vec3::from).collect();
        for ((position_deltas, normal_deltas, _), &weight) in reader.read_morph_targets().zip(weights) {
            let moved_positions = positions.iter_mut().zip(position_deltas.into_iter().flatten());
            let moved_normals = normals.iter_mut().zip(normal_deltas.into_iter().flatten());
            for (value, step) in moved_positions.chain(moved_normals) {
                *value += weight * Vec3::from(step);
            }
        }
        Some(Self { positions, normals })
    }
}

impl NodePose {
    /// The matrix of each vertex of a skinned mesh, summed over all its sets of four joints. Other meshes get none.
    fn skinned(&self, primitive: &gltf::Primitive<'_>, sources: &BufferSources<'_>) -> Vec<DMat4> {
        let reader = primitive.reader(|buffer| sources.buffer(&buffer));
        let mut blended = Vec::new();
        let mut set = 0;
        while !self.joints.is_empty()
            && let Some(joints) = reader.read_joints(set)
            && let Some(weights) = reader.read_weights(set)
        {
            for (vertex, (joints, weights)) in joints.into_u16().zip(weights.into_f32()).enumerate() {
                blended.resize(blended.len().max(vertex + 1), DMat4::ZERO);
                for (joint, weight) in joints.into_iter().zip(weights) {
                    blended[vertex] += *self.joints.get(usize::from(joint)).unwrap_or(&DMat4::ZERO) * f64::from(weight);
                }
            }
            set += 1;
        }
        blended
    }
}

/// An upper bound on the triangle count, which is known before any data is read.
pub fn max_triangles(primitive: &gltf::Primitive<'_>) -> usize {
    let accessors = primitive.attributes().map(|(_, accessor)| accessor).chain(primitive.indices());
    accessors.map(|accessor| accessor.count()).max().unwrap_or(0) / 3
}

pub fn read(
    primitive: &gltf::Primitive<'_>,
    sources: &BufferSources<'_>,
    pose: &NodePose,
) -> Result<tobj::Mesh, String> {
    let reader = primitive.reader(|buffer| sources.buffer(&buffer));
    let shape = LocalVertices::read(primitive, sources, &pose.morph_weights);
    let LocalVertices { positions, normals } = shape.ok_or("a mesh's positions lie outside its buffer")?;
    let vertex_count = positions.len() as u32;
    let skinned = pose.skinned(primitive, sources);
    let transform_of = |vertex: usize| skinned.get(vertex).copied().unwrap_or(pose.transform);

    let mut mesh = tobj::Mesh::default();
    for (vertex, position) in positions.into_iter().enumerate() {
        let transform = transform_of(vertex);
        mesh.positions.extend(transform.transform_point3(position.as_dvec3()).to_array());
        if let Some(normal) = normals.get(vertex) {
            let normal_matrix = DMat3::from_mat4(transform).inverse().transpose();
            mesh.normals.extend((normal_matrix * normal.as_dvec3()).to_array());
        }
    }

    let mapping = materials::mapping(&primitive.material());
    for uv in reader.read_tex_coords(mapping.set).into_iter().flat_map(|uvs| uvs.into_f32()) {
        // glTF's v points down, and ours points up.
        let uv = mapping.transform.transform_point2(Vec2::from(uv));
        mesh.texcoords.extend([uv.x, 1.0 - uv.y].map(f64::from));
    }
    for light in reader.read_colors(0).into_iter().flat_map(|colors| colors.into_rgb_f32()) {
        mesh.vertex_color.extend(light.map(|channel| f64::from(color::to_srgb(channel.clamp(0.0, 1.0)))));
    }

    let order: Vec<u32> = match reader.read_indices() {
        Some(indices) => indices.into_u32().collect(),
        None => (0..vertex_count).collect(),
    };
    let mut triangles = triangles(primitive.mode(), &order);
    for triangle in &mut triangles {
        // A mirroring transform reverses the winding order.
        if transform_of(triangle[0] as usize).determinant() < 0.0 {
            triangle.swap(1, 2);
        }
    }
    mesh.indices = triangles.into_flattened();
    Ok(mesh)
}

/// Points and lines have no triangles.
fn triangles(mode: Mode, order: &[u32]) -> Vec<[u32; 3]> {
    // Every second triangle of a strip is flipped, so that all have the same winding order.
    let of_strip = |(index, run): (usize, &[u32])| {
        if index % 2 == 0 { [run[0], run[1], run[2]] } else { [run[0], run[2], run[1]] }
    };
    match mode {
        Mode::Triangles => order.as_chunks().0.to_vec(),
        Mode::TriangleStrip => order.windows(3).enumerate().map(of_strip).collect(),
        Mode::TriangleFan => order.windows(2).skip(1).map(|edge| [order[0], edge[0], edge[1]]).collect(),
        _ => Vec::new(),
    }
}
