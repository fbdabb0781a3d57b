//! Commands, options, messages and exit statuses.

use image::{Rgb, RgbImage};
use serde_json::Value;

use crate::support::{SCENES, Sandbox, fails, mean_difference, succeeds};

fn names(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item["name"].as_str().unwrap()).collect()
}

/// Each scene's name, its parameters with their published defaults, its inputs and its passes.
const PUBLISHED: [(&str, &str, &str, &str); 9] = [
    (
        "lava",
        "uv_scale=[3.0,1.0] flow_speed=1 fog_density=0.45 fog_color fog_depth=eye sigma=4 strength=1.25 method=tuned",
        "tile noise model",
        "scene blur_x blur_y composite",
    ),
    ("blur", "cells=10 seed spread=1 iterations=2 axes=both method=tuned", "image", "source"),
    (
        "glow",
        "cells=10 spread=1 iterations=2 threshold=0.7 exposure=2 gamma=1.3 method=tuned",
        "image",
        "source composite",
    ),
    (
        "bloom",
        "threshold smooth_width=0.01 fill_color selective radius strength factor_1=1 factor_5=0.2 tint_1 tint_5 glow_only exposure=1 tone_map=neutral",
        "image model",
        "scene bright composite",
    ),
    (
        "fog",
        "color=[0.8,0.9,1.0] mode=distance near far density=0.092 z_near=0.7 z_far=0.9 amount=0.5 match_background background layout=row fov=60 count=40",
        "image model",
        "scene",
    ),
    (
        "foam",
        "measure=view foam_depth=4 foam_color=[0.8,0.85,0.92] water_level liquid=water",
        "pattern model",
        "ground_position surface_position mask foam composite",
    ),
    (
        "smoke",
        "grid=256 turbulence=1 rate=0.128 rise=1 puff=true wind_speed wind_angle gusts decay brush_radius emitter",
        "",
        "density composite",
    ),
    ("fluid", "emitter", "", "velocity divergence pressure dye"),
    ("searchlight", "ambient radius softness", "image", "source composite"),
];

#[test]
fn the_published_names_and_defaults_are_listed() {
    let sandbox = Sandbox::new();
    assert_eq!(names(&serde_json::from_str(&sandbox.run("list --json")).unwrap()), SCENES);
    for (scene, parameters, inputs, passes) in PUBLISHED {
        let listed: Value = serde_json::from_str(&sandbox.run(&format!("list {scene} --json"))).unwrap();
        let all = listed["parameters"].as_array().unwrap();
        assert!(all.iter().all(|one| one["kind"].is_string()
            && one["doc"].is_string()
            && (one["choices"].is_array() || one["min"].as_f64() < one["max"].as_f64())));
        for expected in parameters.split(' ') {
            let (name, default) =
                expected.split_once('=').map_or((expected, None), |(name, default)| (name, Some(default)));
            let found = all.iter().find(|one| one["name"] == name).unwrap_or_else(|| panic!("{scene} has no {name}"));
            assert!(
                default.is_none_or(|default| found["default"].to_string().trim_matches('"') == default),
                "{scene}: {found}"
            );
        }
        assert_eq!(names(&listed["inputs"]).join(" "), inputs);
        assert!(
            passes.split(' ').all(|pass| names(&listed["passes"]).contains(&pass))
                && names(&listed["presets"]).len() >= 3
        );
        assert!(sandbox.run(&format!("list {scene}")).contains(passes.split(' ').next().unwrap()));
    }
}

#[test]
fn each_effects_page_has_the_tables_that_its_shader_generates() {
    let sandbox = Sandbox::new();
    for scene in SCENES {
        let page = std::fs::read_to_string(format!("{}/docs/effects/{scene}.md", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
            .replace('\r', "");
        for part in ["--markdown", "--lesson"] {
            assert!(
                page.contains(&sandbox.run(&format!("list {scene} {part}"))),
                "docs/effects/{scene}.md is out of date: run scripts/gallery"
            );
        }
    }
}

#[test]
fn usage_errors_exit_with_2_and_say_what_is_valid() {
    let sandbox = Sandbox::new();
    let cases = [
        ("render lvaa -o a.png", "did you mean lava?"),
        ("render fog --set denisty=1 -o a.png", "did you mean density?"),
        ("render fog --set density=2 -o a.png", "range 0 to 1"),
        ("render fog --set density=nan -o a.png", "range 0 to 1"),
        ("render fog --set count=1.5 -o a.png", "whole number"),
        ("render fog --set mode=exp -o a.png", "did you mean exp2?"),
        ("render fog --set color=#12 -o a.png", "#cce6ff"),
        ("render fog --set near -o a.png", "NAME=VALUE"),
        ("render lava --preset furnance -o a.png", "did you mean furnace?"),
        ("render lava --pass composit -o a.png", "did you mean composite?"),
        ("render lava --input tyle=x.png -o a.png", "did you mean tile?"),
        ("render blur model.obj -o a.png", "has no model input"),
        ("render lava --size 0x10 -o a.png", "from 1"),
        ("render lava --time -1 -o a.png", "range 0 to"),
        ("render smoke --time 9999 -o a.png", "range 0 to 3600"),
        ("render smoke --pointer 0,2,0 -o a.png", "range 0 to 1"),
        ("render lava --frames 2 --fps inf -o a.gif", "range 0.1 to 1000"),
        ("render lava --frames 2 -o a.png", "%04d"),
        ("render lava -o a.gif", "--frames"),
        ("render lava -o a.bmp", ".webp or .exr"),
        ("render lava", "--output"),
        ("lvaa", "did you mean lava?"),
    ];
    for (arguments, message) in cases {
        fails(&mut sandbox.command(arguments), 2, message);
    }
    assert_eq!(sandbox.files(), Vec::<String>::new());
}

#[test]
fn failures_exit_with_1_and_say_what_to_do() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.wgsl", "\n\nfn broken( {");
    sandbox.write("future.toml", "format = 99\nscene = \"fog\"");
    let cases = [
        ("render blur gone.png -o a.png", "gone.png"),
        ("render bad.wgsl -o a.png", "bad.wgsl:3:12:"),
        ("render future.toml -o a.png", "format 99 is newer"),
        ("render lava --size 100000x2 -o a.png", "limit"),
        ("render lava --shaders nowhere -o a.png", "no such folder"),
    ];
    for (arguments, message) in cases {
        fails(&mut sandbox.command(arguments), 1, message);
    }
    fails(sandbox.command("render lava -o a.png").env("WGPU_BACKEND", "webgpu"), 1, "mesa-vulkan-drivers");
    fails(sandbox.command("render lava -o a.png").env("WGPU_ADAPTER_NAME", "no such card"), 1, "WGPU_ADAPTER_NAME");
    if cfg!(target_os = "linux") {
        fails(&mut sandbox.command("lava"), 1, "shaderscope render lava");
    }
}

#[test]
fn an_image_sets_the_size_and_comes_out_unchanged() {
    let sandbox = Sandbox::new();
    let image = RgbImage::from_fn(1001, 7, |x, y| Rgb([128, (x % 256) as u8, (30 * y) as u8]));
    image.save(sandbox.path("in.png")).unwrap();
    assert!(sandbox.render("blur in.png --set iterations=0") == image);
    assert_eq!(sandbox.render("fog").dimensions(), (1280, 720));
    assert_eq!(sandbox.render("smoke --size 200x100 --pass density").dimensions(), (512, 256));
}

#[test]
fn set_overrides_the_preset_and_render_ignores_the_persisted_state() {
    let sandbox = Sandbox::new();
    let plain = sandbox.render("searchlight --size 64x64");
    std::fs::create_dir_all(sandbox.path("config/presets/searchlight")).unwrap();
    let settings = "format = 1\nscene = \"searchlight\"\n[parameters]\nambient = 0.9\n";
    for name in ["config/state.toml", "config/presets/searchlight/mine.toml"] {
        sandbox.write(name, settings);
    }
    assert!(sandbox.render("searchlight --size 64x64") == plain);
    assert!(
        sandbox.render("searchlight --size 64x64 --preset mine")
            == sandbox.render("searchlight --size 64x64 --set ambient=0.9")
    );
    assert!(
        sandbox.render("searchlight --size 64x64 --set radius=0.34 --preset keyhole")
            == sandbox.render("searchlight --size 64x64 --set softness=0.02 --set ambient=0")
    );
}

#[test]
fn exr_holds_raw_floats_top_row_first() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ramp.wgsl",
        "@fragment fn ramp(pixel: Pixel) -> @location(0) vec4f { return vec4f(pixel.position.xy, -2.5, 0.25); }",
    );
    sandbox.run("render ramp.wgsl --size 3x2 --pass ramp -o ramp.exr");
    let floats = image::open(sandbox.path("ramp.exr")).unwrap().into_rgba32f();
    assert_eq!(floats[(0, 0)].0, [0.5, 0.5, -2.5, 0.25]);
    assert_eq!(floats[(2, 1)].0, [2.5, 1.5, -2.5, 0.25]);
}

#[cfg(target_os = "linux")]
#[test]
fn every_scene_draws_alike_on_vulkan_and_gl() {
    let sandbox = Sandbox::new();
    for scene in SCENES {
        let [vulkan, gl] = ["vulkan", "gl"].map(|backend| {
            // Any validation error fails the render.
            succeeds(
                sandbox
                    .command(&format!("render {scene} --size 320x180 --time 0.25 -o {backend}.png"))
                    .env("WGPU_BACKEND", backend),
            );
            sandbox.image(&format!("{backend}.png"))
        });
        assert!(mean_difference(&vulkan, &gl) < 1.5, "{scene} differs by {}", mean_difference(&vulkan, &gl));
        assert!(gl.pixels().any(|pixel| *pixel != gl[(0, 0)]), "{scene} is blank");
    }
}

/// NVIDIA's driver gives wgpu such a context, which lists the extensions of later versions.
#[cfg(target_os = "linux")]
#[test]
fn opengl_3_3_draws_and_says_what_it_lacks() {
    let sandbox = Sandbox::new();
    sandbox.write("ramp.frag", "void mainImage(out vec4 color, vec2 at) { color = vec4(at.x / 8., 0, 1, 1); }");
    let on_opengl_3_3 = |arguments: &str| {
        let mut command = sandbox.command(arguments);
        command.env("WGPU_BACKEND", "gl");
        command.env("MESA_GL_VERSION_OVERRIDE", "3.3");
        command.env("MESA_GLSL_VERSION_OVERRIDE", "330");
        command
    };

    succeeds(&mut on_opengl_3_3("render ramp.frag --size 8x8 -o ramp.png"));
    assert_eq!(sandbox.image("ramp.png")[(2, 0)].0, [80, 0, 255]);
    fails(&mut on_opengl_3_3("inspect ramp.frag --size 8x8 --pixel 2,2"), 1, "have no storage buffers");
}

#[test]
fn new_and_eject_write_working_shaders_and_never_overwrite() {
    let sandbox = Sandbox::new();
    sandbox.run("new mine.wgsl");
    assert!(sandbox.render("mine.wgsl --size 64x64") != sandbox.render("mine.wgsl --size 64x64 --preset tight"));
    sandbox.run("eject out");
    let built_in = sandbox.render("searchlight --size 64x64");
    assert!(
        sandbox.render("out/searchlight.wgsl --size 64x64") == built_in
            && sandbox.render("searchlight --size 64x64 --shaders out") == built_in
    );

    let edited = String::from_utf8(sandbox.read("out/lib/mosaic.wgsl"))
        .unwrap()
        .replace("TILES_PER_HEIGHT = 4.0", "TILES_PER_HEIGHT = 1.0");
    sandbox.write("out/lib/mosaic.wgsl", &edited);
    sandbox.write("mine.wgsl", "mine");
    assert!(sandbox.render("searchlight --size 64x64 --shaders out") != built_in);
    fails(&mut sandbox.command("new mine.wgsl"), 1, "already exists");
    fails(&mut sandbox.command("eject out"), 1, "already exists");
    assert_eq!(sandbox.read("mine.wgsl"), b"mine");
    assert_eq!(sandbox.read("out/lib/mosaic.wgsl"), edited.as_bytes());
}

#[test]
fn bench_reports_the_frame_and_every_pass() {
    let sandbox = Sandbox::new();
    let report: Value =
        serde_json::from_str(&sandbox.run("bench blur --size 100x100 --set method=classic --frames 3 --json")).unwrap();
    assert_eq!(names(&report["passes"]), ["source", "blur_x_1", "blur_y_1", "blur_x_2", "blur_y_2"]);
    assert_eq!(report["target_bytes"], 100 * 100 * (8 + 8 + 4));
    assert!(
        report["adapter"].is_string()
            && report["frame_ms"].as_f64() > Some(0.0)
            && report["passes"][0].get("gpu_ms").is_some()
    );
    let [timed, listed] = ["bench foam --size 64x36 --frames 1 --json", "list foam --size 64x36 --json"]
        .map(|arguments| serde_json::from_str::<Value>(&sandbox.run(arguments)).unwrap()["passes"].take());
    assert_eq!(names(&timed), names(&listed));
    let mask = timed.as_array().unwrap().iter().find(|pass| pass["name"] == "mask").unwrap();
    assert!(mask["gpu_ms"].as_f64().is_none_or(|milliseconds| milliseconds == 0.0), "{mask}");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Sandbox::new().run(&format!("completions {shell}")).contains("screenshot-dir"));
    }
}
