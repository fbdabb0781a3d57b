//! The panels stay responsive, whatever the scene costs.

use std::time::Duration;

use egui_kittest::kittest::Queryable;

use super::stacking::TINT;
use super::{MAX_FRAMES, Viewer};
use crate::document::SceneId;
use crate::render::Readback;
use crate::tests::support::{toy, write};
use crate::viewer::preview::Activity;
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;

/// With `STEPS` at 1 this is quick. At 60,000 a software driver needs minutes for a frame.
fn tunable_loop() -> String {
    let declarations = "uniform float STEPS; // = 1.0\nuniform float RED; // = 0.2";
    toy(declarations, "float a = p.x; for (int i = 0; i < int(STEPS); i++) a = sin(a + p.y); c.r = RED + a * 1e-9;")
}

impl Viewer {
    /// A viewer that shares its device with the scene as the real window does, and waits for no frame.
    pub(super) fn non_blocking(scene: &str) -> Self {
        let mut viewer = Self::new(scene);
        viewer.gpu.is_shared_with_window = true;
        let context = viewer.harness.ctx.clone();
        let gpu = viewer.gpu.clone();
        viewer.app().replace_device(&context, &gpu, crate::render::Format::Rgba8.texture_format());
        viewer.app().preview.timeout = Duration::ZERO;
        viewer.until_settled();
        viewer
    }
}

#[test]
fn a_slow_frame_keeps_the_last_complete_image_and_is_cancelled_by_a_change() {
    let mut viewer = Viewer::non_blocking("blur");
    viewer.open_text("slow.glsl", &tunable_loop());
    viewer.until_settled();
    viewer.set("STEPS=60000 RED=1");
    viewer.until(|app| matches!(app.preview.activity(), Some(Activity::Drawing(fraction)) if fraction > 0.002));
    assert!(viewer.viewport_image().rows().take(400).flatten().all(|pixel| pixel.0 == [51, 0, 0]));

    viewer.set("STEPS=1 RED=0.4");
    for _ in 0..MAX_FRAMES {
        let color = viewer.edge_color();
        assert_ne!(color, [255, 0, 0]);
        if color == [102, 0, 0] {
            return;
        }
    }
    panic!("the quick frame never came");
}

#[test]
fn a_number_dragged_in_slow_code_cancels_the_frame_and_is_drawn_small() {
    let body = "\nfloat a = p.x; for (int i = 0; i < 60000; i++) a = sin(a + p.y);\nc.r = 0.2 + a * 1e-9;";
    let mut viewer = Viewer::non_blocking("blur");
    viewer.open_text("slow.glsl", &toy("", body));
    viewer.request(Action::OpenEditor);
    let start = viewer.point_at("0^.2");
    viewer.harness.hover_at(start);
    viewer.steps(2);
    viewer.button(start, true);
    // A pause before the pointer moves must not turn the drag into a selection.
    viewer.steps(120);

    // The full frame takes minutes, so only a cancelled one can tell the frame budget that the scene is slow.
    for distance in 10..100 {
        viewer.until(|app| matches!(app.preview.activity(), Some(Activity::Drawing(fraction)) if fraction < 0.5));
        viewer.harness.hover_at(start + egui::vec2(distance as f32, 0.0));
        for _ in 0..3 {
            viewer.harness.step();
            if viewer.app().preview.budget.render_scale < 1.0 {
                return;
            }
        }
    }
    panic!("the scene was never drawn small");
}

#[test]
fn every_scene_is_the_same_when_it_is_drawn_in_tiles() {
    for scene in &crate::scene::builtin::BUILT_IN {
        let mut viewer = Viewer::non_blocking(scene.name);
        assert!(viewer.gpu.counts().tiles > 4, "{}", scene.name);
        assert!(viewer.viewport_image() == viewer.fixture().image(), "{}", scene.name);
    }
}

#[test]
fn the_inspector_side_a_and_a_copy_are_drawn_while_the_window_goes_on() {
    let mut viewer = Viewer::non_blocking("blur");
    viewer.open_text("slow.glsl", &tunable_loop());
    viewer.set("STEPS=60000");
    for label in ["Inspector", "Pin as A", "Copy", "Copy image"] {
        viewer.click(label);
        assert!(viewer.app().preview.is_drawing());
    }
    assert!(viewer.harness.query_by_label("Copying the image…").is_some());
    viewer.click("Cancel export");
    viewer.set("STEPS=1");
    viewer.until(|app| !app.tasks.is_saving());
    assert_eq!(viewer.notices(), "");
}

#[test]
fn a_shader_is_compiled_after_the_frame_that_asks_for_it_and_a_newer_request_wins() {
    let mut viewer = Viewer::new("blur");
    let [red, green] = ["r", "g"].map(|channel| {
        let text = toy("", &format!("c.{channel} = 1.0;"));
        SceneId::File(write(viewer.folder.path(), &format!("{channel}.glsl"), text))
    });
    viewer.app().state.actions.extend([Action::ShowScene(red), Action::ShowScene(green.clone()), Action::Screenshot]);
    viewer.harness.step();
    assert_eq!(viewer.app().state.workspace.id().name(), "blur");

    viewer.until(|app| *app.state.workspace.id() == green && !app.has_unfinished_saves());
    assert_eq!(viewer.app().state.workspace.other_tabs.len(), 1);
    assert_eq!(image::open(viewer.folder.path().join("shots/g.png")).unwrap().into_rgb8()[(0, 0)].0, [0, 255, 0]);
}

#[test]
fn a_save_compiles_only_the_layers_that_read_the_file() {
    let mut viewer = Viewer::new("blur");
    let white = viewer.open_text("white.glsl", &toy("", "c = vec4(1);"));
    viewer.request(Action::Apply(Edit::AddLayer(SceneId::File(write(viewer.folder.path(), "tint.glsl", TINT)))));
    std::fs::write(white, toy("", "c = vec4(0.5);")).unwrap();
    let mut loaded = viewer.loaded().clone();
    loaded.invalidate_files();
    let compile =
        |request: &crate::scene::loaded::CompileRequest| request.execute(&Default::default(), &Default::default());
    let has_compiled: Vec<bool> =
        loaded.compile_requests().iter().map(|request| compile(request).scene.is_some()).collect();
    assert_eq!(has_compiled, [true, false]);
}

/// The inspector of a window that draws traces on a second device, as the real one does under a software driver.
fn tracing(text: &str) -> Viewer {
    let mut viewer = Viewer::non_blocking("blur");
    viewer.open_text("a.glsl", text);
    viewer.request(Action::OpenEditor);
    viewer.click("Inspector");
    viewer.until_settled();
    viewer
}

#[test]
fn a_trace_on_a_second_device_reads_the_same_inputs_and_shows_the_same_values() {
    let body = "\nvec3 seen = texture(iChannel0, p / iResolution.xy).rgb;\nc.rgb = 1.0 - seen;";
    let mut viewer = tracing(&toy("", "c = vec4(0.2, step(0.5, p.y / iResolution.y), 1, 1);"));
    viewer.request(Action::Apply(Edit::AddLayer(SceneId::File(write(viewer.folder.path(), "b.glsl", toy("", body))))));
    viewer.request(Action::SelectLayer(1));
    viewer.point_at("vec3 se^en");
    viewer.request(Action::ShowValue(None));
    viewer.app().state.inspector.pin(Some(glam::Vec2::new(0.5, 0.25)));
    viewer.until(|app| app.preview.results.history().is_some() && !app.preview.results.is_compiling());

    let color = viewer.app().preview.results.history().unwrap().history.color.unwrap();
    assert!((color[0] - 0.8).abs() < 0.002 && color[1] == 0.0, "{color:?}");
    let target = viewer.app().preview.main.frame.as_ref().unwrap().traced[0].target.clone();
    let values: Vec<_> = Readback::whole(&viewer.gpu, &target).unwrap().wait().unwrap().floats().collect();
    let [top, bottom] = [values[0], values[values.len() - 1]];
    let errors = [top[0] - 0.2, top[1] - 1.0, bottom[1]];
    assert!(errors.iter().all(|error| error.abs() < 0.002), "{top:?} {bottom:?}");
}

#[test]
fn the_scene_goes_on_while_a_trace_compiles_and_cancel_stops_waiting_for_it() {
    let mut viewer = tracing(&toy("uniform float RED;", "c = vec4(RED, 0, 0, 1);"));
    let gate = viewer.gpu.background_compile_lock.clone();
    let endless_compile = gate.lock().unwrap();
    viewer.app().state.inspector.pin(Some(glam::Vec2::splat(0.5)));
    viewer.until(|app| app.preview.is_trace_slow());
    assert!(viewer.has_label("Compiling the pixel's history…"));

    viewer.set("RED=1");
    viewer.until(|app| !app.preview.is_drawing() && !app.preview.budget.is_being_edited());
    assert_eq!(viewer.viewport_image()[(9, 9)].0, [255, 0, 0]);

    viewer.click("Cancel");
    viewer.until(|app| !app.preview.results.is_compiling());
    assert!(viewer.app().state.inspector.pinned.is_none() && viewer.app().preview.results.history.is_none());
    drop(endless_compile);
    // A driver may crash if the process ends during its compile.
    viewer.until(|_| !crate::render::is_compiling_in_background());
}
