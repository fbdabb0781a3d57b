//! Lessons on the command line: their annotations in both languages, `--step`, and the built-in ones.

use serde_json::{Value, json};

use crate::support::{SCENES, Sandbox, fails, mean_difference};

const LESSON: &str = "
//! @step(A ramp) @value(shade.ramp)
//! It rises to the right (see `ramp`).
//!     ramp = x / width
//! @try Nothing yet.
//! @code(shade.ramp)
//! @step(Scaled)
//! It is multiplied,
//! and that is all.
//! @set(gain=0.5) @sliders(gain) @code(shade.ramp..scaled, OFFSET) @effect
";
const GLSL: &str = "// A grey ramp.
#define OFFSET 0.0
uniform float gain; // = 1
float shade(float x);
float shade(float x) {
    float ramp = x;
    float scaled = ramp * gain + OFFSET;
    return scaled;
}
void mainImage(out vec4 c, vec2 p) { c = vec4(shade(p.x / iResolution.x), 0, 0, 1); }
";
const WGSL: &str = "//! A grey ramp.
struct Params {
    /// @default(1)
    gain: f32,
}
var<uniform> params: Params;
const OFFSET = 0.0;
fn shade(x: f32) -> f32 {
    let ramp: f32 = x;
    let scaled = ramp * params.gain + OFFSET;
    return scaled;
}
@fragment fn image(pixel: Pixel) -> @location(0) vec4f { return vec4f(shade(pixel.uv.x), 0, 0, 1); }
";

fn list(sandbox: &Sandbox, scene: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("list {scene} --json"))).unwrap()
}

#[test]
fn a_lesson_works_in_both_languages_wherever_it_stands() {
    for (file, code) in [("a.glsl", GLSL), ("a.wgsl", WGSL)] {
        let (heading, rest) = code.split_once('\n').unwrap();
        let lesson_first = format!("{heading}{LESSON}\n{rest}");
        for text in [format!("{code}{LESSON}"), lesson_first.replace('\n', "\r\n"), lesson_first] {
            let sandbox = Sandbox::new();
            sandbox.write(file, text);
            let listed = list(&sandbox, file);
            assert_eq!((&listed["doc"], &listed["notices"]), (&json!("A grey ramp."), &json!([])));
            let first = json!({
                "title": "A ramp",
                "text": "It rises to the right (see `ramp`).",
                "formula": "ramp = x / width",
                "parameters": [],
                "try": "Nothing yet.",
            });
            assert_eq!(listed["steps"][0], first);
            assert_eq!(listed["steps"][1]["text"], "It is multiplied, and that is all.");
            assert_eq!(listed["steps"][1]["parameters"], json!(["gain"]));
            let page = sandbox.run(&format!("list {file} --lesson"));
            assert!(page.contains("+ OFFSET;\n\n") && page.contains("OFFSET") && !page.contains("return scaled"));

            sandbox.run(&format!("render {file} --step 1 --size 10x2 -o ramp.exr"));
            for (x, _, pixel) in image::open(sandbox.path("ramp.exr")).unwrap().into_rgb32f().enumerate_pixels() {
                assert!(pixel.0.iter().all(|value| (value - (x as f32 + 0.5) / 10.0).abs() < 1e-5));
            }
            for (options, gain) in [("--step 2", 0.5), ("--step 2 --set gain=0.25", 0.25), ("", 1.0)] {
                let red = sandbox.render(&format!("{file} --size 10x2 {options}"))[(7, 0)][0];
                assert_eq!(red, (255.0_f32 * 0.75 * gain).round() as u8, "{file} {options}");
            }
        }
    }
}

#[test]
fn a_step_that_points_at_nothing_is_a_warning_on_its_line() {
    let mistakes = [
        ("@code(shader)", "did you mean shade?"),
        ("@code(shade.scale)", "did you mean scaled?"),
        ("@code(shade.scaled..ramp)", "is written before"),
        ("@code()", "unknown function"),
        ("@value(shade)", "function.variable"),
        ("@value(shade.return)", "function.variable"),
        ("@pass(imago)", "did you mean image?"),
        ("@sliders(gian)", "did you mean gain?"),
        ("@set(gain=high)", "gain"),
        ("@time(-1)", "expected seconds"),
        ("@cod(shade)", "did you mean code?"),
        ("@code(shade", "never closed"),
    ];
    for (file, code) in [("a.glsl", GLSL), ("a.wgsl", WGSL)] {
        let sandbox = Sandbox::new();
        let steps: String = mistakes.iter().map(|(mistake, _)| format!("//! @step(Wrong)\n//! {mistake}\n")).collect();
        sandbox.write(file, format!("{code}{steps}"));
        let checked: Value = serde_json::from_str(&sandbox.run(&format!("check {file} --json"))).unwrap();
        let diagnostics = checked["shaders"][0]["diagnostics"].as_array().unwrap();
        assert_eq!(diagnostics.len(), mistakes.len());
        for (index, (diagnostic, (_, cause))) in diagnostics.iter().zip(mistakes).enumerate() {
            assert!(diagnostic["message"].as_str().unwrap().contains(cause), "{diagnostic}");
            assert_eq!(diagnostic["severity"], "warning");
            assert_eq!(diagnostic["line"], code.lines().count() + 2 * index + 2);
        }
        fails(&mut sandbox.command(&format!("render {file} --step 7 -o a.png")), 1, "did you mean image?");
    }
}

#[test]
fn a_step_that_does_not_exist_is_a_usage_error() {
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", GLSL);
    fails(&mut sandbox.command("render a.glsl --step 1 -o a.png"), 2, "has no lesson");
    for number in [0, 99] {
        fails(&mut sandbox.command(&format!("render fog --step {number} -o a.png")), 2, "has the steps 1 to");
        fails(&mut sandbox.command(&format!("fog --step {number}")), 2, "has the steps 1 to");
    }
}

#[test]
fn each_built_in_step_has_its_own_image_which_reopens() {
    let sandbox = Sandbox::new();
    for scene in SCENES {
        let listed = list(&sandbox, scene);
        let steps = listed["steps"].as_array().unwrap();
        assert!((4..=7).contains(&steps.len()) && listed["notices"] == json!([]), "{scene}: {}", listed["notices"]);
        let mut images = Vec::new();
        for (number, step) in (1..).zip(steps) {
            assert!(step["try"] != "" && step["parameters"] != json!([]), "{scene} {number}");
            let time = if ["smoke", "fluid"].contains(&scene) { "--time 0.3" } else { "" };
            sandbox.run(&format!("render {scene} --step {number} --size 192x108 {time} -o step.png"));
            let image = sandbox.image("step.png");
            assert_eq!(image.dimensions(), (192, 108));
            assert!(image.pixels().any(|pixel| *pixel != image[(0, 0)]), "{scene} {number} is flat");
            assert!(images.iter().all(|other| mean_difference(other, &image) > 0.02), "{scene} {number} is no change");
            if number == 2 {
                assert_eq!(sandbox.render("step.png"), image, "{scene}");
            }
            images.push(image);
        }
    }
}

#[test]
fn a_steps_pass_has_the_frames_size_when_supersampled() {
    let image = Sandbox::new().render("smoke --step 1 --size 96x54 --supersample 2");
    assert_eq!((image.dimensions(), image[(48, 27)].0, image[(2, 2)].0), ((96, 54), [255; 3], [0; 3]));
}

#[test]
fn the_manuals_example_has_no_warnings() {
    let page = include_str!("../../docs/lessons.md");
    let sandbox = Sandbox::new();
    sandbox.write("a.glsl", page.split("```glsl").nth(1).unwrap().split("```").next().unwrap());
    let listed = list(&sandbox, "a.glsl");
    assert_eq!((listed["steps"].as_array().unwrap().len(), &listed["notices"]), (2, &json!([])));
    assert!(mean_difference(&sandbox.render("a.glsl --step 1"), &sandbox.render("a.glsl --step 2")) > 10.0);
}
