//! `classic` blur, glow and bloom against plain CPU implementations, to 2/255.

use glam::{Vec2, Vec3, vec2, vec3};

use super::support::{Fixture, FloatImage, detailed, smoothstep};
use crate::render::{Keep, Readback, RenderJob};

const TOLERANCE: f32 = 2.0 / 255.0;

/// Taps `stride` texels of the result apart, with `weights` from the centre outwards.
fn convolve(source: &FloatImage, size: (i32, i32), weights: &[f32], stride: Vec2) -> FloatImage {
    let reach = weights.len() as i32 - 1;
    FloatImage::from_fn(size.0, size.1, |x, y| {
        let uv = |tap: i32| (vec2(x as f32, y as f32) + 0.5 + tap as f32 * stride) / vec2(size.0 as f32, size.1 as f32);
        (-reach..=reach).map(|tap| weights[tap.unsigned_abs() as usize] * source.bilinear(uv(tap))).sum()
    })
}

fn nine_taps(source: &FloatImage, stride: Vec2) -> FloatImage {
    convolve(source, (source.width, source.height), &[0.227027, 0.1945946, 0.1216216, 0.054054, 0.016216], stride)
}

#[track_caller]
fn assert_matches(fixture: &mut Fixture, expected: &FloatImage) {
    let distance = FloatImage::from(&fixture.image())
        .distance(&expected.map(|x, y| expected.at(x, y).clamp(Vec3::ZERO, Vec3::ONE)));
    assert!(distance <= TOLERANCE, "off by {}/255", distance * 255.0);
}

#[test]
fn blur_matches() {
    for (width, height, spread, iterations) in [(512, 512, 1.0, 2), (301, 200, 5.5, 3), (96, 512, 2.0, 16)] {
        let image = detailed(width, height);
        let stride = spread * height as f32 / 512.0;
        let expected = (0..iterations).fold(FloatImage::from(&image), |floats, _| {
            nine_taps(&nine_taps(&floats, stride * Vec2::X), stride * Vec2::Y)
        });
        let mut fixture = Fixture::new("blur", width, height);
        assert_matches(
            fixture.input("image", image).set(&format!("method=classic spread={spread} iterations={iterations}")),
            &expected,
        );
    }
}

#[test]
fn each_step_of_a_ping_pong_blur_is_inspected_as_its_own_image() {
    let image = detailed(128, 512);
    let mut fixture = Fixture::new("blur", 128, 512);
    fixture.input("image", image.clone()).set("method=classic iterations=3");
    let frame = fixture.renderer.draw(&RenderJob { keep: Keep::Everything, ..fixture.loaded.job() }).unwrap();
    let mut expected = FloatImage::from(&image);
    let steps = ["blur_x_1", "blur_y_1", "blur_x_2", "blur_y_2", "blur_x_3", "blur_y_3"];
    for (name, direction) in steps.into_iter().zip([Vec2::X, Vec2::Y].into_iter().cycle()) {
        let before = expected;
        expected = nine_taps(&before, direction);
        let inspected = FloatImage::from(
            Readback::whole(&fixture.renderer.gpu, &frame.pass(name).unwrap().target).unwrap().wait().unwrap(),
        );
        assert!(inspected.distance(&expected) < 1.0 / 255.0, "{name} is wrong");
        assert!(inspected.distance(&before) > 8.0 / 255.0, "{name} is the same as the step before");
    }
}

#[test]
fn glow_matches() {
    let image = detailed(512, 512);
    let source = FloatImage::from(&image);
    let brightness = |x, y| source.at(x, y).dot(vec3(0.2126, 0.7152, 0.0722));
    // The threshold is a step, so no pixel may lie within a 16-bit float's rounding of it.
    let is_borderline = |x: u32, y: u32| (brightness(x as i32, y as i32) - 0.7).abs() < 0.002;
    let image =
        image::RgbImage::from_fn(
            512,
            512,
            |x, y| if is_borderline(x, y) { image::Rgb([255; 3]) } else { image[(x, y)] },
        );
    let source = FloatImage::from(&image);

    let first = nine_taps(&source, Vec2::X);
    let first = source.map(|x, y| first.at(x, y) * f32::from(source.at(x, y).dot(vec3(0.2126, 0.7152, 0.0722)) >= 0.7));
    let halo = [Vec2::Y, Vec2::X, Vec2::Y].into_iter().fold(first, |floats, direction| nine_taps(&floats, direction));
    let mut fixture = Fixture::new("glow", 512, 512);
    let actual = FloatImage::from(&fixture.input("image", image).set("method=classic").image());
    let expected = source.map(|x, y| {
        let exposed = 1.0 - (-2.0 * (source.at(x, y) + halo.at(x, y))).exp();
        match halo.at(x, y).max_element() * 255.0 {
            ..0.498 => exposed,
            0.502.. => exposed.powf(1.0 / 1.3),
            // So is visibility: within a 16-bit float's rounding of it, either side is right.
            _ => [exposed, exposed.powf(1.0 / 1.3)]
                .into_iter()
                .min_by(|a, b| a.distance(actual.at(x, y)).total_cmp(&b.distance(actual.at(x, y))))
                .unwrap(),
        }
    });
    assert_matches(&mut fixture, &expected);
}

#[test]
fn bloom_matches() {
    let image = detailed(330, 250);
    let encoded = FloatImage::from(&image);
    let decode = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    let encode = |value: f32| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    let scene = encoded.map(|x, y| encoded.at(x, y).map(decode));
    let fill = vec3(0.0, 0.02, 0.05);
    let mut level = scene
        .map(|x, y| fill.lerp(scene.at(x, y), smoothstep(0.4, 0.6, scene.at(x, y).dot(vec3(0.299, 0.587, 0.114)))));

    let mut sum = scene.clone();
    let tints = [Vec3::ONE, vec3(1.0, 0.5, 0.0), Vec3::ONE, Vec3::ONE, vec3(0.2, 0.4, 1.0)];
    for (index, (radius, factor)) in [(3, 1.0), (5, 0.8), (7, 0.6), (9, 0.4), (11, 0.2)].into_iter().enumerate() {
        let size = [(330, 250), (165, 125), (83, 63), (42, 32), (21, 16)][index];
        let bell: Vec<f32> = (0..radius).map(|tap| (-0.5 * (tap as f32 / radius as f32).powi(2)).exp()).collect();
        let total = 2.0 * bell.iter().sum::<f32>() - 1.0;
        let weights: Vec<f32> = bell.iter().map(|weight| weight / total).collect();
        level = convolve(&convolve(&level, size, &weights, Vec2::X), size, &weights, Vec2::Y);
        let weight = 0.5 * (factor + 0.25 * (1.2 - 2.0 * factor)) * tints[index];
        sum = sum
            .map(|x, y| sum.at(x, y) + weight * level.bilinear((vec2(x as f32, y as f32) + 0.5) / vec2(330.0, 250.0)));
    }
    let expected = sum.map(|x, y| (0.7 * sum.at(x, y) / (1.0 + 0.7 * sum.at(x, y))).map(encode));

    let mut fixture = Fixture::new("bloom", 330, 250);
    fixture
        .input("image", image)
        .set("method=classic threshold=0.4 smooth_width=0.2 fill_color=0,0.02,0.05 strength=0.5 radius=0.25");
    assert_matches(fixture.set("tint_2=1,0.5,0 tint_5=0.2,0.4,1 exposure=0.7 tone_map=reinhard"), &expected);
}
