//! The card that explains a blank image, and the choice of a vertex shader.

use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::export::blank_frame::Diagnosis;
use crate::tests::support::{toy, write};
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::trace::TraceViewKind;

fn showing(files: &[(&str, &str)]) -> Viewer {
    let mut viewer = Viewer::new("blur");
    let paths: Vec<_> = files.iter().map(|(name, text)| write(viewer.folder.path(), name, text)).collect();
    viewer.open(&paths[..1]);
    viewer
}

fn follow_advice(text: &str, button: &str) -> Viewer {
    let mut viewer = showing(&[("a.frag", text)]);
    viewer.until(|app| app.preview.blank_check.diagnosis.is_some());
    viewer.steps(3);
    viewer.harness.get_by_label(button).click();
    viewer.steps(3);
    viewer
}

#[test]
fn one_click_takes_the_next_step_for_a_blank_image() {
    let mut viewer = follow_advice(&toy("", "c = vec4(sqrt(-p.x));"), "Show the line");
    assert!(viewer.app().state.inspector.trace.view == TraceViewKind::Faults && viewer.app().state.is_editing());

    let unset =
        "uniform float edge; void main() { gl_FragColor = vec4(vec3(gl_FragCoord.x < 20.0 && edge > 0.7), 1); }";
    let mut viewer = follow_advice(unset, "Try other values");
    assert_eq!(viewer.app().state.workspace.tab.loaded().value(0, "edge"), "1");
    viewer.until(|app| app.preview.blank_check.diagnosis.is_none());

    let mut viewer = follow_advice(&toy("", "c = vec4(p.x < iMouse.x);"), "Drag it for me");
    viewer.until(|app| app.preview.blank_check.diagnosis != Some(Diagnosis::NeedsPointer));
    assert_eq!(viewer.edge_color(), [255; 3]);

    let mut viewer = follow_advice("void main() { gl_FragColor = vec4(0, 0, 0, 0.6); }", "Show the alpha");
    assert_eq!(viewer.app().state.inspector.visualizations["image"].channel, Some(3));
}

#[test]
fn a_playing_shader_is_read_back_once() {
    let mut viewer = showing(&[("a.glsl", &toy("", "c = vec4(p.xyx / 300. + sin(iTime), 1);"))]);
    viewer.app().state.playback.is_paused = false;
    viewer.until(|app| app.preview.gpu().counts().readbacks > 0 && app.state.workspace.tab.document().time > 0.1);
    let before = viewer.app().preview.gpu().counts().readbacks;
    let start = viewer.app().state.workspace.tab.document().time;
    viewer.until(|app| app.state.workspace.tab.document().time > start + 1.0);
    assert_eq!(viewer.app().preview.gpu().counts().readbacks, before);
}

#[test]
fn the_choice_of_no_vertex_shader_can_be_undone() {
    let vertex = "attribute vec4 position; varying float shade; void main() { shade = 1.0; gl_Position = position; }";
    let fragment = "varying float shade; void main() { gl_FragColor = vec4(0, shade, 1, 1); }";
    let mut viewer = showing(&[("a.frag", fragment), ("shared.vert", vertex)]);
    assert_eq!(viewer.edge_color(), [0, 255, 255]);

    viewer.harness.get_by_role_and_label(Role::ComboBox, "Vertex shader").click();
    viewer.steps(3);
    viewer.harness.get_by_label("None").click();
    viewer.settle();
    assert_eq!(viewer.edge_color(), [0, 0, 255]);

    viewer.request(Action::Apply(Edit::Undo));
    viewer.settle();
    assert_eq!(viewer.edge_color(), [0, 255, 255]);
}
