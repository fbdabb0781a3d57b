//! Every parameter and preset of every scene.

use super::support::{Fixture, mean_difference};
use crate::base::params::{self, Condition, Kind, Param, Preset, Value, Values};
use crate::render::{Keep, Readback, RenderJob};
use crate::scene::builtin::BUILT_IN;

/// The ends of a range, or all there is to choose.
fn extremes(kind: &Kind) -> Vec<Value> {
    match kind {
        Kind::Float(range) | Kind::Integer(range) => vec![Value::Number(range.min), Value::Number(range.max)],
        Kind::Vector(length, range) => {
            vec![Value::Vector(vec![range.min; *length]), Value::Vector(vec![range.max; *length])]
        }
        Kind::Color(..) => vec![Value::Vector(vec![0.0; 3]), Value::Vector(vec![1.0; 3])],
        Kind::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Kind::Choice(choices) => choices.iter().map(|choice| Value::Choice(choice.name.clone())).collect(),
        Kind::Objects => vec![Value::Objects(0), Value::Objects(u32::MAX)],
    }
}

/// `base`, changed to each of the modes in which `param` is shown.
fn modes_showing(param: &Param, base: &Values) -> Vec<Values> {
    param.conditions.iter().fold(vec![base.clone()], |modes, condition| match condition {
        Condition::Value { param, any_of, negated: false } => {
            let with = |mode: &Values, value: &Value| {
                mode.clone().into_iter().chain([(param.clone(), value.clone())]).collect()
            };
            modes.iter().flat_map(|mode| any_of.iter().map(|value| with(mode, value))).collect()
        }
        _ => modes,
    })
}

/// Draws with `values`, checks that every pass is finite, and returns the image's floats.
fn draw_checked(fixture: &mut Fixture, values: Values, what: &str) -> Vec<u8> {
    fixture.loaded.set_values(0, values);
    fixture.renderer.restart(&fixture.loaded.first_scene().id);
    let frame = fixture.renderer.draw(&RenderJob { keep: Keep::Everything, ..fixture.loaded.job() }).unwrap();
    let mut image = Vec::new();
    for drawn in &frame.passes {
        let pixels = Readback::whole(&fixture.renderer.gpu, &drawn.target).unwrap().wait().unwrap();
        assert!(pixels.floats().flatten().all(f32::is_finite), "{what}: the pass {} is not finite", drawn.pass.name);
        image = pixels.into_image().into_raw();
    }
    image
}

#[test]
fn every_parameter_changes_the_image_and_no_extreme_makes_a_nan() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 192, 108);
        if fixture.loaded.is_simulation() {
            fixture
                .set(if scene.name == "fluid" { "grid=48 dye_grid=96" } else { "grid=96" })
                .stroke(&[(0.0, 0.2, 0.3), (0.1, 0.5, 0.4)]);
        }
        fixture.at(0.2);
        let shader = fixture.loaded.shader().clone();
        let base = fixture.loaded.values(0);
        for param in &shader.params {
            assert!(param.doc.ends_with('.'), "{}: {} has no tooltip", scene.name, param.name);
            for mode in modes_showing(param, &base) {
                assert!(param.is_visible(&mode, |_| false));
                let mut images: Vec<Vec<u8>> = Vec::new();
                for value in extremes(&param.kind) {
                    let what = format!("{} with {}={value}", scene.name, param.name);
                    let image = draw_checked(
                        &mut fixture,
                        mode.clone().into_iter().chain([(param.name.clone(), value)]).collect(),
                        &what,
                    );
                    assert!(!images.contains(&image), "{what} changes nothing");
                    images.push(image);
                }
            }
        }
    }
}

#[test]
fn every_scene_explains_itself_and_has_presets_that_differ() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 192, 108);
        let shader = fixture.at(0.1).loaded.shader().clone();
        assert!(shader.about.matches(". ").count() >= 2 && shader.presets.len() >= 3, "{}", scene.name);
        let mut images = vec![draw_checked(&mut fixture, params::defaults(&shader.params), scene.name)];
        for Preset { name, values: changes, .. } in &shader.presets {
            let image = draw_checked(
                &mut fixture,
                params::defaults(&shader.params).into_iter().chain(changes.clone()).collect(),
                name,
            );
            assert!(!images.contains(&image), "{}: {name} looks like another preset", scene.name);
            assert!(fixture.loaded.job().passes().unwrap().iter().all(|pass| !pass.description.is_empty()));
            images.push(image);
        }
        let off = params::defaults(&shader.params).into_iter().chain(shader.effect_off.clone().unwrap()).collect();
        assert!(draw_checked(&mut fixture, off, "off") != images[0], "{}: off looks like on", scene.name);
    }
}

#[test]
fn a_render_at_twice_the_size_is_the_same_image() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 1280, 720);
        let small = fixture.at(0.5).image();
        fixture.loaded.document.size *= 2;
        let large = image::imageops::thumbnail(&fixture.set("").image(), 1280, 720);
        let difference = mean_difference(&small, &large);
        assert!(difference < 2.0, "{} differs by {difference}/255 on average", scene.name);
        // Edges are antialiased differently; at a quarter of the size that no longer counts.
        let [small, large] = [small, large].map(|image| image::imageops::thumbnail(&image, 320, 180));
        let far_off = small.iter().zip(large.iter()).filter(|(a, b)| a.abs_diff(**b) > 16).count();
        assert!(far_off * 100 < small.len(), "{}: {far_off} values are far off", scene.name);
    }
}

#[test]
fn every_scene_draws_at_extreme_shapes() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 1, 1);
        let values = fixture.at(0.02).loaded.values(0);
        for size in [[1, 1], [4096, 1], [1, 4096], [3, 2]] {
            fixture.loaded.document.size = size.into();
            let image = draw_checked(&mut fixture, values.clone(), &format!("{} at {size:?}", scene.name));
            assert_eq!(image.len() as u32, 3 * size[0] * size[1]);
        }
    }
}

#[test]
fn every_released_pass_can_still_be_asked_for_by_name() {
    for line in include_str!("../../tests/fixtures/released-passes.txt").lines().skip(1) {
        let (scene, names) = line.split_once(' ').unwrap();
        let mut loaded = super::support::built_in(scene);
        loaded.document.size = glam::UVec2::new(1280, 720);
        for name in names.split(' ') {
            let plans = RenderJob { keep: Keep::Pass(name), ..loaded.job() }.plans().unwrap();
            let mut passes = plans[0].step.iter().chain([&plans[0].image]).flat_map(|plan| &plan.passes);
            assert!(passes.any(|pass| pass.name == name), "{scene} has no {name}");
        }
    }
}
