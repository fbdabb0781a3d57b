//! glTF, STL and PLY, and what every scene makes of a model's materials.

use base64::Engine;
use glam::Vec3;
use image::{Rgba, RgbaImage};
use serde_json::json;

use super::support::{Fixture, assert_near, write};
use crate::assets::Model;
use crate::base::error::Result;
use crate::base::math::axis::Axis;

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
const MAPPED_SQUARE: &str = "mtllib m.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";

fn open(name: &str, bytes: impl AsRef<[u8]>, up: Option<Axis>) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    Model::open(&write(folder.path(), name, bytes), up, 4096, &mut Vec::new())
}

fn corners(model: &Model) -> Vec<[f32; 3]> {
    let part = &model.parts[0];
    part.indices
        .iter()
        .map(|&index| part.vertices[index as usize].position.map(|value| (value * 1e3).round() / 1e3))
        .collect()
}

fn gltf() -> serde_json::Value {
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "children": [1], "scale": [1, 4, 1] }, { "mesh": 0, "name": "sail", "rotation": [0, 0, 1, 0] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "COLOR_0": 0 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.25, 1, 1] }, "emissiveFactor": [1, 0, 0],
            "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 3 } } }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [2, 1, 0] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "byteLength": 36 }],
    })
}

fn glb(json: &serde_json::Value) -> Vec<u8> {
    let mut text = json.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    [
        b"glTF",
        &word(2)[..],
        &word(64 + text.len()),
        &word(text.len()),
        b"JSON",
        &text,
        &word(36),
        b"BIN\0",
        bytemuck::cast_slice(&TRIANGLE),
    ]
    .concat()
}

#[test]
fn a_gltf_has_its_nodes_transforms_and_its_colors() {
    let mut text = gltf();
    text["buffers"][0]["uri"] =
        format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&TRIANGLE)))
            .into();
    for model in [open("a.glb", glb(&gltf()), None), open("a.gltf", text.to_string(), None)].map(Result::unwrap) {
        assert_eq!(corners(&model), [[0.5, 1.0, 0.0], [-0.5, 1.0, 0.0], [0.5, -1.0, 0.0]]);
        let part = &model.parts[0];
        assert_eq!(part.material.diffuse, Vec3::new(0.5, 0.25, 1.0));
        assert_eq!(part.material.emissive, 3.0 * Vec3::X);
        assert_eq!(part.vertices[2].color, [0, 255, 0, 255]);
        assert_eq!(model.objects[0].as_str(), "sail");
    }
}

#[test]
fn an_invalid_gltf_is_rejected_with_its_cause() {
    let cases = [
        ("/asset", json!({ "version": "2.0" }), "KHR_draco_mesh_compression"),
        ("/buffers/0", json!({ "byteLength": 36, "uri": "//host/share/a.bin" }), "was not found"),
        ("/buffers/0/byteLength", json!(99), "cut off"),
        ("/accessors/0/count", json!(4_000_000_000_u32), "over the limit"),
        ("/accessors/0/count", json!(30), "a.glb"),
        ("/nodes/1/mesh", json!(7), "not a valid glTF"),
    ];
    for (pointer, value, cause) in cases {
        let mut json = gltf();
        *json.pointer_mut(pointer).unwrap() = value;
        json["extensionsRequired"] = json!(cause.starts_with("KHR").then_some(cause).into_iter().collect::<Vec<_>>());
        let error = open("a.glb", glb(&json), None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn stl_and_ply_load_and_any_axis_can_be_up() {
    let text = "SOLID\nFACET NORMAL 0 0 0\nOUTER LOOP\nVERTEX 0 0 0\nVERTEX 2 0 0\nVERTEX 0 1 0\nENDLOOP\nENDFACET\nENDSOLID\n";
    let binary = [
        format!("{:80}", "solid but binary").as_bytes(),
        &[1, 0, 0, 0],
        &[0; 12],
        bytemuck::cast_slice(&TRIANGLE),
        &[0; 2],
    ]
    .concat();
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\nproperty uchar green\n\
        property uchar blue\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0 9 8 7\n2 0 0 0 0 0\n0 1 0 0 0 0\n3 0 1 2\n";
    let upright = [[-1.0, -0.5, 0.0], [1.0, -0.5, 0.0], [-1.0, 0.5, 0.0]];
    for model in [
        open("a.stl", text, Some(Axis::Y)),
        open("a.STL", &binary, Some(Axis::Y)),
        open("a.ply", ply, None),
        open("a.ply", ply.replace(' ', " \t").replace('\n', " \r\r"), None),
    ] {
        assert_eq!(corners(&model.unwrap()), upright);
    }
    assert_eq!(corners(&open("a.stl", text, None).unwrap()), upright.map(|[x, y, _]| [x, 0.0, -y]));
    assert_eq!(corners(&open("a.ply", ply, Some(Axis::X)).unwrap()), upright.map(|[x, y, _]| [-y, x, 0.0]));
    assert_eq!(open("a.ply", ply, None).unwrap().parts[0].vertices[0].color, [9, 8, 7, 255]);
    let error = |name, bytes: &[u8]| open(name, bytes, None).unwrap_err().to_string();
    assert!(error("a.stl", &binary[..100]).contains("cut off") && error("a.fbx", b"").contains("export it as glTF"));
    assert!(error("a.ply", ply.replace("0 1 2", "0 1 9").as_bytes()).contains("out of range"));
}

#[test]
fn normals_follow_smoothing_groups_and_cross_repeated_vertices() {
    let points = "v -1 -1 0\nv 0 -1 0.3\nv 0 1 0.3\nv -1 1 0\nv 1 -1 0\nv 1 1 0\nv 0 -1 0.3\nv -0 1 0.3\n";
    let cases = [
        ("f 1 2 3 4\nf 7 5 6 8", true),
        ("f 1//1 2//2 3//3 4//4\nf 7//1 5//1 6//1 8//1", true),
        ("s 1\nf 1 2 3 4\nf 2 5 6 3", true),
        ("s off\nf 1 2 3 4\nf 2 5 6 3", false),
        ("s 1\nf 1 2 3 4\ns 2\nf 2 5 6 3", false),
    ];
    for (faces, is_smooth) in cases {
        let model = open("a.obj", format!("{points}{faces}\n"), None).unwrap();
        let used = model.parts.iter().flat_map(|part| part.indices.iter().map(|&index| part.vertices[index as usize]));
        for vertex in used.filter(|vertex| vertex.position[0] == 0.0) {
            let flat = 0.3 / 1.09_f32.sqrt();
            assert!(
                if is_smooth { vertex.normal[0].abs() < 0.11 } else { (vertex.normal[0].abs() - flat).abs() < 1e-4 },
                "{faces}: {vertex:?}"
            );
        }
    }
}

#[test]
fn degenerate_uvs_are_replaced_by_a_projection() {
    let model = open("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nvt 0.5 0.5\nf 1/1 2/1 3/1\n", None).unwrap();
    assert!(model.parts[0].vertices.iter().map(|vertex| vertex.uv).eq([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]));
}

fn with_square(scene: &str, material: &str, texel: [u8; 4]) -> Fixture {
    let mut fixture = Fixture::new(scene, 120, 80);
    RgbaImage::from_pixel(4, 4, Rgba(texel)).save(fixture.folder.path().join("t.png")).unwrap();
    write(fixture.folder.path(), "m.mtl", format!("newmtl m\n{material}\n"));
    let path = write(fixture.folder.path(), "m.obj", MAPPED_SQUARE);
    fixture.file("model", &path);
    fixture
}

#[test]
fn every_scene_and_its_reflection_use_alpha_masks_and_texture_maps() {
    for scene in ["lava", "bloom", "fog", "foam"] {
        let image = |material, texel| with_square(scene, material, texel).image();
        // Where everything is masked out, the colour cannot matter.
        let gone = image("Ke 0 3 0\nmap_Kd t.png", [255, 0, 0, 100]);
        assert!(
            gone == image("Kd 0 0 1\nmap_d t.png", [0, 0, 0, 255]) && gone != image("map_Kd t.png", [255, 0, 0, 160]),
            "{scene}"
        );
        for (mapped, plain) in
            [("map_Kd t.png", "Kd 1 0 0"), ("Kd 0 0 0\nKe 2 2 2\nmap_Ke t.png", "Kd 0 0 0\nKe 2 0 0")]
        {
            let [mapped, plain] = [mapped, plain].map(|material| image(material, [255, 0, 0, 255]));
            assert!(mapped.iter().zip(plain.iter()).all(|(a, b)| a.abs_diff(*b) <= 1), "{scene}");
        }
    }
    let mut half = with_square("fog", "map_Kd t.png", [200, 100, 50, 160]);
    assert_near(
        half.set("layout=single mode=constant amount=0 shading=0").pass("scene").center() * 255.0,
        [200.0, 100.0, 50.0],
        1.5,
    );
}

#[test]
fn a_model_stays_in_view_at_any_rotation() {
    for (scene, settings, width) in [
        ("lava", "motion=tumble", 96),
        ("lava", "motion=sway", 96),
        ("lava", "motion=sway", 30),
        ("fog", "layout=single", 96),
    ] {
        let mut fixture = Fixture::new(scene, width, 54);
        fixture.set(settings).set(if scene == "lava" { "radiance=0" } else { "" }).loaded.document.is_transparent =
            true;
        fixture.file("model", concat!(env!("CARGO_MANIFEST_DIR"), "/assets/models/cube.obj").as_ref());
        for time in 0..16 {
            let drawn = fixture.at(f64::from(time)).pass("scene");
            let mut border =
                drawn.coordinates().filter(|&(x, y)| x % (drawn.width - 1) == 0 || y % (drawn.height - 1) == 0);
            assert!(
                border.all(|(x, y)| drawn.rgba(x, y).w < 0.9) && drawn.rgba(drawn.width / 2, 27).w == 1.0,
                "{scene} {settings} at {time}"
            );
        }
    }
}
