//! Adding, ordering and removing layers.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::Viewer;
use crate::tests::support::write;
use crate::viewer::state::action::Action;
use crate::viewer::state::comparison::CompareMode;

pub const TINT: &str = "const float RED = 0.5;\nvoid mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy) * vec4(RED, 1, 1, 1); }";

impl Viewer {
    pub fn layers(&mut self) -> String {
        let layers = &self.loaded().document.composition.layers;
        layers.iter().map(|layer| layer.source.scene.name()).collect::<Vec<_>>().join(" ")
    }

    pub fn add(&mut self, title: &str) {
        self.click("Add an effect");
        self.click(title);
    }
}

#[test]
fn layers_are_added_moved_switched_off_removed_and_undone() {
    let mut viewer = Viewer::new("fog");
    let bare = viewer.viewport_image();
    assert!(viewer.harness.query_by_label("Layer 1").is_none());
    viewer.add("Blur");
    viewer.add("Searchlight");
    let stacked = viewer.viewport_image();
    assert!(stacked != bare && stacked == viewer.fixture().image());
    viewer.click("Move up layer 3");
    assert!(viewer.layers() == "fog searchlight blur" && viewer.viewport_image() != stacked);
    viewer.click("Remove layer 2");
    viewer.harness.get_by_role_and_label(Role::CheckBox, "Layer 2 on").click();
    viewer.steps(3);
    assert!(viewer.layers() == "fog blur" && viewer.viewport_image() == bare);
    for _ in 0..3 {
        viewer.click("Undo");
    }
    assert!(viewer.layers() == "fog blur searchlight" && viewer.viewport_image() == stacked);

    viewer.request(Action::Compare(Some(CompareMode::EffectOff)));
    viewer.steps(2);
    let names = |side: &crate::viewer::preview::RenderedSide| {
        side.frame.as_ref().unwrap().passes.last().unwrap().pass.name.clone()
    };
    assert_eq!(viewer.app().preview.sides().map(names).collect::<Vec<_>>(), ["scene", "3/composite"]);
}

#[test]
fn a_dropped_filter_becomes_a_layer_that_reloads_and_leaves_the_simulation_running() {
    let mut viewer = Viewer::new("smoke");
    for _ in 0..5 {
        viewer.key(egui::Modifiers::NONE, egui::Key::Period);
    }
    let path = write(viewer.folder.path(), "tint.glsl", TINT);
    viewer.drop_file(&path);
    viewer.steps(3);
    viewer.click("Add as a layer");
    assert_eq!(viewer.layers(), "smoke tint");
    std::fs::write(&path, TINT.replace("0.5", "0.0")).unwrap();
    viewer.until(|app| app.state.workspace.tab.loaded().value(1, "RED") == "0");
    let shown = viewer.viewport_image();
    let document = &viewer.app().state.workspace.tab.document();
    assert!(document.step() == 5 && document.history.earlier.is_empty());
    assert!(shown.pixels().any(|pixel| pixel[1] > 50 && pixel[0] == 0));
}
