//! No setting is lost when a shader is edited, breaks or goes away.

use std::path::{Path, PathBuf};

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use super::stacking::TINT;
use crate::base::error::Result;
use crate::document::SceneId;
use crate::scene::loaded::open::SceneFile;
use crate::tests::support::{first_layer_input, solid, toy, write};
use crate::viewer::services::inputs;
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::tab::InputFile;

fn gain(default: f32) -> String {
    toy(&format!("#define GAIN {default:?}\n#define BLUE 0.2"), "c = vec4(GAIN, 0, BLUE, 1);")
}

impl Viewer {
    pub fn open_text(&mut self, name: &str, text: &str) -> PathBuf {
        let path = write(self.folder.path(), name, text);
        self.open(std::slice::from_ref(&path));
        path
    }

    /// Saves the first layer's file, and waits until the viewer has compiled it.
    fn save(&mut self, path: &Path, text: &str) {
        let before = self.loaded().scene(0).cloned();
        std::fs::write(path, text).unwrap();
        self.until(|app| app.state.workspace.tab.loaded().scene(0) != before.as_ref());
    }

    /// The colour at the left edge of the viewport, clear of errors and notices.
    pub fn edge_color(&mut self) -> [u8; 3] {
        self.viewport_image()[(9, 250)].0
    }

    pub fn save_png(&mut self, name: &str) -> PathBuf {
        self.key(Modifiers::NONE, Key::F12);
        self.until(|app| !app.tasks.is_saving());
        self.folder.path().join("shots").join(name)
    }
}

#[test]
fn an_untuned_value_follows_the_file_between_runs() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.open_text("gain.glsl", &gain(0.2));
    viewer.set("BLUE=0.4");
    let mut viewer = viewer.restart_after(|| std::fs::write(&path, gain(0.8)).unwrap());
    assert_eq!(viewer.edge_color(), [204, 0, 102]);
    assert_eq!(viewer.notices(), "");
}

#[test]
fn an_edited_constant_wins_and_the_tuned_value_is_offered_back() {
    for is_window_open in [true, false] {
        let mut viewer = Viewer::new("blur");
        let path = viewer.open_text("gain.glsl", &gain(0.2));
        viewer.set("GAIN=0.4");
        if is_window_open {
            viewer.save(&path, &gain(0.8));
        } else {
            viewer = viewer.restart_after(|| std::fs::write(&path, gain(0.8)).unwrap());
        }
        assert_eq!(viewer.edge_color()[0], 204);
        assert!(viewer.notices().contains("sets GAIN to 0.8, where you had 0.4"), "{}", viewer.notices());
        viewer.click("Use my value");
        assert_eq!(viewer.edge_color()[0], 102);

        // The offer is still there after its notice has gone, and after a restart.
        viewer.click("Undo");
        let mut viewer = viewer.restart_after(|| {});
        assert_eq!(viewer.edge_color()[0], 204);
        viewer.click("Restore Gain");
        assert_eq!(viewer.edge_color()[0], 102);
    }
}

#[test]
fn presets_and_images_store_untuned_values_too() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.open_text("gain.glsl", &gain(0.2));
    viewer.request(Action::SavePreset("dim".into()));
    let image = viewer.save_png("gain.png");
    viewer.save(&path, &gain(0.8));
    viewer.click("dim");
    assert_eq!(viewer.edge_color()[0], 51);
    viewer.click("default");
    viewer.open(&[image]);
    assert_eq!(viewer.edge_color()[0], 51);
}

#[test]
fn a_constant_that_is_gone_for_a_moment_keeps_its_value_and_its_undo_steps() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.open_text("gain.glsl", &gain(0.2));
    viewer.set("GAIN=0.4");
    viewer.set("GAIN=0.6");
    viewer.save(&path, &toy("", "c = vec4(1);"));
    viewer.save(&path, &gain(0.2));
    assert_eq!(viewer.edge_color()[0], 153);
    viewer.click("Undo");
    assert_eq!(viewer.edge_color()[0], 102);
}

#[test]
fn a_layer_that_does_not_compile_at_the_start_stays_with_its_error_and_its_values() {
    let mut viewer = Viewer::new("blur");
    viewer.open_text("white.glsl", &toy("", "c = vec4(1);"));
    let tint = write(viewer.folder.path(), "tint.glsl", TINT);
    viewer.request(Action::Apply(Edit::AddLayer(SceneId::File(tint.clone()))));
    viewer.modify(|loaded| loaded.set(1, "RED=0.2"));

    let viewer = viewer.restart_after(|| std::fs::write(&tint, TINT.replace("texture", "oops")).unwrap());
    let mut viewer = viewer.restart_after(|| {});
    assert_eq!(viewer.layers(), "white tint");
    assert_eq!(viewer.edge_color(), [255; 3]);
    assert!(viewer.harness.query_by_label_contains("tint.glsl:2:").is_some());

    std::fs::write(&tint, TINT).unwrap();
    viewer.until(|app| app.state.workspace.tab.loaded().scene(1).is_some());
    assert_eq!(viewer.edge_color(), [51, 255, 255]);
}

#[test]
fn a_scene_that_does_not_compile_at_the_start_opens_on_its_error_and_keeps_its_values() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.open_text("gain.glsl", &gain(0.2));
    viewer.set("GAIN=0.4");
    let mut viewer = viewer.restart_after(|| std::fs::write(&path, toy("", "oops;")).unwrap());
    assert!(viewer.harness.query_by_label_contains("`oops`").is_some());
    viewer.key(Modifiers::NONE, Key::F12);
    assert!(viewer.notices().contains("has no image"));
    viewer.save(&path, &gain(0.2));
    assert_eq!(viewer.edge_color()[0], 102);
}

#[test]
fn an_input_that_is_missing_for_one_run_is_back_in_the_next() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.folder.path().join("green.png");
    solid([0, 255, 0, 255]).save(&path).unwrap();
    viewer.open(std::slice::from_ref(&path));
    let mut viewer = viewer.restart_after(|| std::fs::remove_file(&path).unwrap());
    assert!(viewer.notices().contains("green.png"));
    let mut viewer = viewer.restart_after(|| solid([0, 255, 0, 255]).save(&path).unwrap());
    assert_eq!(viewer.viewport_image()[(276, 260)].0, [0, 255, 0]);
}

#[test]
fn opening_an_image_keeps_the_persisted_settings_as_an_undo_step() {
    let mut viewer = Viewer::new("blur");
    let image = viewer.save_png("blur.png");
    viewer.set("spread=5");
    viewer.click("fog");
    let mut viewer = viewer.restart_after(|| {});
    viewer.open(&[image]);
    assert_eq!(viewer.value("spread"), "1");
    viewer.click("Undo");
    assert_eq!(viewer.value("spread"), "5");
}

#[test]
fn an_image_that_the_shader_names_is_watched() {
    let mut viewer = Viewer::new("blur");
    let texture = viewer.folder.path().join("tex.png");
    solid([255, 0, 0, 255]).save(&texture).unwrap();
    viewer.open_text("toy.glsl", &toy("#iChannel0 \"tex.png\"", "c = texture(iChannel0, vec2(0.5));"));
    let before = viewer.loaded().first_scene().clone();
    solid([0, 0, 255, 255]).save(&texture).unwrap();
    viewer.until(|app| app.state.workspace.tab.loaded().scene(0) != Some(&before));
    assert_eq!(viewer.edge_color(), [0, 0, 255]);
}

#[test]
fn embedded_source_stays_in_memory_until_it_is_saved() {
    let mut author = Viewer::new("blur");
    write(author.folder.path(), "lib/level.glsl", "float level() { return 0.4; }");
    let shader = author.open_text("art/toy.glsl", &toy("#include \"../lib/level.glsl\"", "c = vec4(level());"));
    author.click("Export…");
    author.harness.get_by_role_and_label(Role::CheckBox, "With source").click();
    author.click("Cancel");
    let mut author = author.restart_after(|| {});
    let image = std::fs::read(author.save_png("toy.png")).unwrap();
    std::fs::remove_file(shader).unwrap();

    let mut friend = Viewer::new("blur");
    let received = write(friend.folder.path(), "inbox/toy.png", image);
    friend.open(&[received]);
    let mut friend = friend.restart_after(|| {});
    assert_eq!(friend.edge_color(), [102; 3]);
    let files_with_text = |viewer: &Viewer| {
        let all = walkdir::WalkDir::new(viewer.folder.path()).into_iter().flatten();
        all.filter(|entry| std::fs::read_to_string(entry.path()).is_ok_and(|text| text.contains("level()"))).count()
    };
    assert_eq!(files_with_text(&friend), 0);

    friend.click("Save the shader");
    assert_eq!(files_with_text(&friend), 2);
    let saved = friend.folder.path().join("config/shaders/toy/art/toy.glsl");
    assert_eq!(friend.app().state.workspace.id(), &SceneId::File(saved));
    assert_eq!(friend.edge_color(), [102; 3]);
}

#[test]
fn an_image_of_an_edited_built_in_scene_reopens_edited() {
    let mut viewer = Viewer::new("blur");
    let unedited = viewer.viewport_image();
    let pattern = include_str!("../../../shaders/lib/pattern.wgsl");
    let green = pattern.replace("coverage * hsb_to_rgb(random + 1.2, 0.5, random)", "0.0, 1.0, 0.0");
    write(viewer.folder.path(), "edited/lib/pattern.wgsl", green);
    let edited = viewer.folder.path().join("edited");
    viewer.modify(|loaded| loaded.document.composition.layers[0].source.shaders = Some(edited));
    viewer.steps(2);
    let image = viewer.save_png("blur.png");
    viewer.click("Dismiss");
    viewer.click("Use the original");
    assert!(viewer.viewport_image() == unedited);

    let file = SceneFile::recognise(&image, &[]).unwrap().unwrap();
    let reopened = file.open(&Default::default(), &mut Vec::new()).unwrap();
    let drawn = crate::tests::support::Fixture::of(reopened, 8, 8).image();
    assert!(drawn.pixels().all(|pixel| pixel[0] == 0 && pixel[1] > 252));
}

#[test]
fn a_decoder_that_panics_ends_its_load_with_an_error() {
    let mut viewer = Viewer::new("blur");
    let app = viewer.app();
    app.state.workspace.tab.apply(Edit::SetInput(first_layer_input("image"), "cursed.png".into()));
    inputs::sync_with(&mut app.state, &mut app.tasks, |_: &InputFile, _: &mut Vec<String>| -> Result<_> {
        panic!("out of bounds")
    });
    viewer.steps(2);
    assert!(!viewer.app().state.workspace.tab.inputs().is_loading());
    assert!(viewer.notices().contains("cursed.png: it crashed: out of bounds"));
}
