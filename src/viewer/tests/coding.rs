//! Writing code in the window: typing, errors, dragged numbers and values written back.

use std::path::PathBuf;

use egui::{Event, ImeEvent, Key, Modifiers, Pos2, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::document::time_of_step;
use crate::editor::{Buffer, Selection};
use crate::tests::support::{toy, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;

/// `0.2` as an 8-bit colour channel.
pub const FIFTH: u8 = 51;

impl Viewer {
    /// Opens a new file in the editor.
    pub fn editing(name: &str, contents: impl AsRef<[u8]>) -> (Self, PathBuf) {
        let mut viewer = Self::new("blur");
        let path = write(viewer.folder.path(), name, contents);
        viewer.open(std::slice::from_ref(&path));
        viewer.request(Action::OpenEditor);
        (viewer, path)
    }

    pub fn buffer(&mut self) -> &mut Buffer {
        &mut self.app().state.editor.active_mut().unwrap().buffer
    }

    pub fn line_at_caret(&mut self) -> String {
        let buffer = self.buffer();
        buffer.text()[buffer.line_at(buffer.selection.caret)].into()
    }

    /// Waits until all that was typed has been compiled and drawn.
    pub fn settle(&mut self) {
        self.until(|app| !app.state.editor.has_pending_changes());
        self.steps(3);
    }

    /// Types `new` over the first `old`.
    pub fn retype(&mut self, old: &str, new: &str) {
        let start = self.buffer().text().find(old).unwrap();
        self.buffer().selection = Selection::of(start..start + old.len());
        self.app().state.editor.has_keyboard = true;
        self.steps(2);
        self.harness.event(Event::Text(new.into()));
        self.settle();
    }

    pub fn color(&mut self) -> [u8; 3] {
        let shown = self.viewport_image();
        shown[(shown.width() / 2, shown.height() / 2)].0
    }

    pub fn show_tab(&mut self, name: &str) {
        self.harness.get_by_role_and_label(Role::Tab, name).click();
        self.steps(3);
    }

    /// Where on screen the text has `^`, which is found by putting the caret there.
    pub fn point_at(&mut self, marked: &str) -> Pos2 {
        let offset = self.buffer().text().find(&marked.replace('^', "")).unwrap() + marked.find('^').unwrap();
        self.buffer().selection = Selection::at(offset);
        self.steps(2);
        self.harness.output().platform_output.ime.unwrap().cursor_rect.center()
    }

    pub fn has_label(&self, part: &str) -> bool {
        self.harness.query_all_by_label_contains(part).next().is_some()
    }
}

#[test]
fn the_image_follows_the_text_and_stays_through_an_error_with_its_time_and_values() {
    let original = toy("uniform float green;", "c = vec4(0.2, green, iTime / 10.0, 1.0);");
    let (mut viewer, path) = Viewer::editing("a.glsl", &original);
    viewer.set("green=0.4");
    viewer.modify(|loaded| loaded.document.time = 6.0);
    viewer.retype("0.2", "1.0");
    assert_eq!(viewer.color(), [255, 102, 153]);

    viewer.retype("1.0", "oops");
    assert!(viewer.has_label("a.glsl:2") && viewer.has_label("oops"));
    assert_eq!(viewer.color(), [255, 102, 153]);

    viewer.retype("oops", "0.0");
    assert!(!viewer.has_label("a.glsl:2"));
    assert_eq!(viewer.color(), [0, 102, 153]);
    assert_eq!(std::fs::read_to_string(path).unwrap(), original);
}

#[test]
fn one_letter_shortcuts_are_ignored_while_the_code_has_the_focus() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", "c = vec4(1.0);"));
    for (key, letter) in [(Key::I, "i"), (Key::Space, " "), (Key::Num3, "3"), (Key::C, "c")] {
        viewer.harness.key_press(key);
        viewer.harness.event(Event::Text(letter.into()));
        viewer.steps(2);
    }
    assert!(viewer.buffer().text().starts_with("i 3c"));
    let state = &viewer.app().state;
    assert!(state.playback.is_paused && state.is_editing() && !state.is_inspecting());

    viewer.key(Modifiers::NONE, Key::F2);
    viewer.key(Modifiers::NONE, Key::I);
    assert!(viewer.app().state.is_inspecting());
}

#[test]
fn an_input_method_changes_the_text_only_when_it_commits() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("//", "c = vec4(1.0);"));
    viewer.key(Modifiers::NONE, Key::End);
    viewer.harness.event(Event::Ime(ImeEvent::Preedit { text: "いろ".into(), active_range_chars: None }));
    viewer.key(Modifiers::NONE, Key::Backspace);
    assert_eq!(viewer.line_at_caret(), "//");
    viewer.harness.event(Event::Ime(ImeEvent::Commit("色".into())));
    viewer.settle();
    assert_eq!(viewer.line_at_caret(), "//色");
}

#[test]
fn a_dragged_number_compiles_once_and_is_one_undo_step() {
    let wgsl = |declarations: &str, red: &str| {
        format!("{declarations}\n@fragment fn main() -> @location(0) vec4f {{\nreturn vec4f({red}, 0, 0, 1);\n}}")
    };
    for (name, original) in [
        ("body.glsl", toy("", "\nc = vec4(0.2, 0, 0, 1);")),
        ("define.glsl", toy("#define RED 0.2", "c = vec4(RED, 0, 0, 1);")),
        ("const.glsl", toy("const float RED = 0.2;\nconst float SAME = RED * 1.0;", "c = vec4(SAME, 0, 0, 1);")),
        ("body.wgsl", wgsl("", "0.2")),
        ("const.wgsl", wgsl("const RED = 0.2;\nconst SAME = RED * 1.0;", "SAME")),
    ] {
        let (mut viewer, _) = Viewer::editing(name, &original);
        let start = viewer.point_at("0^.2");
        viewer.harness.hover_at(start);
        viewer.steps(2);
        viewer.button(start, true);

        let mut pipelines = Vec::new();
        let mut last_red = FIFTH;
        for distance in [10.0, 40.0, 80.0, 120.0] {
            viewer.harness.hover_at(start + vec2(distance, 0.0));
            viewer.steps(4);
            if distance == 10.0 {
                continue;
            }
            let after = &viewer.buffer().text()[original.find("0.2").unwrap()..];
            let written: f32 = after.split([',', ';', '\n']).next().unwrap().parse().unwrap();
            let red = viewer.color()[0];
            assert!(red > last_red && (f32::from(red) - 255.0 * written).abs() <= 1.0, "{name}: {red}, {written}");
            last_red = red;
            pipelines.push(viewer.gpu.counts().pipelines);
        }
        assert_eq!(pipelines[0], pipelines[2], "{name}");

        viewer.button(start + vec2(120.0, 0.0), false);
        viewer.settle();
        assert_eq!(viewer.color()[0], last_red, "{name}");
        viewer.key(Modifiers::COMMAND, Key::Z);
        viewer.settle();
        assert_eq!(viewer.buffer().text(), original);
        assert_eq!(viewer.color()[0], FIFTH, "{name}");
    }
}

#[test]
fn a_colors_picker_rewrites_its_three_numbers_as_one_step() {
    let original = toy("", "\nc.rgb = vec3(0.2, 0.4, 0.6);");
    let (mut viewer, _) = Viewer::editing("a.glsl", &original);
    let swatch = viewer.point_at("= ^vec3") + vec2(-6.0, 0.0);
    viewer.drag(&[swatch]);
    viewer.drag(&[swatch + vec2(120.0, 90.0), swatch + vec2(180.0, 70.0)]);
    viewer.key(Modifiers::NONE, Key::Escape);
    viewer.settle();

    let line = viewer.line_at_caret();
    let written: Vec<f32> = line.split(['(', ',', ')']).filter_map(|part| part.trim().parse().ok()).collect();
    assert!(written.len() == 3 && written != [0.2, 0.4, 0.6], "{line}");
    for (level, value) in viewer.color().into_iter().zip(written) {
        assert!((f32::from(level) - 255.0 * value).abs() <= 1.0, "{line}");
    }
    viewer.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.buffer().text(), original);
}

#[test]
fn a_slider_writes_its_value_back_in_every_dialect() {
    let body = "c = vec4(red, 0, 0, 1);";
    let isf = r#"/*{"INPUTS": [{"NAME": "red", "TYPE": "float", "DEFAULT": 0.2}]}*/
        void main() { gl_FragColor = vec4(red, 0, 0, 1); }"#;
    let wgsl = "struct Params {\n/// @range(0, 1) @default(0.2)\nred: f32,\n}\nvar<uniform> params: Params;
        @fragment fn main() -> @location(0) vec4f { return vec4f(params.red, 0, 0, 1); }";
    for (name, original) in [
        ("const.glsl", toy("const float red = 0.2;", body)),
        ("define.glsl", toy("#define red 0.2", body)),
        ("uniform.glsl", toy("uniform float red = 0.2;", body)),
        ("vscode.glsl", toy("#iUniform float red = 0.2 in { 0.0, 1.0 }", body)),
        ("isf.fs", isf.into()),
        ("a.wgsl", wgsl.into()),
    ] {
        let (mut viewer, _) = Viewer::editing(name, &original);
        viewer.set("red=0.35");
        viewer.click("Write Red into the code");
        viewer.settle();
        assert_eq!(viewer.buffer().text(), original.replace("0.2", "0.35"));
        assert!(viewer.loaded().document.composition.layers[0].tuned.is_empty(), "{name}");
        assert_eq!(viewer.color()[0], 89, "{name}");

        viewer.key(Modifiers::COMMAND, Key::Z);
        viewer.settle();
        assert_eq!(viewer.buffer().text(), original);
        assert_eq!(viewer.color()[0], FIFTH, "{name}");
    }
}

#[test]
fn an_include_and_a_layer_have_tabs_and_a_definition_is_found_in_them() {
    let mut viewer = Viewer::new("blur");
    write(viewer.folder.path(), "red.glsl", "\nfloat redness() { return 0.2; }\n");
    let path = write(viewer.folder.path(), "a.glsl", toy("#include \"red.glsl\"", "c = vec4(redness(), 0, 0, 1);"));
    viewer.open(&[path]);
    viewer.click("Code");
    viewer.point_at("red^ness()");
    viewer.key(Modifiers::COMMAND, Key::B);
    assert_eq!(viewer.line_at_caret(), "float redness() { return 0.2; }");
    viewer.retype("0.2", "1.0");
    assert_eq!(viewer.color(), [255, 0, 0]);

    let swap = toy("", "c = texture(iChannel0, p / iResolution.xy).gbra;");
    let layer = write(viewer.folder.path(), "swap.glsl", swap);
    viewer.request(Action::Apply(Edit::AddLayer(crate::document::SceneId::File(layer))));
    viewer.show_tab("swap.glsl");
    viewer.retype("gbra", "grba");
    assert_eq!(viewer.color(), [0, 255, 0]);
}

const ACCUMULATOR: &str = "/// @previous(sum)\nvar last: texture_2d<f32>;
    @fragment fn sum(p: Pixel) -> @location(0) vec4f { return tap(last, p.uv) + vec4f(0.1, 0, 0, 0); }";

#[test]
fn a_running_simulation_keeps_its_time_and_its_state_through_an_edit() {
    let (mut viewer, _) = Viewer::editing("a.wgsl", ACCUMULATOR);
    viewer.request(Action::SetTime(time_of_step(1)));
    assert_eq!(viewer.color(), [FIFTH, 0, 0]);

    // At speed 0 it runs and takes no step, however long the compile takes.
    viewer.request(Action::SetSpeed(0.0));
    viewer.request(Action::Pause);
    viewer.retype("0.1, 0,", "0, 0.4,");
    assert!(viewer.app().state.playback.is_running() && viewer.loaded().document.step() == 1);
    viewer.request(Action::Step);
    // The red of the old code's two steps is still there, under one step of the new code's green.
    assert_eq!(viewer.color(), [FIFTH, 102, 0]);
}

#[test]
fn a_paused_simulation_is_replayed_with_the_edited_code() {
    let (mut viewer, _) = Viewer::editing("a.wgsl", ACCUMULATOR);
    viewer.request(Action::SetTime(time_of_step(1)));
    viewer.retype("0.1, 0,", "0, 0.2,");
    assert_eq!(viewer.loaded().document.step(), 1);
    assert_eq!(viewer.color(), [0, 102, 0]);
}

#[test]
fn a_built_in_scene_is_edited_as_a_copy_with_a_way_back() {
    let mut viewer = Viewer::new("lava");
    viewer.click("Code");
    let original = viewer.viewport_image();
    viewer.retype("2.0 * heat * crust", "9.0 * heat * crust");
    let edited = viewer.viewport_image();
    assert!(edited != original);

    viewer.key(Modifiers::COMMAND, Key::S);
    let mut viewer = viewer.restart_after(|| ());
    viewer.click("Code");
    assert!(!viewer.app().state.has_unsaved_text() && viewer.viewport_image() == edited);
    viewer.click("Use the original");
    viewer.settle();
    assert!(
        viewer.viewport_image() == original && viewer.buffer().text() == include_str!("../../../shaders/lava.wgsl")
    );
}

#[test]
fn a_frame_is_skipped_only_while_the_image_and_the_text_are_unchanged() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", "c = vec4(iTime);"));
    let appearance = |viewer: &mut Viewer| {
        viewer.steps(30);
        let output = viewer.harness.output().clone();
        viewer.app().take_appearance(&output)
    };
    let at_rest = appearance(&mut viewer);
    assert!(at_rest == appearance(&mut viewer));

    // The time bar rounds this to the time that it showed before.
    viewer.modify(|loaded| loaded.document.time = 0.001);
    let redrawn = appearance(&mut viewer);
    assert!(redrawn != at_rest);

    viewer.key(Modifiers::NONE, Key::ArrowDown);
    assert!(redrawn != appearance(&mut viewer));
}

#[test]
fn an_error_that_does_not_fit_after_its_line_gets_rows_below_it() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", "c = vec4(0.25);"));
    let rows = |viewer: &mut Viewer| viewer.app().state.editor.active().unwrap().wrapped.rows.clone();
    viewer.retype("0.25", "a_name_that_nothing_declares");
    assert_eq!(rows(&mut viewer).iter().filter(|row| row.note_rows > 0).count(), 1);
    viewer.retype("a_name_that_nothing_declares", "0.25");
    assert!(rows(&mut viewer).iter().all(|row| row.note_rows == 0));
}

#[test]
fn hover_help_goes_while_the_user_types() {
    let (mut viewer, _) =
        Viewer::editing("a.glsl", toy("float twice(float x) { return x + x; }", "c = vec4(twice(0.2));"));
    let point = viewer.point_at("vec4(tw^ice");
    viewer.harness.hover_at(point);
    viewer.steps(60);
    assert!(viewer.has_label("float twice(float x)"));
    viewer.key(Modifiers::NONE, Key::ArrowRight);
    viewer.steps(60);
    assert!(!viewer.has_label("float twice(float x)"));
}
