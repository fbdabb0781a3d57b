//! What the renderer creates, reuses and releases.

use glam::UVec2;

use super::support::{Fixture, built_in, toy, try_files};
use crate::document::time_of_step;
use crate::render::{Keep, RenderJob};
use crate::scene::builtin::BUILT_IN;

#[test]
fn a_steady_frame_creates_and_copies_nothing() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 160, 90);
        let mut draw = |step| {
            fixture.at(time_of_step(step)).renderer.invalidate();
            let passes = fixture.renderer.draw(&fixture.loaded.job()).unwrap().passes.len();
            (fixture.renderer.gpu.counts(), passes)
        };
        let (mut warm, passes) = (0..4).map(&mut draw).last().unwrap();
        let (steady, _) = (4..10).map(&mut draw).last().unwrap();
        warm.passes += 6 * passes;
        assert_eq!(steady, warm, "{}", scene.name);
        assert_eq!(steady.readbacks, 0);
    }
}

#[test]
fn a_blur_of_any_length_ping_pongs_between_two_targets() {
    let mut fixture = Fixture::new("blur", 100, 100);
    for iterations in [2, 16] {
        fixture.set(&format!("method=classic iterations={iterations}")).image();
        // There are two targets of 16-bit floats, and the final image.
        assert_eq!(fixture.renderer.target_memory(), 100 * 100 * (8 + 8 + 4));
    }
}

#[test]
fn a_static_scene_is_not_redrawn_when_only_time_or_the_pointer_changes() {
    let mut fixture = Fixture::new("glow", 64, 64);
    let first = fixture.renderer.draw(&fixture.loaded.job()).unwrap();
    fixture.at(3.0).stroke(&[(3.0, 0.1, 0.1)]);
    assert!(
        !first.info.is_time_dependent && fixture.renderer.draw(&fixture.loaded.job()).unwrap().serial == first.serial
    );
    fixture.set("gamma=2");
    assert_ne!(fixture.renderer.draw(&fixture.loaded.job()).unwrap().serial, first.serial);
}

#[test]
fn targets_are_released_over_200_resizes_and_200_scene_changes() {
    let mut fixture = Fixture::new("bloom", 96, 54);
    let documents = BUILT_IN.map(|scene| built_in(scene.name));
    let mut rounds = Vec::new();
    for _ in 0..3 {
        for change in 0..200 {
            fixture.loaded = documents[change % documents.len()].clone();
            fixture.loaded.document.size = UVec2::new(64 + change as u32, 48 + change as u32 / 2);
            let keep = if change % 2 == 0 { Keep::Everything } else { Keep::Image };
            fixture.renderer.draw(&RenderJob { keep, ..fixture.loaded.job() }).unwrap();
        }
        fixture.renderer.gpu.wait().unwrap();
        // wgpu's own count of what is alive, which also sees what a bind group holds on to.
        let alive = fixture.renderer.gpu.device.get_internal_counters().hal;
        rounds.push((
            fixture.renderer.target_memory(),
            alive.texture_views.read(),
            alive.buffers.read(),
            alive.bind_groups.read(),
        ));
    }
    assert!(rounds[1].1 > 0, "wgpu is not counting");
    assert_eq!(rounds[1], rounds[2]);
}

#[test]
fn a_size_past_the_limit_is_an_error_and_the_renderer_goes_on() {
    let mut fixture = Fixture::new("lava", 32, 32);
    let before = fixture.image();
    for size in [UVec2::new(fixture.renderer.gpu.max_side() + 1, 1), UVec2::ZERO] {
        let error = fixture.renderer.draw(&RenderJob { size, ..fixture.loaded.job() }).err().unwrap();
        assert!(error.to_string().contains("limit"), "{error}");
    }
    assert!(fixture.image() == before);
}

#[test]
fn a_lost_device_is_an_error_that_says_so() {
    let mut fixture = Fixture::new("blur", 32, 32);
    fixture.image();
    fixture.renderer.gpu.device.destroy();
    fixture.renderer.gpu.poll();
    fixture.set("spread=3");
    let error = fixture.renderer.draw(&fixture.loaded.job()).err().unwrap();
    assert!(error.to_string().contains("device was lost"), "{error}");
}

#[test]
fn timings_name_every_pass_or_are_absent() {
    let mut fixture = Fixture::new("smoke", 64, 64);
    fixture.renderer.set_timed(true);
    // Its first two steps make targets, and a cold frame is not timed.
    fixture.at(0.02);
    fixture.renderer.draw(&fixture.loaded.job()).unwrap();
    assert!(!fixture.renderer.has_pending_timings());
    fixture.at(0.04);
    let frame = fixture.renderer.draw(&fixture.loaded.job()).unwrap();
    let mut timings = None;
    while fixture.renderer.has_pending_timings() {
        fixture.renderer.gpu.wait().unwrap();
        timings = fixture.renderer.take_timings();
    }
    assert_eq!(timings.is_some(), fixture.renderer.gpu.has_timestamps());
    if let Some(timings) = timings {
        assert!(timings.0.iter().map(|time| &time.pass).eq(frame.passes.iter().map(|drawn| &drawn.pass.name)));
        assert!(timings.total() > 0.0);
    }
}

#[test]
fn a_pixel_that_a_shader_skips_shows_nothing_of_the_frame_before() {
    let wgsl = "fn cut() { if clock.time > 0.5 { discard; } }
        @fragment fn main(pixel: Pixel) -> @location(0) vec4f { cut(); return vec4f(1.0); }";
    let glsl = toy("void cut() { if (iTime > .5) discard; }", "cut(); c = vec4(1);");
    let isf = "/*{}*/ void main() { gl_FragColor = vec4(1); }";
    let shrinking = "void main() { isf_vertShaderInit(); if (TIME > .5) gl_Position.xy *= .1; }";
    for files in [&[("a.wgsl", wgsl)][..], &[("a.glsl", &glsl)], &[("a.fs", isf), ("a.vs", shrinking)]] {
        let mut fixture = try_files(files).unwrap();
        assert_eq!([0.0, 0.1, 1.0].map(|time| fixture.at(time).image()[(0, 0)][0]), [255, 255, 0], "{}", files[0].0);
    }
}

#[test]
fn a_pass_that_nothing_reads_is_drawn_only_on_request() {
    let text = "
        @fragment fn spare(pixel: Pixel) -> @location(0) vec4f { return vec4f(0.25); }
        @fragment fn image(pixel: Pixel) -> @location(0) vec4f { return vec4f(1.0); }";
    let mut fixture = try_files(&[("spare.wgsl", text)]).unwrap();
    let mut use_of_spare = |keep| {
        let frame = fixture.renderer.draw(&RenderJob { keep, ..fixture.loaded.job() }).unwrap();
        frame.pass("spare").ok().map(|drawn| drawn.is_used)
    };
    assert_eq!(use_of_spare(Keep::Image), None);
    assert_eq!(use_of_spare(Keep::Everything), Some(false));
    assert_eq!(fixture.pass("spare").center().x, 0.25);
}
