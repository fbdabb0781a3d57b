//! Going through a lesson in the window, and the strip's folded passes.

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;
use image::RgbImage;

use super::{MAX_FRAMES, Viewer};
use crate::document::{Orbit, SceneId};
use crate::tests::documents::reopen;
use crate::tests::support::mean_difference;
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;

impl Viewer {
    fn has_widget(&self, role: Role, label: &str) -> bool {
        self.harness.query_by_role_and_label(role, label).is_some()
    }

    fn pause(&mut self) {
        self.app().state.playback.is_paused = true;
        self.steps(3);
    }

    fn image_of_step(&mut self, index: usize) -> RgbImage {
        let mut fixture = self.fixture();
        let step = fixture.loaded.steps()[index].clone();
        fixture.loaded.apply_step_view(&step);
        fixture.image()
    }

    fn take_saved_image(&mut self, name: &str) -> RgbImage {
        self.until(|app| !app.tasks.is_saving());
        let path = self.folder.path().join("shots").join(name);
        let image = image::open(&path).unwrap_or_else(|_| panic!("{}", self.notices()));
        std::fs::remove_file(path).unwrap();
        image.into_rgb8()
    }
}

#[test]
fn every_way_out_of_a_lesson_restores_the_users_settings() {
    let ways_out: [fn(Viewer) -> Viewer; 4] = [
        |mut viewer| {
            viewer.key(Modifiers::NONE, Key::Escape);
            viewer
        },
        |mut viewer| {
            viewer.click("Step 6");
            viewer.click("Done");
            viewer
        },
        |mut viewer| {
            for scene in ["blur", "fog"] {
                viewer.request(Action::ShowScene(SceneId::BuiltIn(scene.into())));
            }
            viewer
        },
        |viewer| viewer.restart_after(|| ()),
    ];
    for (index, way_out) in ways_out.into_iter().enumerate() {
        let mut viewer = Viewer::new("fog");
        viewer.request(Action::Apply(Edit::AddLayer(SceneId::BuiltIn("blur".into()))));
        viewer.request(Action::SelectLayer(0));
        viewer.request(Action::Apply(Edit::MoveCamera(Orbit { yaw: 20.0, ..Orbit::default() })));
        viewer.set("far=7");
        viewer.click("How it works");
        assert_eq!(["mode", "far"].map(|name| viewer.value(name)), ["constant", "15"]);
        assert!(viewer.has_widget(Role::Slider, "Amount") && !viewer.has_widget(Role::Slider, "FOV"));
        viewer.click("Step 3");
        viewer.set("far=3");
        viewer.click("Reset Far");
        assert_eq!(viewer.value("far"), "9");
        viewer.set("amount=0.9");

        let mut viewer = way_out(viewer);
        viewer.steps(2);
        assert_eq!(["mode", "far", "amount"].map(|name| viewer.value(name)), ["distance", "7", "0.5"], "{index}");
        let composition = &viewer.loaded().document.composition;
        assert_eq!((composition.layers.len(), composition.orbit.yaw), (2, 20.0));
        if index < 3 {
            viewer.request(Action::Apply(Edit::Undo));
            assert_eq!(viewer.value("far"), "15");
        }
    }
}

#[test]
fn a_step_shows_saves_and_exports_what_the_command_line_renders() {
    let mut viewer = Viewer::new("glow");
    viewer.click("How it works");
    // The steps show a pass, a value and the final image. Only the last would be changed by supersampling.
    for (index, supersample) in [(1, 2), (2, 2), (3, 1)] {
        viewer.app().state.export_form.supersample = supersample;
        viewer.key(Modifiers::NONE, Key::ArrowRight);
        viewer.pause();
        let expected = viewer.image_of_step(index);
        viewer.until_settled();
        assert!(mean_difference(&viewer.viewport_image(), &expected) < 1.0, "step {index}");

        for action in [Action::Screenshot, Action::Export] {
            viewer.request(action);
            assert!(mean_difference(&viewer.take_saved_image("glow.png"), &expected) < 0.1, "step {index}");
        }
    }
}

#[test]
fn a_steps_pass_is_what_is_copied_as_an_image_and_as_a_command() {
    let mut viewer = Viewer::new("glow");
    viewer.click("How it works");
    viewer.click("Step 2");
    viewer.pause();
    let expected = viewer.image_of_step(1);

    viewer.app().state.actions.push(Action::CopyImage);
    let copied = (0..MAX_FRAMES).find_map(|_| {
        viewer.steps(1);
        viewer.copied_image()
    });
    assert!(mean_difference(&copied.unwrap(), &expected) < 0.1);

    // No option shows a pass in the inspector's colours, so the command reads a settings file.
    viewer.request(Action::CopyCommand);
    viewer.until(|app| !app.tasks.is_saving());
    let mut fixture = viewer.fixture();
    (fixture.loaded, _) = reopen(&viewer.folder.path().join("shots/glow.toml"));
    assert!(mean_difference(&fixture.image(), &expected) < 0.1);
}

#[test]
fn saving_a_steps_value_waits_for_its_trace_to_compile() {
    let mut viewer = Viewer::non_blocking("glow");
    viewer.click("How it works");
    let gate = viewer.gpu.background_compile_lock.clone();
    let slow_compile = gate.lock().unwrap();
    viewer.click("Step 3");
    viewer.pause();
    viewer.request(Action::Screenshot);
    // This is longer than the tracer waits for a quick compile.
    std::thread::sleep(std::time::Duration::from_millis(500));
    drop(slow_compile);

    let saved = viewer.take_saved_image("glow.png");
    assert!(mean_difference(&saved, &viewer.image_of_step(2)) < 0.1);
    viewer.until(|_| !crate::render::is_compiling_in_background());
}

#[test]
fn a_steps_code_opens_in_the_editor_and_an_edit_outlasts_the_lesson() {
    let mut viewer = Viewer::new("searchlight");
    viewer.set("radius=0.2");
    viewer.click("How it works");
    viewer.click("Step 3");
    viewer.harness.get_by_label_contains("Open searchlight.wgsl:").click();
    viewer.steps(3);
    assert!(viewer.line_at_caret().contains("let darkness = "));

    viewer.retype("@sliders(ambient, tint)", "@set(softness=0.125)");
    assert_eq!(viewer.value("softness"), "0.125");
    viewer.retype("vec3f(params.ambient)", "vec3f(1.0, 0.0, 0.0)");
    viewer.click("Leave the lesson");
    viewer.pause();
    let corner = viewer.viewport_image()[(3, 3)];
    assert!(corner[0] > 0 && corner[1] == 0 && corner[2] == 0);
    assert_eq!(viewer.value("radius"), "0.2");
}

#[test]
fn a_built_in_scenes_code_opens_at_its_effect() {
    let mut viewer = Viewer::new("fog");
    viewer.click("Code");
    assert!(viewer.line_at_caret().contains("let amount = fog_amount("));
}

#[test]
fn the_strip_folds_helper_passes_until_they_are_asked_for() {
    let mut viewer = Viewer::new("fog");
    viewer.click("Inspector");
    assert!(viewer.has_widget(Role::Button, "Pass scene") && !viewer.has_widget(Role::Button, "Pass shadows"));
    viewer.click("Unfold shadows");
    viewer.app().state.inspector.selected = Some("shadows".into());
    viewer.steps(3);
    assert!(viewer.has_widget(Role::Button, "Pass shadows"));
    viewer.click("Fold shadows");
    assert!(!viewer.has_widget(Role::Button, "Pass shadows"));
}

#[test]
fn the_selected_pass_stays_in_the_strip_when_the_code_opens() {
    let mut viewer = Viewer::new("bloom");
    viewer.click("Inspector");
    viewer.click("Code");
    assert!(viewer.rect(Role::Button, "Pass composite").right() <= viewer.rect(Role::Image, "Scene").right());
}
