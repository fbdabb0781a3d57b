//! Images that keep their alpha.

use glam::Vec3;
use image::{Rgba, RgbaImage};

use super::support::{Fixture, built_in, from_text, toy};
use crate::base::system::progress::Progress;
use crate::export::still;

fn transparent(fixture: &mut Fixture) -> RgbaImage {
    fixture.loaded.document.is_transparent = true;
    still::image(&mut fixture.renderer, &fixture.loaded, &Progress::default()).unwrap().into_rgba8()
}

#[test]
fn a_transparent_scene_over_its_background_equals_the_opaque_image() {
    let paper = Vec3::new(0.93, 0.91, 0.86).map(crate::base::math::color::to_srgb);
    let cases = [
        ("lava", "radiance=0", Vec3::ZERO),
        ("lava", "", Vec3::ZERO),
        ("blur", "", Vec3::ZERO),
        ("blur", "method=classic", Vec3::ZERO),
        ("glow", "", Vec3::ZERO),
        ("fog", "ground=false", Vec3::new(0.8, 0.9, 1.0)),
        ("fog", "match_background=false", Vec3::X),
        ("smoke", "", Vec3::ZERO),
        ("fluid", "opening=burst", Vec3::ZERO),
        ("fluid", "opening=burst medium=paper", paper),
    ];
    for (scene, settings, background) in cases {
        let mut fixture = Fixture::new(scene, 160, 90);
        let opaque = fixture.set(settings).at(0.1).image();
        let clear = transparent(&mut fixture);
        assert!(
            clear.pixels().any(|pixel| pixel[3] < 30) && clear.pixels().any(|pixel| pixel[3] > 150),
            "{scene} {settings}"
        );
        for (opaque, clear) in opaque.pixels().zip(clear.pixels()) {
            let laid = (255.0 * background)
                .lerp(Vec3::from([0, 1, 2].map(|channel| f32::from(clear[channel]))), f32::from(clear[3]) / 255.0);
            assert!(
                laid.abs_diff_eq(opaque.0.map(f32::from).into(), 2.0),
                "{scene} {settings}: {clear:?} for {opaque:?}"
            );
        }
    }
    let city = transparent(&mut Fixture::new("bloom", 160, 90));
    assert!(city[(0, 0)][3] < 40 && city[(80, 89)][3] == 255);
}

#[test]
fn a_shaders_and_an_images_alpha_survive_filters_and_supersampling() {
    let mut own = from_text("half.glsl", &toy("", "c = vec4(0.2, 0.4, 0.12, 0.6);"));
    own.loaded.document.supersample = 2;
    assert_eq!(transparent(&mut own)[(3, 2)].0, [51, 102, 31, 153]);
    own.loaded.add_layer(built_in("blur").first_scene().clone());
    let is_near = |pixel: Rgba<u8>, expected: [u8; 4]| pixel.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2);
    assert!(is_near(transparent(&mut own)[(3, 2)], [51, 102, 31, 153]));

    let image = RgbaImage::from_fn(64, 64, |x, _| Rgba([90, 60, 30, if x < 32 { 153 } else { 0 }]));
    for (scene, settings) in [("blur", ""), ("bloom", "tone_map=none")] {
        let kept = transparent(Fixture::new(scene, 64, 64).set(settings).input("image", image.clone()));
        assert!(is_near(kept[(8, 32)], [90, 60, 30, 153]) && kept[(56, 32)][3] == 0, "{scene}: {:?}", kept[(8, 32)]);
    }
}
