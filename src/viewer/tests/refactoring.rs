//! The editor's commands that understand the code, and its several cursors.

use egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use super::coding::FIFTH;
use crate::editor::Selection;
use crate::tests::support::{toy, write};

const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

impl Viewer {
    /// An item's label ends with its shortcut.
    fn click_menu_item(&mut self, label: &str) {
        self.harness.get_by_label_contains(label).click();
        self.steps(3);
    }

    fn put_caret_on(&mut self, text: &str) {
        let offset = self.buffer().text().find(text).unwrap();
        self.buffer().selection = Selection::at(offset + 1);
    }
}

#[test]
fn a_rename_reaches_an_include_spares_a_shadowing_local_and_is_undone_whole() {
    let main = toy("#include \"lib.glsl\"", "c = vec4(level); { float level = 1.0; c.a = level; }");
    let (mut viewer, path) = Viewer::editing("b.glsl", toy("", "c = vec4(1.0);"));
    write(viewer.folder.path(), "lib.glsl", "float level = 0.2;\n");
    viewer.open(&[write(path.parent().unwrap(), "a.glsl", &main)]);
    viewer.settle();
    viewer.put_caret_on("level)");
    viewer.command(Modifiers::SHIFT, Key::F2);
    viewer.type_and_enter("p");
    assert!(viewer.has_label("`p` is already a name there"));
    viewer.type_and_enter("grey");
    viewer.settle();
    assert_eq!(viewer.buffer().text(), main.replace("(level)", "(grey)"));
    assert!(viewer.loaded().error(0).is_none() && viewer.has_label("lib.glsl, unsaved"));
    viewer.command(Modifiers::COMMAND, Key::Z);
    assert_eq!(viewer.app().state.editor.buffers.dirty().count(), 0);
}

#[test]
fn a_rename_reaches_the_lessons_names_for_that_symbol_and_no_others() {
    let glsl = |[uniform, function, local]: [&str; 3]| {
        let lesson = format!(
            "//! @step(Wave) @set({uniform}=0.5) @sliders({uniform}) @value(mainImage.{local})
            //! @code({function}, {function}.wave, mainImage.{local}..c)
            uniform float {uniform}; // = 1
            float {function}(float x) {{ float wave = x; return wave; }}"
        );
        toy(&lesson, &format!("float {local} = {function}({uniform}); c = vec4({local});"))
    };
    let (mut viewer, _) = Viewer::editing("a.glsl", glsl(["gain", "shape", "wave"]));
    for (caret, name, names) in [
        ("gain; //", "level", ["level", "shape", "wave"]),
        ("shape(float", "curve", ["level", "curve", "wave"]),
        ("wave = curve", "height", ["level", "curve", "height"]),
    ] {
        viewer.put_caret_on(caret);
        viewer.command(Modifiers::SHIFT, Key::F2);
        viewer.type_and_enter(name);
        viewer.settle();
        assert_eq!(viewer.buffer().text(), glsl(names));
        assert_eq!(viewer.loaded().steps()[0].warnings, []);
    }
}

#[test]
fn typing_goes_to_every_cursor_until_escape() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("", "float ab = 0.2; c = vec4(ab, ab, 0, 1);"));
    viewer.put_caret_on("ab =");
    viewer.command(COMMAND_SHIFT, Key::L);
    viewer.harness.event(Event::Text("xy".into()));
    viewer.command(Modifiers::NONE, Key::Backspace);
    assert!(viewer.buffer().text().contains("float x = 0.2; c = vec4(x, x, 0, 1);"));
    viewer.command(Modifiers::NONE, Key::Escape);
    assert!(!viewer.buffer().has_several_selections() && viewer.app().state.editor.has_keyboard);
}

#[test]
fn the_outline_jumps_to_a_function_and_back_returns() {
    let (mut viewer, _) =
        Viewer::editing("a.glsl", toy("float one() { return 1.; }\nfloat two() { return 2.; }", "c = vec4(one());"));
    viewer.put_caret_on("vec4(one");
    let start = viewer.buffer().selection;
    viewer.command(Modifiers::COMMAND, Key::T);
    viewer.type_and_enter("tw");
    assert!(viewer.line_at_caret().starts_with("float two"));
    viewer.click("Code menu");
    viewer.click_menu_item("Go back");
    assert_eq!(viewer.buffer().selection, start);
}

#[test]
fn a_number_becomes_a_slider_with_the_same_value() {
    let wgsl = "@fragment\nfn image(pixel: Pixel) -> @location(0) vec4f {\n    return vec4f(0.2, 0.0, 0.0, 1.0);\n}\n";
    for (name, code) in [("a.glsl", toy("", "c = vec4(0.2, 0.0, 0.0, 1.0);")), ("a.wgsl", wgsl.into())] {
        let (mut viewer, _) = Viewer::editing(name, code);
        let pos = viewer.point_at("0.^2");
        viewer.harness.hover_at(pos);
        for pressed in [true, false] {
            viewer.steps(2);
            viewer.harness.event(Event::PointerButton {
                pos,
                button: egui::PointerButton::Secondary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        viewer.steps(3);
        viewer.click_menu_item("Make this a slider");
        viewer.type_and_enter("redness");
        viewer.settle();
        assert_eq!(viewer.color(), [FIFTH, 0, 0], "{}", viewer.buffer().text());
        viewer.set("redness=0.4");
        assert_eq!(viewer.color(), [102, 0, 0]);
    }
}

#[test]
fn the_key_that_formats_types_nothing() {
    let (mut viewer, _) = Viewer::editing("a.glsl", "void mainImage(out vec4 c,vec2 p){c=vec4(.2);}");
    viewer.steps(2);
    let modifiers = Modifiers::SHIFT.plus(Modifiers::ALT);
    let key = Event::Key { key: Key::F, physical_key: None, pressed: true, repeat: false, modifiers };
    viewer.harness.input_mut().events.extend([key, Event::Text("F".into())]);
    viewer.steps(3);
    assert_eq!(viewer.buffer().text(), "void mainImage(out vec4 c, vec2 p) {\n    c = vec4(.2);\n}\n");
}
