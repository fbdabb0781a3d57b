//! Keys go where the user is typing, in the order in which they were pressed.

use egui::{Event, Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;
use glam::UVec2;

use super::Viewer;
use crate::tests::support::toy;
use crate::viewer::input_queue::InputQueue;

const RED: &str = "c = vec4(0.2, 0, 0, 1);";

fn press(key: Key, modifiers: Modifiers) -> [Event; 2] {
    [true, false].map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
}

/// The events of a keyboard that types `text`.
fn keystrokes(text: &str) -> Vec<Event> {
    let mut events = Vec::new();
    for letter in text.chars() {
        let name = if letter == '\t' { "Tab".into() } else { letter.to_string() };
        let [down, up] = press(Key::from_name(&name).unwrap(), Modifiers::NONE);
        events.push(down);
        events.extend((letter != '\t').then_some(Event::Text(name)));
        events.push(up);
    }
    events
}

impl Viewer {
    /// Delivers events that have all arrived during one slow frame, as the window does.
    fn burst(&mut self, events: Vec<Event>) {
        let mut queue = InputQueue::default();
        queue.extend(events);
        while !queue.is_empty() {
            self.harness.input_mut().events = queue.next_batch();
            self.harness.step();
        }
        self.steps(3);
    }
}

#[test]
fn a_space_is_typed_while_the_pointer_rests_on_the_line_numbers() {
    let original = toy("", &format!("\n{RED}\n"));
    let (mut viewer, _) = Viewer::editing("a.glsl", &original);
    let line_number = viewer.point_at("^c = vec4(0.2") - vec2(18.0, 0.0);
    viewer.key(Modifiers::COMMAND, Key::End);
    viewer.harness.hover_at(line_number);
    viewer.steps(2);
    viewer.burst(keystrokes("//a bc"));
    assert_eq!(viewer.buffer().text(), format!("{original}//a bc"));

    viewer.drag(&[line_number]);
    assert_eq!(viewer.buffer().selected(), format!("{RED}\n"));
}

#[test]
fn digits_and_tabs_within_one_frame_reach_their_own_fields() {
    let mut viewer = Viewer::new("blur");
    viewer.click("Export…");
    viewer.harness.get_all_by_role_and_label(Role::SpinButton, "Width").next().unwrap().click();
    viewer.steps(3);
    viewer.burst(keystrokes("270\t480\t"));
    assert_eq!(viewer.app().state.export_form.size, Some(UVec2::new(270, 480)));
    assert_eq!(viewer.app().state.workspace.id().name(), "blur");
}

#[test]
fn text_that_follows_a_shortcut_within_one_frame_goes_where_the_shortcut_leads() {
    let original = toy("", RED);
    let (mut viewer, _) = Viewer::editing("a.glsl", &original);
    viewer.key(Modifiers::NONE, Key::F2);
    let find = press(Key::F, Modifiers::COMMAND).into();
    let leave = press(Key::Escape, Modifiers::NONE).into();
    viewer.burst([press(Key::F2, Modifiers::NONE).into(), find, keystrokes("0.2"), leave, keystrokes("1.0")].concat());
    assert_eq!(viewer.buffer().text(), original.replace("0.2", "1.0"));
}

#[test]
fn a_button_leaves_the_focus_on_the_code_and_the_settings_take_it() {
    let (mut viewer, path) = Viewer::editing("a.glsl", toy("uniform float green;", "c = vec4(0.2, green, iTime, 1);"));
    viewer.retype("0.2", "1.0");
    std::fs::write(&path, toy("uniform float green;", "c = vec4(0.6, green, iTime, 1);")).unwrap();
    viewer.until(|app| app.state.editor.active().unwrap().conflict.is_some());
    for label in ["Keep my edits", "Restart"] {
        viewer.click(label);
        viewer.burst(keystrokes("0"));
    }
    viewer.save_code();
    assert!(std::fs::read_to_string(&path).unwrap().contains("1.000,"));
    assert!(viewer.files_in("shots").is_empty());

    let slider = viewer.rect(Role::Slider, "Green").center();
    viewer.drag(&[slider]);
    viewer.key(Modifiers::COMMAND, Key::Z);
    assert!(viewer.value("green") == "0" && !viewer.app().state.has_unsaved_text());
}

#[test]
fn the_caret_keeps_its_column_past_tabs_and_deletes_a_letter_with_its_accent() {
    let (mut viewer, _) = Viewer::editing("a.glsl", toy("\t\t// tabs\n//23456789012\n// e\u{301}", RED));
    viewer.key(Modifiers::NONE, Key::Home);
    viewer.key(Modifiers::NONE, Key::ArrowDown);
    let buffer = viewer.buffer();
    assert_eq!(buffer.column_of(buffer.selection.caret), 8);

    for key in [Key::ArrowDown, Key::End, Key::Backspace] {
        viewer.key(Modifiers::NONE, key);
    }
    assert_eq!(viewer.line_at_caret(), "// ");
}

#[test]
fn a_pasted_file_url_opens_its_file() {
    let mut viewer = Viewer::new("blur");
    for (name, uses_field) in [("a", true), ("b", false)] {
        crate::tests::support::write(viewer.folder.path(), &format!("My Shaders/{name}.glsl"), toy("", RED));
        let url = format!("file://{}/My%20Shaders/{name}.glsl", viewer.folder.path().display());
        if uses_field {
            viewer.click("Open…");
            viewer.type_and_enter(&url);
        } else {
            viewer.burst(vec![Event::Paste(url)]);
        }
        viewer.steps(3);
        assert_eq!(viewer.app().state.workspace.id().name(), name, "{}", viewer.notices());
    }
}
