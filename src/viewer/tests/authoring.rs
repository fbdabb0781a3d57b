//! Adding passes and choosing channels in the window, in each of the three notations.

use std::fs::read_to_string;

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;
use serde_json::{Value as Json, json};

use super::Viewer;
use super::coding::FIFTH;
use crate::base::system::atomic::IfExists;
use crate::editor::Selection;
use crate::tests::support::toy;
use crate::viewer::state::action::{Action, FilePurpose};

const GRADIENT: &str = "vec4(uv, 0.5, 1.0)";

impl Viewer {
    fn add_tab(&mut self, kind: &str) {
        self.settle();
        self.click("Add a tab");
        self.click(&format!("Add {kind}"));
        self.settle();
    }

    fn choose_channel(&mut self, variable: &str, choice: &str) {
        self.settle();
        self.click(variable);
        self.click(choice);
        self.settle();
    }

    fn tab_menu(&mut self, tab: &str, item: &str) {
        self.harness.get_by_role_and_label(Role::Tab, tab).click_secondary();
        self.steps(3);
        self.click(item);
        self.settle();
    }

    pub fn command(&mut self, modifiers: Modifiers, key: Key) {
        self.app().state.editor.has_keyboard = true;
        self.steps(2);
        self.key(modifiers, key);
        self.settle();
    }
}

fn shows_channel() -> String {
    toy("", "c = texture(iChannel0, p / iResolution.xy);")
}

fn exported_shader() -> String {
    let image = json!({ "type": "image", "name": "Image", "code": shows_channel(), "inputs": [], "outputs": [{ "id": "4dfGRr", "channel": 0 }] });
    json!({ "info": { "name": "Mine" }, "renderpass": [image] }).to_string()
}

#[test]
fn a_glsl_buffer_is_a_file_that_a_channel_names() {
    let (mut viewer, path) = Viewer::editing("a.glsl", shows_channel());
    viewer.add_tab("buffer");
    viewer.retype(GRADIENT, "vec4(0.2, 0.4, 0.0, 1.0)");
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
    assert_eq!(read_to_string(&path).unwrap(), shows_channel());

    viewer.tab_menu("buffer-a, unsaved", "Rename…");
    viewer.type_and_enter("ink");
    viewer.settle();
    viewer.request(Action::SaveAllCode);
    viewer.settle();
    assert!(read_to_string(&path).unwrap().contains("#iChannel0 \"file://ink.glsl\""));
    assert!(read_to_string(path.with_file_name("ink.glsl")).unwrap().contains("0.2, 0.4"));
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);

    viewer.tab_menu("ink.glsl", "Remove");
    assert!(!viewer.buffer().text().contains("ink.glsl"));
    viewer.command(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
}

#[test]
fn a_json_buffer_is_unsaved_until_save_and_survives_a_restart() {
    let (mut viewer, path) = Viewer::editing("a.json", exported_shader());
    viewer.add_tab("buffer");
    viewer.retype(GRADIENT, "vec4(0.2, 0.4, 0.0, 1.0)");
    viewer.show_tab("Image, unsaved");
    viewer.choose_channel("iChannel0", "Buffer A");
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
    viewer.command(Modifiers::COMMAND, Key::Z);
    assert_ne!(viewer.color(), [FIFTH, 102, 0]);
    viewer.command(Modifiers::COMMAND, Key::Y);
    assert_eq!(read_to_string(&path).unwrap(), exported_shader());

    let mut viewer = viewer.restart_after(|| ());
    viewer.settle();
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
    viewer.save_code();
    let saved: Json = serde_json::from_str(&read_to_string(&path).unwrap()).unwrap();
    let [image, buffer] = &saved["renderpass"].as_array().unwrap()[..] else { panic!("{saved}") };
    assert_eq!([&image["inputs"][0]["id"], &buffer["outputs"][0]["id"]], ["4dXGR8"; 2]);
    assert_eq!(image["inputs"][0]["filepath"], "/media/previz/buffer00.png");
    assert!(buffer["code"].as_str().unwrap().contains("0.2, 0.4"));
    assert_eq!(viewer.app().state.editor.buffers.dirty().count(), 0);

    // Saving without the tab would otherwise lose its code.
    viewer.tab_menu("Buffer A", "Remove");
    viewer.save_code();
    assert!(!read_to_string(&path).unwrap().contains("0.2, 0.4"));
    let copy = viewer.app().state.config.shader_folder().unwrap().join("a-Buffer-A.removed.glsl");
    assert!(read_to_string(copy).unwrap().contains("0.2, 0.4"));
}

#[test]
fn save_as_takes_an_unsaved_buffer_along() {
    for (name, text) in [("a.json", exported_shader()), ("a.glsl", shows_channel())] {
        let (mut viewer, path) = Viewer::editing(name, &text);
        viewer.add_tab("buffer");
        viewer.retype(GRADIENT, "vec4(0.2, 0.4, 0.0, 1.0)");
        let buffer = viewer.app().state.editor.active_id().unwrap();
        if name == "a.json" {
            viewer.show_tab("Image, unsaved");
            viewer.choose_channel("iChannel0", "Buffer A");
        }
        let copy = path.with_file_name("elsewhere").join(name);
        viewer.request(Action::UseFile(
            FilePurpose::SaveCode { buffer, name: name.into() },
            copy.clone(),
            IfExists::Reject,
        ));
        viewer.settle();
        assert_eq!(read_to_string(&path).unwrap(), text);

        let mut other = Viewer::new("blur");
        other.open(&[copy]);
        other.settle();
        assert_eq!(other.color(), [FIFTH, 102, 0], "{name}");
    }
}

#[test]
fn a_wgsl_buffer_is_a_function_and_its_channels_are_annotations() {
    let code = "@fragment\nfn image(pixel: Pixel) -> @location(0) vec4f {\n    return vec4f(1.0);\n}\n";
    let (mut viewer, _) = Viewer::editing("a.wgsl", code);
    viewer.add_tab("buffer");
    viewer.choose_channel("buffer_a_channel0", "buffer_a, previous frame");
    let counts = "min(tap(buffer_a_channel0, pixel.uv) + 0.1, vec4f(0.2, 0.4, 0.0, 1.0))";
    viewer.retype("vec4f(pixel.uv, 0.5, 1.0)", counts);
    let end = viewer.buffer().text().len();
    viewer.buffer().selection = Selection::at(end);
    viewer.choose_channel("image_channel0", "buffer_a");
    viewer.retype("vec4f(1.0)", "tap(image_channel0, pixel.uv)");
    assert!(viewer.loaded().is_simulation());
    viewer.request(Action::SetTime(0.2));
    viewer.settle();
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
}

#[test]
fn a_stock_texture_is_written_beside_the_shader_and_its_sampling_into_the_code() {
    let (mut viewer, path) = Viewer::editing("a.glsl", shows_channel());
    viewer.choose_channel("iChannel0", "Noise");
    assert_eq!(image::open(path.with_file_name("noise.png")).unwrap().width(), 256);
    viewer.choose_channel("iChannel0", "Mirror");
    assert!(viewer.buffer().text().contains("#iChannel0::WrapMode \"Mirror\""));
    assert!(viewer.loaded().error(0).is_none());
}

#[test]
fn a_file_that_is_named_but_missing_can_be_created() {
    let (mut viewer, path) = Viewer::editing("a.glsl", toy("", "c = vec4(0.2);"));
    viewer.retype("void", "#include \"shapes.glsl\"\nvoid");
    viewer.click("Create shapes.glsl");
    viewer.settle();
    assert!(viewer.loaded().error(0).is_none() && path.with_file_name("shapes.glsl").exists());
    assert_eq!(viewer.app().state.editor.active().unwrap().file().name(), "shapes.glsl");
}

#[test]
fn a_host_without_channels_is_offered_none() {
    let (mut viewer, _) =
        Viewer::editing("a.frag", "uniform float u_time;\nvoid main() { gl_FragColor = vec4(0.2); }\n");
    viewer.settle();
    assert!(!viewer.has_label("Add a tab") && !viewer.has_label("iChannel0"));
}
