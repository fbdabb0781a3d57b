//! Each effect's formula, on the real shaders, against values computed by hand or on the CPU.

use glam::{Vec2, Vec3, vec3};
use image::{Rgb, RgbImage};

use super::support::{Fixture, FloatImage, SQUARE_OBJ, assert_near, assert_ratio, smoothstep, solid, write};

/// Lava of one colour and heat on a square at depth 4, square to the camera at the centre.
fn even_lava(tile: [u8; 4], heat: u8) -> Fixture {
    let mut fixture = Fixture::new("lava", 65, 65);
    let square = write(fixture.folder.path(), "square.obj", SQUARE_OBJ);
    fixture.file("model", &square).input("tile", solid(tile)).input("noise", solid([128, 128, 128, heat]));
    fixture
}

#[test]
fn lava_heat_spills_between_channels() {
    assert_near(
        even_lava([153, 51, 0, 255], 102).set("fog_density=0").pass("scene").center(),
        [0.74, 0.10, 0.0],
        0.002,
    );
    assert_near(
        even_lava([255, 153, 51, 255], 204).set("fog_density=0").pass("scene").center(),
        [3.70, 2.20, 1.48],
        0.005,
    );
}

#[test]
fn lava_fog_uses_eye_depth_or_the_depth_buffer() {
    let mut fixture = even_lava([153, 51, 0, 255], 102);
    fixture.set("fog_color=0,0,1");
    for (mode, depth) in [("eye", 3.0_f32), ("fragment", 0.75)] {
        let fog = 1.0 - (-(0.45 * depth).powi(2)).exp();
        assert_near(
            fixture.set(&format!("fog_depth={mode}")).pass("scene").center(),
            vec3(0.74, 0.1, 0.0).lerp(Vec3::Z, fog),
            0.003,
        );
    }
}

#[test]
fn lava_glow_has_the_published_weights() {
    let weight = |offset: i32| {
        (-(offset * offset) as f32 / 32.0).exp()
            / (-12..=12).map(|tap: i32| (-(tap * tap) as f32 / 32.0).exp()).sum::<f32>()
    };
    assert_near([0, 4, 12].map(weight).into(), [0.099_908, 0.060_597, 0.001_110], 1e-6);

    let mut fixture = Fixture::new("lava", 512, 512);
    let scene = fixture.set("method=classic").pass("scene");
    let [blur_x, blur_y, composite] = ["blur_x", "blur_y", "composite"].map(|name| fixture.pass(name));
    assert!(scene.texels.iter().any(|texel| texel.x > 1.0));
    assert!(blur_x.distance(&scene.map(|x, y| (-12..=12).map(|tap| weight(tap) * scene.at(x + tap, y)).sum())) < 0.002);
    assert!(
        blur_y.distance(&scene.map(|x, y| (-12..=12).map(|tap| weight(tap) * blur_x.at(x, y + tap)).sum())) < 0.002
    );
    assert!(composite.distance(&scene.map(|x, y| scene.at(x, y) + 1.25 * blur_y.at(x, y))) < 0.004);
}

#[test]
fn pattern_is_a_triangle_in_each_cell_with_the_hue_of_its_brightness() {
    let source = Fixture::new("blur", 400, 400).pass("source");
    for (column, row) in (0..10).flat_map(|column| (0..10).map(move |row| (column, row))) {
        let lower_right = source.at(40 * column + 30, 40 * row + 30);
        let upper_left = source.at(40 * column + 10, 40 * row + 10);
        let (color, empty) =
            if lower_right.max_element() >= 0.5 { (lower_right, upper_left) } else { (upper_left, lower_right) };
        let random = color.max_element();
        let channel = |shift: f32| {
            let sector = (shift + (random + 1.2) * 6.0) % 6.0;
            random * (1.0 - 0.5 * sector.min(4.0 - sector).clamp(0.0, 1.0))
        };
        assert_near(color, [5.0, 3.0, 1.0].map(channel), 0.004);
        assert_eq!(empty, Vec3::ZERO);
        assert_eq!(random >= 0.5, color == lower_right);
    }
}

#[test]
fn glow_of_even_greys() {
    for method in ["classic", "tuned"] {
        for (grey, expected) in [(0.5, 0.6321), (0.8, 0.9685)] {
            // Sixteen bits, since a byte cannot hold 0.5.
            let image = image::ImageBuffer::from_pixel(64, 64, Rgb([(grey * 65535.0) as u16; 3]));
            let mut fixture = Fixture::new("glow", 64, 64);
            assert_near(
                fixture.input("image", image).set(&format!("method={method}")).pass("composite").center(),
                [expected; 3],
                0.001,
            );
        }
    }
}

#[test]
fn tone_maps_match_their_formulas() {
    let mut fixture = Fixture::new("bloom", 8, 8);
    fixture.input("image", FloatImage::from_fn(8, 8, |_, _| vec3(2.0, 0.5, 0.25))).set("strength=0");
    // Neutral: less 0.04, the peak 1.96 goes to 0.96, and the colour pales by 3/23.
    let neutral = (vec3(1.96, 0.46, 0.21) * 0.96 / 1.96).lerp(Vec3::splat(0.96), 3.0 / 23.0);
    let cases = [
        ("neutral", neutral),
        ("reinhard", vec3(2.0 / 3.0, 1.0 / 3.0, 0.2)),
        ("aces", vec3(0.83968, 0.43849, 0.21533)),
        ("none", vec3(2.0, 0.5, 0.25)),
    ];
    for (name, light) in cases {
        assert_near(
            fixture.set(&format!("tone_map={name}")).pass("composite").center(),
            1.055 * light.powf(1.0 / 2.4) - 0.055,
            0.002,
        );
    }
}

#[test]
fn the_default_tone_map_is_encoded_by_the_srgb_curve_at_every_brightness() {
    // Powers of two times eighths, which 16-bit floats hold exactly. Pure red loses no toe.
    let light = |x: i32| (1.0 + (x % 8) as f32 / 8.0) * 2_f32.powi(x / 8 - 12);
    let mut fixture = Fixture::new("bloom", 160, 1);
    fixture.input("image", FloatImage::from_fn(160, 1, |x, _| Vec3::X * light(x))).set("strength=0");
    let drawn = fixture.pass("composite");
    for x in 0..160 {
        let peak = f64::from(light(x));
        let mapped = if peak < 0.76 { peak } else { 1.0 - 0.24 * 0.24 / (peak - 0.52) };
        let encoded = if mapped <= 0.003_130_8 { 12.92 * mapped } else { 1.055 * mapped.powf(1.0 / 2.4) - 0.055 };
        assert!((f64::from(drawn.at(x, 0).x) - encoded).abs() < 0.02 / 255.0, "{peak}: {}", drawn.at(x, 0));
    }
}

#[test]
fn selective_bloom_takes_only_the_visible_pixels_of_selected_objects() {
    let mut fixture = Fixture::new("bloom", 160, 90);
    let quad = |name: &str, material: &str, [left, right, top, z]: [f32; 4]| {
        format!(
            "o {name}\nusemtl {material}\nv {left} 0 {z}\nv {right} 0 {z}\nv {right} {top} {z}\nv {left} {top} {z}\nf -4 -3 -2 -1\n"
        )
    };
    write(
        fixture.folder.path(),
        "lights.mtl",
        "newmtl red\nKe 5 0 0\nnewmtl green\nKd 0 0 0\nKe 0 5 0\nnewmtl wall\nKd 0 0 0\n",
    );
    let quads = [
        quad("hidden", "red", [-0.6, -0.4, 0.5, -0.1]),
        quad("seen", "green", [0.5, 1.0, 0.5, 0.0]),
        quad("wall", "wall", [-1.0, 0.0, 1.0, 0.0]),
    ];
    let model = write(fixture.folder.path(), "lights.obj", format!("mtllib lights.mtl\n{}", quads.concat()));
    fixture.file("model", &model).set("selective=true threshold=0.1");
    let mut brightest = |selection: &str| {
        fixture.set(selection).pass("bright").texels.into_iter().reduce(glam::Vec4::max).unwrap().truncate()
    };
    assert_eq!(brightest("selection=1"), Vec3::ZERO);
    assert!(brightest("selection=2").y > 3.0);
    assert!(brightest("selection=all").x < 0.02);
}

/// A black cube in white fog: the centre pixel is the amount of fog at distance 1.5.
fn fog_amount(settings: &str, distance: f32) -> f32 {
    let mut fixture = Fixture::new("fog", 65, 65);
    fixture.loaded.document.composition.orbit.zoom = (distance + 0.5) / 2.0;
    fixture
        .input("image", solid([0, 0, 0, 255]))
        .set("layout=single color=1,1,1")
        .set(settings)
        .pass("scene")
        .center()
        .x
}

#[test]
fn every_fog_mode_has_its_formula() {
    let buffer_value = 40.0 * 0.5 / (1.5 * 39.0);
    let cases = [
        ("mode=distance near=1.1 far=2", 1.5, 0.41701),
        ("mode=depth near=1.1 far=2", 1.5, 0.41701),
        ("mode=linear near=1.1 far=2", 1.5, 0.4 / 0.9),
        ("mode=exp2 density=0.092", 10.0, 0.57104),
        ("mode=frag_z z_near=0.2 z_far=0.6", 1.5, smoothstep(0.2, 0.6, buffer_value)),
        ("mode=constant amount=0.3", 1.5, 0.3),
        ("mode=height density=0.4 height_falloff=2 height_level=0.5", 1.5, 1.0 - (-0.4 * 1.5 * 1_f32.exp()).exp()),
        ("mode=distance near=1.4 far=1.4", 1.5, 1.0),
        ("mode=linear near=1.6 far=1", 1.5, 0.0),
    ];
    for (settings, distance, expected) in cases {
        let amount = fog_amount(settings, distance);
        assert!((amount - expected).abs() < 0.001, "{settings}: {amount} is not {expected}");
    }
}

#[test]
fn height_fog_is_the_integral_along_a_sloping_ray() {
    let mut fixture = Fixture::new("fog", 65, 65);
    let scene = fixture
        .input("image", solid([0, 0, 0, 255]))
        .set("layout=single color=1,1,1 mode=height density=0.4 height_falloff=3")
        .pass("scene");
    let height = 1.5 * 30_f32.to_radians().tan() * (32.0 - 48.0) / 32.5;
    let mean_density =
        (0..1000).map(|step| 0.4 * (-3.0 * height * (step as f32 + 0.5) / 1000.0).exp()).sum::<f32>() / 1000.0;
    assert_near(scene.at(32, 48), [1.0 - (-mean_density * height.hypot(1.5)).exp(); 3], 0.002);
}

#[test]
fn ring_cubes_leave_the_fog_at_the_edges_by_depth_only() {
    let mut fixture = Fixture::new("fog", 320, 180);
    fixture.input("image", solid([0, 0, 0, 255])).set("layout=ring ground=false near=3.2 far=4.7 color=1,1,1");
    let mut clearest_at_edge = |mode| {
        let scene = fixture.set(mode).pass("scene");
        scene.coordinates().filter(|(x, _)| *x < 40).map(|(x, y)| scene.at(x, y).x).fold(1.0, f32::min)
    };
    assert!(clearest_at_edge("mode=depth") < 0.1);
    assert!(clearest_at_edge("mode=distance") > 0.75);
}

#[test]
fn fog_background_matches_unless_told_not_to() {
    let mut fixture = Fixture::new("fog", 64, 64);
    assert_near(fixture.set("ground=false").pass("scene").at(63, 0), [0.8, 0.9, 1.0], 0.001);
    assert_eq!(fixture.set("match_background=false").image()[(63, 0)], Rgb([255, 0, 0]));
}

#[test]
fn foam_follows_its_curve_and_the_water_level() {
    let mut fixture = Fixture::new("foam", 320, 180);
    fixture.input("pattern", solid([255; 4])).set("lacework=0 foam_depth=12");
    let [ground, surface, mask, foam] =
        ["ground_position", "surface_position", "mask", "foam"].map(|name| fixture.pass(name));
    let a_at = |(x, y)| (1.0 - ((surface.at(x, y).z - ground.at(x, y).z) / 12.0).clamp(0.0, 1.0)) * mask.at(x, y).x;
    for (a, amount) in [(0.25, 0.1), (0.5, 0.5), (0.75, 0.9)] {
        let (x, y) = foam.coordinates().min_by(|p, q| (a_at(*p) - a).abs().total_cmp(&(a_at(*q) - a).abs())).unwrap();
        assert_near(foam.at(x, y), amount * vec3(0.8, 0.85, 0.92), 0.006);
        assert_ratio(foam.rgba(x, y).w, amount, 0.02);
    }
    assert!(foam.coordinates().all(|(x, y)| (mask.at(x, y).x > 0.99) == (surface.rgba(x, y).w == 1.0)));

    let fraction = |floats: FloatImage| {
        floats.texels.iter().filter(|texel| texel.x > 0.1).count() as f32 / floats.texels.len() as f32
    };
    let fringe = fraction(fixture.set("foam_depth=4").pass("foam"));
    let water = fraction(mask);
    assert!(
        (0.05..0.35).contains(&(fringe / water)),
        "the default depth covers {fringe} of the frame, and water {water}"
    );
    assert!(fraction(fixture.set("water_level=-3").pass("mask")) < 0.9 * water);
}

#[test]
fn the_gap_that_foams_image_uses_is_the_one_between_its_position_passes() {
    let mut fixture = Fixture::new("foam", 320, 180);
    for level in [-3, 0, 4] {
        fixture.set(&format!("water_level={level}"));
        let [land, surface, ground] = ["ground_position", "surface_position", "ground"].map(|name| fixture.pass(name));
        let gaps = land.coordinates().map(|(x, y)| (surface.at(x, y).z - land.at(x, y).z, ground.rgba(x, y).w));
        let gaps: Vec<_> = gaps.filter(|(gap, _)| *gap < 1000.0).collect();
        assert!(gaps.iter().filter(|(gap, _)| *gap > 1.0).count() > 5000);
        for (gap, used) in &gaps {
            assert!((gap - used).abs() < 0.03 + 0.005 * gap, "{used} is not {gap}");
        }
    }
}

#[test]
fn searchlight_is_a_disc_that_follows_the_pointer() {
    let mut fixture = Fixture::new("searchlight", 200, 100);
    fixture
        .input("image", RgbImage::from_pixel(200, 100, Rgb([200, 100, 50])))
        .set("radius=0.2 softness=0 ambient=0.5");
    let image = fixture.stroke(&[(0.0, 0.25, 0.5)]).image();
    for (x, y, pixel) in image.enumerate_pixels() {
        match Vec2::new(x as f32 - 49.5, y as f32 - 49.5).length() {
            ..19.0 => assert_eq!(pixel.0, [200, 100, 50]),
            20.0.. => assert_eq!(pixel.0, [100, 50, 25]),
            _ => {}
        }
    }
}

#[test]
fn an_image_is_fitted_whole_over_black_and_kept_exactly_at_its_own_size() {
    let image = super::support::detailed(1001, 37);
    for (scene, settings) in
        [("blur", "iterations=0"), ("searchlight", "ambient=1"), ("bloom", "strength=0 tone_map=none")]
    {
        let rendered = Fixture::new(scene, 1001, 37).input("image", image.clone()).set(settings).image();
        assert!(rendered == image, "{scene} changed the image");
    }
    let fitted = Fixture::new("blur", 100, 50).input("image", solid([128, 128, 128, 255])).set("iterations=0").image();
    assert_eq!([24, 25, 74, 75].map(|x| fitted[(x, 0)][0]), [0, 128, 128, 0]);
}
