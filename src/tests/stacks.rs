//! Layers over one another.

use glam::{UVec2, Vec3};
use image::RgbImage;

use super::support::{Bench, assert_near, built_in, from_text, toy};
use crate::document::{Earlier, MAX_LAYERS, Naming, Search, Stored};
use crate::loaded::LoadedDocument;
use crate::render::Scene;
use crate::shader::Library;
use crate::system::progress::Progress;

const INVERT: &str = r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }*/
    void main() { gl_FragColor = vec4(1.0 - IMG_THIS_PIXEL(inputImage).rgb * isf_FragNormCoord.y, 1.0); }"#;
const ECHO: &str = "/// @input\nvar image: texture_2d<f32>;\n/// @previous(sum)\nvar before: texture_2d<f32>;
    @fragment fn sum(pixel: Pixel) -> @location(0) vec4f { return tap(before, pixel.uv) + tap(image, pixel.uv); }";

fn scene(name: &str, text: &str) -> Scene {
    from_text(name, text).loaded.first_scene().clone()
}

fn named(name: &str) -> Scene {
    built_in(name).first_scene().clone()
}

fn stack(scenes: &[Scene]) -> Bench {
    let mut bench = Bench::of(LoadedDocument::alone(scenes[0].clone()), 96, 64);
    for scene in &scenes[1..] {
        bench.loaded.add_layer(scene.clone());
    }
    for (index, scene) in scenes.iter().enumerate() {
        // `glow` steepens its input by 4 and more, which this exposure undoes.
        if scene.name == "glow" {
            bench.loaded.set(index, "exposure=1 gamma=1");
        }
        // A byte's rounding can carry a pixel over a hard threshold.
        if bench.loaded.values(index).contains_key("threshold") {
            bench.loaded.set(index, "threshold=0");
        }
    }
    bench
}

fn largest_difference(a: &RgbImage, b: &RgbImage) -> u8 {
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn a_layer_sees_what_a_saved_picture_would_show() {
    let ramp = scene("ramp.glsl", &toy("", "c = vec4(p / iResolution.xy, step(40.0, p.x), 0.0);"));
    let shifted = scene("shifted.glsl", &toy("", "c = texture(iChannel0, (p + 3.0) / iResolution.xy);"));
    let over =
        [named("blur"), named("glow"), named("bloom"), named("searchlight"), scene("invert.fs", INVERT), shifted];
    for below in [ramp, named("blur"), named("fog")] {
        let saved = stack(std::slice::from_ref(&below)).at(0.4).picture();
        for layer in &over {
            let input = layer.shader.layer_input().unwrap().name.clone();
            let apart = stack(std::slice::from_ref(layer)).at(0.4).input(&input, saved.clone()).picture();
            let difference = largest_difference(&stack(&[below.clone(), layer.clone()]).at(0.4).picture(), &apart);
            assert!(difference <= 2, "{} then {}: {difference}", below.name, layer.name);
        }
    }
}

#[test]
fn light_above_white_passes_on_and_what_is_no_number_does_not() {
    let wild = scene("wild.glsl", &toy("", "c = vec4(3.0, -1.0, sqrt(-1.0 - iTime), 1.0);"));
    let quarter = scene("quarter.glsl", &toy("", "c = 0.25 * texture(iChannel0, p / iResolution.xy) + 0.125;"));
    assert_near(stack(&[wild, quarter]).pass("2/image").centre(), [0.875, 0.125, 0.125], 1e-3);
}

#[test]
fn an_amount_mixes_and_a_layer_that_is_off_is_not_there() {
    let flat = scene("flat.glsl", &toy("", "c = vec4(0.8, 0.4, 0.0, 1.0);"));
    let mut bench = stack(&[flat, scene("swap.glsl", &toy("", "c = texture(iChannel0, vec2(0.5)).bgra;"))]);
    bench.loaded.document.look.layers[1].amount = 0.25;
    assert_eq!(bench.picture()[(5, 5)].0, [153, 102, 51]);
    bench.loaded.document.look.layers[1].is_on = false;
    assert_eq!(bench.picture()[(5, 5)].0, [204, 102, 0]);
}

#[test]
fn a_simulation_reads_the_layer_below_at_each_of_its_steps() {
    let clock = scene("clock.glsl", &toy("", "c = vec4(iTime);"));
    let sum: f32 = (0..=12).map(|step| step as f32 / 60.0).sum();
    assert_near(stack(&[clock, scene("echo.wgsl", ECHO)]).at(0.2).pass("2/sum").centre(), Vec3::splat(sum), 0.01);
}

#[test]
fn editing_a_later_layer_draws_only_that_and_a_steady_frame_creates_nothing() {
    for first in ["glow", "smoke"] {
        let mut bench = stack(&[named(first), named("blur"), named("bloom")]);
        let mut draw = |edit: &dyn Fn(&mut Bench)| {
            edit(&mut bench);
            bench.renderer.draw(&bench.loaded.job()).unwrap();
            (bench.renderer.gpu.counts(), bench.loaded.job().plans().unwrap()[2].picture.passes.len())
        };
        let (before, _) = draw(&|bench| _ = bench.at(0.1));
        let (after, own) = draw(&|bench| bench.loaded.set(2, "strength=0.3"));
        assert_eq!(after.passes - before.passes, own);
        let (warm, _) = draw(&|bench| bench.at(0.2).renderer.invalidate());
        let (mut steady, _) = draw(&|bench| bench.at(0.3).renderer.invalidate());
        steady.passes = warm.passes;
        assert_eq!(steady, warm);
    }
}

#[test]
fn a_stack_is_stored_whole_and_has_a_limit() {
    let mut loaded = stack(&[named("smoke"), named("bloom"), named("blur")]).loaded;
    loaded.document.look.layers[1].amount = 0.3;
    loaded.document.look.layers[2].is_on = false;
    loaded.document.is_transparent = true;
    let values = loaded.settings();
    loaded.document.history.record(Earlier { until: 4, values, size: Some(UVec2::ONE) });

    let text = loaded.document.table(Naming::Absolute).to_string();
    let stored = Stored::parse(&text, "any.toml".as_ref(), Search::Exact).unwrap();
    let mut warnings = Vec::new();
    let mut reopened =
        LoadedDocument::of_settings(&stored, &Library::default(), Progress::unwatched(), &mut warnings).unwrap();
    assert_eq!(warnings, [""; 0]);
    assert_eq!(reopened.document.look, loaded.document.look);
    assert_eq!(reopened.document.table(Naming::Absolute).to_string(), text);

    let fluid = named("fluid").document().look.layers.remove(0);
    let index = reopened.push_layer(fluid.clone()).unwrap();
    reopened.compile(&Library::default(), Progress::unwatched()).unwrap();
    assert!(reopened.error(index).unwrap().to_string().contains("no picture input"));
    assert_eq!((0..20).filter_map(|_| reopened.push_layer(fluid.clone()).ok()).last(), Some(MAX_LAYERS - 1));
}
