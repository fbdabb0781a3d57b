//! Parts of glTF, PLY and EXR that ordinary exporters use, each seen through a shader.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use exr::prelude::{Image, IntegerBounds, SpecificChannels, WritableImage};
use image::{ImageEncoder, ImageFormat, Rgb, RgbImage};
use serde_json::{Value as Json, json};

use crate::support::Sandbox;

const SQUARE: [[f32; 3]; 6] =
    [[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., -1., 0.], [1., 1., 0.], [-1., 1., 0.]];
const FLOATS: u32 = 5126;
const BYTES: u32 = 5121;

fn data_uri(bytes: &[u8]) -> String {
    format!("data:;base64,{}", STANDARD.encode(bytes))
}

/// Adds an accessor of six values, and returns its index.
fn add_accessor(gltf: &mut Json, component: u32, kind: &str, bytes: &[u8]) -> usize {
    let index = gltf["accessors"].as_array().unwrap().len();
    let mut accessor = json!({ "bufferView": index, "componentType": component, "count": 6, "type": kind });
    if kind == "VEC3" {
        accessor["min"] = json!([-1, -1, -1]);
        accessor["max"] = json!([1, 1, 1]);
    }
    let view = json!({ "buffer": index, "byteLength": bytes.len() });
    let buffer = json!({ "byteLength": bytes.len(), "uri": data_uri(bytes) });
    for (list, entry) in [("accessors", accessor), ("bufferViews", view), ("buffers", buffer)] {
        gltf[list].as_array_mut().unwrap().push(entry);
    }
    index
}

fn add_attribute(gltf: &mut Json, name: &str, component: u32, kind: &str, bytes: &[u8]) {
    gltf["meshes"][0]["primitives"][0]["attributes"][name] = add_accessor(gltf, component, kind, bytes).into();
}

fn gltf_of(corners: [[f32; 3]; 6]) -> Json {
    let mut gltf = json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": {} }] }], "accessors": [], "bufferViews": [], "buffers": [],
    });
    add_attribute(&mut gltf, "POSITION", FLOATS, "VEC3", bytemuck::cast_slice(&corners));
    gltf
}

/// A glowing square whose u runs from `first_u` for a length of 2.
fn textured(image: &[u8], first_u: f32) -> Json {
    let mut gltf = gltf_of(SQUARE);
    let uvs = SQUARE.map(|[x, y, _]| [first_u + x + 1.0, 0.5 + 0.5 * y]);
    add_attribute(&mut gltf, "TEXCOORD_0", FLOATS, "VEC2", bytemuck::cast_slice(&uvs));
    gltf["meshes"][0]["primitives"][0]["material"] = 0.into();
    gltf["materials"] = json!([{ "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 0 } }]);
    gltf["textures"] = json!([{ "source": 0 }]);
    gltf["images"] = json!([{ "uri": data_uri(image) }]);
    gltf
}

fn encoded(image: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Draws a model with a three.js shader whose colour is `color`.
fn drawn(name: &str, model: &str, color: &str) -> RgbImage {
    let sandbox = Sandbox::new();
    let projected = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1);";
    sandbox.write("a.vert", format!("varying vec3 shown;\nvoid main() {{ shown = {color}; {projected} }}"));
    sandbox.write("a.frag", "varying vec3 shown;\nvoid main() { gl_FragColor = vec4(shown, 1); }");
    sandbox.write(name, model);
    sandbox.render(&format!("a.frag {name} --size 64x32"))
}

fn normals(gltf: &Json) -> RgbImage {
    drawn("a.gltf", &gltf.to_string(), ".5 + .5 * normal")
}

fn in_bloom(gltf: &Json) -> RgbImage {
    let sandbox = Sandbox::new();
    sandbox.write("a.gltf", gltf.to_string());
    sandbox.render("bloom a.gltf --size 64x32")
}

#[test]
fn a_skin_may_have_two_sets_of_joints() {
    let mut gltf = gltf_of(SQUARE);
    gltf["nodes"] = json!([{ "mesh": 0, "skin": 0 }, {}]);
    gltf["scenes"][0]["nodes"] = json!([0, 1]);
    gltf["skins"] = json!([{ "joints": [1] }]);
    // Each vertex gives a different part of its weight to the second set.
    let fractions = [0.1_f32, 0.5, 0.9, 0.1, 0.9, 0.3];
    for (set, weights) in [fractions, fractions.map(|fraction| 1.0 - fraction)].into_iter().enumerate() {
        add_attribute(&mut gltf, &format!("JOINTS_{set}"), BYTES, "VEC4", &[0; 24]);
        let weights = weights.map(|weight| [weight, 0.0, 0.0, 0.0]);
        add_attribute(&mut gltf, &format!("WEIGHTS_{set}"), FLOATS, "VEC4", bytemuck::cast_slice(&weights));
    }
    assert!(normals(&gltf) == normals(&gltf_of(SQUARE)));
}

#[test]
fn a_mirrored_node_still_faces_outwards() {
    let mut gltf = gltf_of(SQUARE);
    gltf["nodes"][0]["scale"] = json!([-1, 1, 1]);
    assert_eq!(normals(&gltf)[(32, 16)][2], 255);
}

#[test]
fn a_mesh_uses_its_default_morph_weights() {
    let steps = SQUARE.map(|[x, y, _]| [if y > 0.0 { -x } else { 0.0 }, 0.0, 0.0]);
    let mut gltf = gltf_of(SQUARE);
    let target = add_accessor(&mut gltf, FLOATS, "VEC3", bytemuck::cast_slice(&steps));
    gltf["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": target }]);
    gltf["meshes"][0]["weights"] = json!([0.5]);
    let narrowed = SQUARE.map(|[x, y, z]| [if y > 0.0 { 0.5 * x } else { x }, y, z]);
    assert!(normals(&gltf) == normals(&gltf_of(narrowed)));
}

#[test]
fn a_texture_may_clamp_may_be_webp_and_has_its_profile_ignored() {
    let grey = RgbImage::from_pixel(4, 4, Rgb([90; 3]));
    let expected = in_bloom(&textured(&encoded(&grey, ImageFormat::Png), 2.0));

    let ending_in_grey = RgbImage::from_fn(4, 4, |x, _| Rgb(if x == 3 { [90; 3] } else { [255, 0, 0] }));
    let mut clamped = textured(&encoded(&ending_in_grey, ImageFormat::Png), 2.0);
    clamped["textures"][0]["sampler"] = 0.into();
    clamped["samplers"] = json!([{ "wrapS": 33071 }]);
    assert!(in_bloom(&clamped) == expected);

    let mut webp = textured(&encoded(&grey, ImageFormat::WebP), 2.0);
    webp["textures"] = json!([{ "extensions": { "EXT_texture_webp": { "source": 0 } } }]);
    webp["extensionsRequired"] = json!(["EXT_texture_webp"]);
    assert!(in_bloom(&webp) == expected);

    let mut profiled = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut profiled);
    encoder.set_icc_profile(moxcms::ColorProfile::new_pro_photo_rgb().encode().unwrap()).unwrap();
    grey.write_with_encoder(encoder).unwrap();
    assert!(in_bloom(&textured(&profiled, 2.0)) == expected);
}

#[test]
fn a_plys_colors_may_have_16_bits() {
    let mut ply =
        String::from("ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n");
    ply += "property ushort red\nproperty ushort green\nproperty ushort blue\n";
    ply += "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
    for corner in ["-1 -1", "1 -1", "1 1", "-1 1"] {
        ply += &format!("{corner} 0 {} {} {}\n", 51 * 257, 102 * 257, 153 * 257);
    }
    assert_eq!(drawn("a.ply", &(ply + "4 0 1 2 3\n"), "color")[(32, 16)].0, [51, 102, 153]);
}

#[test]
fn an_exr_is_its_display_window() {
    let sandbox = Sandbox::new();
    let mut image = Image::from_channels((2, 1), SpecificChannels::rgb(|_| (1.0_f32, 1.0_f32, 1.0_f32)));
    image.layer_data.attributes.layer_position = (3, 1).into();
    image.attributes.display_window = IntegerBounds::new((0, 0), (8, 4));
    image.write().to_file(sandbox.path("a.exr")).unwrap();
    sandbox.write(
        "a.frag",
        "uniform sampler2D u_tex0;\nvoid main() { gl_FragColor = texelFetch(u_tex0, ivec2(gl_FragCoord), 0); }",
    );

    let image = sandbox.render("a.frag a.exr --size 8x4");
    for (x, y, pixel) in image.enumerate_pixels() {
        assert_eq!(pixel[0] == 255, (3..5).contains(&x) && y == 1, "{x}, {y}");
    }
}
