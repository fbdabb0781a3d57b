//! Going on after the device has been lost.

use super::Viewer;
use crate::loaded::presets::Config;
use crate::render::{Format, Gpu};
use crate::tests::support::{toy, write};
use crate::viewer::Remembered;
use crate::viewer::painter::Painter;

impl Viewer {
    /// Loses the device at some stage of a frame, and gives the app a new one when it asks, as the window does.
    pub(super) fn lose_device(&mut self, stage: usize) {
        self.gpu.lose_after(stage);
        while !self.app().needs_new_device() {
            self.app().preview.forget_scene();
            // A new size has every pass drawn again.
            self.modify(|loaded| loaded.document.size += 1);
            let _ = crate::system::panics::catch(|| self.shown());
        }
        let gpu = Gpu::headless().unwrap();
        let context = self.harness.ctx.clone();
        let format = Format::Rgba8.texture_format();
        self.app().move_to(&context, &gpu, format);
        self.app().preview.patience = std::time::Duration::MAX;
        self.painter = Painter::new(&gpu, format);
        self.gpu = gpu;
        self.steps(3);
    }
}

#[test]
fn one_of_our_scenes_goes_on_as_it_was() {
    for stage in 0..3 {
        let mut viewer = Viewer::new("smoke");
        viewer.set("color=1,0,0");
        viewer.key(egui::Modifiers::SHIFT, egui::Key::Period);
        let before = viewer.shown();
        viewer.lose_device(stage);
        assert!(viewer.shown() == before && viewer.app().state.workspace.tab.document().step() == 1);
    }
}

#[test]
fn a_users_shader_is_paused_and_remembered_so_until_they_ask() {
    let mut viewer = Viewer::new("fog");
    let path = write(viewer.folder.path(), "hang.glsl", toy("", "c = vec4(1.0);"));
    viewer.open(std::slice::from_ref(&path));
    viewer.lose_device(0);
    assert_eq!(viewer.gpu.counts().passes, 0);
    let remembered = Remembered::load(&Config::at(&viewer.folder.path().join("config")), &mut Vec::new());
    assert!(remembered.machine.suspended.into_iter().eq([crate::document::SceneId::File(path)]));
    viewer.key(egui::Modifiers::COMMAND, egui::Key::S);
    assert!(viewer.notices().contains("paused") && viewer.gpu.counts().passes == 0);
    viewer.click("Run it again");
    assert_eq!(viewer.shown()[(9, 9)].0, [255; 3]);
}
