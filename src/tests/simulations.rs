//! Smoke and fluid.

use glam::{UVec2, Vec2};

use super::support::{Fixture, FloatImage, assert_near, assert_ratio};
use crate::document::{SettingsChange, time_of_step};

const STILL_AIR: &str = "emitter=false turbulence=0 wind_speed=0 decay=0 rise=0";

#[test]
fn one_step_spreads_a_plus_as_published() {
    let mut fixture = Fixture::new("smoke", 50, 50);
    fixture.set(STILL_AIR).set("grid=5 puff_radius=0.25 rate=0.1");
    let by_distance = |values: [f32; 4]| {
        FloatImage::from_fn(5, 5, |x, y| {
            glam::Vec3::splat(
                [0, 1, 2, 4]
                    .iter()
                    .position(|squared| *squared == (x - 2).pow(2) + (y - 2).pow(2))
                    .map_or(0.0, |index| values[index]),
            )
        })
    };
    assert_eq!(fixture.pass("density").distance(&by_distance([1.0, 1.0, 0.0, 0.0])), 0.0);
    assert!(fixture.at(time_of_step(1)).pass("density").distance(&by_distance([1.0, 0.7, 0.2, 0.1])) < 1e-5);
}

#[test]
fn smoke_is_round_in_a_wide_window_and_rises_drifts_and_fades_at_its_rates() {
    let mut fixture = Fixture::new("smoke", 600, 200);
    let (mass, start, _) = fixture.set(STILL_AIR).set("grid=100").pass("density").moments();
    let mut after_a_second = |settings: &str| fixture.set(STILL_AIR).set(settings).at(1.0).pass("density").moments();
    let (kept, _, spread) = after_a_second("");
    assert_ratio(kept, mass, 0.001);
    assert_ratio(spread.x, spread.y, 0.001);
    assert!((after_a_second("rise=1").1 - start).abs_diff_eq(Vec2::new(0.0, -0.128 * 60.0), 0.01));
    assert!((after_a_second("wind_speed=0.2 gusts=0 wind_angle=0").1 - start).abs_diff_eq(Vec2::new(20.0, 0.0), 0.05));
    assert!(
        (after_a_second("wind_speed=0.1 gusts=0 wind_angle=90").1 - start).abs_diff_eq(Vec2::new(0.0, -10.0), 0.05)
    );
    assert_ratio(after_a_second("decay=0.5").0, mass * (-0.5_f32).exp(), 0.001);
    assert!(
        after_a_second("wind_speed=1 gusts=0 wind_angle=90").0 < 0.001 * mass,
        "smoke does not leave through the edge"
    );
}

#[test]
fn both_fade_to_black() {
    let smoke = Fixture::new("smoke", 64, 36).set(STILL_AIR).set("grid=32 rate=0 decay=0.5").at(20.0).image();
    let mut fluid = Fixture::new("fluid", 64, 36);
    fluid.set("emitter=false grid=32 dye_grid=64 decay=2").stroke(&[(0.0, 0.2, 0.5), (0.2, 0.8, 0.5)]);
    assert!(fluid.at(0.2).image().iter().any(|byte| *byte > 100));
    assert!(smoke.iter().chain(fluid.at(5.0).image().iter()).all(|byte| *byte == 0));
}

#[test]
fn the_fastest_settings_stay_within_what_was_emitted() {
    let density = Fixture::new("smoke", 64, 64)
        .set("emitter=false grid=48 rate=0.25 rise=4 turbulence=2 decay=0 puff_radius=0.4")
        .at(0.7)
        .pass("density");
    assert!(density.texels.iter().all(|texel| (0.0..=1.0001).contains(&texel.x)) && density.moments().0 > 1.0);
}

#[test]
fn a_stroke_within_one_step_has_no_gaps_and_keeps_its_corner() {
    let mut fixture = Fixture::new("smoke", 200, 100);
    fixture.set(STILL_AIR).set("puff=false grid=100 brush_radius=0.02").stroke(&[
        (0.001, 0.1, 0.205),
        (0.008, 0.9025, 0.205),
        (0.016, 0.9025, 0.8),
    ]);
    let density = fixture.at(time_of_step(1)).pass("density");
    assert!((20..180).all(|x| density.at(x, 20).x > 0.99) && (20..80).all(|y| density.at(180, y).x > 0.99));
    assert_eq!(density.center().x, 0.0);
}

#[test]
fn the_frame_rate_does_not_matter() {
    for (scene, settings) in [("smoke", "grid=64"), ("fluid", "grid=32 dye_grid=64")] {
        let at_rate = |fps: u32| {
            let mut fixture = Fixture::new(scene, 96, 54);
            fixture.set(settings).stroke(&[(0.1, 0.2, 0.3), (0.3, 0.7, 0.6)]);
            (1..=fps / 2).map(|frame| fixture.at(f64::from(frame) / f64::from(fps)).image()).last().unwrap()
        };
        assert!(at_rate(2) == at_rate(24) && at_rate(2) == at_rate(144), "{scene} depends on the frame rate");
    }
}

#[test]
fn the_field_survives_a_resize() {
    let mut fixture = Fixture::new("smoke", 100, 100);
    let (mass, ..) = fixture.set(STILL_AIR).set("grid=100").at(0.5).pass("density").moments();
    let document = &mut fixture.loaded.document;
    document.history.record(SettingsChange { until: 31, values: Default::default(), size: Some(document.size) });
    document.size = UVec2::new(300, 100);
    let wide = fixture.at(0.6).pass("density");
    let (kept, center, spread) = wide.moments();
    assert_eq!(wide.width, 300);
    assert_near(center.extend(kept / mass), [150.0, 50.0, 1.0], 0.01);
    assert_ratio(spread.x, spread.y, 0.01);
    assert_eq!(fixture.set("").pass("density").distance(&wide), 0.0, "a replay takes another course");
}

#[test]
fn projection_removes_nine_tenths_of_the_divergence() {
    // A cell's x and y are the flow through its right and top faces; the left wall and floor are shut.
    let rms_divergence = |faces: FloatImage| {
        let inflow = |x: i32, y: i32| {
            (if x > 0 { faces.at(x - 1, y).x } else { 0.0 })
                + if y + 1 < faces.height { faces.at(x, y + 1).y } else { 0.0 }
        };
        let squares = faces.coordinates().map(|(x, y)| (faces.at(x, y).x + faces.at(x, y).y - inflow(x, y)).powi(2));
        (squares.sum::<f32>() / faces.texels.len() as f32).sqrt()
    };
    for (settings, step) in [
        ("", 1),
        ("", 12),
        ("open_top=true", 6),
        ("grid=256 brush_radius=0.15", 3),
        ("grid=32", 3),
        ("brush_radius=0.2", 1),
        ("brush_radius=0.01", 1),
        ("grid=80", 1),
    ] {
        let mut fixture = Fixture::new("fluid", 320, 180);
        fixture
            .set("emitter=false dye_grid=64")
            .set(settings)
            .stroke(&[(0.0, 0.3, 0.6), (0.2, 0.6, 0.4)])
            .at(time_of_step(step));
        let before = rms_divergence(fixture.pass("advected"));
        let after = rms_divergence(fixture.pass("velocity"));
        assert!(before > 1e-3 && after < 0.1 * before, "{settings} at step {step}: {before} became {after}");
        let reported = fixture.pass("divergence");
        assert_ratio(
            (reported.texels.iter().map(|texel| texel.x * texel.x).sum::<f32>() / reported.texels.len() as f32).sqrt(),
            before,
            0.001,
        );
    }
}
