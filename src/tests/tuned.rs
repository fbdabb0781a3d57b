//! `tuned` has classic's look without its artefacts.

use glam::{Vec2, Vec3, vec2};
use image::{Rgb, RgbImage};

use super::support::{Fixture, FloatImage, assert_ratio, mean_difference};

/// White from the middle on, along one axis.
fn edge(width: u32, height: u32, is_upright: bool) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        Rgb([if (is_upright && x > width / 2) || (!is_upright && y > height / 2) { 255 } else { 0 }; 3])
    })
}

fn last_pass(fixture: &mut Fixture) -> FloatImage {
    let name = fixture.loaded.job().passes().unwrap().pop().unwrap().name;
    fixture.pass(&name)
}

#[test]
fn blur_is_a_smooth_gaussian_of_the_classic_width() {
    let cases = [(720, 1.0, 2), (720, 0.5, 1), (333, 4.0, 3), (512, 16.0, 1), (720, 16.0, 4), (1081, 7.0, 2)];
    for ((height, spread, iterations), is_upright) in cases.into_iter().flat_map(|case| [(case, true), (case, false)]) {
        let mut fixture = Fixture::new("blur", 801, height);
        fixture.input("image", edge(801, height, is_upright)).set(&format!("spread={spread} iterations={iterations}"));
        let blurred = last_pass(&mut fixture);
        let profile: Vec<f32> = if is_upright {
            (0..801).map(|x| blurred.at(x, 9).x).collect()
        } else {
            (0..height as i32).map(|y| blurred.at(9, y).x).collect()
        };
        let sigma = 1.6894 * spread * (iterations as f32).sqrt() * height as f32 / 512.0;

        let slope = FloatImage::from_fn(profile.len() as i32 - 1, 1, |x, _| {
            Vec3::splat(profile[x as usize + 1] - profile[x as usize])
        });
        let (total, centroid, measured_sigma) = slope.moments();
        assert_ratio(total, 1.0, 0.01);
        assert_ratio(measured_sigma.x, sigma, 0.05);
        // A ghost or a band would deviate from the Gaussian's cumulative sum.
        let mut expected = 0.0;
        for (index, value) in profile.iter().skip(1).enumerate() {
            expected += (-0.5 * ((index as f32 + 0.5 - centroid.x) / sigma).powi(2)).exp()
                / (sigma * std::f32::consts::TAU.sqrt());
            assert!(
                (value - expected).abs() < 2.5 / 255.0,
                "{height} rows, spread {spread}: {value} is not {expected} at {index}"
            );
        }
        assert!(slope.texels.iter().all(|step| step.x > -0.001));
    }
}

#[test]
fn blur_along_one_axis_leaves_the_other_sharp() {
    for method in ["tuned", "classic"] {
        let mut fixture = Fixture::new("blur", 200, 150);
        fixture.input("image", edge(200, 150, false)).set(&format!("method={method} spread=12"));
        assert!(mean_difference(&fixture.set("axes=x").image(), &edge(200, 150, false)) < 0.6);
        assert!(mean_difference(&fixture.set("axes=y").image(), &edge(200, 150, false)) > 5.0);
    }
}

#[test]
fn glow_is_as_wide_as_it_is_tall_and_has_no_rim() {
    let square = RgbImage::from_fn(512, 512, |x, y| {
        Rgb([if x.abs_diff(256) < 16 && y.abs_diff(256) < 16 { 255 } else { 60 }; 3])
    });
    let mut fixture = Fixture::new("glow", 512, 512);
    fixture.input("image", square).set("spread=6 iterations=1");
    let largest_step =
        |glow: &FloatImage| (274..340).map(|y| (glow.at(256, y).x - glow.at(256, y + 1).x).abs()).fold(0.0, f32::max);
    let tuned = fixture.pass("composite");
    assert!((272..330).all(|far| (tuned.at(far, 256).x - tuned.at(256, far).x).abs() < 0.004));
    assert!(largest_step(&tuned) < 0.03);
    let classic = fixture.set("method=classic").pass("composite");
    assert!(classic.at(256, 280).x > classic.at(280, 256).x + 0.1 && largest_step(&classic) > 0.08);
}

#[test]
fn lava_looks_the_same_by_both_methods() {
    let mut fixture = Fixture::new("lava", 640, 720);
    // At 12, classic is cut off at one sigma and is nearly a box, which tuned does not copy.
    for (sigma, tolerance) in [(1, 0.2), (4, 0.2), (12, 1.0)] {
        let tuned = fixture.set(&format!("method=tuned motion=tumble radiance=0 sigma={sigma}")).image();
        let difference = mean_difference(&tuned, &fixture.set("method=classic").image());
        assert!(difference < tolerance, "sigma {sigma}: {difference}");
    }
}

#[test]
fn the_burning_torus_has_no_hard_edge_and_is_multisampled_only_when_it_occludes_itself() {
    let is_multisampled = |fixture: &mut Fixture| fixture.loaded.job().passes().unwrap()[0].multisampled;
    let mut fixture = Fixture::new("lava", 720, 720);
    for time in [0.0, 5.0, 16.0] {
        let scene = fixture.at(time).pass("scene");
        let step = |(x, y)| (scene.rgba(x, y).w - scene.rgba(x + 1, y).w).abs();
        let steps: Vec<f32> = scene.coordinates().map(step).filter(|step| *step > 0.0).collect();
        // With no smoothing every step in coverage would be 1.
        assert!(steps.len() > 2000 && steps.iter().filter(|step| **step > 0.9).count() < steps.len() / 100);
    }
    assert!((0..200).all(|seconds| !is_multisampled(fixture.at(seconds.into()))));
    fixture.loaded.document.composition.orbit.yaw = 70.0;
    assert!(is_multisampled(&mut fixture));
}

#[test]
fn an_inspected_bloom_level_is_the_one_that_is_added() {
    let mut fixture = point_of_light(720);
    let summed = fixture.set(&only_level(1)).set("strength=1 radius=0").pass("sum_1");
    let level = fixture.pass("level_1_y");
    assert!(level.distance(&summed) < 0.002 * level.center().x);
}

/// The halo alone, in linear light.
fn halo(fixture: &mut Fixture, settings: &str) -> FloatImage {
    let encoded =
        fixture.set("glow_only=true tone_map=none strength=1 radius=0 threshold=0.05").set(settings).pass("composite");
    encoded.map(|x, y| encoded.at(x, y).map(crate::base::math::color::to_linear))
}

fn point_of_light(side: i32) -> Fixture {
    let mut fixture = Fixture::new("bloom", side as u32, side as u32);
    fixture.input(
        "image",
        FloatImage::from_fn(side, side, |x, y| {
            Vec3::splat(if (x, y) == (side / 2, side / 2) { 30_000.0 } else { 0.0 })
        }),
    );
    fixture
}

fn only_level(level: usize) -> String {
    (1..=5).map(|other| format!("factor_{other}={} ", u8::from(other == level))).collect()
}

#[test]
fn bloom_levels_are_round_and_have_the_classic_energy_and_spread() {
    let mut fixture = point_of_light(720);
    for (level, sigma) in (1..).zip([1.4, 5.1, 15.0, 40.0, 99.0]) {
        let classic = halo(&mut fixture, &format!("method=classic {}", only_level(level)));
        let tuned = halo(&mut fixture, "method=tuned");
        let (energy, center, spread) = tuned.moments();
        assert_ratio(energy, classic.moments().0, 0.05);
        assert_ratio(classic.moments().2.x, sigma, 0.1);
        assert_ratio(spread.x, sigma, 0.1);
        assert_ratio(spread.y, sigma, 0.1);
        assert!(center.distance(Vec2::splat(360.5)) < 1.0 + 0.02 * sigma);
        let outwards = |floats: &FloatImage, direction: Vec2| {
            floats.bilinear((center + 1.8 * sigma * direction.normalize()) / 720.0).x
        };
        if level > 1 {
            assert_ratio(outwards(&tuned, vec2(1.0, 1.0)), outwards(&tuned, vec2(1.0, 0.0)), 0.12);
            assert!(
                outwards(&classic, vec2(1.0, 1.0)) > 1.3 * outwards(&classic, vec2(1.0, 0.0)),
                "classic's level {level} is not square"
            );
        }
    }
}

#[test]
fn bloom_scales_with_the_frame() {
    for side in [361, 1440] {
        assert_ratio(halo(&mut point_of_light(side), &only_level(3)).moments().2.y, 15.0 * side as f32 / 720.0, 0.1);
    }
}

#[test]
fn a_thin_line_keeps_its_halo_as_it_moves_by_quarter_pixels() {
    for width in [640, 641] {
        let mut fixture = Fixture::new("bloom", width, 720);
        let energies = (0..9).map(|quarters| {
            let position = 317.0 + quarters as f32 / 4.0;
            let line = |x: i32, y: i32| {
                Vec3::splat(4.0 * (1.0 - (x as f32 - position).abs()).max(0.0) * f32::from((300..420).contains(&y)))
            };
            fixture.input("image", FloatImage::from_fn(width as i32, 720, line));
            halo(&mut fixture, "threshold=0.8").moments().0
        });
        let energies: Vec<f32> = energies.collect();
        for energy in &energies {
            assert_ratio(*energy, energies[0], 0.03);
        }
    }
}

#[test]
fn a_nan_or_infinite_pixel_never_spreads() {
    // A file's non-finite values are zeroed as it loads, so these are written straight into the image.
    use crate::assets::{Asset, Encoding, Image, images::Texels};
    let mut texels = vec![half::f16::from_f32(0.1); 4 * 64 * 720];
    texels[4 * (64 * 100 + 20)] = half::f16::NAN;
    texels[4 * (64 * 500 + 41) + 1] = half::f16::INFINITY;
    let image = Image {
        dimension: crate::compiler::shader::Dimension::Flat,
        layers: 1,
        size: glam::UVec2::new(64, 720),
        encoding: Encoding::Linear,
        texels: Texels::Halves(texels),
    };
    let mut fixture = Fixture::new("bloom", 64, 720);
    fixture.loaded.assets.insert(super::support::first_layer_input("image"), Asset::Image(image.into()));
    assert!(fixture.pass("scene").texels.iter().any(|texel| texel.is_nan()));
    for method in ["method=tuned", "method=classic"] {
        let image = fixture.set(method).pass("composite");
        assert!(image.texels.iter().all(|texel| texel.is_finite()));
        assert!(image.texels.iter().filter(|texel| texel.truncate().distance(image.at(0, 0)) > 0.001).count() <= 18);
    }
}
