//! Reads glTF 2 and GLB: the default scene in its rest pose, flattened into meshes.
//!
//! [`parse`] walks the nodes, `primitive` reads each mesh, and `materials` its material.

mod materials;
mod primitive;
mod sources;

use std::collections::HashMap;
use std::path::Path;

use glam::{DMat4, Mat4};

use self::materials::Materials;
use self::primitive::NodePose;
use self::sources::BufferSources;
use super::geometry::Submesh;
use super::normals::Smoothing;
use super::parsed::{ParsedModel, check_triangles, object_index};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::files;

/// A file may require extensions that start with these. Most of `KHR_materials_` refines shading that our scenes replace.
const EXTENSIONS: [&str; 4] = ["KHR_materials_", "KHR_texture_transform", "KHR_lights_punctual", WEBP];
const WEBP: &str = "EXT_texture_webp";

pub fn parse(bytes: &[u8], path: &Path, max_side: u32, warnings: &mut Vec<String>) -> Result<ParsedModel> {
    let gltf::Gltf { document, blob } = read_document(bytes, path)?;
    let sources = BufferSources::load(&document, blob, path)?;
    let mut materials = Materials::new(&sources, max_side, warnings);
    let transforms = world_transforms(&document);

    let mut parsed = ParsedModel { files: sources.files(&document), ..ParsedModel::default() };
    let mut triangles = 0;
    for node in document.nodes() {
        let Some(&transform) = transforms.get(&node.index()) else { continue };
        let Some(mesh) = node.mesh() else { continue };
        let object = object_index(&mut parsed.objects, node.name().or(mesh.name()).unwrap_or("model"));
        let joints = node.skin().map(|skin| joints(&skin, &transforms, &sources)).unwrap_or_default();
        let morph_weights = node.weights().or(mesh.weights()).unwrap_or_default().to_vec();
        let placement = NodePose { transform, joints, morph_weights };

        for primitive in mesh.primitives() {
            triangles += primitive::max_triangles(&primitive);
            check_triangles(triangles).in_file(path)?;
            let mesh = primitive::read(&primitive, &sources, &placement).in_file(path)?;
            if !mesh.indices.is_empty() {
                let material = materials.get(&primitive.material());
                parsed.submeshes.push(Submesh { mesh, material, object, smoothing: Smoothing::Flat });
            }
        }
    }
    Ok(parsed)
}

fn read_document(bytes: &[u8], path: &Path) -> Result<gltf::Gltf> {
    let invalid = |cause| Error::file(path, format!("not a valid glTF 2 file: {cause}"));
    let text = if bytes.starts_with(b"glTF") { bytes.into() } else { files::ascii_compatible(bytes) };
    let gltf::Gltf { document, blob } = gltf::Gltf::from_slice_without_validation(&text).map_err(invalid)?;
    for name in document.extensions_required() {
        if !EXTENSIONS.iter().any(|known| name.starts_with(known)) {
            let cause =
                format!("it requires the extension {name}, which is not read; export it without, or uncompressed");
            return Err(Error::file(path, cause));
        }
    }

    // The crate's validation would reject the extensions that it does not know and that we can do without.
    let mut json = document.into_json();
    json.extensions_required.clear();
    for texture in &mut json.textures {
        let webp = texture.extensions.as_ref().and_then(|extensions| extensions.others.get(WEBP));
        if let Some(image) = webp.and_then(|webp| webp["source"].as_u64()) {
            texture.source = gltf::json::Index::new(image as u32);
        }
    }
    Ok(gltf::Gltf { document: gltf::Document::from_json(json).map_err(invalid)?, blob })
}

/// The world transform of each node in the scene, by node index. Each node is visited once, which guards against
/// cycles.
fn world_transforms(document: &gltf::Document) -> HashMap<usize, DMat4> {
    let roots: Vec<gltf::Node<'_>> = match document.default_scene().or(document.scenes().next()) {
        Some(scene) => scene.nodes().collect(),
        None => document.nodes().collect(),
    };
    let mut transforms = HashMap::new();
    let mut pending: Vec<_> = roots.into_iter().map(|node| (node, DMat4::IDENTITY)).collect();
    while let Some((node, world_from_parent)) = pending.pop() {
        let world_from_node = world_from_parent * widened(node.transform().matrix());
        if transforms.insert(node.index(), world_from_node).is_none() {
            pending.extend(node.children().map(|child| (child, world_from_node)));
        }
    }
    transforms
}

/// The skinning matrix of each joint, from the bind pose to world space.
fn joints(skin: &gltf::Skin<'_>, transforms: &HashMap<usize, DMat4>, sources: &BufferSources<'_>) -> Vec<DMat4> {
    let reader = skin.reader(|buffer| sources.buffer(&buffer));
    let mut inverse_binds = reader.read_inverse_bind_matrices().into_iter().flatten();
    let mut joints = Vec::new();
    for node in skin.joints() {
        let world_from_joint = transforms.get(&node.index()).copied().unwrap_or_default();
        let joint_from_mesh = inverse_binds.next().map_or(DMat4::IDENTITY, widened);
        joints.push(world_from_joint * joint_from_mesh);
    }
    joints
}

fn widened(columns: [[f32; 4]; 4]) -> DMat4 {
    Mat4::from_cols_array_2d(&columns).as_dmat4()
}
