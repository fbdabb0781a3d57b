//! Starters, formatting, the wording of errors, the frame's shape, WebM and the start of the sound.

use crate::small_shaders::{toy, with};
use crate::support::{Sandbox, fails, succeeds};

/// Silence for one second, and then a tone for one.
const LATE_TONE: &str = "-v error -f lavfi -i aevalsrc=0.5*sin(6000*t)*gt(t\\,1):d=2 tone.wav";

#[test]
fn every_starter_draws_in_both_languages_without_a_warning() {
    let sandbox = Sandbox::new();
    for starter in ["plain", "feedback", "raymarcher", "filter", "material", "visualiser"] {
        let images = ["glsl", "wgsl"].map(|extension| {
            sandbox.run(&format!("new {starter}.{extension} --starter {starter}"));
            let output = sandbox
                .command(&format!("render {starter}.{extension} --time 0.3 --size 160x90 -o a.png"))
                .output()
                .unwrap();
            let messages = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() && !messages.contains("warning"), "{starter}.{extension}: {messages}");
            sandbox.image("a.png")
        });
        assert!(images.iter().all(|image| image.pixels().any(|pixel| pixel.0.iter().any(|level| *level > 128))));
    }
}

#[test]
fn format_prints_checks_and_writes() {
    let golfed = "void mainImage(out vec4 c,vec2 p){c=vec4(.2);}";
    let formatted = "void mainImage(out vec4 c, vec2 p) {\n    c = vec4(.2);\n}\n";
    let json = serde_json::json!({ "renderpass": [{ "type": "image", "code": golfed }] }).to_string();
    let sandbox = with(&[("a.glsl", golfed), ("a.json", &json)]);
    assert_eq!(sandbox.run("format a.glsl"), formatted);
    assert_eq!(sandbox.command("format --check a.glsl").output().unwrap().status.code(), Some(1));
    assert_eq!(sandbox.read("a.glsl"), golfed.as_bytes());
    sandbox.run("format --write a.glsl a.json");
    sandbox.run("format --check a.glsl a.json");
    let written: serde_json::Value = serde_json::from_slice(&sandbox.read("a.json")).unwrap();
    assert_eq!(written["renderpass"][0]["code"], formatted);
}

#[test]
fn errors_name_the_mistake_on_its_own_line() {
    let glsl = "void mainImage(out vec4 c, vec2 p) {\n  float depth = 1.0;\n\n  vec3 tint = vec3(depth);\n  c.rgb = tint;\n}\n";
    let wgsl = "@fragment fn image(p: Pixel) -> @location(0) vec4f {\n  let depth = 1.0;\n\n  let tint = vec4f(depth);\n  return tint;\n}\n";
    let mistakes = [
        ("1.0;", "1.0", 2, "a `;` is missing"),
        ("(depth)", "(dpeth)", 4, "did you mean `depth`?"),
        ("tint;\n}", "tint;", 1, "the file ends too soon"),
    ];
    for (name, code) in [("a.glsl", glsl), ("a.wgsl", wgsl)] {
        for (right, wrong, line, message) in mistakes {
            let sandbox = with(&[(name, &code.replace(right, wrong))]);
            for expected in [message, &format!("{name}:{line}:")] {
                fails(&mut sandbox.command(&format!("render {name} -o a.png")), 1, expected);
            }
        }
    }
}

#[test]
fn the_frame_sets_the_size_unless_one_is_given() {
    let sandbox = with(&[("a.glsl", &toy("", "c = vec4(p / iResolution.xy, 0, 1);"))]);
    for (options, size) in
        [("9:16", (720, 1280)), ("30x20", (30, 20)), ("1:1 --size 8x4", (8, 4)), ("fill", (1280, 720))]
    {
        assert_eq!(sandbox.render(&format!("a.glsl --frame {options}")).dimensions(), size);
    }
    for wrong in ["0:1", "wide", "1:999"] {
        fails(&mut sandbox.command(&format!("render a.glsl -o a.png --frame {wrong}")), 2, wrong);
    }
}

#[test]
fn a_webm_has_alpha_and_the_sound_from_its_start() {
    let sandbox = with(&[("a.glsl", &toy("", "c = vec4(0.8, 0.4, 0.2, 0.5);"))]);
    let ffmpeg = |arguments: &str| succeeds(sandbox.start("ffmpeg").args(arguments.split_whitespace()));
    ffmpeg(LATE_TONE);
    sandbox.run("render a.glsl --size 32x32 --fps 10 --transparent --sound tone.wav --sound-start 0.7 -o a.webm");
    ffmpeg("-v error -c:v libvpx-vp9 -i a.webm -f rawvideo -pix_fmt rgba frames -f s16le -ac 1 -ar 8000 samples");

    let frames = sandbox.read("frames");
    assert_eq!(frames.len(), 13 * 32 * 32 * 4);
    assert!(
        frames[..4].iter().zip([204, 102, 51, 128]).all(|(level, expected)| level.abs_diff(expected) <= 4),
        "{:?}",
        &frames[..4]
    );
    let samples = sandbox.read("samples");
    let onset = samples.as_chunks().0.iter().position(|bytes| i16::from_le_bytes(*bytes) > 8000).unwrap();
    assert!(onset.abs_diff(2400) < 160, "{onset}");
}

#[test]
fn shaders_hear_the_sound_from_its_start_and_a_png_remembers_that() {
    let code = "/// @sound\nvar sound: texture_2d<f32>;\n@fragment fn image(p: Pixel) -> @location(0) vec4f { return tap(sound, p.uv); }";
    let sandbox = with(&[("a.wgsl", code)]);
    succeeds(sandbox.start("ffmpeg").args(LATE_TONE.split_whitespace()));
    let render = |options: &str| sandbox.render(&format!("a.wgsl --size 64x4 --sound tone.wav {options}"));
    let later = render("--time 1.5");
    assert_ne!(render("--time 0.5"), later);
    sandbox.run("render a.wgsl --size 64x4 --sound tone.wav --time 0.5 --sound-start 1 -o saved.png");
    assert_eq!(sandbox.image("saved.png"), later);
    assert_eq!(sandbox.render("saved.png"), later);
}
