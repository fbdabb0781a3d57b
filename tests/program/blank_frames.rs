//! Shaders that would draw nothing: their starting values, and the warning when they still do.

use image::RgbImage;

use crate::small_shaders::{BLUE, plain, toy, with};
use crate::support::Sandbox;

const BLUE_GLSL: &str = "vec3(0.2, 0.4, 0.6)";

/// The warnings of `render`, which must be those of `check` too.
fn warnings(text: &str) -> String {
    let sandbox = with(&[("a.frag", text)]);
    let rendered = render_warnings(&sandbox, "a.frag");
    let checked = sandbox.run("check a.frag");
    assert!(checked.contains(rendered.trim_start_matches("warning: ")), "{checked} lacks {rendered}");
    assert_eq!(checked.contains("the image is"), rendered.contains("the image is"), "{checked}");
    rendered
}

fn render_warnings(sandbox: &Sandbox, arguments: &str) -> String {
    let output = sandbox.command(&format!("render {arguments} --size 64x36 -o a.png")).output().unwrap();
    assert!(output.status.success());
    let stderr = String::from_utf8(output.stderr).unwrap();
    stderr.lines().filter(|line| line.starts_with("warning: the image is")).collect()
}

#[test]
fn a_uniform_that_divides_scales_or_switches_on_does_not_start_at_zero() {
    let cases = [
        ("uniform float sigma;", "sigma / sigma"),
        ("uniform float sigma;", "exp(-0.0 * gl_FragCoord.x / (2.0 * sigma * sigma))"),
        ("uniform vec2 tiling;", "(vec2(1) * tiling).y"),
        ("uniform int n;", "1.0 / float(n)"),
        ("uniform float w; float inverse_of(float x) { return 1.0 / x; }", "inverse_of(w)"),
        ("uniform float w; float f() { float copy = w; return 1.0 / copy; }", "f()"),
        ("uniform float period;", "mod(0.5, period) + 0.5"),
        ("uniform bool lit;", "(lit ? 1.0 : 0.0)"),
        ("struct L { int enabled; }; uniform L lights[2];", "float(lights[1].enabled == 1)"),
        ("uniform vec2 whole;", "floor(2.0 * (gl_FragCoord.xy / whole).x)"),
        // These are neutral at zero.
        ("uniform float bias;", "(1.0 + bias)"),
        ("uniform float offset;", "(1.0 + 0.5 * offset)"),
        ("uniform bool debug;", "(debug ? 0.0 : 1.0)"),
        ("uniform int mode;", "(mode == 1 ? 0.0 : 1.0)"),
    ];
    for (declarations, one) in cases {
        with(&[("a.frag", &plain(declarations, &format!("({one}) * {BLUE_GLSL}")))]).assert_center("a.frag", BLUE);
    }
}

#[test]
fn stored_settings_keep_the_starting_value_that_their_release_had() {
    let sandbox = with(&[("a.frag", &plain("uniform float k;", &format!("k * {BLUE_GLSL}")))]);
    for (format, expected) in [(2, [0; 3]), (3, [0; 3]), (4, BLUE)] {
        sandbox.write("stored.toml", format!("format = {format}\nscene = 'a.frag'"));
        sandbox.assert_center("stored.toml", expected);
    }
    sandbox.write("tuned.toml", "format = 3\nscene = 'a.frag'\nparameters.k = 0.5\nmoved_from.k = 0.0");
    sandbox.assert_center("tuned.toml", [26, 51, 77]);
}

#[test]
fn a_frame_of_nan_is_blamed_on_its_line_through_any_pass() {
    let text = toy("float root(float x) {\nreturn sqrt(x);\n}", "c = vec4(root(-p.x), 0, 0, 1);");
    assert!(warnings(&text).contains("NaN, which shows as black, and arises at a.frag:2"));

    let image = toy("#iChannel0 \"file://b.glsl\"", "c = texelFetch(iChannel0, ivec2(p), 0);");
    let sandbox = with(&[("a.glsl", &image), ("b.glsl", &toy("\n\n", "c = vec4(sqrt(-p.x));"))]);
    assert!(render_warnings(&sandbox, "a.glsl").contains("b.glsl:4"));
    assert!(render_warnings(&sandbox, "a.glsl --then blur").contains("b.glsl:4"));
}

#[test]
fn a_flat_frame_names_the_unset_uniforms_and_values_that_work() {
    let text = plain("uniform float edge, unused_tint;", "vec3(step(gl_FragCoord.x / 16.0, edge) + unused_tint)");
    assert!(warnings(&text).ends_with("nothing sets `edge`, `unused_tint`; try --set edge=1"));
    assert_eq!(render_warnings(&with(&[("a.frag", &text)]), "a.frag --set edge=-1 --set unused_tint=0.5"), "");
}

#[test]
fn a_frame_that_is_only_alpha_or_that_needs_the_mouse_says_so() {
    let shade = "void main() { gl_FragColor = vec4(0, 0, 0, gl_FragCoord.x < 32.0 ? 0.2 : 0.8); }";
    assert!(warnings(shade).contains("all in alpha"));
    assert_eq!(render_warnings(&with(&[("a.frag", shade)]), "a.frag --transparent"), "");

    for statement in ["c = vec4(p.x < iMouse.x);", "c = vec4(normalize(iMouse.xy) * p / 64.0, 0, 1);"] {
        let text = toy("", statement);
        assert!(warnings(&text).contains("until the mouse is used; try --pointer 0,0.6,0.4"));
        assert_eq!(render_warnings(&with(&[("a.frag", &text)]), "a.frag --pointer 0,0.6,0.4"), "");
    }
}

#[test]
fn a_shader_that_means_to_be_flat_or_dark_gets_no_warning() {
    for text in [
        toy("", "c = vec4(0.2, 0.4, 0.6, 1);"),
        toy("", "c = vec4(0);"),
        toy("", "c = vec4(iMouse.x / 99.0);"),
        plain("uniform vec3 color;", "color"),
        plain("uniform float bias;", "vec3(float(ivec2(gl_FragCoord.xy) == ivec2(3)) + bias)"),
    ] {
        assert_eq!(warnings(&text), "", "{text}");
    }
    let sandbox = with(&[(
        "a.frag",
        &plain("uniform sampler2D t; uniform float bias;", "texture2D(t, gl_FragCoord.xy).rgb + bias"),
    )]);
    RgbImage::new(3, 3).save(sandbox.path("black.png")).unwrap();
    assert_eq!(render_warnings(&sandbox, "a.frag black.png"), "");
}
