//! What all hosts share: how one is chosen, and the notices for whatever is unbound.

use serde_json::json;

use crate::small_shaders::{BLUE, GREEN, PROJECTED, assert_color, plain, shadertoy, toy, with};
use crate::support::{Sandbox, fails};

#[test]
fn each_host_is_recognised_and_can_be_named() {
    let sources = [
        ("shadertoy", toy("", "c = vec4(1);")),
        ("vscode", toy("#iUniform float gain = 1.0", "c = vec4(gain);")),
        ("ghostty", toy("", "c = iCurrentCursorColor;")),
        ("isf", plain("/*{}*/", "vec3(TIME)")),
        ("gl-transitions", "vec4 transition(vec2 uv) { return getToColor(uv); }".into()),
        ("glslviewer", plain("uniform float u_time;", "vec3(u_time)")),
        ("three", plain("varying vec2 vUv;", "vUv, 0")),
        ("postprocessing", "void mainUv(inout vec2 uv) { uv *= 2.; }".into()),
        ("opengl", plain("#version 330 core", "vec3(1)")),
        ("bonzomatic", plain("uniform float fGlobalTime;", "vec3(fGlobalTime)")),
        ("kodelife", plain("uniform float time; uniform vec3 spectrum;", "spectrum * time")),
        ("sandbox", plain("uniform vec2 mouse;", "mouse, 0")),
        ("twigl", "o += FC.x / r.x;".into()),
        ("plain", plain("", "vec3(1)")),
    ];
    let sandbox = Sandbox::new();
    for (host, text) in sources {
        sandbox.write("a.glsl", text);
        assert_eq!(sandbox.listed("a.glsl")["host"], host);
    }
    assert!(sandbox.run("list a.glsl").contains("Plain GLSL"));
    assert_eq!(sandbox.listed("a.glsl --host p5")["host"], "p5");
    fails(&mut sandbox.command("list a.glsl --host unreal"), 2, "bonzomatic");
    fails(&mut sandbox.command("list lava --host p5"), 2, "is for GLSL files");
}

#[test]
fn a_named_host_belongs_to_its_layer_and_is_saved() {
    // This compiles only for twigl, but has no sign of that host.
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.frag",
        "uniform sampler2D image;\nvoid main() { o = vec4(.2, .4 * r.x / 64., .6, 1) + 0. * texture(image, r); }",
    );
    fails(&mut sandbox.command("render a.frag -o a.png"), 1, "undeclared");
    sandbox.assert_center("a.frag --host twigl", BLUE);
    sandbox.run("render blur --then a.frag --host twigl --size 64x32 -o saved.png");
    assert_color(sandbox.render("saved.png")[(32, 16)], BLUE);
}

#[test]
fn a_host_uniform_can_be_overridden_and_is_listed_separately() {
    let sandbox = with(&[(
        "a.frag",
        &plain(
            "uniform float u_pixelDensity;\nuniform vec2 u_resolution;",
            ".2 * u_pixelDensity, .4, .6 * u_resolution.x / 64.",
        ),
    )]);
    sandbox.assert_center("a.frag", BLUE);
    sandbox.run("render a.frag --set u_pixelDensity=5 --size 64x32 -o saved.png");
    assert_color(sandbox.render("saved.png")[(0, 0)], [255, 102, 153]);
    assert_eq!(sandbox.warnings("saved.png"), "");
    let listed = sandbox.listed("a.frag");
    assert_eq!(listed["parameters"], json!([]));
    assert_eq!(listed["fed"][0], json!({ "name": "u_pixelDensity", "kind": "float" }));
}

#[test]
fn arrays_structs_and_initial_values_become_controls() {
    let declarations = "#version 330\nstruct Lamp { vec3 tint; float unused; sampler2D mask; };\nuniform Lamp lamp;
        struct Part { float share; };\nuniform Part parts[2];
        uniform vec2 halved = vec2(0.8, 0.) / 2.;\nuniform float weights[2] = float[](0.1, 0.6);";
    let color = "lamp.tint * texture(lamp.mask, vec2(.5)).g * vec3(parts[1].share, halved.x, weights[1])";
    let sandbox = with(&[("a.frag", &plain(declarations, color))]);
    sandbox.assert_center("a.frag --input lamp.mask=green.png --set parts[1].share=.2", BLUE);
    sandbox.assert_center("a.frag green.png --set lamp.tint=0,1,0 --set weights[1]=1 --set halved=1,0", GREEN);
}

#[test]
fn a_matrix_gets_its_initial_value_or_else_a_notice() {
    let shader = |value: &str| plain(&format!("uniform mat2 turn = {value};"), "vec3(turn[0], turn[1].y)");
    let sandbox = with(&[("a.frag", &shader("mat2(.1, .2, 0, .3) * 2."))]);
    sandbox.assert_center("a.frag", [51, 102, 153]);
    assert_eq!(sandbox.warnings("a.frag"), "");

    for value in ["mat2(0, 1, 1, 0) * mat2(0, 1, 1, 0)", "mat2(mat3(1))"] {
        sandbox.write("a.frag", shader(value));
        assert!(sandbox.warnings("a.frag").contains("the initial value of `turn` could not be evaluated"), "{value}");
    }
}

#[test]
fn unset_colors_differ_and_an_older_preset_keeps_them_white() {
    let sandbox = with(&[(
        "a.frag",
        &plain("uniform vec3 uLowColor, uHighColor;", "gl_FragCoord.x < 9. ? uLowColor : uHighColor"),
    )]);
    let image = sandbox.small("a.frag");
    assert_ne!(image[(0, 0)], image[(63, 0)]);

    sandbox.write("old.toml", "format = 2\nscene = \"a.frag\"\n[parameters]\n");
    assert!(sandbox.small("old.toml").iter().all(|level| *level == 255));
}

#[test]
fn everything_unbound_gets_a_notice_that_names_it() {
    let vertex = format!(
        "attribute float aScale;\nvarying float vIdle;\nvoid main() {{ {PROJECTED} gl_Position.xy *= aScale; }}"
    );
    let fragment =
        "varying float vIdle, vLost;\nuniform mat3 uTurn;\nuniform float uMany[300];\nout vec4 shown, hidden;
        void main() { shown = hidden = vec4(vIdle + vLost + uTurn[0].x + uMany[299]); gl_FragDepth = .5; }";
    let unbound = json!({ "type": "image", "code": toy("", "c = texture(iChannel2, p);") });
    let flooded = plain("uniform float u_time;\n#ifdef FLOOD_0\n#endif", "vec3(1)");
    let sandbox =
        with(&[("a.vert", &vertex), ("a.frag", fragment), ("b.json", &shadertoy(&[unbound])), ("c.frag", &flooded)]);

    let stderr = sandbox.warnings("a.frag");
    for name in ["`aScale`", "`vIdle`", "`vLost`", "`uTurn`", "`uMany`", "`hidden`", "gl_FragDepth"] {
        assert!(stderr.contains(name), "{name} is not in: {stderr}");
    }
    assert!(sandbox.warnings("b.json").contains("`iChannel2`"));
    assert!(sandbox.warnings("c.frag").contains("FLOOD_0"));
}

#[test]
fn unsupported_formats_are_rejected_by_name() {
    let stored = "layout(r32ui) uniform uimage2D cells;\nvoid main() { imageStore(cells, ivec2(0), uvec4(1)); }";
    let cases = [
        ("a.gdshader", "shader_type canvas_item;\nvoid fragment() {}", "Godot"),
        ("a.shader", "shader_type spatial;\nvoid fragment() {}", "Godot"),
        ("b.shader", "Shader \"A\" { SubShader {} }", "Unity"),
        ("a.frag", "#pragma glslify: tint = require(./tint.glsl)\nvoid main() {}", "glslify modules"),
        ("a.glsl", "layout(local_size_x = 8) in;\nvoid main() {}", "compute shader"),
        ("a.html", "<!DOCTYPE html><script>void mainImage(out vec4 c, vec2 p) {}</script>", "web page"),
        ("a.vert", "void main() { gl_Position = vec4(0); }", "vertex shader"),
        ("b.frag", stored, "b.frag:1:32: `cells` is a storage image"),
    ];
    for (name, text, cause) in cases {
        let sandbox = with(&[(name, text)]);
        fails(&mut sandbox.command(&format!("render {name} -o a.png")), 1, cause);
    }
    let sandbox = with(&[
        ("a.glsl", &toy("#iChannel0 \"file://table.dds\"", "c = texture(iChannel0, p);")),
        ("table.dds", "DDS "),
    ]);
    assert!(sandbox.warnings("a.glsl").contains("table.dds is a DDS texture"));
}

#[test]
fn a_naga_error_is_reported_on_the_authors_line() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "b.frag",
        "void main() {\n  uint carry;\n  gl_FragColor = vec4(uaddCarry(uint(gl_FragCoord.x), 1u, carry));\n}",
    );
    fails(&mut sandbox.command("render b.frag -o a.png"), 1, "b.frag:3:");
}
