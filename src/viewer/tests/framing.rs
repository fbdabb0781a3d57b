//! The frame's shape, in the window and in the export dialog.

use glam::UVec2;

use super::Viewer;
use crate::viewer::state::action::Action;

impl Viewer {
    fn aspect(&mut self) -> f32 {
        self.steps(2);
        let size = self.loaded().document.size.as_vec2();
        size.x / size.y
    }
}

#[test]
fn the_code_and_the_inspector_keep_the_images_shape() {
    let mut viewer = Viewer::new("blur");
    let plain = viewer.aspect();
    for action in [Action::ToggleEditor, Action::ToggleInspector, Action::ToggleEditor] {
        viewer.request(action);
        assert!((viewer.aspect() / plain - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_chosen_frame_is_shown_remembered_and_exported() {
    let mut viewer = Viewer::new("blur");
    viewer.click("Frame");
    viewer.click("9:16");
    assert!((viewer.aspect() - 9.0 / 16.0).abs() < 0.005);

    let mut viewer = viewer.restart_after(|| ());
    viewer.request(Action::ToggleExport);
    assert_eq!(viewer.app().state.export_form.size, Some(UVec2::new(720, 1280)));
    viewer.click("1080p");
    assert_eq!(viewer.app().state.export_form.size, Some(UVec2::new(1080, 1920)));
    viewer.click("4:5");
    assert_eq!(viewer.app().state.export_form.size, Some(UVec2::new(1080, 1350)));
}
