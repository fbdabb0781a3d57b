//! Tracing a pass in the window: probing a value, following a pixel, and finding a fault.

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::document::{Plot, Region};
use crate::editor::Selection;
use crate::render::Readback;
use crate::viewer::state::action::Action;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::trace::TraceViewKind;

const MARCHING: &str = "uniform float stride; // = 2
void mainImage(out vec4 c, vec2 p) {
    float travelled = 0.0;
    for (int i = 0; i < 5; i++) {
        travelled += stride;
    }
    if (p.x < 0.0) {
        travelled = 0.0;
    }
    c = vec4(0.2);
}";

impl Viewer {
    fn inspecting(text: &str) -> Self {
        let (mut viewer, _) = Self::editing("a.glsl", text);
        viewer.request(Action::SetTraceView(TraceViewKind::Pass));
        viewer
    }

    fn click_in_code(&mut self, marked: &str) {
        let point = self.point_at(marked);
        self.drag(&[point]);
    }

    /// Waits until the image of the probed value has this number in its first pixel.
    #[track_caller]
    fn wait_for_value(&mut self, number: f32) {
        self.until(|app| {
            let name = app.state.inspector.trace.shown_name();
            let mut traced = app.preview.main.frame.iter().flat_map(|frame| &frame.traced);
            let Some(drawn) = traced.find(|drawn| Some(&drawn.pass.name) == name.as_ref()) else { return false };
            let texel = Readback::texel(app.preview.gpu(), &drawn.target, glam::UVec2::ZERO).unwrap().wait().unwrap();
            texel.floats().all(|[red, ..]| red == number)
        });
    }

    fn pin_center(&mut self) {
        self.drag(&[self.viewport().center()]);
        self.until(|app| app.preview.results.history().is_some());
    }
}

#[test]
fn a_clicked_variable_follows_sliders_visits_and_edits_above_it() {
    let mut viewer = Viewer::inspecting(MARCHING);
    viewer.click_in_code("trav^elled += stride");
    viewer.wait_for_value(10.0);
    viewer.until(|app| app.preview.results.max_visits == 5);

    let pipelines = viewer.gpu.counts().pipelines;
    viewer.app().state.inspector.trace.watch().unwrap().visit = std::num::NonZeroU32::new(2);
    viewer.wait_for_value(4.0);
    viewer.set("stride=1.5");
    viewer.wait_for_value(3.0);
    assert_eq!(viewer.gpu.counts().pipelines, pipelines);

    viewer.retype("float travelled = 0.0;", "float more;\nfloat travelled = 1.0;");
    viewer.wait_for_value(4.0);
    viewer.retype("travelled += stride;", "");
    viewer.key(Modifiers::NONE, Key::Backspace);
    viewer.settle();
    assert!(viewer.has_label("The value's line is not in the code"));
    viewer.key(Modifiers::COMMAND, Key::Z);
    viewer.wait_for_value(4.0);
}

#[test]
fn typed_and_pinned_values_appear_in_the_strip_and_an_invalid_one_is_explained() {
    let mut viewer = Viewer::inspecting(MARCHING);
    viewer.click_in_code("trav^elled += stride");
    viewer.wait_for_value(10.0);
    viewer.click("Pin");
    for (typed, message) in [("travelled * 3.0", "Pass travelled * 3.0"), ("missing", "c, p, travelled, i")] {
        viewer.harness.get_by_role_and_label(Role::TextInput, "Expression").click();
        viewer.type_and_enter(typed);
        viewer.until(|app| !app.preview.is_drawing());
        assert!(viewer.has_label(message), "{typed}");
    }
    viewer.click("Pass travelled");
    viewer.wait_for_value(10.0);

    viewer.click("Pass image");
    viewer.until(|app| !app.preview.is_drawing());
    assert_eq!(viewer.color(), [super::coding::FIFTH; 3]);
}

#[test]
fn a_pinned_pixel_is_stepped_through_and_another_needs_no_compile() {
    let mut viewer = Viewer::inspecting(MARCHING);
    viewer.pin_center();
    let lines = &viewer.app().preview.results.history().unwrap().lines;
    let skipped: Vec<usize> = lines.iter().filter(|(_, steps)| !steps.has_run).map(|(line, _)| line.number).collect();
    assert_eq!(skipped, [8]);

    let plot = viewer.rect(Role::Slider, "Visits of travelled");
    viewer.drag(&[plot.center()]);
    assert!(viewer.has_label("Line 5: travelled = 6.0"));
    viewer.key(Modifiers::NONE, Key::F8);
    assert!(viewer.has_label("Line 4: i = 3"));
    viewer.click("Step before");
    assert_eq!(viewer.line_at_caret().trim(), "travelled += stride;");

    let pipelines = viewer.gpu.counts().pipelines;
    viewer.drag(&[viewer.viewport().center() + egui::vec2(30.0, 0.0)]);
    viewer.until(|app| !app.preview.is_drawing());
    assert!(viewer.has_label("steps end in 0.2, 0.2, 0.2"));
    assert_eq!(viewer.gpu.counts().pipelines, pipelines);
}

#[test]
fn a_nan_leads_from_the_histogram_to_its_line_and_one_of_its_pixels() {
    let mut viewer =
        Viewer::inspecting(&MARCHING.replace("c = vec4(0.2);", "float root = sqrt(p.x - 20.0);\nc = vec4(root);"));
    viewer.until(|app| app.preview.histogram_reader.of("image").is_some());
    viewer.click("Find where they arise");
    viewer.until(|app| app.preview.results.faults.is_some());
    viewer.harness.get_by_label_contains("a.glsl:10  NaN arises here").click();
    viewer.until(|app| app.preview.results.history().is_some());
    assert!(viewer.line_at_caret().contains("sqrt") && viewer.has_label("steps end in NaN"));
    assert_eq!(viewer.viewport_image()[(5, 40)].0, [255, 0, 255]);
}

#[test]
fn tracing_does_not_affect_a_simulation_and_closing_frees_its_targets() {
    let mut viewer = Viewer::new("smoke");
    viewer.request(Action::SetTraceView(TraceViewKind::Cost));
    viewer.app().state.inspector.selected = Some("density".into());
    viewer.pin_center();
    viewer.request(Action::Pause);
    viewer.until(|app| app.preview.results.lines.is_some() && app.state.workspace.tab.document().step() > 8);
    viewer.request(Action::Pause);
    viewer.request(Action::ToggleInspector);
    viewer.until(|app| !app.preview.is_drawing());
    assert!(viewer.app().preview.main.frame.as_ref().unwrap().traced.is_empty());
    assert!(viewer.viewport_image() == viewer.fixture().image());
}

#[test]
fn a_call_or_a_selection_is_captured_where_it_is_evaluated() {
    let glsl =
        "void mainImage(out vec4 c, vec2 p) {\nfloat s = 1.0;\ns = max(s, 2.0) +\nabs(s - 8.0) * 3.0;\nc = vec4(s);\n}";
    let wgsl = "@fragment fn image() -> @location(0) vec4f {\nvar s = 1.0;\ns = max(s, 2.0) +\nabs(s - 8.0) * 3.0;\nreturn vec4f(s);\n}";
    for (name, text) in [("a.glsl", glsl), ("a.wgsl", wgsl)] {
        let (mut viewer, _) = Viewer::editing(name, text);
        viewer.request(Action::SetTraceView(TraceViewKind::Pass));
        viewer.click_in_code("a^bs(s");
        viewer.wait_for_value(7.0);
        // The first is a node of the tree. The second is not, so it is evaluated again after the statement.
        for (selected, value) in [("max(s, 2.0) +\nabs(s - 8.0) * 3.0", 23.0), ("max(s, 2.0) +\nabs(s - 8.0)", 38.0)] {
            let start = text.find(selected).unwrap();
            viewer.buffer().selection = Selection { anchor: start, caret: start + selected.len() };
            viewer.request(Action::ShowValue(None));
            viewer.wait_for_value(value);
        }
    }
}

const SPHERE: &str = "float field(vec3 p) { return length(p) - 1.0; }
void mainImage(out vec4 c, vec2 at) {
    vec3 eye = vec3(0, 0, 4);
    vec3 ray = normalize(vec3((at - 0.5 * iResolution.xy) / iResolution.y, -1));
    float t = 0.0;
    for (int i = 0; i < 40; i++) t += min(field(eye + t * ray), 1.0);
    c = vec4(eye + t * ray, 1);
}";

#[test]
fn flying_zooming_and_slicing_compile_nothing_as_they_move_and_the_ray_follows_edits() {
    let (mut viewer, _) = Viewer::editing("a.glsl", SPHERE);
    viewer.settle();
    viewer.click("Fly");
    viewer.until(|app| app.preview.info().camera.is_some());
    let zoomed = |zoom| Action::Apply(Edit::SetRegion(Region { zoom, ..Region::WHOLE }));
    viewer.request(zoomed(2.0));
    viewer.settle();
    let (pipelines, before) = (viewer.gpu.counts().pipelines, viewer.viewport_image());
    let center = viewer.viewport().center();
    viewer.drag(&[center, center + egui::vec2(30.0, 0.0), center + egui::vec2(90.0, 0.0)]);
    viewer.settle();
    assert!(viewer.loaded().document.composition.orbit.yaw < 0.0 && viewer.viewport_image() != before);
    viewer.request(zoomed(3.0));
    viewer.settle();
    assert_eq!(viewer.gpu.counts().pipelines, pipelines);

    viewer.retype("vec3 eye = vec3(0, 0, 4);", "float more;\nvec3 eye = vec3(0, 0, 5);");
    viewer.settle();
    let camera = viewer.loaded().document.composition.free_camera.clone().unwrap();
    assert_eq!((camera.origin.line, camera.direction.line), (4, 5));
    assert!((camera.distance - 3.0).abs() < 0.01 && viewer.app().preview.info().camera.is_some());

    viewer.request(Action::SetTraceView(TraceViewKind::Pass));
    viewer.click_in_code("float fi^eld");
    viewer.until(|app| app.preview.results.plot.is_some());
    let pipelines = viewer.gpu.counts().pipelines;
    *viewer.app().state.inspector.trace.plot().unwrap() = Plot { offset: 1024.0, extent: 1e-3, ..Plot::DEFAULT };
    viewer.wait_for_value(1023.0);
    assert_eq!(viewer.gpu.counts().pipelines, pipelines);
}

#[test]
fn a_ray_that_is_not_found_can_be_picked_in_the_code() {
    let (mut viewer, _) = Viewer::editing("a.glsl", SPHERE.replace("i < 40", "i < 1"));
    viewer.settle();
    viewer.click("Fly");
    viewer.until(|app| app.state.flight.picked.is_some());
    assert!(viewer.notices().contains("no ray was found"));
    for (index, marked) in ["eye", "ray"].into_iter().enumerate() {
        viewer.buffer().selection = Selection::at(SPHERE.find(marked).unwrap() + 1);
        viewer.request(Action::PickRayVariable(index));
    }
    viewer.until(|app| app.preview.info().camera.is_some());
}

#[test]
fn the_copied_command_draws_the_value_that_is_shown() {
    let mut viewer = Viewer::inspecting(MARCHING);
    viewer.click_in_code("trav^elled += stride");
    viewer.wait_for_value(10.0);
    viewer.app().state.inspector.trace.watch().unwrap().visit = std::num::NonZeroU32::new(2);
    viewer.app().state.actions.push(Action::CopyCommand);
    viewer.steps(1);
    let command = viewer.copied_text().unwrap();
    assert!(command.contains("a.glsl:5 --show travelled --visit 2 -o"), "{command}");
}
