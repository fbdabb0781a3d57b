//! Unsaved text can always be found again, whatever happens to its file, its shader or the window.

use std::fs;
use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::compiler::shader::MAX_SHADER_BYTES;
use crate::document::SceneId;
use crate::tests::support::{solid, toy, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::recovery::Quit;

const RED: &str = "c = vec4(0.2, 0, 0, 1);";

pub fn shadertoy_json(code: &str) -> String {
    serde_json::json!({ "renderpass": [{ "type": "image", "name": "Image", "code": code }] }).to_string()
}

/// Replaces the recovery folder with a file, which stops even root from writing there.
pub fn break_disk(root: &Path) {
    let folder = root.join("config/unsaved");
    fs::create_dir_all(&folder).unwrap();
    fs::rename(&folder, root.join("config/unsaved-away")).unwrap();
    fs::write(folder, "").unwrap();
}

pub fn repair_disk(root: &Path) {
    fs::remove_file(root.join("config/unsaved")).unwrap();
    fs::rename(root.join("config/unsaved-away"), root.join("config/unsaved")).unwrap();
}

impl Viewer {
    pub fn list_unsaved(&mut self) {
        self.request(Action::ListUnsaved);
        self.steps(3);
    }

    fn save_as(&mut self, button: &str, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.click(button);
        self.type_and_enter(path.to_str().unwrap());
        self.settle();
        path
    }

    fn is_in_use(&mut self) -> bool {
        self.app().state.editor.active().unwrap().usage.is_some()
    }
}

#[test]
fn an_edited_built_in_scene_opens_again_after_going_back_to_the_original() {
    for way_back in ["Use the original", "Undo"] {
        let mut viewer = Viewer::new("searchlight");
        viewer.click("Code");
        viewer.retype("//!", "// mine\n//!");
        viewer.click(way_back);
        viewer.settle();
        assert!(!viewer.buffer().text().contains("mine") && viewer.has_label("searchlight.wgsl, unsaved, not in use"));

        let mut viewer = viewer.restart_after(|| ());
        viewer.click("Show it");
        viewer.settle();
        assert!(viewer.buffer().text().contains("mine") && viewer.is_in_use(), "{way_back}");
    }
}

#[test]
fn a_paste_that_would_pass_the_size_limit_is_rejected() {
    let original = toy("", RED);
    let (mut viewer, _) = Viewer::editing("a.glsl", &original);
    viewer.harness.event(Event::Paste("/".repeat(MAX_SHADER_BYTES as usize)));
    viewer.settle();
    assert_eq!(viewer.buffer().text(), original);
    assert!(viewer.notices().contains("at most 1 MiB"));
}

#[test]
fn two_windows_on_one_file_each_keep_their_own_text() {
    let (mut first, path) = Viewer::editing("a.glsl", toy("", RED));
    let mut second = first.second_window(&path);
    second.request(Action::OpenEditor);
    first.retype("0.2", "0.4");
    second.retype("0.2", "0.6");
    first.retype("0.4", "1.0");
    second.list_unsaved();
    assert!(second.has_label("open in another window"));
    second.click("Close");

    second.save_code();
    second.app().shut_down();
    let mut again = first.restart_after(|| ());
    assert_eq!(again.buffer().text(), toy("", &RED.replace("0.2", "1.0")));
    assert!(again.has_label("Keep my edits"));
}

#[test]
fn two_versions_of_one_file_both_come_back_and_either_can_be_used() {
    let (mut first, path) = Viewer::editing("a.glsl", toy("", RED));
    let mut second = first.second_window(&path);
    second.request(Action::OpenEditor);
    first.retype("0.2", "0.4");
    second.retype("0.2", "1.0");
    second.app().shut_down();

    let mut viewer = first.restart_after(|| ());
    assert_eq!(viewer.color()[0], 255);
    viewer.show_tab("a.glsl, unsaved, not in use");
    viewer.click("Use this text");
    viewer.settle();
    assert_eq!(viewer.color()[0], 102);
    assert_eq!(viewer.files_in("config/unsaved").len(), 2);
}

#[test]
fn quitting_asks_while_text_cannot_be_kept_and_writes_it_once_it_can() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", RED));
    break_disk(viewer.folder.path());
    viewer.retype("0.2", "1.0");
    viewer.key(Modifiers::COMMAND, Key::Q);
    viewer.steps(3);
    assert!(viewer.has_label("Quit anyway") && viewer.app().state.quit == Quit::Asking);
    viewer.click("Cancel");

    repair_disk(viewer.folder.path());
    viewer.key(Modifiers::COMMAND, Key::Q);
    assert_eq!(viewer.app().state.quit, Quit::Confirmed);
    assert!(viewer.files_in("config/unsaved")[0].contains("vec4(1.0"));
}

#[test]
fn a_shadertoy_tab_whose_file_is_deleted_stays_and_is_saved_as_a_whole_shader() {
    let (mut viewer, path) = Viewer::editing("a.json", shadertoy_json(&toy("", RED)));
    viewer.retype("0.2", "1.0");
    fs::remove_file(path).unwrap();
    viewer.until(|app| app.state.workspace.tab.loaded().error(0).is_some());
    assert!(viewer.has_label("a.json is no longer on the disk"));

    let copy = viewer.save_as("Save as…", "b.json");
    assert_eq!(viewer.app().state.workspace.id(), &SceneId::File(copy));
    assert!(viewer.color() == [255, 0, 0] && viewer.files_in("config/unsaved").is_empty());
}

#[test]
fn an_edited_include_keeps_its_tab_when_nothing_includes_it() {
    let mut viewer = Viewer::new("blur");
    write(viewer.folder.path(), "lib.glsl", "// old");
    viewer.open_text("a.glsl", &toy("#include \"lib.glsl\"", RED));
    viewer.click("Code");
    viewer.show_tab("lib.glsl");
    viewer.retype("old", "new");
    viewer.show_tab("a.glsl");
    viewer.retype("#include", "//");

    viewer.show_tab("lib.glsl, unsaved, not in use");
    let copy = viewer.save_as("Save as…", "kept.glsl");
    assert_eq!(fs::read_to_string(copy).unwrap(), "// new");
    assert_eq!(viewer.app().state.editor.tabs().len(), 1);
}

#[test]
fn the_list_opens_saves_and_discards_text_whose_shader_is_gone() {
    let mut viewer = Viewer::new("searchlight");
    viewer.click("Code");
    let mut paths = Vec::new();
    for name in ["a", "b", "c"] {
        paths.push(viewer.open_text(&format!("{name}.glsl"), &toy("", RED)));
        viewer.retype("0.2", &format!("0.2 /* {name} */"));
    }
    write(viewer.folder.path(), "config/unsaved/cut.json", "{\"text\": \"half a");
    let mut viewer = viewer.restart_after(|| paths.retain(|path| fs::remove_file(path).is_err()));

    viewer.click("4 unsaved");
    assert!(viewer.has_label("just now") && viewer.has_label("damaged"));
    let saved = viewer.save_as("Save a.glsl as…", "rescued.glsl");
    assert!(fs::read_to_string(saved).unwrap().contains("/* a */"));
    for name in ["b.glsl", "cut.txt"] {
        viewer.click(&format!("Discard {name}…"));
        viewer.click("Discard for good");
    }
    viewer.click("Open c.glsl");
    assert!(viewer.buffer().text().contains("/* c */") && viewer.app().state.is_editing());
    assert_eq!(viewer.files_in("config/unsaved").len(), 1);
}

#[test]
fn save_as_takes_buffers_includes_and_textures_along_and_replaces_none_that_are_there() {
    let mut viewer = Viewer::new("blur");
    let root = viewer.folder.path().to_owned();
    write(&root, "lib/level.glsl", "float level() { return 0.2; }");
    let buffer = toy("#include \"../lib/level.glsl\"\n#iChannel0 \"tex.png\"", "c = level() * texture(iChannel0, p);");
    write(&root, "old/buffer.glsl", &buffer);
    solid([255, 0, 255, 255]).save(root.join("old/tex.png")).unwrap();
    write(&root, "far/new/buffer.glsl", "// another shader's");
    viewer.open_text("old/main.glsl", &toy("#iChannel0 \"file://buffer.glsl\"", "c = texture(iChannel0, vec2(0.5));"));
    viewer.click("Code");
    viewer.show_tab("level.glsl");
    viewer.retype("0.2", "0.4");

    viewer.click("Code menu");
    let copy = viewer.save_as("Save as…", "far/new/copy.glsl");
    assert!(!viewer.app().state.has_unsaved_text(), "{}", viewer.notices());
    assert!(fs::read_to_string(root.join("lib/level.glsl")).unwrap().contains("0.2"));
    assert_eq!(fs::read_to_string(root.join("far/new/buffer.glsl")).unwrap(), "// another shader's");

    for folder in ["old", "lib"] {
        fs::remove_dir_all(root.join(folder)).unwrap();
    }
    assert_eq!(viewer.second_window(&copy).color(), [102, 0, 102]);
}

#[test]
fn save_as_renames_a_vertex_shader_along_with_its_fragment_shader() {
    let mut viewer = Viewer::new("blur");
    let vertex = "attribute vec3 aPosition; varying float level;
        void main() { level = 0.4; gl_Position = vec4(aPosition.xy * 2.0 - 1.0, 0, 1); }";
    write(viewer.folder.path(), "a.vert", vertex);
    viewer.open_text("a.frag", "varying float level; void main() { gl_FragColor = vec4(level); }");
    viewer.click("Code");
    viewer.click("Code menu");
    viewer.save_as("Save as…", "b.frag");
    assert_eq!(fs::read_to_string(viewer.folder.path().join("b.vert")).unwrap(), vertex);
    assert_eq!(viewer.color(), [102; 3]);
}

#[cfg(unix)]
#[test]
fn a_save_keeps_hard_links_and_the_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    for is_linked in [true, false] {
        let (mut viewer, path) = Viewer::editing("a.glsl", toy("", RED));
        let other_name = if is_linked { path.with_file_name("link.glsl") } else { path.clone() };
        assert!(!is_linked || fs::hard_link(&path, &other_name).is_ok());
        // Only root can give a file away. For anyone else the owner stays the same anyway.
        let _ = chown(&path, Some(1234), Some(1234));
        let owner = || path.metadata().map(|file| (file.uid(), file.gid())).unwrap();
        let owner_before = owner();

        viewer.retype("0.2", "1.");
        viewer.save_code();
        assert_eq!(fs::read_to_string(other_name).unwrap(), toy("", &RED.replace("0.2", "1.")));
        assert_eq!(owner(), owner_before);
    }
}

#[test]
fn saves_are_still_seen_after_the_folder_has_been_removed_and_made_again() {
    let mut viewer = Viewer::new("blur");
    let path = viewer.open_text("branch/a.glsl", &toy("", RED));
    viewer.until(|app| app.state.workspace.tab.loaded().compile_requests().is_empty());
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
    viewer.until(|app| app.state.workspace.tab.loaded().error(0).is_some());
    for red in ["0.4", "0.6", "1.0"] {
        write(viewer.folder.path(), "branch/a.glsl", toy("", &RED.replace("0.2", red)));
        viewer.until(|app| app.state.editor.active().is_some_and(|text| text.buffer.text().contains(red)));
    }
    assert_eq!(viewer.color()[0], 255);
}

#[test]
fn a_clean_buffer_is_dropped_with_its_scene() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", RED));
    viewer.open_text("b.glsl", &toy("", RED));
    assert_eq!(viewer.app().state.editor.buffers.iter().count(), 1);
    assert!(viewer.harness.query_by_role_and_label(Role::Tab, "b.glsl").is_some());
}
