//! Animating sliders in the window, and looping its time.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Viewer;
use crate::document::{CameraAxis, Loop, Slider};
use crate::export::command::{self, Shell};
use crate::tests::support::{first_layer_address, toy, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::comparison::CompareMode;
use crate::viewer::state::tab::Edit;

const LEVEL: &str = "const float LEVEL = 0.2; // @range(0, 1)";
/// Red sums the level, and green counts the steps in which the pointer was held.
const SUM: &str = "c = texelFetch(iChannel0, ivec2(p), 0) + vec4(LEVEL / 40., float(iMouse.z > 0.) / 40., 0, 1);";

impl Viewer {
    fn of_shader(declarations: &str, statements: &str) -> Self {
        let mut viewer = Self::new("blur");
        let path = write(viewer.folder.path(), "moving.glsl", toy(declarations, statements));
        viewer.open(&[path]);
        viewer.steps(3);
        viewer
    }

    fn animate(&mut self, title: &str, shape: &str) {
        self.click(&format!("Animate {title}"));
        self.click(shape);
    }

    fn animation(&mut self, slider: &Slider) -> Option<String> {
        self.loaded().document.composition.animation(slider).map(ToString::to_string)
    }

    fn red_at(&mut self, time: f64) -> u8 {
        self.request(Action::SetTime(time));
        self.viewport_image()[(4, 4)][0]
    }

    /// Plays for some frames, and then checks that a fresh replay draws what is displayed.
    #[track_caller]
    fn play_and_replay(&mut self, frames: usize) {
        self.app().state.playback.is_paused = false;
        self.steps(frames);
        self.app().state.playback.is_paused = true;
        self.until(|app| app.preview.steps_behind() == 0 && app.preview.budget.render_scale == 1.0);
        assert!(self.viewport_image() == self.fixture().image());
    }
}

fn level() -> Slider {
    Slider::Param(first_layer_address("LEVEL"))
}

#[test]
fn a_slider_is_animated_from_its_menu_and_stops_when_dragged() {
    let mut viewer = Viewer::of_shader(LEVEL, "c = vec4(LEVEL);");
    viewer.animate("Level", "Saw");
    let handle = viewer.rect(Role::Slider, "Level from").center();
    viewer.drag(&[handle, handle - vec2(99.0, 0.0)]);
    viewer.key(Modifiers::NONE, Key::Escape);
    assert_eq!(viewer.animation(&level()).unwrap(), "0..1 saw");

    // At 0.8 s the constant equals its default, which must not switch back to the original program.
    assert_eq!(viewer.red_at(2.4), 153);
    let program_of =
        |viewer: &mut Viewer| viewer.app().preview.main.frame.as_ref().unwrap().passes[0].pass.draws[0].program.clone();
    let program = program_of(&mut viewer);
    assert_eq!(viewer.red_at(0.8), 51);
    assert!(program_of(&mut viewer) == program);
    assert_eq!(viewer.red_at(3.2), 204);
    let knob = viewer.harness.get_by_role_and_label(Role::Slider, "Level").accesskit_node().numeric_value();
    assert!((knob.unwrap() - 0.8).abs() < 1e-6);
    let line = command::with_options(viewer.loaded(), Shell::Posix).unwrap();
    assert!(line.contains("--animate 'LEVEL=0..1 saw'"), "{line}");

    let rail = viewer.rect(Role::Slider, "Level");
    viewer.drag(&[rail.center(), rail.right_center() + vec2(30.0, 0.0)]);
    assert_eq!(viewer.red_at(0.8), 255);
    viewer.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.red_at(1.6), 102);
    let mut viewer = viewer.restart_after(|| ());
    assert_eq!(viewer.red_at(2.4), 153);
}

#[test]
fn presets_and_both_sides_of_a_comparison_have_their_own_animations() {
    let mut viewer = Viewer::of_shader(LEVEL, "c = vec4(LEVEL);");
    viewer.animate("Level", "Once");
    viewer.request(Action::Apply(Edit::SetLoop(Some(Loop { seconds: 8.0, blend: 1.0 }))));
    viewer.request(Action::SavePreset("rising".into()));
    let saved = viewer.loaded().document.composition.clone();

    viewer.request(Action::Compare(Some(CompareMode::Pinned)));
    viewer.request(Action::ApplyPreset("default".into()));
    assert_eq!(viewer.red_at(4.0), 153);
    let shown = viewer.viewport_image();
    assert_eq!(shown[(shown.width() - 4, shown.height() - 4)][0], 51);

    viewer.request(Action::Apply(Edit::SetLoop(None)));
    viewer.request(Action::ApplyPreset("rising".into()));
    assert_eq!(viewer.loaded().document.composition, saved);
}

#[test]
fn a_constant_that_needs_a_compile_for_each_value_is_not_animated_and_says_why() {
    let mut viewer = Viewer::of_shader("#define COUNT 3", "float a[COUNT]; a[0] = .2 * float(COUNT); c = vec4(a[0]);");
    viewer.animate("Count", "Saw");
    assert_eq!(viewer.red_at(2.0), 153);
    viewer.harness.get_by_label_contains("each value would take a compile");
}

#[test]
fn a_simulation_replays_an_animation_that_began_mid_run() {
    let mut viewer = Viewer::of_shader(&format!("#iChannel0 \"self\"\n{LEVEL}"), SUM);
    viewer.play_and_replay(15);
    viewer.animate("Level", "Sine");
    viewer.play_and_replay(15);
    viewer.click("Still");
    viewer.play_and_replay(5);

    viewer.request(Action::Screenshot);
    viewer.until(|app| !app.tasks.is_saving());
    let (reopened, warnings) = crate::tests::documents::reopen(&viewer.folder.path().join("shots/moving.png"));
    assert!(warnings.is_empty() && reopened.document.history.earlier.len() == 2);
    let size = reopened.document.size;
    assert!(crate::tests::support::Fixture::of(reopened, size.x, size.y).image() == viewer.viewport_image());
}

#[test]
fn a_blended_simulation_matches_its_replay_through_wraps_strokes_edits_and_scrubbing() {
    let mut viewer = Viewer::of_shader(&format!("#iChannel0 \"self\"\n{LEVEL}"), SUM);
    viewer.click("Loop");
    viewer.key(Modifiers::NONE, Key::Escape);
    assert_eq!(viewer.loaded().document.composition.looping, Some(Loop::DEFAULT));
    viewer.request(Action::Apply(Edit::SetLoop(Some(Loop { seconds: 0.3, blend: 0.25 }))));
    viewer.play_and_replay(6);

    let center = viewer.viewport().center();
    viewer.drag(&[center, center + vec2(20.0, 0.0)]);
    viewer.play_and_replay(2);
    viewer.set("LEVEL=0.6");
    for _ in 0..6 {
        viewer.play_and_replay(8);
        assert!(viewer.loaded().document.time < 0.3);
    }
    assert!(viewer.loaded().document.history.earlier.is_empty() && viewer.loaded().document.pointer.sample_count() > 0);

    let track = viewer.rect(Role::Slider, "Loop track");
    viewer.drag(&[track.right_center() - vec2(2.0, 0.0), track.center()]);
    viewer.play_and_replay(0);
    assert_eq!(viewer.loaded().document.step(), 9);
}

#[test]
fn dragging_an_animated_constant_in_the_code_stops_it() {
    let mut viewer = Viewer::of_shader(LEVEL, "c = vec4(LEVEL, 0, 0, 1);");
    viewer.animate("Level", "Saw");
    viewer.key(Modifiers::NONE, Key::Escape);
    viewer.request(Action::OpenEditor);
    viewer.settle();
    assert!(viewer.animation(&level()).is_some());

    let number = viewer.point_at("0^.2;");
    viewer.drag(&[number, number + vec2(10.0, 0.0), number + vec2(100.0, 0.0)]);
    viewer.settle();
    let written: f32 = viewer.buffer().text().split(['=', ';']).nth(1).unwrap().trim().parse().unwrap();
    assert!(written > 0.3);
    for time in [0.0, 1.0] {
        assert!((f32::from(viewer.red_at(time)) - 255.0 * written).abs() <= 1.0, "{time}");
    }
}

#[test]
fn the_turntable_follows_a_drag_and_the_dialog_exports_one_loop() {
    let mut viewer = Viewer::new("fog");
    let yaw = Slider::Camera(CameraAxis::Yaw);
    viewer.harness.get_by_role_and_label(Role::CheckBox, "Turntable").click_accesskit();
    viewer.steps(2);
    let orbit = crate::document::Orbit { yaw: 30.0, ..Default::default() };
    viewer.request(Action::Apply(Edit::MoveCamera(orbit)));
    assert_eq!(viewer.animation(&yaw).unwrap(), "30..390 saw");

    viewer.request(Action::Apply(Edit::SetLoop(Some(Loop { seconds: 0.2, blend: 0.0 }))));
    viewer.request(Action::SetTime(0.1));
    viewer.app().state.export_form.size = Some(glam::UVec2::new(32, 18));
    viewer.click("Export…");
    viewer.click("Numbered PNGs");
    viewer.click("Export");
    viewer.until(|app| !app.tasks.is_saving());
    let folder = viewer.folder.path().join("shots/fog");
    assert_eq!(folder.read_dir().unwrap().count(), 6);
    assert_eq!(crate::tests::documents::reopen(&folder.join("frame-0000.png")).0.document.time, 0.0);
}

#[test]
fn code_is_exported_with_the_tuned_values_and_never_over_an_earlier_export() {
    let mut viewer = Viewer::of_shader("uniform float gain; // = 0.5;", "c = vec4(gain);");
    for gain in ["0.25", "0.75"] {
        viewer.set(&format!("gain={gain}"));
        viewer.app().state.export_form.output = crate::viewer::state::forms::ExportKind::Code;
        for label in ["Export…", "Godot", "Export"] {
            viewer.click(label);
        }
        viewer.until(|app| !app.tasks.is_saving());
    }
    for (folder, gain) in [("moving", "= 0.25;"), ("moving-2", "= 0.75;")] {
        let path = viewer.folder.path().join("shots").join(folder).join("moving.gdshader");
        assert!(std::fs::read_to_string(path).unwrap().contains(gain));
    }
}

#[test]
fn the_dialog_writes_exr_and_a_shaders_sound() {
    let mut viewer = Viewer::of_shader("vec2 mainSound(float time) { return vec2(.5); }", "c = vec4(2, 0, 0, 1);");
    viewer.app().state.export_form.supersample = 2;
    for kind in ["EXR", "WAV"] {
        viewer.click("Export…");
        viewer.click(kind);
        viewer.click("Export");
        viewer.until(|app| !app.tasks.is_saving());
    }
    let light = image::open(viewer.folder.path().join("shots/moving.exr")).unwrap().into_rgba32f();
    assert_eq!(glam::UVec2::from(light.dimensions()), viewer.loaded().document.size);
    assert!((light[(0, 0)][0] - (2.055_f32 / 1.055).powf(2.4)).abs() < 0.01);
    let sound = std::fs::read(viewer.folder.path().join("shots/moving.wav")).unwrap();
    assert_eq!(sound.len(), 44 + 180 * 44_100 * 4);
}

#[test]
fn a_long_number_does_not_change_the_scenes_size() {
    let mut viewer = Viewer::new("blur");
    viewer.request(Action::Apply(Edit::AddLayer(crate::document::SceneId::BuiltIn("bloom".into()))));
    let viewport = viewer.viewport();
    viewer.modify(|loaded| loaded.document.composition.layers[1].amount = 0.000_685_3);
    viewer.steps(3);
    assert_eq!(viewer.viewport(), viewport);
}
