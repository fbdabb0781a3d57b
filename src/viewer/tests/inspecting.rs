//! The inspector and comparisons.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;
use glam::{Vec3, Vec4, vec3};
use image::{GenericImageView, RgbImage};

use super::Viewer;
use crate::base::system::atomic::IfExists;
use crate::base::system::progress::Progress;
use crate::export::still;
use crate::render::{Keep, Readback, RenderJob};
use crate::tests::support::{assert_near, first_layer_input, solid, write};
use crate::viewer::state::tab::Edit;

impl Viewer {
    fn select_pass(&mut self, name: &str) {
        self.harness.get_by_label(&format!("Pass {name}")).scroll_to_me();
        self.steps(3);
        self.click(&format!("Pass {name}"));
    }

    /// Pins the viewport's pixel (x, y), and returns what the probe reads in each of `passes`.
    fn pin<const N: usize>(&mut self, x: u32, y: u32, passes: [&str; N]) -> [Vec<f32>; N] {
        self.drag(&[self.viewport().min + vec2(x as f32 + 0.5, y as f32 + 0.5)]);
        self.until(|app| app.preview.probe.at_pin.readings.last().is_some_and(|last| last.texel.to_array() == [x, y]));
        let readings = &self.app().preview.probe.at_pin.readings;
        passes.map(|pass| readings.iter().find(|reading| reading.pass == pass).unwrap().values.clone())
    }

    /// A pass as `render --pass NAME -o out.exr` writes it, read back from the file.
    fn exr(&mut self, pass: &str) -> image::Rgba32FImage {
        let mut fixture = self.fixture();
        fixture.loaded.document.pass = Some(pass.into());
        let path = self.folder.path().join("pass.exr");
        image::open(
            still::export(&mut fixture.renderer, &fixture.loaded, &path, IfExists::Replace, &Progress::default())
                .unwrap(),
        )
        .unwrap()
        .into_rgba32f()
    }
}

#[test]
fn a_closed_inspector_costs_no_copy_readback_or_target() {
    let mut viewer = Viewer::new("bloom");
    let cost_of_playing = |viewer: &mut Viewer| {
        viewer.harness.hover_at(viewer.viewport().center());
        viewer.app().state.playback.is_paused = false;
        viewer.steps(3);
        let before = viewer.gpu.counts();
        viewer.steps(5);
        let after = viewer.gpu.counts();
        let created =
            [after.textures - before.textures, after.buffers - before.buffers, after.pipelines - before.pipelines];
        (
            created,
            after.readbacks - before.readbacks,
            after.passes - before.passes,
            viewer.app().preview.main.target_memory,
        )
    };
    let closed = cost_of_playing(&mut viewer);
    let frame = viewer.app().preview.main.frame.clone().unwrap();
    assert_eq!(closed, ([0; 3], 0, 5 * frame.passes.len(), frame.target_bytes));
    viewer.key(Modifiers::NONE, Key::I);
    let before = viewer.gpu.counts().readbacks;
    cost_of_playing(&mut viewer);
    assert!(viewer.gpu.counts().readbacks > before);
    viewer.key(Modifiers::NONE, Key::I);
    assert_eq!(cost_of_playing(&mut viewer), closed);
}

#[test]
fn a_static_scene_is_not_redrawn_as_the_pointer_crosses_the_window() {
    let mut viewer = Viewer::new("blur");
    viewer.app().state.playback.is_paused = false;
    let before = viewer.gpu.counts();
    for x in (0..1024).step_by(64) {
        viewer.harness.hover_at(egui::pos2(x as f32, 300.0));
        viewer.steps(1);
    }
    assert_eq!(viewer.gpu.counts(), before);
}

#[test]
fn probe_exr_and_formula_agree_on_lavas_over_range_color() {
    let mut viewer = Viewer::new("lava");
    for (input, texel) in [("tile", [255, 153, 51, 255]), ("noise", [128, 128, 128, 204])] {
        let path = viewer.folder.path().join(input).with_extension("png");
        solid(texel).save(&path).unwrap();
        viewer.app().state.workspace.tab.apply(Edit::SetInput(first_layer_input(input), path.clone()));
    }
    viewer.until(|app| app.state.workspace.tab.loaded().assets.len() == 2);
    viewer.set("fog_density=0");
    viewer.key(Modifiers::NONE, Key::I);
    let x = viewer.viewport().width() as u32 / 2 + 95;
    let y = viewer.viewport().height() as u32 / 2;
    let [probed] = viewer.pin(x, y, ["scene"]);
    assert_eq!(probed, viewer.exr("scene")[(x, y)].0);
    assert_near(Vec3::from_slice(&probed), [3.70, 2.20, 1.48], 0.005);
    assert!(viewer.harness.query_by_label_contains(&format!("scene at {x}, {y}: {}", probed[0])).is_some());
    viewer.select_pass("scene");
    viewer.harness.hover_at(viewer.viewport().min + vec2(x as f32 + 0.5, y as f32 + 0.5));
    viewer
        .until(|app| app.preview.probe.under_pointer.readings.first().is_some_and(|reading| reading.values == probed));
}

#[test]
fn probe_exr_and_formula_agree_on_foam() {
    const PASSES: [&str; 4] = ["ground_position", "surface_position", "mask", "foam"];
    let mut viewer = Viewer::new("foam");
    viewer.key(Modifiers::NONE, Key::I);
    for measure in ["view", "distance"] {
        viewer.set(&format!("lacework=0 measure={measure}"));
        let formula = |ground: Vec3, surface: Vec3, mask: f32| {
            let gap = if measure == "view" { surface.z - ground.z } else { ground.distance(surface) };
            let a = (1.0 - (gap / 4.0).clamp(0.0, 1.0)) * mask;
            a * a / (2.0 * (a * a - a) + 1.0) * vec3(0.8, 0.85, 0.92).extend(1.0)
        };
        let files = PASSES.map(|pass| viewer.exr(pass));
        let at = |x, y| files.each_ref().map(|file| Vec4::from(file[(x, y)].0));
        for (x, y, _) in files[3].enumerate_pixels() {
            let [ground, surface, mask, foam] = at(x, y);
            assert!(foam.abs_diff_eq(formula(ground.truncate(), surface.truncate(), mask.x), 0.001), "at {x}, {y}");
        }
        viewer.app().state.inspector.pinned = None;
        viewer.app().preview.probe = Default::default();
        let (x, y, _) =
            files[3].enumerate_pixels().find(|(_, y, foam)| *y > 100 && (0.4..0.6).contains(&foam[3])).unwrap();
        for (probed, from_file) in viewer.pin(x, y, PASSES).iter().zip(at(x, y)) {
            assert_eq!(probed[..], from_file.to_array()[..probed.len()]);
        }
    }
}

#[test]
fn a_selected_pass_is_shown_with_its_description_source_and_channels() {
    let mut viewer = Viewer::new("blur");
    viewer.set("method=classic iterations=3 spread=4");
    viewer.click("Inspector");
    let mut fixture = viewer.fixture();
    let mut of_pass = |name: &str| {
        still::pixels(&mut fixture.renderer, &fixture.loaded, Some(name), &Progress::default()).unwrap().into_image()
    };
    let is_close = |a: &RgbImage, b: &RgbImage| a.iter().zip(b.iter()).all(|(a, b)| a.abs_diff(*b) <= 1);
    for name in ["blur_y_2", "source", "blur_x_1"] {
        viewer.select_pass(name);
        assert!(is_close(&viewer.viewport_image(), &of_pass(name)), "{name}");
    }
    assert!(viewer.harness.query_by_label("Blurs sideways with nine taps.").is_some());
    viewer.click("G");
    let whole = of_pass("blur_x_1");
    assert!(is_close(
        &viewer.viewport_image(),
        &RgbImage::from_fn(whole.width(), whole.height(), |x, y| image::Rgb([whole[(x, y)][1]; 3]))
    ));
    viewer.click("WGSL");
    assert!(viewer.line_at_caret().contains("fn nine_taps_x("), "{}", viewer.line_at_caret());
}

#[test]
fn nans_and_infinities_are_marked_and_counted_and_the_range_is_fitted() {
    let mut viewer = Viewer::new("blur");
    let text = "@fragment fn main(pixel: Pixel) -> @location(0) vec4f {
        let odd = bitcast<f32>(select(0x7f800000u, 0x7fc00000u, pixel.position.x < 1.0));
        return vec4f(select(select(2.0, 6.0, pixel.uv.x > 0.5), odd, pixel.position.x < 3.0 && pixel.position.y < 1.0));
    }";
    let path = write(viewer.folder.path(), "odd.wgsl", text);
    viewer.open(&[path]);
    viewer.key(Modifiers::NONE, Key::I);
    viewer.until(|app| app.preview.histogram_reader.of("main").is_some());
    assert!(viewer.harness.query_by_label_contains("1 NaN (magenta), 2 infinite").is_some());
    viewer.click("Fit");
    let shown = viewer.viewport_image();
    assert_eq!(
        [(0, 0), (2, 0), (9, 9), (400, 9)].map(|position| shown[position].0),
        [[255, 0, 255], [0, 255, 255], [0; 3], [255; 3]]
    );
}

#[test]
fn zooming_reaches_single_unfiltered_texels() {
    let mut viewer = Viewer::new("searchlight");
    viewer.key(Modifiers::NONE, Key::I);
    viewer.harness.hover_at(viewer.viewport().min + vec2(200.0, 150.0));
    viewer.steps(2);
    viewer.select_pass("source");
    let whole = viewer.viewport_image();
    viewer.harness.hover_at(viewer.viewport().min + vec2(200.0, 150.0));
    viewer.steps(2);
    viewer.harness.event(egui::Event::Zoom(8_f32.sqrt()));
    viewer.steps(2);
    let zoomed = viewer.viewport_image();
    for (x, y) in (0..80).flat_map(|x| (0..80).map(move |y| (x, y))) {
        assert_eq!(zoomed[(200 + x, 150 + y)], whole[(200 + x / 8, 150 + y / 8)]);
    }
}

#[test]
fn each_half_of_the_wipe_is_the_plain_render_of_its_settings() {
    let cases = [
        ("fog", "Pin as A", "mode=exp2 fov=80", "mode=distance fov=60"),
        ("bloom", "Classic / tuned", "radius=1", "method=classic"),
        ("lava", "Off / on", "sigma=8", "strength=0 radiance=0"),
        ("smoke", "Pin as A", "rise=4 opacity=9", "rise=1 opacity=2.2"),
    ];
    for (scene, button, edit, side_a) in cases {
        let mut viewer = Viewer::new(scene);
        viewer.click(button);
        viewer.set(edit);
        let area = viewer.viewport();
        viewer.drag(&[area.min + vec2(40.0, 300.0), area.min + vec2(120.0, 200.0), area.min + vec2(420.0, 260.0)]);
        viewer.key(Modifiers::NONE, Key::Period);
        let strokes = viewer.fixture().loaded.document.pointer.strokes.len();
        viewer.drag(&[
            viewer.rect(Role::Slider, "Wipe").center(),
            area.center() - vec2(30.0, 0.0),
            area.left_center() + vec2(230.0, 0.0),
        ]);
        assert_eq!(viewer.fixture().loaded.document.pointer.strokes.len(), strokes, "the wipe drew smoke");

        let shown = viewer.viewport_image();
        let b = viewer.fixture().image();
        let a = viewer.fixture().set(side_a).image();
        // This region is below the captions, and clear of the handle.
        let part = |image: &RgbImage, left: u32, right: u32| {
            image.view(left, 50, right - left, image.height() - 50).to_image()
        };
        assert!(part(&shown, 0, 215) == part(&a, 0, 215) && part(&a, 0, 215) != part(&b, 0, 215), "{scene}: side A");
        assert!(
            part(&shown, 245, a.width()) == part(&b, 245, a.width())
                && part(&a, 245, a.width()) != part(&b, 245, a.width()),
            "{scene}: side B"
        );

        viewer.click("Difference");
        let differences = a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b).saturating_mul(4));
        assert!(viewer.viewport_image().iter().copied().eq(differences), "{scene}: the difference");
    }
}

#[test]
fn a_comparison_lists_what_differs_and_both_costs() {
    let mut viewer = Viewer::new("blur");
    viewer.click("Classic / tuned");
    viewer.until(|app| {
        !app.preview.gpu().has_timestamps()
            || (app.preview.main.timings.is_some() && app.preview.other.as_ref().unwrap().timings.is_some())
    });
    let cost = if viewer.gpu.has_timestamps() { " ms" } else { "no timestamps" };
    assert_eq!(viewer.harness.query_all_by_label_contains(cost).count(), 2);
    let loaded = viewer.loaded().clone();
    let differences = viewer.app().state.comparison.as_ref().unwrap().differences(&loaded);
    assert_eq!(
        differences.iter().map(|each| format!("{} {} {}", each.name, each.in_a, each.in_b)).collect::<Vec<_>>(),
        ["method classic tuned"]
    );
}

#[test]
fn the_inspector_does_not_change_any_scenes_image() {
    for scene in &crate::scene::builtin::BUILT_IN {
        let mut fixture = crate::tests::support::Fixture::new(scene.name, 160, 90);
        fixture.at(0.1);
        let mut image = |keep| {
            fixture.renderer.restart(&scene.id());
            fixture.loaded.catch_up(&mut fixture.renderer, &Progress::default()).unwrap();
            let frame = fixture.renderer.draw(&RenderJob { keep, ..fixture.loaded.job() }).unwrap();
            Readback::whole(&fixture.renderer.gpu, &frame.image).unwrap().wait().unwrap().into_image()
        };
        let inspected = image(Keep::Everything);
        let plain = image(Keep::Image);
        // An inspected image passes through 16-bit floats, so it may round to the next level.
        let largest = inspected.iter().zip(plain.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!(largest <= 1, "{}: {largest}", scene.name);
    }
}

#[test]
fn the_inspector_marks_a_pass_that_the_image_does_not_use() {
    const NOTE: &str = "The image does not use this pass";
    let mut viewer = Viewer::new("foam");
    viewer.click("Inspector");
    viewer.viewport_image();
    assert!(viewer.harness.query_by_label_contains(NOTE).is_none());
    viewer.select_pass("foam");
    assert!(viewer.harness.query_by_label_contains(NOTE).is_some());
}
