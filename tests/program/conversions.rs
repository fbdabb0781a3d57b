//! `shaderscope convert`, for the targets that need no browser.

use std::path::Path;

use crate::support::{Sandbox, fails, mean_difference, succeeds};

const SNAPSHOTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/conversions");
const GRADIENT: &str = "uniform float gain; // = 0.5;
void mainImage(out vec4 color, in vec2 at) { color = vec4(gain * at / iResolution.xy, 0, 1); }";

fn contents(folder: &Path) -> Vec<(String, String)> {
    let read = |entry: std::fs::DirEntry| {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        (entry.file_name().into_string().unwrap(), text.replace("\r\n", "\n"))
    };
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|entry| read(entry.unwrap())).collect();
    files.sort();
    files
}

/// `UPDATE_SNAPSHOTS=1` writes the snapshots, whose changes must then be read.
#[test]
fn generated_code_equals_its_snapshot() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("tests/fixtures/conversions/source");
    for (target, file) in [("godot", ""), ("unity", ""), ("isf", "ripples.fs"), ("shadertoy", "ripples.json")] {
        sandbox.run(&format!("convert ripples.glsl --set STRIPES=12 --to {target} -o {target}/{file}"));
        let made = contents(&sandbox.path(target));
        let snapshot = Path::new(SNAPSHOTS).join(target);
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            std::fs::create_dir_all(&snapshot).unwrap();
            for (name, text) in &made {
                std::fs::write(snapshot.join(name), text).unwrap();
            }
        }
        assert_eq!(made, contents(&snapshot));
    }
}

#[test]
fn isf_and_shadertoy_draw_what_the_source_draws() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("tests/fixtures/conversions/source");
    sandbox.copy_folder("examples/shaders/bricks");
    let frame = "--size 96x54 --time 0.5";
    for source in ["ripples.glsl --set STRIPES=4 --set tint=1,0.5,0 --set DAMPING=0.95", "bricks.glsl"] {
        let expected = sandbox.render(&format!("{source} {frame}"));
        for (target, file) in [("isf", "out.fs"), ("shadertoy", "out.json")] {
            sandbox.run(&format!("convert {source} --to {target} -o {file}"));
            let difference = mean_difference(&sandbox.render(&format!("{file} {frame}")), &expected);
            assert!(difference < 0.5, "{source} as {target} is {difference} levels off");
        }
    }
}

#[test]
fn shadertoys_line_numbers_are_kept_for_a_shader_that_reads_them() {
    let sandbox = Sandbox::new();
    let code = "\n\nvoid mainImage(out vec4 color, in vec2 at) { color = vec4(float(__LINE__) / 15.0); }";
    let tab = serde_json::json!({ "type": "image", "name": "Image", "inputs": [], "outputs": [], "code": code });
    sandbox.write("a.json", serde_json::json!({ "renderpass": [tab] }).to_string());
    sandbox.run("convert a.json --to shadertoy -o out.json");
    for file in ["a.json", "out.json"] {
        assert_eq!(sandbox.render(&format!("{file} --size 4x4"))[(0, 0)].0, [51; 3], "{file}");
    }
}

/// The converted code, with each run of white space as one space.
fn converted_code(code: &str, target: &str, file: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", code);
    sandbox.run(&format!("convert a.glsl --to {target} -o out"));
    let text = String::from_utf8(sandbox.read(&format!("out/{file}"))).unwrap();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn godot_gets_none_of_the_constructs_that_it_misreads() {
    let code = "float level(float x) { return x; }
        float level() { return level(0.5); }
        #define LEVEL() level()
        void mainImage(out vec4 color, in vec2 at) {
            float height;
            at /= height = 2.0;
            uvec2 bits = uvec2(at);
            color = vec4(bits & 1u, 7u % (bits | 2u)) * LEVEL();
        }";
    let text = converted_code(code, "godot", "a.gdshader");
    for part in [
        "return level(0.5)",
        "height = 2.0; at /= height;",
        "bits & uvec2(1u)",
        "uvec2(7u) % (bits | uvec2(2u))",
        "* level_2()",
    ] {
        assert!(text.contains(part), "it lacks {part}: {text}");
    }
}

#[test]
fn a_case_that_falls_through_gets_the_code_that_it_runs_into() {
    let code = "void mainImage(out vec4 c, in vec2 at) {
            c = vec4(0);
            switch (int(at.x)) { case 0: case 1: c.r++; case 2: float g = at.y; c.g = g; break; default: c.b++; }
        }";
    let expected = "case 0: case 1: c.r++; { float g = at.y; c.g = g; break; } \
        case 2: float g = at.y; c.g = g; break; default: c.b++; break; }";
    for (target, file) in [("godot", "a.gdshader"), ("unity", "a.hlsl")] {
        let text = converted_code(code, target, file);
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_conversion_replaces_only_an_unedited_conversion() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", GRADIENT);
    sandbox.run("convert a.glsl --to godot -o out");
    sandbox.run("convert a.glsl --set gain=0.75 --to godot -o out");
    let converted = String::from_utf8(sandbox.read("out/a.gdshader")).unwrap();
    assert!(converted.contains("= 0.75;"));

    let edited = format!("{converted}// Mine.\n");
    sandbox.write("out/a.gdshader", &edited);
    std::fs::remove_file(sandbox.path("out/a.tscn")).unwrap();
    fails(&mut sandbox.command("convert a.glsl --to godot -o out"), 1, "a.gdshader: already exists");
    assert_eq!(sandbox.read("out/a.gdshader"), edited.as_bytes());
    assert!(!sandbox.path("out/a.tscn").exists(), "a refused conversion wrote one of its files");

    sandbox.run("convert a.glsl --to isf -o a.fs");
    fails(&mut sandbox.command("convert a.fs --to isf -o a.fs"), 2, "is one of the files being converted");
}

#[test]
fn what_cannot_be_converted_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", GRADIENT);
    sandbox.copy_folder("examples/shaders");
    let before = sandbox.files();
    for (arguments, message) in [
        ("fog --to html", "`fog` is a built-in 3D scene"),
        ("fluid --to three", "`fluid` is a built-in simulation"),
        ("pearl.frag --to unity", "`pearl` draws a mesh"),
        ("corona.wgsl --to godot", "`corona` is written in WGSL"),
        ("a.glsl --then blur --to isf", "a stack of layers"),
    ] {
        fails(&mut sandbox.command(&format!("convert {arguments} -o out")), 1, message);
    }
    assert_eq!(sandbox.files(), before);
}

#[test]
fn a_sound_that_is_left_out_is_a_warning_with_its_line() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("examples/shaders");
    let source = String::from_utf8(sandbox.read("corona.wgsl")).unwrap();
    let line = 1 + source.lines().position(|line| line.contains("var sound")).unwrap();
    let output = sandbox.command("convert corona.wgsl --to html -o out.html").output().unwrap();
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success());
    assert!(warnings.contains(&format!("corona.wgsl:{line}:")) && warnings.contains("is a sound"), "{warnings}");
}

#[test]
fn every_file_credits_the_author_and_gives_the_default_licence() {
    let sandbox = Sandbox::new();
    let title = "Waves */ \"]\n[node name=\"x";
    let shader = serde_json::json!({
        "info": { "id": "AbCd12", "name": title, "username": "shaderscope" },
        "renderpass": [{ "type": "image", "name": "Image", "inputs": [], "outputs": [], "code": GRADIENT }],
    });
    sandbox.write("a.json", shader.to_string());
    for (target, file) in [("godot", ""), ("unity", ""), ("three", ""), ("html", "a.html"), ("isf", "a.fs")] {
        succeeds(&mut sandbox.command(&format!("convert a.json --to {target} -o {target}/{file}")));
        for (name, text) in contents(&sandbox.path(target)).iter().filter(|(name, _)| !name.ends_with(".meta")) {
            for part in ["Waves", "shaderscope", "shadertoy.com/view/AbCd12", "non-commercial"] {
                assert!(text.contains(part), "{name} lacks {part}:\n{text}");
            }
            assert!(!text.contains("\n[node name=\"x"), "the title adds a line to {name}");
        }
    }
    let frame = "--size 32x18";
    assert_eq!(sandbox.render(&format!("isf/a.fs {frame}")), sandbox.render(&format!("a.json {frame}")));
}
