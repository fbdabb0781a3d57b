//! Stacks of layers.

use glam::{UVec2, Vec3};
use image::RgbImage;

use super::support::{Fixture, assert_near, built_in, from_text, toy, without_layer_ids};
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{MAX_LAYERS, PathSearch, PathStyle, SettingsChange, SettingsFile};
use crate::render::Scene;
use crate::scene::loaded::LoadedDocument;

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

fn stack(scenes: &[Scene]) -> Fixture {
    let mut fixture = Fixture::of(LoadedDocument::from_scene(scenes[0].clone()), 96, 64);
    for scene in &scenes[1..] {
        fixture.loaded.add_layer(scene.clone());
    }
    for (index, scene) in scenes.iter().enumerate() {
        // `glow` steepens its input by 4 and more, which this exposure undoes.
        if scene.name == "glow" {
            fixture.loaded.set(index, "exposure=1 gamma=1");
        }
        // A byte's rounding can carry a pixel over a hard threshold.
        if fixture.loaded.values(index).contains_key("threshold") {
            fixture.loaded.set(index, "threshold=0");
        }
    }
    fixture
}

fn largest_difference(a: &RgbImage, b: &RgbImage) -> u8 {
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn a_layer_sees_what_a_saved_image_would_show() {
    let ramp = scene("ramp.glsl", &toy("", "c = vec4(p / iResolution.xy, step(40.0, p.x), 0.0);"));
    let shifted = scene("shifted.glsl", &toy("", "c = texture(iChannel0, (p + 3.0) / iResolution.xy);"));
    let over =
        [named("blur"), named("glow"), named("bloom"), named("searchlight"), scene("invert.fs", INVERT), shifted];
    for below in [ramp, named("blur"), named("fog")] {
        let saved = stack(std::slice::from_ref(&below)).at(0.4).image();
        for layer in &over {
            let input = layer.shader.layer_input().unwrap().name.clone();
            let apart = stack(std::slice::from_ref(layer)).at(0.4).input(&input, saved.clone()).image();
            let difference = largest_difference(&stack(&[below.clone(), layer.clone()]).at(0.4).image(), &apart);
            assert!(difference <= 2, "{} then {}: {difference}", below.name, layer.name);
        }
    }
}

#[test]
fn hdr_values_reach_the_next_layer_and_nans_do_not() {
    let wild = scene("wild.glsl", &toy("", "c = vec4(3.0, -1.0, sqrt(-1.0 - iTime), 1.0);"));
    let quarter = scene("quarter.glsl", &toy("", "c = 0.25 * texture(iChannel0, p / iResolution.xy) + 0.125;"));
    assert_near(stack(&[wild, quarter]).pass("2/image").center(), [0.875, 0.125, 0.125], 1e-3);
}

#[test]
fn an_amount_mixes_and_a_disabled_layer_has_no_effect() {
    let flat = scene("flat.glsl", &toy("", "c = vec4(0.8, 0.4, 0.0, 1.0);"));
    let mut fixture = stack(&[flat, scene("swap.glsl", &toy("", "c = texture(iChannel0, vec2(0.5)).bgra;"))]);
    fixture.loaded.document.composition.layers[1].amount = 0.25;
    assert_eq!(fixture.image()[(5, 5)].0, [153, 102, 51]);
    fixture.loaded.document.composition.layers[1].is_enabled = false;
    assert_eq!(fixture.image()[(5, 5)].0, [204, 102, 0]);
}

#[test]
fn a_simulation_reads_the_layer_below_at_each_of_its_steps() {
    let clock = scene("clock.glsl", &toy("", "c = vec4(iTime);"));
    let sum: f32 = (0..=12).map(|step| step as f32 / 60.0).sum();
    assert_near(stack(&[clock, scene("echo.wgsl", ECHO)]).at(0.2).pass("2/sum").center(), Vec3::splat(sum), 0.01);
}

#[test]
fn editing_a_later_layer_draws_only_that_and_a_steady_frame_creates_nothing() {
    for first in ["glow", "smoke"] {
        let mut fixture = stack(&[named(first), named("blur"), named("bloom")]);
        let mut draw = |edit: &dyn Fn(&mut Fixture)| {
            edit(&mut fixture);
            fixture.renderer.draw(&fixture.loaded.job()).unwrap();
            (fixture.renderer.gpu.counts(), fixture.loaded.job().plans().unwrap()[2].image.passes.len())
        };
        let (before, _) = draw(&|fixture| _ = fixture.at(0.1));
        let (after, own) = draw(&|fixture| fixture.loaded.set(2, "strength=0.3"));
        assert_eq!(after.passes - before.passes, own);
        let (warm, _) = draw(&|fixture| fixture.at(0.2).renderer.invalidate());
        let (mut steady, _) = draw(&|fixture| fixture.at(0.3).renderer.invalidate());
        steady.passes = warm.passes;
        assert_eq!(steady, warm);
    }
}

#[test]
fn a_stack_is_stored_whole_and_has_a_limit() {
    let mut loaded = stack(&[named("smoke"), named("bloom"), named("blur")]).loaded;
    loaded.document.composition.layers[1].amount = 0.3;
    loaded.document.composition.layers[2].is_enabled = false;
    loaded.document.is_transparent = true;
    let values = loaded.settings();
    loaded.document.history.record(SettingsChange { until: 4, values, size: Some(UVec2::ONE) });

    let text = loaded.document.table(PathStyle::Absolute).to_string();
    let stored = SettingsFile::parse(&text, "any.toml".as_ref(), PathSearch::Exact).unwrap();
    let mut warnings = Vec::new();
    let mut reopened =
        LoadedDocument::from_settings(&stored, &Library::default(), Progress::unwatched(), &mut warnings).unwrap();
    assert_eq!(warnings, [""; 0]);
    assert_eq!(without_layer_ids(&reopened.document.composition), without_layer_ids(&loaded.document.composition));
    assert_eq!(reopened.document.table(PathStyle::Absolute).to_string(), text);

    let fluid = named("fluid").document().composition.layers.remove(0);
    let index = reopened.push_layer(fluid.clone()).unwrap();
    reopened.compile(&Library::default(), Progress::unwatched()).unwrap();
    assert!(reopened.error(index).unwrap().to_string().contains("no image input"));
    assert_eq!((0..20).filter_map(|_| reopened.push_layer(fluid.clone()).ok()).last(), Some(MAX_LAYERS - 1));
}
