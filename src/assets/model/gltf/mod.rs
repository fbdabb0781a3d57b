//! glTF 2 and GLB: the default scene at rest, flattened into meshes.

mod materials;
mod sources;

use std::collections::HashMap;
use std::path::Path;

use glam::{DMat3, DMat4, DVec3, Mat4, Vec2};
use gltf::mesh::Mode;

use self::materials::Materials;
use self::sources::Sources;
use super::geometry::Piece;
use super::normals::Smoothing;
use super::parsed::{Parsed, check_triangles};
use crate::error::{Error, InFile, Result};
use crate::math::color;
use crate::params::MAX_OBJECTS;

/// Those that may be required. The rest of `KHR_materials_` only refines shading that our scenes replace.
const EXTENSIONS: [&str; 3] = ["KHR_materials_", "KHR_texture_transform", "KHR_lights_punctual"];

pub fn parse(bytes: &[u8], path: &Path, max_side: u32, warnings: &mut Vec<String>) -> Result<Parsed> {
    let unread = |cause| Error::file(path, format!("not a valid glTF 2 file: {cause}"));
    let text = if bytes.starts_with(b"glTF") { bytes.into() } else { crate::system::files::ascii_compatible(bytes) };
    let gltf::Gltf { document, blob } = gltf::Gltf::from_slice_without_validation(&text).map_err(unread)?;
    if let Some(lacking) =
        document.extensions_required().find(|name| !EXTENSIONS.iter().any(|known| name.starts_with(known)))
    {
        return Err(Error::file(
            path,
            format!("it requires the extension {lacking}, which is not read; export it without, or uncompressed"),
        ));
    }
    let mut json = document.into_json();
    json.extensions_required.clear();
    let document = gltf::Document::from_json(json).map_err(unread)?;
    let sources = Sources::load(&document, blob, path)?;
    let mut materials = Materials::new(&sources, max_side, warnings);

    let (places, mut parsed, mut triangles) = (places(&document), Parsed::default(), 0);
    for (node, mesh) in document
        .nodes()
        .filter(|node| places.contains_key(&node.index()))
        .filter_map(|node| Some((node.clone(), node.mesh()?)))
    {
        let name = node.name().or(mesh.name()).unwrap_or("model");
        if !parsed.objects.iter().any(|known| known == name) && parsed.objects.len() < MAX_OBJECTS {
            parsed.objects.push(name.into());
        }
        let object = parsed.objects.iter().position(|known| known == name).unwrap_or(MAX_OBJECTS - 1);
        let joints = node.skin().map(|skin| joints(&skin, &places, &sources)).unwrap_or_default();
        for primitive in mesh.primitives() {
            let counts = primitive
                .attributes()
                .map(|(_, accessor)| accessor)
                .chain(primitive.indices())
                .map(|accessor| accessor.count());
            triangles += counts.max().unwrap_or(0) / 3;
            check_triangles(triangles).in_file(path)?;
            let mesh = read_mesh(&primitive, &sources, places[&node.index()], &joints).in_file(path)?;
            if !mesh.indices.is_empty() {
                parsed.pieces.push(Piece {
                    mesh,
                    material: materials.get(&primitive.material()),
                    object,
                    smoothing: Smoothing::Flat,
                });
            }
        }
    }
    parsed.files = sources.files(&document);
    Ok(parsed)
}

/// Where each node of the scene is in the world. A node is visited once, so a cycle ends.
fn places(document: &gltf::Document) -> HashMap<usize, DMat4> {
    let scene = document.default_scene().or(document.scenes().next());
    let roots: Vec<gltf::Node<'_>> = scene.map_or_else(|| document.nodes().collect(), |scene| scene.nodes().collect());
    let (mut places, mut pending): (_, Vec<_>) =
        (HashMap::new(), roots.into_iter().map(|node| (node, DMat4::IDENTITY)).collect());
    while let Some((node, parent)) = pending.pop() {
        let place = parent * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        if places.insert(node.index(), place).is_none() {
            pending.extend(node.children().map(|child| (child, place)));
        }
    }
    places
}

fn joints(skin: &gltf::Skin<'_>, places: &HashMap<usize, DMat4>, sources: &Sources<'_>) -> Vec<DMat4> {
    let mut unbind = skin.reader(|buffer| sources.buffer(&buffer)).read_inverse_bind_matrices().into_iter().flatten();
    let joint = |node: gltf::Node<'_>| {
        places.get(&node.index()).copied().unwrap_or_default()
            * unbind.next().map_or(DMat4::IDENTITY, |matrix| Mat4::from_cols_array_2d(&matrix).as_dmat4())
    };
    skin.joints().map(joint).collect()
}

fn read_mesh(
    primitive: &gltf::Primitive<'_>,
    sources: &Sources<'_>,
    place: DMat4,
    joints: &[DMat4],
) -> Result<tobj::Mesh, String> {
    let reader = primitive.reader(|buffer| sources.buffer(&buffer));
    let points: Vec<[f32; 3]> = reader.read_positions().ok_or("a mesh's positions lie outside its buffer")?.collect();
    let mut weighted = reader
        .read_joints(0)
        .zip(reader.read_weights(0))
        .filter(|_| !joints.is_empty())
        .map(|(joints, weights)| joints.into_u16().zip(weights.into_f32()));
    let skinned = |(own, weights): ([u16; 4], [f32; 4])| -> DMat4 {
        own.iter()
            .zip(weights)
            .filter_map(|(joint, weight)| Some(*joints.get(usize::from(*joint))? * f64::from(weight)))
            .fold(DMat4::ZERO, |sum, part| sum + part)
    };
    let (mut mesh, mut normals) = (tobj::Mesh::default(), reader.read_normals());
    let widened = |vector: [f32; 3]| DVec3::from(vector.map(f64::from));
    for point in &points {
        let place = weighted.as_mut().and_then(Iterator::next).map_or(place, skinned);
        mesh.positions.extend(place.transform_point3(widened(*point)).to_array());
        let turned = |normal| (DMat3::from_mat4(place).inverse().transpose() * widened(normal)).to_array();
        mesh.normals.extend(normals.as_mut().and_then(Iterator::next).into_iter().flat_map(turned));
    }
    let (set, to_texture) = materials::mapping(&primitive.material());
    let uvs = reader
        .read_tex_coords(set)
        .into_iter()
        .flat_map(|uvs| uvs.into_f32())
        .map(|uv| to_texture.transform_point2(Vec2::from(uv)));
    mesh.texcoords = uvs.flat_map(|uv| [uv.x, 1.0 - uv.y]).map(f64::from).collect();
    let colors = reader.read_colors(0).into_iter().flat_map(|colors| colors.into_rgb_f32()).flatten();
    mesh.vertex_color = colors.map(|light| color::to_srgb(light.clamp(0.0, 1.0)).into()).collect();

    let order: Vec<u32> = reader
        .read_indices()
        .map_or_else(|| (0..points.len() as u32).collect(), |indices| indices.into_u32().collect());
    mesh.indices = match primitive.mode() {
        Mode::Triangles => order.as_chunks::<3>().0.as_flattened().into(),
        Mode::TriangleStrip => order
            .windows(3)
            .enumerate()
            .flat_map(|(index, run)| [run[0], run[1 + index % 2], run[2 - index % 2]])
            .collect(),
        Mode::TriangleFan => order.windows(2).skip(1).flat_map(|edge| [order[0], edge[0], edge[1]]).collect(),
        _ => Vec::new(),
    };
    Ok(mesh)
}
