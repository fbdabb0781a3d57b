//! `--animate`: each shape against its formula, and what it rejects.

use std::f64::consts::TAU;

use crate::support::{Sandbox, fails, succeeds};

const SLIDERS: &str = "uniform float level; // @range(0, 1) @default(0.25)
uniform vec3 tint; // @color @default(0, 0, 0)
uniform int count; // @range(0, 255) @default(0)
uniform bool is_on;
void mainImage(out vec4 c, vec2 p) { c = vec4(tint + vec3(level, float(count) / 255., is_on), 1); }";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sliders.glsl", SLIDERS);
    sandbox
}

/// The one pixel of each frame of a run.
fn frames(sandbox: &Sandbox, arguments: &str, animations: &[&str], count: u32) -> Vec<[u8; 3]> {
    let mut command = sandbox.command(&format!("render {arguments} --size 1x1 --frames {count} -o frame-%d.png"));
    for animation in animations {
        command.args(["--animate", animation]);
    }
    succeeds(&mut command);
    (0..count).map(|number| sandbox.image(&format!("frame-{number}.png"))[(0, 0)].0).collect()
}

#[test]
fn each_shape_follows_its_formula_with_its_own_period_the_loops_or_four_seconds() {
    let sandbox = sandbox();
    type Formula = fn(f64) -> f64;
    let shapes: [(&str, Formula); 4] = [
        ("sine", |p| (1.0 - (TAU * p).cos()) / 2.0),
        ("triangle", |p| 1.0 - (1.0 - 2.0 * p.fract()).abs()),
        ("saw", f64::fract),
        ("once", |p| p.min(1.0)),
    ];
    for (shape, formula) in shapes {
        for (seconds, looping, period) in [("1.5", "", 1.5), ("", "", 4.0), ("", "--loop 8", 8.0)] {
            let animation = format!("level=0.9..0.1 {shape} {seconds}");
            let drawn = frames(&sandbox, &format!("sliders.glsl --fps 4 {looping}"), &[&animation], 20);
            for (number, [red, ..]) in (0..).zip(drawn) {
                let expected = 0.9 - 0.8 * formula(f64::from(number) / 4.0 / period);
                assert!(
                    (f64::from(red) - 255.0 * expected).abs() < 0.6,
                    "{animation} {looping}, frame {number}: {red}"
                );
            }
        }
    }
}

#[test]
fn colors_integers_and_amounts_are_animated_and_a_png_keeps_the_animation() {
    let sandbox = sandbox();
    let drawn =
        frames(&sandbox, "sliders.glsl --set level=0 --fps 1", &["tint=#000028..0.8, 0, 0 saw", "count=0..7 saw"], 4);
    assert_eq!(drawn, [[0, 0, 40], [51, 2, 30], [102, 4, 20], [153, 5, 10]]);
    assert_eq!(sandbox.render("frame-1.png --time 3")[(0, 0)].0, drawn[3]);
    assert_eq!(sandbox.render("frame-1.png --time 3 --set count=9")[(0, 0)].0, [153, 9, 10]);

    // This filter has a parameter with the name of a layer's own amount.
    sandbox.write(
        "paint.fs",
        r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }, { "NAME": "amount", "TYPE": "float", "DEFAULT": 1 }] }*/
        void main() { gl_FragColor = vec4(0, amount, 0, 1); }"#,
    );
    let stack = "sliders.glsl --set level=0.8 --fps 1 --then paint.fs";
    assert_eq!(frames(&sandbox, stack, &["amount=0..0.8 saw"], 2)[1], [0, 51, 0]);
    assert_eq!(frames(&sandbox, stack, &[":amount=0..0.8 saw", "1/level=0.8..0 saw"], 3)[2], [61, 102, 0]);
}

#[test]
fn an_animated_camera_matches_the_camera_option() {
    let sandbox = sandbox();
    let mut animated = sandbox.command("render fog --size 96x54 --time 1 -o moving.png");
    for animation in ["camera.yaw=0..720 saw", "camera.pitch=0..20 triangle", "camera.zoom=1..3 once"] {
        animated.args(["--animate", animation]);
    }
    succeeds(&mut animated);
    assert_eq!(sandbox.image("moving.png"), sandbox.render("fog --size 96x54 --time 1 --camera 180,10,1.5"));
    assert_eq!(sandbox.render("moving.png --camera 9,0,1"), sandbox.render("fog --size 96x54 --time 1 --camera 9,0,1"));

    let flat = sandbox.command("render blur --size 8x8 -o a.png").args(["--animate", "camera.yaw=0..9 saw"]).output();
    assert!(String::from_utf8(flat.unwrap().stderr).unwrap().contains("is a flat scene"));
}

#[test]
fn each_band_of_the_sound_moves_a_slider() {
    let sandbox = sandbox();
    let chord = "aevalsrc='0.36*sin(2*PI*129*t)+0.16*sin(2*PI*1000*t)+0.04*sin(2*PI*8000*t)':s=44100:d=2";
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-f", "lavfi", "-i", chord, "chord.wav"]));
    let whole = (0.36_f64.powi(2) + 0.16_f64.powi(2) + 0.04_f64.powi(2)).sqrt();
    for (band, amplitude) in [("level", whole), ("bass", 0.36), ("mid", 0.16), ("treble", 0.04)] {
        let animation = format!("level=0..1 {band}");
        let [red, ..] = frames(&sandbox, "sliders.glsl chord.wav --time 1.5", &[&animation], 1)[0];
        assert!((f64::from(red) - 255.0 * amplitude.sqrt()).abs() < 1.5, "{band}: {red}");
    }
    assert_eq!(frames(&sandbox, "sliders.glsl --sound none --time 1", &["level=0.2..1 level"], 1)[0][0], 51);
}

#[test]
fn each_step_of_a_simulation_has_the_value_of_its_own_time() {
    let sandbox = sandbox();
    let sum = "#iChannel0 \"self\"\nconst float RATE = 1.;
        void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(0), 0) + RATE / 255.; }";
    sandbox.write("sum.glsl", sum);
    // RATE is the step's number, and the steps are 0 to 18.
    assert_eq!(frames(&sandbox, "sum.glsl --time 0.3", &["RATE=0..60 saw 1"], 1)[0][0], (0..=18).sum::<u8>());
}

#[test]
fn an_invalid_animation_is_rejected_with_what_is_allowed() {
    let sandbox = sandbox();
    sandbox.write(
        "sized.glsl",
        "#define N 3\nvoid mainImage(out vec4 c, vec2 p) { float a[N]; a[0] = .2 * float(N); c = vec4(a[0]); }",
    );
    let cases = [
        ("sliders.glsl", "level=0..1 square", "sine, triangle, saw, once, level, bass, mid, treble"),
        ("sliders.glsl", "level=0..1", "the shape is missing"),
        ("sliders.glsl", "lvel=0..1 sine", "these can move: level, tint, count, camera.yaw, camera.pitch, camera.zoom"),
        ("sliders.glsl", "amount=0..1 sine", "unknown slider `amount`"),
        ("sliders.glsl", "level=0..2 sine", "the range 0 to 1"),
        ("sliders.glsl", "level=0..nan sine", "the range 0 to 1"),
        ("sliders.glsl", "level=0...5 sine", "two ways"),
        ("sliders.glsl", "level=0.5 sine", "FROM..TO SHAPE [SECONDS]"),
        ("sliders.glsl", "level=0..1 sine 0", "the range 0.01 to 3600 seconds"),
        ("sliders.glsl", "tint=0..1 sine", "3 numbers"),
        ("sliders.glsl", "is_on=0..1 sine", "only a number, a vector or a colour"),
        ("fog", "camera.zoom=0..1 sine", "the range 0.05 to 20"),
        ("sized.glsl", "N=1..5 saw", "each value would take a compile"),
    ];
    for (scene, animation, message) in cases {
        fails(sandbox.command(&format!("render {scene} -o a.png")).args(["--animate", animation]), 2, message);
    }

    // In a file the same errors are warnings, and the rest is drawn.
    let animations = "N = '1..5 saw'\ngone = '0..1 saw'\n'camera.yaw' = '0..1 saw'\nodd = '0..1 wobble'";
    sandbox.write("stored.toml", format!("format = 3\nscene = 'sized.glsl'\n[animate]\n{animations}"));
    let output = sandbox.command("render stored.toml --size 1x1 --time 1 -o a.png").output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    for warning in
        ["would take a compile", "unknown slider `gone`", "is written `:camera.yaw`", "unknown shape `wobble`"]
    {
        assert!(stderr.contains(warning), "{stderr}");
    }
    assert_eq!(sandbox.image("a.png")[(0, 0)][0], 153);
}
