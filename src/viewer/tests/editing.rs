//! Controls, undo, the pointer, and the user's files.

use std::time::Duration;

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::tests::support::{detailed, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::notices::NoticeLevel;

#[test]
fn a_whole_drag_is_one_undo_step_and_each_scene_keeps_its_settings() {
    let mut viewer = Viewer::new("blur");
    let rail = viewer.rect(Role::Slider, "Spread");
    viewer.drag(&[rail.center(), rail.center() + vec2(10.0, 0.0), rail.right_center() + vec2(30.0, 0.0)]);
    assert_eq!(viewer.value("spread"), "16");
    assert!(viewer.viewport_image() == viewer.fixture().image());
    viewer.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.value("spread"), "1");
    viewer.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    viewer.click("glow");
    assert_eq!(viewer.value("spread"), "1");
    viewer.key(Modifiers::NONE, Key::Num2);
    assert_eq!(viewer.value("spread"), "16");
    viewer.click("Reset Spread");
    assert_eq!(viewer.value("spread"), "1");
}

#[test]
fn typed_numbers_are_clamped_and_do_not_act_as_shortcuts() {
    let mut viewer = Viewer::new("blur");
    for (typed, expected) in [("2,5", "2.5"), ("99", "16"), ("nan", "16")] {
        viewer.harness.get_by_label("Spread value").click();
        viewer.steps(3);
        viewer.key(Modifiers::NONE, Key::Num5);
        viewer.type_and_enter(typed);
        assert_eq!(viewer.value("spread").as_str(), expected);
        assert_eq!(viewer.app().state.workspace.id().name().as_str(), "blur");
    }
}

#[test]
fn controls_hide_when_their_mode_does_not_use_them() {
    let mut viewer = Viewer::new("fog");
    let shown = |viewer: &Viewer| {
        ["Near", "Density"].map(|label| viewer.harness.query_by_role_and_label(Role::Slider, label).is_some())
    };
    assert_eq!(shown(&viewer), [true, false]);
    viewer.click("exp2");
    assert_eq!(shown(&viewer), [false, true]);
}

#[test]
fn nothing_is_clipped_at_1024_by_600() {
    let mut viewer = Viewer::new("lava");
    for scene in &crate::scene::builtin::BUILT_IN {
        viewer.request(Action::ShowScene(scene.id()));
        for _ in ["with the browser", "with the inspector"] {
            viewer.steps(2);
            let area = viewer.rect(Role::Image, "Scene");
            assert!(area.width() >= 430.0 && area.height() >= 360.0);
            let controls = [Role::Button, Role::Slider, Role::SpinButton]
                .into_iter()
                .flat_map(|role| viewer.harness.query_all_by_role(role));
            let beside_passes: Vec<_> = controls.map(|node| node.rect()).filter(|rect| rect.height() < 100.0).collect();
            for (index, rect) in beside_passes.iter().enumerate() {
                assert!(rect.left() >= 0.0 && rect.right() <= 1024.0, "{}: {rect:?}", scene.name);
                let is_in_view = |rect: &&egui::Rect| rect.bottom() <= area.bottom() + 38.0;
                assert!(
                    beside_passes[..index].iter().filter(is_in_view).all(|other| !other.shrink(0.5).intersects(*rect)),
                    "{}: {rect:?} overlaps",
                    scene.name
                );
            }
            viewer.key(Modifiers::NONE, Key::I);
        }
    }
}

#[test]
fn smoke_lands_under_the_pointer_at_any_scale_and_not_through_a_panel() {
    for scale in [1.0, 1.5, 2.0] {
        let mut viewer = Viewer::scaled("smoke", scale);
        viewer.set("emitter=false puff=false wind_speed=0 turbulence=0 rise=0 lighting=0");
        let area = viewer.viewport();
        let position = vec2(120.0, 300.0);
        viewer.drag(&[area.right_top() + vec2(200.0, 20.0), area.center(), area.min + position]);
        assert!(viewer.viewport_image().iter().all(|byte| *byte == 0), "a drag that began on a panel drew");
        viewer.drag(&[area.min + position, area.min + position]);
        let (_, center, _) = crate::tests::support::FloatImage::from(&viewer.viewport_image()).moments();
        assert!(
            center.distance(glam::vec2(position.x, position.y) * scale) < 1.0,
            "at scale {scale} it landed at {center}"
        );
    }
}

#[test]
fn a_click_selects_and_deselects_what_it_hits() {
    let mut viewer = Viewer::new("bloom");
    let area = viewer.viewport();
    // The tower's foot, and the sky.
    let tower = area.center() + vec2(0.0, 35.0);
    let sky = area.center_top() + vec2(-40.0, 4.0);
    viewer.drag(&[tower]);
    assert_eq!(viewer.value("selection"), "1,2,4");
    viewer.set("selective=true");
    let number = 1 + crate::scene::builtin::object_names(None).iter().position(|name| name == "tower").unwrap();
    for (position, expected) in
        [(tower, format!("1,2,4,{number}")), (sky, format!("1,2,4,{number}")), (tower, "1,2,4".into())]
    {
        viewer.drag(&[position]);
        assert_eq!(viewer.value("selection"), expected);
    }
}

#[test]
fn a_drag_orbits_and_the_view_can_be_reset() {
    let mut viewer = Viewer::new("fog");
    let before = viewer.viewport_image();
    let center = viewer.viewport().center();
    viewer.drag(&[center, center + vec2(40.0, 10.0), center + vec2(90.0, 30.0)]);
    assert!(viewer.app().state.workspace.tab.composition().orbit.yaw < -10.0 && viewer.viewport_image() != before);
    viewer.click("Reset view");
    assert!(viewer.viewport_image() == before);
}

#[test]
fn an_input_is_loaded_kept_through_a_failure_and_cleared() {
    let mut viewer = Viewer::new("searchlight");
    let own = viewer.viewport_image();
    let path = viewer.folder.path().join("照片.png");
    detailed(64, 64).save(&path).unwrap();
    viewer.harness.get_by_label("Choose an image…").scroll_to_me();
    viewer.steps(30);
    viewer.click("Choose an image…");
    viewer.type_and_enter(&path.to_string_lossy());
    viewer.until(|app| !app.state.workspace.tab.loaded().assets.is_empty());
    let loaded = viewer.fixture().image();
    assert!(loaded != own && viewer.harness.query_by_label("照片.png").is_some());

    let broken = write(viewer.folder.path(), "broken.png", "no image");
    viewer.open(&[broken]);
    viewer.until(|app| {
        app.state
            .notices
            .0
            .iter()
            .any(|notice| notice.level == NoticeLevel::Error && notice.text.contains("broken.png"))
    });
    assert!(
        viewer.fixture().image() == loaded
            && viewer.app().state.workspace.tab.composition().layers[0].inputs["image"] == path
    );
    viewer.click("Dismiss");
    viewer.click("Clear image");
    assert!(viewer.viewport_image() == own);
    viewer.click("Undo");
    viewer.until(|app| !app.state.workspace.tab.loaded().assets.is_empty());
    assert!(viewer.viewport_image() == loaded);
}

#[test]
fn a_reloaded_shader_gains_a_slider_and_keeps_its_values() {
    let mut viewer = Viewer::new("blur");
    let text = |fields: &str| {
        format!(
            "struct Params {{\n{fields}}}\nvar<uniform> params: Params;\n@fragment fn main() -> @location(0) vec4f {{ return vec4f(params.red); }}"
        )
    };
    let path = write(viewer.folder.path(), "mine.wgsl", text("red: f32,\n"));
    viewer.open(&[path]);
    viewer.set("red=0.4");
    write(viewer.folder.path(), "mine.wgsl", text("/// @default(0.7)\nfirst: f32,\nred: f32,\n"));
    viewer.until(|app| app.state.workspace.tab.loaded().shader().params.len() == 2);
    assert!(viewer.harness.query_by_role_and_label(Role::Slider, "First").is_some());
    assert_eq!(viewer.value("red"), "0.4");
    assert_eq!(viewer.value("first"), "0.7");
    assert_eq!(viewer.viewport_image()[(5, 5)].0, [102; 3]);

    // naga accepts an override with no value; only building the pipeline fails.
    write(
        viewer.folder.path(),
        "mine.wgsl",
        format!("override unset: f32;\n{}", text("first: f32,\nred: f32,\n").replace("params.red", "unset")),
    );
    viewer.until(|app| app.state.workspace.tab.loaded().error(0).is_some());
    assert_eq!(viewer.viewport_image()[(5, 400)].0, [102; 3]);
}

#[test]
fn the_first_frame_builds_only_its_own_pipelines() {
    const SMOKE_TEST: usize = 1;
    // Its two passes, and one to show it.
    assert_eq!(Viewer::new("searchlight").gpu.counts().pipelines, SMOKE_TEST + 3);
    // Shadows, their halving and blurs, cubes, ground, the cubes' mip levels, and one to show it.
    assert_eq!(Viewer::new("fog").gpu.counts().pipelines, SMOKE_TEST + 9);
}

#[test]
fn a_slow_adapter_lowers_the_render_scale_while_editing_but_never_for_a_screenshot() {
    let mut viewer = Viewer::new("glow");
    for _ in 0..3 {
        viewer.app().preview.budget.record_image(Duration::ZERO, false);
        viewer.app().preview.record_frame_time(Duration::from_millis(80));
    }
    let full = viewer.app().state.workspace.tab.document().size;
    viewer.modify(|loaded| loaded.set(0, "gamma=2"));
    viewer.app().state.actions.push(Action::Screenshot);
    viewer.steps(1);
    assert_eq!(
        viewer.app().preview.main.frame.as_ref().unwrap().image.desc.size,
        (full.as_vec2() / 2.0).round().as_uvec2()
    );
    viewer.until(|app| !app.tasks.is_saving() && app.preview.budget.render_scale == 1.0);
    assert!(image::open(viewer.folder.path().join("shots/glow.png")).unwrap().into_rgb8() == viewer.fixture().image());
}

#[test]
fn a_slow_simulation_falls_behind_the_clock() {
    let mut document = crate::tests::support::built_in("smoke").document;
    let mut playback = crate::viewer::state::playback::Playback::default();
    for frame in 0..=10 {
        playback.advance_simulation(&mut document, 0.2 * f64::from(frame), 2);
    }
    assert!(playback.is_lagging && document.step() == 20);
}

#[test]
fn the_host_can_be_changed_and_its_notices_stay_in_view_while_inspecting() {
    let mut viewer = Viewer::new("blur");
    let text = "uniform vec2 mouse;\nuniform mat2 turn;\nvoid main() { gl_FragColor = vec4(turn * mouse, 0, 1); }";
    let path = write(viewer.folder.path(), "found.frag", text);
    viewer.open(&[path]);
    viewer.steps(3);
    assert!(viewer.viewport_image()[(0, 0)][0].abs_diff(128) <= 1, "GLSL Sandbox's mouse starts in the middle");

    viewer.harness.get_by_role_and_label(egui::Role::ComboBox, "Host").click();
    viewer.steps(2);
    viewer.harness.get_by_label("Plain GLSL").scroll_to_me();
    viewer.steps(8);
    viewer.click("Plain GLSL");
    viewer.steps(3);
    assert_eq!(viewer.viewport_image()[(0, 0)].0, [0; 3]);

    viewer.app().state.inspector.is_open = true;
    viewer.steps(2);
    assert!(viewer.harness.query_by_label_contains("nothing sets the uniform `turn`").is_some());
}
