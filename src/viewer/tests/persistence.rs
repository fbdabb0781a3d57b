//! Screenshots, presets, exports and the persisted state, from the viewer.

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::scene::loaded::presets::Config;
use crate::tests::support::{detailed, write};
use crate::viewer::PersistedState;

#[test]
fn a_screenshot_of_edited_smoke_reopens_to_the_same_pixels() {
    let mut viewer = Viewer::new("smoke");
    let corner = viewer.viewport().min;
    viewer.drag(&[corner + vec2(50.0, 90.0), corner + vec2(300.0, 200.0)]);
    viewer.set("wind_speed=1 decay=2");
    viewer.key(Modifiers::NONE, Key::H);
    viewer.drag(&[corner + vec2(400.0, 400.0), corner + vec2(100.0, 300.0), corner + vec2(90.0, 20.0)]);
    let shown = viewer.viewport_image();
    viewer.key(Modifiers::NONE, Key::F12);
    viewer.until(|app| !app.tasks.is_saving());
    let path = viewer.folder.path().join("shots/smoke.png");
    assert!(viewer.app().state.notices.0[0].text.contains(&*path.to_string_lossy()));
    assert!(
        image::open(&path).unwrap().into_rgb8() == shown && viewer.fixture().loaded.document.history.earlier.len() == 1
    );

    let mut other = Viewer::new("blur");
    other.drop_file(&path);
    other.until(|app| app.preview.steps_behind() == 0);
    other.click("Save PNG");
    other.until(|app| !app.tasks.is_saving());
    assert!(image::open(other.folder.path().join("shots/smoke.png")).unwrap().into_rgb8() == shown);
}

#[test]
fn a_preset_is_saved_used_renamed_and_deleted() {
    let mut viewer = Viewer::new("blur");
    viewer.set("spread=7");
    viewer.click("Save a preset");
    viewer.type_and_enter("soft");
    viewer.until(|app| !app.tasks.is_saving());
    viewer.click("default");
    assert_eq!(viewer.value("spread"), "1");
    viewer.click("soft");
    assert_eq!(viewer.value("spread"), "7");
    viewer.harness.get_by_label("soft").click_secondary();
    viewer.type_and_enter("softer");
    assert!(viewer.folder.path().join("config/presets/blur/softer.toml").exists());
    viewer.harness.get_by_label("softer").click_secondary();
    viewer.steps(3);
    viewer.click("Delete…");
    viewer.click("Delete for good");
    assert!(viewer.harness.query_by_label("softer").is_none());
    assert_eq!(std::fs::read_dir(viewer.folder.path().join("config/presets/blur")).unwrap().count(), 0);
}

#[test]
fn exports_have_the_chosen_size_quitting_waits_for_them_and_cancelling_leaves_nothing() {
    let mut viewer = Viewer::new("blur");
    for label in ["Export…", "GIF", "4K", "Export", "Cancel export"] {
        viewer.click(label);
    }
    viewer.until(|app| !app.tasks.is_saving());
    assert_eq!(std::fs::read_dir(viewer.folder.path().join("shots")).into_iter().flatten().count(), 0);
    for label in ["Export…", "Still", "1080p", "2×", "Export"] {
        viewer.click(label);
    }
    viewer.app().shut_down();
    let mut fixture = viewer.fixture();
    fixture.loaded.document.size = glam::UVec2::new(1920, 1080);
    fixture.loaded.document.supersample = 2;
    assert!(image::open(viewer.folder.path().join("shots/blur.png")).unwrap().into_rgb8() == fixture.image());
}

#[cfg(unix)]
#[test]
fn the_copied_command_keeps_any_file_name_as_text() {
    let mut viewer = Viewer::new("glow");
    let path = viewer.folder.path().join("-it's $(touch x) `a` \"b\";*\n图.png");
    detailed(8, 8).save(&path).unwrap();
    viewer.open(std::slice::from_ref(&path));
    viewer.until(|app| !app.state.workspace.tab.loaded().assets.is_empty());
    viewer.set("gamma=2.5");
    viewer.click("Copy");
    viewer.harness.get_by_label("Copy as command").click();
    viewer.steps(1);
    let script = format!("shaderscope() {{ printf '%s\\0' \"$@\"; }}; {}", viewer.copied_text().unwrap());
    let words = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(viewer.folder.path())
        .output()
        .unwrap()
        .stdout;
    let size = viewer.fixture().loaded.document.size;
    let expected = format!(
        "render|glow|--input|image={}|--set|gamma=2.5|--size|{}x{}|--time|0|-o|./glow.png|",
        path.display(),
        size.x,
        size.y
    );
    assert_eq!(String::from_utf8(words).unwrap().replace('\0', "|"), expected);
}

#[test]
fn the_state_of_every_scene_is_persisted() {
    let mut viewer = Viewer::new("blur");
    viewer.set("spread=3");
    viewer.click("fog");
    viewer.app().shut_down();
    let state = PersistedState::load(&viewer.app().state.config, &mut Vec::new());
    assert_eq!(state.last_scene.unwrap().name().as_str(), "fog");
    assert_eq!(state.window_size.unwrap().x, 1024);
    let mut viewer = viewer.restart_after(|| {});
    viewer.click("blur");
    assert_eq!(viewer.notices(), "");
    assert_eq!(viewer.value("spread"), "3");
}

#[test]
fn a_damaged_state_file_is_renamed_and_a_newer_one_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let config = Config::at(folder.path());
    for (text, kept_as, is_written_again) in [
        ("scene = [", "state.damaged-1.toml", true),
        ("", "state.damaged-2.toml", true),
        ("format = 9", "state.toml", false),
    ] {
        write(folder.path(), "state.toml", text);
        let mut warnings = Vec::new();
        assert_eq!(PersistedState::load(&config, &mut warnings).path.is_some(), is_written_again);
        assert!(warnings[0].contains(kept_as), "{warnings:?}");
        assert_eq!(std::fs::read_to_string(folder.path().join(kept_as)).unwrap(), text);
    }
}

#[test]
fn two_windows_keep_each_others_settings() {
    use crate::document::SceneId;
    use crate::tests::support::built_in;
    use crate::viewer::services::state_file::StateFile;
    use crate::viewer::state::State;

    let folder = tempfile::tempdir().unwrap();
    let mut first = State::new(super::launch(built_in("blur"), folder.path()));
    let mut second = State::new(super::launch(built_in("blur"), folder.path()));
    let persisted = |scene: &str, name: &str| {
        let compositions = super::launch(built_in("blur"), folder.path()).persisted.compositions;
        compositions[&SceneId::BuiltIn(scene.into())].layers[0].tuned.get(name).map(|tuned| tuned.value.to_string())
    };

    first.workspace.tab.modify(|loaded| loaded.set(0, "spread=7"));
    StateFile::write_now(&mut first);
    second.present(built_in("fog"));
    second.workspace.tab.modify(|loaded| loaded.set(0, "fov=33"));
    StateFile::write_now(&mut second);
    StateFile::write_now(&mut first);
    StateFile::write_now(&mut second);
    assert_eq!([persisted("blur", "spread").unwrap(), persisted("fog", "fov").unwrap()], ["7", "33"]);

    // Going back to a default is a change too.
    first.workspace.tab.modify(|loaded| loaded.set(0, "spread=1"));
    StateFile::write_now(&mut first);
    StateFile::write_now(&mut second);
    assert_eq!(persisted("blur", "spread"), None);
    assert_eq!(persisted("fog", "fov").unwrap(), "33");
}

#[test]
fn a_maximised_window_is_remembered() {
    let mut viewer = Viewer::new("searchlight");
    assert!(!viewer.app().state.is_maximized);
    viewer.app().state.is_maximized = true;
    assert!(viewer.restart_after(|| ()).app().state.is_maximized);
}
