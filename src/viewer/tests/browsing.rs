//! Folders, the clipboard, new shaders, and GLSL's controls.

use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::document::SceneId;
use crate::export::dry_run::DryRunner;
use crate::tests::support::{toy, write};
use crate::viewer::PersistedState;
use crate::viewer::services::scanner::Scanner;
use crate::viewer::services::thumbnail_cache::ThumbnailCache;
use crate::viewer::state::browser::Browser;

fn red(heading: &str, level: f32) -> String {
    toy(heading, &format!("c.r = {level:?};"))
}

impl Viewer {
    /// A folder with three shaders, a broken one, and files that are not shaders.
    fn browse(&mut self) -> PathBuf {
        let folder = self.folder.path().join("art");
        write(&folder, "alpha.glsl", red("// Author: Ada\n// Tags: warm, calm", 0.2));
        write(&folder, "broken.glsl", toy("", "oops;"));
        write(
            &folder,
            "deep/gamma.fs",
            r#"/*{ "CATEGORIES": ["Warm"] }*/ void main() { gl_FragColor = vec4(0.6, 0, 0, 1); }"#,
        );
        write(&folder, "omega.glsl", red("", 1.0));
        write(&folder, "lib.glsl", "float helper() { return 1.; }");
        write(&folder, "package.json", "{}");
        self.drop_file(&folder);
        self.until(|app| !app.state.browser.is_scanning);
        folder
    }

    fn listed(&mut self) -> String {
        let browser = &self.app().state.browser;
        (0..).map_while(|position| browser.at(position)).map(|entry| entry.title.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.steps(3);
    }
}

#[test]
fn a_folder_is_listed_searched_stepped_through_and_remembered() {
    let mut viewer = Viewer::new("blur");
    let folder = viewer.browse();
    assert_eq!(viewer.listed(), "alpha broken gamma omega");
    for (typed, expected) in [("ADA", "alpha"), ("deep warm", "gamma"), ("warm", "alpha gamma")] {
        if !viewer.app().state.browser.query().is_empty() {
            viewer.key(Modifiers::NONE, Key::Escape);
        }
        viewer.send(Event::Text(typed.into()));
        assert_eq!(viewer.listed(), expected);
    }
    viewer.key(Modifiers::NONE, Key::ArrowRight);
    viewer.key(Modifiers::NONE, Key::Enter);
    assert_eq!(viewer.viewport_image()[(9, 9)].0, [153, 0, 0]);
    viewer.key(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(viewer.viewport_image()[(9, 9)].0, [51, 0, 0]);
    viewer.key(Modifiers::NONE, Key::B);
    assert!(viewer.harness.query_by_label("2 of 4 shaders").is_some());

    viewer.app().shut_down();
    let recent_paths = PersistedState::load(&viewer.app().state.config, &mut Vec::new()).recent_paths;
    assert_eq!(&recent_paths.folders[..], std::slice::from_ref(&folder));
    assert_eq!(&recent_paths.recent[0], &folder.join("alpha.glsl"));
}

#[test]
fn files_that_appear_change_or_go_are_noticed_and_a_broken_one_shows_its_error() {
    let mut viewer = Viewer::with("blur", 1.0, true);
    let folder = viewer.browse();
    let outcome = |viewer: &mut Viewer, name: &str, is_ok: bool| loop {
        viewer.steps(1);
        match viewer.app().thumbnails.get(&SceneId::File(folder.join(name))).map(|thumbnail| thumbnail.outcome.clone())
        {
            Some(outcome) if outcome.is_ok() == is_ok => return outcome.err(),
            _ => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    };
    assert!(outcome(&mut viewer, "broken.glsl", false).unwrap().contains("broken.glsl:2:41: `oops`"));
    write(&folder, "broken.glsl", red("", 0.5));
    write(&folder, "deep/new/beta.glsl", red("", 0.5));
    std::fs::remove_file(folder.join("alpha.glsl")).unwrap();
    viewer.until(|app| app.state.browser.at(0).is_some_and(|entry| entry.title == "beta"));
    assert_eq!(viewer.listed(), "beta broken gamma omega");
    for name in ["broken.glsl", "deep/gamma.fs", "deep/new/beta.glsl", "omega.glsl"] {
        assert_eq!(outcome(&mut viewer, name, true), None);
    }
}

#[test]
fn a_cached_thumbnail_lasts_until_an_include_changes_or_the_cache_is_full() {
    let folder = tempfile::tempdir().unwrap();
    let cache = ThumbnailCache { folder: folder.path().join("cache") };
    let mut runner = DryRunner::new(std::time::Duration::MAX);
    write(folder.path(), "level.glsl", "float level = 0.4;");
    let ids = ["a", "b", "c"]
        .map(|name| SceneId::File(write(folder.path(), name, toy("#include \"level.glsl\"", "c.rgb = vec3(level);"))));
    assert!(ids.iter().all(|id| cache.read(id).is_none() && cache.draw(id, &mut runner).is_ok()));
    std::thread::sleep(std::time::Duration::from_millis(20));
    assert_eq!(cache.read(&ids[0]).unwrap().unwrap().pixels[0].r(), 102);
    cache.prune_to(10_000);
    assert_eq!(ids.each_ref().map(|id| cache.read(id).is_some()), [true, false, false]);
    write(folder.path(), "level.glsl", "float level = 0.25;");
    assert!(cache.read(&ids[0]).is_none());
}

#[test]
fn browsing_keeps_few_shaders_open_and_forgets_no_setting() {
    let mut viewer = Viewer::new("blur");
    let paths: Vec<PathBuf> = (0..12)
        .map(|number| write(viewer.folder.path(), &format!("{number}.glsl"), toy("#define R 0.2", "c.r = R;")))
        .collect();
    viewer.open(&paths[..1]);
    viewer.set("R=0.8");
    viewer.open(&paths[1..]);
    assert_eq!(viewer.app().state.workspace.other_tabs.len(), 6);
    assert_eq!(viewer.app().state.workspace.closed.len(), 1);
    viewer.open(&paths[..1]);
    assert_eq!(viewer.value("R"), "0.8");
}

#[test]
fn pasted_text_is_cleaned_saved_and_opened() {
    let code = ["// Title: Red / Sky", "void mainImage(out vec4 c, vec2 p) {", "", "  c.r =", "  1.0 - 0.6;", "}"];
    let numbered = |line: &dyn Fn(usize, &str) -> String| {
        (8..).zip(code).map(|(number, text)| line(number, text)).collect::<String>()
    };
    let forms = [
        format!(
            "Try this:\r\n```glsl\r\n{}\r\n```\r\nNice, no?",
            code.join("\r\n").replace(' ', "\u{a0}").replace('-', "−")
        ),
        numbered(&|number, text| format!("{number:>3} {text}\n")),
        numbered(&|number, text| format!("{number}.\t{text}\n")),
        numbered(&|number, text| format!("{number}\n{text}\u{200b}\n")),
    ];
    let mut viewer = Viewer::new("blur");
    for (form, name) in forms.into_iter().zip(["red-sky", "red-sky-2", "red-sky-3", "red-sky-4"]) {
        viewer.send(Event::Paste(form));
        let path = viewer.folder.path().join(format!("config/shaders/{name}.glsl"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), code.join("\n") + "\n");
        assert_eq!(viewer.viewport_image()[(9, 9)].0, [102, 0, 0]);
        assert_eq!(viewer.app().state.workspace.id(), &SceneId::File(path));
    }
    viewer.send(Event::Paste("a shopping list".into()));
    assert!(viewer.app().state.notices.0.last().unwrap().text.contains("holds no shader"));
}

#[test]
fn new_starts_a_shader_in_either_language() {
    let mut viewer = Viewer::new("blur");
    for (language, file) in [("GLSL", "new.glsl"), ("WGSL", "new.wgsl")] {
        viewer.click("New");
        viewer.click(&format!("New {language} plain"));
        assert!(
            matches!(viewer.app().state.workspace.id(), SceneId::File(path) if path.ends_with(Path::new("shaders").join(file)))
        );
        assert!(viewer.harness.query_by_role_and_label(Role::Slider, "Rings").is_some());
    }
}

#[test]
fn a_constant_is_compiled_off_the_windows_thread_and_its_line_is_copied() {
    let mut viewer = Viewer::new("blur");
    let path = write(
        viewer.folder.path(),
        "a.glsl",
        toy("#define COUNT 2", "float list[COUNT]; c.r = float(list.length()) / 5.;"),
    );
    viewer.open(&[path]);
    viewer.steps(2);
    viewer.modify(|loaded| loaded.set(0, "COUNT=4"));
    viewer.app().preview.timeout = std::time::Duration::ZERO;
    viewer.harness.step();
    assert!(viewer.app().preview.is_drawing() && viewer.app().preview.main.frame.is_some());
    viewer.until(|app| !app.preview.is_drawing());
    assert_eq!(viewer.viewport_image()[(9, 9)][0], 204);
    viewer.click("Copy");
    viewer.harness.get_by_label("Copy changed values").click();
    viewer.steps(1);
    assert_eq!(viewer.copied_text().unwrap(), "#define COUNT 4\n");
    viewer.set("COUNT=0");
    viewer.until(|app| app.preview.error.is_some());
    assert_eq!(viewer.viewport_image()[(9, 300)][0], 204);
}

#[test]
fn a_press_stays_where_it_ended_and_a_transition_plays_until_it_is_dragged() {
    let mut viewer = Viewer::new("blur");
    let path = write(viewer.folder.path(), "a.glsl", toy("", "c.rgb = vec3(iMouse.x, -iMouse.z, iTime) / 255.;"));
    viewer.open(&[path]);
    viewer.steps(2);
    let corner = viewer.viewport().min;
    viewer.drag(&[corner + vec2(30.0, 50.0), corner + vec2(200.0, 60.0)]);
    viewer.harness.hover_at(corner + vec2(99.0, 99.0));
    assert_eq!(viewer.viewport_image()[(9, 9)].0, [200, 30, 0]);
    assert_eq!(viewer.fixture().at(7.0).image()[(9, 9)].0, [200, 30, 7]);

    let path = write(viewer.folder.path(), "t.glsl", "vec4 transition(vec2 uv) { return vec4(progress); }");
    viewer.open(&[path]);
    viewer.request(super::Action::SetTime(1.25));
    assert!(viewer.viewport_image()[(9, 9)][0].abs_diff(128) <= 1);
    assert_eq!(viewer.value("autoplay").as_str(), "true");
    let rail = viewer.rect(Role::Slider, "Progress");
    viewer.drag(&[rail.center(), rail.right_center() + vec2(30.0, 0.0)]);
    assert_eq!(viewer.viewport_image()[(9, 9)][0], 255);
    assert_eq!(viewer.value("autoplay").as_str(), "false");
}

#[test]
fn an_isf_event_is_true_for_one_step() {
    let mut viewer = Viewer::new("blur");
    let text = r#"/*{ "INPUTS": [{ "NAME": "bang", "TYPE": "event" }], "PASSES": [{ "TARGET": "sum", "PERSISTENT": true }] }*/
        void main() { gl_FragColor = vec4(IMG_THIS_PIXEL(sum).rgb + (bang ? 0.2 : 0.0), 1.0); }"#;
    let path = write(viewer.folder.path(), "a.fs", text);
    viewer.open(&[path]);
    viewer.steps(2);
    for _ in 0..2 {
        viewer.key(Modifiers::NONE, Key::Period);
        viewer.click("Bang");
    }
    viewer.key(Modifiers::NONE, Key::Period);
    assert_eq!(viewer.viewport_image()[(9, 9)][0], 102);
    assert_eq!(viewer.fixture().image()[(9, 9)][0], 102);
}

#[test]
fn folders_with_the_same_name_are_distinguished_and_searched_for_a_missing_shader() {
    let mut viewer = Viewer::new("blur");
    let folders = ["mine/shaders", "theirs/shaders", "loose"].map(|name| viewer.folder.path().join(name));
    for folder in &folders {
        std::fs::create_dir_all(folder).unwrap();
    }
    let shader = write(&folders[1], "grey.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(0.4); }");
    viewer.open(&folders);
    viewer.steps(2);
    for (label, folder) in ["mine/shaders", "theirs/shaders", "loose"].into_iter().zip(&folders) {
        viewer.click(label);
        assert_eq!(viewer.app().state.browser.folder.as_ref(), Some(folder));
    }
    viewer.drop_file(&write(viewer.folder.path(), "stray.toml", "scene = 'grey.glsl'"));
    assert_eq!(viewer.app().state.workspace.id(), &SceneId::File(shader));
}

#[test]
fn changes_in_the_cache_do_not_rescan_a_folder_that_contains_it() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "a.glsl", red("", 0.2));
    write(folder.path(), "cache/thumbnails/old.json", "{}");
    let context = egui::Context::default();
    let mut scanner = Scanner::new(folder.path().join("cache"));
    let mut browser = Browser::default();
    browser.browse(folder.path());
    let mut scans_while = |work: &dyn Fn(), is_done: &dyn Fn(&Browser, u32) -> bool| {
        let mut scans = 0;
        for round in 0.. {
            work();
            std::thread::sleep(std::time::Duration::from_millis(20));
            scans += u32::from(scanner.poll(&context, &mut browser));
            if is_done(&browser, round) {
                break;
            }
        }
        scans
    };
    scans_while(&|| {}, &|browser, _| !browser.is_scanning);
    let draw_thumbnail = || drop(write(folder.path(), "cache/thumbnails/new.json", "{}"));
    assert_eq!(scans_while(&draw_thumbnail, &|_, round| round == 50), 0);
    write(folder.path(), "b.glsl", red("", 0.2));
    assert!(scans_while(&|| {}, &|browser, _| browser.entry_count() == 2) > 0);
}

#[test]
fn nothing_acts_on_the_scene_that_the_grid_hides() {
    let mut viewer = Viewer::new("blur");
    viewer.set("spread=3");
    viewer.browse();
    for key in [Key::S, Key::Z, Key::E] {
        viewer.key(Modifiers::COMMAND, key);
    }
    for label in ["Save PNG", "Undo", "Export…", "Inspector", "Pin as A"] {
        viewer.click(label);
    }
    viewer.until(|app| !app.tasks.is_saving());
    assert!(!viewer.folder.path().join("shots").exists());
    assert_eq!(viewer.value("spread"), "3");
    let state = &viewer.app().state;
    assert!(!state.export_form.is_open && !state.inspector.is_open && state.comparison.is_none());
}

#[test]
fn the_built_in_thumbnails_need_no_drawing() {
    // This viewer's thumbnail threads have been stopped.
    let mut viewer = Viewer::new("searchlight");
    for scene in &crate::scene::builtin::BUILT_IN {
        viewer.app().thumbnails.get(&scene.id());
        viewer.steps(1);
        assert!(viewer.app().thumbnails.placeholder(&scene.id()).is_some(), "{}", scene.name);
    }
}
