//! No typed text is lost, and a save changes nothing in a file but that text.

use egui::{Key, Modifiers};

use super::Viewer;
use super::coding::FIFTH;
use crate::document::SceneId;
use crate::tests::support::toy;
use crate::viewer::state::action::Action;

const RED: &str = "c = vec4(0.2, 0, 0, 1);";

/// Turns a text into a file's bytes.
type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;

impl Viewer {
    pub fn save_code(&mut self) {
        self.key(Modifiers::COMMAND, Key::S);
        self.settle();
    }

    pub fn files_in(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.path().join(folder)).into_iter().flatten().flatten();
        entries.map(|entry| std::fs::read_to_string(entry.path()).unwrap()).collect()
    }
}

#[test]
fn a_save_keeps_the_encoding_and_every_line_ending() {
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
    };
    let forms: [Encode<'_>; 7] = [
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| text.replacen('\n', "\r\n", 1).into(),
        &|text| format!("\u{feff}{}", text.trim_end()).into(),
        &|text| text.chars().map(|letter| letter as u8).collect(),
        &|text| utf16(text, u16::to_le_bytes),
        &|text| utf16(text, u16::to_be_bytes),
    ];
    let original = toy("// café\n", RED);
    for (index, form) in forms.into_iter().enumerate() {
        let (mut viewer, path) = Viewer::editing("a.glsl", form(&original));
        viewer.retype("0.2", "1.0");
        viewer.save_code();
        assert_eq!(std::fs::read(path).unwrap(), form(&original.replace("0.2", "1.0")), "form {index}");
        assert!(!viewer.app().state.has_unsaved_text() && viewer.files_in("config/unsaved").is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_save_keeps_a_link_and_its_files_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let (mut viewer, path) = Viewer::editing("real.glsl", toy("", RED));
    let link = path.with_file_name("link.glsl");
    std::os::unix::fs::symlink(&path, &link).unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o640)).unwrap();
    viewer.open(std::slice::from_ref(&link));
    viewer.retype("0.2", "1.0");
    viewer.save_code();
    assert!(link.is_symlink() && std::fs::read_to_string(&path).unwrap().contains("1.0"));
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_shadertoy_tab_is_saved_with_every_other_byte_as_it_was() {
    let original = r#"{"Shader": {"ver":"0.1", "unknown": [1.50, 1e3], "info": {"name": "caf\u00e9 \/"},
        "renderpass": [
        {"type": "image", "name": "Image", "outputs": [], "inputs": [{"id": 257, "ctype": "buffer", "channel": 0}],
         "code": "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(p), 0); }"},
        {"type": "buffer", "name": "Buffer A", "inputs": [], "outputs": [{"id": 257, "channel": 0}],
         "code": "// \"A\"\nvoid mainImage(out vec4 c, vec2 p) { c = vec4(0.2, 0, 0, 1); }"}]}}"#;
    let (mut viewer, path) = Viewer::editing("a.json", original);
    viewer.show_tab("Buffer A");
    viewer.retype("0.2", "1.0");
    assert_eq!(viewer.color(), [255, 0, 0]);
    viewer.save_code();
    assert_eq!(std::fs::read_to_string(path).unwrap(), original.replace("0.2", "1.0"));
}

#[test]
fn a_read_only_file_is_left_alone_and_save_as_goes_on_in_another() {
    let (mut viewer, path) = Viewer::editing("a.glsl", toy("uniform float green;", "c = vec4(0.2, green, 0, 1);"));
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    viewer.set("green=0.4");
    viewer.retype("0.2", "1.0");
    viewer.save_code();
    assert!(viewer.notices().contains("not saved") && viewer.notices().contains("a.glsl"), "{}", viewer.notices());

    let other = path.with_file_name("b.glsl");
    viewer.click("Save as…");
    viewer.type_and_enter(other.to_str().unwrap());
    viewer.settle();
    assert!(std::fs::read_to_string(&path).unwrap().contains("0.2"));
    assert!(std::fs::read_to_string(&other).unwrap().contains("1.0"));
    assert_eq!(viewer.app().state.workspace.id(), &SceneId::File(other));
    assert_eq!(viewer.color(), [255, 102, 0]);
    assert!(!viewer.app().state.has_unsaved_text());
}

#[test]
fn unsaved_text_survives_a_quit_and_a_lost_device_even_when_it_does_not_compile() {
    let (mut viewer, path) = Viewer::editing("a.glsl", toy("", RED));
    viewer.retype("0.2", "1.0");
    let mut viewer = viewer.restart_after(|| ());
    assert!(viewer.app().state.has_unsaved_text() && viewer.app().state.is_editing());
    assert_eq!(viewer.color(), [255, 0, 0]);

    viewer.lose_device(0);
    viewer.click("Run it again");
    assert_eq!(viewer.color(), [255, 0, 0]);

    viewer.retype("1.0", "oops");
    let mut viewer = viewer.restart_after(|| ());
    assert!(viewer.buffer().text().contains("oops"));
    viewer.request(Action::DiscardEdits);
    viewer.settle();
    assert_eq!(viewer.color()[0], FIFTH);
    assert!(viewer.files_in("config/unsaved").is_empty());
    assert_eq!(std::fs::read_to_string(path).unwrap(), toy("", RED));
}

#[test]
fn text_that_never_finished_a_frame_is_restored_suspended() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", RED));
    viewer.buffer().replace(0..0, "// The GPU never finished this.", crate::editor::UndoGrouping::Separate);
    let mut viewer = viewer.restart_after(|| ());
    assert!(viewer.buffer().text().contains("never finished") && viewer.gpu.counts().passes == 0);
    viewer.click("Run it again");
    assert_eq!(viewer.color()[0], FIFTH);
}

#[test]
fn a_clean_text_follows_its_file_and_one_with_edits_keeps_both() {
    let with_red = |red: &str| toy("", &RED.replace("0.2", red));
    for (choice, kept, copied) in [("Keep my edits", "1.0", "0.6"), ("Use the file's", "0.6", "1.0")] {
        let (mut viewer, path) = Viewer::editing("a.glsl", with_red("0.2"));
        std::fs::write(&path, with_red("0.4")).unwrap();
        viewer.until(|app| app.state.editor.buffers.iter().any(|text| text.buffer.text().contains("0.4")));
        assert!(!viewer.app().state.has_unsaved_text());

        viewer.retype("0.4", "1.0");
        std::fs::write(&path, with_red("0.6")).unwrap();
        viewer.save_code();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), with_red("0.6"));
        viewer.click(choice);
        viewer.settle();
        assert_eq!(viewer.buffer().text(), with_red(kept));
        assert_eq!(viewer.files_in("config/shaders"), [with_red(copied)]);
        assert_eq!(f32::from(viewer.color()[0]), 255.0 * kept.parse::<f32>().unwrap());
    }
}

#[test]
fn a_png_of_unsaved_text_warns_unless_it_embeds_that_text() {
    for with_source in [false, true] {
        let (mut viewer, _) = Viewer::editing("a.glsl", toy("", RED));
        viewer.app().state.export_form.with_source = with_source;
        viewer.retype("0.2", "1.0");
        viewer.key(Modifiers::NONE, Key::F12);
        viewer.until(|app| app.state.notices.0.iter().any(|notice| notice.text.contains("a.png")));
        assert_eq!(viewer.notices().contains("will not reopen"), !with_source);

        if with_source {
            let mut other = Viewer::new("fog");
            other.open(&[viewer.folder.path().join("shots/a.png")]);
            assert_eq!(other.color(), [255, 0, 0]);
        }
    }
}
