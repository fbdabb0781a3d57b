//! Tracing buffers, later layers, meshes and the built-in scenes.

use serde_json::{Value, json};

use crate::support::{SCENES, Sandbox, fails};
use crate::traced_shader::{TracedShader, glsl_pass};

fn inspect(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("inspect {arguments} --json"))).unwrap()
}

fn floats(sandbox: &Sandbox, arguments: &str) -> image::Rgba32FImage {
    sandbox.run(&format!("render {arguments} -o raw.exr"));
    image::open(sandbox.path("raw.exr")).unwrap().into_rgba32f()
}

/// Buffer A counts its steps in red, and has a NaN in green in its bottom row.
fn counting_buffer() -> Sandbox {
    let reads =
        json!([{ "id": 257, "ctype": "buffer", "channel": 0, "sampler": { "filter": "nearest", "wrap": "clamp" } }]);
    let buffer = "void mainImage(out vec4 c, vec2 p) {
        float before = texelFetch(iChannel0, ivec2(p), 0).r;
        c = vec4(next(before), sqrt(p.y - 1.), 0, 1);
    }";
    let image = "void mainImage(out vec4 c, vec2 p) {\nvec4 read = texelFetch(iChannel0, ivec2(p), 0);\nc = read;\n}";
    let tabs = json!([
        { "type": "image", "name": "Image", "code": image, "inputs": reads, "outputs": [] },
        { "type": "common", "name": "Common", "code": "float next(float n) {\nreturn n + 1.;\n}", "inputs": [], "outputs": [] },
        { "type": "buffer", "name": "Buffer A", "code": buffer, "inputs": reads, "outputs": [{ "id": 257, "channel": 0 }] },
    ]);
    let sandbox = Sandbox::new();
    sandbox.write("a.json", json!({ "Shader": { "info": { "name": "Count" }, "renderpass": tabs } }).to_string());
    sandbox
}

#[test]
fn a_buffer_is_traced_with_the_inputs_of_its_latest_step() {
    let sandbox = counting_buffer();
    // Half a second is steps 0 to 30.
    let scene = "a.json --size 8x4 --time 0.5";
    assert_eq!(floats(&sandbox, &format!("{scene} --at buffer_a:2 --show before"))[(3, 1)][0], 30.0);
    assert_eq!(floats(&sandbox, &format!("{scene} --at common:2 --show n"))[(3, 1)][0], 30.0);
    assert_eq!(floats(&sandbox, &format!("{scene} --at 2 --show read"))[(3, 1)][0], 31.0);
    assert_eq!(floats(&sandbox, &format!("{scene} --pass buffer_a --at 2 --show p.y"))[(3, 0)][0], 3.5);

    let history = inspect(&sandbox, &format!("{scene} --pass buffer_a --pixel 0,3"));
    assert_eq!(history["steps"][0], json!({ "file": "buffer_a", "line": 2, "name": "before", "value": [30.0] }));
    assert_eq!(history["color"], json!([31.0, "nan", 0.0, 1.0]));
    let wrong_pass = format!("render {scene} --pass image --at buffer_a:2 -o a.png");
    fails(&mut sandbox.command(&wrong_pass), 2, "but `buffer_a` does");
}

#[test]
fn a_nan_from_a_texture_is_distinguished_from_one_that_the_line_made() {
    let sandbox = counting_buffer();
    for (pass, line, is_from_texture) in [("image", 2, true), ("buffer_a", 3, false)] {
        let fault = inspect(&sandbox, &format!("a.json --size 8x4 --pass {pass}"))["faults"][0].take();
        let found = json!([fault["file"], fault["line"], fault["pixels"], fault["example"], fault["from_texture"]]);
        assert_eq!(found, json!([pass, line, 8, [0, 3], is_from_texture]));
    }
}

#[test]
fn a_later_layer_is_traced_with_the_layers_below_as_input() {
    let subject = TracedShader::new("a.glsl", &glsl_pass("", "c = vec4(x / 16.);"));
    subject.sandbox.write("b.glsl", glsl_pass("", "c = texelFetch(iChannel0, ivec2(pixel), 0);"));
    let seen = subject.floats("--then b.glsl --at b.glsl:4 --show c.r");
    assert_eq!([4, 8].map(|x| seen[(x, 0)][0]), [0.25, 0.5]);
    assert_eq!(subject.inspect("--then b.glsl --pass 2/image --pixel 8,0")["color"][0], 0.5);
}

#[test]
fn on_a_mesh_the_nearest_surface_is_seen_whatever_the_order_of_its_triangles() {
    let sandbox = Sandbox::new();
    let vertices = [0.1, 0.0, -0.1].map(|z| format!("v -1 -1 {z}\nv 1 -1 {z}\nv 0 1 {z}\n")).concat();
    sandbox.write("a.vert", "varying float z;\nvoid main() { z = position.z; gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1); }");
    sandbox.write("a.frag", "uniform float hole; // = 9\nvarying float z;\nvoid main() {\nif (z > hole) discard;\nfloat side = sign(floor(20. * z + .5));\ngl_FragColor = vec4(side, 1, 0, 1);\n}");
    for faces in ["f 1 2 3\nf 4 5 6\nf 7 8 9", "f 7 8 9\nf 1 2 3\nf 4 5 6"] {
        sandbox.write("a.obj", format!("{vertices}{faces}"));
        for (hole, side) in [(9.0, 1.0), (0.02, 0.0)] {
            let scene = format!("a.frag a.obj --size 33x33 --set hole={hole}");
            assert_eq!(floats(&sandbox, &format!("{scene} --at 5 --show side+2."))[(16, 16)][0], side + 2.0);
            assert_eq!(inspect(&sandbox, &format!("{scene} --pixel 16,16"))["color"][0], side);
        }
    }
}

#[test]
fn each_built_in_scene_is_traced_to_the_color_of_its_image() {
    let sandbox = Sandbox::new();
    for scene in SCENES {
        let scene = format!("{scene} --size 320x180 --time 0.1");
        let last = sandbox.run(&format!("list {scene} --json"));
        let last =
            serde_json::from_str::<Value>(&last).unwrap()["passes"].as_array().unwrap().last().unwrap()["name"].clone();
        let plain = floats(&sandbox, &format!("{scene} --pass {}", last.as_str().unwrap()))[(100, 170)];
        let color = inspect(&sandbox, &format!("{scene} --pixel 100,170"))["color"].take();
        for channel in 0..3 {
            assert!(
                (color[channel].as_f64().unwrap() - f64::from(plain[channel])).abs() < 0.02,
                "{scene}: {color} is not {plain:?}"
            );
        }
    }
}
