//! Recovering from a lost device.

use super::Viewer;
use crate::render::{Format, Gpu};
use crate::scene::loaded::presets::Config;
use crate::tests::support::{toy, write};
use crate::viewer::PersistedState;
use crate::viewer::painter::Painter;

impl Viewer {
    /// Loses the device at some stage of a frame, and gives the app a new one when it asks, as the window does.
    pub(super) fn lose_device(&mut self, stage: usize) {
        self.gpu.lose_after(stage);
        while !self.app().needs_new_device() {
            self.app().preview.reset_for_new_scene();
            // A new size makes every pass redraw.
            self.modify(|loaded| loaded.document.size += 1);
            let _ = crate::base::system::panics::catch(|| self.viewport_image());
        }
        let gpu = Gpu::headless().unwrap();
        let context = self.harness.ctx.clone();
        let format = Format::Rgba8.texture_format();
        self.app().replace_device(&context, &gpu, format);
        self.app().preview.timeout = std::time::Duration::MAX;
        self.painter = Painter::new(&gpu, format);
        self.gpu = gpu;
        self.steps(3);
    }
}

#[test]
fn a_built_in_scene_continues_unchanged() {
    for stage in 0..3 {
        let mut viewer = Viewer::new("smoke");
        viewer.set("color=1,0,0");
        viewer.key(egui::Modifiers::SHIFT, egui::Key::Period);
        let before = viewer.viewport_image();
        viewer.lose_device(stage);
        assert!(viewer.viewport_image() == before && viewer.app().state.workspace.tab.document().step() == 1);
    }
}

#[test]
fn a_users_shader_stays_suspended_across_runs_until_it_is_resumed() {
    let mut viewer = Viewer::new("fog");
    let path = write(viewer.folder.path(), "hang.glsl", toy("", "c = vec4(1.0);"));
    viewer.open(std::slice::from_ref(&path));
    viewer.lose_device(0);
    assert_eq!(viewer.gpu.counts().passes, 0);
    let persisted = PersistedState::load(&Config::at(&viewer.folder.path().join("config")), &mut Vec::new());
    assert!(persisted.gpu_preferences.suspended.into_iter().eq([crate::document::SceneId::File(path)]));
    viewer.key(egui::Modifiers::COMMAND, egui::Key::S);
    assert!(viewer.notices().contains("paused") && viewer.gpu.counts().passes == 0);
    viewer.click("Run it again");
    assert_eq!(viewer.viewport_image()[(9, 9)].0, [255; 3]);
}
