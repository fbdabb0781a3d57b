//! One glTF primitive, as a mesh in world space.

use glam::{DMat3, DMat4, Vec2, Vec3};
use gltf::mesh::Mode;

use super::materials;
use super::sources::Sources;
use crate::math::color;

/// Where a node puts its mesh.
pub struct Placement {
    pub transform: DMat4,
    /// A skinned mesh is placed by these, and not by `transform`.
    pub joints: Vec<DMat4>,
}

impl Placement {
    fn skinned(&self, joints: [u16; 4], weights: [f32; 4]) -> DMat4 {
        let mut blended = DMat4::ZERO;
        for (joint, weight) in joints.into_iter().zip(weights) {
            if let Some(matrix) = self.joints.get(usize::from(joint)) {
                blended += *matrix * f64::from(weight);
            }
        }
        blended
    }
}

/// A bound that is known before any data is read.
pub fn most_triangles(primitive: &gltf::Primitive<'_>) -> usize {
    let accessors = primitive.attributes().map(|(_, accessor)| accessor).chain(primitive.indices());
    accessors.map(|accessor| accessor.count()).max().unwrap_or(0) / 3
}

pub fn read(
    primitive: &gltf::Primitive<'_>,
    sources: &Sources<'_>,
    placement: &Placement,
) -> Result<tobj::Mesh, String> {
    let reader = primitive.reader(|buffer| sources.buffer(&buffer));
    let positions = reader.read_positions().ok_or("a mesh's positions lie outside its buffer")?;
    let vertex_count = positions.len() as u32;
    let mut normals = reader.read_normals().into_iter().flatten();
    let mut joints = reader.read_joints(0).into_iter().flat_map(|joints| joints.into_u16());
    let mut weights = reader.read_weights(0).into_iter().flat_map(|weights| weights.into_f32());

    let mut mesh = tobj::Mesh::default();
    for position in positions {
        let transform = match joints.next().zip(weights.next()) {
            Some((joints, weights)) if !placement.joints.is_empty() => placement.skinned(joints, weights),
            _ => placement.transform,
        };
        mesh.positions.extend(transform.transform_point3(Vec3::from(position).as_dvec3()).to_array());
        if let Some(normal) = normals.next() {
            let normal_matrix = DMat3::from_mat4(transform).inverse().transpose();
            mesh.normals.extend((normal_matrix * Vec3::from(normal).as_dvec3()).to_array());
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
    mesh.indices = triangles(primitive.mode(), &order).into_flattened();
    Ok(mesh)
}

/// Points and lines have no triangles.
fn triangles(mode: Mode, order: &[u32]) -> Vec<[u32; 3]> {
    // Every second triangle of a strip is turned over, so that all are wound alike.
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
